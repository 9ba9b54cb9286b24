"""Answers to chapter 14 as students write them."""

import math

import numpy as np
import pandas as pd

import hmmlib
from tests.sample_answers import correct, mistaken


@correct("long_run_by_hand")
def by_hand_as_sums():
    both = 0.8 * 0.3 * 0.36 + 0.2 * 0.9 * 0.66
    return 1 / 5, 0.42, both, both / 0.42


@mistaken("long_run_by_hand", "the two steps taken as independent")
def by_hand_squaring():
    return [0.2, 0.42, 0.1764, 0.42]


@mistaken("long_run_by_hand", "shares swapped")
def by_hand_with_the_wrong_move_on_top():
    return [0.8, 0.78, 0.4968, 0.6369]


@mistaken("long_run_by_hand", "the state never changes")
def by_hand_with_no_transition():
    return [0.2, 0.42, 0.234, 0.557]


@correct("hold_out")
def split_at_the_edges(series, blocks, k):
    edges = [math.floor(i * len(series) / blocks) for i in (k, k + 1)]
    before, block, after = np.split(series, edges)
    training = []
    if k > 0:
        training.append(before)
    if k < blocks - 1:
        training.append(after)
    return training, block


@mistaken("hold_out", "pieces joined")
def deleting_the_block(series, blocks, k):
    rows = np.arange(k * len(series) // blocks, (k + 1) * len(series) // blocks)
    return [np.delete(series, rows, axis=0)], series[rows]


@mistaken("hold_out", "block length rounded first")
def with_a_block_size(series, blocks, k):
    size = len(series) // blocks
    training = [series[: k * size], series[k * size + size :]]
    return [piece for piece in training if piece.size], series[k * size : k * size + size]


@mistaken("hold_out", "empty piece kept")
def always_two_pieces(series, blocks, k):
    a, b = int(k * len(series) / blocks), int((k + 1) * len(series) / blocks)
    return [series[:a], series[b:]], series[a:b]


@correct("forecast_score")
def from_the_filtered_belief(tables, past, block):
    model = hmmlib.PoissonHMM(*tables)
    if len(past) > 0:
        belief = np.asarray(hmmlib.filter_states(model, past))[-1]
        model = model.replace(start=belief @ model.transition)
    return hmmlib.log_likelihood(model, block) / pd.Series(block).count()


@mistaken("forecast_score", "past ignored")
def the_block_alone(tables, past, block):
    return hmmlib.log_likelihood(hmmlib.PoissonHMM(*tables), block) / sum(x == x for x in block)


@mistaken("forecast_score", "gaps counted as steps")
def over_the_length(tables, past, block):
    model = hmmlib.PoissonHMM(*tables)
    total = hmmlib.log_likelihood(model, list(past) + list(block))
    if past.size:
        total -= hmmlib.log_likelihood(model, past)
    return total / len(block)


@correct("choose_states")
def with_the_statistics_module(sizes, scores):
    import statistics

    best = max(scores.tolist(), key=sum)
    rows = [[b - s for b, s in zip(best, row)] for row in scores.tolist()]
    means = [statistics.mean(row) for row in rows]
    errors = [statistics.stdev(row) / math.sqrt(len(row)) for row in rows]
    return means, errors, min(n for n, mean, error in zip(sizes, means, errors) if mean <= error)


@mistaken("choose_states", "variance divided by K")
def with_numpys_default(sizes, scores):
    d = scores[scores.sum(1).argmax()] - scores
    errors = np.std(d, axis=1) / len(d[0]) ** 0.5
    return d.mean(1), errors, sizes[np.argmax(d.mean(1) <= errors)]


@mistaken("choose_states", "row number for size")
def returning_the_row(sizes, scores):
    d = pd.DataFrame(scores[scores.sum(1).argmax()] - scores)
    for i in range(len(sizes)):
        if d.loc[i].mean() <= d.loc[i].sem():
            return d.mean(axis=1), d.sem(axis=1), i


@correct("autocorrelation")
def by_shifting(series, lag):
    d = pd.Series(series) - pd.Series(series).mean()
    return (d * d.shift(lag)).sum() / (d * d).sum()


@mistaken("autocorrelation", "gaps closed up")
def only_the_roll_mended(series, lag):
    values = series[~np.isnan(series)]
    d = values - values.mean()
    return sum(d[t] * d[t + lag] for t in range(len(d) - lag)) / np.sum(d**2)


@mistaken("autocorrelation", "the end paired with the beginning")
def only_the_gaps_mended(series, lag):
    d = np.nan_to_num(series - np.nanmean(series))
    return d @ np.roll(d, -lag) / (d @ d)


@correct("tail_probability")
def with_the_real_one_appended(real, simulated):
    every = np.append(simulated, real)
    return np.clip(2 * min((every >= real).mean(), (every <= real).mean()), 0, 1)


@mistaken("tail_probability", "real series not counted")
def as_plain_shares(real, simulated):
    return min(1, 2 * np.mean(simulated >= real), 2 * np.mean(simulated <= real))


@mistaken("tail_probability", "ties left out")
def strictly_beyond(real, simulated):
    above, below = len([x for x in simulated if x > real]), len([x for x in simulated if x < real])
    return min(2 * (min(above, below) + 1) / (len(simulated) + 1), 1.0)


@mistaken("mystery_model", "")
def a_guess_with_no_fit():
    return [0.5, 0.5], [[0.9, 0.1], [0.1, 0.9]], [[100, 130], [120, 150]], [[100, 100], [100, 100]]
