"""What a user supplies where a file is ambiguous or lacks something."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, JsonValue, StringConstraints

from balancing_service.engine.balancing import Weight
from balancing_service.engine.core.errors import InputError
from balancing_service.engine.core.fields import AngleDeg, Label, MassG, Name, Text
from balancing_service.engine.core.models import InputModel

from .details import IsoDate

IGNORE, ALL_NOTES = "ignore", "all"
MAX_ANSWERS = 20_000

Key = Annotated[str, StringConstraints(min_length=1, max_length=500)]
Renames = Annotated[dict[Key, Name], Field(max_length=MAX_ANSWERS)]
Fields = Annotated[dict[Key, JsonValue], Field(max_length=100)]
TrialWeights = Literal["as_listed", "left_on_for_trials", "left_on"]
RepeatedInitial = Literal["new_job", "same_job"]


class TableAnswers(InputModel):
    """How to read a file's tables. Every field is optional."""

    encoding: Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_-]{1,30}$")] | None = None
    """Of a text file without a byte-order mark, such as cp1250."""
    separator: Literal[",", ";", "\t", "|"] | None = None
    """Of a text file."""
    decimal_mark: Literal["point", "comma"] | None = None
    """Settles numbers such as 1,480. With `point` that is 1480, and with `comma` 1.48."""
    columns: Renames = {}
    """From a column's heading or letter to a heading that is understood, or to `ignore`: {"M": "Mass (oz)"}."""
    cells: Annotated[dict[Key, Text], Field(max_length=MAX_ANSWERS)] = {}
    """Text to read instead of a cell's own, by address: {"H13": "231"}, or "Fan!H13" on the worksheet Fan."""
    rows: Annotated[dict[Key, Literal["ignore", "use"]], Field(max_length=MAX_ANSWERS)] = {}
    """Rows to leave out: {"17": "ignore"}, or "Fan!17" on the worksheet Fan. `use` reads a struck or hidden row."""
    worksheets: Annotated[dict[Key, Literal["ignore"]], Field(max_length=MAX_ANSWERS)] = {}
    """Worksheets to leave out, by name."""

    def answered(self, field: Sequence[str], value: object) -> Self:
        """These answers and one more: `value` for a question's `field`. Raises `InputError` if it does not fit.

        >>> TableAnswers().answered(["cells", "H13"], "231").cells
        {'H13': '231'}
        """
        data = self.model_dump(mode="json", exclude_defaults=True)
        holder: Any = data
        for step in field[:-1]:
            holder = holder.setdefault(step, {}) if isinstance(holder, dict) else None
        if not field or not isinstance(holder, dict):
            raise InputError("There is no such answer.", *field)
        holder[field[-1]] = value
        return self.parse(data)

    def reusable(self) -> Self:
        """The mapping to save for the next file of this layout: without what describes these cells, jobs or rotors."""
        kept = {
            "encoding", "separator", "decimal_mark", "date_order", "columns", "lines", "runs", "worksheets",
            "phase", "weight_angles", "unit", "measure", "site", "notes", "criterion",
        }  # fmt: skip
        data = self.model_dump(mode="json", exclude_defaults=True, include=kept)
        data.get("notes", {}).pop(ALL_NOTES, None)
        return self.parse(data)


class JobAnswers(InputModel):
    """What a job's sheet lacks. Where the sheet has a value of its own, that value stands."""

    site: Label | None = None
    """The site's code."""
    machine: Name | None = None
    """The machine's tag."""
    rotor_name: Label | None = None
    """Which of the machine's rotors."""
    date: IsoDate | None = None
    """When the job was done."""
    phase: Literal["lag", "lead", "unknown"] | None = None
    """How the instrument shows phase."""
    weight_angles: Literal["against_rotation", "with_rotation", "unknown"] | None = None
    """The sense of angles on the rotor."""
    unit: Name | None = None
    """Of readings that have none, such as mm/s rms; or `unknown`."""
    measure: Literal["rms", "pk", "pk-pk", "unknown"] | None = None
    """Of readings whose unit does not say."""
    criterion: Literal["drawing", "iso"] | None = None
    """Which decides where a sheet gives both: each plane's permissible unbalance, or the grade."""
    trial_mass_g: MassG | None = None
    """Of every trial weight whose mass is not recorded."""
    trial_masses_g: Annotated[dict[Name, MassG], Field(max_length=200)] = {}
    """The same, by plane."""
    trial_angle_deg: AngleDeg | None = None
    """Of every trial weight whose angle is not recorded."""
    trial_angles_deg: Annotated[dict[Name, AngleDeg], Field(max_length=200)] = {}
    """The same, by plane."""
    trial_weights: TrialWeights | None = None
    """`as_listed`: a run had only the weights in its own rows. `left_on_for_trials`: each trial weight stayed on for
    the later trials. `left_on`: it stayed on for the check runs too."""
    trim_weights: Literal["added", "as_listed"] | None = None
    """Whether a trim's weights were `added` to those of the check run before it, or were the only ones."""
    positions: Annotated[int, Field(ge=1, le=360)] | None = None
    """How many evenly spaced blades or holes there are, where weights are placed by number."""
    only_plane: Name | None = None
    """Confirms that the rotor has no plane but this one, where a shop's report has only plane 2, Left or Right."""
    check_weights: Annotated[list[Weight], Field(max_length=1000)] = []
    """What was on the rotor in the last check run, if the sheet lists nothing."""
    rotor: Fields = {}
    """Any fields of a rotor, such as {"grade": "G16", "planes": [{"name": "P1", "radius_mm": 250}]}."""
    session: Fields = {}
    """Any fields of a job's set-up, such as {"method": "machine"}."""


class SheetAnswers(JobAnswers, TableAnswers):
    """Everything that a user can say about a run sheet. The job fields here hold for every job in the file."""

    date_order: Literal["day_first", "month_first"] | None = None
    """Settles dates such as 03/04/2024."""
    lines: Renames = {}
    """From a line's label to a label that is understood, or to `ignore`: {"Impeller": "Rotor mass (kg)"}."""
    runs: Renames = {}
    """From a run's name to one that is understood: {"T1": "trial in plane P1", "last": "check"}; or to `ignore`."""
    notes: Annotated[dict[Key, Literal["remarks"]], Field(max_length=MAX_ANSWERS)] = {}
    """Notes that change nothing, by the key that their question gives. The key `all` covers every note of one file."""
    repeated_initial: RepeatedInitial | None = None
    """What a second initial run after trial or check runs means."""
    jobs: Annotated[dict[Key, JobAnswers], Field(max_length=MAX_ANSWERS)] = {}
    """Answers for single jobs, by their `key`. They come before the answers for all."""

    def for_job(self, key: str) -> JobAnswers:
        if (own := self.jobs.get(key)) is None:
            return self
        given = {name: value for name, value in own if value not in (None, [], {})}
        for name, for_all in (("trial_masses_g", "trial_mass_g"), ("trial_angles_deg", "trial_angle_deg")):
            given[name] = ({} if for_all in given else getattr(self, name)) | getattr(own, name)
        return self.model_copy(update=given | {"rotor": self.rotor | own.rotor, "session": self.session | own.session})
