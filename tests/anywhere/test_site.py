"""What a site holds, and a learner's and a student's visits to one in Chromium."""

import json
import os
import re
import zipfile

import pytest
from playwright.sync_api import expect

from autograder.course import Course
from autograder.course.assignment import built_in_names
from autograder.distribution.release import one_file, release, release_zip
from autograder.distribution.site import builder, contents, wheels
from autograder.errors import WorkbookError
from tests.anywhere.browsing import PATIENCE, PYODIDE, cell, download, new_page, run, serving, wait_for_kernel
from tests.courses import NAME, TESTS, cli, exercise_rows, hand_in, rows, snapshot

ANSWER = """def forward(start, transition, emission, observations):
    alpha = [start * emission[:, observations[0]]]
    np.bincount(observations)
    for symbol in observations[1:]:
        alpha.append({} * emission[:, symbol])
    return np.array(alpha)"""
ENDLESS = "def forward(start, transition, emission, observations):\n    while True: start = start + 0"
SMALL = "01-markov-models"


@pytest.fixture
def pyodide(chromium):
    if not os.environ.get(PYODIDE):
        pytest.skip(f"{PYODIDE} does not name a folder with Pyodide {builder.PYODIDE_SERIES}")


@pytest.fixture
def course(tmp_path):
    return Course.create(tmp_path / "course")


def open_chapter(page, link):
    page.get_by_role("link", name="Work in the browser").click()
    wait_for_kernel(page, "start-here")
    expect(page.locator(".jp-Notebook")).to_contain_text("this browser's storage", timeout=PATIENCE)
    page.get_by_role("link", name=link).click()
    wait_for_kernel(page, NAME)
    run(page, "HMM workbook kit")
    expect(run(page, "workbook = Workbook")).to_have_text("")


def save(page):
    page.keyboard.press("ControlOrMeta+s")
    expect(page.locator(".lm-TabBar-tab.jp-mod-current")).not_to_have_class(re.compile("dirty"), timeout=PATIENCE)


def download_and_grade(page, course, folder):
    download(page, folder / "sample.ipynb")
    cli("grade", course.root, NAME, folder, "--jobs", 1)
    assert float(exercise_rows(course.root)["sample", "forward"]["score"]) == TESTS["forward"]
    assert rows(course.root)["sample"]["status"] == "ok"


@pytest.mark.slow
@pytest.mark.xdist_group("site")
def test_a_learner_is_diagnosed_corrects_it_moves_a_slider_reloads_and_is_graded(
    pyodide, self_study_site, course, tmp_path
):
    with serving(self_study_site[0]) as address, new_page() as page:
        page.goto(address)
        open_chapter(page, "2. Likelihood")
        expect(run(page, "market = examples").locator("img")).to_have_attribute(
            "alt", re.compile("Bull, Bear and Static")
        )
        run(page, "def forward(start", ANSWER.format("transition @ alpha[-1]"))
        report = run(page, 'workbook.check("forward")')
        expect(report).to_contain_text("Likely cause")
        expect(report).to_contain_text("Where to look")
        expect(report.locator(".hmm-report svg").first).to_be_visible()
        run(page, "def forward(start", ANSWER.format("alpha[-1] @ transition"))
        expect(run(page, 'workbook.check("forward")')).to_contain_text("passes all")
        helped = run(page, "# workbook.solution(", 'workbook.hint("forward")\nworkbook.solution("forward")')
        expect(helped).to_contain_text(re.compile("Hint 1 of.*return alpha", re.S))

        widget = run(page, "widgets.step_through")
        picture = widget.locator("img:visible")
        expect(widget.locator(".noUi-handle")).to_be_visible(timeout=PATIENCE)
        expect(picture).to_have_count(1)
        before = picture.get_attribute("src")
        widget.locator(".noUi-handle").drag_to(widget.locator(".noUi-base"))
        expect(picture).not_to_have_attribute("src", before, timeout=PATIENCE)
        save(page)

        page.goto(f"{address}book/{NAME}.html")
        page.get_by_role("link", name="Work it in the browser").click()
        wait_for_kernel(page, NAME)
        expect(cell(page, "def forward(start")).to_contain_text("alpha[-1] @ transition")
        expect(cell(page, "widgets.step_through").locator("img:visible")).to_have_count(1)
        dead = cell(page, "widgets.step_through").get_by_text(re.compile("Error displaying widget|Loading widget"))
        expect(dead).to_be_attached()
        expect(dead).to_be_hidden()
        download_and_grade(page, course, tmp_path / "handed-in")


