"""Decide which lines the search's findings justify pointing to. A wrong line is worse than none."""

from __future__ import annotations

import ast
from typing import Any

from ..call.calling import Helpers
from ..compare.visible_cases import PublicExercise
from .misleading_patches import done_in_vain, shows_a_place
from .patches.edit_sites import Edit
from .scratch_namespace import Room, leaving_no_trace
from .search import MARGIN, Mend, Search, Version, places
from .source import Source, read_source
from .trials import OutOfWork, Trials

_WORK, _QUICK_WORK = 1_050_000, 80_000
SECONDS = 1.3  # of processor time. It is a backstop, which only a slow machine reaches before the work is used up.


def find_suspects(
    exercise: PublicExercise,
    verdicts: list[str],
    quick: bool,
    namespace: dict[str, Any],
    helpers: Helpers | None = None,
    seconds: float = SECONDS,
) -> dict[str, Any]:
    """Search the function's code, and give the lines to point to as plain data, for `pointing.point_to_line`.

    `verdicts` says how the function did on each case: see `verdict_of`. A `quick` search gives up early.
    """
    with leaving_no_trace():
        try:
            return search_for_suspects(exercise, verdicts, quick, namespace, helpers or {}, seconds)
        except Exception:  # code too odd to search must still get the rest of its check
            return {}


def search_for_suspects(
    exercise: PublicExercise,
    verdicts: list[str],
    quick: bool,
    namespace: dict[str, Any],
    helpers: Helpers,
    seconds: float,
) -> dict[str, Any]:
    source = read_source(exercise.name, namespace, exercise.given, helpers)
    if source is None:
        return {}
    program = ast.Module([definition.tree for definition in source.own], [])
    trials = Trials(exercise, Room(source, helpers), program, _QUICK_WORK if quick else _WORK, seconds)
    try:
        marks = trials.calibrate(program, verdicts)
    except OutOfWork:
        return {}
    if not marks:
        return {}
    search = Search(program, trials, marks)
    search.run()
    if search.mends:
        found = _from_work_in_vain(search, source) or _from_mends(search.mends, source, quick)
    else:
        found = {} if quick else _from_gains(search, source)
    return found if found or quick else _from_what_is_left(search.original, source)


def _likeliest(mends: list[Mend]) -> Mend:
    return min(mends, key=lambda mend: (len(mend.edits), mend.cost))


def _from_work_in_vain(search: Search, source: Source) -> dict[str, Any]:
    """Where the mend only does what a later line fails to do, that line."""
    edit, *others = _likeliest(search.mends).edits
    sites = [] if others else done_in_vain(edit, search.is_mended_by)
    edits = tuple(Edit(0, "in vain", (site,), ()) for site in sites)
    return _found("some", edits, places(edits), source) if len(edits) == 1 else {}


def _from_mends(mends: list[Mend], source: Source, cause_is_known: bool = False) -> dict[str, Any]:
    best = _likeliest(mends)
    rivals = [mend for mend in mends if len(mend.edits) == len(best.edits) and mend.cost < best.cost + MARGIN]
    telling = tuple(edit for edit in best.edits if shows_a_place(edit, best.edits, cause_is_known))
    if not telling:
        return {}
    agreed = places(telling).intersection(*(places(mend.edits) for mend in rivals))
    if agreed:
        whole = agreed == places(best.edits) and all(edit.about != "stale" for edit in telling)
        return _found("all" if whole else "some", telling, agreed, source)
    either = frozenset.union(*(places(mend.edits) for mend in rivals))
    edits = tuple(edit for mend in sorted(rivals, key=lambda mend: mend.cost) for edit in mend.edits)
    return _found("either", edits, either, source) if len(either) == 2 else {}


def _from_gains(search: Search, source: Source) -> dict[str, Any]:
    """With no mend, a line counts if an edit of it puts numbers right on nearly every case and spoils none."""
    gains, first = search.gains, search.original.marks[search.original.lead]
    if first.error:  # whatever gets round the line that raises gains something
        gains = [gain for gain in gains if getattr(gain.edits[0].sites[0].node, "lineno", 0) == first.line]
    sure = [gain for gain in gains if gain.harmless and gain.sure_cases >= max(2, 0.8 * gain.tried)]
    sure = [gain for gain in sure if gain.edits[0].about != "place" and gain.edits[0].cost < 4.5]
    if not sure:
        return {}
    most = max(gain.share for gain in sure)
    found = _from_mends([Mend(sum(e.cost for e in g.edits), g.edits) for g in sure if g.share > most - 1e-9], source)
    return {**found, "claim": "some"} if found.get("claim") in ("all", "some") else {}


def _from_what_is_left(version: Version, source: Source) -> dict[str, Any]:
    """Failing those, a line that names what does not exist, changes an argument, or alone feeds what is wrong."""
    mark = version.marks[version.lead]
    if mark.error in ("NameError", "AttributeError") and len(source.own) == 1:
        about, sites = "raised", [site for site in version.sites if getattr(site.node, "lineno", 0) == mark.line][:1]
        sites = sites if mark.function == source.own[0].name and "NoneType" not in mark.detail else []
    elif spoilers := [site for site in version.sites if site.path == site.seen.spoiler]:
        about, sites = "changes", spoilers
    else:
        about, sites = "part", version.blame.only_wrong if version.blame else []
    if len(sites) != 1:
        return {}
    edits = (Edit(0, about, (sites[0],), ()),)
    return _found("some", edits, places(edits), source)


def _found(claim: str, edits: tuple[Edit, ...], among: frozenset[tuple[int, int]], source: Source) -> dict[str, Any]:
    lines: dict[tuple[int, int], dict[str, Any]] = {}
    for edit in edits:
        for site in edit.sites:
            place = site.path[0][1], site.statement.node.lineno
            definition, number = source.own[place[0]], getattr(site.node, "lineno", place[1])
            number = site.node.end_lineno if edit.about == "after" else number
            if place in among and place not in lines:
                text = definition.lines[number - 1].strip()
                lines[place] = {"function": definition.name, "number": number, "text": text, "about": edit.about}
    return {"claim": claim, "lines": list(lines.values())}
