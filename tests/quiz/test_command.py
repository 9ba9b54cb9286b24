"""`hmm-workbook quiz`, and docs/quizzes.md followed to the letter."""

import html
import json
import re
import shlex
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from autograder.course import Course
from autograder.course.assignment import Assignment
from autograder.course.kit import write_kit
from autograder.distribution.demo import QUIZ, make_demo
from tests.course.first_release import first_release_command
from tests.courses import NAME, cli, hand_in, new_course, snapshot

PAGE = (Path(__file__).parents[2] / "docs" / "quizzes.md").read_text(encoding="utf-8")
(KIND,) = re.findall(r"^```python\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
KIND_FILE = re.search(r"Save this as\s+`(.+?)`", PAGE)[1]
FILES = {"paper.html", "key.html", "key.json", "moodle.xml", "canvas.zip", "practice.html"}


@pytest.fixture(autouse=True)
def little_practice(monkeypatch):
    monkeypatch.setattr("autograder.quiz.practice.PROBLEMS", 2)


def quiz(course, *args, name="q", fails=False):
    return cli("quiz", course, NAME, *args, "--name", name, fails=fails)


def versions(course, name="q"):
    return json.loads((course / "quizzes" / name / "key.json").read_text(encoding="utf-8"))["versions"]


def test_a_quiz_comes_from_the_secret_and_the_name_and_is_never_replaced(course, tmp_path):
    assert "forward_mistake" in quiz(course, "03-decoding/")
    folder, written = course / "quizzes" / "q", snapshot(course / "quizzes" / "q")
    assert {path.name for path in written} == FILES
    assert [[p["kind"] for p in version["problems"]] for version in versions(course)] == [["forward", "viterbi"]] * 4
    assert course.joinpath("hmm-workbook.json").read_text().split('"secret": "')[1][:64] not in str(written)

    for file in FILES:
        (folder / file).unlink()
    quiz(course, "03-decoding")
    assert snapshot(folder) == written
    (folder / "paper.html").write_text("edited")
    (folder / "moodle.xml").unlink()
    quiz(course, "03-decoding")
    assert snapshot(folder) == (kept := written | {Path("paper.html"): b"edited"})
    for other in (["03-decoding", "--versions", 5], []):
        assert "a different quiz" in quiz(course, *other, fails=True) and snapshot(folder) == kept

    (folder / "key.json").rename(aside := tmp_path / "key.json")
    assert "without its key.json" in quiz(course, "03-decoding", fails=True) and not (folder / "key.json").exists()
    aside.rename(folder / "key.json")

    quiz(course, "03-decoding", name="resit")
    quiz(elsewhere := new_course(tmp_path / "elsewhere"), "03-decoding")
    assert len({str(each) for each in (versions(course), versions(course, "resit"), versions(elsewhere))}) == 3


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["2-likelihood", "--name", "q"], "It has: 01-markov-models"),
        ([NAME, "--name", "q", "--kinds", "forward,viterbi"], "no kind 'viterbi'. Their kinds are: forward"),
        ([NAME, "--name", "q", "--kinds", ","], "names no kind"),
        ([NAME, "--name", "q", "--versions", 0], "1<=x<=1000"),
        ([NAME, "--name", "../q"], "cannot name"),
        ([NAME, "--name", ""], "cannot name"),
        ([NAME], "--name"),
        (["--name", "q"], "one or more assignments"),
    ],
)
def test_bad_input_gets_the_cause_and_writes_nothing(course, args, words):
    assert words in cli("quiz", course, *args, fails=True) and not (course / "quizzes").exists()


@pytest.mark.parametrize("made_by", ["this version", pytest.param("the first release", marks=pytest.mark.slow)])
def test_one_file_adds_a_kind_and_changes_no_assignment(made_by, tmp_path, monkeypatch):
    root = tmp_path / "course"
    (cli if made_by == "this version" else first_release_command(tmp_path / "released"))("init", root)
    monkeypatch.chdir(tmp_path)
    before = Course.open(root).assignment(NAME)
    hand_in(root, {KIND_FILE: b"\xef\xbb\xbf" + KIND.replace("\n", "\r\n").encode()})
    for command in re.findall(r"^hmm-workbook (quiz .*--name.*)", PAGE, re.MULTILINE):
        cli(*shlex.split(command))
    assert "two_steps" in cli("quiz", root, NAME, "--list")
    assert set(versions(root, "trial")[0]["problems"][0]["answer"]) == {"alpha", "likelihood"}
    assert len(versions(root, "midterm")) == 30
    assert Course.open(root).assignment(NAME) == before


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("KIND =", "OTHER =", "must set KIND"),
        ("def pose(given):", "def pose(given)", "line 12 fails"),
        ("alpha[1].sum()", "alpha[2].sum()", f"Line 17 of {KIND_FILE}"),
        ("    alpha[0] = start * emits[0]\n", "", "before it is filled in"),
        ("points=2", "points=0.5", "whole number"),
        ("    return problem", "    require(False, 'pigs fly')", "pigs fly ("),
    ],
)
def test_a_faulty_kind_is_named_with_its_fault(course, monkeypatch, old, new, words):
    monkeypatch.setattr("autograder.quiz.drawing._MOST_DRAWS", 50)
    hand_in(course, {KIND_FILE: KIND.replace(old, new).replace(", times\n", ", require, times\n").encode()})
    assert words in quiz(course, "--kinds", "two_steps", fails=True) and not (course / "quizzes").exists()


