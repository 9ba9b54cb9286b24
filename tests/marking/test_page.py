"""The demo's class, marked in Chromium by keyboard alone, and while `grade` runs."""

import itertools
import re
import shutil
import subprocess
import sys
import time
from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect

from autograder.course.folder import Course
from autograder.grading.marks.gradebook import Gradebook
from autograder.marking.dispatch import MarkingDesk
from tests.browsing import browser_page, serving
from tests.courses import cell_of, cli, edit_source, exercise_rows, feedback, hand_in, rows, solved
from tests.marking.classes import FIRST, NAME, SECOND, Marker

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]
MARKUP = '<svg onload="document.title=1"> $\\text{<b id=mine>b</b>}$ ![](https://example.org/a.png)'


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "course"
    cli("demo", folder)
    return folder


@pytest.fixture
def course(demo, tmp_path):
    return shutil.copytree(demo, tmp_path / "course")


def press(page, *keys):
    """As fast as they come, and then wait until all have been carried out."""
    for key in keys:
        page.keyboard.press(key) if re.fullmatch(r".|[A-Z]\w+(\+\w+)?", key) else page.keyboard.type(key)
    page.evaluate("import('./static/desk.js').then(({ send }) => send(() => null))")


def find(page, text):
    press(page, *["ArrowLeft"] * 9)
    for _ in range(9):
        if text in page.locator("#answer").inner_text():
            return
        press(page, "ArrowRight")
    raise LookupError(text)


def test_a_class_is_marked_by_keyboard(course, tmp_path):
    plain = "<!-- BEGIN SOLUTION -->\nX is sluggish.\n<!-- END SOLUTION -->"
    edit_source(course, lambda notebook: cell_of(notebook, SECOND).update(source=plain))
    cli("grade", course, NAME, "--jobs", 1)
    with browser_page() as page, serving(tmp_path, "mark", course, NAME) as address:
        errors, requests = [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        expect(page.locator("#position")).to_contain_text("Answer 1 of 7")
        assert address.startswith("http://127.0.0.1:") and "token" not in page.url
        assert "sample-" not in page.content()
        expect(page.locator("#model math").first).to_be_visible()

        press(page, "1", "2", "Enter", "1", "3", "u", "Enter")
        expect(page.locator("#tabs")).to_contain_text("3 / 7")
        page.reload()
        expect(page.locator("#position")).to_contain_text("Answer 3 of 7")
        press(page, *["0", "Enter"] * 4)
        expect(page.locator("#question")).to_contain_text("Question 2")

        press(page, "2.5", "Enter", "7", "Enter")  # no rubric here, so digits go to the box
        expect(page.locator("#message")).to_contain_text("from 0 to 3")
        expect(page.locator("#mark")).to_be_focused()
        press(page, "Escape", "e", "3", "Tab", "says which is which", "Enter")
        expect(page.locator("#rubric")).to_contain_text("says which is which")
        find(page, "particular record of 5000 days is very")
        expect(page.locator("#signs mark").first).to_be_visible()
        press(page, "1", "r")

        expect(page.locator("#reasons")).to_contain_text("Get a new file")
        press(page, "s")
        expect(page.locator("#message")).to_contain_text("no score yet")
        press(page, "m", "1.5", "Tab", "0.5", "Enter", "s", "n")
        expect(page.locator("#review-position")).to_have_text("Settled")
        expect(page.locator("#review-student")).to_have_text("sample-cut-short")

        press(page, "q")
        find(page, "Both columns add up")
        press(page, "c", "a quarter of $x^2$", "Enter")
        find(page, "The one with stop")
        expect(page.locator("#position")).to_contain_text("from 2 students")
        press(page, "a", "c", "quart", "ArrowDown", "Enter", "e", "0.5", "Enter")
        expect(page.locator("#mark")).to_have_value("2.5")
        expect(page.locator("#comment-preview math")).to_be_visible()

        formgrader = page.context.new_page()
        formgrader.goto(urljoin(page.url, page.locator("#students a").first.get_attribute("href")))
        expect(formgrader.locator(f"#{FIRST}")).to_have_value("2.5")
        with formgrader.expect_response(lambda response: response.request.method == "PUT" and response.ok):
            formgrader.locator(f"#{FIRST}").fill("1")
            formgrader.locator(f"#{FIRST}").blur()
        formgrader.close()
        expect(page.locator("#answer-notes")).to_contain_text("1 with 1")
        press(page, "a")

        cli("grade", course, NAME, hand_in(tmp_path / "late", {"new.ipynb": solved(**{FIRST: MARKUP})}), "--jobs", 1)
        expect(page.locator("#tabs button").first).to_contain_text("7 / 8")
        press(page, "Enter")
        expect(page.locator("#answer")).to_contain_text("onload")
        assert page.locator("#answer img, #answer svg, #mine").count() == 0 and errors == []
        assert all(url.startswith((address.partition("?")[0], "data:")) for url in requests)
    cli("export", course, NAME, "--to", "csv")  # the server was killed
    table = rows(course)
    marks = exercise_rows(course)
    assert [marks[who, FIRST]["score"] for who in ("sample-brief", "sample-half-done")] == ["2.5", "2.5"]
    assert sorted(row["score"] for (_, key), row in marks.items() if key == SECOND and row["score"])[-2:] == [
        "2.5",
        "3",
    ]
    assert (table["sample-cut-short"]["score"], table["sample-cut-short"]["status"]) == ("2", "repaired")
    assert "a quarter of" in feedback(course, "sample-half-done")
    assert "says which is which" in feedback(course, "sample-right")


def test_the_page_is_behind_jupyters_login_and_xsrf_check(course, tmp_path):
    with browser_page() as page, serving(tmp_path, "mark", course, NAME) as address:
        here, ask = urljoin(address, f"/hmm-marking/{NAME}"), {"marker": "one", "move": "open"}
        assert "/login" in page.request.get(here).url
        own_xsrf = {"X-XSRFToken": next(c["value"] for c in page.context.cookies() if c["name"] == "_xsrf")}
        assert page.request.post(f"{here}/desk", data=ask, headers=own_xsrf).status == 403
        page.goto(address)
        expect(page.locator("#position")).to_contain_text("Answer 1")
        assert page.request.post(f"{here}/desk", data=ask).status == 403
        xsrf = {"X-XSRFToken": page.locator("meta[name=xsrf]").get_attribute("content")}
        assert page.request.post(f"{here}/desk", data=ask, headers=xsrf).status == 200
        assert page.request.post(f"{here}/desk", data={"what": 1}, headers=xsrf).status == 400


def test_marks_given_while_grade_runs_are_all_kept(course):
    marker, given = Marker(MarkingDesk(Course.open(course), NAME)), {}
    answers = itertools.cycle(marker.desk.room.piles.answers[FIRST].items())
    command = [sys.executable, "-m", "autograder", "grade", course, NAME, "--force", "--jobs", "1"]
    with subprocess.Popen(command) as grading:
        for turn in itertools.takewhile(lambda _: grading.poll() is None, itertools.count()):
            key, students = next(answers)
            marker.send(question=FIRST, answer=key, refresh=True)
            assert not marker.enter(str(turn % 11 / 4))["refused"]
            given |= dict.fromkeys(students, turn % 11 / 4)
            time.sleep(0.1)
    assert grading.returncode == 0 and len(given) > 3
    with Gradebook.open(Course.open(course), NAME) as gradebook:
        marks = gradebook.marks()
    assert {who: (marks[who][FIRST].manual, marks[who][FIRST].outdated) for who in given} == {
        who: (score, False) for who, score in given.items()
    }
