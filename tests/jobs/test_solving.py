"""Limits hold even where the estimate is wrong."""

import pytest

from balancing_service.engine import KINDS, Kind
from balancing_service.engine.balancing import real_weights
from balancing_service.isolation import large_reads
from balancing_service.jobs import solving
from balancing_service.jobs.models import Analysis
from balancing_service.queueing.lifecycle import perform
from balancing_service.queueing.turns import Work
from tests import simulated_fan as fan
from tests.engine.balancing.stock_jobs import stock_job
from workers.performing import _perform_unless_large


@pytest.fixture
def blind_estimate(monkeypatch):
    KINDS["balance"].calculate(stock_job(2, sizes=2))
    monkeypatch.setattr(Kind, "seconds", lambda kind, given: 0.0)
    monkeypatch.setattr(solving, "_SMALL_STOPPED_AFTER_S", 0.0)


def test_an_ordinary_job_starts_no_process(technician, monkeypatch):
    monkeypatch.setattr(solving, "_calculators", None)
    monkeypatch.setattr(solving, "_SMALL_STOPPED_AFTER_S", 60)
    assert technician.post("calculations/balance/", fan.job())["verdict"] == "pass"


def test_a_request_that_overruns_gets_the_same_answer_from_a_child(technician, blind_estimate):
    job = stock_job(3, sizes=30)
    assert technician.post("calculations/balance/", job) == KINDS["balance"].calculate(job).model_dump(mode="json")


def test_a_request_that_overruns_there_too_is_sent_to_the_workers(technician, blind_estimate, monkeypatch):
    monkeypatch.setattr(solving, "_STOPPED_AFTER_S", 0.2)
    refusal = technician.refusal("POST", "calculations/balance/", stock_job(40, sizes=50))
    assert "POST it to /api/v1/analyses/" in refusal[""]


def test_a_quick_job_that_overruns_moves_to_the_heavy_lane_and_keeps_its_attempts(technician, machine, blind_estimate):
    asked = {"kind": "balance", "machine": machine["id"], "input": stock_job(3, sizes=30)}
    row = Analysis.objects.filter(pk=technician.post("analyses/", asked)["id"]).values_list(
        "lane", "status", "attempts"
    )
    perform(Analysis, Analysis.objects.get().pk)
    assert row.get() == ("heavy", "queued", 0)
    perform(Analysis, Analysis.objects.get().pk)
    assert row.get() == ("heavy", "succeeded", 1)


def test_the_quick_lane_hands_a_large_row_on_without_parsing_it(technician, machine, blind_estimate, monkeypatch):
    monkeypatch.setattr(large_reads, "_LITTLE_CHARACTERS", 20_000)
    monkeypatch.setattr(solving, "within", None)
    asked = {"kind": "balance", "machine": machine["id"], "input": stock_job(20, sizes=2)}
    _perform_unless_large(Work("jobs.analysis", technician.post("analyses/", asked)["id"]))
    assert Analysis.objects.values_list("lane", "status").get() == ("heavy", "queued")


@pytest.mark.parametrize("sizes", [5, 30])
def test_the_estimate_covers_the_steps_of_stacking_weights(sizes, monkeypatch):
    """Each step rounds one sum, and takes about half a microsecond."""
    steps = []
    monkeypatch.setattr(real_weights, "round", lambda *given: steps.append(1) or round(*given), raising=False)
    kind = KINDS["balance"]
    kind.solve(given := kind.input_model.parse(stock_job(3, sizes=sizes)))
    assert 1 < kind.seconds(given) / (len(steps) * 5e-7) < 8
