"""An export touches only its own column, in any locale, from CSV or from .xlsx."""

import random
from datetime import date, datetime

import openpyxl
import pytest
from babel.numbers import format_decimal, get_decimal_symbol

from autograder.errors import WorkbookError
from autograder.lms import Extension, Grade, Student, export_grades, read_extensions, read_groups, read_roster
from autograder.lms.sheets.numbers import parse_number
from tests.lms.downloads import ASSIGNMENT
from tests.lms.sheets import BLACKBOARD, BRIGHTSPACE, CANVAS, MOODLE, resaved, rows_of

ANA = Student("Ána Sample", "Ána Sample")
SHEETS = {"canvas": CANVAS, "moodle": MOODLE, "blackboard": BLACKBOARD, "brightspace": BRIGHTSPACE}


@pytest.fixture
def export(saved):
    """Export 34 of 40 for Ána."""

    def export(to, sheet, student=ANA, assignment=ASSIGNMENT, penalty=0, **options):
        path = saved(sheet) if isinstance(sheet, str | bytes) else sheet
        return export_grades(to, [Grade(student, 34, 40, penalty=penalty)], assignment, path, **options)

    return export


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "sheet.xlsx")
        return tmp_path / "sheet.xlsx"

    return workbook


def test_nothing_in_the_file_can_undo_another_grade(export):
    assert rows_of(export("canvas", CANVAS).data) == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "03 Decoding (77)"],
        ["", "", "", "", "", "Manual Posting"],
        ["    Points Possible", "", "", "", "", "20.00"],
        ["Sample, Ána", "101", "0042", "asample", "Section A", "17"],
        ["Sample, Bo", "102", "0043", "bsample", "Section A", "EX"],
    ]
    header, *rows = rows_of(export("brightspace", BRIGHTSPACE).data)
    assert header[4:] == ["03-decoding Points Grade <Numeric MaxPoints:20 Weight:10>", "End-of-Line Indicator"]
    assert rows == [["#0042", "#asample", "Sample", "Ána", "17", "#"]]
    header, ana, *_ = rows_of(
        export("blackboard", BLACKBOARD.replace("Total [Total Pts: up to", "Quiz [Total Pts:")).data
    )
    assert (header[4:], ana[4:]) == (["03-decoding [Total Pts: 20 Score] |4711"], ["17"])


@pytest.mark.parametrize("marks", [("55", ""), ("B+", ""), ("", "70")])
def test_marks_in_a_guessed_column_are_never_overwritten(export, marks):
    sheet = "Student,ID,Section,Midterm (5)\nÁna Sample,101,A,{}\nBo Sample,102,A,{}\n"
    with pytest.raises(WorkbookError, match=r"--column 'Midterm \(5\)'"):
        export("canvas", sheet.format(*marks))
    assert rows_of(export("canvas", sheet.format(*marks), column="Midterm").data)[1][3] == "34"
    assert "Filled in the column" in export("canvas", sheet.format("", "EX")).warnings[0]


def test_a_similar_title_is_a_guess_too(export):
    with pytest.raises(WorkbookError, match="already holds marks"):
        export("canvas", CANVAS.replace("03 Decoding", "Exam").replace("Quiz 1", "Decoding quiz"))
    with pytest.raises(WorkbookError, match="No single column"):
        export("canvas", CANVAS.replace("03 Decoding", "Problem set"), assignment="07-em")


@pytest.mark.parametrize(
    ("title", "written"),
    [
        ("Total Pts: 1,000 Score", "850"),
        ("Total Pts: 1,000.5 Score", "850.42"),
        ("Total Pts: 1,001 Score", "850.85"),
        ("Total Pts: 12.125 Score", "10.31"),
        ("Gesamtpunktzahl: 1.000 Punkte", "850"),
        ("Gesamtpunktzahl: 1.010 Punkte", "858,5"),
        ("Total des pts : 1\u202f000 Score", "850"),
    ],
)
def test_blackboards_maximum(export, title, written):
    sheet = f'Last Name,First Name,Username,"03-decoding [{title}] |1"\nSample,Ána,asample,\n'
    assert rows_of(export("blackboard", sheet).data)[1][3] == written


def test_a_maximum_with_three_digits_after_its_mark(export):
    for twenty in ("20.000", "2.00E+01"):
        assert rows_of(export("moodle", MOODLE.replace("20.00", twenty)).data)[1][4] == "17"
    assert rows_of(export("canvas", CANVAS.replace("20.00", '"1,000.00"')).data)[3][5] == "850"
    sheet = "Student;ID;Section;03-decoding (7)\nPoints Possible;;;1.000\nÁna Sample;101;A;\nBo Sample;102;A;{}\n"
    assert rows_of(export("canvas", sheet.format("7,5")).data, ";")[2][3] == "850"
    with pytest.raises(WorkbookError, match="1 or 1000"):
        export("canvas", sheet.format(""))


