"""Text with its names marked: Universal NER where it can be had, and otherwise Brown's proper nouns."""

import re
from itertools import pairwise
from typing import Any

import hmmlib
from hmmlib.corpus import TaggedSentence

Tagged = list[TaggedSentence]

UNIVERSAL_NER = (
    "English web text from Universal NER (https://github.com/UniversalNER/UNER_English-EWT), annotated by its "
    "contributors (Mayhew et al. 2024). It is reduced here to words and tags and divided anew, under the same licence: "
    "CC BY-SA 4.0 (https://creativecommons.org/licenses/by-sa/4.0/). A name is PER, LOC or ORG."
)
BROWN = (
    "The Brown corpus (W. N. Francis and H. Kučera, Brown University), since Universal NER could not be had. "
    "Each run of proper nouns, months apart, is a name, and the only kind is NAME."
)
BLOCK = 50  # neighbouring sentences share their names, so they stay together
# Brown tags these as proper nouns, but a date is not a name.
MONTH = re.compile(
    r"(January|February|March|April|May|June|July|August|September|October|November|December"
    r"|(Jan|Feb|Mar|Apr|Aug|Sept?|Oct|Nov|Dec)\.)('s)?"
)


def proper_noun_spans(sentence: TaggedSentence) -> TaggedSentence:
    """From Brown's own tags to BIO tags."""
    proper = pairwise([False, *(tag.startswith("NP") and not MONTH.fullmatch(word) for word, tag in sentence)])
    tags = ["O" if not now else "I-NAME" if before else "B-NAME" for before, now in proper]
    return [(word, tag) for (word, _), tag in zip(sentence, tags)]


def corpus() -> tuple[str, Tagged, Tagged]:
    """Its credit, the training sentences, and the others."""
    from hmmlib.datasets import CorpusUnavailableError, brown, universal_ner

    try:
        return UNIVERSAL_NER, universal_ner("dev"), universal_ner("test")
    except CorpusUnavailableError:
        training, others = (list(map(proper_noun_spans, brown(split, "brown")[::5])) for split in ("dev", "test"))
        return BROWN, training, others


def names() -> dict[str, Any]:
    """Each sentence is a line of word/TAG. `hmm` has the tags that an HMM tagger gives the parts that it never saw."""
    credit, training, others = corpus()
    parts = {
        part: [sentence for number, sentence in enumerate(others) if number // BLOCK % 2 == half]
        for half, part in enumerate(["held_out", "test"])
    }
    tagger = hmmlib.Tagger.train(training)
    guesses = {part: [tagger.tag(word for word, _ in sentence) for sentence in text] for part, text in parts.items()}
    return {
        "credit": credit,
        "hmm": {part: [" ".join(tag for _, tag in sentence) for sentence in text] for part, text in guesses.items()},
        **{
            part: [" ".join(f"{word}/{tag}" for word, tag in sentence) for sentence in text]
            for part, text in {"training": training, **parts}.items()
        },
    }
