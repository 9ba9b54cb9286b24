"""Moodle's worksheet, with rows as Moodle 4.5 wrote them for made-up students, and as its translations word them."""

import random
from datetime import datetime, timedelta

import pytest
from babel.dates import format_datetime

from autograder.lms import Grade, Student, export_grades, read_roster
from autograder.lms.sheets.languages import read_duration, read_time
from tests.lms import sheets

AFTERNOON = datetime(2026, 12, 15, 16, 0)
DAY, HOUR = 86400, 3600


@pytest.mark.parametrize(
    "text",
    [
        "Tuesday, 15 December 2026, 4:00 PM",
        "Tuesday, December 15, 2026, 4:00\u202fpm",
        "Dienstag, 15. Dezember 2026, 16:00",
        "mardi 15 décembre 2026, 16:00",
        "martes, 15 de diciembre de 2026, 4:00 p. m.",
        "terça, 15 dez. 2026, 16:00",
        "dimarts, 15 de desembre 2026, 16:00",
        "tiistaina 15. joulukuuta 2026, 16.00",
        "2026. december 15., kedd, 16:00",
        "вторник, 15 декабря 2026, 16:00",
        "Thứ Ba, 15 tháng 12 2026, 4:00 PM",
        "2026年 12月 15日(火曜日) 16:00",
        "2026年12月15日 星期二 下午4:00",
        "2026년 12월 15일 화요일, 오후 4:00",
        "2026-12-15 16:00:00",
        "15.12.2026 16:00",
    ],
)
def test_a_time_in_any_language(text):
    assert read_time(text) == AFTERNOON


@pytest.mark.parametrize("text", ["-", "", "2 days late", "03/04/2026 16:00", "31 February 2026, 9:00", "20.00"])
def test_what_is_no_certain_time_is_not_guessed(text):
    assert read_time(text) is None


@pytest.mark.parametrize(
    "language", ["en", "de", "fr", "es", "pt", "it", "nl", "tr", "pl", "hr", "cs", "fi", "el", "uk"]
)
def test_every_month_and_hour_reads_back(language):
    chance = random.Random(0)
    for month in range(1, 13):
        time = datetime(2026, month, 1) + timedelta(minutes=chance.randrange(28 * 24 * 60))
        for pattern in ("EEEE, d MMMM y, HH:mm", "EEEE, d MMMM y, h:mm a"):
            assert read_time(format_datetime(time, pattern, locale=language)) == time


@pytest.mark.parametrize(
    ("text", "language", "seconds"),
    [
        ("2 days late", "en", 2 * DAY),
        ("4 days 10 hours late", "en", 4 * DAY + 10 * HOUR),
        ("1 hour 5 mins late", "en", HOUR + 300),
        ("30 secs late", "en", 30),
        ("1 Tag 3 Stunden später", "de", DAY + 3 * HOUR),
        ("5 min 3 s en retard", "fr", 303),
        ("'2 dias 1 hora' atrasado", "pt", 2 * DAY + HOUR),
        ("Срок выполнения закончился 2 дн. 3 час. назад", "ru", 2 * DAY + 3 * HOUR),
        ("2 blorps late", "en", None),
    ],
)
def test_how_late(text, language, seconds):
    assert read_duration(text, language) == seconds


@pytest.mark.parametrize("text", [sheets.MOODLE_LIVE, sheets.MOODLE_LIVE_GERMAN])
def test_the_status_of_each_row(saved, text):
    found = [(s.submitted_at, s.late_seconds, s.unsubmitted, s.extended and s.due) for s in read_roster(saved(text))]
    assert found == [
        ("2026-12-15T16:00:00", 0, False, False),
        ("2026-12-17T17:10:00", 2 * DAY, False, False),
        ("2026-12-15T16:00:00", 0, True, False),
        ("2026-12-17T12:00:00", 0, False, "2026-12-18T17:00:00"),
        ("", 0, True, False),
    ]


def export(saved, text, score=30, comment="", earlier=()):
    grade = Grade(Student("Seán OBrien_1", "Seán OBrien", "moodle", "1"), score, 40, comment)
    return export_grades("moodle", [grade], "hw", saved(text), earlier=earlier)


def graded(text, grade="30.00", time="Sunday, 20 December 2026, 3:55 AM", comment=""):
    """The sheet once Seán has a grade."""
    return text.replace(
        ',,40.00,Yes,"Thursday, 17 December 2026, 5:10 PM",-,',
        f',{grade},40.00,Yes,"Thursday, 17 December 2026, 5:10 PM","{time}","{comment}"',
    )


def is_stale(filled):
    return any("older than the last export" in warning for warning in filled.warnings)


def test_a_sheet_from_before_the_last_export_is_noticed(saved):
    old, new = sheets.MOODLE_LIVE, graded(sheets.MOODLE_LIVE)
    first = export(saved, old).entered
    assert not is_stale(export(saved, old, 30, earlier=first))
    assert is_stale(again := export(saved, old, 35, earlier=first))
    assert is_stale(export(saved, old, 35, earlier=first + again.entered))
    assert not is_stale(fresh := export(saved, new, 35, earlier=first + again.entered))
    assert is_stale(export(saved, old, 35, earlier=fresh.entered))


@pytest.mark.parametrize("comment", ['See me, ""soon"" & bring   notes; C:\\dir\\ 谢谢      two    ', "One.   ", "   "])
def test_a_comment_that_had_markup_is_not_sent_back(saved, comment):
    filled = export(saved, graded(sheets.MOODLE_LIVE, comment=comment), comment="3 days late.")
    assert "Feedback comments" not in sheets.rows_of(filled.data)[0]
    assert any("only on the feedback page" in warning for warning in filled.warnings)


def test_our_own_comment_follows_an_extension(saved):
    first = export(saved, sheets.MOODLE_LIVE, comment="3 days late.")
    second = export(saved, graded(sheets.MOODLE_LIVE, comment="3 days late."), 40, "On time.", first.entered)
    assert sheets.rows_of(second.data)[2][-1] == "On time."


def test_a_time_of_grading_goes_back_in_a_form_that_moodle_reads(saved):
    text = sheets.MOODLE_LIVE_GERMAN.replace('17:10",-', '17:10","Sonntag, 20. Dezember 2026, 03:55"')
    assert sheets.rows_of(export(saved, text).data)[2][-2] == "2026-12-20 03:55"


def test_anonymous_students_are_listed_by_number(saved):
    anonymous = 'Identifier,Status,Grade,"Maximum Grade"\n"Participant 1",,,40.00\n"Participant 19",,,40.00\n'
    assert export(saved, anonymous).without_grade == ["Participant 19"]
