"""Every column of a roster, groups or extensions is honoured, raises a doubt, or is named as unused."""

import io
from datetime import datetime, timedelta

import openpyxl
import pytest

from autograder.errors import WorkbookError
from autograder.lms import Extension, Grade, LatePolicy, Student, read_extensions, read_groups, read_roster
from autograder.lms.identity.groups import share_out
from autograder.lms.rosters.columns import Scope
from autograder.lms.rosters.late_policy import extension_list
from autograder.lms.rosters.roster import group_list, roster_list
from autograder.lms.sheets.xlsx import MAX_BYTES, MAX_ROWS
from tests.lms.sheets import MOODLE

SCOPE = Scope("02-likelihood", ("01-markov-chains", "02-likelihood", "03-decoding", "lab"))
NOTHING = ["N/A", "n/a", "NA", "#N/A", "NaN", "NULL", "None", "none", "-", "—", "?", "TBD", "(blank)", "k.A."]


def workbook(rows, merged=()):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(buffer)
    return buffer.getvalue()


def ids(students):
    return [student.id for student in students]


def teams(found):
    """Each group as its members' ids, and the ids in doubt."""
    groups = dict.fromkeys(student.group for student in found.students if student.group)
    members = [" ".join(s.id for s in found.students if s.group == group) for group in groups]
    return members, " ".join(doubt.student.id for doubt in found.doubts)


@pytest.mark.parametrize(
    "word", [*NOTHING, "#REF!", "nan", "null", "No group", "Unassigned", "individual", "working alone"]
)
def test_nothing_is_no_group(saved, word):
    found = group_list(saved(f"student,group\nana,{word}\nbo,{word}\n"))
    assert (ids(found.students), teams(found)) == (["ana", "bo"], ([], ""))
    assert [s.student.id for s in share_out([Grade(Student("ana", "ana"), 34, 34)], [], found.students)] == ["ana"]


@pytest.mark.parametrize("word", NOTHING)
def test_nothing_is_no_student_no_id_and_no_extension(saved, word):
    roster = read_roster(saved(f"id,name\n{word},Ana Sample\n{word},Bo Sample\n{word},{word}\n"))
    assert [(s.id, s.aliases) for s in roster] == [("Ana Sample", ()), ("Bo Sample", ())]
    assert ids(read_roster(saved(f"ana\n{word}\n"))) == ["ana"]
    assert ids(read_groups(saved(f"group,member 1,member 2\nRed,ana,{word}\nBlue,bo,{word}\n"))) == ["ana", "bo"]
    table = f"student,due,days,waive\nana,{word},2,{word}\nbo,{word},{word},{word}\n"
    assert read_extensions(saved(table)) == (Extension("ana", days=2),)


@pytest.mark.parametrize("name", ["Na", "Nan", "Null", "nan", "Nil"])
def test_a_name_that_looks_like_nothing_is_kept(saved, name):
    for table in (f"ana\n{name}\n", f"name\nana\n{name}\n", f"login,name\nana,Ana\n{name},{name} Sample\n"):
        assert ids(read_roster(saved(table))) == ["ana", name]
    assert read_roster(saved(f"last name,first name\n{name.upper()},BO\n"))[0].name == f"{name.upper()}, BO"
    assert ids(read_groups(saved(f'group,members\nRed,"ana, {name}"\n'))) == ["ana", name]
    assert read_extensions(saved(f"student,days\n{name},1\n")) == (Extension(name, days=1),)


def test_a_login_that_two_students_share_is_a_placeholder(saved):
    assert ids(read_roster(saved("login,name\nnan,Ana\nnan,Bo\n"))) == ["Ana", "Bo"]


