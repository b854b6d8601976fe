"""A balancing job as it was measured: its set-up and its runs."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from ..core.errors import InputError
from ..core.fields import WHOLE, Amplitude, AngleDeg, Label, LengthMm, Name, SpeedRpm, Unit
from ..core.models import NO_ITEMS, InputModel
from ..core.sentence import Sentence
from ..site_tools.vibration_units import RMS_ONLY
from .reading_units import check_vibration_unit, machine_unit
from .rotor import MAX_PLANES, Action, AngleSense, first_repeat

MAX_POINTS, MAX_RUNS, MAX_WEIGHTS = 1000, 500, 1000

DecisionRule = Literal["simple", "guarded", "customer_check"]
Method = Literal["influence", "machine", "amplitude_only"]
Objective = Literal["least_squares", "minmax"]
PhaseSense = Literal["lag", "lead"]
RunKind = Literal["runout", "initial", "trial", "check", "verification"]
Verdict = Literal["pass", "fail", "inconclusive", "not_assessed"]


class Weight(InputModel):
    """A weight on the rotor during a run, or metal taken from it."""

    plane: Name
    """The name of one of the rotor's planes."""
    mass_g: Annotated[float, Unit("g", at_least=0)]
    """The mass added, or removed."""
    angle_deg: AngleDeg
    """From the reference mark, in the sense of the job's `weight_angles`."""
    radius_mm: LengthMm | None = None
    """By default, the plane's."""
    action: Action = "add"
    """`remove` for metal drilled or ground away at this angle."""


class Reading(InputModel):
    """The once-per-revolution signal at one point."""

    point: Name
    """One sensor at one speed or load. On a balancing machine: a plane, or with the unit N, bearing A or B."""
    amplitude: Amplitude
    """The 1× amplitude, not the overall level, in the job's `unit`."""
    phase_deg: AngleDeg | None = None
    """As the instrument shows it; on a balancing machine, the heavy spot. Only `amplitude_only` does without."""
    overall_mm_s_rms: Annotated[float, Unit("mm/s", at_least=0), RMS_ONLY] | None = None
    """The broadband velocity, 10 to 1000 Hz. A verdict on an overall vibration limit needs it in the check run."""
    uncertainty: Amplitude | None = None
    """The radius about this reading that holds its noise 95 times in 100, in the job's `unit`, as a recording gives it.
    It adds to the job's other errors, and never takes their place."""


class Coefficient(InputModel):
    """The change in a point's reading for one gram at 0°, at a plane's radius."""

    point: Name
    """The point whose reading changes."""
    plane: Name
    """The plane that takes the gram."""
    amplitude: Amplitude
    """In the job's `unit`, per gram."""
    phase_deg: AngleDeg
    """In the sense of the job's `phase`, like a reading."""
    radius_mm: LengthMm | None = None
    """The radius for which it holds, so that it stays right if the plane's changes. By default, the plane's."""
    unit: Label | None = None
    """If stated, the job's `unit` must be this, and cannot be changed under it."""
    phase: PhaseSense | None = None
    """If stated, the job's `phase` must be this, and cannot be changed under it."""


class Point(InputModel):
    """Settings for one measuring point."""

    name: Name
    """As in the readings."""
    importance: Annotated[float, Unit("", at_least=0, at_most=1e6)] = 1.0
    """Multiplies this point's residual when corrections are chosen. It never affects a verdict."""
    bearing: Name | None = None
    """The bearing that the sensor is on, such as A or DE."""
    direction: Literal["horizontal", "vertical", "axial"] | None = None
    """The direction in which it measures. With `bearing`, it lets the initial run show faults other than unbalance."""
    speed_rpm: SpeedRpm | None = None
    """The speed at which this point is read in every run, in a job at several speeds."""
    max_amplitude: Annotated[float, Unit("", above=0)] | None = None
    """The most that weights should leave here, in the job's `unit`. It steers corrections, and never a verdict."""


class ReadingErrors(InputModel):
    """How far a reading may be off, either way, 95 times in 100. Errors are taken as independent between readings."""

    amplitude_percent: Annotated[float, Unit("%", at_least=0, at_most=100)] = 0.0
    """Of each amplitude."""
    phase_deg: Annotated[float, Unit("°", at_least=0, at_most=90)] = 0.0
    """Of each phase."""
    floor: Amplitude = 0.0
    """The noise that is there however small the reading, in the job's `unit`."""


class ToolingShare(InputModel):
    """What the arbor adds to one point's reading: `tooling` of the calculation `tooling-index`."""

    point: Name
    """As in the readings."""
    amplitude: Amplitude
    """In the job's `unit`."""
    phase_deg: AngleDeg
    """Like a reading of this job: in its sense, and from its reference mark."""
    speed_rpm: SpeedRpm | None = None
    """The speed at which it was measured. Needed with the unit N."""


