"""One word, column or row that the reader cannot know gives the same job or a question: never another job."""

import csv
import io
from random import Random

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from balancing_service.engine.balancing import BalanceInput, balance
from balancing_service.sheets import JobDetails, SheetAnswers, read_run_sheet, write_run_sheet
from balancing_service.sheets.labels import find_label
from tests.sheets.samples import HEADER, JOB, LINES, SHEET, changed, only_job, read, text_of, workbook
from tests.sheets.technicians_sheets import PLAIN, SHOP
from tests.sheets.test_columns_anywhere import LAYOUTS
from tests.sheets.test_technicians import physics


def unknown_word(random):
    word = "".join(random.choice("bdgklmnrstvz") + random.choice("aeiou") for _ in range(random.randint(3, 4)))
    return random.choice([word, word.title(), word.upper()])


def add_word(rows, word, random):
    row = random.choice([row for row in rows if any(row)])
    at = random.choice([at for at, text in enumerate(row) if text])
    row[at] = random.choice([f"{word} {row[at]}", f"{row[at]} {word}", f"{row[at]} ({word})"])


def add_column(rows, word, random):
    header = next(at for at, row in enumerate(rows) if len(row) > 3)
    at, values = random.randint(1, len(rows[header])), random.choice([["2", "6"], ["yes", "no"], [word, ""], ["3@40"]])
    heading = random.choice([word, f"{word} (g)", f"{word} angle", f"{word} (mm/s rms)", ""])
    for row in (each for each in rows[header:] if len(each) > 2):
        row += [""] * (at - len(row))
        row.insert(at, heading if row is rows[header] else random.choice(values))


def add_row(rows, word, random):
    copied = list(random.choice([row for row in rows if row and row[0]]))
    new = random.choice([[word], [word, "12"], [word, *copied[1:]], [f"{copied[0]} {word}", *copied[1:]]])
    rows.insert(random.randint(0, len(rows)), new)


def meaning(job):
    planes = [plane.model_dump(exclude={"name"}) for plane in job.rotor.planes]
    setup = job.session.model_dump(exclude={"runs", "points"})
    return physics(job), planes, job.rotor.model_dump(exclude={"planes"}), setup


def test_an_unknown_word_column_or_row_never_gives_another_job():
    clean = [(text, meaning(only_job(text).input)) for text in (SHEET, *PLAIN.values(), *SHOP.values())]
    asked = 0
    for seed in range(500):
        random = Random(seed)
        text, meant = random.choice(clean)
        separator = ";" if text.count(";") > 20 else ","
        rows = list(csv.reader(io.StringIO(text), delimiter=separator))
        random.choice([add_word, add_word, add_column, add_row])(rows, unknown_word(random), random)
        sheet = read(text_of(rows, delimiter=separator), to_store=False)
        asked += bool(sheet.questions)
        assert sheet.questions or [meaning(job.input) for job in sheet.jobs] == [meant], (seed, rows)
    assert 250 < asked < 500


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_word_beside_any_value_or_in_any_empty_cell_is_asked_about(name):
    random, text = Random(name), LAYOUTS[name]
    separator = ";" if text.count(";") > 20 else ","
    rows = list(csv.reader(io.StringIO(text), delimiter=separator))
    clean = [meaning(only_job(text).input)]
    for number, row in enumerate(rows):
        line = find_label(row[0]) if len(row) in (2, 3) else None
        bears = line.field.path[0] != "details" if line else sum(cell[:1].isdigit() for cell in row) > 1
        # A line has everyday words beside it too: they are harmless only as a remark of their own.
        everyday = [random.choice(["total", "machine", "diameter", "shop"])] if line else []
        for at in [at for at, cell in enumerate([*row, ""]) if not cell and any(row)]:
            for word in [unknown_word(random), *everyday]:
                marked = [*rows[:number], [*row[:at], word, *row[at + 1 :]], *rows[number + 1 :]]
                sheet = read(text_of(marked, delimiter=separator), to_store=False)
                is_same = not bears and [meaning(job.input) for job in sheet.jobs] == clean
                assert sheet.questions or is_same, marked[number]


def test_one_question_covers_all_notes_and_a_saved_answer_only_those_that_it_saw():
    noted = changed(SHEET, ("NDE phase (deg)", "NDE phase (deg),Notes"), ("320", "320,Gus helped"), ("325", "325,ok"))
    (question,) = read(f"Notes,Belts are worn\n{noted}Ladder needed\n").questions
    assert all(each in question.message for each in ("Belts are worn", "Gus helped", "Ladder needed"))
    saved = SheetAnswers().answered(question.field, "remarks").reusable()
    assert read_run_sheet(noted.encode(), saved).jobs[0].input == JOB
    (again,) = read_run_sheet(f"{noted}Tacho moved\n".encode(), saved).questions
    assert ("Tacho moved" in again.message, "Gus helped" in again.message) == (True, False)
    assert SheetAnswers(notes={"all": "remarks"}).reusable().notes == {}


def test_a_struck_run_a_hidden_row_and_a_comment_are_each_asked_about():
    def edit(sheet):
        sheet["A14"].font = Font(strike=True)
        sheet.row_dimensions[2].hidden = True
        sheet["E11"].comment = Comment("Author:\nread at half speed", "Author")

    raw = workbook(edit, Fan=SHEET)
    assert {each.code: each.row for each in read(raw).questions} == {"struck_row": 14, "hidden_row": 2, "notes": 11}
    answers = {"notes": {"all": "remarks"}, "rows": {"2": "use", "14": "use"}}
    assert only_job(raw, **answers).input == JOB
    answers["rows"]["14"] = "ignore"
    assert read(raw, **answers).questions[0].field == ["rows", "Fan!15"]
    answers["rows"]["15"] = "ignore"
    assert only_job(raw, **answers).input.session.runs == JOB.session.runs[:3]


