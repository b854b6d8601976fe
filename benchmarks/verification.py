"""`verify_archive` on every core, and on what is new, against a whole check in one process.

python -m benchmarks.verification [embedded|production]
"""

import sys
import time
from contextlib import ExitStack
from datetime import UTC, datetime

from .growth import Plant
from .timing import duration, report

_MACHINES, _ENTRIES, _NEW_JOBS = 200, 20_000, 200


def main() -> None:
    with ExitStack() as stack:
        plant = Plant(stack, (sys.argv[1:] or ["embedded"])[0], _MACHINES, _ENTRIES)
        plant.make_verifiable()
        plant.service.manage("sign_archive")
        time.sleep(1)  # A checkpoint's time is in whole seconds.
        since = datetime.now(UTC).isoformat()
        for rotor in plant.service.everything("rotors/?page_size=200")[:_NEW_JOBS]:
            plant.service.analysed(plant.service.start_job(rotor))
        alone = plant.verify("--processes", "1")[0]
        for label, arguments in {"every core": (), f"--since, with {_NEW_JOBS} new jobs": ("--since", since)}.items():
            seconds = plant.verify(*arguments)[0]
            report(f"{label} ÷ one process", seconds / alone, note=f"{duration(seconds)} against {duration(alone)}")


if __name__ == "__main__":
    main()