@pytest.mark.slow
def test_a_kit_holds_no_kind(tmp_path):
    write_kit(Assignment.built_in(NAME), tmp_path)
    assert not [path for path in snapshot(tmp_path) if "quiz" in str(path)]


def test_the_demo_has_a_quiz(tmp_path):
    assert len(versions(make_demo(tmp_path / "demo")[0].root, QUIZ)) == 3


def moodle_mark(blank, typed):
    """As Moodle marks: the first entry that matches. Returns whether it is right, and the feedback."""
    for entry in blank.split("~"):
        right, value, tolerance, said = re.fullmatch(r"(=|%0%)(-?[\d.]+):([\d.]+)(?:#(.*))?", entry).groups()
        if abs(typed - float(value)) <= float(tolerance):
            return right == "=", html.unescape(said or "")
    return False, ""


def test_the_banks_agree_with_the_key_and_a_courses_text_stays_text(course):
    odd = "a}b~c <script> {1:NM:=5} ]]> & #\\\\"
    text = KIND.replace('transposed(trellis, "The recurrence"', f'transposed(trellis, "", "{odd}"')
    hand_in(course, {KIND_FILE: text.replace("Find the probability of the observations.", odd).encode()})
    quiz(course, "03-decoding", "--kinds", "two_steps,viterbi")
    folder, answers = course / "quizzes" / "q", [[p["answer"] for p in v["problems"]] for v in versions(course)]
    assert all("c <script>" not in (folder / page).read_text(encoding="utf-8") for page in FILES - {"canvas.zip"})

    bank = list(ElementTree.parse(folder / "moodle.xml").getroot())
    assert [question.get("type") for question in bank] == ["category", *["cloze"] * 4] * 2
    for question, version, (answer, _) in zip(bank[1:5], versions(course), answers):
        blanks = re.findall(r"\{\d:\w+:(.*?)\}", question.findtext("questiontext/text"))
        right = [*answer["alpha"][0], *answer["alpha"][1], answer["likelihood"]]
        assert [moodle_mark(b, float(f"{x:.3g}"))[0] for b, x in zip(blanks, right, strict=True)] == [True] * 5
        assert not any(moodle_mark(blank, x)[0] for blank, value in zip(blanks, right) for x in (0, value * 1.03))
        g = version["problems"][0]["given"]
        backwards = sum(
            answer["alpha"][0][i] * g["transition"][j][i] * g["emission"][j][g["observations"][1]]
            for i in range(2)
            for j in range(2)
        )
        is_right, said = moodle_mark(blanks[-1], backwards)
        assert not is_right and odd[:-1] in html.unescape(said)

    with zipfile.ZipFile(folder / "canvas.zip") as package:
        href = ElementTree.fromstring(package.read("imsmanifest.xml")).find(".//{*}file").get("href")
        groups = ElementTree.fromstring(package.read(href)).findall(".//{*}section/{*}section")
    for (number, path), version, items in zip(answers, versions(course), zip(*(g.findall("{*}item") for g in groups))):
        (scored,), (chosen,) = (item.findall(".//{*}setvar/..") for item in items)
        low, high = (float(scored.findtext(f".//{{*}}{bound}")) for bound in ("vargte", "varlte"))
        assert 0.97 * number["likelihood"] < low < number["likelihood"] < high < 1.03 * number["likelihood"]
        option = items[1].find(f".//{{*}}response_label[@ident='{chosen.findtext('.//{*}varequal')}']")
        states = version["problems"][1]["given"]["states"]
        assert option.findtext(".//{*}mattext") == ", ".join(states[state] for state in path["path"])
        assert "Greedy decoding" in "".join(items[1].itertext())
