"""From BIO tags to the names that they mark."""

from functools import partial
from typing import Any

from autograder.exercises import Case, Data, Exercise, Mistake, Part, Rng

from .headings import NAMES
from .problems import bio_tags

Span = tuple[int, int, str]


def spans(tags: Any) -> list[Span]:
    found: list[Span] = []
    for t, tag in enumerate(tags):
        if tag.startswith("I-") and found and found[-1][1:] == (t, tag[2:]):
            found[-1] = (found[-1][0], t + 1, tag[2:])
        elif tag != "O":
            found.append((t, t + 1, tag[2:]))
    return found


def with_kind_carried_on(tags: Any) -> list[Span]:
    changed = list(tags)
    for t in range(1, len(tags)):
        if tags[t].startswith("I-") and changed[t - 1] != "O":
            changed[t] = "I-" + changed[t - 1][2:]
    return spans(changed)


def a_case(special: str, rng: Rng, last: str = "O") -> Case:
    ordinary = rng.choice(["Ba O", "Bb Ib O", "O Bc Ic Ic O", "O O Ba Ia O"], 2).tolist()
    return Case({"tags": bio_tags(rng, *rng.permutation([*ordinary, special]).tolist(), last)})


def hyphenated_kinds(rng: Rng) -> Case:
    tags = a_case("Ba Ia O", rng).args["tags"]
    ending = rng.choice(["-OTHER", "-OF-ART", "-PART"])
    return Case({"tags": [tag if tag == "O" else f"{tag}{ending}" for tag in tags]})


def cut_at_hyphens(piece: int, tags: Any) -> list[Span]:
    return spans([tag if tag == "O" else tag[:2] + tag.split("-")[piece] for tag in tags])


SPANS = Exercise(
    "spans",
    spans,
    Data("spans"),
    parts=[
        Part("names with O between them", 2, partial(a_case, "Ba Ia Ia O")),
        Part("a name at the end of the sentence", 1, lambda rng: a_case("O", rng, rng.choice(["Ba", "Ba Ia"]))),
        Part("names that touch", 1, partial(a_case, "Ba Ia Ba Bb O")),
        Part("I- after O", 1, partial(a_case, "O Ia Ia O")),
        Part("I- after another kind", 1, partial(a_case, "Ba Ib Ib O")),
        Part("kinds with hyphens", 1, hyphenated_kinds),
    ],
    examples=[Case({"tags": tags.split()}) for tags in ("B-PER I-PER O B-LOC", "O O", "I-LOC", "I-PER O B-PER")],
    mistakes=[
        Mistake(
            "end is the last word",
            "Your `end` is the position of the name's last word. It should be one past it, as in a slice.",
            NAMES,
            lambda tags: [(start, end - 1, kind) for start, end, kind in spans(tags)],
        ),
        Mistake(
            "last name lost",
            "A name that reaches the end of the sentence is missing. No later tag closes it, so you must.",
            NAMES,
            lambda tags: [span for span in spans(tags) if span[1] < len(tags)],
        ),
        Mistake(
            "touching names joined",
            "Two names of one kind that touch have become one. A B- tag always begins a new name.",
            NAMES,
            lambda tags: spans([tag.replace("B-", "I-") for tag in tags]),
        ),
        Mistake(
            "stray I- dropped",
            "An I- tag that continues nothing is being dropped. By this chapter's rule it begins a name.",
            NAMES,
            lambda tags: [span for span in spans(tags) if tags[span[0]].startswith("B-")],
        ),
        Mistake(
            "I- continues another kind",
            "An I- tag is continuing a name of another kind. It should end that name and begin one of its own.",
            NAMES,
            with_kind_carried_on,
        ),
        Mistake(
            "kind cut to three letters",
            "A kind may have any number of letters: it is everything after `B-` or `I-`.",
            NAMES,
            lambda tags: [(start, end, kind[-3:]) for start, end, kind in spans(tags)],
        ),
        Mistake(
            "kind cut at its last hyphen",
            "You keep only the last piece of a kind that has hyphens. The kind is everything after `B-` or `I-`.",
            NAMES,
            partial(cut_at_hyphens, -1),
        ),
        Mistake(
            "kind cut at its first hyphen",
            "You keep only the first piece of a kind that has hyphens. The kind is everything after `B-` or `I-`.",
            NAMES,
            partial(cut_at_hyphens, 1),
        ),
    ],
    hints=[
        "Go through the tags, remembering where the open name began and its kind, if there is one.",
        "Only one tag continues an open name: I- with the same kind. Any other closes it, and any but O opens one.",
        "Going through `[*tags, 'O']` closes a name at the end of the sentence with no special case.",
    ],
    explanation="Each tag is asked two questions: does it close the open name, and does it open one? Asking them "
    "apart covers touching names and stray I- tags alike. An extra O at the end closes the last name.",
)