@pytest.mark.slow
@pytest.mark.xdist_group("site")
def test_a_student_on_a_courses_site_survives_an_endless_loop_and_gets_a_last_check(pyodide, course_site, tmp_path):
    site, course = course_site
    everything = b"".join(data for path, data in snapshot(site).items() if path.parts[0] != "static")
    assert not re.search(
        rb"SOLUTION|HIDDEN TESTS|hmmlib/algorithms|" + course.settings()["secret"].encode(), everything
    )
    with serving(site) as address, new_page() as page:
        page.goto(address)
        open_chapter(page, NAME)
        run(page, "def forward(start", ENDLESS)
        expect(run(page, 'workbook.check("forward")')).to_contain_text("loop")
        run(page, "def forward(start", ANSWER.format("alpha[-1] @ transition"))
        save(page)
        last = run(page, "workbook.check_saved()")
        expect(last).to_contain_text(re.compile(f"{NAME}.ipynb as saved.*ran in this kernel.*✓ passes: forward", re.S))
        save(page)
        download_and_grade(page, course, tmp_path / "handed-in")


@pytest.mark.slow
@pytest.mark.parametrize("name", built_in_names())
def test_the_one_file_is_small(name, course):
    try:
        release(course, name)
    except WorkbookError as error:
        if "needs the corpus" not in str(error):
            raise
        pytest.skip(str(error))
    # Downloaded data is optional everywhere but in chapter 6.
    carries_a_corpus_or_recordings = course.assignment(name).chapter.optional_data or name == "06-tagging"
    assert one_file(course, name).stat().st_size < (1_200_000 if carries_a_corpus_or_recordings else 400_000)


def test_a_courses_site_holds_only_what_has_been_released_as_it_was_released(course, tmp_path):
    with pytest.raises(WorkbookError, match="no releases yet"):
        contents.write_releases(course, tmp_path / "files")
    release(course, SMALL)
    source = course.source_notebook(SMALL)
    source.write_bytes(source.read_bytes().replace(b"killer clown", b"not released yet"))
    assert contents.write_releases(course, tmp_path / "files") == [SMALL]
    files = {path.name: data for path, data in snapshot(tmp_path / "files").items()}
    assert files.keys() == {"start-here.ipynb", f"{SMALL}.ipynb", f"{SMALL}.zip"}
    assert files[f"{SMALL}.ipynb"].count(b"HMM workbook kit") == 1 and b"killer clown" in files[f"{SMALL}.ipynb"]
    assert f"({SMALL}/{SMALL}.ipynb)".encode() in files["start-here.ipynb"]

    with zipfile.ZipFile(release_zip(course, SMALL), "w") as earlier:
        earlier.writestr(f"{SMALL}/{SMALL}.ipynb", json.dumps({"cells": []}))
    with pytest.raises(WorkbookError, match=f"earlier hmm-workbook.*release COURSE {SMALL}"):
        contents.write_releases(course, tmp_path / "files")


def test_building_again_replaces_the_site_and_nothing_else(tmp_path, monkeypatch):
    def build(files):
        monkeypatch.setattr(
            builder, "_run_jupyterlite", lambda _, built, __: hand_in(built, {"index.html": b"", **files})
        )
        builder.build_site(tmp_path)

    monkeypatch.setattr(contents, "write_self_study", lambda folder: [])
    monkeypatch.setattr(wheels, "write_workbook", lambda folder: [])
    monkeypatch.setattr(builder, "build_book", lambda *_: [])
    hand_in(tmp_path, {".git/HEAD": b"main"})
    build({"pypi/answers.whl": b""})
    hand_in(tmp_path, {"CNAME": b"example.org"})
    build({})
    assert {path.as_posix() for path in snapshot(tmp_path)} == {
        *(".git/HEAD", "CNAME", "index.html", ".nojekyll", "NOTICES.txt", builder.MANIFEST)
    }


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"site/thesis.tex": b""}, "in use"),
        ({}, "no pyodide-lock.json"),
        ({"pyodide/pyodide-lock.json": {"info": {"version": "0.29.0"}}}, "holds Pyodide 0.29.0"),
        (
            {
                "pyodide/pyodide-lock.json": {
                    "info": {"version": "0.27.7"},
                    "packages": {name: {"depends": [], "file_name": name} for name in builder._PYODIDE_PACKAGES},
                }
            },
            "lacks ipython",
        ),
    ],
)
def test_a_wrong_folder_is_refused_and_left_alone(files, said, tmp_path):
    before = snapshot(hand_in(tmp_path, files))
    assert said in cli("site", tmp_path / "site", "--pyodide", tmp_path / "pyodide", fails=True)
    assert snapshot(tmp_path) == before
