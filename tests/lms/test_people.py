"""A grade reaches the people whose work it is, and nobody else."""

import pytest

from autograder.errors import WorkbookError
from autograder.lms import Grade, Student, export_grades, read_groups, read_roster
from autograder.lms.identity.groups import disputed_number, share_out
from autograder.lms.identity.matching import match_students
from autograder.lms.records import ListedStudent
from autograder.lms.uploads.feedback import feedback_name
from tests.lms.downloads import ASSIGNMENT
from tests.lms.sheets import BLACKBOARD, CANVAS, MOODLE_TEAMS, rows_of


def of(lms, name, number):
    return Student(f"{name}_{number}", name, lms, str(number))


@pytest.mark.parametrize(
    ("download", "sheet", "agrees"),
    [
        ("sampleana", "Sample, Ána", True),
        ("samplena", "Sample, Ána", True),
        ("sampleanamaria", "Ana Sample", True),
        ("sampleana", "Sample-Other, Ana Maria", True),
        ("muellerbo", "Müller, Bo", True),
        ("", "王, 伟", True),
        ("marriedana", "Sample, Ána", True),
        ("samplebo", "Sample, Ána", False),
        ("teamred", "Sample, Ána", True),  # Canvas gives a group's file the number of a member
        ("a", "Sample, Ána", False),
    ],
)
def test_a_number_must_agree_with_the_name(download, sheet, agrees):
    student, listed = of("canvas", download, 101), [ListedStudent("x", sheet, "canvas", "101")]
    assert bool(match_students([student], listed)) == agrees == (disputed_number(student, listed) is None)


def test_a_shared_given_name_is_no_change_of_name_while_the_old_one_is_listed():
    listed = [ListedStudent("x", "Ana Other", "moodle", "1"), ListedStudent("y", "Ana Sample", "moodle", "2")]
    assert match_students([of("moodle", "Ana Sample", 1)], listed) == {}


def moodle_grades(saved, sheet, *grades):
    export = export_grades("moodle", list(grades), ASSIGNMENT, saved(sheet))
    return [row[4] for row in rows_of(export.data)[1:]], export


@pytest.mark.parametrize("titles", [{}, {"Group": "Gruppe"}, {"Group": "Kumpulan"}])
def test_a_moodle_teams_number_is_not_a_participants(saved, titles):
    sheet = MOODLE_TEAMS
    if titles:
        header = f"ID,Nama,Status,{titles['Group']},Gred,Maksimum,Diubah (gred)\n"
        sheet = header + sheet.partition("\n")[2].replace("Participant", "Peserta")
    grades = [Grade(of("moodle", "Team Red", 12), 15, 20)]
    assert moodle_grades(saved, sheet, *grades)[0] == ["15", "", "15", ""]


def test_a_team_without_its_members_reaches_nobody(saved):
    red = Grade(of("moodle", "Team Red", 12), 15, 20)
    filled, export = moodle_grades(saved, MOODLE_TEAMS.replace("Team Red", ""), red)
    assert (filled, export.unmatched) == ([""] * 4, [red.student])
    assert "Team Red_12 (Bo Sample)" in export.warnings[0]
    filled, export = moodle_grades(saved, MOODLE_TEAMS, red, Grade(of("moodle", "Team Red", 13), 3, 20))
    assert filled == [""] * 4 and "same group name" in " ".join(export.warnings)
    with pytest.raises(WorkbookError, match="Team Red looks like a group"):
        export_grades("moodle", [red], ASSIGNMENT)


def test_blind_marking(saved):
    sheet = MOODLE_TEAMS.replace("Full name", "Notes")
    assert moodle_grades(saved, sheet, Grade(of("moodle", "Team Red", 12), 9, 20))[0] == ["9", "", "9", ""]
    assert moodle_grades(saved, sheet, Grade(of("moodle", "The Markovs", 12), 9, 20))[0] == [""] * 4
    assert moodle_grades(saved, sheet, Grade(of("moodle", "Participant", 12), 9, 20))[0] == ["", "9", "", ""]


def test_a_group_column_does_not_share_out_one_students_work(saved):
    assert moodle_grades(saved, MOODLE_TEAMS, Grade(of("moodle", "Ána Sample", 11), 9, 20))[0] == ["9", "", "", ""]


@pytest.mark.parametrize("submitter", ["samplebo", "red"])
@pytest.mark.parametrize(
    "table",
    [
        "student,group\nasample,Red\nbsample,RED.\ncsample,Blue\n",
        "Team;First name;Last name\nRed;Ána;Sample\nRed;Bo;Sample\nBlue;Cy;Sample\n",
        'group,members\nRed,"asample, bsample"\nBlue,csample\n',
        'Group,Member 1,Member 2\nRed,"Sample, Ána","Sample, Bo"\nBlue,"Sample, Cy",\n',
        "name,canvas_user_id,user_id,login_id,sections,group_name,canvas_group_id,group_id\n"
        '"Sample, Ána",101,,,A,Red,7,\n"Sample, Bo",102,,,A,Red,7,\n"Sample, Cy",103,,,A,,,\n',
    ],
)
def test_a_table_of_groups(saved, table, submitter):
    grades, groups = [Grade(of("canvas", submitter, 102), 15, 20)], read_groups(saved(table, "groups.csv"))
    shares = share_out(grades, read_roster(saved(CANVAS)), groups)
    assert [(share.student.lms_id, share.group, share.doubt) for share in shares] == [
        ("101", "Red", ""),
        ("102", "Red", ""),
    ]


def test_a_group_that_hands_in_twice(saved):
    groups = read_groups(saved("student,group\nana,Red\nbo,Red\ncy,Red\n"))

    def shared(*work):
        grades = [Grade(Student(who, who), score, 20, order=(order,)) for who, score, order in work]
        return {(grades[s.source].score, bool(s.doubt)) for s in share_out(grades, [], groups)}

    assert shared(("ana", 10, 1), ("bo", 15, 2)) == {(15, False)}
    assert shared(("ana", 15, 1), ("bo", 10, 2)) == {(10, True)}
    assert shared(("ana", 15, 0), ("bo", 10, 0)) == {(15, True)}
    assert shared(("ana", 15, 1), ("bo", None, 2)) == {(15, False)}


def test_a_member_of_two_groups_has_one_row_in_doubt(saved):
    groups = read_groups(saved("student,group\nana,Red\nbo,Red\nbo,Blue\ncy,Blue\n"))
    shares = share_out([Grade(Student(who, who), 1, 2) for who in ("ana", "cy")], [], groups)
    assert [(share.student.id, bool(share.doubt)) for share in shares] == [("ana", False), ("bo", True), ("cy", False)]
    with pytest.raises(WorkbookError, match="student,group"):
        read_groups(saved("student\nana\n"))


@pytest.mark.parametrize(
    "sheet",
    [
        CANVAS + '"Student, Test",999,,,Section A,,,\n',
        CANVAS + f"Testteilnehmer,999,,{'0a' * 20},Section A,,,\n",
        BLACKBOARD + "Teacher_PreviewUser,Di,di_previewuser,,,,,\n",
    ],
)
def test_an_lms_test_student_is_not_on_the_roster(saved, sheet):
    assert len(read_roster(saved(sheet))) == 3


def test_no_feedback_name_holds_a_number_that_the_lms_could_take_for_its_own():
    for to in ("canvas", "moodle"):
        assert "_" not in feedback_name(to, Student("ana_12_34_x", "ana"), "", "hw_1")
