"""A profile HMM: a family of sequences as a row of match, insert and delete states. Every score is in bits.

Node k, from 1 to L, has one state of each kind. Node 0 has Begin, in the match state's place, and an insert state.
`moves[k, s, t]` leads from state s of node k to the insert state of node k, or to the match or delete state of node
k + 1. End is the match state of node L + 1. Insert states emit the background, so their letters score 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

MATCH, INSERT, DELETE = 0, 1, 2
GAP, UNKNOWN = "-", "X"
# Round numbers for "gaps are rare, and come in runs", indexed [from, to].
USUAL_MOVES = np.array([[0.96, 0.02, 0.02], [0.48, 0.5, 0.02], [0.48, 0.02, 0.5]])


def match_columns(alignment: Sequence[str]) -> list[int]:
    """The columns in which at least half of the rows have a letter."""
    return [c for c, column in enumerate(zip(*alignment)) if 2 * column.count(GAP) <= len(column)]


def count_letters(alignment: Sequence[str], columns: Sequence[int], alphabet: str) -> np.ndarray:
    """Shape (L, V): how often each match column holds each letter."""
    return np.array([[sum(row[c] == letter for row in alignment) for letter in alphabet] for c in columns])


def count_moves(alignment: Sequence[str], columns: Sequence[int]) -> np.ndarray:
    """Shape (L + 1, 3, 3): how often the rows' paths make each move."""
    counts, matched = np.zeros((len(columns) + 1, 3, 3)), set(columns)
    for row in alignment:
        node, state = 0, MATCH
        for c, letter in enumerate(row):
            if c in matched or letter != GAP:
                following = INSERT if c not in matched else DELETE if letter == GAP else MATCH
                counts[node, state, following] += 1
                node, state = node + (c in matched), following
        counts[node, state, MATCH] += 1
    return counts


def with_pseudo_counts(counts: np.ndarray, prior: Any, weight: float) -> np.ndarray:
    """Rows that sum to 1, after `weight` made-up observations have been shared out as `prior` says."""
    padded = counts + weight * np.asarray(prior)
    return padded / padded.sum(axis=-1, keepdims=True)


def fill_table(log_moves: np.ndarray, log_odds: np.ndarray, sequence: Any, combine: np.ufunc) -> np.ndarray:
    """Shape (T + 1, L + 1, 3): the score of being in each state of node k once i letters have been emitted.

    `combine` is `np.maximum` for Viterbi and `np.logaddexp2` for forward. A node is filled for every i at once.
    """
    emitting = log_odds[:, np.asarray(sequence, dtype=int)]
    table = np.full((len(log_moves), 3, len(sequence) + 1), -np.inf)
    table[0, MATCH, 0] = 0

    def moving(k: int, state: int) -> np.ndarray:
        return combine.reduce(table[k] + log_moves[k, :, state, None])

    for k, node in enumerate(table):
        if k > 0:
            node[MATCH, 1:] = moving(k - 1, MATCH)[:-1] + emitting[k - 1]
            node[DELETE] = moving(k - 1, DELETE)
        node[INSERT, 1:] = moving(k, INSERT)[:-1]  # the runs of inserts that begin at each letter
        if (stay := log_moves[k, INSERT, INSERT]) > -np.inf:
            # A run from letter j to letter i pays (i - j) * stay: take j's part off, combine over j, and add i's.
            paid = stay * np.arange(len(sequence) + 1)
            node[INSERT] = combine.accumulate(node[INSERT] - paid) + paid
    return table.transpose(2, 0, 1)


def total_score(log_moves: np.ndarray, log_odds: np.ndarray, sequence: Any, combine: np.ufunc) -> float:
    """The table's last cell, moved on to End."""
    return float(combine.reduce(fill_table(log_moves, log_odds, sequence, combine)[-1, -1] + log_moves[-1, :, MATCH]))


