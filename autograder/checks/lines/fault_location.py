"""Decide which lines the search's findings justify pointing to. A wrong line is worse than none.

An edit that reaches beyond one statement (a move, a loop's heading, a change made in many places) shows least.
"""

from __future__ import annotations

import math
from typing import Any

from ..call.calling import Helpers
from ..compare.visible_cases import PublicExercise
from .misleading_patches import done_in_vain, locates_a_fault, may_only_skip
from .patches.edit_sites import Edit, Site
from .scratch_namespace import leaving_no_trace
from .search import RIVAL_MARGIN, WORK, Patch, Search, locations, start_search
from .source import Source
from .sure_faults import raising, sure_fault

_QUICK_WORK = 95_000  # for a mistake from the exercise's own list, whose line is a bonus
_SURE_SHARE = 0.8  # of the failing cases, on which a partial fix must put numbers right for its line to count
_MOST_PARTIAL_COST = 4.5  # a dearer edit that only helps is more likely a way round the fault


def find_suspects(
    exercise: PublicExercise,
    verdicts: list[str],
    quick: bool,
    namespace: dict[str, Any],
    helpers: Helpers | None = None,
) -> dict[str, Any]:
    """Search the function's code, and give the lines to point to as plain data, for `pointing.point_to_line`.

    `verdicts` says how the function did on each case: see `verdicts_of`. A `quick` search gives up early.
    """
    with leaving_no_trace():
        try:
            search = start_search(exercise, verdicts, namespace, helpers or {}, _QUICK_WORK if quick else WORK)
            return _locate(search, quick) if search else {}
        except Exception:  # code too odd to search must still get the rest of its check
            return {}


def _locate(search: Search, quick: bool) -> dict[str, Any]:
    search.run()
    if search.passing:
        found = _from_one_place(search) or _from_patches(search.passing, search.source, quick)
    else:
        found = {} if quick else _from_most_cases(search) or _from_partial_fixes(search)
    return found if found or quick else _fault_at(*sure_fault(search), search.source)


def _likeliest(passing: list[Patch]) -> Patch:
    return min(passing, key=lambda patch: (len(patch.edits), patch.cost))


def _from_one_place(search: Search) -> dict[str, Any]:
    """Where a single edit passes, and yet its own lines are not the ones to show."""
    edit, *others = _likeliest(search.passing).edits
    if others:
        return {}
    if len(locations((edit,))) > 1 and (raised := raising(search, edit.sites)):
        return _fault_at(edit.about, raised, search.source)  # the other places may change only to keep in step
    return _fault_at("in vain", done_in_vain(edit, search.passes_with), search.source)


def _from_patches(
    passing: list[Patch], source: Source, cause_is_known: bool = False, margin: float = RIVAL_MARGIN
) -> dict[str, Any]:
    best = _likeliest(passing)
    rivals = [patch for patch in passing if len(patch.edits) == len(best.edits) and patch.cost < best.cost + margin]
    telling = tuple(edit for edit in best.edits if locates_a_fault(edit, best.edits, cause_is_known))
    if not telling:
        return {}
    agreed = locations(telling).intersection(*(locations(patch.edits) for patch in rivals))
    if agreed:
        whole = agreed == locations(best.edits) and all(edit.about != "stale" for edit in telling)
        return _found("all" if whole else "some", telling, agreed, source)
    either = frozenset.union(*(locations(patch.edits) for patch in rivals))
    edits = tuple(edit for patch in sorted(rivals, key=lambda patch: patch.cost) for edit in patch.edits)
    return _found("either", edits, either, source) if len(either) == 2 else {}


def _from_most_cases(search: Search) -> dict[str, Any]:
    """The first of several faults: with it patched the short cases pass, and only long or special ones fail."""
    most = max((count for count, _ in search.mostly_passing), default=0)
    return _one_of_several([patch for count, patch in search.mostly_passing if count == most], search.source)


def _one_of_several(patches: list[Patch], source: Source) -> dict[str, Any]:
    if not patches:
        return {}
    # A move may only suit the statement to a faulty one that it passes, so any other line that does as well rivals it.
    moves = any(edit.about == "place" for edit in _likeliest(patches).edits)
    found = _from_patches(patches, source, margin=math.inf if moves else RIVAL_MARGIN)
    return {**found, "claim": "some"} if found.get("claim") in ("all", "some") else {}


def _from_partial_fixes(search: Search) -> dict[str, Any]:
    """With no passing patch, a line counts if an edit of it puts numbers right on nearly every case and spoils none."""
    sure = [fix for fix in search.partial_fixes if fix.harmless and fix.sure_cases >= max(2, _SURE_SHARE * fix.tried)]
    sure = [fix for fix in sure if not may_only_skip(fix.edits[0]) and fix.edits[0].cost < _MOST_PARTIAL_COST]
    if (first := search.original.results[search.original.lead]).error:  # any way round that line gains something
        sure = [fix for fix in sure if getattr(fix.edits[0].sites[0].node, "lineno", 0) == first.line]
    most = max((fix.share for fix in sure), default=0)
    best = [Patch(sum(edit.cost for edit in fix.edits), fix.edits) for fix in sure if fix.share > most - 1e-9]
    return _one_of_several(best, search.source)


def _fault_at(about: str, sites: list[Site], source: Source) -> dict[str, Any]:
    """Nothing, unless there is just one site."""
    edits = (Edit(0, about, tuple(sites), ()),)
    return _found("some", edits, locations(edits), source) if len(sites) == 1 else {}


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
