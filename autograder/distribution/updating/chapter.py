"""Plan the update of one chapter in a course: its notebook and its declarations, together or not at all."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from autograder.course.assignment import Assignment, Notebook, grade_id, is_answer, points
from autograder.course.digests import cell_digest, text_digest
from autograder.course.folder import Course
from autograder.course.shipped import CONFIG, Shipped, file_digests, first_release, our_config
from autograder.distribution.updating.cells import merge_cells, notebook_text, read_cells
from autograder.distribution.updating.journal import Plan, Write, as_found, contents
from autograder.distribution.updating.trial import new_faults
from autograder.exercises.loading import (
    SINGLE_FILE,
    declaration_files,
    files_in,
    joined,
    read_declarations,
    read_source,
)
from autograder.wording import counted


@dataclass
class _Files:
    """A merge of the files in one folder. `texts` is what they will all hold."""

    texts: dict[str, str]
    writes: list[Write] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    summary: str = ""


def plan_config(course: Course, base: Shipped) -> Plan:
    files = _merge_files(course, course.root, [course.root / CONFIG], base.files, our_config())
    summary = "updated" if files.summary else "yours was kept" if files.notes else ""
    return Plan(CONFIG, summary, files.notes, files.writes, Shipped(files=file_digests(our_config())))


def plan_chapter(course: Course, ours: Assignment, base: Shipped | None, has_submissions: bool) -> Plan:
    """`base` is None for a chapter that this course was never given."""
    name, path, new = ours.name, course.source_notebook(ours.name), Shipped.of(ours)
    found, relative = contents(path), path.relative_to(course.root).as_posix()
    files = _merge_declarations(course, ours, base or Shipped())
    plan = Plan(name, "added", files.notes, files.writes, new)
    theirs = merged = ours.notebook()
    if found is None:
        plan.writes.append(Write(relative, ours.notebook_json, as_found(None)))
    else:
        theirs = read_cells(found, path)
        merge = merge_cells(base.cells if base else [], theirs, ours.notebook(), keep_graded=has_submissions)
        if base is None and merge.summary:
            return _held(ours, None, ["the course has an assignment of this name already"])
        merged, changes = merge.notebook, ", ".join(filter(None, [merge.summary, files.summary]))
        if merge.summary:
            text = ours.notebook_json if merged == ours.notebook() else notebook_text(merged)
            plan.writes.append(Write(relative, text, as_found(found)))
        if merge.conflicts:
            plan.writes.append(Write(_notebook_beside(name), ours.notebook_json))
            plan.notes += [f"Kept yours: {conflict}." for conflict in merge.conflicts]
            plan.notes.append(f"The workbook's own notebook is {_notebook_beside(name)}.")
        plan.summary = f"updated: {changes}" if changes else "yours was kept" if plan.notes else ""
        if not changes:
            return plan

    if _code(merged) != _code(ours.notebook()) or file_digests(files.texts) != new.files:
        after = replace(ours, notebook_json=notebook_text(merged), declarations=joined(files.texts))
        before = replace(ours, notebook_json=notebook_text(theirs), declarations=joined(_declared(course, name)))
        if faults := new_faults(before if found else ours, after, course.supporting_files(name)):
            return _held(ours, base, faults)
    if found is not None:
        plan.notes += _what_next(course, name, theirs, merged, has_submissions)
    return plan


def _held(ours: Assignment, base: Shipped | None, reasons: list[str]) -> Plan:
    notebook, folder = _notebook_beside(ours.name), f"exercises/{ours.name}.new"
    notes = [f"Why: {reason}." for reason in reasons]
    notes.append(f"The workbook's version is in {notebook} and {folder}/.")
    notes.append("To take it, make your edits there too, and put those two in place of yours.")
    offered = replace(base or Shipped(), offered=Shipped.of(ours).version)
    writes = [Write(notebook, ours.notebook_json), *_folder_beside(ours)]
    return Plan(ours.name, "left as it is, because the update does not fit your edits", notes, writes, offered)


def _what_next(course: Course, name: str, theirs: Notebook, merged: Notebook, has_submissions: bool) -> list[str]:
    was, now = (sum(map(points, notebook["cells"])) for notebook in (theirs, merged))
    notes = [f"It is now out of {now:g} points, and was out of {was:g}."] if was != now else []
    answers = {cell_digest(cell).grade_id for cell in theirs["cells"]}
    unseen = [new.grade_id for new in map(cell_digest, merged["cells"]) if new.points and new.grade_id not in answers]
    if course.release_folder(name).exists():
        notes.append("Its release is of the old version: run `hmm-workbook release` again.")
    if (course.root / "gradescope" / f"{name}.zip").exists():
        notes.append("So is its Gradescope autograder: run `hmm-workbook gradescope` again.")
    if unseen and (has_submissions or course.release_folder(name).exists()):
        notes.append(f"Students with the old notebook cannot earn {', '.join(unseen)}. Give those 0 points if need be.")
    before, after = ({grade_id(c): c["source"].split() for c in n["cells"] if is_answer(c)} for n in (theirs, merged))
    changed = [key for key in after if before.get(key, after[key]) != after[key]]
    if changed and (has_submissions or course.release_folder(name).exists()):
        notes.append(f"Reworded or changed: {', '.join(changed)}. An answer to the old notebook may lose points there.")
    if has_submissions:
        notes.append("Marks are kept. The next `hmm-workbook grade` lists the scores that change.")
    return notes


def _merge_declarations(course: Course, ours: Assignment, base: Shipped) -> _Files:
    name, our_files = ours.name, files_in(ours.declarations)
    single, folder = course.declarations(name), course.exercise_folder(name)
    found, theirs = contents(single), _declared(course, name)
    released = first_release("course").get(name, Shipped()).files.get(SINGLE_FILE)
    unedited = SINGLE_FILE in theirs and text_digest(theirs[SINGLE_FILE]) == released
    if SINGLE_FILE in theirs and not unedited and "__init__.py" not in theirs:
        if base.files == file_digests(our_files):
            return _Files(theirs)
        notes = [
            f"Kept yours: you changed exercises/{name}.py, which the workbook has since made into a folder.",
            f"The folder is exercises/{name}.new/. To take it, make your edits there too, drop the .new from its name, "
            "and move your file elsewhere.",
        ]
        return _Files(theirs, _folder_beside(ours), notes)
    in_folder = not unedited and theirs.keys() & base.files.keys() - {SINGLE_FILE}
    files = _merge_files(course, folder, declaration_files(folder), base.files if in_folder else {}, our_files)
    if unedited:
        files.writes.append(Write(f"exercises/{name}.py", None, as_found(found)))
        files.summary = f"exercises/{name}.py became the folder exercises/{name}/"
    elif SINGLE_FILE in theirs:
        files.texts[SINGLE_FILE] = theirs[SINGLE_FILE]
    return files


def _merge_files(
    course: Course, folder: Path, paths: list[Path], base: Mapping[str, str], ours: Mapping[str, str]
) -> _Files:
    found = {path.name: path.read_bytes() for path in paths if path.is_file()}
    files, taken = _Files({name: read_source(folder / name) for name in found}), 0
    has, new = file_digests(files.texts), file_digests(ours)
    for name in sorted(ours.keys() | base.keys() - {SINGLE_FILE}):
        path = (folder / name).relative_to(course.root).as_posix()
        if new.get(name) in (has.get(name), base.get(name)):
            continue
        if has.get(name) == base.get(name):
            files.writes.append(Write(path, ours.get(name), as_found(found.get(name))))
            files.texts.pop(name, None)
            files.texts |= {name: ours[name]} if name in ours else {}
            taken += 1
        elif name in ours:
            files.writes.append(Write(f"{path}.new", ours[name]))
            yours = "changed" if name in has else "deleted"
            files.notes.append(f"Kept yours: you {yours} {path}. The workbook's new version is {path}.new.")
        else:
            files.notes.append(f"Kept yours: you changed {path}, and the workbook has dropped it.")
    files.summary = f"{counted(taken, 'file')} of exercises changed" if taken else ""
    return files


def _declared(course: Course, name: str) -> dict[str, str]:
    return files_in(read_declarations(course.declarations(name)))


def _code(notebook: Notebook) -> list[tuple[str, ...]]:
    return [cell_digest(cell)[1:4] for cell in notebook["cells"] if cell["cell_type"] == "code"]


def _notebook_beside(name: str) -> str:
    """Not in the assignment's own folder, all of which nbgrader gives to students."""
    return f"source/{name}.new.ipynb"


def _folder_beside(ours: Assignment) -> list[Write]:
    return [Write(f"exercises/{ours.name}.new/{file}", text) for file, text in files_in(ours.declarations).items()]
