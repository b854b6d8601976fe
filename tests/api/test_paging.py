import random
from operator import itemgetter

import pytest
from django.db.models.signals import post_init
from django.test import RequestFactory
from rest_framework.pagination import CursorPagination
from rest_framework.request import Request

from balancing_service.assets.models import Grade, Machine
from balancing_service.jobs.models import Session
from tests import simulated_fan as fan


def pages_from(api, url, link="next"):
    while url:
        yield (page := api.get(url))
        url = page[link]


def walked(api, url):
    """The ids on the way to the end, which must be those on the way back."""
    forth = list(pages_from(api, url))
    back = [forth[-1], *pages_from(api, forth[-1]["previous"], "previous")]
    there, home = ([each["id"] for page in pages for each in page["results"]] for pages in (forth, back[::-1]))
    assert there == home
    return there


def test_every_order_gives_each_record_once_through_ties_and_nulls(technician, rotor):
    chance = random.Random(17)
    jobs = [
        technician.post(
            "sessions/",
            {"rotor": rotor["id"], "due_on": chance.choice([None, "2031-01-09", "2031-01-10"]), **fan.SETUP}
            | {"work_order": chance.choice(["", "1", "2"])},
        )
        for _ in range(14)
    ]
    for ordering in ("due_on", "-due_on", "work_order", "-work_order,due_on", "due_on,-work_order", "created_at"):
        fields = ordering.split(",")
        expected = jobs[::-1] if fields[-1].startswith("-") else jobs
        for field in reversed(fields):
            name = field.lstrip("-")
            filled = sorted(
                (job for job in expected if job[name] is not None), key=itemgetter(name), reverse=name != field
            )
            expected = filled + [job for job in expected if job[name] is None]
        for size in (1, 4):
            found = walked(technician, f"sessions/summaries/?ordering={ordering}&page_size={size}")
            assert found == [job["id"] for job in expected], (ordering, size)


def test_a_record_added_between_two_pages_shifts_nothing(admin, site):
    def add(tag):
        admin.post("machines/", {"site": site["id"], "tag": tag, "name": "same"})

    for tag in "BCDE":
        add(tag)
    first = admin.get("machines/?ordering=-name&page_size=2")
    add("A")
    assert [each["tag"] for each in first["results"] + admin.get(first["next"])["results"]] == list("EDCB")
    in_another_order = first["next"].replace("-name", "tag")
    assert list(admin.refusal("GET", in_another_order, status=400)) == ["/cursor"]
    unknown = admin.send("GET", "machines/?ordering=site__code")
    assert (unknown.json(), unknown["Ignored-Parameters"]) == (admin.get("machines/"), "ordering")


@pytest.mark.parametrize(
    ("route", "model", "order"),
    [("machines", Machine, ("-created_at", "-id")), ("grades", Grade, ("value_mm_s", "name"))],
)
def test_the_links_of_earlier_releases_lead_to_the_same_pages(admin, site, route, model, order):
    """They came from Django REST framework's own paging, which counts its way through ties."""
    for number in range(7):
        admin.post("machines/", {"site": site["id"], "tag": f"M{number}"})
        admin.post("grades/", {"name": f"Works {number}", "value_mm_s": 5})

    def as_before(url):
        pages = CursorPagination()
        pages.ordering, pages.page_size = order, 3
        rows = pages.paginate_queryset(model.objects.all(), Request(RequestFactory().get(url)))
        return [str(row.pk) for row in rows], pages.get_next_link(), pages.get_previous_link()

    url, links = f"/api/v1/{route}/?page_size=3", []
    while url:
        _, url, previous = as_before(url)
        links += filter(None, [url, previous])
    assert len(links) >= 4
    for link in links:
        assert [each["id"] for each in admin.get(link)["results"]] == as_before(link)[0]
    rest = [each["id"] for page in pages_from(admin, links[0]) for each in page["results"]]
    assert rest == [each["id"] for each in admin.get(f"{route}/")["results"]][3:]


@pytest.mark.parametrize("route", ["sessions/", "analyses/", "machines/{}/archive/"])
def test_a_page_of_large_records_is_shorter_and_loses_none(settings, technician, machine, start_job, route):
    for _ in range(7):
        start_job()
    url = route.format(machine["id"])
    whole = technician.send("GET", url)
    settings.PAGE_BYTES = len(whole.content) // 2
    assert walked(technician, url) == [each["id"] for each in whole.json()["results"]]
    first = technician.send("GET", url)
    assert len(first.json()["results"]) > 1
    assert len(first.content) < settings.PAGE_BYTES
    settings.PAGE_BYTES = 1
    assert [len(page["results"]) for page in pages_from(technician, url)] == [1] * 7


def test_what_is_left_for_the_next_page_is_not_loaded(settings, technician, start_job):
    for _ in range(3):
        start_job()
    settings.PAGE_BYTES, loaded = 1, []

    def note(instance, **details):
        loaded.append(instance)

    post_init.connect(note, Session)
    try:
        assert technician.get("sessions/")["next"]
    finally:
        post_init.disconnect(note, Session)
    assert len(loaded) == 1
    assert len(technician.get("sessions/summaries/")["results"]) == 3


def test_the_change_log_is_bounded_by_size_too(settings, admin, rotor):
    for mass_kg in (151, 152, 153):
        admin.patch(f"rotors/{rotor['id']}/", {"mass_kg": mass_kg})
    whole = admin.get("change-log/")["results"]
    settings.PAGE_BYTES = 1
    pages = [page["results"] for page in pages_from(admin, "change-log/")]
    assert [len(page) for page in pages[:4]] == [1] * 4
    assert [each for page in pages for each in page] == whole
