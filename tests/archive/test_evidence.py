"""Every table is either checked against the archive, or listed here with the reason why it is not evidence."""

import io
import json
from contextlib import contextmanager
from datetime import date, timedelta
from itertools import cycle
from uuid import UUID, uuid4

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction

from balancing_service.accounts.services.second_factors import require_for_roles
from balancing_service.archive import dependants
from balancing_service.archive.checkpoints import sign_register
from balancing_service.archive.register.tables import KEPT
from balancing_service.archive.register.verification import verify_register
from balancing_service.archive.scope import EVERYTHING
from balancing_service.archive.signing_key import trusted_keys
from balancing_service.columns import JSONText
from balancing_service.jobs.models import Analysis, Run, Session
from balancing_service.queueing.lifecycle import give_up
from tests import simulated_fan as fan
from tests.archive.tampering import drop_triggers, faults, sql, verify_archive
from tests.attachments.photos import attach
from tests.batches.shop import Shop
from tests.certificates.issued import analyser, approver, certify, plain_pdfs
from tests.quality.instruments import calibrate
from tests.quality.signing import decision, sign_off, submit
from tests.recordings.recorded_fan import parts
from tests.service_reports.signed import sign_report

__all__ = ["analyser", "approver", "certify", "plain_pdfs"]

NOT_EVIDENCE = {
    "They are the chains, which test_verification.py and test_register.py damage": [
        *("archive_chain", "archive_entry", "archive_checkpoint"),
        *("archive_registerchain", "archive_registerentry", "archive_registercheckpoint", "archive_unlinkedchange"),
    ],
    "They let people in. A signature's entry says who issued the signer's password link": [
        "accounts_token",
        "accounts_passwordlink",
    ],
    "They tell other systems of what the archive records": [
        *("events_event", "events_feedhead", "webhooks_webhook", "webhooks_delivery", "api_idempotentrequest"),
    ],
    "They tell people of it": ["mail_message", "mail_feedplace", "mail_announcedduedate"],
    "They lead to jobs and assets, which are checked. A job's notes name its file": [
        *("exchange_import", "exchange_importitem", "exchange_importedjob", "exchange_importmapping"),
    ],
    "It can be calculated again from the file. The readings that count are in the run": [
        "recordings_recordinganalysis"
    ],
    "It only finds records, and is made from them": ["search_term"],
    "It shapes a job's pages, and never its result": ["web_jobguide"],
}
QUEUEING = {"lane", "attempts", "not_before", "wake_at", "started_at", "error", "request_id"}
"""The columns of `QueuedWork` that only schedule it."""
ONLY_HINTS = {"certificates.Certificate.created_at", "jobs.Session.updated_at", "jobs.Session.rotation"}
"""When a certificate was asked for, when a client should read a job again, and which way its pictures turn."""
CHECKED = sorted([*KEPT, *dependants.COMPARED], key=lambda model: model._meta.db_table)


def test_every_table_is_checked_or_has_a_reason_not_to_be():
    ours = [model for model in apps.get_models() if model.__module__.startswith("balancing_service.")]
    listed = [table for tables in NOT_EVIDENCE.values() for table in tables]
    assert sorted(model._meta.db_table for model in ours) == sorted(listed + [each._meta.db_table for each in CHECKED])


