"""Draw a Grid as SVG and as text. Every mark has a shape or a sign, so nothing depends on colour."""

from __future__ import annotations

from html import escape

from ..compare.difference import Grid

# Both colours keep a contrast of 3:1 on white and on JupyterLab's dark background.
WRONG, RIGHT = "#d55e00", "#2b8cbe"
_HEIGHT, _ROW_STEP, _TOP, _CHARACTER = 28, 50, 44, 7.8


def legend(grid: Grid, feeder: str) -> str:
    if grid.paths:
        return f"{grid.caption}:  ◇ yours,  ● expected,  ✗ first wrong step"
    marks = ["✗ first wrong cell"]
    if grid.feeders:
        marks.append(f"{feeder} the cells it is computed from")
    if grid.also_wrong:
        marks.append("≠ also wrong")
    return f"{grid.caption}:  " + ",  ".join(marks)


def as_text(grid: Grid) -> str:
    lines = [["", *(heading[line] for heading in grid.columns)] for line in (0, 1)]
    lines += [
        [label, *(_marked(grid, row, column, "* ") for column in range(len(grid.columns)))]
        for row, label in enumerate(grid.rows)
    ]
    widths = [max(map(len, column)) for column in zip(*lines)]
    table = ["  ".join(text.rjust(width) for text, width in zip(line, widths)) for line in lines if any(line)]
    return "\n".join([legend(grid, "*"), *table])


def as_svg(grid: Grid) -> str:
    if grid.paths:
        return _paths_svg(grid)
    texts = [text for line in (*grid.cells, *grid.columns) for text in line]
    width = max(70, round(_CHARACTER * (max(map(len, texts)) + 2)) + 18)
    step = width + (46 if grid.feeders else 22)
    left = round(_CHARACTER * max(map(len, grid.rows))) + 30

    def corner(row: int, column: int) -> tuple[int, int]:
        return left + column * step, _TOP + row * _ROW_STEP

    shapes = []
    for column, heading in enumerate(grid.columns):
        x = corner(0, column)[0] + width / 2
        shapes += [
            _text(x, 14 if heading[1] else 32, heading[0]),
            _text(x, 32, heading[1], 'font-style="italic"'),
        ]
    wrong_x, wrong_y = corner(*grid.first_wrong)
    for cell in grid.feeders:
        x, y = corner(*cell)
        ends = (x + width, wrong_x - 2, -9) if x < wrong_x else (x, wrong_x + width + 2, 9)
        shapes.append(_arrow(ends[0], y + _HEIGHT / 2, ends[1], wrong_y + _HEIGHT / 2, ends[2]))
    for row, label in enumerate(grid.rows):
        shapes.append(_text(left - 14, corner(row, 0)[1] + 19, label, anchor="end"))
        for column in range(len(grid.columns)):
            x, y = corner(row, column)
            if not grid.cells[row][column]:
                continue
            shapes.append(
                f'<rect x="{x}" y="{y}" width="{width}" height="{_HEIGHT}" rx="14" {_style(grid, row, column)}/>'
            )
            weight = 'font-weight="bold"' if (row, column) == grid.first_wrong else ""
            shapes.append(_text(x + width / 2, y + 19, _marked(grid, row, column, ""), weight))
    if grid.expected:
        note = f"expected {grid.expected}"
        shapes.append(_text(wrong_x + width / 2, wrong_y + _HEIGHT + 15, note, 'font-size="11" font-weight="bold"'))
    right, bottom = corner(len(grid.rows), len(grid.columns))
    return _svg(grid, right + 20, bottom, shapes)


