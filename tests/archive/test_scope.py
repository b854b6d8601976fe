"""`verify_archive` on what is new, and in parts."""

from datetime import UTC, datetime, timedelta
from uuid import UUID

import pytest

from balancing_service.archive.checkpoints import sign_chain
from balancing_service.archive.scope import EVERYTHING
from balancing_service.assets.models import Machine, Site
from tests import simulated_fan
from tests.archive.tampering import cut_off, drop_triggers, faults, grow, rebuild, sql, verify_archive


@pytest.fixture
def last_week(monkeypatch):
    """`last_week(write)` does its writing seven days ago."""

    def at_that_time(write):
        with monkeypatch.context() as clock:
            clock.setattr("django.utils.timezone.datetime", _LastWeek)
            return write()

    return at_that_time


class _LastWeek(datetime):
    @classmethod
    def now(cls, tz=None):
        return datetime.now(tz) - timedelta(days=7)


@pytest.fixture
def older_pump(db, last_week):
    """Six entries from last week, signed after the third and the sixth, and three from today."""
    machine = Machine.objects.create(site=Site.objects.create(code="SOUTH"), tag="PUMP-7")
    for _ in range(2):
        last_week(lambda: sign_chain(grow(machine, 3)))
    sign_chain(grow(machine, 3))
    return machine


def test_it_starts_at_the_last_checkpoint_before_the_time_and_says_what_it_left_out(older_pump):
    is_whole, output = verify_archive("--since", "2d")
    assert is_whole
    assert "is whole: 4 entries on 1 machines" in output
    assert "5 earlier entries, and their records, were not checked" in output
    assert "The archive is whole" not in output
    assert "is whole: 9 entries" in verify_archive("--since", "2001-01-01")[1]


@pytest.mark.parametrize("sequence", [1, 5, 6, 7, 9])
def test_a_chain_that_was_rewritten_or_cut_anywhere_is_found(older_pump, sequence):
    rebuild(older_pump, sequence)
    assert "rewritten" in faults("--since", "2d")
    cut_off(older_pump, sequence - 1)
    assert "PUMP-7" in faults("--since", "2d")


def test_an_edit_is_found_from_the_checkpoint_on_and_an_older_one_only_by_the_whole_check(older_pump):
    drop_triggers()
    edit = "UPDATE archive_entry SET text = replace(text, 'fail', 'pass') WHERE sequence = %s"
    sql(edit, 5)
    assert verify_archive("--since", "48h")[0]
    assert "entry 5" in faults()
    sql(edit, 6)
    assert "entry 6" in faults("--since", "48h")


def test_a_checkpoint_with_a_forged_time_stands_in_for_nothing(older_pump):
    drop_triggers()
    sql("UPDATE archive_checkpoint SET text = replace(text, %s, '2001') WHERE length = 9", f"{datetime.now(UTC):%Y}")
    assert "does not match its signature" in faults("--since", "2d")


def test_an_old_job_is_compared_again_once_it_is_added_to(start_job, technician, work, last_week):
    job = last_week(lambda: start_job(simulated_fan.TRIALS))
    sql("UPDATE jobs_run SET notes = 'Never said' WHERE number = 1")
    assert verify_archive("--since", "2d")[0]
    technician.post(f"sessions/{job['id']}/runs/", simulated_fan.PASSING[-1])
    work()
    assert f"run 1 of session {job['id']} differs" in faults("--since", "2d")


@pytest.mark.parametrize("text", ["yesterday", "2", "-2d", "2999-01-01", "99999999999d"])
def test_a_time_that_cannot_be_meant_is_refused(db, text):
    assert "--since" in faults(f"--since={text}")


@pytest.mark.parametrize("count", [1, 2, 3, 8])
def test_every_id_falls_to_exactly_one_part(db, count):
    site, parts = Site.objects.create(code="SOUTH"), EVERYTHING.in_parts(count)
    edges = {0, 2**128 - 1, *(edge for part in parts[1:] for edge in (part.ids.start - 1, part.ids.start))}
    Machine.objects.bulk_create(Machine(id=UUID(int=edge), site=site, tag=str(edge)) for edge in edges)
    assert sorted(each.pk.int for part in parts for each in Machine.objects.filter(part.rows())) == sorted(edges)
