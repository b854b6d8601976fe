import io
import json

import openpyxl
import pytest

from balancing_service.cli.calculate import main as calculate
from balancing_service.cli.recording import main as recording
from balancing_service.engine import InputError
from balancing_service.sheets.sweep_table import read_sweep_table
from tests.engine.critical_speeds.modes import response, table
from tests.engine.signals.sweeping import SweptMachine

ROWS = [{"speed_rpm": 600, "amplitude": 1.5, "phase_deg": 10}, {"speed_rpm": 1200, "amplitude": 2.25, "phase_deg": 20}]


@pytest.mark.parametrize(
    ("text", "sensor", "stated"),
    [
        ("600,1.5,10\n1200,2.25,20", "", {}),
        ("speed_rpm,amplitude,phase_deg\n0,0,0\n600,1.5,10\n900,,\n1200,2.25,20", "", {}),
        ("Auslauf\nPhase;Drehzahl;Amplitude [µm pp]\n10;600;1,5\n20;1200;2,25", "", {"unit": "µm pp"}),
        ("Speed,1X,Phase lead\nHz,mm/s,deg\n10,1.5,10\n20,2.25,20", "", {"unit": "mm/s", "phase": "lead"}),
        ("rpm,amp （µm）,phase\n600,1.5,10\n1200,2.25,20", "", {"unit": "µm"}),
        ("rpm,Overall,1X amp,2X amp\n600,9,1.5@10,3\n1200,9,2.25@20,3", "", {}),
        ("rpm,NDE amp,Phase,DE amp,Phase\n600,7,7,1.5,10\n1200,7,7,2.25,20", "de", {}),
    ],
)
def test_the_same_readings_in_many_layouts(text, sensor, stated):
    given = read_sweep_table(text.encode(), sensor).given
    assert given.pop("readings") == [pytest.approx(row) for row in ROWS]
    assert given == stated


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("rpm,amp,phase\n600,1.5,10\n700,l.7,12", "Row 3, column B: The amplitude must be a number"),
        ("rpm,amp,phase\n600,1.5,10\n700,-2,12", "Row 3, column B: The amplitude must not be negative"),
        ("rpm,A amp,B amp\n600,1,2", "Several columns could be the amplitude"),
        ("when,amp,phase\n600,1,2", "headed speed"),
        ('rpm,amp\n600,1.5\n"1,000",2', "could mean 1000 or 1. Write it"),
        ("nothing here", "No rows of numbers"),
    ],
)
def test_a_doubtful_table_is_refused(text, said):
    with pytest.raises(InputError, match=said):
        read_sweep_table(text.encode())


def test_a_workbook_and_a_recording_agree_on_the_command_line(tmp_path, capsys):
    modes, speeds = [(1200, 0.05, 20)], range(1600, 400, -50)
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [
        ["Speed", "Amplitude", "Phase"],
        *([*each.values()] for each in table(speeds, response(speeds, modes))),
    ]:
        book.active.append(row)
    book.save(content)
    (tmp_path / "table").write_bytes(content.getvalue())
    calculate(["critical-speeds", str(tmp_path / "table"), "--service-speed", "1300", "--json"])
    (typed,) = json.loads(capsys.readouterr().out)["criticals"]

    machine = SweptMachine(rate_hz=640, speeds=(400, 1600))
    (tmp_path / "samples").write_bytes(machine.csv(DE=machine.vibration(2, modes)))
    arguments = [str(tmp_path / "samples"), "--tach", "Tach", "--sweep", "--service-speed", "1300"]
    recording([*arguments, "--json"])
    (recorded,) = json.loads(capsys.readouterr().out)["channels"][0]["criticals"]
    assert recorded == pytest.approx(typed, rel=0.03)
    assert typed["separated"] is False
    recording(arguments)
    assert "Run-up from" in capsys.readouterr().out


def test_an_empty_column_of_phases_loses_no_reading():
    readings = read_sweep_table(b"rpm,amp,phase\n600,1.5,\n1200,2.25,").given["readings"]
    assert readings == [row | {"phase_deg": None} for row in ROWS]
