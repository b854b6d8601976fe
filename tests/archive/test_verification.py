import hashlib
import shutil
from uuid import UUID

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from balancing_service.archive.checkpoints import sign_chain
from balancing_service.archive.signing_key import rotate_key
from balancing_service.jobs.models import Analysis, Session
from tests import simulated_fan
from tests.archive.tampering import cut_off, drop_triggers, faults, grow, new_machine, rebuild, sql, verify_archive


def test_an_untouched_archive_is_whole(pump):
    grow(pump, 2)
    assert verify_archive() == (
        True,
        "The archive is whole: 11 entries on 1 machines.\nSigned checkpoints cover 9 of them.\n",
    )


@pytest.mark.parametrize(
    ("statements", "finding"),
    [
        (["UPDATE archive_entry SET text = replace(text, 'fail', 'pass') WHERE sequence = 5"], "entry 5: its text"),
        (["UPDATE archive_entry SET verdict = 'pass' WHERE sequence = 5"], "entry 5: its column verdict"),
        (["UPDATE archive_entry SET created_at = '2001-01-01 00:00:00' WHERE sequence = 2"], "entry 2: its column cr"),
        (["UPDATE archive_entry SET sequence = 12 WHERE sequence = 9"], "entry 9: its column sequence"),
        (["DELETE FROM archive_entry WHERE sequence = 1"], "entry 1: it is missing"),
        (["DELETE FROM archive_entry WHERE sequence = 5"], "entry 5: it is missing"),
        (["DELETE FROM archive_entry WHERE sequence > 7"], "entries 8 to 9: the end of the chain is missing"),
        (
            [f"UPDATE archive_entry SET sequence = {b} WHERE sequence = {a}" for a, b in [(4, 99), (5, 4), (99, 5)]],
            "entry 4: it is missing or was moved",
        ),
        (["UPDATE archive_checkpoint SET text = replace(text, 'PUMP', 'FAN') WHERE length = 6"], "its signature"),
        (["UPDATE archive_checkpoint SET text = '[' WHERE length = 6"], "entry 6: its checkpoint in the database"),
    ],
)
def test_raw_sql_is_caught_and_located(pump, statements, finding):
    drop_triggers()
    for statement in statements:
        sql(statement)
    output = faults()
    assert finding in output
    assert "Machine PUMP-7 at SOUTH" in output


def test_an_entry_with_a_fresh_hash_breaks_the_next_link(pump):
    drop_triggers()
    text = sql("SELECT text FROM archive_entry WHERE sequence = 4")[0][0].replace("technician", "someone else")
    sql(
        "UPDATE archive_entry SET text = %s, hash = %s WHERE sequence = 4",
        text,
        hashlib.sha256(text.encode()).hexdigest(),
    )
    assert "entries 4 to 5: entry 5 does not follow" in faults()


@pytest.mark.parametrize(("changed", "where"), [(1, "1 to 3"), (5, "4 to 6"), (9, "7 to 9")])
def test_a_rebuilt_chain_is_located_between_two_checkpoints(pump, changed, where):
    rebuild(pump, changed)
    assert f"entries {where}: the chain was rewritten" in faults()


@pytest.mark.parametrize("length", [0, 6, 7])
def test_a_cut_that_leaves_no_trace_in_the_database_is_caught(pump, length):
    cut_off(pump, length)
    assert f"entries {length + 1} to 9: the end of the chain is missing" in faults()


def test_a_cut_is_still_caught_after_the_chain_has_grown_over_it(pump):
    cut_off(pump, 7)
    grow(pump, 5)
    assert "entries 7 to 9: the chain was rewritten" in faults()


def test_a_machine_that_was_deleted_with_its_chain_is_named(pump):
    cut_off(pump, 0)
    sql("DELETE FROM archive_chain")
    sql("DELETE FROM assets_machine")
    for output in (faults(), faults("--machine", str(pump.pk))):
        assert f"PUMP-7 at SOUTH ({pump.pk}), the machine was deleted" in output
        assert "it had 9 entries" in output


def test_checkpoints_by_a_foreign_key_are_not_believed(pump, settings, tmp_path):
    rebuild(pump, 2)
    shutil.rmtree(settings.MEDIA_ROOT)
    ours, settings.KEYS_DIR = settings.KEYS_DIR, tmp_path / "other-keys"
    rotate_key()
    sign_chain(pump)
    settings.KEYS_DIR = ours
    assert "which is not in the keys folder" in faults()


def test_one_machine_can_be_checked_alone(pump):
    sign_chain(grow(new_machine(pump, "FAN/2"), 2))
    cut_off(pump, 8)
    assert verify_archive("--machine", "SOUTH/FAN/2")[0]
    assert "entry 9" in faults("--machine", "PUMP-7")
    assert "1 of 2 machines" in faults()
    assert "There is no machine PUMP-8" in faults("--machine", "PUMP-8")


def test_a_machine_costs_three_queries(pump):
    with CaptureQueriesContext(connection) as few:
        verify_archive()
    sign_chain(grow(new_machine(pump, "FAN-2"), 30))
    with CaptureQueriesContext(connection) as more:
        verify_archive()
    assert len(more) - len(few) == 3


def test_the_api_locates_the_fault_and_hides_foreign_machines(pump, admin, technician):
    path = f"machines/{pump.pk}/verification/"
    assert admin.get(path)["whole"]
    rebuild(pump, 5)
    report = admin.get(path)
    assert (report["whole"], report["entries_checked"]) == (False, 3)
    assert [(f["check"], f["sequence"], f["last_sequence"]) for f in report["faults"]] == [("chain", 4, 6)]
    for route in ("verification", "bundle", "checkpoints"):
        technician.refusal("GET", f"machines/{pump.pk}/{route}/", status=404)


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        ("UPDATE jobs_session SET verdict = 'pass'", "has the verdict pass, but this entry has fail"),
        ("UPDATE jobs_session SET left_grade_mm_s = 1", "has the left_grade_mm_s 1.0"),
        ('UPDATE jobs_analysis SET result = \'{"verdict":"pass"}\'', "entry 1: the result of analysis"),
        ("UPDATE jobs_analysis SET input = 'not JSON'", "entry 1: the input of analysis"),
        ("UPDATE jobs_analysis SET status = 'queued'", "shows a result that no entry of its own records"),
        ("UPDATE jobs_analysis SET session_id = NULL", "was moved from session"),
    ],
)
def test_copies_that_differ_from_the_archive_are_caught(start_job, statement, finding):
    start_job(simulated_fan.FAILING)
    assert verify_archive()[0]
    sql(statement)
    assert finding in faults()


def test_a_session_cannot_be_turned_back_to_an_earlier_pass(start_job, technician, work):
    passed = start_job()
    columns = Session.objects.values("verdict", "left_grade_mm_s", "revision", "latest_analysis").get()
    technician.post(f"sessions/{passed['id']}/runs/", simulated_fan.FAILING[-1])
    assert verify_archive()[0], "an analysis that is still queued is no fault"
    work()
    Session.objects.update(**columns)
    assert "entry 2: session" in faults()


def test_a_session_cannot_borrow_another_ones_pass(start_job):
    passed, failed = start_job(), start_job(simulated_fan.FAILING)
    borrowed = Analysis.objects.get(pk=passed["latest_analysis"]["id"])
    Session.objects.filter(pk=UUID(failed["id"])).update(latest_analysis=borrowed, verdict="pass")
    assert f"session {failed['id']} shows a result" in faults()
