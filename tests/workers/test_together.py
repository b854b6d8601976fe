"""Small jobs that a worker takes together. None may suffer from another."""

import pytest

from balancing_service.isolation import large_reads
from balancing_service.jobs.models import Analysis
from balancing_service.jobs.services import analyses
from balancing_service.queueing import broker
from balancing_service.queueing.turns import TurnsInMemory, Work
from tests import simulated_fan as fan
from tests.archive.tampering import verify_archive
from tests.engine.balancing.stock_jobs import stock_job
from workers import performing


@pytest.fixture
def backlog(technician, rotor, monkeypatch):
    """`backlog()` has one message serve all that is queued, in one batch, and returns what became of each row."""
    waiting = TurnsInMemory()
    monkeypatch.setattr(performing, "turns", lambda: waiting)
    monkeypatch.setattr(waiting, "take", lambda lane, most: TurnsInMemory.take(waiting, lane, 9))
    monkeypatch.setattr(performing, "_IN_ONE_LANE_S", 600)
    for _ in range(3):
        technician.post("sessions/", {"rotor": rotor["id"], **fan.SETUP, "runs": fan.PASSING})

    def serve():
        rows = Analysis.objects.order_by("created_at")
        for row in rows:
            waiting.add("quick", row.owner, work := Work("jobs.analysis", str(row.pk)))
        performing.take_turn("quick", work)
        assert verify_archive()[0]
        return list(rows.values_list("lane", "status", "attempts"))

    return serve


def test_one_that_fails_while_it_is_archived_leaves_nothing_behind(backlog, monkeypatch):
    second, index = Analysis.objects.order_by("created_at")[1].pk, analyses.index_result
    monkeypatch.setattr(
        analyses, "index_result", lambda entry, site: 1 / 0 if entry.source_id == second else index(entry, site)
    )
    assert backlog() == [("quick", "succeeded", 1), ("quick", "queued", 1), ("quick", "succeeded", 1)]


def test_a_worker_that_cannot_call_the_next_stays_with_its_backlog(backlog, monkeypatch):
    waiting = performing.turns()
    monkeypatch.setattr(waiting, "take", lambda lane, most: TurnsInMemory.take(waiting, lane, 1))
    monkeypatch.setattr(performing, "_IN_ONE_LANE_S", 0)
    monkeypatch.setattr(broker, "_paused_until", 0.0)
    monkeypatch.setattr(broker, "sender", lambda: 1 / 0)
    assert backlog() == [("quick", "succeeded", 1)] * 3


def test_they_are_archived_in_their_owners_turns_and_not_by_age(backlog):
    first, second, last = Analysis.objects.order_by("created_at")
    performing.turns().add("quick", "busy", Work("jobs.analysis", str(first.pk)))
    performing.turns().add("quick", "busy", Work("jobs.analysis", str(second.pk)))
    performing.turns().add("quick", "modest", Work("jobs.analysis", str(last.pk)))
    backlog()
    assert Analysis.objects.latest("finished_at") == second


def test_one_that_has_been_tried_before_runs_alone(backlog, monkeypatch):
    tried, together = Analysis.objects.earliest("created_at").pk, []
    Analysis.objects.filter(pk=tried).update(attempts=1)
    monkeypatch.setattr(
        performing, "compute_together", lambda rows: together.extend(rows) or analyses.compute_together(rows)
    )
    assert backlog() == [("quick", "succeeded", 2), *[("quick", "succeeded", 1)] * 2]
    assert [row.pk == tried for row in together] == [False, False]


def test_a_large_one_goes_to_the_heavy_lane_without_the_others(backlog, technician, machine, monkeypatch):
    technician.post("analyses/", {"kind": "balance", "machine": machine["id"], "input": stock_job(20, sizes=2)})
    monkeypatch.setattr(large_reads, "_LITTLE_CHARACTERS", 20_000)
    assert [row[:2] for row in backlog()] == [*[("quick", "succeeded")] * 3, ("heavy", "queued")]


def test_those_that_were_claimed_are_given_back_if_the_batch_breaks_off(backlog, monkeypatch):
    def read_too_much(rows):
        raise large_reads.ReadsTooMuch

    monkeypatch.setattr(performing, "compute_together", read_too_much)
    assert backlog() == [("quick", "succeeded", 2)] * 3
