"""What may be written to a site, machine, grade or rotor, and how each is shown."""

from functools import cache
from typing import Annotated, Any, Literal
from uuid import UUID
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, StrictBool, WithJsonSchema
from pydantic.json_schema import SkipJsonSchema

from ..api.resources import RecordReply
from ..engine import balancing
from ..engine.core.fields import WHOLE, Label, Name, Text, Unit
from ..engine.core.models import InputModel

EXAMPLE_ID = "0b9f6c52-7d1e-4a38-9c40-5e2f8a7b1d63"
NO_EXAMPLE = ConfigDict(json_schema_extra=None)
"""For a reply that would otherwise inherit its request's example."""

Paper = Literal["a4", "letter"]

_time_zones = cache(available_timezones)


def example(**fields: Any) -> ConfigDict:
    """A model's example in the OpenAPI document."""
    return ConfigDict(json_schema_extra={"examples": [fields]})


def _known_time_zone(name: str) -> str:
    if name not in _time_zones():
        raise ValueError(f"{name!r} is not a time zone. Use an IANA name such as Europe/Paris.")
    return name


def _number_as_text(given: object) -> object:
    return str(given) if type(given) in (int, float) else given


GradeName = Annotated[
    Name,
    BeforeValidator(_number_as_text),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "number"}]}, mode="validation"),
]

IntervalDays = Annotated[int, Field(ge=1, le=36_500), WHOLE]


class AssetInput(InputModel):
    retired: StrictBool = False
    """A retired record keeps its history and takes no new work. Nothing is ever deleted."""


class SiteInput(AssetInput):
    """A plant or a workshop. Access is granted by site."""

    model_config = example(code="NORTH", name="North plant", time_zone="Europe/Paris", check_interval_days=365)

    code: Name
    """Short and unique."""
    name: Label = ""
    time_zone: Annotated[Name, AfterValidator(_known_time_zone)] = "UTC"
    """An IANA name. Pages and certificates show times in it."""
    decision_rule: balancing.DecisionRule = "simple"
    """For the sessions that state none, unless `least_strict_rule` is stricter."""
    least_strict_rule: balancing.DecisionRule | None = None
    """Approving a result under a looser rule needs a waiver. From loose to strict: `customer_check`, `simple`,
    `guarded`. If null, a pass that needs a looser rule than `decision_rule` is an exception for quality to sign."""
    calibration_required: StrictBool = False
    """A result that names no instrument, or one out of calibration, counts as a pass only with a waiver."""
    verification_required: StrictBool = False
    """No session of this site passes without a `verification` run, whatever it states. Earlier results stay."""
    check_interval_days: IntervalDays | None = None
    """A rotor is overdue this long after its last result, unless it has an interval of its own."""
    paper: Paper = "a4"
    """Of its reports, and of the certificates that are requested from now on."""
    public_check: StrictBool = True
    """Anyone who scans a certificate's QR code sees whether it stands, and nothing else."""


class MachineInput(AssetInput):
    """A place where rotors run. It has its own archive."""

    model_config = example(site=EXAMPLE_ID, tag="FAN-101", name="Kiln exhaust fan", external_id="10004711")

    site: UUID
    """It cannot change later."""
    tag: Name
    """Unique in the site, such as FAN-101."""
    name: Label = ""
    external_id: Label = ""
    """Its id in your maintenance system, as text. Unique in the site."""


class GradeInput(AssetInput):
    """A company's own balance quality grade."""

    model_config = example(name="Kiln fans", value_mm_s=4, description="Agreed with the customer.")

    name: Name
    value_mm_s: Annotated[float, Unit("mm/s", at_least=0.001, at_most=100_000)]
    """G in U = G·m/Ω."""
    description: Text = ""


class RotorInput(AssetInput, balancing.Rotor):
    """A rotor. Corrections need only its planes' names; a verdict needs mass, service speed, grade and radii."""

    model_config = example(
        machine=EXAMPLE_ID,
        name="Impeller",
        mass_kg=150,
        service_speed_rpm=1500,
        grade="G6.3",
        planes=[{"name": "P1", "radius_mm": 300}],
    )

    machine: UUID | None = None
    """The machine that it runs in, or null for a spare."""
    site: UUID | None = None
    """Where a spare is kept. Otherwise it is the machine's site."""
    name: Name = "Rotor"
    serial_number: Label = ""
    model: Label = ""
    """Rotors of one model can share influence coefficients."""
    external_id: Label = ""
    """Its id in your maintenance system, as text. Unique in the site."""
    grade: GradeName | None = None
    """The name of a grade in `grades/`, such as G6.3."""
    check_interval_days: IntervalDays | None = None
    """The rotor is overdue this long after its last result. By default, the site's interval holds."""
    grade_name: SkipJsonSchema[None] = None


class Site(SiteInput, RecordReply):
    model_config = NO_EXAMPLE


class Machine(MachineInput, RecordReply):
    model_config = NO_EXAMPLE

    is_workshop: bool
    """Not a machine: it holds the archive of the site's shop jobs on rotors without a machine. The service makes it,
    and lists leave it out unless they ask for it."""


class Grade(GradeInput, RecordReply):
    model_config = NO_EXAMPLE

    is_iso: bool
    """The eleven ISO grades are read-only."""


class RegisteredRotor(RotorInput, RecordReply):
    model_config = NO_EXAMPLE

    site: UUID
