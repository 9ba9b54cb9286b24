"""Nothing that a student wrote goes unseen, and a question is blank only when there is nothing to read for it."""

import base64
import copy
import json
import random
import re

import nbformat
import pytest

from autograder.checks.notebook.labels import grade_id, is_locked, is_own, is_written_answer, our_label, stamp
from autograder.checks.notebook.program import analyse, cells_to_run
from autograder.course.assignment import Assignment
from autograder.course.student_version import student_notebook
from autograder.distribution.kit_cell import folded_cell
from autograder.grading.running.attachments import show_accompanying
from autograder.grading.running.reading import from_json
from autograder.grading.running.repair import repair
from autograder.grading.running.result import Result
from tests.courses import NAME, QUESTION, cell_of, code_cell, solved

OTHER, STUB = "what-adds-up", "YOUR ANSWER HERE"
PNG, OTHER_PNG = b"\x89PNG one", b"\x89PNG two"
SENTENCE = "Each length sums to one, since the length is given and not drawn."


def master():
    return student_notebook(Assignment.built_in(NAME), hidden_tests=True)


def unanswered(**answers):
    return solved(**{QUESTION: STUB, OTHER: STUB, **answers})


def markdown(text, **pictures):
    attachments = {f"{name}.png": {"image/png": base64.b64encode(data).decode()} for name, data in pictures.items()}
    return {"cell_type": "markdown", "metadata": {}, "source": text, "attachments": attachments}


def at(notebook, key):
    return notebook["cells"].index(cell_of(notebook, key))


def inserted(key, offset, *cells, **answers):
    notebook = unanswered(**answers)
    position = at(notebook, key) + offset
    notebook["cells"][position:position] = cells
    return notebook


def edited(key, offset, change, **fields):
    notebook = unanswered()
    cell = notebook["cells"][at(notebook, key) + offset]
    cell.update(source=change(cell["source"]), **fields)
    return notebook


def merged(key, offset, **answers):
    notebook = unanswered(**answers)
    position = at(notebook, key) + offset
    notebook["cells"][position]["source"] += "\n\n" + notebook["cells"].pop(position + 1)["source"]
    return notebook


def rebuilt(notebook, files=None, against=None):
    against = against or master()
    graded = repair(from_json(notebook), against)
    show_accompanying(graded, against, files or {})
    nbformat.validate(json.loads(json.dumps(graded)))
    return graded


def answers(graded):
    return cell_of(graded, OTHER)["source"], cell_of(graded, QUESTION)["source"]


def pictures_in(cell):
    shown = re.findall(r"\(attachment:([^)]+)\)", cell["source"])
    return [base64.b64decode(*cell["attachments"][name].values()) for name in shown]


@pytest.mark.parametrize(
    "notebook",
    [
        inserted(OTHER, 1, code_cell(f"# {SENTENCE}")),
        inserted(OTHER, 1, code_cell("1 + 1"), markdown(SENTENCE)),
        inserted(OTHER, 1, code_cell(f"print('{SENTENCE}')")),
        inserted(OTHER, 1, code_cell(SENTENCE)),
        inserted(OTHER, 1, {"cell_type": "raw", "metadata": {}, "source": SENTENCE}),
        inserted(OTHER, 0, markdown(SENTENCE)),
        inserted(OTHER, -1, markdown(SENTENCE)),
        inserted(OTHER, 3, markdown(SENTENCE)),
        edited(OTHER, -1, lambda text: f"{text} {SENTENCE}"),
        edited(OTHER, -1, lambda text: text.replace("\n\n", f"\n\n{SENTENCE}\n\n", 1)),
        edited(OTHER, 1, lambda text: f"{SENTENCE}\n{text}"),
        edited(OTHER, -2, lambda text: f"{text}\n# {SENTENCE}"),
        edited(OTHER, 0, lambda text: f"# {SENTENCE}", cell_type="code"),
        merged(OTHER, -1, **{OTHER: SENTENCE}),
        merged(OTHER, 0, **{OTHER: SENTENCE}),
    ],
    ids=range(15),
)
def test_an_answer_near_its_question_is_the_answer_to_that_one_alone(notebook):
    first, second = answers(rebuilt(notebook))
    assert SENTENCE in first and second == STUB


@pytest.mark.parametrize(
    "notebook",
    [
        unanswered(),
        unanswered(**{OTHER: ""}),
        merged(OTHER, -1),
        merged(OTHER, 0),
        inserted(OTHER, -2, code_cell('workbook.hint("likelihood")')),
        inserted(OTHER, 1, code_cell(""), markdown(" ")),
        inserted("setup", 0, markdown("Name: Sample Student")),
        inserted("setup", 0, code_cell("#@title HMM workbook kit\nKIT = '" + "x" * 1_100_000 + "'")),
    ],
    ids=range(8),
)
def test_a_question_with_nothing_to_read_stays_blank(notebook):
    assert answers(rebuilt(notebook)) == (STUB, STUB)


def test_what_is_typed_into_the_kits_cell_is_run_and_the_kit_is_not():
    kit = folded_cell("run this first.", "packed = 1")
    graded = rebuilt(inserted("setup", 0, {**kit, "source": f"before = 1\n{kit['source']}\nafter = 1"}))
    assert [cell["source"] for cell in graded["cells"] if is_own(cell)] == ["before = 1\n\nafter = 1"]


def test_both_halves_of_a_split_answer_are_marked_in_order():
    notebook = unanswered(**{OTHER: "First half."})
    notebook["cells"].insert(at(notebook, OTHER) + 1, {**cell_of(notebook, OTHER), "source": "Second half.", "id": "n"})
    assert answers(rebuilt(notebook))[0] == "First half.\n\nSecond half."