@pytest.mark.parametrize("locale", ["en_US", "de_DE", "de_CH", "fr_FR", "pt_BR", "sv_SE"])
def test_numbers_as_babel_writes_them(locale):
    generator = random.Random(1)
    for _ in range(200):
        value = round(generator.uniform(0, 10 ** generator.randint(0, 7)), generator.randint(0, 3))
        assert parse_number(format_decimal(value, locale=locale), get_decimal_symbol(locale)) == value


@pytest.mark.parametrize(
    ("old", "warned"),
    [
        *((old, True) for old in ("B+", "95%", "complete", "16")),
        *((old, False) for old in ("17.00", "-", "Needs Grading")),
    ],
)
def test_any_other_mark_is_replaced_with_a_warning(export, old, warned):
    warnings = export("canvas", CANVAS.replace("4.50,,", f"4.50,{old},")).warnings
    assert any("Replaced a different grade" in warning for warning in warnings) == warned


@pytest.mark.parametrize(("to", "penalty", "warned"), [("canvas", 4, True), ("canvas", 0, False), ("moodle", 4, False)])
def test_canvas_may_add_its_own_penalty(export, to, penalty, warned):
    assert any("late policy" in warning for warning in export(to, SHEETS[to], penalty=penalty).warnings) == warned


@pytest.mark.parametrize(
    ("name", "number", "found"),
    [
        *((name, "7", True) for name in ("Ána Sample", "Sample, Ana", "asample Ána Sample", "0042 - Sample Ána")),
        ("Di Other", "42", False),
    ],
)
def test_a_brightspace_download_is_matched_by_name(export, name, number, found):
    student = Student(f"{name}_{number}", name, "brightspace", number)
    assert [row[1] for row in rows_of(export("brightspace", BRIGHTSPACE, student).data)[1:]] == ["#asample"] * found
    assert export("brightspace", BRIGHTSPACE.replace("Sample,Bo", "Sample,Ána"), Student("x", "Ána Sample")).unmatched
    with pytest.raises(WorkbookError, match="--sheet"):
        export("brightspace", None, student)


def test_brightspace_without_a_sheet(export):
    assert rows_of(export("brightspace", None, Student("asample", "asample")).data) == [
        ["Username", "03-decoding Points Grade", "End-of-Line Indicator"],
        ["#asample", "34", "#"],
    ]


@pytest.mark.parametrize("to", SHEETS)
def test_a_workbook_reads_like_its_csv(export, workbook, saved, to):
    path = workbook(Notes=[["Kept by the office"]], Grades=[["Spring"], [], *rows_of(SHEETS[to])])
    assert export(to, path) == export(to, resaved(SHEETS[to], "\t"))
    assert read_roster(path) == read_roster(saved(SHEETS[to]))


def test_a_workbooks_numbers_and_dates(export, workbook):
    rows = [
        ["Student", "ID", "Section", "03-decoding (7)"],
        ["Points Possible", None, None, 12.125],
        ["Ána Sample", 101],
    ]
    assert rows_of(export("canvas", workbook(A=rows)).data)[2] == ["Ána Sample", "101", "", "10.31"]
    rows = [["student", "extension"], [42, date(2026, 3, 4)], ["bo", datetime(2026, 3, 4)], ["cy", 1.5]]
    assert read_extensions(workbook(A=rows)) == (
        Extension("42", datetime(2026, 3, 4, 23, 59, 59)),
        Extension("bo", datetime(2026, 3, 4)),
        Extension("cy", days=1.5),
    )
    assert [(s.id, s.group) for s in read_groups(workbook(A=[["login", "team"], ["ana", 1]]))] == [("ana", "1")]
    assert [student.id for student in read_roster(workbook(A=[["Sample, Ána"], [42]]))] == ["Sample, Ána", "42"]


def test_a_workbook_that_leaves_doubt_is_refused(workbook):
    with pytest.raises(WorkbookError, match="several sheets that could be meant: A, B"):
        read_roster(workbook(A=[["student"], ["ana"]], B=[["student"], ["bo"]]))
    with pytest.raises(WorkbookError, match="line 2.*=A1"):
        read_extensions(workbook(A=[["student", "due"], ["ana", "=A1+2"]]))
