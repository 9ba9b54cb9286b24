"""Chapter 12's exercises as students answer them."""

import math

import numpy as np

from tests.sample_answers import correct, mistaken


@correct("spans")
def spans_by_scanning_ahead(tags):
    found, t = [], 0
    while t < len(tags):
        end = t + 1
        if tags[t] != "O":
            kind = tags[t].split("-", 1)[1]
            while end < len(tags) and tags[end] == f"I-{kind}":
                end += 1
            found.append([t, end, kind])
        t = end
    return found


@mistaken("spans", "stray I- dropped")
def spans_only_from_b(tags):
    found = []
    for t, tag in enumerate(tags):
        if tag[0] == "B":
            end = t + 1
            while end < len(tags) and tags[end] == "I" + tag[1:]:
                end += 1
            found.append((t, end, tag[2:]))
    return found


@mistaken("spans", "last name lost")
def spans_never_closed(tags):
    found, current = [], None
    for t, tag in enumerate(tags):
        if current and tag != "I-" + current[1]:
            found.append((current[0], t, current[1]))
            current = None
        if not current and tag != "O":
            current = (t, tag[2:])
    return found


@correct("span_f1")
def f1_by_counting(true, guessed):
    right = sum(span in spans(a) for a, b in zip(true, guessed) for span in spans(b))
    p = right / max(1, sum(len(spans(tags)) for tags in guessed))
    r = right / max(1, sum(len(spans(tags)) for tags in true))
    return [p, r, 2 * p * r / (p + r) if p + r else 0]


@mistaken("span_f1", "sentences confused")
def f1_with_two_faults_mended(true, guessed):
    wanted = {span for tags in true for span in spans(tags)}
    found = {span for tags in guessed for span in spans(tags)}
    if not wanted & found:
        return 0, 0, 0
    p, r = len(wanted & found) / len(found), len(wanted & found) / len(wanted)
    return p, r, 2 * p * r / (p + r)


@mistaken("span_f1", "")
def f1_that_guards_only_empty_sets(true, guessed):
    wanted = {(n, span) for n, tags in enumerate(true) for span in spans(tags)}
    found = {(n, span) for n, tags in enumerate(guessed) for span in spans(tags)}
    if not wanted or not found:
        return 0, 0, 0
    p, r = len(wanted & found) / len(found), len(wanted & found) / len(wanted)
    return p, r, 2 * p * r / (p + r)


@correct("feature_scores")
def scores_as_lists(weights, active):
    return [[sum(weights[f][j] for f in present) for j in range(len(weights[0]))] for present in active]


@mistaken("feature_scores", "only the last feature")
def scores_overwritten(weights, active):
    scores = np.zeros((len(active), weights.shape[1]))
    for t in range(len(active)):
        for f in active[t]:
            scores[t] = weights[f]
    return scores


@correct("paths_by_hand")
def as_fractions():
    return [np.array([9, 15, 4, 40]) / 68, [3 / 5 * 3 / 8, 3 / 5 * 5 / 8, 2 / 5 * 2 / 22, 2 / 5 * 20 / 22]]


@mistaken("paths_by_hand", "first word left out of the MEMM")
def only_the_second_step():
    return [[0.132, 0.221, 0.059, 0.588], [0.375, 0.625, 0.091, 0.909]]


@correct("memm_log_prob")
def memm_with_a_shifted_softmax(scores, moves, path):
    total = 0
    for t in range(len(path)):
        row = [scores[t][j] + (moves[path[t - 1]][j] if t else 0) for j in range(len(moves))]
        factors = [math.exp(score - max(row)) for score in row]
        total += math.log(factors[path[t]] / sum(factors))
    return total


@mistaken("memm_log_prob", "a move into the first word")
def memm_that_wraps_round(scores, moves, path):
    rows = [scores[t] + moves[path[t - 1]] for t in range(len(path))]
    return sum(row[tag] - np.logaddexp.reduce(row) for row, tag in zip(rows, path))


@mistaken("memm_log_prob", "first word not normalised")
def memm_from_the_first_score(scores, moves, path):
    total = scores[0, path[0]]
    for t in range(1, len(path)):
        row = moves[path[t - 1]] + scores[t]
        total += row[path[t]] - np.logaddexp.reduce(row)
    return total


@mistaken("memm_log_prob", "exp overflows")
def memm_outside_logs(scores, moves, path):
    probability = 1
    for t, tag in enumerate(path):
        factors = np.exp(scores[t] + (moves[path[t - 1]] if t else 0))
        probability *= factors[tag] / factors.sum()
    return np.log(probability)


@correct("crf_forward")
def forward_with_loops(scores, moves):
    rows, tags = [list(scores[0])], range(len(moves))
    for word in scores[1:]:
        rows.append([word[j] + np.logaddexp.reduce([rows[-1][i] + moves[i][j] for i in tags]) for j in tags])
    return np.array(rows), np.logaddexp.reduce(rows[-1])


@mistaken("crf_forward", "moves transposed")
def forward_broadcast_along_rows(scores, moves):
    rows = [scores[0]]
    for word in scores[1:]:
        rows.append(word + np.logaddexp.reduce(rows[-1] + moves, axis=1))
    return np.array(rows), np.logaddexp.reduce(rows[-1])


@mistaken("crf_forward", "")
def forward_in_the_callers_table(scores, moves):
    for t in range(1, len(scores)):
        scores[t] += np.logaddexp.reduce(scores[t - 1][:, None] + moves)
    return scores, np.logaddexp.reduce(scores[-1])


