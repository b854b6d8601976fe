"""However one job is written, it is the same job."""

import re

import pytest

from balancing_service.sheets import JobDetails, fingerprint, read_run_sheet
from tests.sheets.samples import HEADER, JOB, LINES, RUNS, SHEET, changed, only_job, read, rows_of, text_of, workbook

SAME = fingerprint(JOB, JobDetails(machine="BLOWER-7"))
TABLE = [row + [""] * (8 - len(row)) for row in rows_of(HEADER + RUNS)]
LONG = """\
0,initial,DE,6.5,150
0,initial,NDE,4.1,320
1,trial,DE,5.6,98,P1,20,0
1,trial,NDE,5.3,325
2,trial,DE,6.7,138,P2,25,90
2,trial,NDE,8.9,353
3,check,DE,0.3,159,P1,30,310
3,check,NDE,0.2,127,P2,22,115
"""
LONG_HEADER = "Run no,Run,Point,Amplitude (mm/s rms),Phase (deg),Plane,Mass (g),Angle (deg)\n"
EUROPEAN = re.sub(r"(\d)\.(\d)", r"\1,\2", SHEET.replace(",", ";"))


def headed(header):
    return LINES + header + "\n" + RUNS


def vectors(form, header="DE (mm/s rms),NDE (mm/s rms)"):
    runs = re.sub(r"(\d\.\d),(\d+)", form, RUNS)
    return f"{LINES}Run,Plane,Mass (g),Angle (deg),{header}\n{runs}"


def by_columns(*order):
    return LINES + text_of([[row[at] for at in order] for row in TABLE])