def trace_alignment(table: np.ndarray, log_moves: np.ndarray, letters: str) -> str:
    """The best path of a Viterbi table: a capital for a match, a small letter for an insert, "-" for a delete."""
    i, k, marks = len(letters), len(log_moves) - 1, []
    state = int(np.argmax(table[i, k] + log_moves[k, :, MATCH]))
    if table[i, k, state] + log_moves[k, state, MATCH] == -np.inf:
        raise ValueError("No path through the profile emits this sequence, so it has no alignment.")
    while i > 0 or k > 0:
        marks.append(GAP if state == DELETE else letters[i - 1] if state == MATCH else letters[i - 1].lower())
        i, k = i - (state != DELETE), k - (state != INSERT)
        state = int(np.argmax(table[i, k] + log_moves[k, :, state]))
    return "".join(reversed(marks))


@dataclass(frozen=True, eq=False)
class ProfileHMM:
    """Scores and aligns whole sequences. They may be in either case, and "X", an unknown letter, scores 0."""

    alphabet: str
    log_moves: np.ndarray  # (L + 1, 3, 3)
    log_odds: np.ndarray  # (L, V): each match state's emissions over the background's

    @classmethod
    def from_alignment(cls, alignment: Sequence[str], background: dict[str, float], weight: float = 5) -> "ProfileHMM":
        """From rows of one length, with "-" or "." for a gap. `background` has each letter's frequency at large."""
        rows = [row.upper().replace(".", GAP) for row in alignment]
        alphabet, chances = "".join(background).upper(), np.array(list(background.values()), dtype=float)
        if isinstance(alignment, str | dict) or len({len(row) for row in rows}) != 1:
            raise ValueError('An alignment is a list of strings of one length, such as ["AC-T", "ACGT"].')
        if not (len(set(alphabet)) == len(alphabet) == len(chances) and np.all((chances > 0) & (chances < np.inf))):
            raise ValueError('background must give each single letter a frequency above 0, as in {"A": 0.3, ...}.')
        if not 0 < weight < np.inf:
            raise ValueError(f"weight must be a finite number above 0, not {weight!r}.")
        _check_letters("".join(rows).replace(GAP, ""), alphabet)
        if not (columns := match_columns(rows)):
            raise ValueError("No column has a letter in half of the rows. Leave out the rows that are mostly gaps.")
        chances /= chances.sum()
        usual = np.tile(USUAL_MOVES, (len(columns) + 1, 1, 1))
        usual[-1, :, DELETE] = 0  # nothing is left to delete
        moves = with_pseudo_counts(count_moves(rows, columns), usual, weight)
        emission = with_pseudo_counts(count_letters(rows, columns, alphabet), chances, weight)
        with np.errstate(divide="ignore"):
            return cls(alphabet, np.log2(moves), np.log2(emission / chances))

    def forward_score(self, sequence: str) -> float:
        """The log-odds of the sequence, over all its alignments."""
        return total_score(*self._tables(sequence), np.logaddexp2)

    def viterbi_score(self, sequence: str) -> float:
        """The log-odds of the sequence with its best alignment."""
        return total_score(*self._tables(sequence), np.maximum)

    def align(self, sequence: str) -> str:
        """The best alignment, written as `trace_alignment` does."""
        return trace_alignment(fill_table(*self._tables(sequence), np.maximum), self.log_moves, sequence.upper())

    def _tables(self, sequence: str) -> tuple[np.ndarray, np.ndarray, list[int]]:
        _check_letters(sequence.upper(), self.alphabet)
        indices = [(self.alphabet + UNKNOWN).index(letter) for letter in sequence.upper()]
        return self.log_moves, np.pad(self.log_odds, ((0, 0), (0, 1))), indices


def _check_letters(letters: str, alphabet: str) -> None:
    if strange := sorted(set(letters) - set(alphabet + UNKNOWN)):
        raise ValueError(f'{strange[0]!r} is not in the alphabet {alphabet}. Remove it, or write "X" if it is unknown.')