@pytest.fixture
def plant(start_job, technician, approver, admin, analyser, certify, plain_pdfs, rotor, site, work):
    """Honest use of every kind. Returns the approved job whose rows are then damaged."""
    grade = admin.post("grades/", {"name": "Works standard", "value_mm_s": 5})
    admin.patch(f"grades/{grade['id']}/", {"value_mm_s": 4})
    admin.patch("issuer/", {"name": "Simulated works"})
    mistyped = calibrate(approver, analyser, -50, due=10)
    calibrate(approver, analyser, -50, due=300, replaces=mistyped["id"], notes="The due date was mistyped.")

    def add(job, run):
        added = technician.post(f"sessions/{job['id']}/runs/", run)
        return f"sessions/{job['id']}/runs/{added['id']}/"

    def amend(job):
        return {"id": technician.post(f"sessions/{job['id']}/amend/", {"reason": "A slip."})["related_session"]}

    job = start_job(fan.TRIALS[:2], instrument=analyser["id"], work_order="WO-1")
    technician.post(f"sessions/{job['id']}/recordings/", files=parts(b"time,a\n0,1\n"))
    attach(technician, session=job["id"])
    technician.patch(add(job, fan.TRIALS[1]), {"voided": True, "reason": "Typed twice."})
    technician.patch(add(job, fan.misread(fan.TRIALS[2], 10)), {**fan.TRIALS[2], "reason": "A decimal point."})
    add(job, fan.PASSING[-1])
    work()
    submit(technician, job)
    approver.post(f"sessions/{job['id']}/reject/", decision(approver, job, reason="Add a note."))
    technician.patch(f"sessions/{job['id']}/", {"notes": "Weights welded."})
    work()
    sign_off(technician, approver, job)
    certify(job)
    sign_report(technician, work, job)
    technician.post(f"sessions/{amend(job)['id']}/discard/", {"reason": "Not needed."})
    amendment = amend(job)
    work()
    sign_off(technician, approver, amendment)

    Shop(technician, site, work).log("A-1")
    require_for_roles(["viewer"], by=admin.user)
    admin.patch(f"users/{technician.user.pk}/", {"full_name": "Simulated technician"})
    admin.patch(f"sites/{site['id']}/", {"decision_rule": "guarded", "code": "N1"})
    technician.post("analyses/", {"kind": "tolerance", "rotor": rotor["id"], "input": {}})
    start_job(fan.FAILING, performed_at="2020-03-01T08:00:00Z")
    crashed = technician.post("sessions/", {"rotor": rotor["id"], **fan.SETUP, "runs": fan.TRIALS})
    Analysis.objects.filter(session=crashed["id"]).update(status="running")
    give_up(Analysis.objects.get(session=crashed["id"]))
    add(crashed, fan.FAILING[-1])
    elsewhere = admin.post("machines/", {"site": admin.post("sites/", {"code": "SOUTH"})["id"], "tag": "FAN-2"})
    admin.patch(f"rotors/{rotor['id']}/", {"machine": elsewhere["id"], "mass_kg": 160})
    sign_register()
    assert verify_archive()[0], verify_archive()[1]
    drop_triggers(*(model._meta.db_table for model in CHECKED))
    if connection.vendor == "postgresql":
        sql("SET CONSTRAINTS ALL DEFERRED")
    return Session.objects.get(pk=job["id"])


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def a_row_of(model, job):
    """The last of the job's own, if it has any."""
    names = {field.name for field in model._meta.concrete_fields}
    of_job = {"session": job.pk} if "session" in names else {"run__session": job} if "run" in names else {}
    if model._meta.app_label == "batches":
        of_job = {}
    order = [name for name in ("created_at",) if name in names]
    return job if model is Session else model.objects.filter(**of_job).order_by(*order, "pk").last()


def other_than(value):
    match value:
        case bool():
            return not value
        case int() | float():
            return value + 100
        case str():
            return f"{value[:-1]}?"
        case UUID():
            return uuid4()
        case date():
            return value - timedelta(days=3)
        case dict() | list() if value:
            last = list(value)[-1] if isinstance(value, dict) else -1
            (changed := value.copy())[last] = other_than(value[last])
            return changed
    return 1


def stored(field, value):
    return field.get_db_prep_save(value, connection)


def other_for(field, row):
    value, kind = getattr(row, field.attname), (field.target_field if field.is_relation else field).get_internal_type()
    if value is None and not isinstance(field, JSONText):
        times = {"DateTimeField": row.created_at, "DateField": row.created_at.date()}
        value = ({"UUIDField": uuid4(), "CharField": "", "TextField": ""} | times).get(kind)
    return stored(field, other_than(value))


def edit(row, field):
    meta = row._meta
    if field.name == "is_current":  # A rotor has only one.
        sql("UPDATE jobs_session SET is_current = false")
    statement = f'UPDATE {meta.db_table} SET "{field.column}" = %s WHERE {meta.pk.column} = %s'
    sql(statement, other_for(field, row), row.pk)


def delete(row):
    sql(f"DELETE FROM {row._meta.db_table} WHERE {row._meta.pk.column} = %s", row.pk)


def insert_copy(row):
    """Returns the copy's key. It differs from the row only where it must."""
    meta = row._meta
    unique = {each.fields[-1] for each in meta.constraints if not each.condition} | {"role"}
    values = {
        field.column: other_for(field, row)
        if field.unique or field.name in unique
        else stored(field, getattr(row, field.attname))
        for field in meta.concrete_fields
    } | ({"is_current": False} if isinstance(row, Session) else {})
    columns = ", ".join(f'"{name}"' for name in values)
    sql(f"INSERT INTO {meta.db_table} ({columns}) VALUES ({', '.join(['%s'] * len(values))})", *values.values())
    return meta.pk.to_python(values[meta.pk.column])