SPELLINGS = {
    "upper case": SHEET.upper(),
    "lower case": SHEET.lower(),
    "european": ("Équilibrage\n\n" + EUROPEAN).encode("cp1252"),
    "european, quoted": text_of([line.split(";") for line in EUROPEAN.splitlines()]),
    "european with thousands": changed(EUROPEAN, ("2950", "2.950,0")),
    "spaced thousands": changed(EUROPEAN, ("2950", "2\u00a0950")),
    "utf-16 tabs": SHEET.replace(",", "\t").encode("utf-16"),
    "workbook": workbook(Notes="Read me\nCall first", Job=SHEET),
    "rotor on its own worksheet": workbook(Rotor=LINES, Runs=HEADER + RUNS),
    "indented": "".join(f",,{line}\n" for line in SHEET.splitlines()),
    "no blank row": SHEET.replace("\n\n", "\n"),
    "blank rows everywhere": SHEET.replace("\n", "\n,,,\n"),
    "lines below": HEADER + RUNS + "\n" + LINES,
    "lines with colons": re.sub(r"(?m)^([^,\n]+),", r"\1:,", LINES) + HEADER + RUNS,
    "lines in one cell": LINES.replace(",", ": ") + HEADER + RUNS,
    "lines side by side": re.sub(r"(.+)\n(.+)\n", r"\1,,\2\n", LINES) + HEADER + RUNS,
    "lines across": text_of(zip(*rows_of(LINES.strip()), strict=True)) + HEADER + RUNS,
    "a note on something else": SHEET + "Notes,Speed kept constant",
    "a verdict below": changed(SHEET, ("BLOWER-7", "BLOWER-7,,Page,1")) + "Result,pass\nFinal report",
    "lines reversed": "\n".join(LINES.splitlines()[::-1]) + "\n" + HEADER + RUNS,
    "titles and notes": "ACME Ltd\nBalancing report, plant 2\nPhone,5550100\nCustomer,Mill\n"
    + changed(SHEET, ("trial,P2", "Rain, then went on\n# all good\ntrial,P2"))
    + "\nNotes,Run 3 was at 20 °C\nSigned: technician\n"
    + "All weights welded\n",
    "repeated header": changed(SHEET, ("check", HEADER + "check")),
    "synonyms in lines": changed(
        SHEET,
        ("Machine,", "Asset tag,"),
        ("Rotor mass (kg)", "rotor_weight_kg"),
        ("Service speed (rpm),2950", "Operating speed [Hz],49.16667"),
        ("Grade,G2.5", "Balance quality grade,2.5"),
        ("Radius P1 (mm),200", "Plane 1 radius (cm),20"),
        ("Radius P2 (mm),180", "Correction radius (P2),180 mm"),
        ("Phase,lag", "Phase convention,Lagging"),
        ("against rotation", "AGAINST_ROTATION"),
    ),
    "units in their own cells": changed(SHEET, ("mass (kg),85", "mass,85,kg"), ("speed (rpm),2950", "speed,rpm,2950")),
    "imperial": changed(
        SHEET, ("(kg),85", "(lb),187.3929"), ("(mm),200", "(in),7.874016"), ("P1,20", "P1,0.705479 oz")
    ),
    "mixed reading units": changed(SHEET, ("5.6,98", "0.311795 in/s pk,98")),
    "bare phases": headed("Run,Plane,Weight (g),Angle,DE mm/s rms,Phase,NDE mm/s rms,Phase"),
    "snake case": headed("run,plane,mass_g,angle_deg,de_amp_mm_s_rms,de_phase_deg,nde_amp_mm_s_rms,nde_phase_deg"),
    "names last": headed(
        "Type,Correction plane,Trial weight [g],Position [°],Vib. DE [mm/sec RMS],Phase DE,NDE [mm/s RMS],Phase NDE"
    ),
    "names in brackets": headed(
        "Run,Plane,Mass in g,Angle °,Amplitude (DE) (mm/s rms),Phase (DE),Amplitude (NDE) (mm/s rms),Phase (NDE)"
    ),
    "angles for phases": headed("Run,Plane,Mass (g),Angle,DE (mm/s rms),DE angle,NDE (mm/s rms),NDE (°)"),
    "german": headed("Lauf,Ebene,Masse (g),Winkel (Grad),DE mm/s eff,DE Phase,NDE mm/s eff,NDE Phase"),
    "unit in a line": "Unit,mm/s rms\n" + headed("Run,Plane,Mass (g),Angle,DE,Phase,NDE,Phase"),
    "row of units": headed(
        "Run,Plane,Mass,Angle,DE amp,DE phase,NDE amp,NDE phase\n,,g,deg,mm/s rms,°,(mm/s rms),[deg]"
    ),
    "points above": headed(",,,,DE,,NDE,\nRun,Plane,Mass (g),Angle,Amp (mm/s rms),Phase,Amp (mm/s rms),Phase"),
    "merged header": headed("Run,Plane,Mass (g),Angle,DE,,NDE,\n,,,,Amp (mm/s rms),Phase,Amp (mm/s rms),Phase"),
    "conventions in headings": changed(
        SHEET,
        ("Phase,lag\nWeight angles,against rotation\n", ""),
        ("phase (deg)", "phase lag (deg)"),
        ("Angle (deg)", "Angle (deg against rotation)"),
    ),
    "units in cells": LINES
    + "Run,Plane,Mass,Angle,DE amp,DE phase,NDE amp,NDE phase\n"
    + re.sub(r"(P\d),(\d+),(\d+)", r"\1,\2g,\3 deg", re.sub(r"(\d\.\d),(\d+)", r"\1 mm/s rms,\2°", RUNS)),
    "reversed columns": by_columns(7, 6, 5, 4, 3, 2, 1, 0),
    "readings first": by_columns(0, 6, 7, 4, 5, 1, 2, 3),
    "phases last": by_columns(1, 2, 3, 0, 4, 6, 5, 7),
    "at signs": vectors(r"\1@\2"),
    "angle signs": vectors(r"\1∠\2°"),
    "slashes": vectors(r"\1 / \2"),
    "vectors with units": vectors(r"\1 mm/s rms @ \2 deg", "DE,NDE"),
    "european vectors": re.sub(r"(\d)\.(\d)", r"\1,\2", vectors(r"\1@\2").replace(",", ";")),
    "weights as vectors": LINES
    + HEADER.replace("Angle (deg),", "")
    + re.sub(r"(P\d,\d+),", r"\1@", RUNS).replace(",,,,", ",,,"),
    "negative angles": changed(SHEET, ("4.1,320", "4.1,-40"), ("30,310", "30,−50")),
    "dashes for nothing": changed(SHEET, ("initial,,,,", "initial,-,-,n/a,")),
    "zeros for nothing": changed(SHEET, ("initial,,,,", "initial,,0,0,")),
    "run names": changed(
        SHEET,
        ("initial", "As found"),
        ("trial,P1", "Trial 1,1"),
        ("trial,P2", "Test run 2,Plane 2"),
        ("check", "Final"),
    ),
    "kind repeated": changed(SHEET, ("\n,P2", "\ncheck,P2")),
    "readings repeated": changed(SHEET, ("\n,P2,22,115", "\ncheck,P2,22,115,0.3,159,0.2,127")),
    "readings on the last row": changed(SHEET, (",0.3,159,0.2,127", ""), ("22,115", "22,115,0.3,159,0.2,127")),
    "columns per plane": LINES
    + "Run,P1 mass (g),P1 angle,P2 mass (g),P2 angle,DE (mm/s rms),NDE (mm/s rms)\n"
    + "initial,,,,,6.5@150,4.1@320\ntrial,20,0,,,5.6@98,5.3@325\n"
    + "trial,,,25,90,6.7@138,8.9@353\ncheck,30,310,22,115,0.3@159,0.2@127",
    "row per reading": LINES + LONG_HEADER + LONG,
    "row per reading, newest first": LINES + LONG_HEADER + "\n".join(LONG.splitlines()[::-1]),
    "row per reading, by point": LINES
    + LONG_HEADER
    + "\n".join(sorted(LONG.splitlines(), key=lambda row: "NDE" in row)),
    "row per reading, unnumbered": LINES + re.sub(r"(?m)^[^,]+,", "", LONG_HEADER + LONG),
    "row per reading, named once": LINES + LONG_HEADER + re.sub(r"\d,\w+,NDE", ",,NDE", LONG),
    "row per reading, weights repeated": LINES
    + LONG_HEADER
    + changed(LONG, ("325", "325,P1,20,0"), ("353", "353,P2,25,90")),
    "row per reading, other words": LINES + "Run,Kind,Sensor,Vibration mm/s rms,Angle,Plane,Weight g,Angle\n" + LONG,
    "rotor in columns": text_of(
        [
            [
                *(
                    row[at > 0] if at < 2 else ""
                    for row in rows_of(LINES.replace("Phase,", "Phase convention,").strip())
                ),
                *each,
            ]
            for at, each in enumerate(TABLE)
        ]
    ),
}


