from types import SimpleNamespace
from urllib.parse import urlencode

import pytest
from django.utils import timezone

from tests import simulated_fan as fan


def test_a_repeated_filter_means_any_of(technician, start_job):
    failed, _, unchecked = (start_job(runs)["id"] for runs in (fan.FAILING, fan.PASSING, fan.TRIALS))
    found = technician.get("sessions/?verdict=fail&verdict=not_assessed&verdict=&state=open")["results"]
    assert {each["id"] for each in found} == {failed, unchecked}
    assert technician.send("GET", "sessions/?state=open&state=lost").status_code in (400, 422)


def test_an_empty_external_id_matches_nothing_and_other_empty_filters_everything(admin, machine):
    assert admin.get("machines/?external_id=")["results"] == []
    assert [each["id"] for each in admin.get("machines/?tag=&site=")["results"]] == [machine["id"]]


def ids(page, key="id"):
    return {each[key] for each in page["results"]}


@pytest.fixture
def plant(admin, work):
    """Three sites, each with a machine and a rotor. The first has failed, the second passed, the third has no job."""
    made = []
    for code, runs in (("A", fan.FAILING), ("B", fan.PASSING), ("C", None)):
        site = admin.post("sites/", {"code": code})["id"]
        machine = admin.post("machines/", {"site": site, "tag": f"LÜFTER-{code}", "external_id": f"M-{code}"})["id"]
        names = {"external_id": f"R-{code}", "serial_number": f"SN-{code}7"}
        rotor = admin.post("rotors/", {"machine": machine, **names, **fan.ROTOR})["id"]
        job = {"rotor": rotor, "runs": runs, "external_id": f"J-{code}", **fan.SETUP}
        session = runs and admin.post("sessions/", job)["id"]
        made.append(SimpleNamespace(site=site, machine=machine, rotor=rotor, session=session))
    work()
    return made


def test_reports_exports_and_the_feed_take_any_of_too(admin, plant):
    a, b, c = plant
    both = f"site={a.site}&site={c.site}&site="
    assert ids(admin.get("compliance/rotors/?status=fail&status=never_measured"), "rotor") == {a.rotor, c.rotor}
    assert ids(admin.get("compliance/rotors/?grade=G6.3&grade=G1"), "rotor") == {a.rotor, b.rotor, c.rotor}
    total = admin.get(f"compliance/?{both}")["total"]
    assert (total["counts"]["rotors"], total["counts"]["fail"]) == (2, 1)
    assert ids(admin.get(total["records"]), "rotor") == {a.rotor, c.rotor}
    assert ids(admin.get(f"changes/?{both}&type=site.created&type="), "subject") == {a.site, c.site}
    log = admin.get(f"change-log/?type=site&type=rotor&record={a.site}&record={b.rotor}&record={c.machine}")
    assert ids(log, "record") == {a.site, b.rotor}
    for route in ("compliance", "rotors", "machines"):
        text = admin.send("GET", f"{route}/export/?{both}").getvalue().decode()
        assert [f"LÜFTER-{code}" in text for code in "ABC"] == [True, False, True]
    two_customers = f"machines/{a.machine}/bundle/?customer=a&customer=b"
    assert list(admin.refusal("GET", two_customers, status=400)) == ["/customer"]


def test_records_are_found_by_search_and_by_external_ids(admin, plant):
    a, b, c = plant
    assert ids(admin.get("machines/?search=lüfter-a&search=m-c")) == {a.machine, c.machine}
    assert ids(admin.get("rotors/?search=n-b7")) == ids(admin.get("rotors/?machine_external_id=M-B")) == {b.rotor}
    assert not ids(admin.get("rotors/?search=%25&search=ü.*"))
    for query in ("search=sn-a7", "external_id=J-A", "rotor_external_id=R-A", "machine_external_id=M-A"):
        assert ids(admin.get(f"sessions/?{query}")) == ids(admin.get(f"sessions/summaries/?{query}")) == {a.session}
    assert ids(admin.get("compliance/rotors/?external_id=R-C"), "rotor") == {c.rotor}


def test_no_empty_external_id_matches_a_record_that_has_none(admin, start_job):
    start_job()
    for query in ("sessions/?", "sessions/?rotor_", "sessions/?machine_", "rotors/?machine_", "compliance/rotors/?"):
        assert admin.get(f"{query}external_id=")["results"] == []


def test_times_at_the_ends_of_the_calendar_are_before_and_after_everything(admin, start_job):
    start_job()
    first, last = "0001-01-01T00:00:00%2B01:00", "9999-12-31T23:59:59-05:00"
    for query in ("sessions/?updated_since", "sessions/?since", "machines/?updated_since", "analyses/?since"):
        assert [bool(admin.get(f"{query}={time}")["results"]) for time in (first, last)] == [True, False]


