"""Whatever sets a limit is read, or asked about before a pass."""

import pytest

from balancing_service.engine.balancing import balance
from tests.sheets.samples import REPORT, SHEET, changed, only_job, read, workbook

FIRST, SECOND = "1,100,14.2,33,1.4,120\n", "2,100,9.6,250,0.9,15\n"
NO_GRADE = changed(REPORT, ("Grade,G2.5\n", "Criterion,drawing\n"))


def codes(sheet, **answers):
    return [each.code for each in read(sheet, **answers).questions]


@pytest.mark.parametrize(
    ("sheet", "code"),
    [
        (changed(REPORT, ("Service speed", "Speed")), "which_speed"),
        (changed(REPORT, ("Rotor mass", "Weight")), "which_mass"),
        (changed(REPORT, ("mass (kg)", "mass"), ("Radius (mm)", "Radius (cm)"), (",100,", ",10,")), "missing_unit"),
        ("Radius,90\n" + changed(REPORT, ("Radius (mm),", ""), (",100,", ",")), "missing_unit"),
        (changed(REPORT, ("Grade,G2.5", "Balancing report G 2.5")), "grade"),
        (changed(REPORT, ("Grade,G2.5", "Standard,ISO 1940 G2.5")), "grade"),
        ("Balance report 3600 rpm\n" + REPORT, "conflict"),
        ("Two-plane balance report\n" + changed(REPORT, (SECOND, "")), "absent_plane"),
        ("Number of planes,2\n" + changed(REPORT, (SECOND, "")), "absent_plane"),
        (changed(REPORT, (FIRST, "")), "absent_plane"),
    ],
)
def test_a_guess_that_may_loosen_the_limit_is_open_before_a_pass_and_before_storing(sheet, code):
    found = read(sheet, to_store=False)
    assert balance(found.jobs[0].input).verdict == "pass"
    assert [each.code for each in found.before_pass["M"]] == codes(sheet) == [code]


@pytest.mark.parametrize("changes", [[("Service speed", "Speed")], [(" (kg)", "")], [(" (kg)", ""), (" (mm)", "")]])
def test_a_metric_job_on_site_passes_with_a_note_on_its_usual_meaning(changes):
    sheet = changed(SHEET, *changes)
    found = read(sheet, to_store=False)
    assert (found.jobs[0].input, found.before_pass) == (only_job(SHEET).input, {})
    assert {each.code for each in found.assumptions} >= set(codes(sheet)) != set()


def test_a_title_that_agrees_with_the_job_raises_no_doubt():
    found = read("Two-plane balance report G2.5 at 2950 rpm - Acme Paper\n" + REPORT, to_store=False)
    assert (found.questions, found.before_pass) == ([], {})


def test_the_answer_about_a_speed_keeps_its_unit():
    sheet = changed(REPORT, ("Service speed (rpm),2950", "Speed (Hz),50"))
    (question,) = read(sheet).questions
    assert only_job(sheet, lines={"Speed (Hz)": question.choices[0]}).input.rotor.service_speed_rpm == 3000


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Balance report G1", "conflict"),
        ("Norm,ISO 21940-G1.0", "conflict"),
        ("Radius (mm),250", "conflict"),
        ("Standard,API 610", "notes"),
        ("Drawing,0.1 oz-in max", "notes"),
        ("Approved,no", "notes"),
        ("Balance Report - Predicted", "notes"),
        ("Balance report from memory", "notes"),
        ("Auswuchtprotokoll Gütestufe 1.0", "notes"),
    ],
)
def test_text_that_contradicts_the_job_is_asked_about(text, code):
    assert code in codes(f"{text}\n{REPORT}")


def test_a_grade_on_a_cover_page_counts():
    assert codes(workbook(Cover="Balance report G1", Job=REPORT)) == ["conflict"]


@pytest.mark.parametrize(
    "line", ["Tolerance per plane (g),1.5", "Tolerance per plane,1.5 g", "Tolerance per plane,1.5,g"]
)
def test_a_tolerance_in_grams_holds_at_each_radius(line):
    planes = only_job(f"{line}\n" + changed(NO_GRADE, ("2,100", "2,200"))).input.rotor.planes
    assert [plane.permissible_gmm for plane in planes] == [150, 300]


def test_a_tolerance_in_grams_needs_a_radius_and_its_plane():
    sheet = "Tolerance per plane (g),1.5\n" + changed(NO_GRADE, ("2,100", "2,"))
    assert codes(sheet) == ["missing_radius"]
    answer = {"planes": [{"name": "P2", "radius_mm": "10 in"}]}
    assert only_job(sheet, rotor=answer).input.rotor.planes[1].permissible_gmm == pytest.approx(381)
    assert codes("Tolerance (g),1.5\n" + NO_GRADE) == ["shared_tolerance"]


@pytest.mark.parametrize(
    "table",
    [
        "Plane,Before (g-mm),Angle,After (g-mm),Angle\n1,900,0,90,0\n2,800,0,80,0\n2,800,0,200,0\n",
        "Run,Plane,Unbalance (g-mm),Angle\nFinal,1,90,0\nFinal,2,80,0\nFinal,2,200,0\n",
    ],
)
def test_a_plane_that_is_given_twice_names_both_rows(table):
    sheet = REPORT.partition("Plane,")[0] + table
    found = read(sheet)
    (question,) = found.questions
    assert (question.field, found.jobs) == (["rows", "10"], [])
    assert "already read, in row 9" in question.message
    assert balance(only_job(sheet, rows={"9": "ignore"}).input).verdict == "fail"


def test_a_verdict_below_runs_side_by_side_is_the_jobs():
    table = "Plane,Before (g-mm),Angle,After (g-mm),Angle\n1,900,0,90,0\n2,800,0,80,0\n"
    for foot in ("Result,out of tolerance", "3"):
        assert codes(REPORT.partition("Plane,")[0] + table + foot) == ["notes"]


def test_a_reading_with_a_question_mark_is_asked_about():
    assert codes(changed(SHEET, ("0.3,159", "0.3?,159"))) == ["wrong_unit"]


@pytest.mark.parametrize("counter", ["No.", "Step"])
def test_runs_may_be_named_after_their_numbers(counter):
    table = (
        f"{counter},Description,Mass (g),Angle,DE (mm/s rms)\n1,As found,,,5@0\n2,Trial,9,0,7@0\n3,Final,20,180,1@0\n"
    )
    runs = only_job(table, to_store=False).input.session.runs
    assert [run.kind for run in runs] == ["initial", "trial", "check"]
