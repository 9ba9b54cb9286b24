"""The practice page in Chromium: from a file, from JupyterLab and from the site."""

import itertools
import re

import pytest
from playwright.sync_api import expect

from autograder.course.assignment import PRACTICE_SECRET, built_in_names
from autograder.quiz.drawing import problems
from autograder.quiz.kinds import kinds_of
from tests.anywhere import browsing as site
from tests.browsing import browser_page, serving
from tests.courses import cli

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]
KINDS = {each.name: each for name in built_in_names() for each in kinds_of(name)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    cli("study", folder := tmp_path_factory.mktemp("study"), "--no-open")
    return folder


@pytest.fixture(scope="module")
def page():
    with browser_page() as page:
        page.add_init_script("Math.random = () => 0.2")  # the same problems in every run
        yield page


def visit(page, folder, address):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto("about:blank")
    page.goto(f"{(folder / 'practice.html').as_uri()}#{address}")


def on_show(page):
    """The problem that the page has, drawn again here."""
    number = int(page.locator("#title small").inner_text().split()[-1])
    drawn = problems(KINDS[page.input_value("#kind")], PRACTICE_SECRET, "practice", practice=True)
    return next(itertools.islice(drawn, number - 1, None)).marked


def enter(page, marked, values):
    for k, value in values:
        if marked.steps[k].options:
            page.select_option(f"#step{k}", index=int(value) + 1)
        else:
            page.fill(f"#step{k}", f"{value:.3g}")
    page.click("#check")


def verdicts(page):
    return page.evaluate("fields.map((field) => field.className)")


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_fits_a_phone_passes_right_answers_and_names_a_mistake(name, page, folder):
    visit(page, folder, name)
    marked = on_show(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    in_the_browser = page.evaluate("problem.formulas.map((formula) => evaluate(formula, problem.values))")
    assert in_the_browser == pytest.approx(marked.values, rel=1e-4)
    enter(page, marked, enumerate(marked.values))
    assert set(verdicts(page)) == {"right"}
    wrong = marked.wrong[0]
    enter(page, marked, [(k, wrong.values[k]) for k in wrong.shows_at])
    assert wrong.mistake.name.lower() in page.inner_text("#feedback").lower()


def test_a_slip_is_marked_once_and_everything_works_by_keyboard(page, folder):
    visit(page, folder, "02-likelihood")
    marked = on_show(page)
    own = marked.problem.worked({2: marked.values[2] * 37})
    page.keyboard.press("Tab")
    expect(page.locator("#kind")).to_be_focused()
    page.keyboard.press("Tab")
    for k, value in enumerate(own):
        page.keyboard.type(f"{value * 100:.5g}/100" if k else f"{value:.5g}".replace(".", ","))
        page.keyboard.press("Tab")
    assert verdicts(page) == ["right", "right", "wrong", "right", *["follows"] * 5]
    expect(page.locator("#feedback")).to_contain_text("Right, given your own earlier answers")

    expect(page.locator("#solution")).to_be_hidden()
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#solution")).to_contain_text(f"= {marked.shown(8)}")
    for key in ("Tab", "Enter", "Tab"):
        page.keyboard.press(key)
    expect(page.locator("#step0")).to_be_focused()
    assert on_show(page).values != marked.values and set(verdicts(page)) == {""}
    page.keyboard.type("<b>\n")
    expect(page.locator("#feedback")).to_contain_text("Type a number")
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#title")).to_contain_text("Find the mistake")


def test_the_greedy_path_is_named_under_a_right_trellis(page, folder):
    visit(page, folder, "03-decoding")
    marked = on_show(page)
    greedy = next(wrong for wrong in marked.wrong if wrong.mistake.name == "greedy decoding")
    enter(page, marked, [*enumerate(marked.values), *((k, greedy.values[k]) for k in greedy.shows_at)])
    assert "Greedy decoding" in page.inner_text("#feedback")


def test_a_value_that_a_mistake_gives_from_other_numbers_is_not_blamed_on_it(page, folder):
    visit(page, folder, "forward")
    marked = on_show(page)
    other = marked.wrong[1].values
    enter(page, marked, [(2, 0.987), (3, 0.986), (4, other[4])])
    assert page.locator("#feedback b").count() == 0


def follow_the_link(page):
    page.set_viewport_size({"width": 1280, "height": 900})
    page.get_by_role("link", name="3. Decoding").click()
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Practise with fresh numbers").click()
    expect(opened.value.locator("#title")).to_contain_text("The Viterbi algorithm")
    opened.value.fill("#step0", "7")
    opened.value.press("#step0", "Enter")
    expect(opened.value.locator("#step0")).to_have_class("wrong")
    opened.value.close()


def test_the_links_open_from_jupyterlab(page, folder, tmp_path):
    with serving(tmp_path, "study", folder) as address:
        page.goto(address)
        follow_the_link(page)
        page.get_by_role("link", name="practice.html").click()
        viewer = page.frame_locator(".jp-HTMLViewer iframe")
        expect(viewer.locator("#asleep")).to_contain_text("Trust HTML")
        page.get_by_text(re.compile("^Trust HTML")).click()
        expect(viewer.locator("#step0")).to_be_visible()
        page.goto("about:blank")


def test_the_link_opens_from_a_site_at_any_path(page, tmp_path, monkeypatch):
    monkeypatch.setattr("autograder.distribution.site.wheels.write_workbook", lambda folder: [])  # no cell is run
    monkeypatch.setattr("autograder.distribution.site.builder.build_book", lambda *_: [])  # nor any chapter
    cli("site", tmp_path / "site")
    with site.serving(tmp_path / "site") as address:
        page.goto(f"{address}lab/index.html?path=start-here.ipynb")
        follow_the_link(page)
