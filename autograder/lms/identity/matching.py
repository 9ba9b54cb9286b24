"""Find each student in a list, by the strongest evidence that points to exactly one row."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

from autograder.lms.identity.person_names import (
    known_names,
    looks_like_a_group,
    names_differ,
    same_given_name,
    same_name,
)
from autograder.lms.records import ListedStudent, Student
from autograder.lms.sheets.tables import squash


def match_students(students: Sequence[Student], listed: Sequence[Student]) -> dict[int, int]:
    """For each index of `students` that can be placed, its index in `listed`. No row is given out twice."""
    students, listed = _comparable(students, listed), _comparable(listed, students)
    matches: dict[int, int] = {}
    undecided = set(range(len(students)))
    for keys_of in _EVIDENCE:
        rows_by_key = defaultdict(set)
        for row, student in enumerate(listed):
            for key in keys_of(student):
                rows_by_key[key].add(row)

        claims = defaultdict(list)
        for index in sorted(undecided):
            student = students[index]
            rows = {
                row
                for key in keys_of(student)
                for row in rows_by_key[key]
                if not _known_to_differ(student, listed[row]) and _name_allows(key, student, listed[row], listed)
            }
            if rows:
                undecided.remove(index)  # weaker evidence must not settle what this leaves in doubt
            if len(rows) == 1:
                claims[rows.pop()].append(index)
        taken = set(matches.values())
        matches |= {found[0]: row for row, found in claims.items() if len(found) == 1 and row not in taken}
    return matches


def number_conflicts(students: Sequence[Student], listed: Sequence[Student]) -> dict[int, Student]:
    """For each index of `students` whose number the list gives to another name, that row."""
    by_number = {(row.lms, row.lms_id): row for row in listed if row.lms_id.isdigit()}
    rows = {index: by_number.get((student.lms, student.lms_id)) for index, student in enumerate(students)}
    return {index: row for index, row in rows.items() if row and names_differ(students[index], row)}


def evidence_rank(student: Student, other: Student) -> int | None:
    """How strongly the two agree, with 0 the strongest, or None if nothing connects them."""
    ours, theirs = _keys(student, student.other_names), _keys(other, other.other_names)
    return min(rank for rank, _ in shared) if (shared := ours & theirs) else None


@lru_cache(maxsize=2**14)
def _keys(student: Student, other_names: tuple[str, ...]) -> frozenset[tuple[int, str]]:
    """Each student is set against every extension. `other_names` is given because students compare without it."""
    return frozenset((rank, key) for rank, keys_of in enumerate(_EVIDENCE) for key in keys_of(student))


def _comparable(students: Sequence[Student], others: Sequence[Student]) -> list[Student]:
    """Without numbers that could agree by chance: Canvas's in another LMS, and Moodle's anywhere else."""
    systems = {other.lms for other in others}
    foreign = {"moodle", "canvas"} - systems if any(systems) else {"moodle"}
    return [replace(student, lms_id="") if student.lms in foreign else student for student in students]


def _name_allows(key: str, student: Student, row: Student, listed: Sequence[Student]) -> bool:
    """A number can be a group's, or another system's, so a match by number must agree with the name."""
    if not re.fullmatch(r"(\w+:)?\d+", key):
        return True
    if student.lms == "brightspace" and key == student.lms_id:  # its sheets do not have this number, but by chance
        return same_name(student, row)
    if student.lms == "moodle" and not known_names(row):  # under blind marking, only a group's folder has a name
        is_blind_too = not known_names(student) or squash(student.name) in map(squash, row.other_names)
        return is_blind_too or not (looks_like_a_group(student) or (isinstance(row, ListedStudent) and row.group))
    if student.lms == row.lms == "canvas" and looks_like_a_group(student):  # its file bears a member's number
        return True
    if not names_differ(student, row):
        return True
    is_renamed = bool(student.lms) and student.lms == row.lms and same_given_name(student, row)
    return is_renamed and not any(same_name(student, other) for other in listed)


def _known_to_differ(student: Student, other: Student) -> bool:
    comparable = student.lms == other.lms and student.lms_id and other.lms_id
    return bool(comparable) and _loose(student.lms_id) != _loose(other.lms_id)


def _lms_id(student: Student) -> set[str]:
    return {f"{student.lms}:{student.lms_id}"} if student.lms_id else set()


def _identifiers(student: Student) -> set[str]:
    # A file name that was not safe as an id lives on as the name.
    own = {student.lms_id} if student.lms else {student.name} if "~" in student.id else set()
    aliases = student.aliases if isinstance(student, ListedStudent) else ()
    if student.lms == "brightspace" and student.lms_id:  # some sites put the login or student number in the name
        own |= {word for word in student.name.split() if re.fullmatch(r"(?=.*\d)\S{5,}", word)}
    return {student.id, *own, *aliases} - {""}


def _loose_identifiers(student: Student) -> set[str]:
    return set(map(_loose, _identifiers(student)))


def _loose(identifier: str) -> str:
    """Spreadsheets turn 0042 into 42 or 42.0."""
    number = re.fullmatch(r"0*(\d+)(\.0+)?", identifier)
    return number[1] if number else identifier.casefold()


def _logins(student: Student) -> set[str]:
    """Identifiers without an email's domain."""
    return {identifier.partition("@")[0] for identifier in _loose_identifiers(student)} - {""}


def _name(student: Student) -> set[str]:
    family, _, given = student.name.casefold().partition(",")
    return {" ".join(f"{given} {family}".split())} - {""}


def _loose_names(student: Student) -> set[str]:
    """The name without accents or spaces, starting from each of its words: Canvas writes `sampleana`."""
    spellings = [student.name, *(student.other_names if student.lms != "moodle" else ())]
    if isinstance(student, ListedStudent) and student.lms == "brightspace" and known_names(student):
        given_first = next(iter(_name(student)))
        spellings += [f"{alias} {name}" for alias in student.aliases for name in (student.name, given_first)]
    split = [[squash(word) for word in re.split(r"[\s,._]+", name)] for name in spellings]
    return {"".join(words[start:] + words[:start]) for words in split for start in range(len(words))} - {""}


_EVIDENCE: tuple[Callable[[Student], set[str]], ...] = (
    _lms_id,
    _identifiers,
    _loose_identifiers,
    _logins,
    _name,
    _loose_names,
)