class Run(InputModel):
    """One state of the rotor, and what was read in it."""

    kind: RunKind
    """`runout`: a slow roll. `initial`: as found. `trial`: with trial weights. `check`: after a correction.
    `verification`: the last check run again, with a known extra weight that comes off afterwards."""
    weights: Annotated[list[Weight], Field(max_length=MAX_WEIGHTS)] = NO_ITEMS
    """All the weights on the rotor, relative to the rotor as found. List again a trial weight that stays on."""
    readings: Annotated[list[Reading], Field(min_length=1, max_length=MAX_POINTS)]
    """One for each point, in any order."""
    speed_rpm: SpeedRpm | None = None
    """The speed of this run. Needed with the unit N."""

    @model_validator(mode="after")
    def _check_run(self) -> Self:
        if (index := first_repeat(reading.point for reading in self.readings)) is not None:
            detail = Sentence("Point {point} is read twice in one run.", point=self.readings[index].point)
            raise InputError(detail, "readings", index, "point")
        if self.kind == "trial" and not self.weights:
            detail = Sentence("A trial run needs its trial weight: plane, mass and angle.")
            raise InputError(detail, "weights")
        if self.kind == "trial" and not any(weight.mass_g for weight in self.weights):
            raise InputError(Sentence("A trial weight must be above {least_g}.", least_g=0), "weights", 0, "mass_g")
        if self.kind == "verification" and not any(weight.mass_g for weight in self.weights):
            detail = Sentence("A verification run needs its extra weight, and all the others on the rotor.")
            raise InputError(detail, "weights")
        if self.kind == "initial" and self.weights:
            detail = Sentence("The initial run is the rotor as found: list no weights, or make it a trial.")
            raise InputError(detail, "weights")
        return self


class Setup(InputModel):
    """How a job is measured, solved and judged."""

    method: Method = "influence"
    """`influence` uses vibration and trial weights; `machine` reads unbalance; `amplitude_only` has no phase."""
    unit: Label | None = None
    """Of the readings: any vibration unit, such as mm/s rms. The method `machine` needs g, g·mm, oz·in or N."""
    phase: PhaseSense | None = None
    """How the instrument shows phase. If unstated, lag is assumed, with a warning."""
    weight_angles: AngleSense | None = None
    """The sense of angles on the rotor. If unstated, against rotation is assumed, with a warning."""
    points: Annotated[list[Point], Field(max_length=MAX_POINTS)] = NO_ITEMS
    """Settings for some or all of the points."""
    coefficients: Annotated[list[Coefficient], Field(max_length=MAX_POINTS * MAX_PLANES)] = NO_ITEMS
    """Known influence coefficients, at every point. A plane that has them needs no trial run."""
    coefficients_speed_rpm: SpeedRpm | None = None
    """The speed at which `coefficients` were measured, to compare with the runs'."""
    objective: Objective = "least_squares"
    """What corrections minimise: the sum of the squared residuals, or the largest residual."""
    decision_rule: DecisionRule | None = None
    """How the uncertainty ΔU enters the verdict. If unstated, `simple`."""
    uncertainty_percent: Annotated[float, Unit("%", at_least=0, below=100)] | None = None
    """ΔU, as a share of each limit. What `reading_errors` propagate to counts instead, where that is larger."""
    reading_errors: ReadingErrors | None = None
    """The instrument's stated errors. They give each correction a 95 % interval."""
    static_only: StrictBool = False
    """The instrument measures static unbalance only, as a gravity machine does. It cannot pass several planes."""
    verification_required: StrictBool = False
    """A pass needs a `verification` run after the last check run. A site can require that of all its jobs."""
    tooling_index: Annotated[list[ToolingShare], Field(min_length=1, max_length=MAX_POINTS)] | None = None
    """The tooling's share at every point, which is subtracted from every reading. For a rotor on an arbor."""

    @model_validator(mode="after")
    def _check_setup(self) -> Self:
        if self.method == "machine":
            machine_unit(self.unit)
        elif self.unit:
            check_vibration_unit(self.unit)
        if self.coefficients and self.method != "influence":
            detail = Sentence(
                "The method {method_term} takes no coefficients. Use {@influence}.", method_term=self.method
            )
            english = f"The method {self.method} takes no coefficients. Use influence."
            raise InputError(detail.for_programs(english), "coefficients")
        if (index := first_repeat(point.name for point in self.points)) is not None:
            detail = Sentence("Point {point} is listed twice.", point=self.points[index].name)
            raise InputError(detail, "points", index, "name")
        if (index := first_repeat((each.point, each.plane) for each in self.coefficients)) is not None:
            twice = self.coefficients[index]
            detail = Sentence(
                "Plane {plane} has two coefficients at point {point}.", plane=twice.plane, point=twice.point
            )
            raise InputError(detail, "coefficients", index)
        for name in ("unit", "phase"):
            if others := {getattr(each, name) for each in self.coefficients} - {None, "", getattr(self, name)}:
                theirs = min(others) if name == "unit" else Sentence("{phase_term}", phase_term=min(others))
                detail = Sentence(
                    "The coefficients are for {theirs}. Remove them first, and take them again afterwards.",
                    theirs=theirs,
                )
                raise InputError(detail, name)
        return self


class Session(Setup):
    """A balancing job's set-up and its runs."""

    runs: Annotated[list[Run], Field(max_length=MAX_RUNS)] = NO_ITEMS
    """In the order in which they were made."""
    run_numbers: Annotated[list[Annotated[int, Field(ge=1), WHOLE]], Field(max_length=MAX_RUNS)] | None = None
    """What messages call each run, if not 1, 2, 3 and so on: as when a voided run is left out."""

    @model_validator(mode="after")
    def _check_numbers(self) -> Self:
        if self.run_numbers is not None and len(self.run_numbers) != len(self.runs):
            detail = Sentence("Give one number for each of the {count} runs.", count=len(self.runs))
            raise InputError(detail, "run_numbers")
        return self

    def run_number(self, run: int) -> int:
        """What messages call the run with this index."""
        return self.run_numbers[run] if self.run_numbers else run + 1
