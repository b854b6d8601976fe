"""What a new job takes over from the last one, and how a job's pictures are turned."""

from dataclasses import dataclass, replace
from typing import Any, cast

from django.db.models import QuerySet

from balancing_service.accounts.models import User
from balancing_service.assets.models import Machine, Rotor
from balancing_service.jobs.models import Session
from balancing_service.jobs.selectors import sessions_of
from balancing_service.plots import Rotation

from .setup_form import answers_of

# These belong to the person and the instrument. The rest belongs to a rotor.
_HABITS = ("phase", "weight_angles", "unit", "machine_unit", "instrument")
_SENSORS = ("points", "point_names", "places", "speeds_rpm", "point_speeds")
# These are agreed anew for each job: a lenient rule must not be inherited unseen.
_NEVER_KEPT = (
    "work_order",
    "notes",
    "decision_rule",
    "uncertainty_percent",
    "verification_required",
    "starts_with_runout",
    "place",
    "assignee",
    "due_on",
    "external_id",
)


@dataclass(frozen=True)
class SetupDefaults:
    answers: dict[str, Any]
    """Initial values of the set-up form. A convention that was never stated is not among them."""
    job: Session | None = None
    same_rotor: bool = False


def defaults_for(rotor: Rotor, user: User, machine: Machine | None = None) -> SetupDefaults:
    """The sensors' places belong to the machine, so they outlast a change of rotor or a job in the workshop."""
    jobs = sessions_of(user).filter(planned=False).select_related("guide", "created_by", "latest_analysis")
    defaults = _from_last_job(rotor, user, jobs)
    if "points" in defaults.answers:
        return defaults
    on_site = jobs.filter(machine=machine or rotor.machine_id, place="site")
    there = answers_of(job) if (job := on_site.order_by("-performed_at", "-created_at").first()) else {}
    count = len(there.get("point_names", ())) * len(there.get("speeds_rpm") or [None])
    if count < max(len(rotor.properties.get("planes", [])), 1):
        return defaults
    return replace(defaults, answers=defaults.answers | {name: there[name] for name in _SENSORS})


def _from_last_job(rotor: Rotor, user: User, jobs: QuerySet[Session]) -> SetupDefaults:
    if job := jobs.filter(rotor=rotor).order_by("-performed_at", "-created_at").first():
        answers = answers_of(job) | {"rotation": stated_rotation(job)}
        return SetupDefaults({name: value for name, value in answers.items() if name not in _NEVER_KEPT}, job, True)
    # Only jobs from these pages: an imported sheet says nothing about the habits of whoever uploaded it.
    if job := jobs.filter(created_by=user, guide__isnull=False).order_by("-created_at").first():
        return SetupDefaults({name: value for name, value in answers_of(job).items() if name in _HABITS}, job)
    return SetupDefaults({})


def awaits_setup(session: Session) -> bool:
    """Whether it was planned by someone who left its set-up to the technician."""
    if not session.planned:
        return False
    is_set_up = hasattr(session, "guide") or session.setup.get("weight_angles")
    return not (is_set_up and session.rotor.properties.get("planes"))


def defaults_to_pick_up(session: Session, user: User) -> SetupDefaults:
    """Those of a new job, under whatever the planner has stated."""
    defaults = defaults_for(session.rotor, user, session.machine)
    stated = {name: value for name, value in answers_of(session).items() if value}
    if stated["method"] == "influence" and not (session.setup.get("unit") or session.setup["coefficients"]):
        # The planner has named no method.
        stated["method"] = defaults.answers.get("method", "machine" if session.place == "shop" else "influence")
    if session.rotation:
        stated["rotation"] = session.rotation
    return replace(defaults, answers=defaults.answers | stated)


def stated_rotation(session: Session) -> Rotation | None:
    """A job that does not state it is drawn as its rotor was last seen."""
    others = Session.objects.filter(rotor=session.rotor_id, rotation__isnull=False).order_by("-performed_at")
    return cast(Rotation | None, session.rotation or others.values_list("rotation", flat=True).first())
