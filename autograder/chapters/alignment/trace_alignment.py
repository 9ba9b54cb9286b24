"""The best alignment, read back from a finished Viterbi table."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Array, Case, Data, Exercise, Mistake, Part, Rng
from hmmlib.algorithms.extras import profile
from hmmlib.algorithms.extras.profile import DELETE, GAP, INSERT, MATCH

from .headings import TRACE
from .problems import DNA, WORKED, Problem, random_profile
from .viterbi_table import viterbi_table


def trace_alignment(table: Any, log_moves: Any, letters: str) -> str:
    return profile.trace_alignment(np.asarray(table), np.asarray(log_moves), letters)


def traced(
    table: Array,
    log_moves: Array,
    letters: str,
    end: bool = True,
    moves: bool = True,
    going: Callable[..., bool] = any,
    choose: Callable[[Array], Any] = np.argmax,
) -> str:
    """The defaults are right."""
    i, k, marks = len(letters), len(log_moves) - 1, ""
    state = choose(table[i, k] + (log_moves[k, :, MATCH] if end else 0))
    while going([i > 0, k > 0]):
        marks = (GAP if state == DELETE else letters[i - 1].lower() if state == INSERT else letters[i - 1]) + marks
        i, k = i - (state != DELETE), k - (state != INSERT)
        state = choose(table[i, k] + (log_moves[k, :, state] if moves else 0))
    return marks


def trace_case(problem: Problem) -> Case:
    letters = "".join(DNA[symbol] for symbol in problem[2])
    return Case({"table": viterbi_table(*problem), "log_moves": problem[0], "letters": letters})


def telling(rng: Rng, nodes: int, length: int, wanted: Callable[[str], bool], fault: str) -> Case:
    """The best path is the only one, it is as `wanted`, and `traced` misses it without its "end" or "moves"."""
    while True:
        case = trace_case(random_profile(rng, nodes, length))
        trace = partial(traced, **case.args)
        best, last_of_ties = trace(), trace(choose=lambda ways: 2 - ways[::-1].argmax())
        if best == last_of_ties and wanted(best) and best != trace(end=fault != "end", moves=fault != "moves"):
            return case


def kind(name: str, share: float, nodes: int, length: int, wanted: Callable[[str], bool], fault: str = "moves") -> Part:
    return Part(name, share, lambda rng: telling(rng, nodes, length, wanted, fault), hidden=1)


TRACE_ALIGNMENT = Exercise(
    "trace_alignment",
    trace_alignment,
    Data("alignment"),
    parts=[
        kind("paths that open with a match", 2, 3, 4, lambda best: best[0].isupper()),
        kind("paths that open with an insert", 1, 2, 4, lambda best: best[0].islower()),
        kind("paths that open with a delete", 1, 4, 3, lambda best: best[0] == GAP),
        kind("a move to End that decides", 1, 3, 3, lambda best: best[0].isupper(), fault="end"),
    ],
    examples=[trace_case(WORKED)],
    mistakes=[
        Mistake(
            "best state of each cell",
            "In each cell you take the state with the best score. The winner was the best score plus its move into the "
            "state that you have just come from.",
            TRACE,
            partial(traced, moves=False),
        ),
        Mistake(
            "best state of each cell, the last too",
            "You compare each cell's three scores as they are. Add the moves first: to End in the last cell, and in "
            "the others to the state that you have just come from.",
            TRACE,
            partial(traced, moves=False, end=False),
        ),
        Mistake(
            "move to End left out",
            "You begin from the best state of the last cell. The path has still to move to End, so add that move "
            "before you compare.",
            TRACE,
            partial(traced, end=False),
        ),
        Mistake(
            "always the moves to a match",
            "In every cell you add the moves to a match. When you have stepped back from an insert or a delete, it is "
            "the moves to that kind of state that decide.",
            TRACE,
            lambda table, log_moves, letters: traced(table, log_moves[:, :, [MATCH] * 3], letters),
        ),
        Mistake(
            "stopped at an edge",
            "You stop as soon as i or k is 0, and lose the inserts or deletes that open the path. Both must be 0.",
            TRACE,
            partial(traced, going=all),
        ),
        Mistake(
            "alignment left reversed",
            "Your alignment runs from the end to the start, which is the order in which the walk finds it.",
            TRACE,
            lambda *args: traced(*args)[::-1],
        ),
        Mistake(
            "inserts in capitals",
            "The path is right, but inserts look like matches. Write an inserted letter small.",
            TRACE,
            lambda *args: traced(*args).upper(),
        ),
    ],
    hints=[
        "Keep three variables: i, k and the state. Start at the last cell, and loop while i or k is above 0.",
        "In each round, write the state's mark, step back to the cell that this kind of state comes from, and only "
        "then choose the state in that cell.",
        "After the step back, the three candidates are `table[i, k] + log_moves[k, :, state]`, whichever kind of step "
        "it was. Reverse the marks at the end.",
    ],
    explanation="The state says which cell came before, and the table still holds that cell's three scores, so the "
    "winner can be found again. The log-odds were the same for all three candidates, so they are not needed.",
)
