"""A preview's open questions and its columns as a form, whose filled fields become answers."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django import forms
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from balancing_service.accounts.models import User
from balancing_service.assets.selectors import rotors_of
from balancing_service.engine import Problem
from balancing_service.exchange.models import Import

from ..forms import PageForm, QuantityField

Path = tuple[str, ...]

_ROWS = ("rows",)
_LABELS = {
    "phase": "Phase",
    "weight_angles": "Weight angles",
    "measure": "Amplitudes",
    "unit": "Unit of the readings",
    "trial_mass_g": "Trial mass",
    "trial_masses_g": "Trial mass in",
    "trial_angle_deg": "Trial angle",
    "trial_angles_deg": "Trial angle in",
    "cells": "Cell",
    "columns": "Column",
    "lines": "Line",
    "runs": "Run",
    "rows": "Row",
    "rotor_id": "Rotor",
    "rotor_data": "Which rotor data hold",
    "other_site": "Site",
    "kind": "The list holds",
    "session": "Job",
    "notes": "Notes in the file",
    "positions": "Number of blades or holes",
    "only_plane": "The rotor has no other plane, so the whole limit goes to",
    "hidden_rows": "Hidden rows",
    "locations": "Which locations are machines",
}
_CHOICES = {
    "keep_stored": "Judge the job by the stored data",
    "update_stored": "Change the rotor to the sheet's data",
    "new_rotor": "It is another rotor: add it",
    "import_here": "Import it here all the same",
    "point": "Point: 1,480 is 1480",
    "comma": "Comma: 1,480 is 1.48",
    "rms": "rms",
    "pk": "Peak",
    "pk-pk": "Peak to peak",
    "unknown": "Not known",
    "as_listed": "Only the weights that each run lists",
    "left_on_for_trials": "They stayed on for the later trials",
    "left_on": "They stayed on for the check runs too",
    "ignore": "Leave it out",
    "use": "Read it as it is",
    "remarks": "They are only remarks, and change no run",
    "added": "They were added to the weights already on the rotor",
    "iso": "A balance grade (ISO 21940-11)",
    "vibration": "The sheet's vibration limit",
    "drawing": "The sheet's permissible unbalance",
    "lowest": "Only those with none below them",
    "all": "All of them",
}
_FREE_TEXT = {"cells", "columns", "lines", "runs", "date", "unit", "encoding", "machine", "rotor_name", "site"}
_EITHER_OR = ("which_speed", "which_mass")
_FOR_ALL_JOBS = {
    "trial_masses_g": "trial_mass_g",
    "trial_angles_deg": "trial_angle_deg",
    **{name: name for name in ("date", "machine", "rotor_data", "other_site", "trial_weights", "unit", "measure")},
    **{name: name for name in ("positions", "trim_weights")},
}
_HEADINGS = (
    "ignore", "Run", "Run no", "Plane", "Mass (g)", "Angle (deg)", "Point", "Amplitude (mm/s rms)", "Phase (deg)",
    "DE amplitude (mm/s rms)", "DE phase (deg)", "Speed (rpm)", "Job", "Machine", "Date", "Notes",
)  # fmt: skip
_ASSET_HEADINGS = ("ignore", "Site", "Tag", "Machine", "Name", "External id", "Serial number", "Rotor mass (kg)")


class SuggestingInput(forms.TextInput):
    def __init__(self, suggestions: Sequence[str]) -> None:
        super().__init__({"autocomplete": "off"})
        self.suggestions = suggestions

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        box = super().render(name, value, {**(attrs or {}), "list": f"{name}-list"}, renderer)
        options = format_html_join("", '<option value="{}"></option>', ([each] for each in self.suggestions))
        return format_html('{}<datalist id="{}-list">{}</datalist>', box, name, options)


class AnswersForm(PageForm):
    """Nothing is preselected, and any question may be left for later."""

    marks_optional = False

    def __init__(self, data: Any, source: Import, user: User) -> None:
        super().__init__(data, user=user)
        self.paths: dict[str, Path] = {}
        preview = source.preview or {"questions": [], "columns": []}
        questions = [each for each in preview["questions"] if each["field"]]
        questions.sort(key=lambda each: each["field"][0] == "jobs")  # Those about the whole file come first.
        self.unanswerable = [each["message"] for each in preview["questions"] if not each["field"]]
        self._rotor_names = _rotor_names(questions, user)
        self._for_all = [self._add((name,), label_of((name,)), "", choices) for name, choices in _shared(questions)]
        self._asked = [
            self._add(path := tuple(each["field"]), label_of(path), each["message"], each["choices"], each["code"])
            for each in questions
        ]
        self._columns = []
        if any(each["code"] == "location" for each in preview.get("ignored", [])):
            self._columns.append(self._add(("locations",), _LABELS["locations"], "", ("lowest", "all")))
        headings = _ASSET_HEADINGS if source.content == Import.Content.ASSET_LIST else _HEADINGS
        repeats = Counter(heading for heading, _ in {(each["heading"], each["column"]) for each in preview["columns"]})
        for each in preview["columns"]:
            # By its heading where that is unique, so that a saved mapping survives a change of order.
            path = (
                "columns",
                each["heading"][:200] if each["heading"] and repeats[each["heading"]] == 1 else each["column"],
            )
            if path not in self.paths.values():
                label = f"{each['column']}: {each['heading']}"
                self._columns.append(self._add(path, label, f"Read as: {each['meaning']}", headings))

        self._add(_ROWS, "Rows to leave out", "Their numbers, such as 12, 17. On the worksheet Fan: Fan!12.", ())

    def for_all_jobs(self) -> list[forms.BoundField]:
        return [self[name] for name in self._for_all]

    def asked(self) -> list[forms.BoundField]:
        apart = [*self._for_all, *(each.name for each in self.notes())]
        return [self[name] for name in dict.fromkeys(self._asked) if name not in apart]

    def notes(self) -> list[forms.BoundField]:
        """They get the page's whole width, with the other way to settle one: leaving its row out."""
        asked = [self[name] for name, path in self.paths.items() if path[0] == "notes"]
        return asked and [*asked, self[field_name(_ROWS)]]

    def columns(self) -> list[forms.BoundField]:
        return [self[name] for name in self._columns] + ([] if self.notes() else [self[field_name(_ROWS)]])

    def answers(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for name, path in self.paths.items():
            if path == _ROWS:
                for row in filter(None, map(str.strip, self.cleaned_data[name].split(","))):
                    put(found, (*path, row), "ignore")
            elif self.cleaned_data[name] not in (None, ""):
                put(found, path, self.cleaned_data[name])
        return found

    def field_for(self, problem: Problem) -> str | None:
        return next((name for name, path in self.paths.items() if problem.path[: len(path)] == path), None)

    def _add(self, path: Path, label: str, message: str, choices: Sequence[str], code: str = "") -> str:
        name, subject = field_name(path), _within_job(path)[0]
        shared: dict[str, Any] = {"label": label, "required": False, "help_text": format_html("{}", message)}
        field: forms.Field
        if subject in ("trial_mass_g", "trial_masses_g"):
            field = QuantityField("g", above=0, **shared)
        elif subject == "positions":
            field = forms.IntegerField(min_value=1, **shared)
        elif choices and (subject not in _FREE_TEXT or code in _EITHER_OR):
            worded = [(each, self._rotor_names.get(each) or _worded(each)) for each in choices]
            field = forms.ChoiceField(choices=worded, widget=forms.RadioSelect, **shared)
        else:
            field = forms.CharField(max_length=500, widget=SuggestingInput(choices), **shared)
        self.paths[name] = path
        self.add_field(name, field)
        return name


def field_name(path: Sequence[str]) -> str:
    """It names the answer, not its place in the list, so that an outdated page cannot answer another question."""
    return "answer-" + hashlib.sha256(json.dumps(list(path)).encode()).hexdigest()[:12]


def put(answers: dict[str, Any], path: Sequence[str], value: object) -> dict[str, Any]:
    holder = answers
    for step in path[:-1]:
        holder = holder.setdefault(step, {})
    holder[path[-1]] = value
    return answers


def given_answers(answers: Mapping[str, Any], at: Path = ()) -> Iterator[dict[str, Any]]:
    for name, value in answers.items():
        path = (*at, name)
        if isinstance(value, Mapping):
            yield from given_answers(value, path)
        else:
            is_mass = _within_job(path)[0].startswith("trial_mass")
            worded = _CHOICES.get(str(value), str(value).replace("_", " "))
            yield {
                "name": field_name(path),
                "path": path,
                "label": label_of(path),
                "value": worded,
                "mass_g": is_mass and value,
            }


def label_of(path: Path) -> str:
    """
    >>> label_of(("jobs", "B", "trial_masses_g", "P1"))
    'Trial mass in P1, job B'
    """
    subject, *rest = _within_job(path)
    rest = [] if subject == "notes" else rest  # Its key means nothing to a reader.
    label = " ".join([_LABELS.get(subject) or subject.replace("_", " ").capitalize(), *rest])
    return f"{label}, job {path[1]}" if path[0] == "jobs" else label


def _within_job(path: Path) -> Path:
    return path[2:] if path[0] == "jobs" else path


def _worded(choice: str) -> str:
    return _CHOICES.get(choice) or choice.replace("_", " ").capitalize()


def _shared(questions: Sequence[Mapping[str, Any]]) -> list[tuple[str, list[str]]]:
    """What is asked of several jobs or planes, and can be answered for all at once."""
    asked = [(_FOR_ALL_JOBS.get(each["field"][2]), each["choices"]) for each in questions if each["field"][0] == "jobs"]
    counts = Counter(name for name, _ in asked)
    return [(name, choices) for name, choices in dict(reversed(asked)).items() if name and counts[name] > 1]


def _rotor_names(questions: Sequence[Mapping[str, Any]], user: User) -> dict[str, str]:
    ids = {choice for each in questions if each["field"][-1] == "rotor_id" for choice in each["choices"]}
    rotors = rotors_of(user).filter(pk__in=ids)
    return {
        str(each.pk): ", ".join(filter(None, [each.name, each.serial_number, f"added {each.created_at:%Y-%m-%d}"]))
        for each in rotors
    }
