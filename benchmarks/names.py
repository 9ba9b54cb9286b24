"""CRF beside CRFsuite and Tagger on Universal NER: span F1, and CPU time to train on one thread.

    python benchmarks/names.py FOLDER [--cross-validate]

FOLDER holds en_ewt-ud-dev.iob2 and en_ewt-ud-test.iob2, gzipped or not. It trains on "dev" and scores "test", and exits
with 1 if a target is missed. `--cross-validate` never reads "test", and is for making choices.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pycrfsuite
from threadpoolctl import threadpool_limits

import hmmlib
from hmmlib.algorithms.extras.crf.features import Features, default_features, word_shape
from hmmlib.corpus import TaggedSentence
from hmmlib.datasets import CorpusUnavailableError, universal_ner

L2, ITERATIONS, REPEATS = 0.1, 100, 3
FOLDS, BLOCK = 3, 100  # neighbouring sentences share their names, so they go into a fold together

Tagged = list[TaggedSentence]


def plain_features(words: Sequence[str], t: int) -> list[str]:
    """Word, affixes, shape and neighbours."""
    lower, padded = words[t].lower(), ["", *words, ""]
    names = ["bias", f"word={lower}", f"shape={word_shape(words[t])}", f"prefix={lower[:3]}"]
    names += [f"suffix={lower[-3:]}", f"ending={lower[-2:]}"]
    for side, word in (("before", padded[t]), ("after", padded[t + 2])):
        names += [f"{side}={word.lower()}", f"shape {side}={word_shape(word)}"]
    return names


class Peer:
    """CRFsuite, with the same weights and the same objective."""

    def __init__(self, tagged: Tagged, features: Features) -> None:
        self.features, self.tagger = features, pycrfsuite.Tagger()
        trainer = pycrfsuite.Trainer(verbose=False)
        trainer.set_params({"c2": L2, "max_iterations": ITERATIONS, "feature.possible_transitions": True})
        for words, sentence in zip(untagged(tagged), tagged):
            trainer.append(self.describe(words), [tag for _, tag in sentence])
        with tempfile.TemporaryDirectory() as folder:
            trainer.train(f"{folder}/model")
            self.model = Path(folder, "model").read_bytes()
        self.tagger.open_inmemory(self.model)
        self.log_likelihoods = [-step["loss"] for step in trainer.logparser.iterations]

    def describe(self, words: list[str]) -> list[list[str]]:
        return [list(self.features(words, t)) for t in range(len(words))]

    def tag_sents(self, sentences: list[list[str]]) -> Tagged:
        return [list(zip(words, self.tagger.tag(self.describe(words)))) for words in sentences]


def untagged(tagged: Tagged) -> list[list[str]]:
    return [[word for word, _ in sentence] for sentence in tagged]


def spans(tagged: Tagged) -> set[tuple[int, int, int, str]]:
    """As in the CoNLL evaluation, an I- that continues nothing begins a name."""
    found = set()
    for number, sentence in enumerate(tagged):
        start, kind = 0, ""
        for t, tag in enumerate([*(tag for _, tag in sentence), "O"]):
            if tag != f"I-{kind}":
                if kind:
                    found.add((number, start, t, kind))
                start, kind = t, tag[2:]
    return found


def f1(truth: Tagged, predicted: Tagged) -> float:
    true, guessed = spans(truth), spans(predicted)
    return 200 * len(true & guessed) / (len(true) + len(guessed))


def cross_validate(training: Tagged) -> None:
    trainers: dict[str, Callable] = {"Tagger": hmmlib.Tagger.train}
    trainers["CRF, plain features"] = partial(hmmlib.CRF.train, features=plain_features)
    trainers |= {f"CRF, l2={l2}": partial(hmmlib.CRF.train, l2=l2) for l2 in (0.03, 0.1, 0.3)}
    for name, train in trainers.items():
        truth, predicted = [], []
        for fold in range(FOLDS):
            held_out = [s for i, s in enumerate(training) if i // BLOCK % FOLDS == fold]
            model = train([s for i, s in enumerate(training) if i // BLOCK % FOLDS != fold])
            truth += held_out
            predicted += model.tag_sents(untagged(held_out))
        print(f"{name:22} F1 {f1(truth, predicted):.1f}", flush=True)


def compare(training: Tagged, test: Tagged) -> bool:
    def score(model: hmmlib.Tagger | hmmlib.CRF | Peer) -> float:
        return f1(test, model.tag_sents(untagged(test)))

    began = time.process_time()
    hmmlib.CRF.train(training[:100], plain_features)
    print(f"A first small training, which loads SciPy and Numba: {time.process_time() - began:.2f} s\n")
    print("| features | trained by | F1 | CPU s | iterations | objective |\n" + "| --- " * 6 + "|")
    default = partial(default_features, {word for sentence in training for word, _ in sentence})
    met = True
    with threadpool_limits(1):
        for label, features in (("plain", plain_features), ("default", default)):
            trainers = {"CRF": partial(hmmlib.CRF.train, l2=L2, max_iter=ITERATIONS), "CRFsuite": Peer}
            seconds, models = dict.fromkeys(trainers, float("inf")), {}
            for _ in range(REPEATS):
                for name, train in trainers.items():
                    began = time.process_time()
                    models[name] = train(training, features)
                    seconds[name] = min(seconds[name], time.process_time() - began)
            scores = {name: score(model) for name, model in models.items()}
            for name, model in models.items():
                steps, last = len(model.log_likelihoods) - (name == "CRF"), model.log_likelihoods[-1]
                print(f"| {label} | {name} | {scores[name]:.1f} | {seconds[name]:.2f} | {steps} | {last:.2f} |")
            met &= abs(scores["CRF"] - scores["CRFsuite"]) <= 0.5 and seconds["CRF"] <= seconds["CRFsuite"]
    ours, tagger = score(hmmlib.CRF.train(training)), score(hmmlib.Tagger.train(training))
    print(f"\nWith every default: CRF {ours:.1f}, Tagger {tagger:.1f}, on {len(spans(test)):,} names")
    return met and ours > tagger


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cross-validate", action="store_true")
    arguments = parser.parse_args()
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is not a folder.")
    hmmlib.set_threads(1)
    try:
        training = universal_ner("dev", arguments.folder)
        if arguments.cross_validate:
            cross_validate(training)
            return 0
        met = compare(training, universal_ner("test", arguments.folder))
    except CorpusUnavailableError as error:
        parser.error(str(error))
    print("Every target is met." if met else "A target is missed.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