@pytest.mark.parametrize(
    "table",
    [
        "ana\nbo\nTotal\n",
        "ana\nbo\nTotal: 2\n",
        "id,credits\nana,3\nbo,4\nTotal,7\n",
        "id,name\nana,Ana\nbo,Bo\n,2 students\nPrinted on 1 March,\n",
        "id,name\nana,Ana\nid,name\nbo,Bo\n",
        "```\nana\nbo\n```\n",
        "```csv\r\nid,name\r\nana,Ana\r\nbo,Bo\r\n```",
        "| id | name |\n|:---|---:|\n| ana | Ana |\n| bo | Bo |\n",
        "# Class\n- ana\n- bo\n",
        "1. ana\n2. bo\n",
        "Name,HMM 101\nTerm,Spring\n\nid,name\nana,Ana\nbo,Bo\n",
    ],
)
def test_what_surrounds_a_list_is_no_student(saved, table):
    assert ids(read_roster(saved(table))) == ["ana", "bo"]


def test_a_registrars_class_list(saved):
    above = [["Course Information"], ["Course Title", "HMMs"], ["Status", "Active"], *[["Enrollment", 3, 2]] * 11]
    rows = [
        ["Student Name", "ID", "Registration Status", "Level"],
        ["Sample, Ána", "A01", "**Web Registered**", "Graduate"],
        ["Sample, Bo", "A02", "Drop (Web)", "Graduate"],
    ]
    found = roster_list(saved(workbook(above + rows), "list.xlsx"))
    assert [(s.id, s.name) for s in found.students] == [("A01", "Sample, Ána")]
    assert found.summary == (
        "Read list.xlsx: 1 student, from Student Name, ID, Registration Status.\n"
        "  Columns not used: Level. Rows left out: 1 with 'Drop (Web)' under Registration Status."
    )
    assert found.doubts[0].reason == "list.xlsx, line 17, has 'Drop (Web)' under Registration Status."


@pytest.mark.parametrize(
    ("title", "first", "second", "stays", "is_in_doubt"),
    [
        ("Status", "Enrolled", "Dropped", False, True),
        ("Status Note", "", "Withdrawn", False, True),
        ("enrollment_state", "active", "inactive", False, True),
        ("Availability", "Yes", "No", False, True),
        ("Dropped?", "no", "yes", False, True),
        ("Drop date", "", "2026-02-01", False, True),
        ("Reg", "Enrolled", "Not enrolled", False, True),
        ("Role", "Student", "Teaching Assistant", False, True),
        ("role", "StudentEnrollment", "TaEnrollment", False, True),
        ("Status", "Enrolled", "Waitlisted", True, True),
        ("Status", "E", "W", True, True),
        ("Status", "Enrolled", "Dropped, then re-enrolled", True, True),
        ("Notes", "front row", "dropped in week 2", True, True),
        ("Status", "Junior", "Senior", True, False),
        ("Status", "Junior", "Dropped", False, True),
        ("Honors status", "Yes", "No", True, False),
        ("Role", "Leader", "Designer", True, False),
    ],
)
def test_who_is_in_the_class(saved, title, first, second, stays, is_in_doubt):
    path = saved(f'login,group,{title}\nana,Red,{first}\nbo,Red,"{second}"\n')
    for found in (roster_list(path), group_list(path)):
        assert ids(found.students) == ["ana", "bo"][: 1 + stays]
        assert [doubt.student.id for doubt in found.doubts] == ["bo"] * is_in_doubt
        assert title in found.summary


def test_a_change_of_section_and_moodles_status_raise_no_doubt(saved):
    found = roster_list(saved("id,section,status\nana,A,Dropped\nana,B,Enrolled\n"))
    assert (ids(found.students), found.doubts) == (["ana"], [])
    found = roster_list(saved(MOODLE.replace("No submission", "Extension granted")))
    assert (len(found.students), found.doubts) == (3, [])
    assert "Status" in found.summary.splitlines()[0]


