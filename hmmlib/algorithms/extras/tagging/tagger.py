"""The tagger's public face."""

import os
from collections import Counter
from collections.abc import Iterable
from importlib.util import find_spec
from itertools import chain, islice
from pathlib import Path

import numpy as np

from hmmlib.algorithms.extras.tagging import inputs, training, viterbi
from hmmlib.algorithms.extras.tagging.emissions import Emissions
from hmmlib.algorithms.extras.tagging.evaluation import Evaluation
from hmmlib.algorithms.extras.tagging.transitions import ESTIMATES, estimate_transitions
from hmmlib.corpus import TaggedSentence

# With fewer words than this, plain NumPy has finished before Numba has loaded.
COMPILED_FROM = 10_000


class Tagger:
    """A generative HMM tagger. Make one with `Tagger.train` or `Tagger.load`; using it never changes it."""

    def __init__(self, learnt: training.Training) -> None:
        if not isinstance(learnt, training.Training):
            raise TypeError("Make a tagger with Tagger.train(tagged_sentences) or Tagger.load(path).")
        self._learnt = learnt
        self._transitions = estimate_transitions(learnt.trigrams, learnt.states.tag_of, learnt.order)
        self._emissions = Emissions(learnt, self._transitions.state_counts)
        self._tag_of_state = np.array([None, *self.tags], dtype=object)[learnt.states.tag_of]

    @classmethod
    def train(
        cls,
        tagged: Iterable[Iterable[tuple[str, str]]],
        order: int = 3,
        *,
        common_words: int = 200,
        suffix_length: int = 5,
    ) -> "Tagger":
        """Learn from lists of (word, tag).

        `order` is 2 for a bigram model and 3 for a trigram model. Up to `common_words` frequent words get
        states of their own. Rare and unknown words are judged by up to `suffix_length` last letters.
        """
        return cls(training.count(inputs.tagged_sentences(tagged), order, common_words, suffix_length))

    @property
    def order(self) -> int:
        return self._learnt.order

    @property
    def tags(self) -> tuple[str, ...]:
        return self._learnt.states.tags

    @property
    def weights(self) -> dict[str, float]:
        """The weight that deleted interpolation gave each estimate of a transition."""
        return {name: float(weight) for name, weight in zip(ESTIMATES, self._transitions.weights) if weight}

    def tag(self, words: Iterable[str]) -> TaggedSentence:
        """One sentence's words, each with its tag on the most probable path."""
        return self.tag_sents([words])[0]

    def tag_sents(self, sentences: Iterable[Iterable[str]]) -> list[TaggedSentence]:
        """A list of (word, tag) for each list of words. Much faster than `tag` in a loop."""
        lists = inputs.untagged_sentences(sentences)
        words = list(chain.from_iterable(lists))
        lengths = np.array([len(sentence) for sentence in lists], dtype=np.int64)
        indices, candidates = self._emissions.encode(words)
        if len(words) < COMPILED_FROM or not find_spec("numba"):
            states = viterbi.best_states(indices, lengths, candidates, self._transitions)
        else:
            from hmmlib.algorithms.extras.tagging.compiled import best_states

            states = best_states(indices, lengths, candidates, self._transitions)
        pairs = zip(words, self._tag_of_state[states].tolist())
        return [list(islice(pairs, len(sentence))) for sentence in lists]

    def evaluate(self, tagged: Iterable[Iterable[tuple[str, str]]]) -> Evaluation:
        """Tag the words of lists of (word, tag), and compare the result with their true tags."""
        truth = inputs.tagged_sentences(tagged)
        predicted = self.tag_sents([word for word, _ in sentence] for sentence in truth)
        tokens = zip(chain.from_iterable(truth), chain.from_iterable(predicted))
        known = self._emissions.vocabulary
        return Evaluation(Counter((true, tag, word in known) for (word, true), (_, tag) in tokens))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the tagger's counts and settings as JSON."""
        training.save(self._learnt, Path(path))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Tagger":
        """Read a tagger that `save` wrote."""
        return cls(training.load(Path(path)))

    def __repr__(self) -> str:
        return f"Tagger(order {self.order}, {len(self.tags)} tags, {len(self._emissions.vocabulary):,} words)"
