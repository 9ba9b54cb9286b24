"""Grade sheets as each LMS writes them, for the students that downloads.py numbers 101, 102 and 103."""

import csv
import io

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Quiz 1 (70),03 Decoding (77),Current Score
,,,,,,Manual Posting,
    Points Possible,,,,,5.00,20.00,(read only)
"Sample, Ána",101,0042,asample,Section A,4.50,,90.00
"Sample, Bo",102,0043,bsample,Section A,3.00,EX,60.00
"Sample, Cy",103,0044,csample,Section B,,7.00,35.00
"""

MOODLE = """\
Identifier,"Full name","Email address",Status,Grade,"Maximum Grade","Grade can be changed",\
"Last modified (submission)","Last modified (grade)","Feedback comments"
"Participant 101","Ána Sample",asample@example.org,Submitted,,20.00,Yes,"Sunday, 1 March 2026, 9:05 AM",-,
"Participant 102","Bo Sample",bsample@example.org,Submitted,,20.00,Yes,"Sunday, 1 March 2026, 9:30 AM",-,
"Participant 103","Cy Sample",csample@example.org,"No submission",7.00,20.00,Yes,-,-,"Seen on paper"
"""

MOODLE_GERMAN = """\
ID;Vollständiger Name;Matrikelnummer;E-Mail-Adresse;Status;Bewertung;Bestwertung;\
Bewertung kann geändert werden;Zuletzt geändert (Abgabe);Zuletzt geändert (Bewertung);Feedback als Kommentar
Teilnehmer/in101;Ána Sample;42;asample@example.org;Abgegeben;;10,00;Ja;Sonntag, 1. März 2026, 09:05;-;
Teilnehmer/in102;Bo Sample;43;bsample@example.org;Abgegeben;3,50;10,00;Ja;Sonntag, 1. März 2026, 09:30;-;
"""

MOODLE_LIVE = """\
Identifier,"Full name",Status,Grade,"Maximum Grade","Grade can be changed","Last modified (submission)",\
"Last modified (grade)","Feedback comments"
"Participant 4","Ána Sample","Submitted for grading -  - ",,40.00,Yes,"Tuesday, 15 December 2026, 4:00 PM",-,
"Participant 1","Seán O'Brien","Submitted for grading - 2 days late -  - ",,40.00,Yes,\
"Thursday, 17 December 2026, 5:10 PM",-,
"Participant 9","Dan Draft","Draft (not submitted) -  - ",,40.00,Yes,"Tuesday, 15 December 2026, 4:00 PM",-,
"Participant 3","Bo Sample","Submitted for grading - Extension granted until: Friday, 18 December 2026, 5:00 PM -  - ",\
,40.00,Yes,"Thursday, 17 December 2026, 12:00 PM",-,
"Participant 5","Nora Nothing","No submission - Assignment is overdue by: 4 days 10 hours -  - ",,40.00,Yes,-,-,
"""

MOODLE_LIVE_GERMAN = """\
ID,"Vollständiger Name",Status,Bewertung,Bestwertung,"Bewertung kann geändert werden","Zuletzt geändert (Abgabe)",\
"Zuletzt geändert (Bewertung)","Feedback als Kommentar"
Teilnehmer/in4,"Ána Sample","Abgegeben -  - ",,"40,00",Ja,"Dienstag, 15. Dezember 2026, 16:00",-,
Teilnehmer/in1,"Seán O'Brien","Abgegeben - 2 Tage später -  - ",,"40,00",Ja,"Donnerstag, 17. Dezember 2026, 17:10",-,
Teilnehmer/in9,"Dan Draft","Entwurf (nicht abgegeben) -  - ",,"40,00",Ja,"Dienstag, 15. Dezember 2026, 16:00",-,
Teilnehmer/in3,"Bo Sample","Abgegeben - Abgabe möglich bis: Freitag, 18. Dezember 2026, 17:00 -  - ",,"40,00",Ja,\
"Donnerstag, 17. Dezember 2026, 12:00",-,
Teilnehmer/in5,"Nora Nothing","Keine Abgabe - Überfällig seit: 4 Tage 10 Stunden -  - ",,"40,00",Ja,-,-,
"""

BLACKBOARD = """\
"Last Name","First Name","Username","Student ID","Total [Total Pts: up to 25 Score] |1",\
"03-decoding [Total Pts: 20 Score] |4711","Feedback to Learner","Feedback Format"
"Sample","Ána","sampleana","0042","4.50","Needs Grading","",""
"Sample","Bo","samplebo","0043","3.00","Needs Grading","",""
"Sample","Cy","samplecy","0044","7.00","7.00","",""
"""

BRIGHTSPACE = """\
OrgDefinedId,Username,Last Name,First Name,Quiz 1 Points Grade <Numeric MaxPoints:5>,\
03-decoding Points Grade <Numeric MaxPoints:20 Weight:10>,Calculated Final Grade Numerator,End-of-Line Indicator
#0042,#asample,Sample,Ána,4.5,,4.5,#
#0043,#bsample,Sample,Bo,3,,3,#
#0044,#csample,Sample,Cy,,7,7,#
"""

# Team Red's folder has the number 12, as Bo has.
MOODLE_TEAMS = """\
Identifier,"Full name",Status,Group,Grade,"Maximum Grade","Last modified (grade)"
"Participant 11","Ána Sample",Submitted,"Team Red",,20.00,-
"Participant 12","Bo Sample","No submission","Team Blue",,20.00,-
"Participant 13","Cy Sample",Submitted,"Team Red",,20.00,-
"Participant 14","Di Sample","No submission","Default group",,20.00,-
"""


def rows_of(text, separator=","):
    text = text.decode("utf-8-sig") if isinstance(text, bytes) else text
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))


def resaved(text, separator=",", encoding="utf-8", above="", below=""):
    """The sheet as a spreadsheet would save it again."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(rows_of(text))
    return (above + buffer.getvalue() + below).encode(encoding)
