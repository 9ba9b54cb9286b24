"""Name the cause of a wrong by-hand answer, from digests alone."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..compare.assess import Run
from ..compare.expected import Sealed
from ..compare.findings import KnownMistake
from ..compare.results import ByHand
from ..compare.visible_cases import PublicExercise

_DRIFT = (0, 1, -1)  # in the last decimal place asked for: people carry rounded values from step to step


def paper_cause(exercise: PublicExercise, result: ByHand, run: Run) -> KnownMistake | None:
    """The mistake that gives the student's entries. Among many that it gives, one may be a slip of its own."""
    try:
        entries = np.asarray(run.outcome.value, dtype=object)
    except ValueError:
        return None
    right = _matches(run.example.expected, entries, result.decimals, (0,))
    near = _matches(run.example.expected, entries, result.decimals, _DRIFT)
    misfits: dict[KnownMistake, int] = {}
    for mistake in exercise.mistakes:
        sealed = run.example.mistaken.get(mistake.name)
        if isinstance(sealed, Sealed):
            fits = _matches(sealed, entries, result.decimals, _DRIFT)
            evidence = {repr(entry) for entry in entries[fits & ~near] if entry != 0}
            if _enough(evidence, int((~fits).sum()), bool(mistake.section), result.decimals):
                misfits[mistake] = int((~fits).sum())
    best = [mistake for mistake, count in misfits.items() if count == min(misfits.values())]
    listed = [mistake for mistake in best if mistake.section]
    if len(listed or best) == 1 or (best and all(mistake.name.startswith("rounded") for mistake in best)):
        return _as_a_likeness((listed or best)[0], misfits[best[0]])
    if near.all() and not right.all():
        message = (
            f"Every entry is within two in the last of the {result.decimals} decimal places, so your method looks "
            "right. Keep more digits while you work, and round only what you write down."
        )
        return KnownMistake("rounded along the way", message, "")
    return None


def _as_a_likeness(mistake: KnownMistake, misfits: int) -> KnownMistake:
    """One answer shows what its numbers equal, and not how they were reached."""
    entries = "All but one of your entries" if misfits else "Your entries"
    opening = f"{entries} equal what the following slip gives, though another slip could give the same."
    return replace(mistake, message=f"{opening} {mistake.message}") if mistake.section else mistake


def _enough(evidence: set[str], misfits: int, listed: bool, decimals: int) -> bool:
    """One entry is evidence only for a listed mistake, and only if it is a name or has two significant digits."""
    if len(evidence) == 1 and listed and not misfits:
        (text,) = evidence
        return text[0] in "'\"" or len(text.strip("-0.").replace(".", "")) >= min(2, decimals)
    return len(evidence) >= (2 if not misfits else 3) and misfits <= 1


def _matches(sealed: Sealed, entries: np.ndarray, decimals: int, drifts: tuple[int, ...]) -> np.ndarray:
    def accepted(position: int, entry: Any) -> bool:
        if not isinstance(entry, (int, float)) or isinstance(entry, bool) or abs(entry) > 1e100:
            return sealed.accepts(position, entry, decimals)
        return any(sealed.accepts(position, entry + drift / 10**decimals, decimals) for drift in drifts)

    if entries.shape != sealed.shape:
        return np.zeros(entries.shape, dtype=bool)
    return np.array([accepted(*pair) for pair in enumerate(entries.flat)], dtype=bool).reshape(entries.shape)
