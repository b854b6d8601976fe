import pytest

from balancing_service.assets.models import Machine
from balancing_service.jobs.models import Run
from tests import simulated_fan as fan


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b'{"code": ', 400, "Malformed JSON at line 1"),
        (b'{"code": "A", "code": "B"}', 400, "twice"),
        (b'{"code": "A\\u0000"}', 400, "code"),
        (b"[" * 40 + b"]" * 40, 400, "32 levels"),
        (b'["A"]', 422, "JSON object"),
        (b"null", 422, "JSON object"),
        (b"", 422, "code"),
        (b" " * (32 * 2**20 + 1), 413, "32 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_body_gets_a_problem_document_with_its_cause(admin, body, status, cause):
    response = admin.send("POST", "sites/", body)
    assert (response.status_code, response["Content-Type"]) == (status, "application/problem+json")
    assert cause in response.json()["detail"]


@pytest.mark.parametrize("query", ["site=7", "cursor=junk", "cursor=cD1qdW5r", "tag=%00"])
def test_a_bad_query_parameter_is_named(admin, query):
    assert list(admin.refusal("GET", f"machines/?{query}", status=400)) == ["/" + query.split("=")[0]]


def test_an_unknown_route_is_a_problem_document_and_a_missing_slash_keeps_the_body(admin):
    assert admin.refusal("POST", "calculations/horoscope/", {}, status=404)
    redirect = admin.send("POST", "sites", {})
    assert (redirect.status_code, redirect["Location"]) == (308, "/api/v1/sites/")


def test_paging_visits_every_record_once(admin, site):
    tags = {admin.post("machines/", {"site": site["id"], "tag": f"M{number}"})["tag"] for number in range(7)}
    seen, path = [], "machines/?page_size=3"
    while path:
        page = admin.get(path)
        seen, path = seen + [machine["tag"] for machine in page["results"]], page["next"]
    assert sorted(seen) == sorted(tags)


def test_a_repeated_key_gives_the_first_answer_and_stores_nothing_new(technician, start_job):
    path, key = f"sessions/{start_job([])['id']}/runs/", {"Idempotency-Key": "k1"}
    first, again = (technician.send("POST", path, fan.TRIALS[0], headers=key) for _ in range(2))
    assert (again.status_code, again.json(), again["Location"]) == (201, first.json(), first["Location"])
    assert technician.refusal("POST", path, fan.TRIALS[1], headers=key, status=409)
    assert Run.objects.count() == 1


def test_a_refused_request_does_not_use_up_its_key_and_keys_are_per_user(admin, technician, site):
    key = {"Idempotency-Key": "k1"}
    admin.refusal("POST", "machines/", {"site": site["id"]}, headers=key)
    admin.post("machines/", {"site": site["id"], "tag": "A"}, headers=key)
    technician.post("machines/", {"site": site["id"], "tag": "B"}, headers=key)
    assert Machine.objects.count() == 2


def test_an_edit_from_a_stale_reading_is_refused(admin, machine):
    path = f"machines/{machine['id']}/"
    reading = {"If-Match": admin.send("GET", path)["ETag"]}
    admin.patch(path, {"name": "First"}, headers=reading)
    admin.refusal("PATCH", path, {"name": "Second"}, headers=reading, status=412)
    assert admin.get(path)["name"] == "First"


def test_the_tag_of_a_created_record_matches_its_first_edit(admin, machine, work):
    rotor = admin.send("POST", "rotors/", {"machine": machine["id"], **fan.ROTOR})
    admin.patch(rotor["Location"], {"name": "A"}, headers={"If-Match": rotor["ETag"]})
    session = admin.send("POST", "sessions/", {"rotor": rotor.json()["id"]})
    work()
    assert admin.patch(session["Location"], {"notes": "B"}, headers={"If-Match": session["ETag"]})["notes"] == "B"


def test_polling_with_if_none_match_sees_the_analysis_finish_and_that_is_no_edit(technician, rotor, work):
    created = technician.send("POST", "sessions/", {"rotor": rotor["id"], **fan.SETUP, "runs": fan.PASSING})
    path = created["Location"]
    tag = technician.send("GET", path)["ETag"]
    unchanged = technician.send("GET", path, headers={"If-None-Match": f"W/{tag}"})
    assert (unchanged.status_code, unchanged.content, unchanged["ETag"]) == (304, b"", tag)
    work()
    assert technician.get(path, headers={"If-None-Match": tag})["latest_analysis"]["status"] == "succeeded"
    assert technician.patch(path, {"notes": "A"}, headers={"If-Match": tag})["notes"] == "A"
    technician.refusal("PATCH", path, {"notes": "B"}, headers={"If-Match": tag}, status=412)
