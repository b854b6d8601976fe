import json
import os
import subprocess
import sys

import pytest

from tests import simulated_fan as fan
from tests.servers import ROOT


@pytest.fixture
def command(tmp_path):
    def run(*arguments, stdin=None):
        environment = os.environ | {"BALANCING_DATA_DIR": str(tmp_path / "data")}
        line = [sys.executable, ROOT / "manage.py", *arguments]
        return subprocess.run(line, cwd=tmp_path, env=environment, input=stdin, capture_output=True, text=True)

    return run


def test_balance_tells_a_technician_what_to_fit_without_a_data_folder(command, tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(fan.job()), encoding="utf-16")
    printed = command("balance", "job.json").stdout
    assert "P2: add 37 g at 211°, against rotation" in printed
    assert "Verdict: pass" in printed
    assert not (tmp_path / "data").exists()


def test_calculate_prints_json(command):
    done = command("calculate", "tolerance", "-", "--json", stdin=json.dumps({"rotor": fan.ROTOR}))
    assert json.loads(done.stdout)["permissible_gmm"] == pytest.approx(fan.PERMISSIBLE_GMM)


@pytest.mark.parametrize(
    ("arguments", "stdin", "cause"),
    [
        (["calculate", "tolerance", "-"], '{"rotor": {"mass_kg": "3 mm"}}', "rotor/mass_kg"),
        (["calculate", "horoscope", "-"], "{}", "tolerance"),
        (["balance", "absent.json"], None, "absent.json"),
    ],
)
def test_bad_input_exits_with_its_cause_and_no_traceback(command, arguments, stdin, cause):
    done = command(*arguments, stdin=stdin)
    assert (bool(done.returncode), done.stdout) == (True, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr
