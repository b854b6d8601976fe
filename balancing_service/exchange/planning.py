"""Decides what becomes of each job of a sheet. The preview and the storing both ask here, so they cannot disagree."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal
from uuid import UUID, uuid4
from zoneinfo import ZoneInfo

from django.utils import timezone

from ..assets.models import Machine, Rotor, Site
from ..assets.schemas import RotorInput
from ..assets.services.saving import require_in_use
from ..engine import InputError
from ..engine.balancing import BalanceInput
from ..engine.balancing.job import listed
from ..jobs.schemas import SessionDetails
from ..sheets import JobDetails, Question, SheetJob
from ..sheets.findings import Cell, located
from . import rotor_data
from .answers import ImportAnswers, ImportJobAnswers
from .duplicates import Duplicates
from .models import ImportedJob, ItemOutcome
from .register import Register, folded
from .rotor_data import Data, Difference

_MOST_ROTORS_COMPARED = 200
_ROTOR_DATA_CHOICES = ("keep_stored", "update_stored", "new_rotor")


@dataclass
class KnownRotor:
    """A stored rotor, or one that an earlier job of the file will create."""

    name: str
    serial_number: str
    data: Data
    record: Rotor | None = None

    def __str__(self) -> str:
        return f"{self.name} ({self.serial_number})" if self.serial_number else self.name


@dataclass
class Plan:
    job: SheetJob
    digest: str
    machine: Machine | None
    outcome: ItemOutcome = ItemOutcome.CREATED
    duplicate_of: UUID | None = None
    rotor: KnownRotor | None = None
    rotor_action: Literal["create", "match", "update"] = "match"
    rotor_fields: Data = field(default_factory=dict)
    """What to write to the rotor, as `RotorInput` takes it."""
    other_names: dict[str, str] = field(default_factory=dict)
    """The planes that the rotor calls otherwise than the sheet."""
    differences: list[Difference] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def session_fields(self) -> Data:
        """The engine's session, with the rotor's own names for the planes."""
        session = self.job.input.session.stored()
        return _with_planes(session, self.other_names) if self.other_names else session

    def ask(self, code: str, message: str, answer: str | None = None, choices: Sequence[str] = ()) -> None:
        job, self.outcome = self.job, ItemOutcome.HELD_UP
        where = located(Cell("", job.worksheet, job.rows[0] if job.rows else 0, 0), message)
        path = ["jobs", job.key, answer] if answer else []
        self.questions.append(Question(code=code, field=path, choices=list(choices), job=job.key, **where))

    def report(self) -> dict[str, Any]:
        details, rotor, machine = self.job.details, self.rotor, self.machine
        return {
            "date": details.date,
            "run_count": len(self.job.input.session.runs),
            "machine": {
                "id": machine and machine.pk,
                "name": machine.tag if machine else details.machine,
                "action": "match" if machine else "create",
            },
            "rotor": rotor
            and {"id": rotor.record and rotor.record.pk, "name": str(rotor), "action": self.rotor_action},
            "record": self.duplicate_of,
            "differences": [each.model_dump() for each in self.differences],
            "remarks": [*self.remarks, *self.job.assumptions],
            "errors": [{"pointer": "", "detail": each.message} for each in self.questions],
        }


class Planner:
    """`plans` reads the records as they are. Call `expect` or `stored` with each, so that later jobs see it."""

    def __init__(self, site: Site, answers: ImportAnswers, file_sha256: str, *, is_preview: bool = True) -> None:
        self.is_preview = is_preview
        self.site, self.answers, self.zone = site, answers, ZoneInfo(site.time_zone)
        self.register, self.duplicates = Register(site), Duplicates(file_sha256, self.zone)
        self._new_in_machine: dict[str, list[KnownRotor]] = defaultdict(list)
        self._new_by_serial: dict[str, list[KnownRotor]] = defaultdict(list)
        self._updated: dict[UUID, Data] = {}
        self._seen: dict[int, str] = {}
        self._machines: dict[str, Machine] = {}
        self._created: dict[str, Machine] = {}
        self._rotors: dict[tuple[UUID, bool], list[Rotor]] = {}

    def plans(self, jobs: Sequence[SheetJob], digests: Sequence[str]) -> Iterator[Plan]:
        """What these jobs need of the records is read once for them all."""
        self._machines = self.register.machines({job.details.machine for job in jobs})
        self._created, self._rotors = {}, {}
        placed = zip(jobs, digests, (self._machines.get(job.details.machine) for job in jobs), strict=True)
        self.duplicates.look_up([(job, digest, machine) for job, digest, machine in placed if machine])
        return map(self._plan, jobs, digests)

    def stored(self, plan: Plan, record: ImportedJob) -> None:
        self.duplicates.add(record)
        self._created[folded(record.machine.tag)] = record.machine
        if plan.rotor_action != "match":
            self._rotors = {} if plan.machine else {(record.machine_id, False): [record.session.rotor]}

    def _plan(self, job: SheetJob, digest: str) -> Plan:
        details, answers = job.details, self.answers.for_job(job.key)
        plan = Plan(job, digest, self._machines.get(details.machine) or self._created.get(folded(details.machine)))
        if plan.machine and (session_id := self.duplicates.stored_as(job, plan.digest, plan.machine)):
            plan.outcome, plan.duplicate_of = ItemOutcome.DUPLICATE, session_id
            plan.remarks.append("This job is already stored, and stays as it is. To change it, correct that job.")
        elif earlier := self._seen.get(_identity(plan)):
            plan.outcome = ItemOutcome.DUPLICATE
            plan.remarks.append(f"The file already has this job, as {earlier}.")
        else:
            self._check_place_and_date(plan, answers)
            if plan.machine and (other := self.duplicates.on_same_date(job, plan.machine)):
                plan.remarks.append(f"The stored job {other} has the same machine and date, but other runs.")
            try:
                if plan.machine:
                    require_in_use(plan.machine, "machine")
                self._choose_rotor(plan, answers)
            except InputError as error:
                plan.ask("cannot_store", str(error))
        return plan

    def expect(self, plan: Plan) -> None:
        if plan.outcome == ItemOutcome.DUPLICATE:
            return
        self._seen.setdefault(_identity(plan), plan.job.key)
        if not (rotor := plan.rotor):
            return
        if plan.rotor_action == "create":
            self._new_in_machine[folded(plan.job.details.machine)].append(rotor)
            self._new_by_serial[folded(rotor.serial_number)].append(rotor)
        elif plan.rotor_action == "update":
            rotor.data = rotor_data.in_full(rotor_data.overlaid(rotor_data.stated(plan.job.input.rotor), rotor.data))
            if rotor.record:
                self._updated[rotor.record.pk] = rotor.data

    def _check_place_and_date(self, plan: Plan, answers: ImportJobAnswers) -> None:
        details, site = plan.job.details, self.site
        if details.site and folded(details.site) not in (folded(site.code), folded(site.name)):
            plan.remarks.append(f"The sheet names the site {details.site}.")
            if not answers.other_site:
                message = f"This job is from the site {details.site}, but the file is being imported at {site.code}."
                plan.ask("other_site", message, "other_site", ["import_here"])
        if details.date is None:
            # Dated today by default, an old pass would hide every later result of its rotor.
            message = f"The job on {details.machine} has no date. Give its day, or at least its month, such as 2024-03."
            plan.ask("date", message, "date", [timezone.localdate(timezone=self.zone).isoformat()])
            return
        is_answer = details.date == answers.date
        if is_answer:
            plan.remarks.append(f"The date {details.date} was given at the import.")
        try:
            SessionDetails.parse({"performed_at": details.starts_at(self.zone)})
        except InputError as error:
            plan.ask("date", f"The date {details.date}: {error.problems[0].detail}", "date" if is_answer else None)

    def _choose_rotor(self, plan: Plan, answers: ImportJobAnswers) -> None:
        details, given = plan.job.details, rotor_data.stated(plan.job.input.rotor)
        found = self._candidates(details, plan.machine, answers.rotor_id)
        agreeing = [each for each in found if not rotor_data.differences(given, each.data)]
        if not found or (not agreeing and answers.rotor_data == "new_rotor"):
            self._new_rotor(plan, given, found)
        elif len(agreeing or found) > 1:
            names = listed(map(str, agreeing or found))
            ids = [str(each.record.pk) for each in agreeing or found if each.record]
            message = f"The job on {details.machine} could belong to any of the rotors {names}. Say which."
            plan.ask("which_rotor", message, "rotor_id" if ids else "rotor_name", ids)
        else:
            self._known_rotor(plan, given, (agreeing or found)[0], answers)

    def _candidates(self, details: JobDetails, machine: Machine | None, rotor_id: UUID | None) -> list[KnownRotor]:
        if rotor_id and (chosen := self.register.rotors().filter(pk=rotor_id).first()):
            return [self._known(chosen)]
        if rotor_id:
            raise InputError("There is no rotor with this id at this site.", "rotor_id")

        def is_so_named(rotor: KnownRotor) -> bool:
            return not details.rotor_name or folded(rotor.name) == folded(details.rotor_name)

        new = self._new_in_machine.get(folded(details.machine), [])[:_MOST_ROTORS_COMPARED]
        if serial_number := details.serial_number:
            numbered = [self._known(each) for each in self.register.rotors_numbered(serial_number)]
            here = [each for each in numbered if machine and each.record and each.record.machine_id == machine.pk]
            numbered += self._new_by_serial.get(folded(serial_number), [])
            if found := list(filter(is_so_named, here)) or here or list(filter(is_so_named, numbered)):
                return found
            new = [each for each in new if not each.serial_number]
        stored = self._rotors_in(machine, only_unnumbered=bool(serial_number)) if machine else []
        return list(filter(is_so_named, [*map(self._known, stored), *new]))

    def _rotors_in(self, machine: Machine, *, only_unnumbered: bool) -> list[Rotor]:
        if (key := (machine.pk, only_unnumbered)) not in self._rotors:
            rotors = self.register.rotors_in(machine).filter(retired=False).order_by("created_at")
            rotors = rotors.filter(serial_number="") if only_unnumbered else rotors
            self._rotors[key] = list(rotors[:_MOST_ROTORS_COMPARED])
        return self._rotors[key]

    def _known(self, rotor: Rotor) -> KnownRotor:
        return KnownRotor(rotor.name, rotor.serial_number, self._updated.get(rotor.pk) or rotor.engine_input(), rotor)

    def _new_rotor(self, plan: Plan, given: Data, others: list[KnownRotor]) -> None:
        details = plan.job.details
        name = details.rotor_name or (f"Rotor {len(others) + 1}" if others else "Rotor")
        plan.rotor_fields = rotor_data.registered(given) | {"name": name, "serial_number": details.serial_number}
        RotorInput.parse(plan.rotor_fields | {"machine": uuid4()})
        plan.rotor = KnownRotor(name, details.serial_number, plan.job.input.rotor.stored())
        plan.rotor_action = "create"

    def _known_rotor(self, plan: Plan, given: Data, rotor: KnownRotor, answers: ImportJobAnswers) -> None:
        plan.rotor, plan.differences, data = rotor, rotor_data.differences(given, rotor.data), rotor.data
        if record := rotor.record:
            require_in_use(record, "rotor")
            if record.machine and record.machine != plan.machine:
                plan.remarks.append(f"The rotor {rotor} is now in {record.machine}, and stays there.")
        if supplied := rotor_data.only_stored(given, data):
            plan.remarks.append(f"The sheet does not give {listed(supplied)}, so the stored rotor's values apply.")
        differing = "; ".join(map(str, plan.differences[:10]))
        whose = "the stored rotor" if record else "an earlier job's rotor"
        doubt = f"The sheet disagrees with {whose} {rotor} of {plan.job.details.machine}: {differing}."
        if differing and not answers.rotor_data:
            plan.ask("rotor_differs", doubt, "rotor_data", _ROTOR_DATA_CHOICES)
            return
        is_update = bool(differing) and answers.rotor_data == "update_stored"
        data = rotor_data.overlaid(given, data) if is_update else data
        plan.other_names = {ours: its for ours, its in rotor_data.plane_names(given, data).items() if ours != its}
        try:
            if self.is_preview:  # Storing a session checks the same.
                session = plan.session_fields() if plan.other_names else plan.job.input.session
                BalanceInput.parse({"rotor": data, "session": session})
        except InputError as error:
            misfit = error.problems[0].detail
            if not differing:
                raise InputError(f"The job does not fit the stored rotor {rotor}. {misfit}") from None
            others = [choice for choice in _ROTOR_DATA_CHOICES if choice != answers.rotor_data]
            plan.ask("rotor_differs", f"{doubt} Your choice does not fit the job. {misfit}", "rotor_data", others)
            return
        if is_update:
            plan.rotor_action, plan.rotor_fields = "update", rotor_data.registered(data)
            old, new = (rotor_data.in_full(each) | {"grade_name": None} for each in (rotor.data, data))
            if record and record.grade and plan.rotor_fields["grade"] != record.grade.name and "grade_name" in given:
                old["grade_name"], new["grade_name"] = record.grade.name, plan.rotor_fields["grade"]
            plan.differences = list(rotor_data.changes(old, new))
            plan.remarks.append(f"The rotor takes the sheet's data: {differing}.")
        elif differing:
            plan.remarks.append(f"As chosen at the import, the stored rotor's data apply, though {differing}.")


def _identity(plan: Plan) -> int:
    details = plan.job.details
    names = (details.machine, details.rotor_name, details.serial_number, details.work_order)
    return hash((plan.digest, details.date, *map(folded, names)))


def _with_planes(session: Data, names: dict[str, str]) -> Data:
    # A balancing machine's points are the planes, unless it reads bearing forces.
    has_planes_as_points = session["method"] == "machine"

    def renamed(value: Any, name: str) -> Any:
        if isinstance(value, dict):
            return {key: renamed(item, key) for key, item in value.items()}
        if isinstance(value, list):
            return [renamed(item, name) for item in value]
        is_plane = name == "plane" or (has_planes_as_points and name in ("point", "name"))
        return names.get(value, value) if is_plane else value

    return renamed(session, "")
