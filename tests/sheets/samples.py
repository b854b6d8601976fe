"""One simulated job, as a sheet and as the data that it stands for."""

import csv
import io

from openpyxl import Workbook

from balancing_service.engine.balancing import BalanceInput
from balancing_service.sheets import SheetAnswers, read_run_sheet

LINES = """\
Machine,BLOWER-7
Rotor mass (kg),85
Service speed (rpm),2950
Grade,G2.5
Radius P1 (mm),200
Radius P2 (mm),180
Phase,lag
Weight angles,against rotation

"""
HEADER = (
    "Run,Plane,Mass (g),Angle (deg),DE amplitude (mm/s rms),DE phase (deg),NDE amplitude (mm/s rms),NDE phase (deg)\n"
)
RUNS = """\
initial,,,,6.5,150,4.1,320
trial,P1,20,0,5.6,98,5.3,325
trial,P2,25,90,6.7,138,8.9,353
check,P1,30,310,0.3,159,0.2,127
,P2,22,115
"""
SHEET = LINES + HEADER + RUNS

# Simulated. G2.5 allows 9549 · 2.5 · 40 / 2950 / 2 = 162 g·mm in each plane; 140 and 90 g·mm are left.
REPORT = """\
Machine,M
Weight angles,against rotation
Rotor mass (kg),40
Service speed (rpm),2950
Grade,G2.5

Plane,Radius (mm),Before (g),Angle,After (g),Angle
1,100,14.2,33,1.4,120
2,100,9.6,250,0.9,15
"""

# The style of an analyser's log: no weights, no conventions, and several jobs.
LOG = """\
case,machine,place,date,run_no,run,speed_rpm,sensor1_velocity_mm_s,sensor1_phase_deg,sensor2_velocity_mm_s,sensor2_phase_deg
A,"Chipper, drum",workshop,2023-05-17,0,initial,1510.5,10,0,10,90
A,"Chipper, drum",workshop,2023-05-17,1,trial mass in plane 1,1511.5,15,0,10,90
A,"Chipper, drum",workshop,2023-05-17,2,trial mass in plane 2,1509.5,10,0,14.142136,45
A,"Chipper, drum",workshop,2023-05-17,3,check run after correction,1510.5,1,0,0.5,90
B,Flail mower,field,2024-02,0,initial,2100,4,10,5,200
B,Flail mower,field,2024-02,1,trial mass in plane 1,2100,7.125,40,5.5,190
B,Flail mower,field,2024-02,2,trial mass in plane 2,2100,4.5,15,9,250
"""
LOG_ANSWERS = {"trial_mass_g": 100, "phase": "lag", "weight_angles": "with_rotation", "measure": "rms"}


def _run(kind, weights, de, nde):
    return {
        "kind": kind,
        "weights": [dict(zip(("plane", "mass_g", "angle_deg"), weight, strict=True)) for weight in weights],
        "readings": [{"point": name, "amplitude": a, "phase_deg": p} for name, (a, p) in (("DE", de), ("NDE", nde))],
    }


JOB = BalanceInput.parse(
    {
        "rotor": {
            "mass_kg": 85,
            "service_speed_rpm": 2950,
            "grade": "G2.5",
            "planes": [{"name": "P1", "radius_mm": 200}, {"name": "P2", "radius_mm": 180}],
        },
        "session": {
            "unit": "mm/s rms",
            "phase": "lag",
            "weight_angles": "against_rotation",
            "runs": [
                _run("initial", [], (6.5, 150), (4.1, 320)),
                _run("trial", [("P1", 20, 0)], (5.6, 98), (5.3, 325)),
                _run("trial", [("P2", 25, 90)], (6.7, 138), (8.9, 353)),
                _run("check", [("P1", 30, 310), ("P2", 22, 115)], (0.3, 159), (0.2, 127)),
            ],
        },
    }
)


def read(sheet, to_store=True, **answers):
    raw = sheet.encode() if isinstance(sheet, str) else sheet
    return read_run_sheet(raw, SheetAnswers.parse(answers), to_store=to_store)


def only_job(sheet, **answers):
    found = read(sheet, **answers)
    assert found.questions == []
    (job,) = found.jobs
    return job


def changed(text, *pairs):
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return text


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def text_of(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def workbook(edit=None, **worksheets):
    """Worksheets from CSV text, with numbers as numbers."""
    book = Workbook()
    book.remove(book.active)
    for name, text in worksheets.items():
        sheet = book.create_sheet(name)
        for row in rows_of(text):
            sheet.append([float(cell) if cell.replace(".", "", 1).isdigit() else cell or None for cell in row])
    if edit:
        edit(book.worksheets[0])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
