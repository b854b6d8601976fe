"""No file crashes or stalls a reader: `python -m benchmarks.fuzz_files sheets|recordings FOLDER [libFuzzer's flags]`.

Needs `pip install atheris`. FOLDER keeps the corpus, which starts as the tests' files, and a file for each finding.
It runs for five minutes, or as `-max_total_time=SECONDS` says.
"""

import io
import json
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import atheris

_OURS = ["balancing_service.sheets", "balancing_service.waveforms"]
with atheris.instrument_imports(include=_OURS, enable_loader_override=False):
    from balancing_service import sheets, waveforms
    from balancing_service.engine import InputError
    from balancing_service.sheets.sweep_table import read_sweep_table


def _read_sheet(raw: bytes) -> None:
    with suppress(InputError):
        sheet = sheets.read_run_sheet(raw, to_store=len(raw) % 2 == 0)
        json.dumps(sheet.model_dump(mode="json"), allow_nan=False, ensure_ascii=False).encode()
        if not sheet.jobs and not sheet.questions:
            raise AssertionError("Neither a job nor a question.")
        if not sheet.columns:
            sheets.read_asset_list(raw).model_dump_json()
            json.dumps(read_sweep_table(raw).given, allow_nan=False)


def _read_recording(raw: bytes) -> None:
    with suppress(InputError):
        waveforms.read_recording(io.BytesIO(raw))


def _sheets() -> Iterator[str | bytes]:
    from tests.sheets import samples, technicians_sheets, test_never_crashes

    yield from (*technicians_sheets.PLAIN.values(), *technicians_sheets.SHOP.values())
    yield from (samples.SHEET, samples.LOG, test_never_crashes.ROTORS, "rpm;Amplitude;Phase\n600;1,5;20\n900;4;80\n")


def _recordings() -> Iterator[str | bytes]:
    from tests.waveforms import instruments, writers

    for content in (write() for write, *_ in instruments.FILES.values()):
        yield "".join(content.splitlines(keepends=True)[:60]) if isinstance(content, str) else content
    machine = instruments.Machine(rate_hz=100, seconds=0.4)
    for write in (writers.wav_bytes, writers.uff_bytes, writers.tdms_bytes):
        yield write(machine, machine.times, machine.times)
    yield instruments.mat({"fs": 100, "run": {"DE": machine.times, "tach": machine.times}})


def main() -> None:
    read, seeds = {"sheets": (_read_sheet, _sheets), "recordings": (_read_recording, _recordings)}[sys.argv[1]]
    folder = Path(sys.argv[2])
    (corpus := folder / "corpus").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (corpus / f"seed-{number}").write_bytes(seed.encode() if isinstance(seed, str) else seed)

    def attempt(raw: bytes) -> None:
        """Keeps one file for each place that raises, and goes on."""
        try:
            read(raw)
        except Exception as error:
            last = [each for each in traceback.extract_tb(error.__traceback__) if "balancing_service" in each.filename]
            place = f"{Path(last[-1].filename).stem}-{last[-1].lineno}" if last else "reply"
            (folder / f"{type(error).__name__}-{place}").write_bytes(raw)

    warnings.simplefilter("error", RuntimeWarning)
    flags = ["-max_total_time=300", "-max_len=8000", "-timeout=20", "-rss_limit_mb=1000", f"-artifact_prefix={folder}/"]
    atheris.Setup([sys.argv[0], str(corpus), *flags, *sys.argv[3:]], attempt)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
