"""What django-allauth adds to a start, in CPU time.

python -m benchmarks.sign_on
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from importlib.machinery import SourceFileLoader
from types import ModuleType

STARTS = 5


def one_start() -> None:
    """Prints the seconds in allauth's modules, with all that they are first to import, and the seconds in all."""
    load, spent, depth = SourceFileLoader.exec_module, 0.0, 0

    def timed(loader: SourceFileLoader, module: ModuleType) -> None:
        nonlocal spent, depth
        counts, began = module.__name__.startswith("allauth"), time.process_time()
        depth += counts
        try:
            load(loader, module)
        finally:
            depth -= counts
            spent += time.process_time() - began if counts and not depth else 0

    SourceFileLoader.exec_module = timed  # type: ignore[method-assign, assignment]
    import_module("django").setup()
    import_module("balancing_service.urls")
    import_module("django.db.migrations.loader").MigrationLoader(None)
    print(spent, time.process_time())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        own = {"DJANGO_SETTINGS_MODULE": "balancing_service.settings", "BALANCING_DATA_DIR": folder}
        command = [sys.executable, "-c", "from benchmarks.sign_on import one_start; one_start()"]
        starts = [subprocess.check_output(command, env=os.environ | own).split() for _ in range(STARTS)]
    allauth, whole = (statistics.median(map(float, column)) for column in zip(*starts, strict=True))
    print(f"Loading apps, routes and migrations takes {whole:.2f} s. allauth: {allauth:.3f} s, {allauth / whole:.1%}.")


if __name__ == "__main__":
    main()