def test_the_template_form_gives_exactly_its_job():
    job = only_job(SHEET)
    assert (job.input, job.details, job.rows) == (JOB, JobDetails(machine="BLOWER-7"), [11, 12, 13, 14, 15])


@pytest.mark.parametrize("name", SPELLINGS)
def test_another_spelling_is_the_same_job(name):
    job = only_job(SPELLINGS[name])
    assert job.fingerprint == SAME
    assert [plane.radius_mm for plane in job.input.rotor.planes] == pytest.approx([200, 180])


@pytest.mark.parametrize(
    "change",
    [("BLOWER-7", "BLOWER-8"), ("6.5,", "6.51,"), ("Phase,lag", "Phase,lead"), ("Grade", "Date,2024-01-31\nGrade")],
)
def test_another_job_has_another_fingerprint(change):
    assert only_job(changed(SHEET, change)).fingerprint != SAME


def test_the_preview_explains_columns_and_lists_what_is_left_out():
    sheet = read(
        "Balancing record\n" + changed(SHEET, ("NDE phase (deg)", "NDE phase (deg),Weather"), ("320", "320,dry"))
    )
    meanings = {column.column: column.meaning for column in sheet.columns}
    assert (meanings["G"], meanings["I"]) == ("amplitude at NDE, in mm/s rms", "ignored")
    assert [(remark.row, remark.column) for remark in sheet.ignored] == [(1, None), (11, "I")]


