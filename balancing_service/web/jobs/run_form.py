"""The form of the next run. It keeps the books: a run lists what stayed on the rotor, and what was fitted for it."""

from dataclasses import dataclass, field
from typing import Any

from django import forms

from balancing_service.accounts.models import User
from balancing_service.engine.balancing import Plane, Weight, WeightToFit
from balancing_service.engine.balancing.real_weights import free_positions
from balancing_service.engine.core.numbers import figure
from balancing_service.jobs.schemas import RunInput

from ..display_units import unit_system_of
from ..forms import ChoiceCards, QuantityField
from .run_fields import ReadingsForm, action_field, radius_field, weight_field
from .steps import Job, Step
from .wording import as_shown_g, needs_work, weights_in_words

OFF, STAYS = "off", "stays"


@dataclass(frozen=True)
class Row:
    """One new weight: a mass and an angle, or a mass and one of the plane's blades or holes."""

    mass: forms.BoundField
    position: forms.BoundField | None = None


@dataclass(frozen=True)
class Earlier:
    """Weights that were on the rotor in the last run. Without a `question`, their `fate` is settled."""

    weights: list[Weight]
    words: str
    fate: str | None
    question: forms.BoundField | None = None


@dataclass(frozen=True)
class Fitting:
    """The new weights of one plane. With `when`, they count only for that answer about its earlier weights."""

    rows: list[Row]
    advice: WeightToFit | None = None
    when: str = ""


@dataclass
class PlaneWork:
    """What happens in one plane before the run."""

    plane: Plane
    prefix: str
    earlier: list[Earlier] = field(default_factory=list)
    fittings: list[Fitting] = field(default_factory=list)
    extras: dict[str, forms.BoundField] = field(default_factory=dict)
    """Folded away: one more weight at any angle, and the radius and action of all the new ones."""


