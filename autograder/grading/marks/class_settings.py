"""An assignment's roster, groups and late policy. They are kept in the course, so each is given only once."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from autograder.course.folder import Course
from autograder.lms import LatePolicy, Student
from autograder.lms.records import ListedStudent
from autograder.lms.rosters.columns import Scope
from autograder.lms.rosters.late_policy import extension_list
from autograder.lms.rosters.roster import Doubt, group_list, roster_list

_LISTS = ("roster", "groups", "sheet")


@dataclass
class ClassRules:
    late: LatePolicy | None = None  # None leaves penalties to nbgrader's own plug-in
    roster: list[Student] = field(default_factory=list)
    groups: list[Student] = field(default_factory=list)
    sheet: list[Student] = field(default_factory=list)  # from the last export, if it gave groups or times
    doubts: dict[str, list[Doubt]] = field(default_factory=dict)  # that the "roster" and the "groups" raise

    @property
    def class_list(self) -> list[Student]:
        return self.sheet or self.roster

    @classmethod
    def load(cls, course: Course, name: str) -> "ClassRules":
        stored = course.settings()["assignments"].get(name, {})
        late = LatePolicy.from_dict(stored["late"]) if stored.get("late") else None
        roster, groups, sheet = ([_listed(row) for row in stored.get(key, [])] for key in _LISTS)
        doubts = {
            table: [Doubt(**row | {"student": _listed(row["student"])}) for row in rows]
            for table, rows in stored.get("doubts", {}).items()
        }
        return cls(late, roster, groups, sheet, doubts)

    def read_tables(
        self, roster: Path | None, groups: Path | None, extensions: Path | None, encoding: str | None, scope: Scope
    ) -> list[str]:
        """Take in those of the tables that are given, and return what was understood of each."""
        summaries = []
        if roster:
            found = roster_list(roster, encoding, scope)
            self.roster, self.sheet, self.doubts["roster"] = found.students, [], found.doubts
            summaries.append(found.summary)
        if groups:
            found = group_list(groups, encoding, scope)
            self.groups, self.doubts["groups"] = found.students, found.doubts
            summaries.append(found.summary)
        if extensions:
            granted, summary = extension_list(extensions, encoding, scope)
            self.change_late_policy(extensions=granted)
            summaries.append(summary)
        return summaries

    def change_late_policy(self, **changes: Any) -> None:
        """Set those of the policy's fields that are given and are not None."""
        if given := {name: value for name, value in changes.items() if value is not None}:
            self.late = replace(self.late or LatePolicy(), **given)

    def save(self, course: Course, name: str) -> None:
        settings = course.settings()
        settings["assignments"][name] = {
            "late": self.late and self.late.to_dict(),
            **{key: list(map(asdict, getattr(self, key))) for key in _LISTS},
            "doubts": {table: list(map(asdict, rows)) for table, rows in self.doubts.items()},
        }
        course.save_settings(settings)


def _listed(row: dict[str, Any]) -> Student:
    tuples: dict[str, Any] = {key: tuple(row.get(key, ())) for key in ("aliases", "other_names")}
    return ListedStudent(**row | tuples)
