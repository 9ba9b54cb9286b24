"""Cells and rows that only fill a place: the ways of writing "nothing", headings and totals."""

import re

from autograder.lms.identity.person_names import GROUP_WORD
from autograder.lms.sheets.tables import clean, squash

_NOTHING = re.compile(
    r"na|nan|nat|null|nil|none|no|false|nothing|empty|blank|missing|unknown|undefined|pending|tb[acd]|x{2,}|nd|ka|"
    r"tobe(announced|confirmed|decided|determined|assigned)|not(applicable|available|set|given|yet|found)|"
    r"(un|not|notyet)(assigned|allocated|decided|grouped)(yet)?|none(yet|given|assigned)|"
    rf"(no|without|notin|notina)({GROUP_WORD}|partner|extension)(yet|assigned)?|"
    r"keine?(gruppe)?|aucune?|ningun[oa]|nenhuma?|nessun[oa]|geen|nvt|нет|无|無|なし"
)
SPREADSHEET_ERROR = re.compile(r"#(REF|VALUE|NAME|NUM|DIV/0)[!?]", re.I)
_ALSO_A_NAME = re.compile(r"[Nn](a|an|at|ull|il|o)|[Kk]a|nd|[Bb]lank|Geen|[A-Z][a-z]+,? [A-Z]\.?")
_TOTAL = re.compile(
    r"(grand |sub-?|class )?(totals?|count|average|gesamt|summe|anzahl)( (number )?(of )?(students|enrol+ed|\w+ment))?"
    r"( ?[:=(].*| \d.*)?|\d+ (students?|records?|rows?)\b.*|number of students\b.*|end of (report|list)|"
    r"(generated|printed|exported|downloaded)( on| by| at|:).*|page \d+( of \d+)?|points possible",
    re.I,
)
_HEADING = re.compile(r"(section|tutorial|lab) (\w|\w?\d+\w?)|.+:", re.I)


def is_nothing(text: str) -> bool:
    """Whether a cell is empty, or says so: N/A, none, -, ? and the like. An emoji can be a team's name."""
    has_only_punctuation = not re.sub(r"[\s!-/:-@\[-`{-~\u2010-\u2015\u2212…·•∅]", "", text)
    return has_only_punctuation or bool(_NOTHING.fullmatch(squash(text)) or SPREADSHEET_ERROR.fullmatch(text))


def is_nobody(text: str) -> bool:
    """The same for a name or a login. NA, NaN and NULL are a program's, while Na, Nan and Null are people."""
    return is_nothing(text) and not _ALSO_A_NAME.fullmatch(text)


def is_heading(row: list[str]) -> bool:
    """Whether a row only titles those below it."""
    texts = list(filter(None, map(clean, row)))
    return len(texts) == 1 and bool(_HEADING.fullmatch(texts[0]))


def is_total(row: list[str]) -> bool:
    """Whether a row sums up the table or closes it."""
    first, *rest = [text for text in map(clean, row) if not is_nobody(text)] or [""]
    has_only_figures = all(re.fullmatch(r"[\W\d]*(students|days|hours)?|=.*", text) for text in rest)
    return has_only_figures and bool(_TOTAL.fullmatch(first.strip("*_ ")))
