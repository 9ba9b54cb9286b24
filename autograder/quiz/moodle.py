"""A Moodle XML bank: a category for each problem of the quiz, holding its versions as Cloze questions."""

from collections.abc import Sequence
from functools import partial
from xml.sax.saxutils import escape

from autograder.exercises.quiz.terms import digits
from autograder.quiz import fragments
from autograder.quiz.drawing import Drawn
from autograder.quiz.marks import PRECISION, Marked


def bank(name: str, versions: Sequence[Sequence[Drawn]], stamp: str) -> str:
    """`stamp` keeps two different quizzes of one name in different categories."""
    questions = []
    for number, drawn in enumerate(zip(*versions), 1):
        title = f"{number} {drawn[0].source.name}"
        category = escape(f"$course$/top/{name} ({stamp})/{title}")
        questions.append(f'<question type="category"><category><text>{category}</text></category></question>')
        questions += [_question(f"{name} {title}, version {v}", each.marked) for v, each in enumerate(drawn, 1)]
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', "<quiz>", *questions, "</quiz>", ""])


def _question(title: str, marked: Marked) -> str:
    body = f"{fragments.statement(marked)}<p>{PRECISION} Do not type fractions.</p>"
    body += fragments.blanks(marked, partial(_blank, marked))
    after = "<p>Click the mark beside a blank to see what is known about your answer. The working:</p>"
    after += fragments.solution(marked)
    for grid, positions in fragments.choice_tables(marked):
        for values, mistakes in marked.wrong_choices(positions).items():
            wrong = fragments.chosen(marked, positions, values)
            after += f"<p>{fragments.text(grid.caption)}, if you chose {wrong}: {fragments.causes(mistakes)}</p>"
    return (
        f'<question type="cloze"><name><text>{escape(title)}</text></name>\n'
        f'<questiontext format="html"><text><![CDATA[{fragments.styled(body)}]]></text></questiontext>\n'
        f'<generalfeedback format="html"><text><![CDATA[{after}]]></text></generalfeedback></question>'
    )


def _blank(marked: Marked, position: int) -> str:
    """The first entry that matches wins, so the right one leads."""
    step, right = marked.steps[position], marked.values[position]
    if step.options:
        options = [_inside(fragments.text(option)) for option in step.options]
        entries = [("=" if k == right else "%0%") + option for k, option in enumerate(options)]
        return f"{{{step.points}:MULTICHOICE:{'~'.join(entries)}}}"
    entries = [f"={digits(right, 6)}:{digits(marked.tolerances[position])}"]
    for value, mistakes in marked.wrong_values[position]:
        margin = digits(marked.shares[position] * abs(value), 2)
        entries.append(f"%0%{digits(value, 6)}:{margin}#{_inside(fragments.causes(mistakes))}")
    return f"{{{step.points}:NUMERICAL:{'~'.join(entries)}}}"


def _inside(fragment: str) -> str:
    """Moodle decodes entities once as it imports a blank, and gives these characters a meaning."""
    fragment = fragment.replace("&#123;", "{").replace("&", "&amp;").replace("#", "&#35;")
    return fragment.replace("}", "&#125;").replace("~", "&#126;").replace("\\", "&#92;")
