"""What a phone knew of a job when it left, and in words, what has changed since."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from balancing_service.assets.models import Rotor
from balancing_service.engine import balancing
from balancing_service.engine.core.models import InputModel
from balancing_service.engine.words import Reader
from balancing_service.engine.words.labels import TERMS
from balancing_service.jobs.models import Run, Session

# These give a run's figures their meaning.
_SETUP_FIELDS = ("method", "unit", "phase", "weight_angles")


class Premises(InputModel):
    rotor: dict[str, Any]
    setup: dict[str, str | None] = {}
    runs: dict[str, int] = {}
    """Each run's id, and how often it was corrected."""


def of_rotor(rotor: Rotor) -> Premises:
    # Without defaults, a field that a later release adds is no change.
    fields = balancing.Rotor.parse(rotor.engine_input()).model_dump(mode="json", exclude_defaults=True)
    return Premises(rotor=fields | {"serial_number": rotor.serial_number})


def of_job(session: Session, runs: Sequence[Run]) -> Premises:
    setup = {name: session.setup.get(name) for name in _SETUP_FIELDS}
    if index := session.setup.get("tooling_index"):
        setup["tooling_index"] = json.dumps(index)
    return Premises(
        rotor=of_rotor(session.rotor).rotor,
        setup=setup | {"instrument": str(session.instrument_id or "")},
        runs={str(run.pk): len(run.corrections.all()) for run in runs},
    )


def changes(known: Premises, now: Premises, runs: Sequence[Run], reader: Reader) -> Iterator[str]:
    if fields := [name for name in now.rotor | known.rotor if now.rotor.get(name) != known.rotor.get(name)]:
        labels = [reader.say("serial number") if name == "serial_number" else reader.label(name) for name in fields]
        yield reader.say("The rotor's data were changed meanwhile: {changed}.", changed=labels)
    for before, after in zip(known.rotor.get("planes", []), now.rotor.get("planes", []), strict=False):
        if before.get("radius_mm") and after.get("radius_mm") not in (None, before["radius_mm"]):
            yield reader.say(
                "Plane {plane} now has a radius of {radius_mm:4}, not {earlier_mm:4}. Your weights will count as "
                "fitted there.",
                plane=after["name"],
                radius_mm=after["radius_mm"],
                earlier_mm=before["radius_mm"],
            )
    if known.setup != now.setup:
        terms = [reader.say(TERMS[term]) for name in ("phase", "weight_angles") if (term := now.setup.get(name))]
        stated = [*filter(None, [now.setup.get("unit")]), *terms]
        stated += [reader.label("tooling_index")] * ("tooling_index" in now.setup)
        yield reader.say("The set-up or the instrument was changed meanwhile. It is now: {setup}.", setup=stated)
    for run in runs:
        if str(run.pk) not in known.runs:
            yield reader.say("{name} recorded run {number} meanwhile.", name=str(run.recorded_by), number=run.number)
        elif known.runs[str(run.pk)] != now.runs[str(run.pk)]:
            yield reader.say("Run {number} was changed meanwhile.", number=run.number)
