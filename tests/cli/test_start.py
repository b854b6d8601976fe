"""What a calculating command leaves unloaded, so that it starts quickly."""

import subprocess
import sys
from pathlib import Path

SCRIPT = """
import sys
from balancing_service.cli import main
main()
print(*sys.modules, file=sys.stderr)
from importlib.metadata import version
assert version("pydantic")
"""


def test_balance_loads_only_its_own_calculation_and_leaves_the_rest_usable():
    command = [sys.executable, "-c", SCRIPT, "balance", "examples/fan-two-plane.json"]
    loaded = subprocess.run(command, cwd=Path(__file__).parents[2], check=True, capture_output=True, text=True).stderr
    assert "engine.balancing.solve" in loaded
    unused = ("django", "scipy", "importlib.metadata", "blade_sorting", "critical_speeds.analysis", ".sheets")
    assert [name for name in unused if name in loaded] == []
