"""The app's sentences in every language, from the one catalogue. The phone fills in the values, as a `Reader` does."""

import re
from typing import Any

from balancing_service.engine.words import LANGUAGES, Reader, translatable
from balancing_service.engine.words.catalogues import catalogue
from balancing_service.engine.words.display_units import convert, shown_unit, stem_and_unit
from balancing_service.engine.words.labels import TERMS
from balancing_service.engine.words.notices import balancing, vibration

from ..forms.ambiguity import OFTEN_THOUSANDS

_QUANTITIES = ("g", "mm", "gmm", "n", "rpm", "deg", "percent", "mm_s", "mm_s_rms")

_SCREENS = {
    # The phone and what waits on it.
    "app_name": translatable("Rotor balancing"),
    "on_this_phone": translatable("On this phone"),
    "all_pages": translatable("All pages"),
    "nothing_taken": translatable(
        "While you have signal, open a machine and choose “Take along”. You can then work on it here."
    ),
    "find_machines": translatable("Find a machine to take along"),
    "not_on_phone": translatable("This page needs signal. What you took along is here."),
    "start_job": translatable("Start a job"),
    "no_rotor": translatable("A job needs a rotor with its correction planes. Add one while you have signal."),
    "forget_machine": translatable("Remove from this phone"),
    "taken_at": translatable("As it was on {time}"),
    "job_from": translatable("Job from {time}"),
    "planned": translatable("Planned"),
    "due_on": translatable("Due {day}"),
    "run_count": translatable("Runs: {count}"),
    "waiting": translatable("Not sent yet: {count}"),
    "all_sent": translatable("Everything is sent"),
    "no_signal": translatable("No signal"),
    "will_send": translatable("It is sent when the signal returns."),
    "sending": translatable("Sending…"),
    "server_fails": translatable("The server cannot take it now. The phone keeps trying."),
    "login_expired": translatable("Your login has expired. Nothing is lost: log in again, and it is sent."),
    "log_in": translatable("Log in"),
    "log_in_first": translatable(
        "Log in while you have signal. What waits on this phone is shown only to its own user."
    ),
    "needs_decision": translatable("Needs your decision"),
    "cannot_reload": translatable(
        "Keep this page open: at this address it cannot be reloaded without signal. Your runs stay safe."
    ),
    "cannot_store": translatable(
        "This phone could not store that. Free some space, or leave private browsing, and try again."
    ),
    # Decisions.
    "not_sent": translatable("Your runs are not sent yet"),
    "nothing_lost": translatable("Nothing that you typed is lost. Choose what to do."),
    "on_server": translatable("Now on the server"),
    "send_anyway": translatable("Send mine all the same"),
    "send_apart": translatable("Send mine as a separate job"),
    "send_again": translatable("Try again"),
    "copied_run": translatable("Copied from run {number} of another job on this rotor."),
    "discard": translatable("Delete what is not sent"),
    "discard_sure": translatable("Delete it from this phone? This cannot be undone."),
    # The set-up.
    "setup": translatable("Set-up"),
    "method": translatable("How do you balance it?"),
    "method.influence": translatable("On site"),
    "method.machine": translatable("On a balancing machine"),
    "method.amplitude_only": translatable("No phase reference"),
    "rotation": translatable("From where you stand, the rotor turns"),
    "rotation.clockwise": translatable("Clockwise"),
    "rotation.anticlockwise": translatable("Anticlockwise"),
    "weight_angles": translatable("You count angles on the rotor"),
    "weight_angles.against_rotation": translatable("Against rotation"),
    "weight_angles.with_rotation": translatable("With rotation"),
    "phase": translatable("Your instrument shows phase as"),
    "phase.lag": translatable("Phase lag"),
    "phase.lead": translatable("Phase lead"),
    "instrument_kept": translatable("The one that I chose"),
    "not_stated": translatable("Not stated"),
    "choose.rotation": translatable("Choose the way it turns, so that the pictures match what you see."),
    "choose.weight_angles": translatable("Choose the way you count. The wrong one mirrors the answer."),
    "choose.phase": translatable("Choose lag or lead. The wrong one mirrors the answer."),
    "points": translatable("Measuring points"),
    "points_help": translatable("One name for each sensor, speed or load."),
    "points_missing": translatable("Name at least one point, such as DE."),
    "point_twice": translatable("Point {point} is listed twice."),
    "unit": translatable("Readings in"),
    "machine_unit": translatable("The machine reads"),
    "instrument": translatable("Instrument"),
    "work_order": translatable("Work order"),
    "change_setup": translatable("Change the set-up"),
    "save": translatable("Save"),
    "cancel": translatable("Cancel"),
    # A step.
    "kind.initial": translatable("Initial run"),
    "kind.trial": translatable("Trial run"),
    "kind.check": translatable("Check run"),
    "kind.verification": translatable("Verification run"),
    "kind.runout": translatable("Slow roll"),
    "trial_in": translatable("Trial weight in {plane}"),
    "make_correction": translatable("Make the correction"),
    "make_trim": translatable("Now make the trim"),
    "then_check": translatable("Then the check run"),
    "readings": translatable("Readings"),
    "plane": translatable("Plane {plane}"),
    "to_fit.add": translatable("Add {amount} at\N{NBSP}{angle}"),
    "to_fit.remove": translatable("Remove {amount} at\N{NBSP}{angle}"),
    "to_fit_on.add": translatable("Add {amount} on {position}"),
    "to_fit_on.remove": translatable("Remove {amount} from {position}"),
    "nothing.add": translatable("Nothing to add"),
    "nothing.remove": translatable("Nothing to remove"),
    "fitted.add": translatable("{amount} at\N{NBSP}{angle}"),
    "fitted.remove": translatable("{amount} removed at\N{NBSP}{angle}"),
    "fitted_on.add": translatable("{amount} on {position}"),
    "fitted_on.remove": translatable("{amount} removed from {position}"),
    "take_off_weights": translatable("Take off {weights}"),
    "at_radius": translatable("At radius {radius_mm:4}"),
    "stays_question": translatable("From before: {weights}"),
    "stays_missing": translatable("Say whether it is on the rotor in this run. The answer depends on it."),
    "comes_off": translatable("Comes off"),
    "stays_on": translatable("Stays on"),
    "you_fitted.add": translatable("You fitted"),
    "you_fitted.remove": translatable("You removed"),
    "one_more": translatable("One more weight"),
    "other_ways": translatable("Other radius, or metal removed"),
    "radius": translatable("Radius, if not the plane's"),
    "action": translatable("It was"),
    "action.add": translatable("Weight added"),
    "action.remove": translatable("Metal removed"),
    "mass": translatable("Mass"),
    "angle": translatable("Angle"),
    "amplitude": translatable("Amplitude"),
    "phase_angle": translatable("Phase"),
    "overall": translatable("Overall level"),
    "overall_levels": translatable("Overall levels"),
    "position_in": translatable("Position in {plane}"),
    "filtered": translatable("Type the 1× amplitude, not the overall level."),
    "speed": translatable("Speed"),
    "note": translatable("Note"),
    "save_run": translatable("Save the run"),
    "own_choice": translatable("You chose this step yourself."),
    "back_to_advised": translatable("Back to the advised one"),
    "other_step": translatable("Record another kind of run"),
    "go_on_anyway": translatable("The runs are right: show the weights"),
    "taken_over": translatable("The signal has gone. What you typed is here: check it, and save it."),
    "method_unsupported": translatable(
        "This phone cannot calculate this job's method without signal. It still records your runs, and the job's page "
        "gives the weights once they are sent."
    ),
    "cannot_calculate": translatable("These runs do not fit the rotor's data. Check their planes, points and weights."),
    "leave_weights": translatable("Leave as it is: {weights}"),
    "size_unsupported": translatable(
        "This job is too large to calculate on a phone. It still records your runs, and the job's page gives the "
        "weights once they are sent."
    ),
    # The rotor's face.
    "face": translatable("Rotor face"),
    "rotation_arrow": translatable("Rotation"),
    "mark": translatable("Mark 0°"),
    "counting": translatable("Angles count from the mark, {sense_term}."),
    "seen.clockwise": translatable("Seen from the end where the rotor turns clockwise."),
    "seen.anticlockwise": translatable("Seen from the end where the rotor turns anticlockwise."),
    # How it looks. The verdict is the server's.
    "looks.within": translatable("Looks within the limit"),
    "looks.over": translatable("Looks over the limit"),
    "looks.doubtful": translatable("Not settled yet"),
    "looks.unknown": translatable("Not settled yet"),
    "check_first": translatable("Check before you go on"),
    "of_limit": translatable("The unbalance left is about {share_percent:2} of its limit."),
    "before_after": translatable("Largest 1× reading, before and after"),
    "secure_weights": translatable("{first} Secure the weights that are on the rotor."),
    "within_as_found": translatable(
        "{first} The rotor looks within the limit as found. Record a check run for the verdict."
    ),
    "too_close": translatable("It is too close to the limit for the guarded rule."),
    "no_limit": translatable(
        "{first} This rotor lacks the data for a limit. Stop here, or make the trim and a new check run."
    ),
    "trial_without_effect": translatable(
        "The weights in {run} changed nothing. Check that run, or void it and use a heavier weight."
    ),
    "verdict_later": translatable("This is not a verdict. The server gives that once the runs are sent."),
    "open_job": translatable("Open the job's page for the verdict"),
    "full_page": translatable("Open the job's page"),
    "job_closed": translatable("This job is no longer open, so it cannot be changed."),
    # The runs so far.
    "runs": translatable("Runs"),
    "run_title": translatable("Run {number}"),
    "run_waits": translatable("Not sent yet"),
    "run_voided": translatable("Voided"),
    "edit": translatable("Edit"),
    "edit_run": translatable("Edit run {number}"),
    "reason": translatable("Reason"),
    "reason_missing": translatable("Say why. It stays on record."),
    "carries_on": translatable("Change a weight in later runs too, where it stayed on"),
    "void_run": translatable("Void this run"),
    "restore_run": translatable("Count this run again"),
    # Photos.
    "photos": translatable("Photos"),
    "photo_caption": translatable("Caption for the next photo (optional)"),
    "take_photo": translatable("Take a photo"),
    "photos_sent": translatable("Sent from this phone: {count}"),
    "photo_refused": translatable(
        "{name} cannot be used. A photo must be a JPEG, PNG or WebP file of up to {largest} MB."
    ),
    "photo_not_sent": translatable("A photo is not sent yet"),
    "save_photo": translatable("Save the photo as a file"),
    "delete_photo": translatable("Delete the photo"),
    # What is wrong with an entry.
    "change_sign": translatable("Change the sign"),
    "reading_missing": translatable("Enter the reading at {point}."),
    "number_missing": translatable("Enter a number here."),
    "not_a_number": translatable("Give this as a plain number in {unit}."),
    "too_small": translatable("This must be above 0."),
    "too_large": translatable("This figure is too large."),
    "ambiguous": translatable(
        "“{typed}” could mean two numbers. For decimals, type {decimal}. For thousands, type {whole}."
    ),
    "trial_mass_missing": translatable("Enter the mass of the trial weight."),
    "list": translatable("{others} and {last}"),
}


def words_by_language() -> dict[str, Any]:
    return {
        "languages": {language: _words(Reader(language)) for language in LANGUAGES},
        "thousands": sorted(OFTEN_THOUSANDS),
    }


def _words(reader: Reader) -> dict[str, Any]:
    translated = catalogue(reader.language).gettext
    templates = (
        balancing.TEMPLATES | vibration.TEMPLATES | _SCREENS | {f"term.{key}": each for key, each in TERMS.items()}
    )
    return {
        "templates": {
            name: re.sub(r"\{@(\w+)\}", lambda field: reader.label(field[1]), translated(template))
            for name, template in templates.items()
        },
        "units": {units: _units(Reader(reader.language, units)) for units in ("metric", "imperial")},
    }


def _units(reader: Reader) -> dict[str, tuple[str, float]]:
    """By the ending of a value's name: the symbol that the reader sees, and the factor to it."""
    metric = {ending: stem_and_unit(f"value_{ending}")[1] for ending in _QUANTITIES}
    return {
        ending: (reader.unit(unit), convert(1, unit, shown_unit(unit, reader.units))) for ending, unit in metric.items()
    }
