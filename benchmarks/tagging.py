"""Accuracy and speed of hmmlib.Tagger beside other taggers, on a UD treebank and on the Brown corpus.

    python benchmarks/tagging.py TREEBANK_FOLDER [--corpus upos xpos] [--peers tnt] [--split dev]

Times are CPU seconds on one thread. Every round trains each tagger afresh and warms it up on training
sentences, so that none gains from having cached the test words in an earlier round.
"""

import argparse
import gc
import math
import os
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import chain
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import hmmlib
from hmmlib.algorithms.extras.tagging.tagger import COMPILED_FROM

Tagged = list[list[tuple[str, str]]]
TagSentences = Callable[[list[list[str]]], Tagged]

CORPORA = ["upos", "xpos", "brown-coarse", "brown-full"]
RUN_ONCE = ["nltk-hmm", "crfsuite"]
# The time of those two grows with the square of the number of tags, and Brown has 472.
TOO_SLOW = {("brown-full", peer) for peer in RUN_ONCE}


def most_frequent(train: Tagged) -> TagSentences:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for sentence in train:
        for word, tag in sentence:
            counts[word][tag] += 1
    best = {word: tags.most_common(1)[0][0] for word, tags in counts.items()}
    default = Counter(tag for sentence in train for _, tag in sentence).most_common(1)[0][0]
    return lambda sentences: [[(word, best.get(word, default)) for word in words] for words in sentences]


def nltk_hmm(train: Tagged) -> TagSentences:
    from nltk.tag import HiddenMarkovModelTagger

    return HiddenMarkovModelTagger.train(train).tag_sents


def tnt(train: Tagged) -> TagSentences:
    from nltk.tag import TnT

    tagger = TnT(C=True)
    tagger.train(train)
    return tagger.tagdata


def crf_features(words: list[str]) -> list[list[str]]:
    lower = ["<s>", *(word.lower() for word in words), "</s>"]
    return [
        [
            f"word={here}",
            f"before={before}",
            f"after={after}",
            f"shape={word[0].isupper()},{word.isupper()},{any(map(str.isdigit, word))},{'-' in word}",
            *(f"prefix{n}={here[:n]}" for n in (1, 2, 3)),
            *(f"suffix{n}={here[-n:]}" for n in (1, 2, 3)),
        ]
        for word, before, here, after in zip(words, lower, lower[1:], lower[2:])
    ]


def crfsuite(train: Tagged) -> TagSentences:
    import pycrfsuite

    trainer = pycrfsuite.Trainer(params={"c1": 0.1, "c2": 0.1, "max_iterations": 100}, verbose=False)
    for sentence in train:
        trainer.append(crf_features([word for word, _ in sentence]), [tag for _, tag in sentence])
    tagger = pycrfsuite.Tagger()
    with tempfile.TemporaryDirectory() as folder:
        trainer.train(f"{folder}/model")
        tagger.open(f"{folder}/model")
    return lambda sentences: [list(zip(words, tagger.tag(crf_features(words)))) for words in sentences]


OURS: dict[str, Callable[[Tagged], TagSentences]] = {
    "hmmlib": lambda train: hmmlib.Tagger.train(train).tag_sents,
    "hmmlib, bigram": lambda train: hmmlib.Tagger.train(train, order=2).tag_sents,
}
PEERS = {"most-frequent": most_frequent, "nltk-hmm": nltk_hmm, "tnt": tnt, "crfsuite": crfsuite}


def load(corpus: str, split: str, treebank: Path) -> Tagged:
    if corpus.startswith("brown"):
        return hmmlib.datasets.brown(split, "coarse" if corpus == "brown-coarse" else "brown")
    files = sorted(treebank.glob(f"*{split}.conllu*"))
    if not files:
        raise SystemExit(f"{treebank} has no file named *{split}.conllu or *{split}.conllu.gz.")
    return hmmlib.read_tagged(files[0], corpus)


def warm_up_text(train: Tagged) -> list[list[str]]:
    """Enough training text to load the compiled decoder."""
    sentences, size = [], 0
    for sentence in train:
        sentences.append([word for word, _ in sentence])
        size += len(sentence)
        if size >= COMPILED_FROM:
            break
    return sentences


class Run(NamedTuple):
    training: float
    tagging: float
    accuracies: list[float]  # of all, known and unknown words


def run(learn: Callable[[Tagged], TagSentences], train: Tagged, test: Tagged) -> Run:
    start = time.process_time()
    tag = learn(train)
    training = time.process_time() - start
    tag(warm_up_text(train))
    sentences = [[word for word, _ in sentence] for sentence in test]
    gc.collect()
    start = time.process_time()
    predicted = tag(sentences)
    tagging = time.process_time() - start

    vocabulary = {word for sentence in train for word, _ in sentence}
    known: list[bool] = []
    unknown: list[bool] = []
    for true, guess in zip(chain(*test), chain(*predicted), strict=True):
        (known if true[0] in vocabulary else unknown).append(true == guess)
    return Run(training, tagging, [fmean(group or [math.nan]) for group in (known + unknown, known, unknown)])


def compare(corpus: str, train: Tagged, test: Tagged, peers: list[str], rounds: int) -> None:
    taggers = OURS | {peer: PEERS[peer] for peer in peers if (corpus, peer) not in TOO_SLOW}
    runs: dict[str, list[Run]] = {name: [] for name in taggers}
    # Taking turns shares any change in the machine's load among the taggers.
    for _ in range(rounds):
        for name, done in runs.items():
            if not done or name not in RUN_ONCE:
                done.append(run(taggers[name], train, test))
    seconds = {name: median(one.tagging for one in done) for name, done in runs.items()}
    print(f"\n{corpus}: {sum(map(len, test)):,} tokens\n")
    print("| tagger | all % | known % | unknown % | train s | tag s | tag time / hmmlib's |")
    print("| --- " * 7 + "|")
    for name, done in runs.items():
        shares = " | ".join(f"{100 * share:.2f}" for share in done[0].accuracies)
        times = f"{median(one.training for one in done):.1f} | {seconds[name]:.3f}"
        print(f"| {name} | {shares} | {times} | {seconds[name] / seconds['hmmlib']:.1f} |", flush=True)
    if left_out := [peer for peer in peers if peer not in taggers]:
        print(f"\nToo slow with this many tags: {', '.join(left_out)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("treebank", nargs="?", type=Path, help="folder with *train.conllu and *test.conllu")
    parser.add_argument("--corpus", nargs="+", choices=CORPORA, default=CORPORA)
    parser.add_argument("--peers", nargs="*", choices=list(PEERS), default=list(PEERS))
    parser.add_argument("--split", choices=["dev", "test"], default="test", help="tune on dev only")
    parser.add_argument("--rounds", type=int, default=5, help="times are medians; slow peers run once")
    args = parser.parse_args()
    if args.treebank is None and {"upos", "xpos"} & set(args.corpus):
        parser.error("name the treebank's folder, or choose --corpus brown-coarse brown-full")
    for corpus in args.corpus:
        train, test = (load(corpus, split, args.treebank) for split in ("train", args.split))
        compare(corpus, train, test, args.peers, max(args.rounds, 1))


if __name__ == "__main__":
    main()
