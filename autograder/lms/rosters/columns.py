"""Account for every column of a roster, a table of groups or a table of extensions.

A reader takes the columns that it knows. Of the rest, one that says whether a row counts leaves the row out, or puts
it in doubt. What remains is named to the instructor.
"""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from autograder.lms.identity.person_names import GROUP_WORD
from autograder.lms.rosters.blanks import is_heading, is_nothing, is_total
from autograder.lms.sheets.tables import Table, cell, squash
from autograder.lms.submissions.file_names import CHAPTER_NAME
from autograder.wording import listing

YES, NO = {"yes", "y", "true", "x", "1", "ja", "oui", "si", "✓", "✔", "✅"}, {"no", "n", "false", "0", "nein", "non"}

LEFT = r"drop(ped)?|withdr[ae]wn?|withdrawal|(un|dis|de) ?(enrol+ed|registered)|inactive|suspended|deleted|abgemeldet"
_REFUSED = r"den(y|ied)|reject(ed)?|declined?|refused|revoked|cancel+ed|expired|void|superseded|abgelehnt"
_COUNTS = (
    r"enrol+ed|registered|active|current|available|approved?|granted|accepted|confirmed|agreed|ok|angemeldet|genehmigt"
)
_UNSETTLED = r"pending|wait ?list(ed)?|waiting|awaiting|partial(ly)?|partly|conditional(ly)?|if|unless"
_OUT = re.compile(rf"\b({LEFT}|{_REFUSED}|removed|disabled|(not|no longer) ({_COUNTS}))\b|^left\b")
_IN = re.compile(rf"\b({_COUNTS})\b|^(e|r|re|rw)$")
_STAFF = re.compile(
    r"\b((editing)?teacher|instructor|professor|lecturer|ta|gsi|assistant|tutor|mentor|supervisor|grader|marker|staff|"
    r"observer)(enrollment)?\b"
)
_STUDENT = re.compile(r"\b(student|learner)")
_STATUS_TITLE = re.compile(
    r"(.* )?(status( notes?| code| description)?|decision|approval|outcome|availability|enrol+ment( state)?)|"
    rf"(workflow )?state|(is |extension |request |currently )?({_COUNTS})( y n| yes no)?"
)
_LEAVING_TITLE = re.compile(rf"(is |has |date )?({LEFT}|{_REFUSED})( date| on| at| y n)?")
_ROLE_TITLE = re.compile(r"(.* )?(roles?|rolle)( name| \d)?|(user|enrol+ment) type")
_ASSIGNMENT_TITLE = re.compile(
    r"(.* )?(assignments?|homework|hw|assessment|coursework|chapter|notebook|problem set|pset|exercise|task)"
    r"( s| name| title| id| number| no)?|which (assignment|homework).*"
)
SET_TITLE = re.compile(rf"(({GROUP_WORD}) ?)?(set|category)( name| id)?|grouping ?(name)?")
_EVERY_ASSIGNMENT = re.compile(r"(all|any|every|each)( assignments?| homeworks?| chapters?)?")


@dataclass(frozen=True)
class Scope:
    """The assignment that a table is read for, and the course's assignments."""

    assignment: str = ""
    known: tuple[str, ...] = ()

    def is_named_in(self, text: str) -> bool:
        is_anothers = any(words(text) == words(name) for name in self.known if name != self.assignment)
        return _names(text, self.assignment) and not is_anothers

    def another_is_named_in(self, text: str) -> bool:
        is_known = any(_names(text, name) for name in self.known) or CHAPTER_NAME.fullmatch(text)
        return bool(is_known) and not self.is_named_in(text)


UNSCOPED = Scope()


