"""Decide which lines the search's findings justify pointing to. A wrong line is worse than none."""

from __future__ import annotations

from typing import Any

from ..call.calling import Helpers
from ..compare.visible_cases import PublicExercise
from .misleading_patches import done_in_vain, locates_a_fault
from .patches.edit_sites import Edit
from .scratch_namespace import leaving_no_trace
from .search import RIVAL_MARGIN, WORK, Patch, Search, locations, start_search
from .source import Source
from .sure_faults import sure_fault

_QUICK_WORK = 95_000  # for a mistake from the exercise's own list, whose line is a bonus
_SURE_SHARE = 0.8  # of the failing cases, on which a partial fix must put numbers right for its line to count
_MAY_SKIP = ("place", "range")  # edits that may help only by keeping a faulty statement from running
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
    source = search.source
    if search.passing:
        found = _from_work_in_vain(search, source) or _from_patches(search.passing, source, quick)
    else:
        found = {} if quick else _from_most_cases(search, source) or _from_partial_fixes(search, source)
    return found if found or quick else _from_the_code_alone(search, source)


def _likeliest(passing: list[Patch]) -> Patch:
    return min(passing, key=lambda patch: (len(patch.edits), patch.cost))


def _from_work_in_vain(search: Search, source: Source) -> dict[str, Any]:
    """Where the patch only does what a later line fails to do, that line."""
    edit, *others = _likeliest(search.passing).edits
    sites = [] if others else done_in_vain(edit, search.passes_with)
    edits = tuple(Edit(0, "in vain", (site,), ()) for site in sites)
    return _found("some", edits, locations(edits), source) if len(edits) == 1 else {}


def _from_patches(passing: list[Patch], source: Source, cause_is_known: bool = False) -> dict[str, Any]:
    best = _likeliest(passing)
    rivals = [
        patch for patch in passing if len(patch.edits) == len(best.edits) and patch.cost < best.cost + RIVAL_MARGIN
    ]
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


def _from_most_cases(search: Search, source: Source) -> dict[str, Any]:
    """The first of several faults: with it patched the short cases pass, and only long or special ones fail."""
    most = max((count for count, _ in search.mostly_passing), default=0)
    return _one_of_several([patch for count, patch in search.mostly_passing if count == most], source)


def _one_of_several(patches: list[Patch], source: Source) -> dict[str, Any]:
    found = _from_patches(patches, source) if patches else {}
    return {**found, "claim": "some"} if found.get("claim") in ("all", "some") else {}


def _from_partial_fixes(search: Search, source: Source) -> dict[str, Any]:
    """With no passing patch, a line counts if an edit of it puts numbers right on nearly every case and spoils none."""
    partial_fixes, first = search.partial_fixes, search.original.results[search.original.lead]
    if first.error:  # whatever gets round the line that raises gains something
        partial_fixes = [fix for fix in partial_fixes if getattr(fix.edits[0].sites[0].node, "lineno", 0) == first.line]
    sure = [fix for fix in partial_fixes if fix.harmless and fix.sure_cases >= max(2, _SURE_SHARE * fix.tried)]
    sure = [fix for fix in sure if fix.edits[0].about not in _MAY_SKIP and fix.edits[0].cost < _MOST_PARTIAL_COST]
    most = max((fix.share for fix in sure), default=0)
    best = [Patch(sum(edit.cost for edit in fix.edits), fix.edits) for fix in sure if fix.share > most - 1e-9]
    return _one_of_several(best, source)


def _from_the_code_alone(search: Search, source: Source) -> dict[str, Any]:
    edit = sure_fault(search)
    return _found("some", (edit,), locations((edit,)), source) if edit else {}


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
