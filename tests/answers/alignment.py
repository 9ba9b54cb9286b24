"""Chapter 13's exercises as students answer them."""

import numpy as np

from tests.sample_answers import correct, mistaken


@correct("edit_table")
def by_recursion(sequence, template):
    import functools

    @functools.cache
    def d(i, k):
        if not i or not k:
            return i + k
        return min(d(i - 1, k) + 1, d(i, k - 1) + 1, d(i - 1, k - 1) + (sequence[i - 1] != template[k - 1]))

    return [[d(i, k) for k in range(len(template) + 1)] for i in range(len(sequence) + 1)]


@mistaken("edit_table", "edges left at 0")
def only_the_inside(sequence, template):
    d = np.zeros((len(sequence) + 1, len(template) + 1))
    for i, a in enumerate(sequence):
        for k, b in enumerate(template):
            d[i + 1, k + 1] = min(d[i, k] + (a != b), d[i, k + 1] + 1, d[i + 1, k] + 1)
    return d


@correct("match_columns")
def as_an_array(alignment):
    return np.flatnonzero((np.array([list(row) for row in alignment]) != "-").mean(axis=0) >= 0.5)


@mistaken("match_columns", "exactly half left out")
def fewer_gaps_than_half(alignment):
    return [c for c, column in enumerate(zip(*alignment)) if column.count("-") < len(column) / 2]


