"""Each means of proving again who one is, and what the archive then says."""

import io
import re
import time
from datetime import datetime
from urllib.parse import parse_qs, urlsplit

import pytest
from axes.models import AccessAttempt
from pypdf import PdfReader

from balancing_service.archive.models import Entry
from tests.archive.tampering import verify_archive
from tests.quality.instruments import add_instrument, calibrate
from tests.quality.signing import decision, result_hash, submit
from tests.web.accounts.visitor import Visitor, logged_in, provider_url
from tests.web.html_forms import form_values


@pytest.fixture
def job(start_job, technician):
    submit(technician, job := start_job())
    return job


def approval(visitor, job, means, answer=""):
    page = f"/jobs/{job['id']}/review/"
    typed = {name: value for name, value in form_values(visitor.get(page)).items() if not name.startswith("reject")}
    proof = {
        "approve-password_means": means,
        "approve-password" if means == "password" else f"approve-password_{means}": answer,
    }
    return page, typed | proof | {"approve-comment": "Seen on site."}


def archived():
    entry = Entry.objects.filter(kind="approval").first()
    return entry and entry.content["input"]


def test_a_password_is_archived_as_it_always_was(inspector, job):
    inspector.post(f"sessions/{job['id']}/approve/", decision(inspector, job))
    assert archived()["password_confirmed"] is True
    assert not {"confirmed_with", "provider_login"} & archived().keys()


def test_a_wrong_password_is_not_kept(inspector, job):
    (visitor := logged_in(inspector)).post(*approval(visitor, job, "password", "a near miss"))
    assert AccessAttempt.objects.get().post_data == ""


def test_a_code_signs_once_even_with_a_double_tap(inspector, job, wait):
    app = (visitor := logged_in(inspector)).add_app()
    for refused in (app.wrong_code(), app.code(-30), visitor.recovery_codes[0], "\0"):
        assert "Seen on site." in visitor.post(*approval(visitor, job, "one_time_code", refused)).text
    assert AccessAttempt.objects.get().failures_since_start == 1
    assert "only logs you in" in visitor.post(*approval(visitor, job, "one_time_code", visitor.recovery_codes[0])).text
    assert not archived()
    sent = approval(visitor, job, "one_time_code", app.code())
    assert [visitor.post(*sent).url for _ in range(2)] == [f"/jobs/{job['id']}/"] * 2
    assert (archived()["password_confirmed"], archived()["confirmed_with"]) == (False, "one_time_code")
    assert verify_archive()[0]


def test_the_api_takes_a_code_and_its_repeat_with_the_same_key(inspector, job, wait):
    path, body = f"sessions/{job['id']}/approve/", {"result_hash": result_hash(inspector, job)}
    assert "no authenticator app" in inspector.send("POST", path, body | {"one_time_password": "123456"}).text
    assert inspector.send("POST", path, body).json()["errors"][0]["pointer"] == "/password"
    body |= {"one_time_password": logged_in(inspector).add_app().code()}
    first, again = (inspector.post(path, body, headers={"Idempotency-Key": "k"}) for _ in range(2))
    assert first == again
    assert archived()["confirmed_with"] == "one_time_code"
    assert "has been used" in inspector.send("POST", path, body, headers={"Idempotency-Key": "other"}).text


def test_a_passkey_signs_and_the_certificate_says_so(inspector, job, technician, work):
    passkey = (visitor := logged_in(inspector)).add_passkey()
    at_login = visitor.answer_of(passkey)
    visitor.post("/account/confirm/", {"password_means": "passkey", "password_passkey": at_login})
    assert "not accepted" in visitor.post(*approval(visitor, job, "passkey", at_login)).text
    sent = approval(visitor, job, "passkey", visitor.answer_of(passkey))
    assert [visitor.post(*sent).status_code for _ in range(2)] == [302, 302]
    assert (archived()["password_confirmed"], archived()["confirmed_with"]) == (False, "passkey")
    certificate = technician.post("certificates/", {"session": job["id"]})
    work()
    pdf = b"".join(technician.send("GET", f"certificates/{certificate['id']}/pdf/"))
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())
    assert "with a passkey" in text
    assert "with a password" not in text


