"""The built book, as files and in Chromium."""

import json
import re
import shutil
from urllib.parse import parse_qs, unquote, urlsplit

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from playwright.sync_api import expect

from autograder.checks.notebook.labels import figure_descriptions
from autograder.course.assignment import Assignment, built_in_names, is_answer, parse_notebook, with_solution
from autograder.course.student_version import student_notebook
from autograder.distribution.book.drawing import png_size
from tests.anywhere.browsing import PATIENCE, new_page, serving
from tests.courses import NAME, snapshot

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("site")]
WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"], "preload": False}
UNFOLD = "document.querySelectorAll('article details').forEach(fold => fold.open = true)"


def read(site, name):
    return BeautifulSoup((site / "book" / f"{name}.html").read_text(encoding="utf-8"), "html.parser")


def descriptions(cells):
    return [text for cell in cells for text in figure_descriptions(cell)]


@pytest.fixture(scope="module")
def site(self_study_site):
    return self_study_site[0]


@pytest.fixture
def page(chromium, site):
    """At the site's address. It fails the test on a missing file, a script's error, or a request to another host."""
    with serving(site) as address, new_page() as page:
        faults = []
        page.on("request", lambda sent: sent.url.startswith(address) or faults.append(sent.url))
        page.on("response", lambda answer: answer.status < 400 or faults.append(answer.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(address)
        page.wait_for_url(f"{address}book/index.html")
        yield page
        assert faults == []


def go(page, name):
    page.goto(f"{page.url.rpartition('/')[0]}/{name}.html")


@pytest.mark.parametrize("name", built_in_names())
def test_every_figure_has_its_description_and_a_copy_for_a_slide(self_study_site, name):
    site, said = self_study_site
    article, written = read(site, name).article, descriptions(Assignment.built_in(name).notebook()["cells"])
    shown = [picture["alt"] for picture in article.select("img")]
    assert all(len(text) >= 40 for text in written) and set(shown) <= set(written)
    if f"{name} is without" not in said and f"{name} needs" not in said:  # its corpus
        assert shown == written and not article.select(".not-shown")
    links = article.select("figure a[download]")
    assert len(links) == len(shown)
    for link in links:
        width, height = png_size((site / "book" / link["href"]).read_bytes())
        assert width >= 1280 or height >= 720


@pytest.mark.parametrize("name", built_in_names())
def test_a_page_folds_what_it_should_and_sets_its_mathematics(site, name):
    article, assignment = read(site, name).article, Assignment.built_in(name)
    folds = [fold.summary.text for fold in article.select("details")]
    assert not article.select("details[open]") and "Set-up code" in folds
    assert folds.count("Solution") + folds.count("Model answer") == sum(map(is_answer, assignment.cells.values()))
    assert sum(fold.startswith("Hint") for fold in folds) == sum(len(e.hints) for e in assignment.chapter.exercises)
    assert article.math and not any("\\" in formula.text for formula in article.select("math"))
    for fold in article.select("details.help, details.code"):
        fold.decompose()
    assert not any(re.search(r"plt\.show|Workbook\(", code.text) for code in article.select("pre"))
    assert not re.search("SOLUTION|YOUR ANSWER", article.text)
    for code in article.select("pre, code"):
        code.decompose()
    assert not re.search(r"\$\S*\\|\\[a-z]{3}", article.text)


def test_every_link_leads_somewhere_and_nothing_is_loaded_from_another_host(site):
    pages = {name: read(site, name) for name in ["index", "search", *built_in_names()]}
    for name, soup in pages.items():
        for element in soup.select("[href], [src]"):
            address = urlsplit(element.get("href") or element.get("src") or "")
            if address.scheme or address.netloc:
                assert element.name == "a", element
                continue
            target = site / "book" / (unquote(address.path) or f"{name}.html")
            assert target.is_file(), element
            assert all((site / "files" / path).is_file() for path in parse_qs(address.query).get("path", []))
            if address.fragment and target.stem in pages:
                assert pages[target.stem].find(id=address.fragment), element
    assert {f"{name}.html" for name in built_in_names()} <= {link["href"] for link in pages["index"].article("a")}
    assert [link.text for link in pages[NAME].select(".actions a")] == [
        *("Work it in the browser", "Download the notebook", "Practise")
    ]
    notices = (site / "NOTICES.txt").read_text(encoding="utf-8")
    assert all(name in notices for name in ("sphinx-book-theme", "Bootstrap", "Font Awesome", "STIX"))


@pytest.mark.parametrize(("width", "scheme"), [(390, "dark"), (1280, "light")])
def test_the_pages_fit_the_screen_and_pass_wcag_aa(page, width, scheme):
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=scheme)
    faults = []
    for name in ["index", "search", *built_in_names()]:
        go(page, name)
        expect(page.locator("html")).to_have_attribute("data-theme", scheme)
        page.evaluate(UNFOLD)
        found = Axe().run(page, options=WCAG).response["violations"]
        faults += [(name, rule["id"], rule["nodes"][0]["html"][:200]) for rule in found]
        faults += [(name, "too wide")] * page.evaluate("document.documentElement.scrollWidth > innerWidth")
    assert faults == []


def test_a_reader_searches_moves_a_slider_opens_a_hint_and_prints(page):
    page.keyboard.press("Control+k")
    page.keyboard.type("backpointer\n")
    page.wait_for_url("**/search.html?q=backpointer")
    page.locator("#search-results a[href^='03-decoding.html']").first.click()
    figure = page.locator("figure:has(.slider)").first
    figure.get_by_role("slider").press("Home")
    first, readout = figure.locator("img").get_attribute("src"), figure.locator("output").text_content()
    figure.get_by_role("button", name="Next").click()
    expect(figure.locator("img")).not_to_have_attribute("src", first)
    expect(figure.locator("output")).not_to_have_text(readout)
    expect(figure.locator("img")).to_have_js_property("complete", True, timeout=PATIENCE)

    hint = page.locator("details.help").first
    expect(hint.locator("p")).to_be_hidden()
    hint.locator("summary").click()
    expect(hint.locator("p")).to_be_visible()

    page.wait_for_function("[...document.images].every(picture => picture.naturalWidth)")
    page.emulate_media(media="print", color_scheme="dark")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(page.locator("html")).to_have_attribute("data-theme", "light")
    expect(page.locator("details:not([class]) p").first).to_be_visible()
    for hidden in (".actions", ".bd-sidebar-primary", "details.help:not([open])"):
        expect(page.locator(hidden).first).to_be_hidden()


def test_on_a_phone_the_contents_open_and_lead_to_a_section(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("dialog").get_by_role("link", name="3. Decoding").click()
    page.wait_for_url("**/03-decoding.html")
    page.locator(".secondary-toggle:visible").click()
    page.get_by_role("dialog").get_by_role("link", name="Ties").click()
    expect(page.locator("#ties h2")).to_be_in_viewport(timeout=PATIENCE)
    expect(page.get_by_role("dialog")).to_be_hidden()


def test_a_slider_with_two_controls_is_a_still(site):
    (figure,) = [each for each in read(site, "11-tracking").select("figure") if "A still" in each.text]
    assert figure.img and not figure.input


def test_the_download_runs_alone_and_describes_its_figures_until_they_are_edited(site, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(shutil.copy(site / "book" / NAME / f"{NAME}.ipynb", tmp_path), 4)
    drawing = [cell for cell in notebook.cells if figure_descriptions(cell) and "workbook.ready" not in cell.source]
    notebook.cells[-1] = nbformat.v4.new_code_cell(f"{drawing[0].source}\nchanged = True")
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()

    def alt_texts(cell):
        markup = "".join(output.get("data", {}).get("text/html", "") for output in cell.outputs)
        return [picture["alt"] for picture in BeautifulSoup(markup, "html.parser")("img")]

    assert [text for cell in drawing for text in alt_texts(cell)] == descriptions(drawing) != []
    assert any("image/png" in output.data for output in notebook.cells[-1].outputs)
    assert not set(alt_texts(notebook.cells[-1])) & set(descriptions(drawing))


def test_a_courses_book_has_its_releases_and_nothing_that_needs_or_reveals_an_answer(course_site, site):
    folder, course = course_site
    files, article = snapshot(folder / "book"), read(folder, NAME).article
    assert {path.name for path in files if len(path.parts) == 1 and path.suffix == ".html"} == {
        *("index.html", "search.html", f"{NAME}.html")
    }
    secrets = rb"SOLUTION|HIDDEN TESTS|Written afterwards|afterward|" + course.settings()["secret"].encode()
    assert not [path for path, data in files.items() if path.parts[0] != "_static" and re.search(secrets, data)]
    assert "Hint 1" in article.text and not article.find("summary", string=["Solution", "Model answer"])

    # No line of an answer, and in the search index no word that only the answers have.
    assignment = Assignment.built_in(NAME)
    released = student_notebook(assignment)["cells"]
    hints = [hint for exercise in assignment.chapter.exercises for hint in exercise.hints]
    given = "\n".join([*("".join(cell["source"]) for cell in released), *hints])
    answers = [with_solution(cell) for cell in assignment.cells.values() if is_answer(cell)]
    answers += [exercise.explanation for exercise in assignment.chapter.exercises]
    lines = {line.strip() for text in answers for line in text.splitlines() if len(line.strip()) > 25}
    lines = {line for line in lines if line not in given}
    download = parse_notebook((folder / "book" / NAME / f"{NAME}.ipynb").read_bytes())["cells"]
    text = article.text + "\n".join(cell["source"] for cell in download)
    assert any(line in read(site, NAME).article.text for line in lines) and not [line for line in lines if line in text]
    assert not any(cell.get("outputs") for cell in download)
    private = set(re.findall(r"[a-z]{5,}", " ".join(answers).lower()))
    private = {word for word in private if word[:4] not in (given + read(folder, "index").text + article.text).lower()}
    assert private & indexed(site) and not private & indexed(folder)

    # Its figures are just those that need no answer, and its other files are their frames.
    free = descriptions(cell for cell in released if not re.search(r'workbook\.ready\(\s*"', "".join(cell["source"])))
    assert [picture["alt"] for picture in article("img")] == free != descriptions(released)
    stems = {re.match(r"figure-\d+", path.name)[0] for path in files if path.parts[0] == NAME and path.suffix == ".png"}
    assert len(stems) == len(free) and len(article.select(".not-shown")) >= len(descriptions(released)) - len(free)


def indexed(site):
    script = (site / "book" / "searchindex.js").read_text(encoding="utf-8")
    return set(json.loads(script.removeprefix("Search.setIndex(").removesuffix(")"))["terms"])
