"""One rotor's archived results and signatures, grouped into jobs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from ...archive.records import Person, ResultRecord
from ...jobs.result_facts import ResultFacts

_TYPED_IN_WITHIN = timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Result:
    entry: UUID
    session: UUID
    revision: int
    finding: str
    facts: ResultFacts

    @classmethod
    def of(cls, row: Any) -> "Result":
        """From a row of `IndexedResult`."""
        return cls(row.entry_id, row.session_id, row.revision, row.finding, ResultFacts.model_validate_json(row.facts))

    @property
    def run(self) -> tuple[datetime, int]:
        """Names and orders the judged run, in a job and in its amendments."""
        return self.facts.run_entered_at, self.facts.run

    @property
    def is_failure(self) -> bool:
        """A large enough uncertainty makes any rotor inconclusive, so one that is over its limit counts too."""
        return self.finding in ("fail", "found_bad") or (self.finding == "inconclusive" and self.facts.ratio > 1)


@dataclass(frozen=True)
class Approval:
    at: datetime
    by: str
    is_concession: bool
    has_waiver: bool
    serial_number: str | None
    accepted: dict[str, UUID]
    """The key of each exception that was signed, and the session that it is about."""


@dataclass(eq=False)
class Version:
    """A session: the job itself, or one of its amendments."""

    id: UUID
    results: list[Result] = field(default_factory=list)
    actions: set[str] = field(default_factory=set)
    approval: Approval | None = None

    @property
    def is_discarded(self) -> bool:
        return "discard" in self.actions


@dataclass(eq=False)
class Job:
    id: UUID
    versions: dict[UUID, Version] = field(default_factory=dict)
    """The original first."""

    @property
    def original(self) -> Version:
        return self.versions[self.id]

    @property
    def results(self) -> list[Result]:
        """Oldest first. Of a discarded amendment only new runs count: quality has signed for the others."""
        kept: list[Result] = []
        for version in self.versions.values():
            is_given_up = version.is_discarded and version is not self.original
            signed_runs = max((each.run for each in kept), default=None) if is_given_up else None
            kept += [each for each in version.results if signed_runs is None or each.run > signed_runs]
        return kept

    @property
    def last_word(self) -> Result | None:
        """None if it says nothing about the rotor. An amendment's bad news counts at once; its pass once signed."""
        for version in reversed(self.versions.values()):
            last = version.results[-1] if version.results and version.results[-1].finding else None
            if version is self.original or version.approval:
                return last
            if last and last.finding != "pass" and not version.is_discarded:
                return last
        return None

    def stated_time(self, result: Result) -> datetime:
        return self._time(result, result.facts.performed_at, passes=result.finding == "pass")

    def first_time(self, result: Result) -> datetime:
        """Of the result's run, under the date that the job had when the run was entered."""
        return self._time(result, self.first_date(result), passes=result.finding == "pass")

    def failure_time(self, result: Result) -> datetime:
        """Of a failure, or of a pass that needs an exception: the latest that its run has ever counted at."""
        return self._time(result, max(result.facts.performed_at, self.first_date(result)), passes=False)

    def was_measured_before(self, result: Result, failure: Result) -> bool:
        """By its own word, although its run was entered after the failure's."""
        measured = result.facts.run_measured_at
        return bool(measured and measured < (failure.facts.run_measured_at or self.first_time(failure)))

    def first_date(self, result: Result) -> datetime:
        has_run = (each for each in self.results if each.facts.run_count >= result.facts.run)
        return next(has_run, result).facts.performed_at

    def _time(self, result: Result, date: datetime, *, passes: bool) -> datetime:
        facts = result.facts
        first = next((each.facts for each in self.original.results if not each.facts.planned), facts)
        if not facts.run_added_later and facts.run <= first.run_count:
            return min(date, facts.run_entered_at)
        # An old pass that is typed in run by run must not take the place of a newer failure.
        is_old = first.queued_at - date > _TYPED_IN_WITHIN > facts.run_entered_at - first.queued_at
        return date if is_old and passes else facts.run_entered_at


class History:
    """It may start with one job's rows alone. `read_rest` then adds the others, the first time that they matter."""

    def __init__(self, read_entry: Callable[[UUID], ResultRecord]) -> None:
        self._read_entry = read_entry
        self.read_rest: Callable[[], None] | None = None
        self.requirements: set[str] = set()
        """Of every result of the rotor, read or not. While there is one, nothing was loosened."""
        self.others_may_have_failed = True
        """False if the jobs that are not read yet are known to have no `fail` and no `inconclusive`."""
        self._jobs: dict[UUID, Job] = {}
        self._job_of: dict[UUID, Job] = {}

    def entry(self, result: Result) -> ResultRecord:
        return self._read_entry(result.entry)

    def jobs(self) -> list[Job]:
        if read_rest := self.read_rest:
            self.read_rest = None
            read_rest()
        return list(self._jobs.values())

    def job_of(self, session: UUID, amends: UUID | None = None) -> Job:
        if session not in self._job_of:
            job = self.job_of(amends) if amends else self._jobs.setdefault(session, Job(session))
            job.versions[session], self._job_of[session] = Version(session), job
        return self._job_of[session]

    def add_result(self, row: Any) -> Result:
        """Takes a row of `IndexedResult`. Workers may finish a session's revisions in any order."""
        result = Result.of(row)
        results = self.job_of(result.session, result.facts.amends).versions[result.session].results
        results.append(result)
        results.sort(key=lambda each: each.revision)
        self.requirements.add(row.requirement)
        return result

    def add_signature(self, row: Any) -> None:
        """Takes a row of `Signature`."""
        version = self.job_of(row.session_id).versions[row.session_id]
        version.actions.add(row.action)
        if row.action == "amendment":
            self.job_of(row.related_session_id, row.session_id)
        if row.action == "approval":
            accepted = {each["key"]: UUID(each["session"]) for each in row.exceptions}
            by = Person.model_validate(row.signer).name
            version.approval = Approval(
                row.created_at, by, bool(row.concession), bool(row.waiver), row.serial_number, accepted
            )

    def approved_elsewhere(self, job: Job) -> list[tuple[Approval, Result]]:
        """The approvals of the other jobs, each with the result that it signs."""
        versions = (version for other in self.jobs() if other is not job for version in other.versions.values())
        return [(each.approval, each.results[-1]) for each in versions if each.approval and each.results]