def test_an_answer_far_away_reaches_the_blank_questions_and_a_name_is_kept_apart():
    graded = rebuilt(inserted("setup", 0, markdown("Sample Student"), markdown(SENTENCE), **{OTHER: "Mine."}))
    assert answers(graded)[0] == "Mine." and SENTENCE in answers(graded)[1]
    assert our_label(cell_of(graded, OTHER), "elsewhere") == "Sample Student"


def test_what_the_instructor_reworded_after_the_release_is_not_an_answer():
    notebook, later = unanswered(), master()
    stamp(notebook)
    later["cells"][at(later, OTHER) - 1]["source"] = "The question, in better words."
    del later["cells"][at(later, QUESTION) + 1]
    assert answers(rebuilt(notebook, against=later)) == (STUB, STUB)


def test_pasted_pictures_of_one_name_are_all_shown():
    notebook = inserted(OTHER, 1, markdown("<img src='attachment:image.png' width=9>", image=OTHER_PNG))
    cell_of(notebook, OTHER).update(markdown("![image.png](attachment:image.png)", image=PNG))
    assert pictures_in(cell_of(rebuilt(notebook), OTHER)) == [PNG, OTHER_PNG]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("![](photo.png)", "photo.png"),
        ("![my work](C:\\Users\\sample\\My%20Photo.PNG)", "pictures/my photo.png"),
        ("![](scan (1).png)", "scan (1).png"),
        ('<img src="./img/a.png" width="300">', "img/a.png"),
        ("See photo.png.", "photo.png"),
        (STUB, "Q1.png"),
        (STUB, "what_adds_up.jpg"),
    ],
)
def test_a_picture_beside_the_notebook_goes_to_its_question(text, name):
    graded = rebuilt(unanswered(**{OTHER: text}), {name: PNG, "README.txt": b"x", "mine.py": b""})
    assert pictures_in(cell_of(graded, OTHER)) == [PNG] and answers(graded)[1] == STUB


def test_files_that_no_answer_mentions_keep_a_question_from_being_zeroed():
    graded = rebuilt(unanswered(**{OTHER: "Mine."}), {"IMG_1.png": PNG, "answers.pdf": b"%PDF"})
    assert pictures_in(cell_of(graded, QUESTION)) == [PNG] and "answers.pdf" in answers(graded)[1]
    assert "answers.pdf" in " ".join(Result.of(graded).notes)
    assert "not here: gone.png" in " ".join(Result.of(rebuilt(unanswered(**{OTHER: "![](gone.png)"}))).notes)


def scrambled(rng):
    """A notebook after a few accidents, and the words that the student wrote in it."""
    words = []

    def written(code):
        words.append(word := f"zq{len(words)}x")
        return (
            rng.choice([f"{word} = 1", f"# {word}", f"print('{word}')"])
            if code
            else f"I think {word}" + " so" * rng.choice([0, 9])
        )

    notebook = solved(**{key: written(False) if rng.random() < 0.6 else STUB for key in (OTHER, QUESTION)})
    cells = notebook["cells"]
    for _ in range(rng.randint(1, 8)):
        boxes = [n for n, cell in enumerate(cells) if grade_id(cell) in (OTHER, QUESTION)]
        n = rng.choice(boxes) + rng.randint(-2, 1) if boxes and rng.random() < 0.6 else rng.randrange(len(cells))
        n %= len(cells) - 1
        cell, accident = cells[n], rng.choice(["split", "merge", "move", "retype", "add", "add", "write", "write"])
        lines = cell["source"].split("\n")
        if accident == "split":
            cut = rng.randint(0, len(lines))
            cells.insert(n + 1, {**copy.deepcopy(cell), "source": "\n".join(lines[cut:])})
            cell["source"] = "\n".join(lines[:cut])
            cells[n + rng.randint(0, 1)].update(rng.choice([{"id": "new"}, {"id": "new", "metadata": {}}]))
        elif accident == "merge":
            cells[n : n + 2] = [
                {**cells[n + rng.randint(0, 1)], "source": f"{cell['source']}\n\n{cells[n + 1]['source']}"}
            ]
        elif accident == "move":
            cells.insert(rng.randrange(len(cells)), cells.pop(n))
        elif accident == "retype":
            cell["cell_type"] = rng.choice(["code", "markdown", "raw"])
        elif accident == "add":
            cells.insert(n + 1, code_cell(written(True)) if rng.random() < 0.5 else markdown(written(False)))
        else:
            lines.insert(rng.choice([0, len(lines), rng.randint(0, len(lines))]), written(cell["cell_type"] == "code"))
            cell["source"] = "\n".join(lines)
    if rng.random() < 0.2:
        for cell in cells:
            cell.update(metadata={}, id=rng.choice([cell.get("id"), ""]))
    return notebook, words


@pytest.mark.parametrize("seed", range(6))
def test_every_word_is_run_or_shown_under_a_question_or_named_in_the_row(seed):
    rng, released = random.Random(seed), master()
    for turn in range(50):
        notebook, words = scrambled(rng)
        graded = repair(from_json(notebook), released)
        notes = " ".join(Result.of(graded).notes)
        run = [
            c["source"] for c in cells_to_run(graded, released) if not is_locked(c) and not analyse(c["source"]).error
        ]
        shown = [c["source"] + (our_label(c, "elsewhere") or "") for c in filter(is_written_answer, graded["cells"])]
        kept = "".join(cell["source"] for cell in graded["cells"])
        for word in words:
            named = word in kept and "away from the exercises" in notes and answers(graded) == (STUB, STUB)
            in_broken_answer = any(
                word in c["source"] and grade_id(c) and analyse(c["source"]).error
                for c in cells_to_run(graded, released)
            )  # the runner names that cell in the row
            assert named or in_broken_answer or word in "".join(run + shown), (turn, word)