@pytest.mark.parametrize("name", ["Predicted final", "Correction", "Residual", "Final?", "Check (calc.)", "Trim est"])
def test_a_run_that_is_not_plainly_measured_is_no_check_run(name):
    sheet = changed(SHEET, ("check", name))
    (question,) = read(sheet, to_store=False).questions
    assert question.field == ["runs", name]
    assert balance(only_job(sheet, runs={name: "ignore"}).input).verdict == "not_assessed"


@pytest.mark.parametrize(("marks", "counts"), [(("keep", "remove"), [0, 1, 2, 2]), (("keep", "keep"), [0, 1, 2, 4])])
def test_a_column_says_which_trial_weights_stayed_on(marks, counts):
    pairs = ("NDE phase (deg)", "NDE phase (deg),Keep/Remove"), ("325", f"325,{marks[0]}"), ("353", f"353,{marks[1]}")
    assert [len(run.weights) for run in only_job(changed(SHEET, *pairs)).input.session.runs] == counts


def test_a_trim_may_have_been_added_to_the_correction():
    sheet = SHEET + "Trim,P1,2,90,0.1,10,0.1,20\n"
    assert [each.code for each in read(sheet).questions] == ["weights_added"]
    assert [each.mass_g for each in only_job(sheet, trim_weights="added").input.session.runs[-1].weights] == [30, 22, 2]


def test_blade_numbers_need_their_count_and_follow_their_sense():
    sheet = LINES + HEADER.replace("Angle (deg)", "Blade") + "initial,,,,6,1,4,2\ntrial,P1,20,3,5,9,5,3\n"
    assert [each.code for each in read(sheet).questions] == ["positions"]
    for lines, angle in (("", 90), ("Blade numbering,with rotation\n", 270)):
        assert only_job(lines + sheet, positions=8).input.session.runs[1].weights[0].angle_deg == angle
    assert "numbered from 1 to 2" in read(sheet, positions=2).questions[0].message


def test_points_keep_their_speed_and_their_direction():
    by_speed, by_direction = (only_job(PLAIN[name]).input.session for name in ("de, zwei Drehzahlen", "de, Richtung"))
    assert [point.speed_rpm for point in by_speed.points] == [1480, 2950]
    assert [(each.bearing, each.direction) for each in by_direction.points] == [
        ("AS", "horizontal"),
        ("AS", "vertical"),
    ]


def test_a_question_about_runs_across_names_the_cell_in_the_file():
    sheet = changed(PLAIN["us, runs across"], ("98,138", "98,"))
    (question,) = read(sheet).questions
    assert (question.code, question.field) == ("missing_phase", ["cells", "D15"])
    assert physics(only_job(sheet, cells={"D15": "138"}).input) == pytest.approx(physics(JOB))


def test_a_report_may_repeat_its_header_but_its_corner_is_read_too():
    header = SHOP["de"].splitlines()[-3]
    assert only_job(changed(SHOP["de"], ("\n2;", f"\n{header}\n2;"))).input == only_job(SHOP["de"]).input
    (question,) = read(changed(PLAIN["us, runs across"], (",Original", "Simulated,Original"))).questions
    assert (question.code, question.row) == ("notes", 9)


def test_an_overall_level_is_judged_but_is_never_the_reading():
    start = "Machine,M\nPhase,lag\nWeight angles,with rotation\nOverall vibration limit,4.5 mm/s rms\n"
    table = "Run,DE overall (in/s rms),DE 1X (mm/s rms),DE phase\ninitial,0.4,9,10\nfinal,0.2,1,50\n"
    assert [each.code for each in read(start + table).questions] == ["criterion"]
    job = only_job(start + table, rotor={"criterion": "vibration"}).input
    (reading,) = job.session.runs[1].readings
    assert (reading.amplitude, reading.overall_mm_s_rms) == pytest.approx((1, 5.08))
    assert job.rotor.vibration_limit.bound == (4.5, "mm/s rms", "overall")
    only_overall = read(start + "Run,DE overall (mm/s rms),DE phase\ninitial,9,10\nfinal,1,50\n")
    assert "no_readings" in [each.code for each in only_overall.questions]
    assert read(changed(start, ("Overall v", "V")) + table).questions[0].code == "which_level"


@pytest.mark.parametrize(
    "limit",
    [
        {"amplitude": 0.2, "unit": "in/s pk", "of": "1x"},
        {"standard": "iso-14694", "category": "BV-3", "support": "rigid"},
    ],
)
def test_vibration_fields_are_written_in_plain_words(limit):
    data = JOB.stored()
    data["rotor"]["vibration_limit"] = limit
    data["session"]["points"] = [{"name": "DE", "bearing": "A", "direction": "vertical"}]
    data["session"]["runs"][3]["readings"][0] |= {"overall_mm_s_rms": 1.5, "uncertainty": 0.02}
    job = BalanceInput.parse(data)
    raw = write_run_sheet(job, JobDetails(machine="M"))
    assert (b"/rotor/" in raw, b"/session/" in raw) == (False, False)
    assert only_job(raw).input == job