@pytest.mark.parametrize(
    ("table", "members", "in_doubt"),
    [
        ("login,section,group\na,A,Group 1\nb,A,Group 1\nc,B,Group 1\nd,B,Group 1\n", ["a b", "c d"], ""),
        ("login,section,group\na,A,Red\nb,B,Red\nc,B,Blue\n", ["a b", "c"], "a b"),
        ("login,sections,group_name,canvas_group_id\na,A,Red,7\nb,B,Red,7\nc,B,Red,8\n", ["a b", "c"], ""),
        ("login,group set,group\na,X,1\nb,X,1\nc,Y,1\n", ["a b", "c"], ""),
        ('section,group,members\nA,1,"a, b"\nB,1,c and d\n', ["a b", "c d"], ""),
        ('team,leader,members\nRed,a,"b, c"\nBlue,d,d & e\n', ["a b c", "d e"], ""),
        ("login,group,assignment\na,1,02-likelihood\nb,1,03-decoding\nc,1,all\n", ["a c"], ""),
        ("login,group,grouping\na,1,Likelihood\nb,1,Decoding\nc,1,Likelihood\n", ["a c"], ""),
        ("login,group,assignment\na,1,Project\nb,1,Project\n", ["a b"], "a b"),
        ("login,group,02-likelihood group\na,1,1\nb,1,2\nc,2,1\n", ["a c", "b"], ""),
        ("login,group,team\na,1,Red\nb,1,Blue\nc,2,Green\n", ["a b", "c"], "a b"),
        ("login,group\na,0\nb,0\nc,1\n", ["a b", "c"], "a b"),
        ("group,login\nRed,a\n,b\nBlue,c\n,d\n", ["a b", "c d"], "b d"),
        ("group,login\nRed,a\nRed,b\n,c\nBlue,d\n,e\n", ["a b", "d"], ""),
        ("login,group\na,🙂\nb,🙂\nc,Null Hypothesis\n", ["a b", "c"], ""),
    ],
)
def test_which_group(saved, table, members, in_doubt):
    assert teams(group_list(saved(table), scope=SCOPE)) == (members, in_doubt)


def test_a_name_that_two_sections_use_goes_to_neither(saved):
    groups = read_groups(saved("section,group,members\nA,Group 1,ana\nB,Group 1,bo\n"))
    [share] = share_out([Grade(Student("Group 1", "Group 1"), 1, 2)], [], groups)
    assert "several groups" in share.doubt


def test_a_merged_cell_names_the_group_of_each_of_its_rows(saved):
    rows = [["login", "group"], ["a", "Red"], ["b"], ["c"], ["d", "Blue"], ["e"], ["f"]]
    assert teams(group_list(saved(workbook(rows, ["B2:B4", "B5:B6"]), "groups.xlsx"))) == (["a b c", "d e"], "")


@pytest.mark.parametrize(
    ("titles", "cells", "outcome"),
    [
        ("days,assignment", "2,02-likelihood", "on time"),
        ("days,Which assignment?", '2,"Decoding, Likelihood"', "on time"),
        ("days,homework", "2,All", "on time"),
        ("days,assignment", "2,03-decoding", "late"),
        ("days,assignment", "2,07-unreleased", "late"),
        ("days,for", "2,lab", "late"),
        ("days,assignment", "2,HW2", "review"),
        ("days,assignment", "2,all but 02-likelihood", "review"),
        ("days,notes", "2,only for 03-decoding", "review"),
        ("01-markov-chains,02-likelihood", "0,2", "on time"),
        ("01-markov-chains,02-likelihood", "2,", "late"),
        ("days,status", "2,Auto Approved", "on time"),
        ("days,status", "2,Denied", "late"),
        ("days,status", "2,not approved", "late"),
        ("days,Approved?", "2,FALSE", "late"),
        ("days,Approved by the dean?", "2,No", "late"),
        ("days,Approved by", "2,Dr Sample", "on time"),
        ("days,status", "2,Pending", "review"),
        ("days,decision", "2,see email", "review"),
        ("days,comment", "2,request was rejected", "review"),
        ("days,reason", "2,flight cancelled", "on time"),
        ("hours", "48", "on time"),
        ("Extension (hours)", "24", "late"),
        ("extension", "24h", "late"),
        ("extension", "1 week", "on time"),
        ("extension,unit", "24,hours", "late"),
        ("days,hours", "2,48", "on time"),
        ("business days", "2", "review"),
        ("days requested,days granted", "5,1", "late"),
        ("days requested,days granted", "5,", "review"),
        ("How many days would you like an extension for?", "2", "on time"),
        ("due date,new due date", "2026-03-01,2026-03-04", "on time"),
        ("original due date,days,days late", "2026-03-01,2,9", "on time"),
        ("due date,time", "2026-03-03,09:00", "late"),
        ("due,time zone", "2026-03-04,Asia/Tokyo", "review"),
        ("days", "#REF!", "review"),
        ("days,excused", ",yes", "review"),
    ],
)
def test_whether_an_extension_counts(saved, titles, cells, outcome):
    extensions, summary = extension_list(saved(f"student,{titles}\nana,{cells}\n"), scope=SCOPE)
    due, ana = datetime(2026, 3, 1, 17), Student("ana", "ana")
    policy = LatePolicy.from_dict(LatePolicy(due, 10, extensions).to_dict())
    lateness = policy.assess(ana, due + timedelta(hours=47), False)
    assert (lateness.fraction > 0, lateness.needs_review) == (outcome != "on time", outcome == "review")
    assert not policy.assess(ana, due, False).needs_review
    assert all(title[:40] in summary for title in titles.split(","))


