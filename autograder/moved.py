"""Let programs go on importing a module by the name that an earlier release gave it."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# (the old package, the new one): its modules, with old=new where the name changed too
_MOVES = {
    ("", ".course"): "assignment installed kit student_version",
    ("", ".distribution"): "demo lab release study",
    ("", ".grading.reports"): "export",
    ("", ".adapters"): "gradescope",
    ("", ".commands"): "console",
    (".grading", ".checks.notebook"): "program",
    (".grading", ".grading.receiving"): "intake arrivals=resubmissions",
    (".grading", ".grading.running"): """job runner isolated=isolated_answers references setting=shared_inputs repair
        reading witness=second_opinion accompanying=attachments result workers""",
    (".grading", ".grading.marks"): """gradebook markbook=manual_marks records rubrics decisions=marker_decisions
        standing=student_totals rows=class_rows rules=class_settings lateness=late_penalty late_plugin""",
    (".grading", ".grading.reports"): """publish export pages prose=safe_markdown copying work=comparable_answers
        exchange""",
    (".grading", ".adapters"): "preprocessors=nbgrader_plugins gradescope",
    (".course", ".distribution"): "release kit_cell kit_opening study lab demo demo_answers updating",
    (".course", ".distribution.site"): "site=builder site_contents=contents site_progress=progress site_wheels=wheels",
    (".course.updating", ".course"): "shipped digests",
    (".course.updating", ".distribution.updating"): "available cells chapter course journal learner trial",
    (".lms", ".lms.systems"): "canvas moodle blackboard brightspace",
    (".lms", ".lms.submissions"): "archives attempts names=file_names nesting plain=plain_folders",
    (".lms", ".lms.sheets"): "tables workbooks=xlsx numbers times forms=grade_sheet",
    (".lms", ".lms.identity"): "people=person_names matching groups",
    (".lms", ".lms.rosters"): "roster late=late_policy",
    (".lms", ".lms.uploads"): "export=import_file feedback",
    (".checks", ".checks.call"): "calling in_browser",
    (".checks", ".checks.compare"): """assess expected results tables difference findings traces=fingerprints
        public=visible_cases""",
    (".checks", ".checks.show"): "report render picture",
    (".checks", ".checks.notebook"): "cells saved_copy",
    (".checks", ".checks"): "fresh_start=last_check",
    (".checks.explain", ".checks.explain"): """undoings=reversible_habits series=paired_outputs known=listed_mistakes
        number=cell_formula""",
    (".checks.lines", ".checks.lines"): """room=scratch_namespace doubts=misleading_patches probe=value_types
        progress=fitness suspects=fault_location flow=data_flow""",
    (".checks.lines", ".checks.lines.patches"): """edits=candidates sites=edit_sites calls indices operations statements
        steps terms""",
    (".marking", ".marking"): "desk=dispatch",
}
NEW_NAMES = {
    f"autograder{old}.{module.split('=')[0]}": f"autograder{new}.{module.split('=')[-1]}"
    for (old, new), modules in _MOVES.items()
    for module in modules.split()
}
_RENAMED_CLASSES = {
    "Desk": "MarkingDesk",
    "Register": "StudentRegister",
    "Rules": "ClassRules",
    "Setting": "GradingSetting",
    "Standing": "StudentStanding",
    "Terms": "LateTerms",
    "Work": "ComparableWork",
}
# Each of these chapters was one module, and is now a folder.
_CHAPTERS = (
    "01-markov-models 02-likelihood 03-decoding 04-state-estimation 05-supervised 06-tagging 07-em 08-arc-emission"
)
FORMER_CHAPTERS = {f"autograder.exercises.{name[3:].replace('-', '_')}": name for name in _CHAPTERS.split()}


class _Redirect(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in NEW_NAMES or name in FORMER_CHAPTERS else None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in NEW_NAMES:
            moved = sys.modules[module.__name__] = importlib.import_module(NEW_NAMES[module.__name__])
            vars(moved).update({old: vars(moved)[new] for old, new in _RENAMED_CLASSES.items() if new in vars(moved)})
        else:
            assignments = importlib.import_module("autograder.course.assignment")
            vars(module).update(assignments.Assignment.built_in(FORMER_CHAPTERS[module.__name__]).names())


def install() -> None:
    sys.meta_path.insert(0, _Redirect())  # or a moved package's modules would be loaded a second time
