"""A slash makes a fraction, or stands between two numbers. The sheet shows which, or the reader asks."""

import pytest

from tests.sheets.samples import changed, only_job, read
from tests.sheets.technicians_sheets import US

OUNCE_G = 28.349523125


def sheet(headings, cells, lines="", name="Trial", amplitude="3"):
    empty = "," * headings.count(",")
    return f"{US}{lines}\nRun,{headings},Amp (mils p-p),Phase\nOriginal,{empty},4,10\n{name},{cells},{amplitude},50\n"


def trial(text, **answers):
    (weight,) = only_job(text, **answers).input.session.runs[1].weights
    return weight.plane, pytest.approx(weight.mass_g / OUNCE_G), weight.angle_deg


@pytest.mark.parametrize(
    ("cell", "ounces", "angle"),
    [
        ("2 3/4", 2.75, 0),
        ("3/4 oz", 0.75, 0),
        ("1½", 1.5, 0),
        ("3/4 @ 90", 0.75, 90),
        ("2 x 3/4 oz @ 90", 1.5, 90),
        ("P1 1/2 g at 90°", 0.5 / OUNCE_G, 90),
        ("3/4°", 3, 4),
        ("2/90", 2, 90),
    ],
)
def test_the_cell_shows_what_its_slash_means(cell, ounces, angle):
    assert trial(sheet("Weight (oz)", cell)) == ("P1", ounces, angle)


def test_an_angle_elsewhere_makes_a_fraction_and_other_pairs_in_the_column_a_pair():
    assert trial(sheet("Weight (oz),Angle", "3/4,90")) == ("P1", 0.75, 90)
    assert trial(sheet("Weight (oz)", "1/2", "Trial angle,90\n")) == ("P1", 0.5, 90)
    assert trial(sheet("Weight (oz)", "3/4") + "Final,5/120,1,20\n") == ("P1", 3, 4)
    assert only_job(sheet("Weight (oz)", "2", amplitude="3/4")).input.session.runs[1].readings[0].amplitude == 0.75


def test_a_bare_fraction_is_asked_about_with_both_meanings():
    text = sheet("Weight (oz)", "5/8")
    (question,) = read(text).questions
    meant = [trial(text, cells={question.field[1]: choice}) for choice in question.choices]
    assert meant == [("P1", 0.625, 0), ("P1", 5, 8)]


@pytest.mark.parametrize(
    "text",
    [
        sheet("Weight (oz)", "P1 3/4"),
        sheet("Weight (oz),Angle", "2,90/270"),
        sheet("Weight (oz),Angle", "2,1/2"),
        sheet("Weight (oz)", "", name="Trial 1 1/2 oz @ 90"),
        sheet("Weight (oz)", "2", name="Trial?"),
        changed(sheet("Weight (oz)", "2"), ("2950", "1480/2950")),
        changed(sheet("Weight (oz)", "2"), ("7.874", "8/10")),
        f"{US}\nRun,Weight (g),Angle,Amp (mils)\nOriginal,,,1/2\nTrial,2,0,3/4\nTrial,2,120,1/4\nTrial,2,240,5/8\n",
    ],
    ids=range(8),
)
def test_what_could_be_two_numbers_is_asked_about(text):
    found = read(text, to_store=False)
    assert found.questions
    assert not found.jobs
