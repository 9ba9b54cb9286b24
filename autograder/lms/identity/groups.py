"""Group work: one submission is graded and marked, and each member gets its grade."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from autograder.lms.identity.matching import match_students, number_conflicts
from autograder.lms.records import Grade, ListedStudent, Student
from autograder.lms.sheets.numbers import format_score
from autograder.lms.sheets.tables import squash

Members = dict[str, list[Student]]


@dataclass(frozen=True)
class Share:
    """Whose row a submission fills. `source` is its index."""

    student: Student
    source: int
    group: str = ""
    doubt: str = ""


def share_out(grades: Sequence[Grade], listed: Sequence[Student], groups: Sequence[Student] = ()) -> list[Share]:
    """A share for each member of a group that handed in, and for each other submitter.

    A group in `listed`, a roster or sheet, may be a tutorial's, so it counts only for a submission that bears its
    name. A group in `groups` also counts for what any member handed in.
    """
    groups = _as_listed(groups, listed)
    stated = _members(groups)
    members = _members(listed) | stated
    if not members:
        return [Share(grade.student, index) for index, grade in enumerate(grades)]
    people = list(dict.fromkeys(_without_group(student) for student in groups))
    submitters = {index: people[row] for index, row in match_students([g.student for g in grades], people).items()}
    own_groups = defaultdict(list)
    for group, team in stated.items():
        for member in team:
            own_groups[member].append(group)

    shares, handed_in = [], defaultdict(list)
    for index, grade in enumerate(grades):
        named = _named_groups(grade.student, stated if is_default_group(grade.student) else members)
        found = named or (own_groups[submitters[index]] if index in submitters else [])
        if named and (namesake := _namesake(grade.student, grades)):
            shares.append(
                Share(grade.student, index, doubt=f"{namesake} has the same group name, so no member has it.")
            )
        elif len(found) == 1:
            handed_in[found[0]].append(index)
        else:
            doubt = f"This fits several groups ({', '.join(found)}), so it went to none." if found else ""
            shares.append(Share(grade.student, index, doubt=doubt))

    known_as = {person: grades[index].student for index, person in submitters.items()}
    for group, indices in handed_in.items():
        source, doubt = _latest(grades, indices)
        for member in members[group]:
            student = known_as.get(member, member)
            shares.append(Share(member if _named_groups(student, members) else student, source, group, doubt))
    return _one_each(shares, grades)


def disputed_number(student: Student, listed: Sequence[Student]) -> Student | None:
    """Who has the student's number in the list, unless a group or a new family name explains it."""
    other = number_conflicts([student], listed).get(0)
    is_explained = other is None or _named_groups(student, _members(listed)) or match_students([student], listed)
    return None if is_explained else other


def is_default_group(student: Student) -> bool:
    """Moodle's is everyone who has no group, so its worksheet does not say whose work this is."""
    return student.lms == "moodle" and not student.lms_id


def has_groups(listed: Sequence[Student]) -> bool:
    return any(map(_group, listed))


def _as_listed(groups: Sequence[Student], listed: Sequence[Student]) -> list[Student]:
    """A table of groups may give only logins, and the roster says who they are."""
    people = list(dict.fromkeys(map(_without_group, groups)))
    known = {people[index]: listed[row] for index, row in match_students(people, listed).items()}
    full = [known.get(_without_group(student), student) for student in groups]
    return [replace(s, group=_group(old)) if isinstance(s, ListedStudent) else old for s, old in zip(full, groups)]


def _group(student: Student) -> str:
    return student.group if isinstance(student, ListedStudent) else ""


def _without_group(student: Student) -> Student:
    return replace(student, group="") if isinstance(student, ListedStudent) else student


def _members(students: Sequence[Student]) -> Members:
    members = defaultdict(list)
    for student in dict.fromkeys(students):
        if _group(student):
            members[_group(student)].append(_without_group(student))
    return dict(members)


def _named_groups(student: Student, members: Members) -> list[str]:
    names = {student.name, *student.other_names}
    if student.lms == "brightspace":  # where the group's name may be followed by the sender's
        names.add(student.name.rpartition(" - ")[0] or student.name)
    squashed = set(map(squash, names)) - {""}
    return (
        [group for group in members if group in names]
        or [group for group in members if squash(group) in squashed]
        or [group for group in members if squash(group.partition(" (")[0]) in squashed]  # Group 1 (Section A)
    )


def _namesake(student: Student, grades: Sequence[Grade]) -> str:
    """Another group of the same name. On Canvas the number is a member's, so there it is the same group."""
    others = (grade.student for grade in grades if grade.student != student and student.lms != "canvas")
    return next((other.id for other in others if (other.name, other.lms) == (student.name, student.lms)), "")


def _latest(grades: Sequence[Grade], indices: list[int]) -> tuple[int, str]:
    """Which of a group's submissions counts, and why a person should look."""
    indices = [index for index in indices if grades[index].score is not None] or indices
    source = max(indices, key=lambda index: (grades[index].order, grades[index].score or 0))
    chosen = grades[source]
    rivals = [
        f"{other.student.id} ({format_score(other.score or 0)})"
        for other in (grades[index] for index in indices)
        if (other.score or 0) > (chosen.score or 0) or (other.order == chosen.order and other.score != chosen.score)
    ]
    doubt = f"The group handed in more than once. That of {chosen.student.id} counts, not {', '.join(rivals)}."
    return source, doubt if rivals else ""


def _one_each(shares: list[Share], grades: Sequence[Grade]) -> list[Share]:
    """Somebody with two submissions keeps the one under their own name, or else the first, and is in doubt."""
    own = [share for share in shares if not share.group]
    members = list(dict.fromkeys(share.student for share in shares if share.group))
    same = {
        members[row]: own[index].student for index, row in match_students([s.student for s in own], members).items()
    }
    by_student = defaultdict(list)
    for share in shares:
        by_student[same.get(share.student, share.student)].append(share)
    kept = []
    for first, *others in by_student.values():
        also = ", ".join(grades[share.source].student.id for share in others)
        doubt = f"{grades[first.source].student.id} counts, but they also have a share in {also}."
        kept.append(replace(first, doubt=doubt) if others else first)
    return kept