class RunForm(ReadingsForm):
    def __init__(self, data: Any, *, user: User, job: Job, step: Step, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, user=user, initial=initial)
        self.job, self.step, self.system = job, step, unit_system_of(user)
        self.add_readings(job.setup, job.points)
        planes = job.planes if step.kind in ("trial", "check") else []
        work = [self._plan(PlaneWork(plane, f"plane-{index}")) for index, plane in enumerate(planes)]
        # What comes off is asked before what goes on.
        self.work = sorted(work, key=lambda each: each.plane == step.plane)

    def _add(self, name: str, new: forms.Field) -> forms.BoundField:
        self.add_field(name, new)
        return self[name]

    def _plan(self, work: PlaneWork) -> PlaneWork:
        plane, step = work.plane, self.step
        on_plane = [weight for weight in self.job.on_rotor if weight.plane == plane.name and weight.mass_g]
        if step.has_advice:
            self._plan_advice(work, on_plane)
        else:
            self._ask_about(work, on_plane)
        if plane == step.plane:
            work.fittings = [Fitting([self._trial_row(work)])]
        if plane == step.plane or step.kind == "check":
            extras = {
                "weight": weight_field("One more weight"),
                "radius_mm": radius_field(),
                # A trial weight is added even where corrections are drilled.
                "action": action_field("add" if step.kind == "trial" else plane.action),
            }
            work.extras = {name: self._add(f"{work.prefix}-{name}", new) for name, new in extras.items()}
        return work

    def _ask_about(self, work: PlaneWork, on_plane: list[Weight]) -> None:
        """Nothing is assumed about the newest trial weight, unless the method is to move it."""
        removed = [weight for weight in on_plane if weight.action == "remove"]
        trial = [weight for weight in on_plane if weight.action == "add" and weight in self.job.newest_trial]
        older = [weight for weight in on_plane if weight.action == "add" and weight not in trial]
        moves = self.job.setup.method == "amplitude_only"
        self._note(work, removed, STAYS)
        self._note(work, older, STAYS, ask="older")
        self._note(work, trial, OFF if moves else None, ask="trial")

    def _plan_advice(self, work: PlaneWork, on_plane: list[Weight]) -> None:
        """Planes are independent: each takes the whole correction if bare, or the rest of it if its weights stay."""
        name, step = work.plane.name, self.step
        offered = ((OFF, step.if_taken_off), (STAYS, step.if_left_on))
        advice = {fate: by_plane[name] for fate, by_plane in offered if name in by_plane}
        is_drilled = any(weight.action == "remove" for weight in on_plane)
        if on_plane and len(advice) == 2 and not is_drilled:
            kept_before = any(weight not in self.job.newest_trial for weight in on_plane)
            self._note(work, on_plane, STAYS if kept_before else OFF, ask="trial")
            work.fittings = [self._fitting(work, advice[fate], fate) for fate in (OFF, STAYS)]
            return
        fate = STAYS if not step.if_taken_off or is_drilled else OFF
        self._note(work, on_plane, fate)
        work.fittings = [self._fitting(work, advice[fate])] if fate in advice else []

    def _note(self, work: PlaneWork, weights: list[Weight], fate: str | None, ask: str = "") -> None:
        if not weights:
            return
        words, question = weights_in_words(weights, self.system), None
        if ask:
            is_trial = not self.job.has("check") or set(weights) <= set(self.job.newest_trial)
            noun = "trial weight" if is_trial else "weight"
            choice = forms.ChoiceField(
                label=f"{'Do' if weights[1:] else 'Does'} the {noun}{'s' if weights[1:] else ''} in {work.plane.name}, "
                f"{words}, stay on?",
                choices=[(OFF, "Comes off"), (STAYS, "Stays on")],
                widget=ChoiceCards,
                initial=fate,
                error_messages={"required": "Say whether it is on the rotor in this run. The answer depends on it."},
            )
            question = self._add(f"{work.prefix}-{ask}", choice)
        work.earlier.append(Earlier(weights, words, fate, question))

    def _fitting(self, work: PlaneWork, advice: WeightToFit, when: str = "") -> Fitting:
        """The rows start with the figures as the page shows them, since those are what gets weighed out."""
        spots: list[tuple[float, float, int | None]]
        if advice.placement:
            spots = [(each.mass_g, each.angle_deg, each.position) for each in advice.placement.weights]
        else:
            spots = [(advice.mass_g, advice.angle_deg, None)] if advice.mass_g and needs_work(advice) else []
        label = "You removed" if advice.action == "remove" else "You fitted"
        is_stock = bool(work.plane.stock_masses_g or work.plane.mass_step_g)
        rows = [
            self._row(
                f"{work.prefix}-{when or 'new'}-{index}",
                work.plane,
                label if index == 0 else "and",
                mass_g if is_stock else as_shown_g(mass_g, self.system),
                round(angle_deg) % 360,
                position,
            )
            for index, (mass_g, angle_deg, position) in enumerate(spots)
        ]
        return Fitting(rows, advice, when)

    def _trial_row(self, work: PlaneWork) -> Row:
        """The mass is left empty: a suggestion that was not weighed out would scale the whole answer."""
        job, plane = self.job, work.plane
        advised = job.result.next_step if job.result and job.result.next_step.plane == plane.name else None
        angle_deg = advised.trial_angle_deg or 0.0 if advised else 0.0
        moved = job.newest_trial[0].mass_g if job.setup.method == "amplitude_only" and job.newest_trial else None
        free = self._positions(plane)
        position = next((number for number, angle in free.items() if angle == angle_deg), next(iter(free), None))
        return self._row(f"{work.prefix}-new-0", plane, "Trial weight you fitted", moved, angle_deg, position)

    def _positions(self, plane: Plane) -> dict[int, float]:
        return free_positions(plane, self.job.setup.weight_angles or "against_rotation")

    def _row(
        self, name: str, plane: Plane, label: str, mass_g: float | None, angle_deg: float, position: int | None
    ) -> Row:
        if position is None:
            return Row(self._add(name, weight_field(label, initial=(mass_g, angle_deg))))
        noun = plane.position_name
        choices = [(number, f"{noun} {number} ({figure(at, 4)}°)") for number, at in self._positions(plane).items()]
        mass = QuantityField("g", at_least=0, label=label, initial=mass_g, required=False)
        place = forms.TypedChoiceField(choices=choices, coerce=int, initial=position)
        place.widget.attrs["aria-label"] = f"{noun.capitalize()} in {plane.name}"
        return Row(self._add(name, mass), self._add(f"{name}-position", place))

    def _fate(self, earlier: Earlier) -> str | None:
        return self.cleaned_data.get(earlier.question.name) if earlier.question else earlier.fate

    def _applies(self, fitting: Fitting, work: PlaneWork) -> bool:
        return not fitting.when or fitting.when == self._fate(work.earlier[0])

    def clean(self) -> None:
        for work in self.work:
            for fitting in work.fittings:
                for row in fitting.rows:
                    size = row.mass.data[0] if isinstance(row.mass.data, list) else row.mass.data
                    # An emptied mass means no weight, whatever angle is left beside it.
                    if not self._applies(fitting, work) or size in ("", None):
                        self.errors.pop(row.mass.name, None)
                        self.cleaned_data[row.mass.name] = None
            if work.plane == self.step.plane:
                is_legible = not any(name.startswith(f"{work.prefix}-") for name in self.errors)
                if is_legible and not self._new_weights(work):
                    self.add_error(work.fittings[0].rows[0].mass.name, "Enter the mass of the trial weight.")

    def _new_weights(self, work: PlaneWork) -> list[Weight]:
        given, spots = self.cleaned_data, []
        for row in (row for fitting in work.fittings if self._applies(fitting, work) for row in fitting.rows):
            value = given[row.mass.name]
            spots.append((value, self._positions(work.plane)[given[row.position.name]]) if row.position else value)
        extras = {name: given[each.name] for name, each in work.extras.items()}
        spots.append(extras.pop("weight", None))
        shared = {"plane": work.plane.name, **extras}
        return [Weight.parse({**shared, "mass_g": mass, "angle_deg": at}) for mass, at in filter(None, spots) if mass]

    def run(self) -> RunInput:
        earlier = [each for work in self.work for each in work.earlier]
        staying = {weight for each in earlier if self._fate(each) == STAYS for weight in each.weights}
        weights = [weight for weight in self.job.on_rotor if weight in staying]
        weights += [weight for work in self.work for weight in self._new_weights(work)]
        return RunInput.parse({"kind": self.step.kind, "weights": weights, **self.measured()})
