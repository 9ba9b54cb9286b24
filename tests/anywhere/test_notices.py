"""Each release and site carries the notices that its contents need, and no others."""

import json
import zipfile
from pathlib import Path

import pytest

from autograder.course import Course
from autograder.distribution.release import one_file, release, release_zip
from autograder.distribution.site import builder, contents
from hmmlib import datasets
from hmmlib.data import fetching
from tests.courses import hand_in

NAME = "01-markov-models"
MIT = (Path(__file__).parents[2] / "LICENSE").read_text(encoding="utf-8").strip()
USING = """from hmmlib import datasets
from autograder.exercises import Chapter

CHAPTER = Chapter(data={"text": lambda: datasets.%s("dev")}, optional_data=["text"])
"""


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.setattr(fetching, "_find", lambda download, *_: b"a/at" if "Brown" in download.title else b"1\ta\tO\n")
    monkeypatch.setattr(builder, "_run_jupyterlite", lambda _, built, __: hand_in(built, {"index.html": b""}))
    monkeypatch.setattr(builder, "build_book", lambda *_: [])
    monkeypatch.setattr(contents, "write_course_practice", lambda *_: None)
    return Course.create(tmp_path / "course")


def use_corpus(course, corpus):
    (course.root / "exercises" / NAME / "__init__.py").write_text(USING % corpus)


def notices_everywhere(course, folder):
    """As a person reads them in the zip, in the one file and in the site."""
    release(course, NAME)
    assert builder.build_site(folder, course) == ([NAME], [])
    cells = json.loads(one_file(course, NAME).read_bytes())["cells"]
    code = "".join(next(cell for cell in cells if cell["cell_type"] == "code")["source"])
    return [
        zipfile.ZipFile(release_zip(course, NAME)).read(f"{NAME}/NOTICES.txt").decode(),
        "\n".join(line[2:] for line in code.splitlines() if line.startswith("#")),
        (folder / "NOTICES.txt").read_text(encoding="utf-8"),
    ]


@pytest.mark.parametrize(
    ("corpus", "needed", "needless"),
    [
        ("brown", ["Francis", "non-commercial"], "CC BY-SA"),
        ("universal_ner", ["github.com/UniversalNER", "licenses/by-sa/4.0", "Changes:"], "Francis"),
    ],
)
def test_the_terms_follow_the_data_into_any_chapter(course, tmp_path, corpus, needed, needless):
    use_corpus(course, corpus)
    texts = notices_everywhere(course, tmp_path / "site")
    for text in texts:
        assert all(words in text for words in [MIT, *needed]) and needless not in text
    assert "JupyterLite Contributors" in texts[-1]


def test_a_corpus_that_could_not_be_had_is_not_credited(course, tmp_path, monkeypatch):
    def unavailable(*_):
        raise datasets.CorpusUnavailableError

    monkeypatch.setattr(fetching, "_find", unavailable)
    use_corpus(course, "brown")
    assert all(MIT in text and "Francis" not in text for text in notices_everywhere(course, tmp_path / "site"))


def test_a_site_names_a_release_from_before_the_notices(course, tmp_path):
    release(course, NAME)
    notebook = zipfile.ZipFile(release_zip(course, NAME)).read(f"{NAME}/{NAME}.ipynb")
    with zipfile.ZipFile(release_zip(course, NAME), "w") as earlier:
        earlier.writestr(f"{NAME}/{NAME}.ipynb", notebook)
    (warning,) = builder.build_site(tmp_path / "site", course)[1]
    assert NAME in warning and "Release it again" in warning
