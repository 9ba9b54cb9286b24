"""A part-of-speech tagger: a bigram or trigram HMM that can read words it has never seen.

Start at `tagger.py`.
"""

from hmmlib.algorithms.extras.tagging.evaluation import Evaluation
from hmmlib.algorithms.extras.tagging.tagger import Tagger

__all__ = ["Evaluation", "Tagger"]
