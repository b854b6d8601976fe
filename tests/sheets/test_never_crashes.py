"""Whatever the file, reading ends in jobs, in questions or in a refusal."""

import io
import json
import zipfile
from contextlib import suppress
from random import Random

import pytest

from balancing_service.engine.core.errors import InputError
from balancing_service.sheets import SheetAnswers, read_asset_list, read_run_sheet, write_run_sheet
from tests.sheets.random_jobs import AWKWARD, random_job
from tests.sheets.samples import LOG, LOG_ANSWERS, SHEET, rows_of, text_of, workbook

ROTORS = """\
Site,Machine,Rotor,Mass (kg),Planes,Radius plane 1 (mm),Bearings (mm),More fields
N,F,R,5,A; B,200,0; 900,"{""/grade"": 1}"
"""
JUNK = [
    *AWKWARD, "", "", "", "0", "-1", "1e999", "9" * 5000, "1,480", "1.480", "nan", "²", "٣", "1/0", "3@", "@",
    "1@2@3", "x" * 700, "initial", "trial", "Planes", "Coefficient", "Date", "99/99/99", "Unit", "Method",
    "machine", "/rotor/planes/5", "/rotor/planes", "/session/runs/0", "/details/date", "null", "[1]", "{}",
    "Importance", "Trial mass", "Radius", "Rim width (mm)", "Point", "Job", "Speed",
]  # fmt: skip


def mutated(text, random):
    rows = [row or [""] for row in rows_of(text)]
    for _ in range(random.randint(1, 4)):
        row = random.choice(rows)
        at = random.randrange(len(row))
        match random.randrange(7):
            case 0:
                rows.insert(random.randrange(len(rows)), list(row))
            case 1 if len(rows) > 1:
                rows.remove(row)
            case 2:
                row.insert(at, random.choice(JUNK))
            case 3:
                rows.insert(random.randrange(len(rows)), random.choices(JUNK, k=random.randint(1, 4)))
            case 4:
                row[at] = random.choice(random.choice(rows))
            case _:
                row[at] = random.choice(JUNK)
    return text_of(rows, delimiter=random.choice(",,;\t")).encode()


def damaged(raw, random):
    data = bytearray(raw)
    for _ in range(random.randint(1, 4)):
        at = random.randrange(len(data))
        data[at : at + random.randint(0, 3)] = random.choice([random.randbytes(2), b'"', b"\n", b"9", b""])
    return bytes(data)


def check(raw, random):
    """Answers each question with one of its choices, or with junk, for a few rounds."""
    with suppress(InputError):
        assets = read_asset_list(raw)
        assert assets.items or assets.questions
    answers = SheetAnswers.parse(random.choice([{}, LOG_ANSWERS]))
    with suppress(InputError):
        for _ in range(3):
            sheet = read_run_sheet(raw, answers, to_store=random.random() < 0.7)
            json.dumps(sheet.model_dump(mode="json"), allow_nan=False)
            assert sheet.questions or (sheet.jobs and not sheet.held_up)
            if not sheet.questions:
                break
            question = random.choice(sheet.questions)
            answers = answers.answered(question.field, random.choice(question.choices or JUNK))


@pytest.mark.parametrize("text", [SHEET, LOG, ROTORS, None], ids=["template", "log", "rotors", "any job"])
def test_mutated_sheets(text):
    for seed in range(120):
        random = Random(seed)
        check(mutated(text or write_run_sheet(*random_job(random)).decode("utf-8-sig"), random), random)


def test_damaged_and_random_bytes():
    for seed in range(150):
        random = Random(seed)
        check(damaged(SHEET.encode(random.choice(["utf-8", "utf-16"])), random), random)
        check(random.randbytes(random.randint(1, 60)), random)


def test_damaged_workbooks():
    raw = workbook(Fan=SHEET)
    for seed in range(40):
        random, out = Random(seed), io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(out, "w") as new:
            victim = random.choice([*old.namelist(), *["xl/worksheets/sheet1.xml"] * 9])
            for name in old.namelist():
                new.writestr(name, damaged(old.read(name), random) if name == victim else old.read(name))
        check(out.getvalue(), random)
        check(damaged(raw, random), random)
