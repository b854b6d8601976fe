import html
import re
from datetime import timedelta

import pytest
from django.utils import timezone

from tests import simulated_fan as fan
from tests.quality.conftest import approver, bench
from tests.quality.signing import submit
from tests.web.jobs.bench import words

__all__ = ["approver", "bench"]


def in_days(count):
    return str(timezone.now().date() + timedelta(days=count))


def orders(page):
    return re.findall(r"WO-\w+", words(page.text.partition("<main")[2]))


def test_each_list_holds_its_jobs_in_its_order(pages_of, bench, technician, admin, api_as, rotor):
    def plan(name, by=admin, **fields):
        return by.post("sessions/", {"rotor": rotor["id"], "planned": True, "work_order": f"WO-{name}", **fields})

    me = technician.user.pk
    plan("soon", assignee=me, due_on=in_days(5))
    plan("late", due_on=in_days(-2))
    plan("far", assignee=me, due_on=in_days(30))
    plan("given_away", by=technician, assignee=admin.user.pk)
    bench.discard(plan("cancelled", assignee=me, due_on=in_days(1)))
    bench.start(fan.FAILING, work_order="WO-failed", due_on=in_days(2))
    bench.start(fan.PASSING, work_order="WO-passed", due_on=in_days(-1))
    submit(technician, bench.start(fan.PASSING, work_order="WO-submitted"))

    pages = pages_of(technician)
    for show, expected in {
        "": "failed far soon passed",
        "due": "late failed soon",
        "planned": "given_away far late soon",
        "approval": "submitted",
        "all": "submitted passed failed cancelled given_away far late soon",
    }.items():
        assert orders(pages.get(f"/jobs/?show={show}")) == [f"WO-{name}" for name in expected.split()], show
    assert pages.get("/jobs/?show=all").text.count(">Overdue<") == 1

    south = admin.post("sites/", {"code": "SOUTH"})
    stranger = pages_of(api_as("technician", south))
    admin.patch(f"users/{me}/", {"roles": [{"role": "technician", "site": south["id"]}]})
    for client in (stranger, pages):
        assert not any(orders(client.get(f"/jobs/?show={show}")) for show in ("mine", "due", "approval", "all"))


def test_a_pass_that_needs_an_exception_is_not_listed_as_a_pass(pages_of, bench, technician):
    job = bench.start(fan.FAILING, due_on=in_days(-2))
    bench.edit_rotor(grade="G40")
    bench.edit(job)
    page = pages_of(technician).get("/jobs/")
    assert ('data-verdict="pass"' in page.text, "Not accepted" in page.text) == (False, True)
    assert ">Overdue<" in page.text
    for each, is_held in ((job, True), (bench.start(fan.PASSING), False)):
        assert ("This pass does not count" in pages_of(technician).get(f"/jobs/{each['id']}/").text) == is_held


@pytest.mark.parametrize("first", ["/jobs/?show=all", "/search/?text=wo&kind=session"])
def test_the_pages_of_two_sites_jobs_miss_none(pages_of, admin, api_as, site, rotor, first):
    south = admin.post("sites/", {"code": "SOUTH"})
    machine = admin.post("machines/", {"site": south["id"], "tag": "FAN-2"})
    other = admin.post("rotors/", {"machine": machine["id"], "name": "Impeller", **fan.ROTOR})
    for number in range(30):
        admin.post("sessions/", {"rotor": (rotor if number % 3 else other)["id"], "work_order": f"WO-{99 - number}"})
    pages = pages_of(api_as("viewer", site, south))

    def follow(page, rel):
        return pages.get(html.unescape(re.search(f'rel="{rel}" href="([^"]+)"', page.text)[1]))

    one = pages.get(first)
    two = follow(one, "next")
    assert orders(one) + orders(two) == [f"WO-{number}" for number in range(70, 100)]
    assert orders(follow(two, "prev")) == orders(one)


def test_a_scan_opens_its_record_and_anything_else_lists_what_matches(pages_of, technician, machine, rotor, start_job):
    technician.patch(f"rotors/{rotor['id']}/", {"serial_number": "SN-7"})
    job, longer = start_job([], work_order="WO-1", customer="<b>Mill</b>"), start_job([], work_order="WO-12")
    pages = pages_of(technician)
    assert 'action="/search/"' in pages.get("/").text
    for text, url in (("fan-101", f"/machines/{machine['id']}/"), ("SN-7", f"/rotors/{rotor['id']}/")):
        assert pages.get("/search/", {"text": text}).url == url
    opened = pages.get("/search/?text=WO-1", follow=True)
    assert opened.request["PATH_INFO"] == f"/jobs/{job['id']}/"
    others = pages.get(html.unescape(re.search('href="([^"]+)">Show the other matches', opened.text)[1]))
    assert f"/jobs/{longer['id']}/" in others.text
    assert "Impeller · SN-7" in words(others)
    assert "<b>" not in others.text + pages.get("/search/", {"text": "<b>"}).text
    for text in ("%", "zzz", "x" * 5000):
        assert "Nothing was found" in pages.get("/search/", {"text": text}).text