def test_a_switch_is_read_or_named_but_never_dropped_in_silence(admin, machine):
    assert [len(admin.get(f"machines/?retired={word}")["results"]) for word in ("1", "TRUE", "yes", "off")] == [
        0,
        0,
        0,
        1,
    ]
    unread = admin.send("GET", "machines/?retired=maybe&tag=FAN-101")
    assert (ids(unread.json()), unread["Ignored-Parameters"]) == ({machine["id"]}, "retired")


def test_updated_since_finds_edits_and_finished_analyses(admin, plant, work):
    a, b, _ = plant

    def changed(route, moment):
        return ids(admin.get(f"{route}/?{urlencode({'updated_since': moment.isoformat()})}"))

    instrument = admin.post("instruments/", {"kind": "analyser", "name": "Analyser", "serial_number": "1"})["id"]
    start = timezone.now()
    assert not any(changed(route, start) for route in ("sites", "machines", "rotors", "instruments", "sessions"))
    admin.patch(f"machines/{a.machine}/", {"name": "Kiln fan"})
    admin.patch(f"rotors/{b.rotor}/", {"model": "R2"})
    admin.patch(f"sessions/{b.session}/", {"notes": "Cleaned first."})
    calibration = {"calibrated_on": "2024-01-01", "due_on": "2025-01-01", "outcome": "passed"}
    admin.post(f"instruments/{instrument}/calibrations/", calibration)
    found = [changed(route, start) for route in ("sites", "machines", "rotors", "instruments", "sessions")]
    assert found == [set(), {a.machine}, {b.rotor}, {instrument}, {b.session}]
    queued = timezone.now()
    work()
    assert changed("sessions", queued) == {b.session}
    assert ids(admin.get(f"analyses/?{urlencode({'updated_since': queued.isoformat()})}"), "session") == {b.session}


def test_planned_jobs_are_found_by_assignee_and_due_date_and_not_as_performed(admin, technician, rotor, start_job):
    done = start_job()["id"]
    plan = {"rotor": rotor["id"], "assignee": technician.user.username, "due_on": "2031-05-04", **fan.SETUP}
    planned = admin.post("sessions/", plan | {"work_order": "WO-PLANNED"})["id"]
    for query in ("planned=true", f"assignee={technician.user.pk}", "due_before=2031-05-05&due_since=2031-05-04"):
        assert ids(admin.get(f"sessions/?{query}")) == {planned}
    for query in ("planned=false", "unassigned=true", "since=2000-01-01T00:00Z", "before=2999-01-01T00:00Z"):
        assert ids(admin.get(f"sessions/?{query}")) == {done}
    assert b"WO-PLANNED" not in admin.send("GET", "sessions/export/?state=open").getvalue()


def test_the_short_form_agrees_with_the_long_one_and_has_no_verdict_while_it_is_stale(technician, start_job):
    job = start_job(fan.PASSING)
    (short,) = technician.get("sessions/summaries/")["results"]
    assert {name: job[name] for name in short if name in job}.items() <= short.items()
    assert (short["verdict"], short["analysis_status"], short["machine_tag"]) == ("pass", "succeeded", "FAN-101")
    technician.post(f"sessions/{job['id']}/runs/", fan.FAILING[-1])
    (short,) = technician.get("sessions/summaries/")["results"]
    assert (short["verdict"], short["analysis_status"]) == (None, "queued")


def test_a_machine_is_as_compliant_as_its_worst_rotor(admin, api_as, machine, rotor, start_job):
    def statuses(query=""):
        records = (f"rotors/{rotor['id']}", f"machines/{machine['id']}")
        return [admin.get(f"{record}/compliance/{query}")["status"] for record in records]

    start_job(fan.PASSING)
    passed = "?" + urlencode({"as_of": timezone.now().isoformat()})
    assert statuses() == ["pass", "pass"]
    second = admin.post("rotors/", {"machine": machine["id"], "name": "Motor", **fan.ROTOR})["id"]
    assert statuses() == ["pass", "never_measured"]
    start_job(fan.FAILING)
    assert (statuses(), statuses(passed)) == (["fail", "fail"], ["pass", "pass"])
    records = admin.get(f"machines/{machine['id']}/compliance/")["records"]
    assert ids(admin.get(records), "rotor") == {rotor["id"], second}
    admin.refusal("GET", f"rotors/{second}/compliance/{passed}", status=409)
    empty = admin.post("machines/", {"site": machine["site"], "tag": "EMPTY"})["id"]
    assert admin.get(f"machines/{empty}/compliance/")["status"] == "never_measured"
    outsider = api_as("viewer", admin.post("sites/", {"code": "SOUTH"}))
    outsider.refusal("GET", f"rotors/{second}/compliance/", status=404)
    outsider.refusal("GET", f"machines/{empty}/compliance/", status=404)
    assert outsider.get(f"compliance/rotors/?rotor={second}")["results"] == []
