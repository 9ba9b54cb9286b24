"""Decide which lines the search's findings justify pointing to. A wrong line is worse than none."""

from __future__ import annotations

from typing import Any

from ..call.calling import Helpers
from ..compare.visible_cases import PublicExercise
from .misleading_patches import done_in_vain, locates_a_fault
from .patches.edit_sites import Edit
from .scratch_namespace import leaving_no_trace
from .search import RIVAL_MARGIN, Patch, Search, Variant, locations, start_search
from .source import Source

_WORK, _QUICK_WORK = 1_050_000, 80_000  # about a second, and a thirteenth of that
_SURE_SHARE = 0.8  # of the failing cases, on which a partial fix must put numbers right for its line to count
_MOST_PARTIAL_COST = 4.5  # a dearer edit that only helps is more likely a way round the fault


def find_suspects(
    exercise: PublicExercise,
    verdicts: list[str],
    quick: bool,
    namespace: dict[str, Any],
    helpers: Helpers | None = None,
    seconds: float | None = None,
) -> dict[str, Any]:
    """Search the function's code, and give the lines to point to as plain data, for `pointing.point_to_line`.

    `verdicts` says how the function did on each case: see `verdicts_of`. A `quick` search gives up early.
    """
    with leaving_no_trace():
        try:
            search = start_search(exercise, verdicts, namespace, helpers or {}, _QUICK_WORK if quick else _WORK)
            return _locate(search, quick) if search else {}
        except Exception:  # code too odd to search must still get the rest of its check
            return {}


def _locate(search: Search, quick: bool) -> dict[str, Any]:
    search.run()
    source = search.source
    if search.passing:
        found = _from_work_in_vain(search, source) or _from_patches(search.passing, source, quick)
    else:
        found = {} if quick else _from_partial_fixes(search, source)
    return found if found or quick else _from_what_is_left(search.original, source)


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


def _from_partial_fixes(search: Search, source: Source) -> dict[str, Any]:
    """With no passing patch, a line counts if an edit of it puts numbers right on nearly every case and spoils none."""
    partial_fixes, first = search.partial_fixes, search.original.results[search.original.lead]
    if first.error:  # whatever gets round the line that raises gains something
        partial_fixes = [fix for fix in partial_fixes if getattr(fix.edits[0].sites[0].node, "lineno", 0) == first.line]
    sure = [fix for fix in partial_fixes if fix.harmless and fix.sure_cases >= max(2, _SURE_SHARE * fix.tried)]
    sure = [fix for fix in sure if fix.edits[0].about != "place" and fix.edits[0].cost < _MOST_PARTIAL_COST]
    if not sure:
        return {}
    most = max(fix.share for fix in sure)
    found = _from_patches([Patch(sum(e.cost for e in g.edits), g.edits) for g in sure if g.share > most - 1e-9], source)
    return {**found, "claim": "some"} if found.get("claim") in ("all", "some") else {}


def _from_what_is_left(variant: Variant, source: Source) -> dict[str, Any]:
    """Failing those, a line that names what does not exist, changes an argument, or alone feeds what is wrong."""
    result = variant.results[variant.lead]
    if result.error in ("NameError", "AttributeError") and len(source.own) == 1:
        about, sites = "raised", [site for site in variant.sites if getattr(site.node, "lineno", 0) == result.line][:1]
        sites = sites if result.function == source.own[0].name and "NoneType" not in result.detail else []
    elif mutators := [site for site in variant.sites if site.path == site.seen.mutator]:
        about, sites = "changes", mutators
    else:
        about, sites = "part", variant.slices.only_wrong if variant.slices else []
    if len(sites) != 1:
        return {}
    edits = (Edit(0, about, (sites[0],), ()),)
    return _found("some", edits, locations(edits), source)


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
