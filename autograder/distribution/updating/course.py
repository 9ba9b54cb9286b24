"""Update a course: decide which chapters to touch, and take each in turn."""

from collections.abc import Iterator, Sequence

from autograder.course.assignment import Assignment
from autograder.course.folder import Course
from autograder.course.shipped import CONFIG, Shipped, shipped_to
from autograder.distribution.updating.available import has_submissions, our_chapters, was_deleted
from autograder.distribution.updating.chapter import plan_chapter, plan_config
from autograder.distribution.updating.journal import Plan, carry_out, interrupted
from autograder.errors import WorkbookError


def update_course(course: Course, names: Sequence[str] = (), dry_run: bool = False) -> Iterator[Plan]:
    """Update the named chapters, or all that have no submissions. Yields what was done to each, once it is done."""
    chapters = {chapter.name: chapter for chapter in our_chapters()}
    for name in names:
        if name not in chapters:
            raise WorkbookError(f"The workbook has no chapter {name!r}. Its chapters are: {', '.join(chapters)}.")
    shipped, unfinished = shipped_to(course.root), {plan.name: plan for plan in interrupted(course.root)}

    def planned(name: str) -> Plan:
        try:
            if name == CONFIG:
                return plan_config(course, shipped[CONFIG])
            return _plan(course, chapters[name], shipped.get(name), asked=name in names or name in unfinished)
        except WorkbookError as error:
            return Plan(name, "left as it is", [str(error)], failed=True)

    for name in dict.fromkeys([*unfinished, CONFIG, *(names or chapters)]):
        plan = unfinished.get(name) or planned(name)
        while not dry_run and not carry_out(course.root, plan):
            plan = planned(name)
        if plan.summary:
            yield plan


def _plan(course: Course, ours: Assignment, base: Shipped | None, asked: bool) -> Plan:
    name, submitted = ours.name, has_submissions(course, ours.name)
    if was_deleted(course, name, base) and not asked:
        return Plan(name, "not in the course, since you deleted it. To have it back, ask for it by name")
    if submitted and not asked:
        if base and base.version == Shipped.of(ours).version:
            return Plan(name)
        return Plan(name, "has an update, but was left alone because it has submissions. To update it, ask by name")
    return plan_chapter(course, ours, base if base and base.cells else None, submitted)
