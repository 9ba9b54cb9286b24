"""Three interpolated transitions: after a triple that was seen, one that was not, and a pair that was not."""

import numpy as np

from autograder.exercises import Rng
from autograder.exercises.quiz import Given, Kind, Problem, named, numbers, require, tenths

from ..interpolate import INTERPOLATE

TAGS = ["N", "V"]
MISTAKES = named(INTERPOLATE, "weights in reverse order", "unseen pair gives 0", "bigram for every unseen triple")


def draw(rng: Rng) -> Given:
    path, counts = rng.integers(2, size=5), rng.integers(1, 20, size=(2, 2, 2))
    pairs = list(zip(path, path[1:]))
    require(len(set(pairs[:3])) == len(set(pairs[1:])) == 3, "no estimate is asked for twice")
    counts[tuple(path[1:4])] = counts[tuple(path[2:4])] = 0
    require(counts.sum(axis=0).all(), "every bigram is seen")
    return Given(tags=TAGS, counts=counts, weights=tenths(rng, 3), path=path)


def pose(given: Given) -> Problem:
    a, b, c, counts = given.path[:-2], given.path[1:-1], given.path[2:], given.counts
    names = [TAGS[tag] for tag in given.path]
    problem = Problem(
        "A trigram tagger has just the tags N and V, and no boundary tag. It counted which tag came after each pair. "
        "Its bigram and unigram counts are sums of this table over the earlier tags.",
        f"After **{' '.join(names[:2])}**, how probable is it that **{' '.join(names[2:])}** comes next? Interpolate. "
        "Where nothing ever came after a pair, the bigram estimate stands in for the trigram one.",
    )
    problem.give("Counts", counts.reshape(4, 2), [f"after {x} {y}" for x in TAGS for y in TAGS], TAGS)
    weights = problem.give("Weights", given.weights, columns=["unigram", "bigram", "trigram"])
    pairs, triples = counts.sum(axis=0), [f"{z} | {x} {y}" for x, y, z in zip(names, names[1:], names[2:])]
    unigram = problem.blanks("unigram", "Unigram estimates", "{row}", [f"P({tag})" for tag in TAGS])
    unigram[:] = numbers(pairs.sum(axis=0)) / pairs.sum()
    bigram = problem.blanks(
        "bigram", "Bigram estimates", "{row}", [f"P({z} | {y})" for y, z in zip(names[1:], names[2:])]
    )
    bigram[:] = numbers(pairs[b, c]) / pairs[b].sum(axis=1)
    trigram = [*(numbers(counts[a, b, c]) / counts[a, b].sum(axis=1))[:2], bigram[2]]
    mixed = problem.blanks("mixed", "Interpolated", "Interpolated {row}", [f"P({triple})" for triple in triples])
    mixed[:] = weights @ np.array([unigram[c], bigram[:], trigram])
    problem.ask("probability", f"P({' '.join(names[2:])} | {' '.join(names[:2])})", mixed[:].prod(), points=2)
    for mistake in MISTAKES:
        problem.wrong(mistake, mixed=mistake.function(counts, given.weights)[a, b, c])
    return problem


KIND = Kind("Interpolated trigrams", draw, pose)
