"""The seeds of generated cases, and a stand-in for the course's secret that opens only some of them."""

import hashlib
import json
from collections.abc import Iterable

HIDDEN = "hidden "
DRAWN = "what the chapter draws"  # the kind that seeds `Chapter.drawn`, under the assignment's name
_LISTED = "only these seeds: "


def seed_of(secret: str, exercise: str, kind: str) -> int:
    """The seed of one kind of case. Courses are graded by it, so it must never change."""
    if secret.startswith(HIDDEN + _LISTED):
        return json.loads(secret.removeprefix(HIDDEN + _LISTED))[f"{exercise}\n{kind}"]
    return int.from_bytes(hashlib.sha256(f"{secret}\n{exercise}\n{kind}".encode()).digest())


def narrowed(secret: str, parts: Iterable[tuple[str, str]]) -> str:
    """A secret that gives the same hidden cases for each (exercise, kind), and tells nothing of any others."""
    return _LISTED + json.dumps({f"{name}\n{kind}": seed_of(HIDDEN + secret, name, kind) for name, kind in parts})