@pytest.mark.parametrize(
    ("written", "date"),
    [
        *((each, "2024-03-31") for each in ("31/03/2024", "3/31/24", "31.3.2024", "2024/3/31", "20240331", "45382")),
        *((each, "2024-03-31") for each in ("31 Mar 2024", "Sunday, March 31st, 2024", "31. März 2024", "31-Mar-24")),
        *((each, "2024-03") for each in ("2024-03", "03/2024", "March 2024")),
        ("3/31/2024 2:30 PM", "2024-03-31T14:30:00"),
        ("2024-03-31T14:30Z", "2024-03-31T14:30:00+00:00"),
        ("03.04.2024", "2024-04-03"),
    ],
)
def test_dates(written, date):
    assert only_job(f'Date,"{written}"\n{SHEET}').details.date == date


OTHER = changed(SHEET, ("BLOWER-7", "BLOWER-8"), ("(kg),85", "(kg),90"))


@pytest.mark.parametrize(
    "file",
    [
        SHEET + "\n" + OTHER,
        SHEET + OTHER,
        SHEET + "\nSecond job\n" + OTHER.replace(HEADER, ""),
        workbook(A=SHEET, B=OTHER),
    ],
    ids=["blocks", "touching blocks", "one header", "worksheets"],
)
def test_several_jobs(file):
    jobs = read(file).jobs
    assert [(job.key, job.input.rotor.mass_kg) for job in jobs] == [("BLOWER-7", 85), ("BLOWER-8", 90)]
    assert all(job.input.session == JOB.session for job in jobs)


def test_a_line_that_touches_a_table_belongs_to_it():
    first, second = read(SHEET + "Work order,0042\n\n" + OTHER).jobs
    assert (first.details.work_order, second.details.work_order) == ("0042", "")


def test_a_log_starts_a_new_job_with_each_machine_and_each_new_day():
    def rows(machine, date):
        return "".join(f"{machine if not at else ''},{date},{row}\n" for at, row in enumerate(RUNS.splitlines()))

    log = LINES.replace("Machine,BLOWER-7\n", "") + "Machine,Date," + HEADER
    jobs = read(log + rows("F1", "2024-01-20") + rows("F2", "2024-01-20") + rows("F1", "2024-06-20")).jobs
    assert [(job.key, job.details.date) for job in jobs] == [
        ("F1", "2024-01-20"),
        ("F2", "2024-01-20"),
        ("F1 (2)", "2024-06-20"),
    ]
    assert all(job.input == JOB for job in jobs)


def test_a_balancing_machine_is_known_by_its_unit():
    job = only_job("Machine,M\nWeight angles,with rotation\nRun,P1 (g mm),P2 (g mm)\ncheck,120@30,80@200").input
    assert (job.session.method, job.session.unit, len(job.rotor.planes)) == ("machine", "g·mm", 2)


def test_three_trials_without_phase_are_solved_from_amplitudes():
    runs = "initial,,,5\ntrial,10,0,7\ntrial,10,120,3\ntrial,10,240,6"
    job = only_job(f"Machine,M\nWeight angles,with rotation\nRun,Mass (g),Angle,Vibration (mm/s rms)\n{runs}").input
    assert (job.session.method, [plane.name for plane in job.rotor.planes]) == ("amplitude_only", ["P1"])


def test_jobs_can_be_taken_one_by_one_with_progress():
    taken, steps = [], []
    sheet = read_run_sheet((SHEET + OTHER).encode(), each_job=taken.append, progress=lambda *step: steps.append(step))
    assert (sheet.jobs, [job.key for job in taken], steps) == ([], ["BLOWER-7", "BLOWER-8"], [(10, 10)])
