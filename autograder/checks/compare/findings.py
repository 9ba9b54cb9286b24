"""What a check found, as plain data. Graded notebooks store it, so a new field needs a default."""

from __future__ import annotations

from dataclasses import dataclass, field

from .difference import Grid


@dataclass(frozen=True)
class KnownMistake:
    name: str
    message: str
    section: str
    shape_only: bool = False
    symptom: bool = False  # many faults give its output


@dataclass(repr=False)
class Findings:
    """In these texts, `backticks` mark code and *stars* mark stress."""

    title: str
    status: str  # "passed", "failed", "todo" or "info"
    paragraphs: list[str] = field(default_factory=list)
    summary: str = ""  # the diagnosis in a few words, for tables
    mistake: KnownMistake | None = None
    grid: Grid | None = None
    code: str = ""
    kinds: list[tuple[str, bool]] = field(default_factory=list)  # each kind of case, and whether it passes
    details: list[tuple[str, str]] = field(default_factory=list)  # folded away: (heading, preformatted text)
    footer: str = ""
    line: str = ""  # the text of the student's line that the diagnosis points to
    claim: str = ""  # what is known of the suspects
    suspects: list[dict[str, str]] = field(default_factory=list)  # the student's lines: "where", "text" and "advice"
    # The statement that made the first wrong value: a "lead" for it, "where", its "text", and the "values" there.
    watched: dict[str, str] = field(default_factory=dict)
