"""Stores a confirmed import, each item whole or not at all, through the same services as the API."""

import time
from collections import Counter
from collections.abc import Iterator
from typing import Any, cast
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import connection, transaction

from ...accounts.models import User
from ...assets.models import Rotor, Site
from ...assets.schemas import MachineInput, RotorInput
from ...assets.services.machines import create_machine_at
from ...assets.services.rotors import change_rotor, create_rotor_in
from ...conflicts import Conflict
from ...engine import InputError
from ...jobs.schemas import SessionInput
from ...jobs.services.analyses import compute_together
from ...jobs.services.sessions import create_session_of, locked_rotor
from ...queueing.lifecycle import claiming_here, held, may_share_transaction, update_held
from ...sheets import AssetKind, SheetJob
from ...sqlite.bulk import writing_in_bulk
from ...statements import insert, new, update
from ..answers import ImportAnswers
from ..duplicates import measured_digest, origin_digest
from ..models import LEFT_OUT, Import, ImportedJob, ImportItem, ItemOutcome
from ..origin_notes import origin_notes
from ..planning import Plan, Planner
from ..register import hold_site
from ..rotor_data import Difference
from .upserts import Listed, Upserter, errors_of

# After a slice the import goes to the back of its lane, behind other people's work.
SLICE = 200
# SQLite has one writer, so a transaction holds everyone else up. It ends after this many items, or this long.
_MOST_IN_TRANSACTION, _LONGEST_TRANSACTION_S = 50, 0.5
# Writers in other processes keep no queue for SQLite: one gets in only if it tries while the lock is free.
_SHARE_LEFT_TO_OTHERS = 0.2
_NOT_AS_PREVIEWED = (
    "The record has changed since the preview, so this would do something else than was shown. Import it again."
)

Stored = tuple[str, dict[str, Any]]
"""An item's outcome and report."""


@writing_in_bulk()
def store_slice(source: Import, by: User) -> bool:
    """Whether there is more to do."""
    waiting = list(source.items.filter(done=False).exclude(outcome__in=LEFT_OUT).order_by("number")[: SLICE + 1])
    storer, items = _Storer(source, by), waiting[:SLICE]
    at_once = most = _MOST_IN_TRANSACTION if may_share_transaction() else 1
    while items:
        started = time.monotonic()
        taken = storer.store(items[:at_once], until=started + _LONGEST_TRANSACTION_S)
        storer.analyse()
        items, at_once = items[taken:], min(most, taken + 2)  # What is read and not taken is read again.
        if connection.vendor == "sqlite":
            time.sleep(min(0.1, _SHARE_LEFT_TO_OTHERS * (time.monotonic() - started)))
    return len(waiting) > SLICE