@dataclass
class TableReading:
    """What has been made of a table so far. Rows and columns are given by index."""

    table: Table
    used: set[int] = field(default_factory=set)
    left_out: dict[int, str] = field(default_factory=dict)
    doubts: dict[int, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for index, row in enumerate(self.table.rows):
            if is_total(row) or is_heading(row):
                self.left_out[index] = repr(next(filter(None, map(str.strip, row)))[:40])

    def unused(self, title: re.Pattern[str] | None = None) -> list[int]:
        titles = enumerate(self.table.header)
        return [i for i, text in titles if i not in self.used and (not title or title.fullmatch(words(text)))]

    def cells(self, column: int) -> dict[int, str]:
        """A column's text in the rows that still count."""
        return {i: cell(row, column) for i, row in enumerate(self.table.rows) if i not in self.left_out}

    def quote(self, row: int, column: int) -> str:
        return f"{cell(self.table.rows[row], column)[:60]!r} under {self.title(column)}"

    def title(self, column: int) -> str:
        return self.table.header[column][:40] or f"column {column + 1}"

    def doubt(self, row: int, column: int, advice: str = "") -> None:
        self.doubts.setdefault(row, f"{self.place(row)} has {self.quote(row, column)}. {advice}".strip())

    def place(self, row: int) -> str:
        return f"{Path(self.table.name).name}, line {self.table.lines[row]},"

    def summary(self, found: str) -> str:
        """What was understood, and on a second line what was not used."""
        used = listing(map(self.title, sorted(self.used)), 8)
        first = [f"Read {Path(self.table.name).name}: {found}" + (f", from {used}." if used else "."), *self.remarks]
        second = [f"Columns not used: {listing(map(self.title, self.unused()), 12)}."] if self.unused() else []
        if reasons := Counter(self.left_out.values()):
            second.append(f"Rows left out: {listing(f'{count} with {why}' for why, count in reasons.most_common())}.")
        if lines := [str(self.table.lines[row]) for row in sorted(self.doubts.keys() - self.left_out.keys())]:
            second.append(f"In doubt, so for review where it matters: line{'s' * (len(lines) > 1)} {listing(lines)}.")
        return "\n  ".join(" ".join(line) for line in (first, second) if line)


def honour_statuses(reading: TableReading, are_requests: bool = False) -> None:
    """Leave out those who left, staff, and requests that were refused."""
    for column in reading.unused(_LEAVING_TITLE):
        reading.used.add(column)
        for row, text in reading.cells(column).items():
            if text.casefold() in YES or _OUT.search(words(text)) or re.search(r"\d[-/.]\w", text):  # a date
                reading.left_out[row] = reading.quote(row, column)
            elif not is_nothing(text) and text.casefold() not in NO:
                reading.doubt(row, column)
    statuses = [i for i in reading.unused() if i in reading.unused(_STATUS_TITLE) or _holds_statuses(reading, i)]
    for columns, judge in ((statuses, _status), (reading.unused(_ROLE_TITLE), _role)):
        for column in columns:
            cells = reading.cells(column)
            verdicts = {row: judge(text) for row, text in cells.items()}
            is_decision = are_requests and judge is _status and any(cells.values())
            if not is_decision and not _is_about_enrolment(reading.table.header[column], cells, verdicts):
                continue
            reading.used.add(column)
            is_a_tick_box = not YES.isdisjoint(text.casefold() for text in cells.values())
            says_who_counts = True in verdicts.values()  # beside "Dropped" alone, "Junior" is no cause for doubt
            for row, verdict in verdicts.items():
                is_telling = says_who_counts or re.search(rf"\b({_UNSETTLED}|{LEFT})\b", words(cells[row]))
                if verdict is False:
                    reading.left_out[row] = reading.quote(row, column)
                elif verdict is None and (is_decision or is_a_tick_box or (is_telling and not is_nothing(cells[row]))):
                    reading.doubt(row, column)


def doubt_remarks(reading: TableReading, are_requests: bool = False, scope: Scope = UNSCOPED) -> None:
    """A word such as "dropped" in a column that is not understood is for a person to judge."""
    telling = rf"{_REFUSED}|pending|withdrawn|only|not ({_COUNTS})" if are_requests else rf"{LEFT}|wait ?list(ed)?"
    for column in reading.unused():
        if re.search(r"\b(reason|why|feedback)\b", words(reading.table.header[column])):
            continue  # "my flight was cancelled"
        for row, text in reading.cells(column).items():
            if re.search(rf"\b({telling})\b", words(text)) or (text and scope.another_is_named_in(text)):
                reading.doubt(row, column)


def honour_assignments(reading: TableReading, scope: Scope) -> None:
    """Leave out the rows for other assignments. Their column is known by its title, or by what it holds."""
    for column in reading.unused() if scope.assignment else []:
        cells = reading.cells(column)
        texts = {text for text in cells.values() if not is_nothing(text)}
        is_titled = column in reading.unused(_ASSIGNMENT_TITLE)
        holds_names = not set(map(words, texts)).isdisjoint(map(words, (scope.assignment, *scope.known)))
        holds_names |= column in reading.unused(SET_TITLE) and any(map(scope.is_named_in, texts))
        if not texts or not (is_titled or holds_names):
            continue
        reading.used.add(column)
        has_ours = is_titled and any(map(scope.is_named_in, texts))
        verdicts = {text: _is_for(text, scope, has_ours) for text in set(cells.values())}
        for row, text in cells.items():
            if verdicts[text] is False:
                reading.left_out[row] = reading.quote(row, column)
            elif verdicts[text] is None:
                reading.doubt(row, column, f"If that means this assignment, write {scope.assignment}.")


def words(text: str) -> str:
    """In lower case, without accents, punctuation or leading zeros: "dueDate_HW02" is "due date hw 2"."""
    spaced = unicodedata.normalize("NFC", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    return " ".join(squash(word).lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", spaced))


def _status(text: str) -> bool | None:
    """Whether the row counts, or None if the text does not say."""
    said = words(text)
    if re.search(rf"\b({_UNSETTLED})\b", said) or text.endswith("?"):
        return None
    if out := _OUT.search(said):
        rest = said.replace(out[0], "")
        return None if _IN.search(rest) or re.search(r"\bnot\b", rest) else False
    if text.casefold() in YES | NO:
        return text.casefold() in YES
    return True if _IN.search(said) and not re.search(r"\bnot\b", said) else None


def _holds_statuses(reading: TableReading, column: int) -> bool:
    """Whatever its title: a column of "Enrolled" and "Dropped", or of answers to "Approved by the dean?"."""
    texts, title = set(reading.cells(column).values()) - {""}, words(reading.table.header[column])
    if re.search(r"\b(approv|grant|accept|enrol)", title) and {text.casefold() for text in texts} <= YES | NO:
        return bool(texts)
    said = (words(text) for text in texts)
    return bool(texts) and all(len(text) > 2 and (_IN.fullmatch(text) or _OUT.fullmatch(text)) for text in said)


def _role(text: str) -> bool | None:
    is_student, is_staff = (bool(pattern.search(words(text))) for pattern in (_STUDENT, _STAFF))
    return None if is_student == is_staff else is_student


def _is_about_enrolment(title: str, cells: dict[int, str], verdicts: dict[int, bool | None]) -> bool:
    """A "Status" may hold years of study, and a "No" under "Honors status" leaves nobody out."""
    is_plain = len(words(title).split()) == 1 or re.search(rf"enrol|regist|{_COUNTS}", words(title))
    said = (row for row, text in cells.items() if is_plain or text.casefold() not in YES | NO)
    return any(verdicts[row] is not None for row in said)


def _names(text: str, assignment: str) -> bool:
    """Whether the text holds the name. For 02-likelihood, "Likelihood" and "Chapter 2" do too."""
    said, name = f" {words(text)} ", words(assignment)
    if chapter := re.fullmatch(r"(\d+) (\D+)", name):
        has_title = f" {chapter[2]} " in said and _numbers(said) <= {chapter[1]}
        if has_title or said in (f" chapter {chapter[1]} ", f" ch {chapter[1]} "):
            return True
    return bool(name) and f" {name} " in said


def _is_for(text: str, scope: Scope, has_ours: bool) -> bool | None:
    """Whether a cell means this assignment. `has_ours` says that the column calls it by its name elsewhere."""
    said, name = words(text), words(scope.assignment)
    if re.search(r"\b(not|except|but)\b", said.replace(name, "")):
        return None
    if scope.is_named_in(text) or _EVERY_ASSIGNMENT.fullmatch(said) or text == "*":
        return True
    if is_nothing(text) or len(_numbers(said)) > 1:  # which may be a range
        return None
    if scope.another_is_named_in(text):
        return False
    is_sibling = re.sub(r"\d+", "0", said) == re.sub(r"\d+", "0", name)  # hw3, for hw2
    return False if is_sibling or (has_ours and _numbers(said) - _numbers(name)) else None


def _numbers(said: str) -> set[str]:
    return set(re.findall(r"\d+", said))
