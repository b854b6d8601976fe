"""Runs hsbalance 0.5.5 in an interpreter of its own, because it needs packages that this project does not.

    python -m venv peers
    peers/bin/pip install cvxpy pandas cvxopt xpress
    peers/bin/pip install --no-deps hsbalance==0.5.5

hsbalance asks for the Xpress solver to split a weight; the licence that comes with its package is enough here.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from .timing import seconds_per_call


def peer_python(description: str | None) -> str:
    """The interpreter named on the command line."""
    parser = argparse.ArgumentParser(
        description=description, epilog=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--peer-python", required=True, type=Path, help="a Python that has hsbalance 0.5.5")
    python = parser.parse_args().peer_python
    if not python.is_file():
        parser.error(f"{python} does not exist. --help says how to make it.")
    return str(python.absolute())


def ask(python: str, problems: list[dict[str, Any]]) -> list[tuple[float, np.ndarray]]:
    """hsbalance's CPU seconds and its weights for each problem. Starting the interpreter is not counted."""
    with tempfile.TemporaryDirectory() as folder:
        exchange = Path(folder, "exchange.json")
        exchange.write_text(json.dumps(problems, default=_encode))
        command = [python, "-m", __name__, str(exchange)]
        done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"hsbalance failed. --help says how to install it.\n{done.stderr[-1500:]}")
        return json.loads(exchange.read_text(), object_hook=_decode)


def _encode(array: np.ndarray) -> dict[str, Any]:
    return {"real": array.real.tolist(), "imag": array.imag.tolist()}


def _decode(fields: dict[str, Any]) -> Any:
    return np.array(fields["real"]) + 1j * np.array(fields["imag"]) if "imag" in fields else fields


def _solver(problem: dict[str, Any]) -> Callable[[], np.ndarray]:
    """Arrays in and arrays out, by the shortest way that hsbalance's interface offers."""
    import hsbalance

    def model(kind: Any, influence: np.ndarray, initial: np.ndarray, **options: Any) -> Any:
        alpha = hsbalance.Alpha()
        alpha.add(direct_matrix=influence)
        return kind(A=initial[:, None], alpha=alpha, **options)

    if problem["task"] == "placement":
        solved = model(hsbalance.LeastSquares, np.eye(2, dtype=complex), np.zeros(2, complex))
        solved.W = problem["target"].reshape(1, 1)

        def split() -> np.ndarray:
            splitter = solved.create_split()
            splitter.split_setup(0, problem["positions_deg"], problem["stock_g"], max_number_weights_per_hole=1)
            return (splitter.split_solve() * splitter.weight_available_matrix).sum(axis=0)

        return split
    kind = hsbalance.Min_max if problem["task"] == "minmax" else hsbalance.LeastSquares
    options = {"weight_const": dict(enumerate(problem["caps"]))} if problem.get("caps") else {}
    return lambda: model(kind, problem["influence"], problem["initial"], **options).solve()[:, 0]


def _answer(problem: dict[str, Any]) -> tuple[float, np.ndarray]:
    solve, answers = _solver(problem), []
    # Xpress runs several threads, which CPU time alone would count against it.
    clocks = [time.process_time, time.perf_counter] if problem["task"] == "placement" else [time.process_time]
    return min(seconds_per_call(lambda: answers.append(solve()), clock=clock) for clock in clocks), answers[-1]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    exchange = Path(sys.argv[1])
    problems = json.loads(exchange.read_text(), object_hook=_decode)
    if all(problem["task"] != "placement" for problem in problems):
        # cvxpy would prefer Xpress to the open solvers that hsbalance normally runs on.
        sys.modules["xpress"] = None  # type: ignore[assignment]
    exchange.write_text(json.dumps([_answer(problem) for problem in problems], default=_encode))
