"""Everything that answers an exercise. A student kit is hmmlib without this package.

The core, in the order to read it:

    likelihood.py   forward and backward: how probable is a sequence?
    decoding.py     Viterbi: which states produced it?
    estimation.py   filtering, smoothing and prediction: where is the system?
    supervised.py   learning from labelled sequences
    em.py           Baum-Welch: learning from unlabelled ones, with its E-step in expectation.py

`support/` has their parts, `compiled/` their fast versions, `fitting/` the one call that takes a user's own data
through them, and `extras/` everything else.
"""
