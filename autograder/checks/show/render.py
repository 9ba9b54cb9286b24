"""Show a Report as text and as HTML. The HTML takes its colours from the page, so it suits any theme."""

from __future__ import annotations

import re
import textwrap
from html import escape

from ..compare.findings import Findings, KnownMistake
from . import picture

_SIGNS = {"passed": "✓", "failed": "✗", "todo": "○", "info": "›"}
_COLOURS = {"passed": "#009e73", "failed": picture.WRONG, "todo": "#888", "info": picture.RIGHT}
_PRE = '<pre style="margin:.4em 0;padding:.5em;overflow-x:auto;background:rgba(128,128,128,.12)">{}</pre>'
# Code, or stress. A star beside a space or inside a word is a product, as in 0 * inf and a*b*c.
_MARKUP = re.compile(r"`([^`]+)`|(?<![\w*)\]])\*([^\W\d_](?:[^*`\n]*[^\s*`])?)\*(?![\w*(])")
_KIND = '<span style="display:inline-block;width:22em;vertical-align:top">{}</span>'  # in columns, where there is room
_PARAGRAPH = '<div style="margin:.4em 0">{}</div>'


def as_text(report: Findings) -> str:
    blocks = [f"{_SIGNS[report.status]} {report.title}", *map(_plain, report.paragraphs), report.code]
    if report.grid:
        blocks.append(picture.as_text(report.grid))
    if report.mistake:
        blocks.append(f"Likely cause: {_plain(_cause(report.mistake))}")
    if report.suspects:
        blocks.append(f"Where to look: {report.claim}")
        blocks += [f"  {line['where']}:  {line['text']}\n    {line['advice']}" for line in report.suspects]
    if seen := report.watched:
        blocks += [seen["lead"], f"  {seen['where']}:  {seen['text']}", textwrap.indent(seen["values"], "      ")]
    blocks += [_kind(*kind) for kind in report.kinds]
    blocks += [f"{heading}:\n{text}" for heading, text in report.details]
    return "\n".join(block for block in [*blocks, report.footer] if block)


def as_html(report: Findings) -> str:
    blocks = [f"<div><strong>{_SIGNS[report.status]} {_prose(report.title)}</strong></div>"]
    blocks += [_PARAGRAPH.format(_prose(paragraph)) for paragraph in report.paragraphs]
    if report.code:
        blocks.append(_PRE.format(escape(report.code)))
    if report.grid:
        blocks.append(_PARAGRAPH.format(picture.as_svg(report.grid)))
        blocks.append(_PARAGRAPH.format(f"<small>{escape(picture.legend(report.grid, '→'))}</small>"))
    if report.mistake:
        blocks.append(_PARAGRAPH.format(f"<strong>Likely cause:</strong> {_prose(_cause(report.mistake))}"))
    if report.suspects:
        blocks.append(_PARAGRAPH.format(f"<strong>Where to look:</strong> {_prose(report.claim)}"))
        blocks += map(_suspect, report.suspects)
    if seen := report.watched:
        values = f'\n<span style="opacity:.8">{escape(textwrap.indent(seen["values"], "    "))}</span>'
        blocks += [_PARAGRAPH.format(_prose(seen["lead"])), _PRE.format(_code(seen) + values * bool(seen["values"]))]
    if report.kinds:
        blocks.append(_PARAGRAPH.format(" ".join(_KIND.format(_prose(_kind(*kind))) for kind in report.kinds)))
    for heading, text in report.details:
        blocks.append(f"<details><summary>{escape(heading)}</summary>{_PRE.format(escape(text))}</details>")
    if report.footer:
        blocks.append(_PARAGRAPH.format(f"<small>{_prose(report.footer)}</small>"))
    style = f"border-left:4px solid {_COLOURS[report.status]};padding:.2em .9em;margin:.3em 0;line-height:1.45"
    # The classes stop MathJax from typesetting a student's dollar signs.
    return f'<div class="hmm-report tex2jax_ignore mathjax_ignore" style="{style}">{"".join(blocks)}</div>'


def _prose(text: str) -> str:
    return _MARKUP.sub(lambda mark: f"<code>{mark[1]}</code>" if mark[1] else f"<em>{mark[2]}</em>", escape(text))


def _plain(text: str) -> str:
    return _MARKUP.sub(lambda mark: mark[2] or mark[0], text)


def _cause(mistake: KnownMistake) -> str:
    return f"{mistake.message} See the section “{mistake.section}”." if mistake.section else mistake.message


def _code(line: dict[str, str]) -> str:
    return f'<span style="opacity:.7">{escape(line["where"])}:</span>  <strong>{escape(line["text"])}</strong>'


def _suspect(line: dict[str, str]) -> str:
    return _PRE.format(_code(line)) + _PARAGRAPH.format(_prose(line["advice"]))


def _kind(name: str, passed: bool) -> str:
    return f"✓ passes: {name}" if passed else f"✗ fails: {name}"
