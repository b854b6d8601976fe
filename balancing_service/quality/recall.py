"""Which results a failed calibration puts in doubt, and which of them quality has yet to decide on."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any, Literal
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db.models import Case, DateTimeField, Exists, OuterRef, Q, QuerySet, Value, When
from django.utils import timezone

from ..accounts.models import User
from ..archive.models import Entry
from ..assets.calibration import in_effect, last_good_before
from ..assets.models import Calibration, Instrument, Site
from ..jobs.models import Analysis, Run, Session
from ..jobs.selectors import sessions_of
from ..proof.entries import entry_text
from ..statements import Prepared
from .recall_records import ENTRY_KINDS

Doubt = Literal["in_doubt", "invalid"]
_Outcome = Calibration.Outcome
_DISCARDED = Q(state=Session.State.DISCARDED)
# No text that a user typed can match a piece of an entry's text, since JSON escapes its quotation marks.
_SHOWN_AS_FAILED = '"calibration":{"status":"failed'


@dataclass(frozen=True)
class Recall:
    """The time in which an instrument cannot be trusted. Both end days belong to it."""

    key: UUID
    """The first entry that reported the failure. A correction, or a second failure before the repair, keeps it."""
    reported_at: datetime
    failure: Calibration
    last_good: Calibration | None
    next_good: Calibration | None
    """The failure itself, if the instrument was adjusted at once."""

    @property
    def instrument_id(self) -> UUID:
        return self.failure.instrument_id

    def items(self, user: User) -> QuerySet[Any]:
        """The user's jobs of that time that name the instrument, or name none where it may have been used.

        Each has a `recall_state`: `open`, or quality's decision.
        """
        now, site = timezone.now(), self.failure.instrument.site_id
        named = Q(instrument=self.instrument_id)
        # An instrument can be moved, so it was also at hand wherever a job of that time names it.
        during = Session.objects.filter(self.during(_time_zones())).exclude(_DISCARDED)
        at_hand = Q(site=site) | Q(site__in=during.filter(named).values("site")) if site else Q()
        state = Case(
            When(is_invalid(now), then=Value("invalid")),
            When(named & Q(_stands(self.reported_at, now)), then=Value("stands")),
            # A job that names no instrument can be in the recalls of several, and each needs its own decision.
            When(_stands(self.reported_at, now, self.key), then=Value("stands")),
            default=Value("open"),
        )
        listed = (sessions_of(user) & during).filter(named | (Q(instrument=None) & at_hand))
        return listed.annotate(recall_state=state).defer("setup", "notes")

    def during(self, zones: Iterable[str]) -> Q:
        """For a query of sessions, whose sites are in these time zones."""
        within = Q(pk__in=[])
        for name in zones:
            here, zone = Q(site__time_zone=name), ZoneInfo(name)
            if self.last_good:
                here &= Q(last_measured_at__gte=datetime.combine(self.last_good.calibrated_on, time(), zone))
            if self.next_good:
                end = datetime.combine(self.next_good.calibrated_on + timedelta(days=1), time(), zone)
                # Runs may be older than the date that their session was given later.
                has_older_run = Exists(Run.objects.filter(session=OuterRef("pk"), created_at__lt=end))
                here &= Q(performed_at__lt=end) | Q(created_at__lt=end) & (Q(was_planned=False) | Q(has_older_run))
            within |= here
        return within & Q(planned=False)


def recall_from(calibration: Calibration) -> Recall | None:
    """None if the calibration passed, or if its entry was replaced."""
    return _recalls_among(list(calibration.instrument.calibrations.all())).get(calibration.pk)


def recalls(as_of: datetime, instruments: Sequence[Instrument] | None = None) -> list[Recall]:
    """Every recall that was on record then, each once."""
    known = Calibration.objects.filter(created_at__lte=as_of).defer("notes")
    failed = known.exclude(outcome=_Outcome.PASSED)
    if instruments is not None:
        failed = failed.filter(instrument__in=instruments)
    by_instrument = defaultdict(list)
    for entry in known.filter(instrument__in=failed.values("instrument")).select_related("instrument"):
        by_instrument[entry.instrument_id].append(entry)
    return list({each.key: each for all_ in by_instrument.values() for each in _recalls_among(all_).values()}.values())


def sessions_in_doubt(as_of: datetime) -> QuerySet[Session]:
    """Those that an open recall names, and those that quality has found invalid. Narrow it by `pk`.

    A job that names no instrument is listed in a recall, but is in doubt only once quality finds it invalid.
    """
    if not Calibration.objects.exclude(outcome=_Outcome.PASSED).exists():
        return Session.objects.none()
    zones, latest_first = _time_zones(), sorted(recalls(as_of), key=lambda each: each.reported_at, reverse=True)
    # One test of decisions serves all recalls, so the query stays cheap as they add up over the years.
    reported_at = Case(
        *(
            When(each.during(zones) & Q(instrument=each.instrument_id), Value(each.reported_at))
            for each in latest_first
        ),
        output_field=DateTimeField(),
    )
    recalled = Q(instrument__in={each.instrument_id for each in latest_first}, reported_at__isnull=False) & ~_DISCARDED
    undecided = recalled & Q(~_stands(OuterRef("reported_at"), as_of))
    return Session.objects.alias(reported_at=reported_at).filter(undecided | is_invalid(as_of))


def doubts(session_ids: Iterable[UUID], as_of: datetime | None = None) -> dict[UUID, Doubt]:
    """For those of the sessions that are in doubt: whether quality has yet to decide, or has found them invalid."""
    as_of = as_of or timezone.now()
    doubt = Case(When(is_invalid(as_of), then=Value("invalid")), default=Value("in_doubt"))
    return dict(sessions_in_doubt(as_of).filter(pk__in=list(session_ids)).values_list("pk", doubt))


def may_be_in_doubt(session_id: UUID) -> bool:
    """Far cheaper than `doubts`, and False for nearly every session."""
    return any(_grounds_for_doubt.first(session_id))


@Prepared
def _grounds_for_doubt(session_id: UUID) -> QuerySet[Any, Any]:
    invalid = Entry.objects.filter(kind=ENTRY_KINDS["invalid"])
    return Session.objects.filter(pk=session_id).values_list(
        Exists(Calibration.objects.filter(instrument=OuterRef("instrument")).exclude(outcome=_Outcome.PASSED)),
        Exists(invalid.filter(session_id=OuterRef("pk"))),
        Exists(invalid.filter(session_id=OuterRef("amends"))),
    )


def is_invalid(as_of: datetime) -> Q:
    """For a query of sessions. It is final. An amendment copies the readings, so one under way is invalid too."""
    invalid = Entry.objects.filter(kind=ENTRY_KINDS["invalid"], created_at__lte=as_of).values("session_id")
    return Q(pk__in=invalid) | Q(amends__in=invalid)


def _stands(since: datetime | OuterRef, as_of: datetime, recall_key: UUID | None = None) -> Exists:
    """By a decision, or by the waiver of an approver who was shown the failure.

    A decision is about the result that quality saw, so a change to the job opens the item again.
    """
    changed = Analysis.objects.filter(
        session=OuterRef("session_id"), created_at__gt=OuterRef("created_at"), created_at__lte=as_of
    )
    decided = Q(~Exists(changed), kind=ENTRY_KINDS["stands"])
    if recall_key:
        decided &= Q(text__contains=entry_text({"recall": str(recall_key)}).strip("{}"))
    entries = Entry.objects.filter(session_id=OuterRef("pk"), created_at__gte=since, created_at__lte=as_of)
    return Exists(entries.filter(decided | Q(kind="approval", text__contains=_SHOWN_AS_FAILED)))


def _time_zones() -> set[str]:
    return set(Site.objects.values_list("time_zone", flat=True))


def _recalls_among(of_one_instrument: Sequence[Calibration]) -> dict[UUID, Recall]:
    """The recall of each failed calibration that counts. Failures with no good calibration between them share one."""
    entries, history = {entry.pk: entry for entry in of_one_instrument}, in_effect(of_one_instrument)
    found: dict[UUID, Recall] = {}
    for index, entry in enumerate(history):
        if entry.outcome == _Outcome.PASSED:
            continue
        if index and history[index - 1].outcome == _Outcome.FAILED:
            found[entry.pk] = found[history[index - 1].pk]
            continue
        first = entry
        while first.replaces_id and entries[first.replaces_id].outcome != _Outcome.PASSED:
            first = entries[first.replaces_id]
        next_good = next((later for later in history[index:] if later.outcome != _Outcome.FAILED), None)
        found[entry.pk] = Recall(first.pk, first.created_at, entry, last_good_before(history, entry), next_good)
    return found
