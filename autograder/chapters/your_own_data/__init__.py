"""Chapter 14: the whole job on a series. It is about using hmmlib's algorithms, so its kit carries them."""

from autograder.exercises import Chapter

from .mystery_model import draw_mystery

CHAPTER = Chapter(
    carries_algorithms=True,
    drawn=draw_mystery,
    # The core has sampling, both passes (on arcs too), Viterbi, filtering, counting, EM, BIC and numeric emissions.
    gives_away=[
        "01-markov-models",
        "02-likelihood",
        "03-decoding",
        "04-state-estimation",
        "05-supervised",
        "07-em",
        "08-arc-emission",
        "09-em-in-practice",
        "10-continuous",
    ],
)
