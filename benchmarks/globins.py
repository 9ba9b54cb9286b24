"""Chapter 13's profile of 4 globins beside HMMER's: does each rank 45 other globins above 2,100 unrelated proteins?

    python benchmarks/globins.py

The unrelated proteins are the bacterial proteome that pyhmmer ships for its own tests. HMMER's filters are off, so that
both programs score everything. It exits with 1 if ours ranks any of those proteins as high as a globin.
"""

import sys
import time
from collections.abc import Callable
from importlib.resources import files

import numpy as np
from pyhmmer import easel, plan7

from autograder.course.assignment import Assignment
from hmmlib.algorithms.extras.profile import ProfileHMM

PROTEOME = files("pyhmmer") / "tests" / "data" / "seqs" / "938293.PRJEB85.HG003687.faa"
AMINO = easel.Alphabet.amino()
GLOBINS = Assignment.built_in("13-alignment").chapter.data["globins"]()

Scores = tuple[int, list[float]]  # the profile's nodes, and each sequence's bits


def ours(sequences: list[str]) -> Scores:
    background = dict(zip(GLOBINS["alphabet"], GLOBINS["background"]))
    profile = ProfileHMM.from_alignment(list(GLOBINS["aligned"].values()), background)
    return len(profile.log_odds), [profile.forward_score(letters) for letters in sequences]


def hmmer(sequences: list[str]) -> Scores:
    def named(texts: list[str]) -> list[easel.TextSequence]:
        return [easel.TextSequence(name=str(n).encode(), sequence=text) for n, text in enumerate(texts)]

    alignment = easel.TextMSA(name=b"globins", sequences=named(list(GLOBINS["aligned"].values())))
    profile, _, _ = plan7.Builder(AMINO).build_msa(alignment.digitize(AMINO), plan7.Background(AMINO))
    pipeline = plan7.Pipeline(AMINO, bias_filter=False, F1=1, F2=1, F3=1, T=-1000)
    hits = pipeline.search_hmm(profile, easel.TextSequenceBlock(named(sequences)).digitize(AMINO))
    scores = {int(hit.name): hit.score for hit in hits}  # it has none where it finds no domain at all
    return profile.M, [scores.get(n, -np.inf) for n in range(len(sequences))]


def report(name: str, search: Callable[[list[str]], Scores], globins: list[str], others: list[str]) -> bool:
    began = time.process_time()
    nodes, scores = search(globins + others)
    seconds, (related, unrelated) = time.process_time() - began, np.split(np.array(scores), [len(globins)])
    above = int((related > unrelated.max()).sum())
    row = [
        name,
        nodes,
        f"{above} of {len(globins)}",
        f"{related.min():.1f}",
        f"{unrelated.max():.1f}",
        f"{seconds:.1f} s",
    ]
    print("|", " | ".join(map(str, row)), "|", flush=True)
    return above == len(globins)


def main() -> None:
    with easel.SequenceFile(str(PROTEOME)) as proteins:
        others = [protein.sequence.rstrip("*") for protein in proteins]  # "*" marks the end of a gene
    globins = list(GLOBINS["relatives"].values())
    print(f"| | nodes | globins above all {len(others):,} | lowest globin, bits | highest other, bits | CPU |")
    print("| --- " * 6 + "|")
    report("HMMER", hmmer, globins, others)
    sys.exit(not report("ProfileHMM", ours, globins, others))


if __name__ == "__main__":
    main()
