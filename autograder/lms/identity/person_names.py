"""What a name says: whether two spellings are one person's, and whether it is a person's at all."""

import re

from autograder.lms.records import ListedStudent, Student
from autograder.lms.sheets.tables import squash

GROUP_WORD = r"team|gr(?:o?u|oe)p\w{0,3}|[eé]quip[eo]|ryhmä|skupina|csoport|групп[аы]|група|小组|小組|グループ|그룹"
_WITHHELD = {"", "anon", "participant", "anonymoususer"}
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe", "æ": "ae"})
_BARRED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "ð": "d", "æ": "ae", "œ": "oe", "þ": "th"})


def known_names(student: Student) -> list[str]:
    """Without what only stands in for a name: an id, a login, or the word of anonymous marking."""
    stand_ins = {student.lms_id, *(student.aliases if isinstance(student, ListedStudent) else [student.id])}
    if student.name in stand_ins or squash(student.name).rstrip("0123456789") in _WITHHELD:
        return []
    return [student.name, *student.other_names]


def same_name(one: Student, other: Student) -> bool:
    """Whether they agree, apart from order, accents and middle names."""
    return any(_spells(a, b) or _spells(b, a) for a in known_names(one) for b in known_names(other))


def names_differ(one: Student, other: Student) -> bool:
    return bool(known_names(one) and known_names(other)) and not same_name(one, other)


def same_given_name(one: Student, other: Student) -> bool:
    """As after a change of family name."""
    given = [_given_name(student.name) for student in (one, other)]
    if all(given):
        return given[0] == given[1]
    # Canvas runs the family name and the given name together.
    ending = max(given) or squash(one.name)[-3:]
    return all(word or squash(student.name).endswith(ending) for word, student in zip(given, (one, other)))


def looks_like_a_group(student: Student) -> bool:
    pattern = rf"^({GROUP_WORD})|(team|group)\d*$" if student.lms == "canvas" else rf"\b({GROUP_WORD})(\b|\d)"
    return bool(student.lms and re.search(pattern, student.name, re.I))


def is_test_student(student: Student) -> bool:
    """The account that an LMS makes for an instructor's preview."""
    aliases = student.aliases if isinstance(student, ListedStudent) else ()
    has_canvas_test_login = student.lms == "canvas" and any(re.fullmatch("[0-9a-f]{40}", alias) for alias in aliases)
    is_named_so = re.fullmatch("studenttest|teststudent|zzstudentzzdemo|zzdemozzstudent", squash(student.name))
    return has_canvas_test_login or bool(is_named_so) or student.id.casefold().endswith("_previewuser")


def _given_name(name: str) -> str:
    words = name.rpartition(",")[2].split()
    return squash(words[0]) if words and (len(words) > 1 or "," in name) else ""


def _spells(name: str, other: str) -> bool:
    """Whether `name` holds every word of `other`, or is made of two or more of them."""
    for text, parts in zip(_spellings(name), _spellings(other)):
        rest, words = squash(text), [word for part in re.split(r"[\s,._-]+", parts) if (word := squash(part))]
        found = 0
        for word in sorted(words, key=len, reverse=True):
            found += word in rest
            rest = rest.replace(word, " ", 1)
        has_all, has_no_more = found == len(words), not rest.strip()
        if (found >= 2 and (has_all or has_no_more)) or (found and has_all and has_no_more):
            return True
    return False


def _spellings(name: str) -> list[str]:
    """Systems strip accents, spell them out, or drop the whole letter."""
    name = name.casefold()
    return [name.translate(_BARRED), name.translate(_UMLAUTS), name.encode("ascii", "ignore").decode()]
