"""Real JupyterLab and the real formgrader, on loopback, in headless Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.browsing import browser_page, serving
from tests.courses import FULL, NAME, QUESTION, cli, feedback, hand_in, new_course, rows, solved
from tests.sample_answers import solved_notebook

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture
def page():
    with browser_page() as page:
        yield page


@pytest.mark.slow
def test_a_learner_gets_a_diagnosis_corrects_the_answer_and_moves_a_slider(page, tmp_path):
    def cell(text):
        return page.locator(".jp-CodeCell:visible", has=page.locator(".cm-content", has_text=text)).first

    def run(text, new_source=None):
        cell(text).locator(".cm-content").click()
        if new_source:
            page.keyboard.press("ControlOrMeta+a")
            page.keyboard.insert_text(new_source)
        page.keyboard.press("Control+Enter")
        expect(cell(text).locator(".jp-InputPrompt")).to_have_text(re.compile(r"\[\d+\]"))
        return cell(text).locator(".jp-OutputArea")

    answer = """def forward(start, transition, emission, observations):
    alpha = [start * emission[:, observations[0]]]
    for symbol in observations[1:]:
        alpha.append({} * emission[:, symbol])
    return np.array(alpha)"""
    with serving(tmp_path, "study", tmp_path / "study") as address:
        page.goto(address)
        page.get_by_role("link", name="2. Likelihood").click()
        expect(page).to_have_title(re.compile("02-lik"))
        expect(page.locator("#jp-main-statusbar")).to_contain_text(NAME)
        expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle")
        run("workbook = Workbook")
        run("market = examples")

        run("def forward(start", answer.format("transition @ alpha[-1]"))
        report = run('workbook.check("forward")')
        expect(report).to_contain_text("Likely cause")
        expect(report.locator(".hmm-report svg")).to_contain_text("expected 0.0145")
        expect(report.locator(".hmm-report svg")).to_be_visible()

        run("def forward(start", answer.format("alpha[-1] @ transition"))
        expect(run('workbook.check("forward")')).to_contain_text("passes all")

        widget = run("widgets.step_through")
        before = widget.locator("img:visible").get_attribute("src")
        widget.locator(".noUi-handle").drag_to(widget.locator(".noUi-base"))
        expect(widget.locator("img:visible")).not_to_have_attribute("src", before)


@pytest.mark.slow
def test_a_mark_given_in_the_formgrader_reaches_the_feedback_and_the_export(page, tmp_path):
    course = new_course(tmp_path)
    cli("grade", course, NAME, hand_in(tmp_path / "a", {"Sample, Ána.ipynb": solved()}), "--jobs", 1)
    cli("grade", course, "07-em", hand_in(tmp_path / "b", {"sample.ipynb": solved_notebook("07-em")}), "--jobs", 1)
    with serving(tmp_path, "mark", course) as address:

        def open_submission(name):
            page.goto(address)
            page.get_by_role("link", name=name).click()
            page.wait_for_url(f"**/gradebook/{name}*")
            page.locator("#main-table").get_by_role("link", name=name).click()
            page.get_by_role("link", name="Submission #1").click()
            page.wait_for_url("**/submissions/**")

        open_submission("07-em")
        expect(page.locator("img[src^='data:image/png']").first).to_be_visible()

        open_submission(NAME)
        page.wait_for_function(
            "typeof formgrader !== 'undefined' && formgrader.grades.loaded && formgrader.comments.loaded"
        )
        for field, text in ((f"#{QUESTION}", "2.5"), (f"#{QUESTION}-comment", "Good, but say why.")):
            with page.expect_response(lambda response: response.request.method == "PUT" and response.ok):
                page.locator(field).fill(text)
                page.locator(field).blur()

        rewritten = hand_in(tmp_path / "c", {"Sample, Ána.ipynb": solved(**{QUESTION: "Another answer."})})
        cli("grade", course, NAME, rewritten, "--jobs", 1)
        assert rows(course)["Sample, Ána"]["status"] == "review"
        page.reload()
        with page.expect_response(lambda response: response.request.method == "PUT" and response.ok):
            page.locator("button:visible", has_text="Resolve").click()
    cli("export", course, NAME, "--to", "csv")
    assert float(rows(course)["Sample, Ána"]["score"]) == FULL + 2.5
    assert rows(course)["Sample, Ána"]["status"] == "ok"
    assert "Good, but say why." in feedback(course, "Sample, Ána")