@pytest.fixture
def employee(provider):
    provider.employ("s-1", groups=["QA North"])
    (visitor := Visitor()).company_login(provider, "s-1")
    return visitor


def test_a_fresh_company_login_signs_what_was_typed_and_nothing_else(employee, provider, job):
    away = employee.post(*approval(employee, job, "provider"))
    asked = parse_qs(urlsplit(provider_url(away)).query)
    assert (asked["prompt"], asked["max_age"]) == (["login"], ["0"])
    assert not archived()
    provider.employ("s-1", groups=["QA North"], auth_time=(now := int(time.time())))
    back = employee.through_provider(away, provider, sub="s-1")
    assert "Start it again" in employee.send_held(back, **{"approve-comment": "Other words."}).text
    assert employee.send_held(back).status_code == 302
    login = archived()["provider_login"]
    assert (archived()["password_confirmed"], archived()["confirmed_with"]) == (False, "provider")
    assert (login["issuer"], login["subject"]) == (provider.url, "s-1")
    assert datetime.fromisoformat(login["logged_in_at"]).timestamp() == now
    assert Entry.objects.get(kind="approval").content["result"]["reason"] == "Seen on site."
    assert verify_archive()[0]
    links = re.findall(r'href="([^"]+)">The signature in', employee.get(f"/jobs/{job['id']}/review/").text)
    assert "Company login: s-1" in employee.get(links[-1]).text


@pytest.mark.parametrize(("groups", "status"), [(["Staff"], 403), ([], 404)])
def test_who_has_left_the_group_cannot_sign_with_the_company_login(employee, provider, job, groups, status):
    away = employee.post(*approval(employee, job, "provider"))
    provider.employ("s-1", groups=groups, auth_time=int(time.time()))
    back = employee.through_provider(away, provider, sub="s-1")
    answer = employee.send_held(back)
    assert not archived()
    assert answer.status_code == status
    assert "you have lost a role" in answer.text


def test_the_api_points_a_signer_without_a_password_to_their_app(inspector, job):
    logged_in(inspector).add_app()
    inspector.user.set_unusable_password()
    inspector.user.save()
    refusal = inspector.send("POST", f"sessions/{job['id']}/approve/", decision(inspector, job))
    assert "as one_time_password" in refusal.text


@pytest.mark.parametrize(
    ("subject", "age_s", "answer"),
    [("s-1", 60, "did not ask you to log in again"), ("s-1", None, "did not ask you"), ("s-9", 0, "someone else")],
)
def test_an_old_login_or_that_of_another_signs_nothing(employee, provider, job, subject, age_s, answer):
    away = employee.post(*approval(employee, job, "provider"))
    provider.employ(subject, auth_time=None if age_s is None else int(time.time()) - age_s)
    form = employee.send_held(employee.through_provider(away, provider, sub=subject))
    assert answer in form.text
    assert "Seen on site." in form.text
    assert not archived()


def test_a_means_that_the_user_lacks_is_refused(inspector, job):
    visitor = logged_in(inspector)
    for means in ("provider", "passkey", "none"):
        assert "cannot be used" in visitor.post(*approval(visitor, job, means, "x")).text
    assert not archived()


def test_a_recall_is_decided_with_a_code(inspector, site, start_job, wait):
    calibrate(inspector, analyser := add_instrument(inspector, site), -100, due=100)
    job = start_job(instrument=analyser["id"])
    failed = calibrate(inspector, analyser, 0, outcome="failed")
    app = (visitor := logged_in(inspector)).add_app()
    recall, why = f"instruments/{analyser['id']}/calibrations/{failed['id']}/recall/", {"reason": "Assessed."}
    why |= {"sessions": [job["id"]]}
    inspector.post(f"{recall}decisions/", why | {"decision": "stands", "one_time_password": app.code()})
    proof = {"password_means": "one_time_code", "password_one_time_code": app.code(30)}
    page = "/" + recall.removesuffix("recall/")
    visitor.post(page, form_values(visitor.get(page)) | why | proof | {"decision": "invalid"})
    proved = [each.content["input"] for each in Entry.objects.filter(kind__startswith="recall_")]
    assert [(each["password_confirmed"], each["confirmed_with"]) for each in proved] == [(False, "one_time_code")] * 2
