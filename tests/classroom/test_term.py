"""An instructor's term: rosters, zips, regrading, the exchange and grade sheets."""

import os
import subprocess
import sys
import time
import zipfile

import nbformat
import pytest
from nbgrader.api import Gradebook

from classes import NAME, Work, ecochaos, grade, graded, hand_in, mark_by_hand, read_marks, small_course, zipped
from ecochaos.classroom.term import collection
from lessons import nbgrader

WRONG = "def square(x):\n    return 2 * x"
CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Small (812)
    Manual Posting,,,,,
    Points Possible,,,,,20.00
"O'Example, Zoë",101,007,zoe,A,
"Exemple, André",102,008,andre,A,
"Sample, =Sam",103,009,sam,A,13
"""


@pytest.fixture
def course(tmp_path):
    return small_course(tmp_path / "course")


def students(course):
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        return {s.id: (s.first_name, s.last_name) for s in book.students}


def test_the_demonstration_runs_a_whole_cycle_on_a_real_lesson(tmp_path):
    said = ecochaos("class", "demo", tmp_path / "demo")
    marks = {
        name.removeprefix("synthetic-"): row["score"] for name, row in read_marks(tmp_path / "demo/grades.csv").items()
    }
    deserved = {"all-right": "18", "one-slip": "16", "two-slips": "14", "half-done": "5", "kills-python": "14"}
    assert marks == deserved | {"blank": "0", "cut-short": "", "absent": ""}
    assert "   3  tipping_point: reciprocal" in said and "   2  census: new-x" in said
    report = (tmp_path / "demo/reports/03-linear-cannibalism.html").read_text(encoding="utf-8")
    assert "data:image/png" in report and "synthetic-cut-short: not marked" in report
    (page,) = tmp_path.glob("demo/feedback/synthetic-two-slips/*/*.html")
    assert "new x" in page.read_text(encoding="utf-8") and "seed" not in page.read_text(encoding="utf-8")
    assert "lesson.hide_solutions()" in next(tmp_path.glob("demo/release/*/*.ipynb")).read_text(encoding="utf-8")


def test_rosters_as_people_save_them(course, tmp_path):
    clean = 'id,first_name,last_name\n007,Zoë,"O\'Example, Jr"\n008,André,Exemple\n'
    semicolons = "sep=;\r\nClass list;;\r\n\r\n Student ID ;FIRST NAME;Surname\r\n"
    semicolons += "007;Zoë;O'Example, Jr\r\n;;\r\n008;André;Exemple"
    forms = [
        clean.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman", "cp850")
    ]
    forms += [
        semicolons.encode("cp1252"),
        semicolons.replace(";", "\t").encode("utf-16"),
        clean.replace("\n", "\r").encode(),
    ]
    for content in forms:
        (tmp_path / "roster.csv").write_bytes(content)
        assert "Read 2 students" in ecochaos("class", "roster", tmp_path / "roster.csv", "--course", course)
        assert students(course) == {"007": ("Zoë", "O'Example, Jr"), "008": ("André", "Exemple")}, content
    for content, cause in {
        b"": "is empty",
        b"PK\3\4": "Save the table as CSV",
        b"a,b\n1,2\n": "no heading",
        b"id,name\n1,A\n1,B\n": "Rows 2 and 3",
        b"id,name\n1,Example, A\n": "more fields",
        b"id,name\n1.23E+11,A\n": "rounded by a spreadsheet",
        b'id,name\n1,"A\n2,B\n': "quotation mark",
        "id,name\n1,Пример\n".encode("cp1251"): "Line 2",
    }.items():
        (tmp_path / "roster.csv").write_bytes(content)
        assert cause in ecochaos("class", "roster", tmp_path / "roster.csv", "--course", course, status=1)
    assert len(students(course)) == 2


def test_a_term_with_canvas(course, tmp_path):
    (sheet := tmp_path / "canvas.csv").write_bytes(CANVAS.encode("utf-8-sig"))
    ecochaos("class", "roster", sheet, "--course", course)
    files = {
        f"oexamplezoe_101_5001_{NAME}.ipynb": Work(course),
        f"exempleandre_LATE_102_5002_{NAME}-1.ipynb": Work(course, square=WRONG),
        f"samplesam_103_5003_{NAME}.ipynb": Work(course),
        f"__MACOSX/._samplesam_103_5003_{NAME}.ipynb": "junk",
    }
    marks = grade(course, zipped(tmp_path / "submissions.zip", files))
    assert {s: (row["score"], row["late"]) for s, row in marks.items()} == {
        "zoe": ("7", ""),
        "andre": ("5", "yes"),
        "sam": ("7", ""),
    }
    assert marks["sam"]["name"] == "'=Sam Sample" and marks["zoe"]["name"] == "Zoë O'Example"

    for student in ("zoe", "sam"):
        mark_by_hand(course, student)
    said = ecochaos("class", "export", NAME, "--fill", sheet, "--csv", tmp_path / "upload.csv", "--course", course)
    assert (tmp_path / "upload.csv").read_text(encoding="utf-8-sig").split() == CANVAS.replace(
        "zoe,A,", "zoe,A,18.00"
    ).split()
    assert "keeps the sheet's 13" in said and "written answers await" in said and "scaled" in said
    assert "left alone" in ecochaos("class", "export", "--csv", sheet, "--course", course, status=1)

    ecochaos("class", "feedback", NAME, "--course", course)
    with zipfile.ZipFile(course / "reports" / f"{NAME}-feedback.zip") as archive:
        assert "&lt;b&gt;short" in archive.read(f"oexamplezoe_101_5001_{NAME}.html").decode()


def test_a_term_with_moodle_in_german_and_two_students_of_one_name(course, tmp_path):
    folders = {"Zoë O'Example_11": Work(course), "Sam Sample_12": Work(course, square=WRONG), "Sam Sample_13": ""}
    files = {f"Abgaben/{name}_assignsubmission_file_/{NAME}.ipynb": work for name, work in folders.items()}
    files[f"Abgaben/Sam Sample_13_assignsubmission_file_/.ipynb_checkpoints/{NAME}-checkpoint.ipynb"] = Work(course)
    marks = grade(course, zipped(tmp_path / "moodle.zip", files))
    assert {s: row["score"] for s, row in marks.items()} == {
        "Zoë O'Example": "7",
        "Sam Sample_12": "5",
        "Sam Sample_13": "",
    }

    rows = ["ID;Vollständiger Name;Bewertung;Bestwertung", "Teilnehmer/in13;Sam Sample;;7,00"]
    rows += ["Teilnehmer/in12;Sam Sample;{};7,00", "Teilnehmer/in11;Zoë O'Example;{};7,00", ""]
    (tmp_path / "sheet.csv").write_bytes("\r\n".join(rows).format("", "").encode("cp1252"))
    options = ["--fill", tmp_path / "sheet.csv", "--csv", tmp_path / "upload.csv", "--automatic", "--course", course]
    assert "is empty" in ecochaos("class", "export", NAME, *options)
    assert (tmp_path / "upload.csv").read_bytes() == "\r\n".join(rows).format("5,00", "7,00").encode("cp1252")


def test_bad_archives(course, tmp_path, monkeypatch):
    files = {"a/../../../out.ipynb": "x", "/abs.ipynb": "x", "C:\\win.ipynb": "x", f"a/{NAME}.ipynb": "x" * 60 * 2**20}
    said = ecochaos("class", "collect", NAME, zipped(tmp_path / "bad.zip", files), "--course", course)
    assert said.count("points outside") == 3 and os.listdir(course / "submitted") == ["a"]
    assert not list(tmp_path.rglob("out.ipynb")) and "over the limit of 50 MB" in grade(course)["a"]["status"]

    (tmp_path / "cut.zip").write_bytes((tmp_path / "bad.zip").read_bytes()[:500])
    monkeypatch.setattr(collection, "MOST_ENTRIES", 3)
    for name, cause in {
        "bad.zip": "The limits are 3 files",
        "cut.zip": "cut short",
        "none.zip": "No such file",
    }.items():
        assert cause in ecochaos("class", "collect", NAME, tmp_path / name, "--course", course, status=1)


def test_regrading_keeps_marks_given_by_hand_and_no_stale_score(course, tmp_path):
    hand_in(tmp_path / "in", "a", Work(course, square=WRONG))
    grade(course, tmp_path / "in")
    mark_by_hand(course, "a")
    assert "0 were new" in ecochaos("class", "grade", NAME, tmp_path / "in", "--course", course)
    assert [grade(course, "--force")["a"][key] for key in ("total", "note")] == ["7", ""]

    hand_in(tmp_path / "in", "a", Work(course).text()[:99])
    row = grade(course, tmp_path / "in")["a"]
    assert row["score"] == row["total"] == "" and "cut short" in row["status"]

    hand_in(tmp_path / "in", "a", Work(course))
    row = grade(course, tmp_path / "in")["a"]
    assert (row["score"], row["total"]) == ("7", "") and "changed since it was marked by hand" in row["note"]
    assert "why stands at 2" in ecochaos("class", "confirm", NAME, "a", "--course", course)
    assert grade(course)["a"]["total"] == "9"
    assert len(list(course.glob("superseded/a/*/*.ipynb"))) == 2


def test_a_killed_run_resumes_with_nothing_lost_or_counted_twice(course, tmp_path):
    for number in range(5):
        hand_in(tmp_path / "in", f"s{number}", Work(course, root=f"root = {7 * (number % 2)}"))
    command = [
        sys.executable,
        "-m",
        "ecochaos",
        "class",
        "grade",
        NAME,
        tmp_path / "in",
        "--course",
        course,
        "--jobs=1",
    ]
    for sign in ("submitted/s1", "autograded/s1"):  # while collecting, and while entering marks
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None and not (course / sign).exists():
                time.sleep(0.005)
            process.kill()
        assert process.returncode
    ecochaos("class", "export", "--csv", course / "marks.csv", "--course", course)
    assert read_marks(course / "marks.csv")["s4"]["score"] == ""
    assert [row["score"] for row in grade(course, tmp_path / "in").values()] == ["3", "7", "3", "7", "3"]
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        assert sorted(found.score for found in book.assignment_submissions(NAME)) == [3, 3, 3, 7, 7]


@pytest.mark.skipif(os.name != "posix", reason="nbgrader's exchange needs POSIX")
def test_a_term_through_the_exchange(course, tmp_path):
    assert "due on 2020-03-01 at 23:59" in ecochaos("class", "release", NAME, "--due", "2020-03-01", "--course", course)
    (home := tmp_path / "home").mkdir()
    settings = {
        "Exchange.root": course / "exchange",
        "Exchange.cache": home / "cache",
        "CourseDirectory.course_id": "course",
    }
    (home / "nbgrader_config.py").write_text("".join(f"c.{key} = {str(value)!r}\n" for key, value in settings.items()))
    assert nbgrader(home, "fetch_assignment", NAME).returncode == 0
    hand_in(home, NAME, Work(course, square=WRONG))
    assert nbgrader(home, "submit", NAME).returncode == 0

    ecochaos("class", "collect", NAME, "--course", course)
    (row,) = grade(course).values()
    assert row["score"] == "5" and row["late"].endswith("hours")
    assert "Returned 1 through the exchange" in ecochaos("class", "feedback", NAME, "--course", course)
    assert nbgrader(home, "fetch_feedback", NAME).returncode == 0
    assert "5 of 10" in next(home.glob(f"{NAME}/feedback/*/*.html")).read_text(encoding="utf-8")


def test_neither_init_nor_a_refused_release_loses_anything(course, tmp_path):
    hand_in(tmp_path / "in", "a", Work(course, double=None, square=None, root=None))
    grade(course, tmp_path / "in")
    master, release = (course / step / NAME / f"{NAME}.ipynb" for step in ("source", "release"))
    notebook, before = nbformat.read(master, 4), release.read_bytes()
    notebook.cells.append(graded("code", "more-test", "pass", 1, grade=True, locked=True))
    nbformat.write(notebook, master)
    assert "cannot add or remove more-test" in ecochaos("class", "release", NAME, "--course", course, status=1)
    assert release.read_bytes() == before

    (own := next(course.glob("source/03*/*.ipynb"))).write_text("mine")
    ecochaos("class", "init", course, "--lessons", "3", "collapse")
    assert own.read_text() == "mine" and "megabytes=700" in (course / "nbgrader_config.py").read_text()
    assert (course / "source" / "04-collapse-boundary").is_dir()
    for arguments, cause in [
        (["release", "99", "--course", course], "There is no lesson"),
        (["release", NAME, "--due", "1/2/27", "--course", course], "Write the due date as"),
        (["report", NAME, "--course", tmp_path], "not a course folder"),
        (["init", tmp_path / "a[1]"], "cannot work in a folder with ["),
    ]:
        assert cause in ecochaos("class", *arguments, status=1)


def test_an_instructor_adds_an_exercise_as_the_manual_says(course, tmp_path):
    name = "03-linear-cannibalism"
    (course / "source" / name / "extra.py").write_text(
        "from ecochaos.checking import Exercise, Mistake, Numbers\n"
        "from ecochaos.exercises.linear_cannibalism import lesson\n"
        "lesson.add(Exercise('legs', Numbers(6), mistakes=[Mistake('spider', 8, 'That is a spider.')], hints=[]))"
    )
    notebook = nbformat.read(master := course / "source" / name / f"{name}.ipynb", 4)
    notebook.cells = notebook.cells[:2]
    notebook.cells[1].source += "\nimport extra"
    notebook.cells.append(graded("code", "legs", "### BEGIN SOLUTION\nlegs = 6\n### END SOLUTION", solution=True))
    notebook.cells.append(graded("code", "legs-test", 'lesson.check("legs")', 2, grade=True, locked=True))
    nbformat.write(notebook, master)
    ecochaos("class", "release", name, "--course", course)
    assert (course / "release" / name / "extra.py").exists()

    hand_in(tmp_path / "in", "a", master.read_text(encoding="utf-8").replace("legs = 6", "legs = 8"))
    ecochaos("class", "grade", name, tmp_path / "in", "--course", course)
    assert "1  legs: spider" in ecochaos("class", "report", name, "--course", course)


def test_the_report_groups_unlisted_wrong_answers_by_their_values(tmp_path):
    ecochaos("class", "init", course := tmp_path / "course", "--lessons", "03")
    ecochaos("class", "release", "03", "--course", course)
    lesson = "03-linear-cannibalism"
    answers = {"ann": "1/(1 - p - 2*c*p)", "bob": "-0.5/(c*p + p/2 - 0.5)  # <b>", "cy": "1/(1 - p - 3*c*p)"}
    for student, answer in answers.items():
        notebook = nbformat.read(course / "release" / lesson / f"{lesson}.ipynb", 4)
        cell = next(cell for cell in notebook.cells if cell.id == "tipping_point")
        cell.source = f"c, p = sp.symbols('c p')\ntipping_point = {answer}"
        hand_in(tmp_path / "in", student, nbformat.writes(notebook), f"{lesson}.ipynb")
    ecochaos("class", "grade", "03", tmp_path / "in", "--course", course)
    said = ecochaos("class", "report", "03", "--course", course)
    assert (
        "2  tipping_point: not listed, as made by ann" in said and "1  tipping_point: not listed, as made by cy" in said
    )
    page = (course / "reports" / f"{lesson}.html").read_text(encoding="utf-8")
    assert "(ann, bob)" in page and answers["ann"] in page