def test_a_student_may_have_a_row_for_each_assignment_and_request(saved):
    table = "student,assignment,days,status\nana,hw1,9,ok\nana,HW 2,5,denied\nana,hw2,1,ok\nana,hw12,7,ok\n"
    assert extension_list(saved(table), scope=Scope("hw2"))[0] == (Extension("ana", days=1),)


@pytest.mark.parametrize("read", [read_roster, read_groups, read_extensions])
def test_a_table_past_the_limit_is_refused(saved, read):
    for data in ("student,group,days\n" + "a,b,1\n" * MAX_ROWS, b"a" * (MAX_BYTES + 1)):
        with pytest.raises(WorkbookError, match="20,000 rows and 20 MB"):
            read(saved(data))


def test_a_long_workbook_is_refused_before_it_is_parsed(saved, monkeypatch):
    path = saved(workbook([["id"], *[[number] for number in range(MAX_ROWS)]]), "long.xlsx")
    monkeypatch.delattr(openpyxl, "load_workbook")
    with pytest.raises(WorkbookError, match="20,000 rows"):
        read_roster(path)


@pytest.mark.parametrize("word", ["on my own", "By herself", "Dropped", "auditing", "excused"])
def test_a_remark_in_place_of_a_group_joins_nobody(saved, word):
    assert teams(group_list(saved(f"student,group\nana,{word}\nbo,{word}\ncy,Red\n"))) == (["cy"], "")


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ('student,group\nana,Red\nbo,ditto\ncy,Blue\ndi,ditto\ned,""""\n', (["ana bo", "cy di ed"], "bo di ed")),
        ("Group,Students,Name\nA,2,ana\nA,2,bo\n", (["ana bo"], "")),
        ("Team,Student,Partner 1\nRed,ana,bo\n", (["ana bo"], "")),
        ("Team,Members\nRed,Ana Sample <a@x.edu>; Bo Sample (b@x.edu)\n", (["a@x.edu b@x.edu"], "")),
    ],
)
def test_groups_as_people_type_them(saved, table, expected):
    assert teams(group_list(saved(table))) == expected


@pytest.mark.parametrize(
    "table",
    [
        "Sample, Ana <a@x.edu>\n",
        "#,Last,First,Email\n1,Sample,Ana,a@x.edu\n",
        'Name,Email\nSection A,\nMorning class:,\n"Sample, Ana",a@x.edu\n',
    ],
)
def test_rosters_as_people_type_them(saved, table):
    assert [(s.id, s.name) for s in read_roster(saved(table))] == [("a@x.edu", "Sample, Ana")]


def test_a_due_date_beside_a_new_one_is_no_extension(saved):
    found, summary = extension_list(
        saved("Student,Due date,Extended to\nana,2026-03-01,2026-03-05 9:00\nbo,2026-03-01,\n")
    )
    assert found == (Extension("ana", due=datetime(2026, 3, 5, 9)),)
    assert "Columns not used: Due date." in summary


def test_a_forms_request_with_a_condition_is_in_doubt(saved):
    ana, bo = read_extensions(
        saved("Email,How many days do you need?,Approved?,Notes\nana,2,Yes,\nbo,2,Yes,HW3 only\n")
    )
    assert ana == Extension("ana", days=2)
    assert not bo.days and "HW3 only" in bo.doubt
