"""What stands beside the figures of a shop's report is read, or asked about with its true cause."""

import pytest
from openpyxl.comments import Comment

from balancing_service.engine.balancing import balance
from balancing_service.sheets import SheetAnswers, read_run_sheet
from tests.sheets.samples import SHEET, changed, only_job, read, workbook

START = "Machine,M\nCriterion,drawing\nWeight angles,against rotation\n"
LIMIT = "Tolerance per plane (g-mm),500\n"
TABLE = "\nPlane,Before (g-mm),Angle,After (g-mm),Angle{}\n1,3000,40,300,100{}\n2,2500,200,400,250{}\n"
PLAIN = TABLE.format("", "", "")


def codes(sheet):
    return [each.code for each in read(sheet).questions]


@pytest.mark.parametrize(
    "line",
    [
        "Service speed (rpm),600,balancing machine",
        "Service speed (rpm),600,Note,balancing machine",
        "Radius (mm),200,diameter",
        "Radius (mm),200,Diameter,200",
        "Radius (mm),200\ndiameter",
        "Rotor mass (kg),120,machine",
        "Rotor mass,120,kg,total,2",
        "Balance report FAIL",
        "Checked,FAIL",
    ],
)
def test_everyday_words_that_may_change_a_value_or_the_verdict_are_asked_about(line):
    assert codes(f"{START}{LIMIT}{line}\n{PLAIN}") == ["notes"]


@pytest.mark.parametrize("beside", ["weighed", "Customer,Acme", "Customer: Acme", "-"])
def test_what_is_known_to_leave_a_value_alone_needs_no_question(beside):
    assert only_job(f"{START}{LIMIT}Rotor mass (kg),120,{beside}\n{PLAIN}").input.rotor.mass_kg == 120


def test_a_saved_answer_covers_a_word_only_beside_the_same_label():
    sheet = f"{START}{LIMIT}Rotor mass (kg),120,total\n{PLAIN}"
    saved = SheetAnswers().answered(read(sheet).questions[0].field, "remarks").reusable()
    assert read_run_sheet(changed(sheet, ("120", "90")).encode(), saved).jobs
    assert not read_run_sheet(changed(sheet, ("500\n", "500,total\n")).encode(), saved).jobs


def test_a_comment_on_a_value_and_text_on_another_worksheet_are_asked_about():
    def edit(sheet):
        sheet["B4"].comment = Comment("rotor", "Author")

    assert codes(workbook(edit, Job=START + LIMIT + PLAIN)) == ["notes"]
    assert codes(workbook(Job=START + LIMIT + PLAIN, More="The limit is shared")) == ["notes"]


def test_one_tolerance_must_say_that_it_is_each_planes():
    sheet = f"{START}Tolerance (g-cm),50\n{PLAIN}"
    (question,) = read(sheet, to_store=False).questions
    saved = SheetAnswers().answered(question.field, question.choices[0]).reusable()
    for job in (read_run_sheet(sheet.encode(), saved).jobs[0], only_job(changed(sheet, (",50\n", ",50,per plane\n")))):
        assert [each.permissible_gmm for each in job.input.rotor.planes] == pytest.approx([500, 500])
    assert only_job(changed(sheet, ("2,2500,200,400,250\n", "")))


def test_the_authors_own_fail_is_asked_about_unless_it_is_from_before_the_correction():
    assert codes(START + LIMIT + TABLE.format(",Result", ",PASS", ",FAIL")) == ["notes"]
    noted = changed(SHEET, ("NDE phase (deg)", "NDE phase (deg),Result"))
    assert codes(changed(noted, ("320", "320,FAIL"))) == []
    assert codes(changed(noted, ("127", "127,FAIL"))) == codes(changed(noted, ("127", "127,90 mm"))) == ["notes"]