class _Storer:
    def __init__(self, source: Import, by: User) -> None:
        self.source, self.by, self.upserter = source, by, Upserter(by)
        answers = ImportAnswers.parse(source.answers)
        self.planner = Planner(source.site, answers, source.sha256, is_preview=False) if source.site else None
        self.imported: list[ImportedJob] = []
        self.locked_rotors: dict[UUID, Rotor] = {}
        """Those that this transaction has stored a job of."""

    @transaction.atomic
    def store(self, items: list[ImportItem], *, until: float) -> int:
        """Says how many it took. They commit with their outcomes and the progress, so a crash loses or repeats none."""
        update_held(self.source, stage=Import.Stage.STORING)  # Locks the row, unless it was cancelled or lost.
        counts, done = held(self.source).values_list("counts", "done").get()
        tally, taken = Counter(counts), []
        if already := ImportItem.objects.filter(pk__in=[item.pk for item in items], done=True).count():
            return already  # By the worker of an attempt that was cancelled, and then resumed.
        results = self._store_jobs(items) if items[0].kind == "job" else map(self._store_asset, items)
        for item, (outcome, report) in zip(items, results, strict=True):
            tally[item.outcome] -= 1
            tally[outcome] += 1
            update(ImportItem, {"id": item.pk}, done=True, outcome=outcome, report=report, data=None)
            taken.append(item)
            if time.monotonic() > until:
                break
        insert(*self.imported)
        update_held(self.source, counts=dict(+tally), done=done + len(taken))
        return len(taken)

    def analyse(self) -> None:
        """The jobs that `store` has just committed."""
        imported, self.imported = self.imported, []
        if analyses := [analysis for job in imported if (analysis := job.session.latest_analysis)]:
            compute_together(analyses)

    def _store_asset(self, item: ImportItem) -> Stored:
        with transaction.atomic():
            result = self.upserter.upsert(cast(AssetKind, f"{item.kind}s"), Listed(item.data))
            is_new_after_all = result.status == "created" and item.outcome != ItemOutcome.CREATED
            if is_new_after_all or not _was_shown(item, result.id, item.report.get("record"), result.differences):
                transaction.set_rollback(True)
                report = result.report() | {"errors": [{"pointer": "", "detail": _NOT_AS_PREVIEWED}]}
                return ItemOutcome.REFUSED, report | ({"record": None} if is_new_after_all else {})
        return result.status, result.report()

    def _store_jobs(self, items: list[ImportItem]) -> Iterator[Stored]:
        assert self.planner
        site = hold_site(self.planner.site.pk)
        self.locked_rotors.clear()
        jobs = [
            SheetJob.model_validate({name: value for name, value in item.data.items() if name != "digest"})
            for item in items
        ]
        digests = [
            item.data.get("digest") or measured_digest(job.input.session) for item, job in zip(items, jobs, strict=True)
        ]
        # Planned again: the records may have changed since the preview, and a new doubt is never settled by a guess.
        for item, plan in zip(items, self.planner.plans(jobs, digests), strict=True):
            if plan.outcome != ItemOutcome.CREATED:
                yield ItemOutcome.REFUSED if plan.questions else plan.outcome, plan.report()
                continue
            try:
                _require_no_unseen_change(item, plan)
                with transaction.atomic(), claiming_here():
                    record = self._create(plan, self.planner, site)
            except (InputError, Conflict, PermissionDenied) as error:
                yield ItemOutcome.REFUSED, plan.report() | {"errors": [each.model_dump() for each in errors_of(error)]}
                continue
            self.imported.append(record)
            self.locked_rotors[record.session.rotor_id] = record.session.rotor
            self.planner.stored(plan, record)
            report: dict[str, Any] = plan.report() | {"record": record.session_id}
            report["machine"]["id"], report["rotor"]["id"] = record.machine_id, record.session.rotor_id
            yield ItemOutcome.CREATED, report

    def _create(self, plan: Plan, planner: Planner, site: Site) -> ImportedJob:
        details, by = plan.job.details, self.by
        machine = plan.machine or create_machine_at(
            site, MachineInput.parse({"site": site.pk, "tag": details.machine, "name": details.machine_name}), by=by
        )
        rotor = plan.rotor.record if plan.rotor else None
        if rotor is None:
            rotor = create_rotor_in(machine, RotorInput.parse(plan.rotor_fields | {"machine": machine.pk}), by=by)
        else:
            _require_unchanged(rotor)
            if plan.rotor_action == "update":
                change_rotor(rotor, plan.rotor_fields, by=by)
            is_at_hand = plan.rotor_action == "match" and rotor.pk in self.locked_rotors
            rotor = self.locked_rotors[rotor.pk] if is_at_hand else locked_rotor(rotor.pk, by)
        about = {
            "rotor": rotor.pk,
            "machine": machine.pk,
            "performed_at": details.starts_at(planner.zone),
            "place": details.place or "site",
            "work_order": details.work_order,
            "notes": origin_notes(plan, self.source, planner.answers),
        }
        # A stored session numbers its own runs.
        fields = {name: value for name, value in plan.session_fields().items() if name != "run_numbers"}
        session = create_session_of(rotor, SessionInput.parse(fields | about), by=by)
        return new(
            ImportedJob,
            session=session,
            source=self.source,
            machine=machine,
            origin=origin_digest(self.source.sha256, plan.job),
            digest=plan.digest,
            date=details.date or "",
            performed_at=session.performed_at,
        )


def _require_unchanged(rotor: Rotor) -> None:
    """Locks the rotor, so that the job is judged by the very data that its sheet was compared with."""
    if not connection.features.has_select_for_update:
        return  # The transaction in which it was read has the whole database to itself.
    now = Rotor.objects.select_for_update(no_key=True).values_list("properties", "grade").get(pk=rotor.pk)
    if now != (rotor.properties, rotor.grade_id):
        raise Conflict(f"The rotor {rotor} was edited just now. Import the file again.")


def _require_no_unseen_change(item: ImportItem, plan: Plan) -> None:
    if plan.rotor_action != "update" or not (plan.rotor and plan.rotor.record):
        return
    shown = item.report.get("rotor") or {}
    if shown.get("action") != "update" or not _was_shown(item, plan.rotor.record.pk, shown["id"], plan.differences):
        raise Conflict(_NOT_AS_PREVIEWED)


def _was_shown(item: ImportItem, record_id: UUID | None, shown_id: str | None, changes: list[Difference]) -> bool:
    """Someone may have edited the record since the preview. Nobody has agreed to a change that it did not show."""
    seen = item.report.get("differences", []) if shown_id in (None, str(record_id)) else []
    return all(each.model_dump(mode="json") in seen for each in changes)