@mistaken("match_columns", "half rounded down")
def floor_division(alignment):
    return [c for c in range(len(alignment[0])) if sum(row[c].isalpha() for row in alignment) >= len(alignment) // 2]


@correct("match_emissions")
def starting_from_the_pseudo_counts(alignment, columns, alphabet, background, weight):
    table = np.tile(weight * background, (len(columns), 1))
    for row in alignment:
        for k, c in enumerate(columns):
            if row[c] in alphabet:
                table[k, alphabet.index(row[c])] += 1
    return table / table.sum(axis=1)[:, None]


@mistaken("match_emissions", "gaps in the total")
def over_all_rows(alignment, columns, alphabet, background, weight):
    from collections import Counter

    seen = [Counter(row[c] for row in alignment) for c in columns]
    return [[(n[a] + weight * q) / (n.total() + weight) for a, q in zip(alphabet, background)] for n in seen]


@correct("count_moves")
def paths_first(alignment, columns):
    counts = np.zeros((len(columns) + 1, 3, 3), dtype=int)
    for row in alignment:
        kinds = [2 * (a == "-") if c in columns else 1 for c, a in enumerate(row) if c in columns or a != "-"]
        k = 0
        for s, t in zip([0, *kinds], [*kinds, 0]):
            counts[k, s, t] += 1
            k += t != 1
    return counts


@mistaken("count_moves", "move to End left out")
def stops_with_the_row(alignment, columns):
    counts = np.zeros((len(columns) + 1, 3, 3))
    for row in alignment:
        k = s = 0
        for c, a in enumerate(row):
            if c in columns or a != "-":
                t = 1 if c not in columns else 2 if a == "-" else 0
                counts[k, s, t] += 1
                k, s = k + (t != 1), t
    return counts


@mistaken("count_moves", "every gap a delete")
def gaps_tested_first(alignment, columns):
    counts = np.zeros((len(columns) + 1, 3, 3))
    for row in alignment:
        k = s = 0
        for c, a in enumerate(row):
            t = 2 if a == "-" else 0 if c in columns else 1
            counts[k, s, t] += 1
            k, s = k + (c in columns), t
        counts[k, s, 0] += 1
    return counts


@correct("table_by_hand")
def as_floats():
    return np.array([[-3.0, -7, -7], [-6, -8, -5], [-5, -6, -9], [-3, -9, -7]])


@mistaken("table_by_hand", "only the best state extended")
def from_the_highest_score():
    return [[-3, -7, -7], [-6, -8, -5], [-5, -6, -9], [-3, -10, -7]]


@correct("viterbi_table")
def three_tables(log_moves, log_odds, sequence):
    T, L = len(sequence), len(log_odds)
    m, x, d = np.full((3, T + 1, L + 1), -np.inf)
    m[0, 0] = 0

    def into(t, i, k):
        return max(m[i, k] + log_moves[k][0][t], x[i, k] + log_moves[k][1][t], d[i, k] + log_moves[k][2][t])

    for k in range(1, L + 1):
        d[0, k] = into(2, 0, k - 1)
    for i in range(1, T + 1):
        x[i, 0] = into(1, i - 1, 0)
        for k in range(1, L + 1):
            m[i, k] = into(0, i - 1, k - 1) + log_odds[k - 1][sequence[i - 1]]
            x[i, k], d[i, k] = into(1, i - 1, k), into(2, i, k - 1)
    return np.stack([m, x, d], axis=2)


@mistaken("viterbi_table", "edges left impossible")
def loops_from_one(log_moves, log_odds, sequence):
    v = np.full((len(sequence) + 1, len(log_odds) + 1, 3), -np.inf)
    v[0, 0, 0] = 0
    for i in range(1, len(v)):
        for k in range(1, len(log_moves)):
            v[i, k, 0] = np.max(v[i - 1, k - 1] + log_moves[k - 1, :, 0]) + log_odds[k - 1, sequence[i - 1]]
            v[i, k, 1] = np.max(v[i - 1, k] + log_moves[k, :, 1])
            v[i, k, 2] = np.max(v[i, k - 1] + log_moves[k - 1, :, 2])
    return v


@mistaken("viterbi_table", "impossible cells at 0")
def from_zeros(log_moves, log_odds, sequence):
    v = np.zeros((len(sequence) + 1, len(log_odds) + 1, 3))
    for i, k in np.ndindex(v.shape[:2]):
        if i and k:
            v[i, k, 0] = np.max(v[i - 1, k - 1] + log_moves[k - 1, :, 0]) + log_odds[k - 1, sequence[i - 1]]
        if i:
            v[i, k, 1] = np.max(v[i - 1, k] + log_moves[k, :, 1])
        if k:
            v[i, k, 2] = np.max(v[i, k - 1] + log_moves[k - 1, :, 2])
    return v


@correct("trace_alignment")
def last_of_equals(table, log_moves, letters):
    i, k, state, text = len(letters), table.shape[1] - 1, 0, ""
    while (i, k) != (0, 0):
        _, state = max((table[i, k, s] + log_moves[k, s, state], s) for s in range(3))
        text = [letters[i - 1], letters[i - 1].lower(), "-"][state] + text
        i, k = i - (state < 2), k - (state != 1)
    return text


@mistaken("trace_alignment", "stopped at an edge")
def while_both_are_positive(table, log_moves, letters):
    i, k, state, text = len(letters), table.shape[1] - 1, 0, ""
    while i > 0 and k > 0:
        state = int(np.argmax(table[i, k] + log_moves[k, :, state]))
        text = [letters[i - 1], letters[i - 1].lower(), "-"][state] + text
        i, k = i - (state < 2), k - (state != 1)
    return text


@mistaken("trace_alignment", "best state of each cell, the last too")
def moves_never_read(table, log_moves, letters):
    i, k, text = len(letters), table.shape[1] - 1, ""
    while i or k:
        state = int(table[i, k].argmax())
        text = [letters[i - 1], letters[i - 1].lower(), "-"][state] + text
        i, k = i - (state < 2), k - (state != 1)
    return text


@correct("forward_score")
def in_natural_logs(log_moves, log_odds, sequence):
    moves, odds = log_moves * np.log(2), log_odds * np.log(2)
    f = np.full((len(sequence) + 2, len(moves) + 1, 3), -np.inf)  # index -1 reads a spare edge
    for i, k in np.ndindex(len(sequence) + 1, len(moves)):
        ways = [f[i - 1, k - 1] + moves[k - 1, :, 0], f[i - 1, k] + moves[k, :, 1], f[i, k - 1] + moves[k - 1, :, 2]]
        f[i, k] = np.logaddexp.reduce(ways, axis=1)
        f[i, k, 0] = f[i, k, 0] + odds[k - 1, sequence[i - 1]] if i or k else 0
    return np.logaddexp.reduce(f[-2, -2] + moves[-1, :, 0]) / np.log(2)


@mistaken("forward_score", "Viterbi's table summed")
def reusing_viterbi(log_moves, log_odds, sequence):
    return np.logaddexp2.reduce(viterbi_table(log_moves, log_odds, sequence)[-1, -1] + log_moves[-1, :, 0])


@mistaken("forward_score", "odds underflow")
def in_plain_odds(log_moves, log_odds, sequence):
    moves, odds = 2**log_moves, 2**log_odds
    f = np.zeros((len(sequence) + 1, len(moves), 3))
    f[0, 0, 0] = 1
    for i, k in np.ndindex(f.shape[:2]):
        if i and k:
            f[i, k, 0] = f[i - 1, k - 1] @ moves[k - 1, :, 0] * odds[k - 1, sequence[i - 1]]
        if i:
            f[i, k, 1] = f[i - 1, k] @ moves[k, :, 1]
        if k:
            f[i, k, 2] = f[i, k - 1] @ moves[k - 1, :, 2]
    return np.log2(f[-1, -1] @ moves[-1, :, 0])


@correct("choose_threshold")
def by_rank(shuffled_scores, database_size, false_hits):
    allowed = int(false_hits / database_size * len(shuffled_scores))
    return sorted(shuffled_scores, reverse=True)[min(allowed, len(shuffled_scores) - 1)]


@mistaken("choose_threshold", "quantile between two scores")
def by_percentile(shuffled_scores, database_size, false_hits):
    return np.percentile(shuffled_scores, 100 - 100 * false_hits / database_size)


@mistaken("choose_threshold", "equal scores counted as hits")
def at_or_above(shuffled_scores, database_size, false_hits):
    for score in np.sort(shuffled_scores):
        if (shuffled_scores >= score).sum() / len(shuffled_scores) * database_size <= false_hits:
            break
    return score
