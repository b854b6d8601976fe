import json

import pytest

from balancing_service.cli.balance import main
from balancing_service.engine import InputError
from balancing_service.engine.balancing import balance
from tests.sheets.samples import JOB, LOG, LOG_ANSWERS, REPORT, SHEET, changed, workbook

LOG_FLAGS = ["--trial-mass", "100", "--phase", "lag", "--weight-angles", "with-rotation"]


@pytest.fixture
def run(tmp_path, capsys):
    def run(content, *flags):
        path = tmp_path / "job"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        main([str(path), *flags])
        return capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "content",
    [SHEET, workbook(Job=SHEET), json.dumps(JOB.stored()).encode("utf-16")],
    ids=["csv", "xlsx", "json"],
)
def test_one_job_prints_exactly_the_result(run, content):
    printed = run(content, "--json")
    assert (json.loads(printed.out), printed.err) == (balance(JOB).model_dump(mode="json"), "")


def test_a_question_says_which_flag_answers_it(run):
    sheet = changed(SHEET, ("8.9,353", "8.9,"))
    with pytest.raises(InputError, match=r"Row 13, column H: The phase at NDE is missing.*--cell H13=TEXT"):
        run(sheet)
    assert run(sheet, "--cell", "H13=353").out == run(SHEET).out


def test_missing_trial_masses_are_refused(run):
    with pytest.raises(InputError, match="--trial-mass P2=MASS"):
        run(LOG)


def test_several_jobs_are_a_list_and_assumptions_go_to_standard_error(run):
    printed = run(LOG, *LOG_FLAGS, "--json")
    first, second = json.loads(printed.out)
    assert (first["key"], second["details"]["date"]) == ("A", "2024-02")
    assert first["result"]["corrections"][0]["mass_g"] == pytest.approx(200)
    assert "records no weights" in printed.err
    assert "Job B, Flail mower, 2024-02" in run(LOG, *LOG_FLAGS).out


def test_flags_supply_the_rotor_of_one_job(run, tmp_path):
    saved = tmp_path / "answers.json"
    # The sheet's check run lists no weights. As found, 200 g lie at 0° in plane 1, and 100 g at 270° in plane 2.
    fitted = [{"plane": "P1", "mass_g": 180, "angle_deg": 180}, {"plane": "P2", "mass_g": 95, "angle_deg": 90}]
    saved.write_text(json.dumps(LOG_ANSWERS | {"check_weights": fitted}))
    rotor = ["--rotor", "mass_kg=100", "--rotor", "service_speed_rpm=1500", "--rotor", "grade=G16"]
    radii = ["--radius", "P1=100", "--radius", "P2=10 cm"]
    result = json.loads(run(LOG, "--answers", str(saved), "--job", "A", *rotor, *radii, "--json").out)
    # 20 g at 100 mm is left in plane 1; the limit is 1000·16·100/157.08 = 10186 g·mm.
    assert result["as_left"]["planes"][0]["unbalance_gmm"] == pytest.approx(2000)
    assert result["verdict"] == "pass"


def test_an_unknown_job_is_refused_with_the_known_ones(run):
    with pytest.raises(InputError, match="A, B"):
        run(LOG, *LOG_FLAGS, "--job", "C")


def test_sheet_flags_are_not_silently_dropped_for_json(run):
    with pytest.raises(InputError, match="for run sheets"):
        run(json.dumps(JOB.stored()), "--phase", "lead")


def test_notes_names_positions_and_trims_each_have_a_flag(run):
    sheet = changed(SHEET, ("Angle (deg)", "Hole"), ("20,0", "20,1"), ("25,90", "25,19"), ("30,310", "30,63"))
    sheet = changed(sheet, ("22,115", "22,24\nTrim,P1,1,1,0.2,150,0.2,120\nHoped for,,,,0.1,0,0.1,0\nBelts are worn"))
    with pytest.raises(InputError) as refusal:
        run(sheet)
    assert all(flag in str(refusal.value) for flag in ("--notes remarks", "--run 'Hoped for=", "--positions COUNT"))
    flags = ["--notes", "remarks", "--run", "Hoped for=ignore", "--positions", "72"]
    with pytest.raises(InputError, match=r"--trim-weights added\|as-listed"):
        run(sheet, *flags)
    in_degrees = SHEET + "check,P1,30,310,0.2,150,0.2,120\n,P2,22,115\n,P1,1,0\n"
    assert run(sheet, *flags, "--trim-weights", "added").out == run(in_degrees).out


def test_a_vibration_limit_gives_its_verdict(run):
    table = "Run,DE overall (mm/s rms),DE 1X (mm/s rms),DE phase\ninitial,10,9,10\nfinal,{},1,50\n"
    sheet = f"Overall vibration limit (mm/s rms),4.5\n{table}"
    verdicts = [json.loads(run(sheet.format(level), "--json").out)["verdict"] for level in (2, 6)]
    assert verdicts == ["pass", "fail"]
    assert "4.5 mm/s rms overall" in run(sheet.format(2)).out


def test_a_bare_speed_may_fail_a_rotor_but_never_passes_it(run):
    # At 600 rpm, G2.5 allows 796 g·mm in each plane, and at 6000 rpm 80. 140 g·mm are left.
    slow, fast = (changed(REPORT, ("Service speed (rpm),2950", f"Speed,{rpm}")) for rpm in (600, 6000))
    with pytest.raises(InputError, match="--line Speed=MEANING"):
        run(slow)
    assert json.loads(run(slow, "--json", "--line", "Speed=Service speed").out)["verdict"] == "pass"
    assert json.loads(run(fast, "--json").out)["verdict"] == "fail"
    with pytest.raises(InputError, match="--line Speed=MEANING"):
        run(slow + "\n" + SHEET)
