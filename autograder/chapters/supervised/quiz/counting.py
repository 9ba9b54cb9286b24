"""Count and divide, on five tagged sentences."""

from functools import partial

from autograder.exercises.quiz import Given, Kind, Problem, named, numbers, require

from ..estimate import ESTIMATE
from ._headlines import STORY, TASK, ask_for_sentence, counted, draw_corpus, tagged

MISTAKES = named(
    ESTIMATE,
    "normalised along the wrong axis",
    "stop left out of both totals",
    "stop normalised over the states",
    "start from overall tag frequency",
)


def pose(given: Given) -> Problem:
    counts = start, moves, emitted, stop = counted(given)
    require(start.all() and moves.all() and stop.all(), "every move is seen")
    require(all(emitted[tag, word] for word, tag in given.sentence), "the headline is possible")
    problem = Problem(
        "\n".join([STORY, *(f"`{tagged(sentence)}`" for sentence in given.corpus)]),
        f"Count and divide, with no smoothing. Estimate {TASK.format(tagged(given.sentence))}",
    )
    visits = emitted.sum(axis=1, keepdims=True)
    model = (
        numbers(start) / start.sum(),
        numbers(moves) / visits,
        numbers(emitted) / visits,
        numbers(stop) / visits[:, 0],
    )
    ask_for_sentence(problem, given, model, MISTAKES, counts)
    return problem


KIND = Kind("Estimates by counting", partial(draw_corpus, lengths=(3, 4, 3, 4, 3)), pose, main=False)