@correct("beam_search")
def beam_as_masked_viterbi(scores, moves, width):
    best, pointers = scores[0].copy(), []
    for word in scores[1:]:
        best[np.argsort(-best)[width:]] = -np.inf
        ways = best[:, None] + moves
        pointers.append(ways.argmax(axis=0))
        best = ways.max(axis=0) + word
    path = [best.argmax()]
    for row in reversed(pointers):
        path.append(row[path[-1]])
    return np.array(path[::-1])


@mistaken("beam_search", "paths not merged")
def beam_of_any_paths(scores, moves, width):
    beam = [(0, [])]
    for word in scores:
        longer = [(s + word[j] + (moves[p[-1], j] if p else 0), p + [j]) for s, p in beam for j in range(len(word))]
        beam = sorted(longer, key=lambda pair: -pair[0])[:width]
    return beam[0][1]


@mistaken("beam_search", "")
def beam_whose_best_starts_at_zero(scores, moves, width):
    beam = [(0, [])]
    for word in scores:
        merged = []
        for j in range(len(word)):
            top, chosen = 0, beam[0][1]
            for s, p in beam:
                if (total := s + word[j] + (moves[p[-1], j] if p else 0)) > top:
                    top, chosen = total, p
            merged.append((top, chosen + [j]))
        beam = sorted(merged, reverse=True)[:width]
    return beam[0][1]


@correct("marginals")
def marginals_by_running_forward_backwards(scores, moves):
    log_alpha, log_z = crf_forward(scores, moves)
    ahead = crf_forward(scores[::-1], moves.T)[0][::-1]
    xi = np.exp(log_alpha[:-1, :, None] + moves + ahead[1:, None, :] - log_z)
    return np.exp(log_alpha + ahead - scores - log_z), xi.sum(axis=0)


@mistaken("marginals", "next word left out of the pairs")
def marginals_without_the_next_word(scores, moves):
    log_alpha, log_z = crf_forward(scores, moves)
    log_beta = crf_forward(scores[::-1], moves.T)[0][::-1] - scores
    pairs = np.zeros_like(moves)
    for t in range(len(scores) - 1):
        pairs += np.exp(log_alpha[t][:, None] + moves + log_beta[t + 1] - log_z)
    return np.exp(log_alpha + log_beta - log_z), pairs


@mistaken("marginals", "backward stops early")
def marginals_with_a_range_down_to_one(scores, moves):
    log_alpha, log_z = crf_forward(scores, moves)
    log_beta, pairs = np.zeros_like(scores), np.zeros_like(moves)
    for t in range(len(scores) - 2, 0, -1):
        log_beta[t] = np.logaddexp.reduce(moves + scores[t + 1] + log_beta[t + 1], axis=1)
    for t in range(len(scores) - 1):
        pairs += np.exp(log_alpha[t][:, None] + moves + scores[t + 1] + log_beta[t + 1] - log_z)
    return np.exp(log_alpha + log_beta - log_z), pairs


@mistaken("marginals", "earlier word in the pairs")
def marginals_with_the_wrong_word(scores, moves):
    log_alpha, log_z = crf_forward(scores, moves)
    log_beta = crf_forward(scores[::-1], moves.T)[0][::-1] - scores
    pairs = np.zeros_like(moves)
    for t in range(len(scores) - 1):
        pairs += np.exp(log_alpha[t][:, None] + moves + scores[t] + log_beta[t + 1] - log_z)
    return np.exp(log_alpha + log_beta - log_z), pairs


@correct("gradient")
def gradient_with_matrices(weights, moves, active, path):
    has = np.array([[f in present for f in range(len(weights))] for present in active], dtype=float)
    gamma, pairs = marginals(has @ weights, moves)
    true = np.eye(len(moves))[path]
    return has.T @ (true - gamma), true[:-1].T @ true[1:] - pairs


@mistaken("gradient", "repeated pairs counted once")
def gradient_with_index_lists(weights, moves, active, path):
    gamma, pairs = marginals(feature_scores(weights, active), moves)
    d_weights, seen = np.zeros_like(weights), np.zeros_like(moves)
    seen[path[:-1], path[1:]] += 1
    for t in range(len(path)):
        for f in active[t]:
            d_weights[f, path[t]] += 1
            d_weights[f] -= gamma[t]
    return d_weights, seen - pairs


@mistaken("gradient", "")
def gradient_at_the_true_tag_alone(weights, moves, active, path):
    gamma, pairs = marginals(feature_scores(weights, active), moves)
    d_weights, d_moves = np.zeros_like(weights), -pairs
    for t, tag in enumerate(path):
        d_weights[active[t], tag] += 1 - gamma[t, tag]
    for i, j in zip(path, path[1:]):
        d_moves[i, j] += 1
    return d_weights, d_moves


@correct("perceptron_update")
def update_only_where_they_differ(weights, moves, active, path, guess):
    weights, moves = np.array(weights), np.array(moves)
    for t in range(len(path)):
        if path[t] != guess[t]:
            for f in active[t]:
                weights[f][path[t]] += 1
                weights[f][guess[t]] -= 1
    np.add.at(moves, (path[:-1], path[1:]), 1)
    np.add.at(moves, (guess[:-1], guess[1:]), -1)
    return weights, moves


@mistaken("perceptron_update", "moves only into wrong tags")
def update_that_skips_right_words(weights, moves, active, path, guess):
    weights, moves = weights.copy(), moves.copy()
    for t, (right, guessed) in enumerate(zip(path, guess)):
        if right != guessed:
            weights[active[t], right] += 1
            weights[active[t], guessed] -= 1
            if t:
                moves[path[t - 1], right] += 1
                moves[guess[t - 1], guessed] -= 1
    return weights, moves
