"""Readings that are worth a second look before they are stored, by comparison with the rest of their batch.

No question depends on a limit, so that retyping until the question goes away is no way to a pass.
"""

from collections.abc import Iterator, Sequence
from statistics import median
from uuid import UUID

from ..engine import balancing
from ..engine.core.sentence import Sentence
from ..jobs.models import Run
from .models import Batch

_RUNS_COMPARED, _LEAST_COMPARED = 60, 3
# Unbalances that point anywhere all but never reach this multiple of their median. A lost decimal point mostly does.
_FAR_ABOVE = 5


def queries(batch: Batch, runs: Sequence[balancing.Run], job: UUID | None = None) -> Iterator[tuple[int, str, str]]:
    """Each with the index of its run, and its point. `job` is the one that the runs are for, if it exists."""
    others = Run.objects.filter(session__in_batch__batch=batch, voided=False).exclude(session__in=[job] if job else [])
    stored = others.order_by("-created_at", "-number").values_list("measurement", flat=True)[:_RUNS_COMPARED]
    earlier = [balancing.Run.parse(each) for each in stored]
    for index, run in enumerate(runs):
        alike = [each for each in earlier if each.kind == run.kind]
        first = run.readings[0].point
        if alike and _figures(alike[0]) == _figures(run) and any(each.amplitude for each in run.readings):
            yield index, first, Sentence("These are the same readings as for the last rotor.")
        if index and _largest(run) > 2 * _largest(runs[0]):
            yield index, first, Sentence("The rotor reads far more as left than as found.")
        if batch.defined.setup.method != "machine":
            # A check run there is a step toward the answer, and may read anything up to what rotors come with.
            alike = [each for each in earlier if each.kind == "initial"]
        if len(alike) < _LEAST_COMPARED or run.kind not in ("initial", "check"):
            continue
        for reading in run.readings:
            sizes = [each.amplitude for other in alike for each in other.readings if each.point == reading.point]
            if (usual := median(sizes or [0])) and reading.amplitude > _FAR_ABOVE * usual:
                times = round(reading.amplitude / usual)
                yield (
                    index,
                    reading.point,
                    Sentence("This is {factor} times what is usual in this batch.", factor=times),
                )


def _figures(run: balancing.Run) -> set[tuple[str, float, float | None]]:
    return {(each.point, each.amplitude, each.phase_deg) for each in run.readings}


def _largest(run: balancing.Run) -> float:
    return max(each.amplitude for each in run.readings)
