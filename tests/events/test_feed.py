import random
import re
from pathlib import Path
from uuid import uuid4

import pytest

import balancing_service
from balancing_service.events import feed
from balancing_service.events.catalogue import EVENT_TYPES
from balancing_service.events.models import Event
from balancing_service.events.services import record_event


def follow(api, query="", cursor="start"):
    events, path = [], f"changes/?cursor={cursor}&{query}"
    while path:
        page = api.get(path)
        events, path = events + page["results"], page["next"]
    return events, page["cursor"]


def test_a_job_shows_in_the_feed_step_by_step(technician, start_job):
    session = start_job()
    events, _ = follow(technician, "page_size=2")
    steps = "site.created machine.created rotor.created session.created analysis.succeeded verdict.reached"
    assert [event["type"] for event in events] == steps.split()
    assert (events[-1]["subject"], events[-1]["data"]["verdict"]) == (session["id"], "pass")
    for event in events:
        assert set(event["data"]) == set(re.findall(r"`(\w+)`", EVENT_TYPES[event["type"]][1]))


def test_a_cursor_gives_only_what_came_after_it(admin, site):
    cursor = admin.get("changes/?cursor=now")["cursor"]
    assert follow(admin, cursor=cursor) == ([], cursor)
    machine = admin.post("machines/", {"site": site["id"], "tag": "A"})
    assert [event["subject"] for event in follow(admin, cursor=cursor)[0]] == [machine["id"]]


def test_an_empty_feed_gives_a_cursor_that_works(admin):
    cursor = admin.get("changes/?cursor=now")["cursor"]
    admin.post("sites/", {"code": "A"})
    assert len(follow(admin, cursor=cursor)[0]) == 1


def test_a_user_sees_their_sites_and_what_all_sites_share(admin, technician, site):
    other = admin.post("sites/", {"code": "SOUTH"})
    admin.post("grades/", {"name": "Works 4", "value_mm_s": 4})
    assert [event["site"] for event in follow(technician)[0]] == [site["id"], None]
    assert follow(technician, f"site={other['id']}")[0] == []
    assert [event["subject"] for event in follow(admin, f"site={other['id']}")[0]] == [other["id"]]


@pytest.mark.parametrize("seed", range(4))
def test_a_reader_gets_each_of_its_events_once_in_whatever_order_they_surface(technician, site, monkeypatch, seed):
    chance = random.Random(seed)
    monkeypatch.setattr(feed, "PUBLISHED_AT_ONCE", 7)
    monkeypatch.setattr(feed, "SEARCHED_AT_ONCE", 5)
    seen, wanted, cursor = [], [], "start"
    for event_id in chance.sample(range(10**6, 10**6 + 80), 60):
        site_id, kind = chance.choice([site["id"], uuid4()]), chance.choice(["rotor.created", "rotor.changed"])
        event = Event.objects.create(id=event_id, type=kind, site_id=site_id, subject_id=uuid4(), data={})
        wanted += [str(event.uuid)] * (site_id == site["id"] and kind == "rotor.changed")
        if chance.random() < 0.15:
            events, cursor = follow(technician, f"type=rotor.changed&page_size={chance.randint(1, 4)}", cursor)
            seen += events
    seen += follow(technician, "type=rotor.changed", cursor)[0]
    assert sorted(event["id"] for event in seen) == sorted(wanted)
    assert sorted(Event.objects.values_list("position", flat=True)) == list(range(1, 62))


@pytest.mark.parametrize("query", ["cursor=7", "cursor=%00", "type=verdict", "site=7", "page_size=0"])
def test_a_bad_parameter_is_named(admin, query):
    assert list(admin.refusal("GET", f"changes/?{query}", status=400)) == ["/" + query.split("=")[0]]


def test_a_cursor_from_after_a_restored_backup_is_refused_rather_than_skipping_events(admin, site):
    cursor = admin.get("changes/")["cursor"]
    Event.objects.update(uuid=uuid4())
    assert "restored" in admin.refusal("GET", f"changes/?cursor={cursor}", status=409)[""]


def test_recording_an_event_is_one_insert(db, django_assert_num_queries):
    with django_assert_num_queries(1):
        record_event("site.changed", uuid4(), site_id=None)


def test_every_type_that_the_source_names_is_in_the_catalogue():
    source = "".join(path.read_text("utf-8") for path in Path(balancing_service.__file__).parent.rglob("*.py"))
    named = set(re.findall(r'(?:record_event\(\s*|subjects\[)"([\w.]+)"', source))
    assert "verdict.reached" in named
    assert named <= set(EVENT_TYPES)
