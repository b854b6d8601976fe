"""What real forms print around their runs: most of it is harmless, and some of it forbids a pass."""

import pytest

from balancing_service.sheets import write_run_sheets
from tests.sheets.samples import JOB, LINES, REPORT, SHEET, changed, only_job, read

START = changed(LINES, ("Radius P2 (mm),180\n", ""))


def timed(heading, *cells):
    rows = ("initial,,,6,150", "trial,50,0,3.2,94", "check,60,330,1,20")
    table = "".join(f"{row},{cell}\n" for row, cell in zip(rows, cells, strict=True))
    return f"{START}Run,Mass (g),Angle,Amplitude (mm/s rms),Phase,{heading}\n{table}"


@pytest.mark.parametrize(
    "line",
    [
        "Rotor,Impeller G1.0",
        "Job,Balance to G1",
        "Work order,Grade 0.4",
        "Machine name,Fan 3600 rpm",
        "Machine name,Fan 3600/1800 rpm",
        "Technician,JD (final run not measured)",
    ],
)
def test_a_name_that_asks_for_more_is_open_before_a_pass_and_survives_the_answer(line):
    sheet = f"{line}\n{REPORT}"
    ((question,),) = read(sheet, to_store=False).before_pass.values()
    job = only_job(sheet, notes={question.field[1]: "remarks"})
    assert line.split(",")[1] in job.details.stored().values()


@pytest.mark.parametrize("line", ["Rotor,Generator G1", "Rotor,Impeller G6.3", "Machine name,Fan 3000 rpm"])
def test_a_name_that_asks_for_no_more_raises_no_doubt(line):
    assert only_job(f"{line}\n{REPORT}").input.rotor.grade == "G2.5"


@pytest.mark.parametrize(("grade", "codes"), [("2.5", []), ("G,2.5", []), ("1", ["conflict"]), ("0.4", ["conflict"])])
def test_a_figure_after_a_standard_is_a_grade(grade, codes):
    assert [each.code for each in read(f"Standard,ISO 1940,{grade}\n{REPORT}").questions] == codes


@pytest.mark.parametrize(
    "column",
    [
        ("Date", "2024-03-14", "2024-03-15", "2024-03-14"),
        ("Date", "14.03.2024", "02.04.2024", "01.04.2024"),
        ("Date", "2024-03-14 10:00", "2024-03-14 11:00", "2024-03-14 10:30"),
        ("Time", "10:00 AM", "1:00 PM", "11:00 AM"),
        ("Datum/Uhrzeit", "14.03.2024 10:00", "14.03.2024 11:00", "14.03.2024 09:00"),
        ("Uhrzeit", "10:00", "11:00", "09:00"),
    ],
)
def test_a_check_run_must_be_the_latest(column):
    ((question,),) = read(timed(*column), to_store=False).before_pass.values()
    assert (question.code, question.field) == ("run_order", ["cells", "F12"])
    assert only_job(timed(*column), cells={"F12": ""})


@pytest.mark.parametrize(
    "column",
    [
        ("Date", "3/29/2024", "3/30/2024", "4/1/2024"),
        ("Date", "2024-03-14 10:00", "", "2024-03-14"),
        ("Time", "9:50", "11:30", "1:15"),
        ("Heure", "9h10", "9h45", "11h30"),
        ("Date,Time", "2024-03-14,16:00", ",17:00", "2024-03-15,07:30"),
    ],
)
def test_runs_in_order_raise_no_doubt(column):
    assert [each.angle_deg for run in only_job(timed(*column)).input.session.runs for each in run.weights] == [0, 330]


def test_a_report_of_one_plane_is_confirmed_only_by_naming_that_plane():
    sheet = changed(REPORT, ("1,100,14.2,33,1.4,120\n", ""))
    (question,) = read(sheet).questions
    assert (question.field, question.choices) == (["jobs", "M", "only_plane"], ["P2"])
    assert read(sheet, only_plane="P1").questions == [question]
    assert [each.name for each in only_job(sheet, jobs={"M": {"only_plane": "2"}}).input.rotor.planes] == ["P2"]


@pytest.mark.parametrize(
    "title",
    [
        "Fan balancing worksheet (simulated)",
        "Induced Draft Blower Balance Report",
        "Single plane balance - primary air fan",
        "Kiln exhaust fan balancing example",
        "Procès-verbal d'équilibrage deux plans",
        "Fiche d'équilibrage ventilateur d'extraction du four",
        "Informe de balanceo del ventilador del horno",
        '"Industriestraße 14, 45899 Gelsenkirchen"',
        '"4100 Commerce Dr, Toledo, OH 43612"',
    ],
)
def test_a_plain_title_or_address_is_harmless(title):
    assert only_job(f"{title}\n{SHEET}").input == JOB


@pytest.mark.parametrize(
    ("line", "is_harmless"),
    [
        ("Seite 1 von 1", True),
        ("Ergebnis,in Toleranz", True),
        ('"Fait à Lille, le 14/06/2024"', True),
        ("Sensor,accelerometer", True),
        ("Notes,Trial weight removed. Correction weight welded.", True),
        ("Notes,Rotor cleaned. Final run.", False),
        ("Notes,Weights fitted. Next week.", False),
        ("Notes,ISO 1940 1.0", False),
        ("Sensor,loose", False),
        ("Analyzer,faulty", False),
        ("Instrument,readings x10", False),
    ],
)
def test_the_foot_of_a_form(line, is_harmless):
    assert [each.code for each in read(f"{SHEET}{line}\n").questions] == ["notes"] * (not is_harmless)


@pytest.mark.parametrize("title", ["Balance Report Draft", "Auswuchtprotokoll Vorschlag", "Balancing report (plane 1)"])
def test_a_title_that_limits_what_the_sheet_proves_is_a_note(title):
    assert [each.code for each in read(f"{title}\n{SHEET}").questions] == ["notes"]


def test_a_location_that_the_initial_run_has_is_a_point():
    table = "Run,Weight,Location,Amplitude (mm/s rms),Phase\ninitial,,Fan IB,6,150\ntrial,50 g @ 90,Fan IB,3,94\n"
    trial = only_job(START + table).input.session.runs[1]
    assert (trial.readings[0].point, trial.weights[0].angle_deg) == ("Fan IB", 90)


def test_a_doubtful_name_does_not_spoil_an_export():
    job = only_job("Rotor,Impeller G1.0\n" + SHEET, notes={"all": "remarks"})
    text = b"".join(write_run_sheets([(job.input, job.details)], "csv")).decode()
    assert "DE amplitude (mm/s rms)" in text
    assert "/rotor/" not in text
    assert only_job(text).details == job.details