def findings(model):
    if model in KEPT:
        return map(str, verify_register(trusted_keys()).faults)
    return (each.detail for part in EVERYTHING.in_parts(2) for each in dependants.differences(part))


def names_of(row, key, job):
    """What a finding may say to locate the row."""
    if type(row) in KEPT:
        return [f"row {key} of {row._meta.db_table}"]
    if row._meta.model_name == "certificate":
        return ["certificate"]
    return [str(job.pk), f"row {key}" if isinstance(key, int) else str(key)]


def test_an_edited_a_deleted_and_an_inserted_row_is_located_in_every_table(plant, admin):
    """One test, because the story is slow to set up."""
    assert_every_damage_is_located(plant)
    assert_the_command_the_api_and_the_page_report_it(plant, admin)
    assert_derived_tables_can_be_rebuilt(admin)


def assert_every_damage_is_located(plant):
    missed = []
    for model in CHECKED:
        row = a_row_of(model, plant)
        assert row, f"the story must leave a row in {model._meta.db_table}"
        fields = [each for each in model._meta.concrete_fields if not each.primary_key and each.name not in QUEUEING]
        fields = [each for each in fields if str(each) not in ONLY_HINTS]
        # One piece of code compares all of the register's columns. The others are compared one by one.
        fields = [each for each in fields if each.attname in KEPT[model].columns][-1:] if model in KEPT else fields
        damages = {f"edit {each.name}": lambda row, field=each: edit(row, field) for each in fields}
        for action, damage in (damages | {"delete": delete, "insert": insert_copy}).items():
            with undone():
                names = names_of(row, damage(row) or row.pk, plant)
                if not any(name in finding for finding in findings(model) for name in names):
                    missed.append(f"{model._meta.db_table}: {action}: {list(findings(model))}")
    assert not missed, "\n".join(missed)


def assert_the_command_the_api_and_the_page_report_it(plant, admin):
    admin.client.force_login(admin.user)
    assert 'data-archive="whole"' in admin.client.get(f"/machines/{plant.machine_id}/proof/").text
    reports = cycle(
        [
            lambda: admin.client.get(f"/machines/{plant.machine_id}/proof/").text.partition('data-archive="broken"')[2],
            faults,
            lambda: str(admin.get(f"machines/{plant.machine_id}/verification/")["faults"]),
        ]
    )
    check = Run.objects.filter(session=plant).last()
    for statement, values, finding in (
        ("DELETE FROM jobs_outcome WHERE finding = 'fail'", [], "index of results has lost"),
        (
            "UPDATE jobs_run SET measurement = %s WHERE id = %s",
            [json.dumps(fan.misread(check.measurement, 0.5)), check.pk],
            f"run {check.number} of session {plant.pk}",
        ),
        ("UPDATE jobs_run SET measurement = replace(measurement, '60.0', '6.0') WHERE voided", [], "run 3 of session"),
        ("UPDATE quality_signature SET signer = replace(signer, 'quality', 'boss')", [], "signer"),
        ("UPDATE certificates_certificate SET particulars = '['", [], "certificate"),
        (
            "UPDATE assets_calibration SET due_on = '2099-01-01'",
            [],
            "assets_calibration differs from its entry in due_on",
        ),
        ("UPDATE accounts_grant SET role = 'admin' WHERE role = 'quality'", [], "accounts_grant"),
        ("UPDATE assets_rotor SET properties = 'not JSON'", [], "assets_rotor"),
    ):
        with undone():
            sql(statement, *values)
            assert finding in next(reports)()


def assert_derived_tables_can_be_rebuilt(admin):
    before = admin.get("compliance/rotors/")
    sql("DELETE FROM quality_jobstanding")
    sql("UPDATE jobs_outcome SET finding = 'pass'")
    sql("DELETE FROM quality_signature WHERE action = 'rejection'")
    call_command("rebuild_tables", stdout=io.StringIO())
    assert verify_archive()[0]
    assert admin.get("compliance/rotors/") == before
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        sql("DELETE FROM jobs_outcome")
    drop_triggers()
    sql("UPDATE archive_entry SET text = replace(text, 'fail', 'pass')")
    with pytest.raises(CommandError, match="nothing is rebuilt"):
        call_command("rebuild_tables")


def test_analysing_again_does_not_make_a_changed_reading_honest(start_job, technician, work):
    job = start_job(fan.FAILING)
    sql("UPDATE jobs_run SET measurement = %s WHERE number = 4", json.dumps(fan.PASSING[-1]))
    technician.post(f"sessions/{job['id']}/analyse/")
    work()
    assert f"entry 1: run 4 of session {job['id']}" in faults()
