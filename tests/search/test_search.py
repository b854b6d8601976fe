import random
from urllib.parse import quote

import pytest
from django.apps import apps

from balancing_service.assets.models import Machine
from balancing_service.search.indexing import index_everything
from balancing_service.search.models import Term
from balancing_service.search.selectors import hits
from tests import simulated_fan as fan
from tests.certificates.issued import analyser, approved, approver, certify, plain_pdfs
from tests.quality.signing import sign_off
from tests.service_reports.signed import sign_report

__all__ = ["analyser", "approved", "approver", "certify", "plain_pdfs"]


def search(api, text, limit=10):
    return api.get(f"search/?q={quote(text)}&limit={limit}")


def found(api, text):
    return [hit["id"] for hit in search(api, text)["results"]]


def meant(api, text):
    return (search(api, text)["meant"] or {}).get("id")


def test_every_kind_of_record_is_found_by_a_prefix_or_a_word_in_any_case(
    technician, machine, rotor, approved, certify, plain_pdfs, work
):
    technician.patch(f"rotors/{rotor['id']}/", {"serial_number": "SN-004711b"})
    job = approved(work_order="WO 88/17", customer="Straßenbau Ölmühle", drawing_number="Z-55", external_id="erp:9")
    certificate = certify(job, customer="Насосы Волги")
    report = sign_report(technician, work, job, customer="Simulated mill")
    for record, texts in (
        (machine, ["fan-101", "fan 1", "FAN101", "101"]),
        (rotor, ["sn-0047", "004711", "4711B", "impel"]),
        (job, ["wo88", "88/17", "STRASSEN", "ölm", "olmuhle", "z-55", "ERP:9"]),
        (certificate, [certificate["number"].lower(), "ВОЛГ"]),
        (report, [report["number"], "simulated mi"]),
    ):
        assert [text for text in texts if found(technician, text) != [record["id"]]] == []
    for text in ("an-101", "711", "fan-1011", "%", "_", "", "'; --"):
        assert found(technician, text) == []

    kept = set(Term.objects.values_list("kind", "record", "site", "key", "shared"))
    index_everything(apps)
    assert set(Term.objects.values_list("kind", "record", "site", "key", "shared")) == kept


def test_only_the_whole_of_one_records_identifier_is_meant(admin, site, machine, start_job):
    others = {tag: admin.post("machines/", {"site": site["id"], "tag": tag}) for tag in ("FAN-1011", "FAN-10-1")}
    assert [meant(admin, text) for text in (" fan-101 ", "FAN-10-1")] == [machine["id"], others["FAN-10-1"]["id"]]
    assert [meant(admin, text) for text in ("FAN-10", "fan101", "Simulated fan")] == [None] * 3
    first = start_job([], work_order="WO-1")
    assert meant(admin, "wo-1") == first["id"]
    second = start_job([], work_order="WO-1")
    assert (meant(admin, "wo-1"), found(admin, "wo-1")) == (None, [second["id"], first["id"]])
    assert search(admin, "wo-1", limit=1) | {"results": []} == {"meant": None, "results": [], "more": ["session"]}


def test_a_scan_of_an_amended_jobs_order_means_the_amendment(technician, approver, approved, work):
    job = approved(work_order="WO-2")
    amendment = technician.post(f"sessions/{job['id']}/amend/", {"reason": "A slip."})["related_session"]
    work()
    sign_off(technician, approver, {"id": amendment})
    assert (meant(technician, "WO-2"), found(technician, "WO-2")) == (amendment, [amendment, job["id"]])


def test_an_edit_replaces_the_old_words(technician, start_job):
    job = start_job([], work_order="WO-1")
    technician.patch(f"sessions/{job['id']}/", {"work_order": None, "customer": "Mill"})
    assert (found(technician, "wo"), found(technician, "mill")) == ([], [job["id"]])


def test_nobody_finds_another_sites_records_and_a_rotor_is_found_where_it_has_gone(admin, api_as, technician, rotor):
    south = admin.post("sites/", {"code": "SOUTH"})
    there, stranger = admin.post("machines/", {"site": south["id"], "tag": "FAN-101"}), api_as("viewer", south)
    job = technician.post("sessions/", {"rotor": rotor["id"], **fan.SETUP, "work_order": "WO-1"})
    assert (meant(stranger, "FAN-101"), meant(admin, "FAN-101")) == (there["id"], None)
    assert found(stranger, "impeller") == found(stranger, "WO-1") == []
    admin.patch(f"rotors/{rotor['id']}/", {"machine": there["id"]})
    assert (found(stranger, "impeller"), found(technician, "impeller")) == ([rotor["id"]], [])
    assert (found(stranger, "WO-1"), found(technician, "WO-1")) == ([], [job["id"]])


@pytest.mark.parametrize(("query", "pointer"), [("", "/q"), ("q=a&limit=0", "/limit"), (f"q={'a' * 201}", "/q")])
def test_a_bad_query_is_refused_by_name(admin, query, pointer):
    assert pointer in admin.refusal("GET", f"search/?{query}")


def test_paging_meets_each_match_once_however_many_of_its_words_match(admin, api_as, site):
    rng, sites = random.Random(17), [site, *(admin.post("sites/", {"code": code}) for code in "BC")]
    for number in range(60):
        name = " ".join("".join(rng.choices("ab", k=rng.randint(1, 3))) for _ in range(rng.randint(1, 4)))
        Machine.objects.create(site_id=rng.choice(sites)["id"], tag=str(number), name=name)
    user = api_as("viewer", *sites[:2]).user
    visible = Machine.objects.filter(site__in=[each["id"] for each in sites[:2]])
    for text in ("a", "B", "ab", "a b a", "bbbb"):
        wanted = text.lower().replace(" ", "")
        tails = {each.tag: ["".join(each.name.split()[n:]) for n in range(4)] for each in visible}
        seen = []
        while page := hits(user, "machine", text, 7, seen[-1].key if seen else None):
            seen += page
        expected = [tag for tag in tails if any(tail.startswith(wanted) for tail in tails[tag])]
        assert expected
        assert sorted(hit.record.tag for hit in seen) == sorted(expected)
        assert hits(user, "machine", text, 99, seen[-1].key, backwards=True) == seen[-2::-1][: len(seen) - 1]
