"""The pieces of HTML that the paper, the key, the banks and the practice page share."""

import functools
import html
import re
from collections.abc import Callable, Sequence
from string import ascii_uppercase

from autograder.exercises import Mistake
from autograder.exercises.quiz.problem import Grid
from autograder.exercises.quiz.terms import digits, written
from autograder.quiz.marks import Marked

_MARKUP = re.compile(r"`(?P<code>.+?)`|\*\*(?P<b>.+?)\*\*|(?<!\w)\*(?P<i>\w.*?)\*")
_SIDE_BY_SIDE = "display:flex;flex-wrap:wrap;align-items:flex-start"
_CELL = "border:1px solid #999;padding:4px 10px;text-align:center"
_INLINE_STYLES = {  # each takes the place of the class, which might mean something else to an LMS
    '<div class="tables"': _SIDE_BY_SIDE,
    '<div class="tables asked"': _SIDE_BY_SIDE,
    '<p class="single"': "width:100%",
    "<table": "border-collapse:collapse;margin:0 24px 12px 0",
    "<caption": "caption-side:top;color:inherit;font-size:1em;padding:2px",
    "<th": _CELL,
    "<td": _CELL,
}


@functools.lru_cache(maxsize=4096)
def text(words: str) -> str:
    """Braces are escaped too, since Moodle would take them for a blank."""
    escaped = html.escape(words, quote=False).replace("{", "&#123;").replace("\n", "<br>")
    escaped = re.sub(r"\bt = (?=\d)", "t\u00a0=\u00a0", escaped)
    return _MARKUP.sub(lambda found: f"<{found.lastgroup}>{found[found.lastindex or 0]}</{found.lastgroup}>", escaped)


def table(grid: Grid, cell: Callable[..., str]) -> str:
    if not grid.columns and not grid.rows:
        return f'<p class="single">{text(grid.caption)}: {cell(grid.cells.item())}</p>'
    head = "<td></td>" * bool(grid.rows) + "".join(f'<th scope="col">{text(name)}</th>' for name in grid.columns)
    names = [f'<th scope="row">{text(name)}</th>' for name in grid.rows] or [""]
    body = "".join(
        f"<tr>{name}{''.join(f'<td>{cell(entry)}</td>' for entry in row)}</tr>"
        for name, row in zip(names, grid.cells.reshape(len(names), -1).tolist())
    )
    return f"<table><caption>{text(grid.caption)}</caption>{f'<tr>{head}</tr>' * bool(grid.columns)}{body}</table>"


@functools.lru_cache(maxsize=4096)  # four files show it
def statement(marked: Marked) -> str:
    problem = marked.problem
    tables = "".join(table(grid, digits) for grid in problem.tables)
    return f'<p>{text(problem.story)}</p><div class="tables">{tables}</div><p>{text(problem.task)}</p>'


def blanks(marked: Marked, box: Callable[[int], str]) -> str:
    """What is asked, with `box` making the blank for each step."""
    return f'<div class="tables asked">{"".join(table(grid, box) for grid in marked.problem.asked.values())}</div>'


def working(marked: Marked, position: int) -> str:
    step, value = marked.steps[position], f"<b>{text(marked.shown(position))}</b>"
    if step.why:
        return f"{text(step.why)}. So: {value}"
    if not isinstance(step.formula, tuple):
        return value
    if step.formula[0] == "best":
        candidates = (f"{option} {written(f, marked.values)}" for option, f in zip(step.options, step.formula[1:]))
        return f"{text(' against '.join(candidates))}: {value}"
    return f"{written(step.formula, marked.values)} = {value}"


@functools.lru_cache(maxsize=4096)
def solution(marked: Marked) -> str:
    lines = (f"<li>{text(step.label)}: {working(marked, k)}</li>" for k, step in enumerate(marked.steps))
    return f"<ol>{''.join(lines)}</ol>"


def causes(mistakes: Sequence[Mistake]) -> str:
    return " Or: ".join(f"<b>{text(m.name[:1].upper() + m.name[1:])}.</b> {text(m.message)}" for m in mistakes)


def choice_tables(marked: Marked) -> list[tuple[Grid, list[int]]]:
    """What is asked as choices, with its steps."""
    asked = [(grid, grid.cells.ravel().tolist()) for grid in marked.problem.asked.values()]
    return [(grid, positions) for grid, positions in asked if marked.steps[positions[0]].options]


def chosen(marked: Marked, positions: Sequence[int], values: Sequence[float]) -> str:
    return text(", ".join(marked.shown(position, value) for position, value in zip(positions, values)))


def key(marked: Marked) -> str:
    """Each step with its points and known wrong values, whose causes are lettered below."""
    letters = {id(wrong.mistake): letter for wrong, letter in zip(marked.wrong, ascii_uppercase * 9)}

    def lettered(value: str, mistakes: Sequence[Mistake]) -> str:
        return f"<span>{value} <b>{'/'.join(letters[id(mistake)] for mistake in mistakes)}</b></span>"

    rows = []
    for k, step in enumerate(marked.steps):
        wrong = [lettered(digits(value), by) for value, by in marked.wrong_values[k]]
        tolerance = f" ±&nbsp;{digits(marked.tolerances[k])}" if marked.tolerances[k] else ""
        rows.append((text(step.label), working(marked, k) + tolerance, str(step.points), " ".join(wrong)))
    for grid, positions in choice_tables(marked):
        if known := marked.wrong_choices(positions):
            right = chosen(marked, positions, [marked.values[k] for k in positions])
            wrong = [lettered(chosen(marked, positions, values), by) for values, by in known.items()]
            rows.append((text(grid.caption), f"<b>{right}</b>", "", " ".join(wrong)))
    body = "".join("<tr><th>{}</th><td>{}</td><td>{}</td><td>{}</td></tr>".format(*row) for row in rows)
    legend = "".join(f"<li>{causes([wrong.mistake])}</li>" for wrong in marked.wrong)
    head = "<tr><th>step</th><th>working</th><th>points</th><th>known wrong values</th></tr>"
    return f'<table class="key">{head}{body}</table><ol type="A" class="causes">{legend}</ol>'


def styled(fragment: str) -> str:
    """For an LMS's page, which has none of our style sheet."""
    for opening, style in _INLINE_STYLES.items():
        fragment = fragment.replace(opening, f'{opening.split()[0]} style="{style}"')
    return fragment
