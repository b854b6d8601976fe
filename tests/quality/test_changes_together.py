"""Two changes that would each turn a failure into a pass must not hide one another."""

from importlib import import_module

import pytest
from django.apps import apps
from django.db import DatabaseError, connection, transaction

from balancing_service.quality.models import JobStanding
from tests import simulated_fan as fan
from tests.archive.tampering import verify_archive
from tests.engine.balancing.test_tooling import spin
from tests.quality.bench import BAD_PERCENT, GOOD
from tests.quality.test_failure_stands import JUST_OVER, LOOSER, WIDE_BAND, signed_away
from tests.quality.test_tooling_index import INDEX, MACHINE, OVER, OVER_AGAIN


def loosen_and_correct(bench, name="grade"):
    bench.start(fan.FAILING)
    bench.edit_rotor(**LOOSER[name])
    job = bench.start(fan.FAILING)
    bench.correct(job, 4, **GOOD)
    return job


@pytest.mark.parametrize("name", ["grade", "vibration"])
def test_a_looser_limit_and_a_corrected_check_run(bench, name):
    review = signed_away(bench, loosen_and_correct(bench, name), "limit_loosened", "run_corrected")
    for each in review["exceptions"]:
        assert each["values"]["of_limit_percent"] == pytest.approx(BAD_PERCENT, abs=0.1)
        assert "together with the others" in each["message"]


def test_a_looser_limit_and_a_looser_rule(bench):
    bench.start([*fan.TRIALS, JUST_OVER])
    bench.edit_rotor(**LOOSER["grade"])
    signed_away(bench, bench.start([*fan.TRIALS, JUST_OVER], **WIDE_BAND), "limit_loosened", "rule_loosened")


def test_a_looser_rule_and_a_corrected_check_run(bench):
    job = bench.start([*fan.TRIALS, JUST_OVER], **WIDE_BAND)
    bench.correct(job, 4, **GOOD)
    signed_away(bench, job, "run_corrected", "rule_loosened")


def test_a_looser_limit_and_a_new_tooling_index(bench):
    bench.start([OVER], **MACHINE)
    bench.edit_rotor(**LOOSER["grade"])
    bench.start([spin(P1=6100, P2=100)], **MACHINE, tooling_index=INDEX)
    signed_away(bench, bench.start([OVER_AGAIN], **MACHINE, tooling_index=INDEX), "limit_loosened", "setup_changed")


def test_a_looser_limit_and_another_unit_under_a_new_check_run(bench):
    run = spin(P1=20, P2=20)  # At 300 mm, 20 g are twice the limit.
    job = bench.start([run], method="machine", unit="g")
    bench.edit_rotor(**LOOSER["grade"])
    bench.edit(job, unit="g·mm")
    bench.add(job, run)
    signed_away(bench, job, "limit_loosened", "setup_changed")


def test_a_repair_needs_no_signature_however_much_was_changed(bench):
    bench.start(fan.FAILING)
    bench.edit_rotor(**LOOSER["grade"])
    job = bench.start([*fan.TRIALS, fan.run("check", P1=(84, 241), P2=(37, 211))], **WIDE_BAND)
    bench.correct(job, 4, **GOOD)
    assert bench.status() == ["pass"]


def test_an_upgrade_withholds_such_a_pass_and_leaves_the_archive_whole(bench, monkeypatch, caplog):
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("balancing_service.quality.standing.reliance._only_together", lambda *_: [])
        loosen_and_correct(bench)
    assert bench.status() == ["pass"]
    connection.check_constraints()
    migration = import_module("balancing_service.quality.migrations.0005_judge_changes_together").Migration
    for operation in migration.operations:
        operation.code(apps, connection.schema_editor())
    assert bench.status() == ["inconclusive", "limit_loosened", "run_corrected"]
    assert bench.rotor["id"] in caplog.text
    assert verify_archive()[0]
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        JobStanding.objects.all().delete()
