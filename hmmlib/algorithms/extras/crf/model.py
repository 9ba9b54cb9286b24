"""The CRF's public face."""

import os
from collections import Counter
from collections.abc import Iterable
from functools import partial
from itertools import chain
from pathlib import Path

from hmmlib.algorithms.extras.crf import saving
from hmmlib.algorithms.extras.crf.chain import Sentences
from hmmlib.algorithms.extras.crf.features import Features, default_features, describe, feature_table
from hmmlib.algorithms.extras.crf.training import fit
from hmmlib.algorithms.extras.tagging import inputs
from hmmlib.algorithms.extras.tagging.evaluation import Evaluation
from hmmlib.corpus import TaggedSentence
from hmmlib.inputs.labels import Labels
from hmmlib.inputs.validation import check_amount, check_count


class CRF:
    """A discriminative tagger. Make one with `CRF.train` or `CRF.load`; using it never changes it."""

    def __init__(self, learnt: saving.Learnt, features: Features | None = None) -> None:
        if not isinstance(learnt, saving.Learnt):
            raise TypeError("Make a CRF with CRF.train(tagged_sentences) or CRF.load(path).")
        self._learnt, self._features = learnt, _chosen(features, learnt.vocabulary)

    @classmethod
    def train(
        cls,
        tagged: Iterable[Iterable[tuple[str, str]]],
        features: Features | None = None,
        *,
        l2: float = 0.1,
        max_iter: int = 100,
        tol: float = 1e-6,
    ) -> "CRF":
        """Learn from lists of (word, tag). `features(words, t)`, if given, names the features of word t.

        It maximises log P(tags | words) - `l2` * the sum of squared weights, until an iteration improves that by
        less than the share `tol` of its size, or for `max_iter` iterations.
        """
        check_amount("l2", l2)
        check_amount("tol", tol)
        check_count("max_iter", max_iter, least=1)
        truth = inputs.tagged_sentences(tagged)
        sentences = [[word for word, _ in sentence] for sentence in truth]
        vocabulary = frozenset(chain.from_iterable(sentences))
        features = _chosen(features, vocabulary)
        described = _describe_all(features, sentences)
        names = Labels(sorted(set(chain.from_iterable(described))))
        if not names:
            raise ValueError("features(words, t) gave no feature for any word, so there is nothing to learn from.")
        true_tags = [tag for sentence in truth for _, tag in sentence]
        tags, table = Labels(sorted(set(true_tags))), feature_table(described, names.positions)
        fitted = fit(table, tags.encode(true_tags), list(map(len, sentences)), l2, max_iter, tol)
        sample = max(sentences, key=len)[:100]
        return cls(saving.Learnt(tags, names, fitted, vocabulary, sample, describe(features, sample)), features)

    @property
    def tags(self) -> tuple[str, ...]:
        return tuple(self._learnt.tags)

    @property
    def weights(self) -> dict[tuple[str, str], float]:
        """The weight of each (feature, tag) that has one."""
        names, tags, table = self._learnt.names, self.tags, self._learnt.fitted.weights
        return {(names[f], tags[j]): float(table[f, j]) for f, j in zip(*table.nonzero())}

    @property
    def transitions(self) -> dict[tuple[str, str], float]:
        """The weight of each (tag, next tag)."""
        table = self._learnt.fitted.transition
        return {(a, b): float(table[i, j]) for i, a in enumerate(self.tags) for j, b in enumerate(self.tags)}

    @property
    def log_likelihoods(self) -> list[float]:
        """What training maximised, at the start and after each iteration. `plots.convergence(crf)` draws it."""
        return list(self._learnt.fitted.log_likelihoods)

    @property
    def converged(self) -> bool:
        return self._learnt.fitted.converged

    def tag(self, words: Iterable[str]) -> TaggedSentence:
        """One sentence's words, each with its tag on the most probable path."""
        return self.tag_sents([words])[0]

    def tag_sents(self, sentences: Iterable[Iterable[str]]) -> list[TaggedSentence]:
        """A list of (word, tag) for each list of words. Much faster than `tag` in a loop."""
        lists, learnt = inputs.untagged_sentences(sentences), self._learnt
        scores = feature_table(_describe_all(self._features, lists), learnt.names.positions) @ learnt.fitted.weights
        paths = iter(Sentences([len(words) for words in lists if words]).best_tags(scores, learnt.fitted.transition))
        return [list(zip(words, learnt.tags.decode(next(paths)))) if words else [] for words in lists]

    def evaluate(self, tagged: Iterable[Iterable[tuple[str, str]]]) -> Evaluation:
        """Tag the words of lists of (word, tag), and compare the result with their true tags, word by word."""
        truth = inputs.tagged_sentences(tagged)
        predicted = self.tag_sents([word for word, _ in sentence] for sentence in truth)
        tokens = zip(chain.from_iterable(truth), chain.from_iterable(predicted))
        return Evaluation(Counter((true, tag, word in self._learnt.vocabulary) for (word, true), (_, tag) in tokens))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the weights as JSON. A feature function of your own is not saved: give it to `load` again."""
        saving.save(self._learnt, Path(path))

    @classmethod
    def load(cls, path: str | os.PathLike[str], features: Features | None = None) -> "CRF":
        """Read a CRF that `save` wrote. `features` must be those that it was trained with."""
        learnt = saving.load(Path(path))
        features = _chosen(features, learnt.vocabulary)
        for word, then, now in zip(learnt.sample, learnt.sample_features, describe(features, learnt.sample)):
            if odd := sorted((Counter(then) - Counter(now)) | (Counter(now) - Counter(then))):
                raise ValueError(
                    f"Cannot load {path}: it was trained with other features (for {word!r} they differ in {odd[0]!r}). "
                    "Give the function that it was trained with: CRF.load(path, features)."
                )
        return cls(learnt, features)

    def __repr__(self) -> str:
        return f"CRF({len(self.tags)} tags, {len(self._learnt.names):,} features)"


def _describe_all(features: Features, sentences: list[list[str]]) -> list[list[str]]:
    return [names for number, words in enumerate(sentences) for names in describe(features, words, number)]


def _chosen(features: Features | None, vocabulary: frozenset[str]) -> Features:
    if features is None:
        return partial(default_features, vocabulary)
    if not callable(features):
        raise TypeError(f"features must be a function of (words, t) that gives strings, not {features!r:.60}.")
    return features