# Plane 2 has 400 g·mm left, or 4 g at 100 mm, of the 320 g·mm that it may have. Plane 1 has 300 of 500.
@pytest.mark.parametrize(
    "table",
    [
        TABLE.format(",Tolerance,Units", ",500,g-mm", ",32,g-cm"),
        TABLE.format(",Unit,Tolerance (g-cm)", ",g-mm,50", ",g-mm,32"),
        "Plane,Before,Angle,After,Angle,Tolerance,Unit\n1,3000,40,300,100,500,gmm\n2,250,200,40,250,32,gcm",
        "Plane,Before,Angle,After,Angle,Unit,Tolerance (gmm)\n1,300,40,30,100,gcm,500\n2,250,200,40,250,gcm,320",
        "Plane,Before (g),Angle,After (g),Angle,Tolerance (gmm),Radius,Unit\n1,9,4,3,1,500,100,mm\n2,9,2,4,2,320,10,cm",
        "Plane,Before (g),After (g),Tolerance (gmm)\n1 (R 100 mm),9@40,3@100,500\n2 (R = 10 cm),9@200,4@250,320",
        ",Plane 1 (R 50 mm),Plane 2 (R 100 mm)\nBefore (g),9@40,9@20\nAfter (g),6@10,4@25\nTolerance (gmm),500,320",
        "Plane,Before (g-mm),Angle,After (g-cm),Angle,Tolerance (g-mm)\n1,3000,40,30,100,500\n2,2500,200,40,250,320",
        ",Unit,Plane 1,Plane 2\nBefore,gmm,900,900\nAngle,°,4,2\nAfter,gcm,30,40\nAngle,°,1,2\nTolerance,gmm,500,320",
        "Run,Plane 1 (gmm),Angle,Plane 2 (gmm),Angle\nBefore,900,40,900,200\nAfter,300,100,400,250\nTolerance,500,,320",
    ],
    ids=range(10),
)
def test_units_radii_and_tolerances_are_read_wherever_a_report_has_them(table):
    job = only_job(f"{START}\n{table}").input
    scale = {"g": [each.radius_mm for each in job.rotor.planes], "g·cm": [10, 10], "g·mm": [1, 1]}[job.session.unit]
    left = [each.amplitude * by for each, by in zip(job.session.runs[-1].readings, scale, strict=True)]
    assert left == pytest.approx([300, 400])
    assert [each.permissible_gmm for each in job.rotor.planes] == pytest.approx([500, 320])
    assert balance(job).verdict == "fail"


@pytest.mark.parametrize(("remark", "asked"), [("both planes", ["notes"]), ("rotor", ["notes"]), ("PASS", [])])
def test_a_remark_in_a_row_with_a_tolerance_must_be_about_how_the_rotor_is(remark, asked):
    more = (",Tolerance (g-mm),Remarks", f",500,{remark}", f",500,{remark}")
    by_run = "Run,Plane,Unbalance (g-mm),Angle{}\nBefore,1,900,40{}\nAfter,1,300,100{}\n"
    assert codes(START + TABLE.format(*more)) == codes(START + by_run.format(*more)) == asked


def test_a_unit_column_that_contradicts_the_headings_is_asked_about():
    assert codes(START + LIMIT + TABLE.format(",Unit", ",g-mm", ",oz-in")) == ["notes"]


@pytest.mark.parametrize("planes", [("1", "2"), ("Left", "Right")])
def test_a_diameter_is_called_one(planes):
    table = TABLE.format(",Dia. (mm)", ",200", ",400").replace("g-mm", "g")
    table = changed(table, ("\n1,", f"\n{planes[0]},"), ("\n2,", f"\n{planes[1]},"))
    questions = read(f"{START}{LIMIT}Radius (mm),100\n{table}").questions
    assert ["is a diameter" in each.message for each in questions] == [True, True]


@pytest.mark.parametrize("values", ["500,320", "-,320"])
def test_a_second_tolerance_is_neither_dropped_nor_to_be_emptied(values):
    questions = read(f"{START}Tolerance (g-mm),{values}\n{PLAIN}").questions
    assert "each plane has its own" in questions[0].message
    assert not any("" in each.choices for each in questions)


def test_a_hyphen_may_join_a_whole_number_and_its_fraction():
    job = only_job(changed(SHEET, ("P1,20,", "P1,1-1/4 oz,"))).input
    assert job.session.runs[1].weights[0].mass_g == pytest.approx(1.25 * 28.349523125)
