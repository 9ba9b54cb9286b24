"""What a check found, able to show itself in a notebook or a terminal."""

from __future__ import annotations

from ..compare.difference import Difference, Grid
from ..compare.findings import Findings, KnownMistake
from . import render

__all__ = ["Difference", "Grid", "KnownMistake", "Report"]


class Report(Findings):
    """The result of a check."""

    def _repr_html_(self) -> str:
        return render.as_html(self)

    def __repr__(self) -> str:
        return render.as_text(self)
