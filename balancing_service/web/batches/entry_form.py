"""One rotor's serial number and readings, and the second look that a doubtful reading gets."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any, get_args
from uuid import UUID

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from balancing_service.accounts.models import User
from balancing_service.batches.definitions import points_of
from balancing_service.batches.models import Batch
from balancing_service.batches.schemas import BatchRotorInput, Known
from balancing_service.batches.slips import queries
from balancing_service.engine import Problem
from balancing_service.engine.core.sentence import Sentence
from balancing_service.jobs.schemas import RunInput

from ..double_submit import key_field
from ..forms import PageForm
from ..jobs.run_fields import ReadingsForm, counts_anticlockwise


class SpinForm(ReadingsForm):
    """The readings of one run."""

    def __init__(self, data: Any, *, user: User, batch: Batch, kind: str) -> None:
        super().__init__(data, user=user, prefix=kind)
        self.kind, defined = kind, batch.defined
        self.run_anticlockwise = counts_anticlockwise(defined.setup, defined.setup.rotation)
        self.add_readings(defined.setup, points_of(defined))
        self.fields["speed_rpm"].required = False

    @property
    def is_begun(self) -> bool:
        return any(part for field in self.readings for part in field.data or ())

    def run(self) -> RunInput:
        return RunInput.parse({"kind": self.kind, **self.measured()})


class EntryForm(PageForm):
    marks_optional = False

    key = key_field()
    serial_number = forms.CharField(label=_("Serial number"), max_length=200)
    known_as = forms.ChoiceField(
        choices=[(each, each) for each in get_args(Known)], widget=forms.HiddenInput, required=False
    )
    own_trials = forms.BooleanField(label=_("Make trial runs on this rotor in any case"), required=False)

    def __init__(self, data: Any, *, user: User, batch: Batch, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, user=user, initial=initial)
        self.fields["serial_number"].widget.attrs |= {
            "autocomplete": "off",
            "autocapitalize": "none",
            "spellcheck": "false",
        }
        # On a test stand, the check run follows from advice that the initial run has to give first.
        kinds = ("initial", "check") if batch.defined.setup.method == "machine" else ("initial",)
        self.spins = [SpinForm(data, user=user, batch=batch, kind=kind) for kind in kinds]
        self.made = [spin for spin in self.spins if spin.is_bound and spin.is_begun] or self.spins[:1]
        for index, spin in enumerate(self.spins):
            if spin not in self.made:
                self.spins[index] = SpinForm(None, user=user, batch=batch, kind=spin.kind)

    def is_valid(self) -> bool:
        return all([super().is_valid(), *(spin.is_valid() for spin in self.made)])

    def field_for(self, problem: Problem) -> str | None:
        return "serial_number" if problem.path[-1:] == ("serial_number",) else None

    def rotor(self) -> BatchRotorInput:
        given = self.cleaned_data
        return BatchRotorInput.parse(
            {
                "serial_number": given["serial_number"],
                "known_as": given["known_as"] or None,
                "use_pool": not given["own_trials"],
                "runs": [spin.run() for spin in self.made],
            }
        )


def second_look(
    batch: Batch, spins: Sequence[ReadingsForm], runs: Sequence[RunInput], job: UUID | None = None
) -> str | None:
    """Marks doubtful readings in their forms. Returns what confirms just these readings, unless that was sent."""
    found = [(spins[index], spins[index].points.index(at), why) for index, at, why in queries(batch, runs, job)]
    for spin in spins:
        for index, field in enumerate(spin.readings):
            if abs(field.field.parts[1].to_python(field.data[1]) or 0) > 360:  # type: ignore[attr-defined]
                found.append((spin, index, Sentence("This angle is more than a full turn.")))
    confirmation = hashlib.sha256(json.dumps([run.stored() for run in runs]).encode()).hexdigest()[:16]
    if not found or spins[0].data.get("confirmed") == confirmation:
        return None
    advice = gettext("Compare it with the display.")
    for spin, index, why in found:
        spin.add_error(f"readings-{index}", f"{spin.reader.text(why)} {advice}")
    return confirmation