def _paths_svg(grid: Grid) -> str:
    """The student's path is dashed, with diamonds and its scores above; the right one is solid, with its own below."""
    left, step, row_step = round(_CHARACTER * max(map(len, grid.rows))) + 66, 104, 62

    def centre(row: int, column: int) -> tuple[int, int]:
        return left + column * step, _TOP + 30 + row * row_step

    shapes = [_text(left - 52, centre(row, 0)[1] + 4, label, anchor="end") for row, label in enumerate(grid.rows)]
    for column, heading in enumerate(grid.columns):
        x = centre(0, column)[0]
        shapes += [_text(x, 14 if heading[1] else 32, heading[0]), _text(x, 32, heading[1][:12], 'font-style="italic"')]
        for row in range(len(grid.rows)):
            shapes.append(f'<circle cx="{x}" cy="{centre(row, column)[1]}" r="3" fill="currentColor" opacity="0.35"/>')
    ours, right = ([centre(row, column) for column, row in enumerate(path)] for path in grid.paths)
    for points, style in ((right, f'stroke="{RIGHT}"'), (ours, f'stroke="{WRONG}" stroke-dasharray="6 5"')):
        # Each line is level at its ends, which keeps it clear of the scores above and below.
        curves = [f"C{x1 + 70} {y1} {x2 - 70} {y2} {x2} {y2}" for (x1, y1), (x2, y2) in zip(points, points[1:])]
        start = f"M{points[0][0]} {points[0][1]}"
        shapes.append(f'<path d="{start} {" ".join(curves)}" fill="none" stroke-width="2.5" {style}/>')
    for column, ((x, y), (_, right_y), score, right_score) in enumerate(zip(ours, right, *grid.scores)):
        first = column == grid.first_wrong[1]
        shapes.append(f'<circle cx="{x}" cy="{right_y}" r="6" fill="{RIGHT}"/>')
        shapes.append(
            f'<path d="M{x} {y - 11} l11 11 l-11 11 l-11 -11 z" fill="{WRONG}" fill-opacity="{0.5 if first else 0}" '
            f'stroke="{WRONG}" stroke-width="2.5"/>'
        )
        weight = 'font-weight="bold"' if first else ""
        shapes.append(_text(x, y - 16, f"{'✗ ' * first}{score}".strip(), f'font-size="12" {weight}'))
        if (y, score) != (right_y, right_score):
            shapes.append(_text(x, right_y + 24, right_score, 'font-size="12"'))
    width, bottom = centre(len(grid.rows) - 1, len(grid.columns) - 1)
    return _svg(grid, width + 56, bottom + 34, shapes)


def _svg(grid: Grid, right: int, bottom: int, shapes: list[str]) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{escape(as_text(grid))}" '
        f'viewBox="0 0 {right} {bottom}" width="{right}" style="max-width:100%;height:auto" '
        f'font-family="monospace" font-size="13">{"".join(shapes)}</svg>'
    )


def _marked(grid: Grid, row: int, column: int, feeder: str) -> str:
    cell = (row, column)
    if grid.paths:
        signs = ("✗ ◇" if cell == grid.first_wrong else "◇", "●")
        here = [
            (sign, scores[column]) for sign, path, scores in zip(signs, grid.paths, grid.scores) if path[column] == row
        ]
        if len(here) == 2 and here[0][1] == here[1][1]:
            here = [("◇●", here[0][1])]
        return " ".join(f"{sign} {score}".strip() for sign, score in here) or "·"
    mark = "✗ " if cell == grid.first_wrong else "≠ " if cell in grid.also_wrong else ""
    return (feeder if cell in grid.feeders else mark) + grid.cells[row][column]


def _style(grid: Grid, row: int, column: int) -> str:
    if (row, column) == grid.first_wrong:
        return f'fill="{WRONG}" fill-opacity="0.18" stroke="{WRONG}" stroke-width="3"'
    if (row, column) in grid.feeders:
        return f'fill="{RIGHT}" fill-opacity="0.15" stroke="{RIGHT}" stroke-width="2"'
    dashes = ' stroke-dasharray="4 3"' if (row, column) in grid.also_wrong else ""
    return f'fill="none" stroke="currentColor" stroke-opacity="0.5"{dashes}'


def _text(x: float, y: float, text: str, extra: str = "", anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="currentColor" {extra}>{escape(text)}</text>'


def _arrow(x1: float, y1: float, x2: float, y2: float, head: float) -> str:
    return (
        f'<path d="M{x1} {y1} L{x2 + head} {y2}" stroke="{RIGHT}" stroke-width="1.5" fill="none"/>'
        f'<path d="M{x2} {y2} l{head} -5 v10 z" fill="{RIGHT}"/>'
    )
