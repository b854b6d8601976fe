"""The exceptions that quality has to sign before a pass counts, and their words. `standing/` finds them."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, get_args
from uuid import UUID

from ..archive.records import ExceptionRecord
from ..engine.balancing.vibration_limit import VibrationLimit
from ..engine.core.sentence import Quantity, Sentence
from ..engine.words import translatable
from ..engine.words.display_units import stem_and_unit

Code = Literal[
    "limit_loosened",
    "rule_loosened",
    "date_changed",
    "run_voided",
    "run_corrected",
    "setup_changed",
    "instrument_changed",
    "job_discarded",
    "serial_changed",
]
CODES: tuple[Code, ...] = get_args(Code)

FLAG_SENTENCES = {
    "limit_loosened": Sentence("The limit was loosened, and the rotor would not pass without that."),
    "rule_loosened": Sentence("The rotor passes only under a looser decision rule, or with another uncertainty."),
    "date_changed": Sentence("A job's date was changed, which puts a failure before a pass."),
    "run_voided": Sentence("A run was voided, and the rotor would not pass without that."),
    "run_corrected": Sentence("A run was corrected, and the rotor would not pass without that."),
    "setup_changed": Sentence(
        "The job's set-up was changed after a verdict, and the rotor would not pass without that."
    ),
    "instrument_changed": Sentence("The job was out of calibration until its instrument or its date was changed."),
    "job_discarded": Sentence("A job that the rotor did not pass was discarded."),
    "serial_changed": Sentence("The rotor's serial number was changed after approval."),
    "policy_breach": Sentence("The result breaks the site's policy, and has no waiver."),
    "analysis_failed": Sentence("A later check run could not be analysed."),
    "in_doubt": Sentence("The instrument has failed a calibration, which puts this result in doubt."),
}
# Each follows its flag's sentence, if the exception has the value.
_DETAILS = {
    "run_numbers": translatable("Run: {run_numbers}."),
    "together": translatable("This change counts together with the others that are listed."),
    "of_limit_percent": translatable("Without it, the rotor is at {of_limit_percent} of its limit."),
    "needed_rule": translatable("It had to pass under the rule {needed_rule}."),
    "instrument": translatable("Instrument: {instrument}."),
    "job_date": translatable("The job was first dated {job_date}."),
}
_LABELS = {
    "criterion": translatable("criterion"),
    "vibration_limit": translatable("vibration limit"),
    "first_critical_rpm": translatable("first critical speed"),
    "rigid_speed_fraction": translatable("rigid part of the first critical speed"),
    "permissible_gmm": translatable("limit on the drawing"),
    "critical_speeds_rpm": translatable("critical speeds"),
    "modal_limits_gmm": translatable("limits of the modes"),
    "low_speed_fraction": translatable("range of low speeds"),
    "mode_window_percent": translatable("speed range of a mode"),
    "allocation": translatable("sharing of the limit"),
    "points": translatable("measuring points"),
    "body": translatable("mass properties"),
    "wheel": translatable("wheel size"),
    "serial_number": translatable("serial number"),
    "decision_rule": translatable("decision rule"),
    "performed_at": translatable("date"),
    "instrument": translatable("instrument"),
    "method": translatable("method"),
    "unit": translatable("unit of the readings"),
    "coefficients": translatable("influence coefficients"),
    "tooling_index": translatable("tooling index"),
    "static_only": translatable("static unbalance only"),
    "verification_required": translatable("verification run"),
}
_RULES = {
    "simple": translatable("“Simple”"),
    "guarded": translatable("“Guarded”"),
    "customer_check": translatable("“Customer's check”"),
}

_MOST_DIFFERENCES = 8

Difference = tuple[str, str | None, Any, Any]
"""A field, its plane if it has one, and its old and new values."""


def exception(code: Code, session: UUID, **values: Any) -> ExceptionRecord:
    """Not yet signed. A value of None is left out."""
    known = {name: value for name, value in values.items() if value is not None}
    return ExceptionRecord(key=code, code=code, session=session, values=known, message=_sentence(code, known))


def changed_index(session: UUID, **values: Any) -> ExceptionRecord:
    """For a tooling index that was added, changed or taken off. The entries of the results hold its figures."""
    return exception("setup_changed", session, differences=[["tooling_index", None, [], []]], **values)


def sentence_of(record: ExceptionRecord) -> str:
    """A `Sentence`, for `Reader.text`. One of a later release keeps its message."""
    return _sentence(record.code, record.values) if record.code in CODES else record.message


def limit_differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[Difference]:
    """Between two rotors' `limit_fields`."""
    for name in sorted({*old, *new} - {"planes"}):
        if old.get(name) != new.get(name):
            yield name, None, old.get(name), new.get(name)
    if len(old["planes"]) != len(new["planes"]):
        yield "planes", None, len(old["planes"]), len(new["planes"])
        return
    for was, now in zip(old["planes"], new["planes"], strict=True):
        for name in sorted({*was, *now} - {"name"}):
            if was.get(name) != now.get(name):
                yield name, now["name"], was.get(name), now.get(name)


def difference_in_words(field: str, plane: str | None, old: Any, new: Any) -> Sentence:
    """
    >>> difference_in_words("radius_mm", "P1", 300, 150)
    'Changed: radius_mm of plane P1, from 300 mm to 150 mm.'
    """
    what = Sentence(_LABELS[field]) if field in _LABELS else Sentence("{field}", field=field)
    if plane:
        what = Sentence("{what} of plane {plane}", what=what, plane=plane)
    shown = [_value_in_words(field, value) for value in (old, new)]
    if None in shown:
        return Sentence("Changed: {what}.", what=what)
    return Sentence("Changed: {what}, from {old:6} to {new:6}.", what=what, old=shown[0], new=shown[1])


def _value_in_words(field: str, value: Any) -> object:
    """None for a value that is too long to show."""
    if value is None or value == "":
        return Sentence("no value")
    if field == "vibration_limit":
        amplitude, unit, of = VibrationLimit.parse(value).bound
        level = Quantity(amplitude, unit, converts=False)
        return Sentence("{level} overall", level=level) if of == "overall" else Sentence("{level} at 1×", level=level)
    if field == "decision_rule":
        return Sentence(_RULES[value])
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Quantity(value, stem_and_unit(field)[1])
    return None


def _sentence(code: str, values: Mapping[str, Any]) -> Sentence:
    shown = dict(values)
    if "needed_rule" in values:
        shown["needed_rule"] = Sentence(_RULES[values["needed_rule"]])
    parts = [difference_in_words(*each) for each in values.get("differences", [])[:_MOST_DIFFERENCES]]
    parts += [Sentence(template, **{name: shown[name]}) for name, template in _DETAILS.items() if name in values]
    sentence = FLAG_SENTENCES[code]
    for part in parts:
        sentence = Sentence("{first} {second}", first=sentence, second=part)
    return sentence
