"""Sessions, runs and corrections against what each of the session's analyses froze of them.

`analyses` compares those with the entries. Every revision counts, so a new analysis cannot make a changed run honest.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery, UUIDField

from ...archive.copies import UNREADABLE, Row, at_once, differing, in_batches, rows_of
from ...archive.dependants import Difference
from ...archive.models import Entry
from ...archive.records import RunRecord, SessionWithRuns
from ...archive.scope import Scope
from ...assets.models import Machine
from ...engine import InputError, balancing
from ...engine.core.models import InputModel
from ...queueing.models import Status
from ..measuring import measuring_times
from ..models import Analysis, Run, RunCorrection, Session
from ..result_facts import last_check_time
from ..schemas import SHOP_FIELDS
from ..selectors import sessions_that_count


def sessions_in(scope: Scope) -> QuerySet[Session]:
    """A session is new if it was created since, or has an entry since."""
    sessions = Session.objects.filter(scope.rows(time=None))
    if scope.since:
        archived = Entry.objects.filter(scope.rows(key="session_id")).values("session_id")
        return sessions.filter(Q(created_at__gte=scope.since) | Q(pk__in=archived))
    return sessions


def differences(scope: Scope) -> Iterator[Difference]:
    yield from in_batches(sessions_in(scope), _compare)
    entries = Entry.objects.filter(scope.rows(key="session_id"), session_id__isnull=False)
    lost = entries.filter(~Exists(Session.objects.filter(pk=OuterRef("session_id"), machine=OuterRef("machine"))))
    for machine, session in lost.values_list("machine_id", "session_id").distinct().iterator():
        yield Difference(machine, None, f"session {session} was deleted, or moved to another machine")


def _compare(ids: list[UUID]) -> Iterator[Difference]:
    counting = sessions_that_count(Session.objects.filter(rotor=OuterRef("rotor")))
    sessions = rows_of(
        Session.objects.filter(pk__in=ids),
        current_id=Subquery(counting.order_by("-performed_at", "-created_at").values("pk")[:1]),
        machines_site=Subquery(Machine.objects.filter(pk=OuterRef("machine")).values("site"), UUIDField()),
    )
    jobs = {session.id: _Job(session) for session in sessions}
    corrections = defaultdict(list)
    for correction in rows_of(RunCorrection.objects.filter(run__session__in=ids).order_by("created_at")):
        corrections[correction.run_id].append(correction)
    for run in rows_of(Run.objects.filter(session__in=ids)):
        run.corrections = corrections[run.id]
        jobs[run.session_id].runs[run.id] = run
    sequence = Subquery(Entry.objects.filter(source_id=OuterRef("pk")).values("sequence"))
    analyses = Analysis.objects.filter(session__in=list(jobs)).order_by("created_at")
    for analysis in rows_of(analyses, ["result_copy"], sequence=sequence):
        jobs[analysis.session_id].meet(analysis)
    for job in jobs.values():
        yield from job.findings()


class _Job:
    def __init__(self, session: Row) -> None:
        self.session = session
        self.runs: dict[UUID, Row] = {}
        self._analyses: list[tuple[int, UUID]] = []
        self._found: dict[str, int | None] = {}
        """Each finding, with the first entry that shows it."""

    def meet(self, analysis: Row) -> None:
        try:
            record = SessionWithRuns.model_validate(analysis.context["session"])
            self._analyses.append((record.revision, analysis.id))
            found = [*self._in_analysis(analysis, record), *self._in_runs(analysis, record)]
            if analysis.id == self.session.latest_analysis_id:
                found += self._in_latest(analysis, record)
        except UNREADABLE:
            found = [f"session {self.session.id} cannot be compared with analysis {analysis.id}: one was changed"]
        for detail in found:
            self._found.setdefault(detail, analysis.sequence)

    def findings(self) -> Iterator[Difference]:
        session, analyses = self.session, sorted(self._analyses)
        is_complete = [revision for revision, _ in analyses] == [*range(1, len(analyses) + 1)]
        if not is_complete or analyses[-1:] != [(session.revision, session.latest_analysis_id)]:
            self._found[f"session {session.id} does not have one analysis for each of its revisions"] = None
        for detail, sequence in self._found.items():
            yield Difference(session.machine_id, sequence, detail)

    def _in_analysis(self, analysis: Row, record: SessionWithRuns) -> Iterator[str]:
        has_failed = analysis.status == Status.FAILED
        expected = {
            "session_id": record.id,
            "machine_id": self.session.machine_id,
            "rotor_id": self.session.rotor_id,
            "unjudged_at": last_check_time(record, analysis.input) if has_failed else None,
        }
        if columns := differing(analysis, expected):
            yield f"the {columns} of analysis {analysis.id} does not fit session {self.session.id}"
        if record.queued_at and not at_once(analysis.created_at, record.queued_at):
            yield f"the time of analysis {analysis.id} was changed"
        if record.revision == 1 and not at_once(self.session.created_at, analysis.created_at):
            yield f"session {self.session.id} was not created when its first analysis was"
        if record.revision == 1 and not record.amends and record.planned != self.session.was_planned:
            yield f"session {self.session.id} differs from what was recorded in was_planned"

    def _in_runs(self, analysis: Row, record: SessionWithRuns) -> Iterator[str]:
        counted = dict(zip((run.id for run in record.counted_runs), analysis.input["session"]["runs"], strict=True))
        for archived in record.runs:
            name, run = f"run {archived.number} of session {self.session.id}", self.runs.get(archived.id)
            if run is None:
                yield f"{name} was deleted"
                continue
            expected: dict[str, Any] = {
                "number": archived.number,
                "created_at": archived.recorded_at,
                "recorded_by_id": archived.recorded_by.id,
                "measured_at": archived.measured_at,
            }
            if record.queued_at:
                expected["added_later"] = archived.added_later
            elif record.revision == 1 and not record.amends:  # Release 1.0.0 did not say.
                expected["added_later"] = False
            measurement = counted.get(archived.id, archived.measurement)
            if columns := ", ".join(filter(None, [differing(run, expected), *_changed(run, archived, measurement)])):
                yield f"{name} differs from what was recorded in {columns}"

    def _in_latest(self, analysis: Row, record: SessionWithRuns) -> Iterator[str]:
        session, archived = self.session, {run.id: run for run in record.runs}
        for run in self.runs.values():
            if run.id not in archived:
                yield f"run {run.number} of session {session.id} was never recorded"
            elif len(run.corrections) > len(archived[run.id].corrections):
                yield f"run {run.number} of session {session.id} has a correction that was never recorded"
        same = ("place", "performed_at", "work_order", "notes", "coefficients_from", "external_id", "planned", "due_on")
        expected = {name: getattr(record, name) for name in (*same, *SHOP_FIELDS)} | {
            "assignee_id": record.assignee and record.assignee.id,
            "instrument_id": record.instrument and record.instrument.id,
            "amends_id": record.amends and record.amends.id,
            "amendment_reason": record.amends.reason if record.amends else "",
            "created_by_id": record.created_by.id,
            "site_id": session.machines_site,
            "is_current": session.id == session.current_id,
            "last_measured_at": max(measuring_times(session, list(self.runs.values()))),  # type: ignore[arg-type]
        }
        columns = [differing(session, expected), "" if _gave(session.setup, analysis.input, record) else "setup"]
        if any(columns):
            yield f"session {session.id} differs from what was recorded in {', '.join(filter(None, columns))}"


def _changed(run: Row, archived: RunRecord, measurement: dict[str, Any] | None) -> Iterator[str]:
    """Where the run, as it was before any later correction, is not the archived one."""
    then = [(each.at, each.by.id, each.reason, each.old_values) for each in archived.corrections]
    now = [(each.created_at, each.corrected_by_id, each.reason, each.old_values) for each in run.corrections]
    if now[: len(then)] != then:
        yield "corrections"
        return
    if later := run.corrections[len(then) :]:
        values = dict(later[0].old_values)
        stored = Row(notes=values.pop("notes"), voided=values.pop("voided"), measurement=values)
    else:
        stored = run
    yield differing(stored, {"notes": archived.notes, "voided": archived.voided})
    # Release 1.0.0 did not archive the readings of a voided run.
    if measurement is not None and not _same(balancing.Run, stored.measurement, measurement):
        yield "measurement"


def _gave(setup: Any, given: dict[str, Any], record: SessionWithRuns) -> bool:
    """Whether the set-up is the one in the engine's input, but for what the site and the instrument add to it."""
    if not isinstance(setup, dict):
        return False
    used = {name: value for name, value in given["session"].items() if name in balancing.Setup.model_fields}
    added = {
        "decision_rule": setup.get("decision_rule") is None,
        "verification_required": used.get("verification_required"),
    }
    if record.instrument:
        added |= {"static_only": used.get("static_only"), "reading_errors": True}
    return _same(balancing.Setup, setup | {name: used.get(name) for name in added if added[name]}, used)


def _same(model: type[InputModel], one: Any, other: Any) -> bool:
    """Equal input differs as data when a later release has added a field with a default."""
    try:
        return one == other or model.parse(one) == model.parse(other)
    except InputError:
        return False
