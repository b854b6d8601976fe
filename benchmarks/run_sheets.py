"""Reading a run sheet takes time in proportion to its jobs, and exports stream in flat memory."""

import gc
import time
import tracemalloc
from collections.abc import Iterator

from balancing_service.sheets import FileFormat, read_run_sheet, run_sheet_template, write_table

from .timing import duration, report


def _blocks(count: int) -> bytes:
    template = run_sheet_template().decode("utf-8-sig")
    return "\n".join(template.replace("SIMULATED-FAN", f"SIMULATED-{number}") for number in range(count)).encode()


def job_log(count: int) -> bytes:
    lines, table = run_sheet_template().decode("utf-8-sig").split("\r\n\r\n")
    header, *runs = table.splitlines()
    rows = (f"SIMULATED-{number},{run}" for number in range(count) for run in runs)
    return "\n".join([*lines.splitlines()[1:], f"Machine,{header}", *rows]).encode()


def _seconds_to_read(raw: bytes, count: int) -> float:
    gc.collect()
    start = time.process_time()
    sheet = read_run_sheet(raw)
    seconds = time.process_time() - start
    if len(sheet.jobs) != count:
        raise SystemExit(f"Read {len(sheet.jobs)} of {count} jobs: {sheet.questions[:1]}")
    return seconds


def _peak_bytes_to_write(count: int, file_format: FileFormat) -> int:
    rows: Iterator[list] = ([f"{number:08}", "SIMULATED-FAN", number / 7, "pass"] for number in range(count))
    tracemalloc.start()
    sum(map(len, write_table(rows, file_format)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    read_run_sheet(_blocks(1))
    met = []
    for name, make in (("blocks", _blocks), ("one log", job_log)):
        # The short file is timed before and after the long one, so that a change in the machine's load cancels.
        counts = [1000] * 4 + [10_000] + [1000] * 4
        seconds = [_seconds_to_read(make(count), count) for count in counts]
        many = seconds.pop(4)
        few = sum(seconds) / len(seconds)
        met.append(report(f"Read 10,000 jobs ÷ 1,000, {name}", many / few, at_most=12, note=duration(many)))
    formats: tuple[FileFormat, ...] = ("csv", "xlsx")
    for file_format in formats:
        _peak_bytes_to_write(1, file_format)
        few_rows, many_rows = (_peak_bytes_to_write(count, file_format) for count in (2000, 20_000))
        label = f"Memory, 20,000 rows ÷ 2,000, {file_format}"
        met.append(report(label, many_rows / few_rows, at_most=1.5, note=f"{many_rows >> 10} kB"))
    raise SystemExit(not all(met))


if __name__ == "__main__":
    main()
