"""Every write to instruments and their calibrations."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.db import transaction

from ...accounts.access import Right
from ...accounts.models import User
from ...conflicts import Conflict
from ...engine import InputError
from ...engine.core.sentence import Sentence
from ...events.services import record_event
from ..instrument_schemas import CalibrationInput, InstrumentInput
from ..models import Calibration, Instrument
from ..selectors import instruments_of, referred_to, sites_of
from .saving import changed, current, require_in_use, save_asset

MAX_CALIBRATIONS = 2000


@transaction.atomic
def create_instrument(given: InstrumentInput, *, by: User) -> Instrument:
    return _save(Instrument(), given, by)


@transaction.atomic
def change_instrument(instrument: Instrument, changes: Mapping[str, Any], *, by: User) -> Instrument:
    """Past results keep the instrument as it was."""
    instrument = current(instrument)
    by.access.require(Right.SET_STANDARDS, instrument.site_id)
    return _save(instrument, changed(InstrumentInput, instrument, changes), by)


def _save(instrument: Instrument, given: InstrumentInput, by: User) -> Instrument:
    site = referred_to(sites_of(by), given.site, "site") if given.site else None
    by.access.require(Right.SET_STANDARDS, given.site)
    if site and site.pk != instrument.site_id:
        require_in_use(site, "site")
    # A second record of one instrument would start with a clean calibration history.
    same = {f"{name}__iexact": getattr(given, name) for name in ("manufacturer", "model", "serial_number")}
    is_renamed = any(getattr(instrument, name.removesuffix("__iexact")) != value for name, value in same.items())
    if is_renamed and (twin := instruments_of(by).filter(**same).exclude(pk=instrument.pk).first()):
        raise InputError(
            Sentence(
                "The instrument {name} already has the serial number {serial}.",
                name=str(twin),
                serial=twin.serial_number,
            ),
            "serial_number",
        )
    return save_asset(instrument, given.model_dump() | {"site": site}, unique=[], site_id=given.site, by=by)


@transaction.atomic
def record_calibration(instrument: Instrument, given: CalibrationInput, *, by: User) -> Calibration:
    instrument = current(instrument)
    by.access.require(Right.SET_STANDARDS, instrument.site_id)
    entries = instrument.calibrations.all()
    if entries.count() >= MAX_CALIBRATIONS:
        raise Conflict(
            Sentence(
                "An instrument holds at most {count} calibrations. Retire it, and add it anew.", count=MAX_CALIBRATIONS
            )
        )
    replaced = referred_to(entries, given.replaces, "replaces") if given.replaces else None
    if replaced and entries.filter(replaces=replaced).exists():
        raise InputError(
            Sentence("That entry has been replaced already. Replace the one that took its place."), "replaces"
        )
    values = given.model_dump() | {"replaces": replaced}
    calibration = Calibration.objects.create(instrument=instrument, recorded_by=by, **values)
    about: dict[str, Any] = {"instrument": instrument.pk, "outcome": calibration.outcome}
    record_event("calibration.recorded", calibration.pk, site_id=instrument.site_id, **about)
    if calibration.outcome != Calibration.Outcome.PASSED:
        record_event("calibration.failed", calibration.pk, site_id=instrument.site_id, **about)
    return calibration


def usable_instrument(instrument_id: UUID, site_id: UUID, by: User) -> Instrument:
    """The instrument, provided that new work at the site may name it."""
    instrument = referred_to(instruments_of(by), instrument_id, "instrument")
    require_in_use(instrument, "instrument")
    if instrument.site_id not in (None, site_id):
        raise InputError(Sentence("The instrument {name} belongs to another site.", name=str(instrument)), "instrument")
    return instrument
