"""A second worker, a small job beside heavy ones, and the embedded server's memory over 10,000 jobs.

python -m benchmarks.workers [scaling] [waiting] [memory]
"""

import io
import statistics
import sys
import time
import wave
from typing import Any

import numpy as np

from tests.servers import Deployment

from .run_sheets import job_log
from .timing import duration, report
from .traffic import drain, fan_jobs, megabytes, seconds_to_result, send_many, with_baseline

_MEMORY_BUDGET_MB = 250


def _heavy_job(points: int = 200, planes: int = 40) -> dict[str, Any]:
    chance = np.random.default_rng(1)

    def vector(**where: str) -> dict[str, Any]:
        return {**where, "amplitude": chance.uniform(1, 9), "phase_deg": chance.uniform(0, 360)}

    session = {
        "objective": "minmax",
        "coefficients": [vector(point=f"S{i}", plane=f"P{j}") for i in range(points) for j in range(planes)],
        "runs": [{"kind": "initial", "readings": [vector(point=f"S{i}") for i in range(points)]}],
    }
    return {"rotor": {"planes": [{"name": f"P{j}"} for j in range(planes)]}, "session": session}


def scaling() -> bool:
    seconds = []
    with with_baseline("production", workers=0) as service:
        request = {"kind": "balance", "machine": service.new_fan()["machine"], "input": _heavy_job()}
        for workers in (["worker-1"], ["worker-1", "worker-2"]):
            service.start(workers[-1])
            with service.paused(*workers[:-1]):  # Or the warm one would do it all, while the new one is still starting.
                send_many(service, "analyses/", [request], 3)
                drain(service)
            # Paused, warm workers let the queue fill without the server competing for the cores.
            with service.paused(*workers):
                send_many(service, "analyses/", [request], 40)
            start = time.perf_counter()
            drain(service, pause=0.1)
            seconds.append(time.perf_counter() - start)
            assert not service.everything("analyses/?status=failed")
    note = f"40 min-max jobs of 200×40 in {duration(seconds[1])} against {duration(seconds[0])}"
    return report("two workers ÷ one", seconds[0] / seconds[1], at_least=1.7, note=note)


def _recording(seconds: int = 400, rate_hz: int = 25_000) -> bytes:
    turns = np.arange(seconds * rate_hz) * (24.7 / rate_hz)
    channels = np.column_stack([8000 * np.cos(2 * np.pi * turns), 20_000 * (turns % 1 < 0.05)])
    with wave.open(file := io.BytesIO(), "wb") as sound:
        sound.setparams((2, 2, rate_hz, 0, "NONE", ""))
        sound.writeframes(channels.astype("<i2").tobytes())
    return file.getvalue()


def _upload(service: Deployment, path: str, fields: dict[str, Any]) -> dict[str, Any]:
    headers = {"Authorization": f"Bearer {service.token}"}
    reply = service.http.request("POST", f"{service.url}/api/v1/{path}", fields=fields, headers=headers)
    assert reply.status < 300, reply.data
    return reply.json()


def _median_wait(service: Deployment, rotor: dict[str, Any]) -> float:
    waits = []
    for _ in range(40):
        waits.append(seconds_to_result(service, rotor))
        time.sleep(0.25)
    return statistics.median(waits)


def waiting() -> bool:
    met, recording = [], _recording()
    for mode in ("embedded", "production"):
        with with_baseline(mode, workers=0) as service:
            if mode == "production":
                for name, queues in (("worker-1", "quick"), ("worker-2", "heavy,outbound")):
                    service.start(name, [*service.command_of(name), "--queues", queues])
            rotor = service.new_fan()
            service.analysed(session := service.start_job(rotor, runs=[]))
            idle = _median_wait(service, rotor)
            sheet = {"file": ("jobs.csv", job_log(3000)), "site": rotor["site"], "confirm": "true"}
            for _ in range(4):
                fields = {"file": ("long.wav", recording), "options": '{"tach": "2"}'}
                _upload(service, f"sessions/{session['id']}/recordings/", fields)
            imported = _upload(service, "imports/", sheet | {"answers": '{"date": "2024-03-18"}'})
            busy = _median_wait(service, rotor)
            state = service.call("GET", f"imports/{imported['id']}/")["stage"]
            assert state in ("reading", "storing"), f"the import must outlast the measurement, but it is {state}"
        note = f"{duration(busy)} against {duration(idle)}"
        met.append(report(f"small job's wait, busy ÷ idle, {mode}", busy / idle, at_most=2, note=note))
    return all(met)


def memory() -> bool:
    sizes = []
    with with_baseline("embedded") as service:
        jobs = fan_jobs(service)
        for _ in range(10):
            assert send_many(service, "sessions/", jobs, 1000) == {201: 1000}
            drain(service)
            sizes.append(megabytes(service))
    print("MB after each 1,000 jobs:", *(f"{size:.0f}" for size in sizes))
    within = report(f"memory ÷ {_MEMORY_BUDGET_MB} MB", sizes[-1] / _MEMORY_BUDGET_MB, at_most=1)
    return report("memory at 10,000 ÷ at 5,000 jobs", sizes[-1] / sizes[4], at_most=1.03) and within


def main() -> int:
    measures = {measure.__name__: measure for measure in (scaling, waiting, memory)}
    met = [measures[name]() for name in sys.argv[1:] or measures]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
