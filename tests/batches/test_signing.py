import pytest
from django.core.management import call_command

from tests.batches.shop import BAD, FOUND, GOOD, LIMIT_G, ON_MACHINE, PASSWORD, PLANES, Shop, readings, signer, spin


def approve(approver, shop, jobs, **more):
    return approver.send("POST", f"{shop.batch}approve/", {"jobs": jobs, "password": PASSWORD, **more})


def states(shop):
    return [each["state"] for each in shop.report()["jobs"]]


def test_one_password_gives_each_job_its_own_signature_and_certificate(shop, approver, work):
    for serial in ("A-1", "A-2"):
        shop.log(serial)
    shop.submit()
    first, second = seen = shop.seen()
    assert approve(approver, shop, seen, password="wrong").status_code == 422
    assert approve(approver, shop, [first, first]).status_code == 422
    signed = approve(approver, shop, [first], certificates={}).json()["signatures"]
    signed += approve(approver, shop, [second]).json()["signatures"]
    assert [{name: each[name] for name in first} for each in signed] == seen
    assert len(approver.post(f"{shop.batch}certify/", {})["certificates"]) == 1
    work()
    certificates = [approver.get(f"certificates/{each['certificate']}/") for each in shop.report()["jobs"]]
    assert [(each["status"], each["customer"]) for each in certificates] == [("succeeded", "Pumps Ltd")] * 2
    call_command("verify_archive")


def failed(shop, admin):
    return shop.log("X", FOUND, BAD)


def corrected(shop, admin):
    job = failed(shop, admin)
    run = f"sessions/{job['id']}/runs/{job['runs'][1]['id']}/"
    shop.api.patch(run, {"readings": GOOD["readings"], "reason": "Mistyped."})
    return shop.read(job)


def under_a_limit_of_its_own(shop, admin):
    job = shop.log("X", FOUND)
    shop.api.patch(f"rotors/{job['rotor']}/", {"mass_kg": 80})
    return shop.add_run(job, GOOD)


def in_another_unit(shop, admin):
    job = shop.log("X", FOUND)
    shop.api.patch(f"sessions/{job['id']}/", {"unit": "g·mm"})
    return shop.add_run(job, BAD)


def renumbered(shop, admin):
    job = shop.log("Y")
    shop.api.patch(f"rotors/{job['rotor']}/", {"serial_number": "X"})
    return job


def failed_since(shop, admin):
    job = shop.log("X")
    shop.log("X", FOUND, BAD, known_as="rework")
    return job


@pytest.mark.parametrize(
    ("odd_job", "reason"),
    [
        (failed, "concession"),
        (corrected, "would not pass without that"),
        (under_a_limit_of_its_own, "not those of the batch"),
        (in_another_unit, "not those of the batch"),
        (renumbered, "serial number has been changed"),
        (failed_since, "later job"),
    ],
)
def test_only_a_plain_pass_is_signed_with_others(shop, approver, admin, odd_job, reason):
    plain, odd = shop.log("A-1"), odd_job(shop, admin)
    shop.submit(plain, odd)
    refusal = approve(approver, shop, shop.seen(plain, odd))
    assert refusal.status_code == 409
    assert refusal.json()["detail"].startswith("Nothing was signed. X: ")
    assert reason in " ".join(shop.report()["jobs"][1]["reasons_to_sign_alone"])
    assert states(shop)[:2] == ["submitted"] * 2


@pytest.mark.parametrize(("tooling", "held"), [("", [False, True]), ("Another arbor", [False, False])])
def test_a_pass_that_a_later_index_of_its_tooling_refutes_is_not_swept_in(shop, approver, tooling, held):
    # Less an index of -0.5 limits, the first is left with 0.1 of its limit and the second with 1.3.
    for serial, left in (("A-1", -0.4), ("A-2", 0.8)):
        shop.log(serial, FOUND, spin("check", left * LIMIT_G))
    shop.submit()
    index = readings(PLANES, [-0.5 * LIMIT_G] * 2)
    shop.api.patch(shop.type, {"setup": ON_MACHINE | {"tooling_index": index, "tooling": tooling}})
    assert ["tooling index" in " ".join(each["reasons_to_sign_alone"]) for each in shop.report()["jobs"]] == held
    assert (approve(approver, shop, shop.seen()).status_code == 409) == any(held)


def test_a_job_that_needs_a_waiver_is_not_swept_in(shop, approver, site):
    shop.log("A-1")
    shop.submit()
    approver.patch(f"sites/{site['id']}/", {"calibration_required": True})
    assert "waiver" in approve(approver, shop, shop.seen()).json()["detail"]


def test_what_was_not_seen_is_not_signed(shop, approver, technician, site, work):
    jobs = [shop.log("A-1"), shop.log("A-2")]
    shop.submit()
    seen = shop.seen()
    technician.post(f"sessions/{jobs[1]['id']}/withdraw/", {})
    shop.add_run(jobs[1], GOOD)
    shop.submit(jobs[1])
    assert "changed since you read it" in approve(approver, shop, seen).json()["detail"]
    assert states(shop) == ["submitted"] * 2
    other = Shop(technician, site, work, ON_MACHINE, "Another type")
    assert approve(approver, other, seen[:1]).status_code == 422


def test_nobody_approves_a_batch_that_they_logged(api_as, site, work):
    both = signer(api_as("quality", site))
    both.user.grants.create(role="technician", site_id=site["id"])
    shop = Shop(both, site, work)
    shop.log("A-1")
    shop.submit()
    assert approve(both, shop, shop.seen()).status_code == 403


def test_an_approved_amendment_takes_its_jobs_place(shop, approver, technician):
    job = shop.log("A-1")
    shop.submit()
    approve(approver, shop, shop.seen())
    copy = {"id": technician.post(f"sessions/{job['id']}/amend/", {"reason": "Read again."})["related_session"]}
    shop.add_run(copy, BAD)
    seen = {"result_hash": technician.get(f"sessions/{copy['id']}/review/")["result"]["hash"]}
    technician.post(f"sessions/{copy['id']}/submit/", seen)
    approver.post(f"sessions/{copy['id']}/approve/", seen | {"password": PASSWORD, "concession": "It will do."})
    (row,) = shop.report()["jobs"]
    assert (row["session"], row["outcome"], shop.report()["batch_yield"]["passed"]) == (copy["id"], "concession", 0)
