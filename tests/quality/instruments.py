"""Instruments and calibrations for tests. Days are counted from today at the test site."""

from datetime import datetime, timedelta
from uuid import uuid4
from zoneinfo import ZoneInfo


def moment(days):
    return datetime.now(ZoneInfo("Europe/Paris")) + timedelta(days=days)


def day(days):
    return moment(days).date().isoformat()


def add_instrument(client, site, **fields):
    given = {"site": site and site["id"], "kind": "analyser", "name": "Analyser", "serial_number": uuid4().hex[:8]}
    return client.post("instruments/", given | fields)


def calibrate(client, instrument, on, *, due=None, outcome="passed", **fields):
    given = {"calibrated_on": day(on), "due_on": None if due is None else day(due), "outcome": outcome, **fields}
    return client.post(f"instruments/{instrument['id']}/calibrations/", given)
