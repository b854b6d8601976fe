"""Reads an import's file into items and a preview. It changes no site, machine, rotor or session."""

import hashlib
import io
import zipfile
from collections import Counter
from collections.abc import Callable
from typing import Any

from django.core.files.storage import default_storage

from .. import __version__
from ..accounts.models import User
from ..engine import InputError
from ..sheets import AssetList, Question, SheetJob, Understanding, read_asset_list, read_run_sheet
from ..sheets.files.tables import WORKBOOK_STARTS
from ..sheets.findings import MAX_LISTED
from ..statements import WithText, new
from .answers import ImportAnswers
from .duplicates import measured_digest
from .models import Import, ImportItem, ItemOutcome
from .planning import Plan, Planner
from .register import folded
from .services.upserts import Listed, Upserter

# About what can be read and compared with the records in a second.
_SHORT_TEXT_BYTES, _SHORT_WORKBOOK_BYTES = 16_000, 200_000
_PLANNED_AT_ONCE = 50
_ASSET_ORDER = ("sites", "machines", "rotors")


def is_short(raw: bytes) -> bool:
    if not raw.startswith(b"PK"):
        return len(raw) <= _SHORT_TEXT_BYTES * (4 if raw.startswith(WORKBOOK_STARTS) else 1)
    if len(raw) > _SHORT_WORKBOOK_BYTES:
        return False
    try:
        return sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).infolist()) <= _SHORT_WORKBOOK_BYTES
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return True  # The reader names the cause.


def original_of(source: Import) -> bytes:
    with default_storage.open(source.file_path) as file:
        raw = file.read()
    if hashlib.sha256(raw).hexdigest() != source.sha256:
        raise InputError("The stored file no longer has the hash that it was uploaded with. Upload it again.")
    return raw


class Reading:
    """`keep` takes the items one by one, so that a long file need not be held in memory as jobs."""

    def __init__(
        self,
        source: Import,
        by: User,
        keep: Callable[[ImportItem], object],
        progress: Callable[[int, int], object] | None = None,
    ) -> None:
        self.source, self.by, self.keep, self.progress = source, by, keep, progress
        self.answers = ImportAnswers.parse(source.answers)
        self.counts: Counter[str] = Counter()
        self.questions: list[Question] = []
        self.unplanned: list[SheetJob] = []
        self.new_machines: set[str] = set()
        self.rotor_actions: Counter[str] = Counter()

    def read(self, raw: bytes) -> dict[str, Any]:
        """The import's new field values."""
        content, found = self._understand(raw)
        questions = [*found.questions, *self.questions][:MAX_LISTED]
        preview = {name: value for name, value in found if name in Understanding.model_fields} | {
            "questions": questions
        }
        is_open = questions or self.counts[ItemOutcome.HELD_UP] or self.counts[ItemOutcome.REFUSED]
        return {
            "content": content,
            "stage": Import.Stage.NEEDS_ANSWERS if is_open else Import.Stage.READY,
            "preview": Understanding(**preview).model_dump(mode="json")
            | {
                "release": __version__,
                "new_machines": len(self.new_machines),
                "new_rotors": self.rotor_actions["create"],
                "rotor_updates": self.rotor_actions["update"],
            },
            "counts": dict(+self.counts),
            "done": 0,
            "total": 0,
        }

    def _understand(self, raw: bytes) -> tuple[str, Understanding]:
        site, content = self.source.site, self.source.content
        if content != Import.Content.ASSET_LIST:
            planner = Planner(site, self.answers, self.source.sha256) if site else None
            sheet = read_run_sheet(
                raw, self.answers, progress=self.progress, each_job=lambda job: self._take_job(job, planner)
            )
            self._plan_jobs(planner)
            if content or not _has_no_table(sheet):
                if site is None:
                    raise InputError("Run sheets need the site where their machines are.", "site")
                for key in sheet.held_up:
                    self._add(kind="job", key=key, outcome=ItemOutcome.HELD_UP)
                return Import.Content.RUN_SHEETS, sheet
        assets = read_asset_list(raw, self.answers.for_assets(site.code if site else None))
        if not content and _has_no_table(assets):
            # Left undecided: once its columns are mapped, it may turn out to be either.
            return "", sheet
        self._add_assets(assets)
        return Import.Content.ASSET_LIST, assets

    def _take_job(self, job: SheetJob, planner: Planner | None) -> None:
        self.unplanned.append(job)
        if len(self.unplanned) == _PLANNED_AT_ONCE:
            self._plan_jobs(planner)

    def _plan_jobs(self, planner: Planner | None) -> None:
        jobs, self.unplanned = self.unplanned, []
        if planner and jobs:
            for plan in planner.plans(jobs, [measured_digest(job.input.session) for job in jobs]):
                self._add_job(plan, planner)

    def _add_job(self, plan: Plan, planner: Planner) -> None:
        job = plan.job
        planner.expect(plan)
        self.questions += plan.questions[: MAX_LISTED - len(self.questions)]
        if plan.outcome == ItemOutcome.CREATED:
            self.rotor_actions[plan.rotor_action] += 1
            self.new_machines |= set() if plan.machine else {folded(job.details.machine)}
        data = WithText(
            job.model_dump(mode="json", exclude_unset=True, exclude={"fingerprint"}) | {"digest": plan.digest}
        )
        place = {"key": job.key, "worksheet": job.worksheet, "rows": job.rows}
        self._add(kind="job", **place, data=data, outcome=plan.outcome, report=plan.report())

    def _add_assets(self, assets: AssetList) -> None:
        upserter = Upserter(self.by, dry_run=True)
        for done, row in enumerate(sorted(assets.items, key=lambda row: _ASSET_ORDER.index(row.kind)), 1):
            data = row.item.model_dump(mode="json", exclude_unset=True, exclude_none=True)
            data |= {"tag_is_number": True} if row.tag_is_number else {}
            result = upserter.upsert(row.kind, Listed(data))
            names = (data.get("code"), data.get("site"), data.get("machine"), data.get("tag") or data.get("name"))
            key = data.get("code") or " / ".join(filter(None, names))
            place = {"key": key, "worksheet": row.worksheet, "rows": [row.row]}
            self._add(kind=row.kind[:-1], **place, data=data, outcome=result.status, report=result.report())
            if self.progress and done % 100 == 0:
                self.progress(done, len(assets.items))
        self.counts[ItemOutcome.HELD_UP] += assets.held_up

    def _add(self, *, outcome: str, **fields: Any) -> None:
        self.counts[outcome] += 1
        self.keep(new(ImportItem, source=self.source, number=self.counts.total(), outcome=outcome, **fields))


def _has_no_table(found: Understanding) -> bool:
    return any(question.code == "no_table" for question in found.questions)
