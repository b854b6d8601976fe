"""A column means the same wherever it stands, or raises a question."""

import csv
import io
from random import Random

import pytest

from balancing_service.engine.balancing import balance
from balancing_service.sheets import SheetAnswers, read_run_sheet
from tests.sheets.samples import only_job, read, rows_of, text_of
from tests.sheets.technicians_sheets import PLAIN, SHOP, US

LINES = "Machine,M\nRotor mass,24 kg\nService speed,3000 rpm\nGrade,G2.5\nWeight angles,against rotation\n\n"
REPORT = rows_of("""\
Plane,Initial unbalance (g),Initial angle,Residual unbalance (g),Residual angle
1,12.1,112,0.6,30
2,6.4,275,0.9,190
""")
# A heading, its cells, and the field of a plane that it gives.
COLUMNS = [
    ("Radius (mm)", ["70", "140"], "radius_mm"),
    ("Tolerance (g-mm)", ["30", "45"], "permissible_gmm"),
    ("Max mass (g)", ["15", "25"], "max_mass_g"),
    ("Technician", ["Al", "Al"], None),
    ("Temperature", ["21", "22"], None),
    ("Remarks", ["ok", "good"], None),
    ("Kolibu", ["2", "6"], None),
    ("Kolibu (mm)", ["70", "140"], None),
    ("Kolibu", ["A", "B"], None),
    ("", ["70", "140"], None),
]


def inserted(table, at, column):
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(table, column, strict=True)]


def mirrored(table):
    rows = [list(row) for row in zip(*table, strict=True)]
    return [[row[0], *(f"Plane {each}" for each in row[1:])] if row[0] == "Plane" else row for row in rows]


@pytest.mark.parametrize("turn", [list, mirrored])
@pytest.mark.parametrize(("heading", "cells", "field"), COLUMNS[:3])
def test_a_planes_own_value_is_read_before_between_and_after_the_runs(turn, heading, cells, field):
    for at in range(turn is mirrored, 6):
        table = turn(inserted(REPORT, at, [heading, *cells]))
        planes = only_job(LINES + text_of(table), criterion="drawing").input.rotor.planes
        assert [(each.name, getattr(each, field)) for each in planes] == [("P1", int(cells[0])), ("P2", int(cells[1]))]


@pytest.mark.parametrize(("heading", "cells", "field"), COLUMNS[:3])
def test_a_planes_own_value_is_read_from_a_row_for_each_run_and_plane(heading, cells, field):
    table = rows_of("Run,Plane,Unbalance (g),Angle\nBefore,1,12,30\nBefore,2,8,200\nAfter,1,0.6,100\nAfter,2,0.9,300")
    for at in range(5):
        sheet = LINES + text_of(inserted(table, at, [heading, *cells, *cells]))
        planes = only_job(sheet, criterion="drawing").input.rotor.planes
        assert [getattr(each, field) for each in planes] == list(map(int, cells))


@pytest.mark.parametrize(
    "table",
    [
        "Run,Left (g),Left angle,Right (g),Right angle,Radius (mm)\nBefore,12,30,8,200,140\nAfter,0.6,100,0.9,300,140",
        ",Before,After\nLeft (g),12@30,0.6@100\nRight (g),8@200,0.9@300\nRadius (mm),140,140",
        "Run,Radius (mm),Weight (g),Angle,DE (mm/s rms)\nOriginal,140,,,4@30\nTrial,,20,0,3@90",
        "Run,Plane,Diameter (mm),Unbalance (g),Angle\nBefore,1,140,12,30\nAfter,1,140,0.6,100",
        text_of(inserted(REPORT, 1, ["Diameter (mm)", "140", "280"])),
    ],
    ids=range(5),
)
def test_a_radius_in_the_table_is_never_dropped_for_that_in_a_line(table):
    (question, *_) = read("Radius,70 mm\n" + LINES + table, to_store=False).questions
    assert "140" in question.message


def test_each_plane_is_judged_at_its_own_radius():
    # G2.5 allows 24 kg × 2.5 mm/s ÷ 314.16 rad/s = 191 g·mm, half to a plane; 0.9 g at 140 mm is 126 g·mm.
    sheet = "Radius,70 mm\n" + LINES + text_of(inserted(REPORT, 1, ["Radius (mm)", "70", "140"]))
    assert balance(only_job(sheet).input).verdict == "fail"


def test_a_grade_beside_a_tolerance_is_asked_about_and_the_answer_can_be_saved():
    # The residuals, 42 and 63 g·mm, are within the grade's 95.5 and over the tolerance.
    plain = "Radius,70 mm\n" + LINES + text_of(REPORT)
    both = "Tolerance per plane (g-mm),30\n" + plain
    (question,) = read(both, to_store=False).questions
    for choice, verdict in zip(question.choices, ("fail", "pass"), strict=True):
        saved = SheetAnswers().answered(question.field, choice).reusable()
        assert balance(read_run_sheet(both.encode(), saved).jobs[0].input).verdict == verdict
        assert read_run_sheet(plain.encode(), saved).jobs[0].input == only_job(plain).input


def meaning(job):
    """With every name, since a value that is lost may have become part of one."""
    data = job.stored()
    for run in data["session"]["runs"]:
        run["readings"].sort(key=str)
        run.get("weights", []).sort(key=str)
    data["session"]["runs"].sort(key=str)
    data["rotor"]["planes"].sort(key=str)
    return data


def split(text):
    """The lines, the table with rows of one length, and the separator."""
    separator = ";" if text.count(";") > 20 else ","
    lines, table = text.rsplit("\n\n", 1)
    rows = [row for row in csv.reader(io.StringIO(table), delimiter=separator) if len(row) > 2]
    return f"{lines}\n\n", [row + [""] * (max(map(len, rows)) - len(row)) for row in rows], separator


LAYOUTS = SHOP | {"planes across": f"{US}\n{text_of(mirrored(REPORT), lineterminator=chr(10))}"}
LAYOUTS |= {name: PLAIN[name] for name in ("us, runs across", "de, quer", "fr, en colonnes", "es, en columnas")}
LAYOUTS |= {name: PLAIN[name] for name in ("us, across in pairs", "us, holes", "de, Richtung", "fr, charges")}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_column_that_is_moved_or_inserted_gives_the_same_job_or_a_question(name):
    lines, table, separator = split(LAYOUTS[name])
    random, width = Random(name), len(table[0])
    headers = 1 + (name in ("us", "us, across in pairs"))

    def jobs(rows):
        sheet = read(lines + text_of(rows, delimiter=separator), to_store=False, criterion="iso")
        return None if sheet.questions else [meaning(job.input) for job in sheet.jobs]

    def with_column(at, heading, cells):
        return inserted(table, at, [""] * (headers - 1) + [heading, *(cells * 9)[: len(table) - headers]])

    clean = jobs(table)
    assert clean
    for at in range(width + 1):
        for heading, cells, field in random.sample(COLUMNS, 4):
            meant = jobs(with_column(width, heading, cells)) if field else clean
            found = jobs(with_column(at, heading, cells))
            assert found is None or found == meant, (at, heading)
    # A heading that repeats, or that reaches over from the left, takes its meaning from its place.
    own = [at for at, text in enumerate(table[0]) if headers == 1 and table[0].count(text) == 1]
    for start in own if len(own) == width else own[:2] * (name == "fr"):
        for at in random.sample(range(width), min(width, 4)):
            rest = [row[:start] + row[start + 1 :] for row in table]
            assert jobs(inserted(rest, at, [row[start] for row in table])) in (None, clean), (start, at)
