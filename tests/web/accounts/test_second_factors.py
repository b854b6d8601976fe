import base64
import copy
import io
import json
import random
import re
import sys
import time
from pathlib import Path

import pytest
from allauth.mfa.models import Authenticator
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.core.management import call_command
from fido2.utils import websafe_decode, websafe_encode

import balancing_service
from balancing_service.accounts.first_admin import setup_path
from balancing_service.accounts.one_time_codes import step_of
from balancing_service.operations.backups import rows
from tests.accounts.devices import App, Passkey
from tests.archive.tampering import verify_archive
from tests.quality.signing import PASSWORD, with_password
from tests.web.accounts.visitor import SECOND_STEP, SECURITY, SETUP, Visitor, logged_in

pytestmark = pytest.mark.usefixtures("wait")


def half_way(who):
    (visitor := Visitor()).log_in(who)
    assert not visitor.is_in
    return visitor


def require(admin, pages_of, *roles):
    assert pages_of(admin).post("/users/login-rules/", {"roles": roles}).status_code == 302


def test_the_example_of_rfc_6238(wait):
    wait(1111111109 - time.time())
    assert step_of("081 804", base64.b32encode(b"12345678901234567890").decode()) == 0x23523EC


def test_a_password_alone_no_longer_logs_in_and_a_code_works_once(inspector, wait):
    elsewhere, owner = logged_in(inspector), logged_in(inspector)
    app = owner.add_app()
    assert owner.is_in
    assert not elsewhere.is_in
    (visitor := Visitor()).log_in(inspector, next="/account/password/")
    assert "has been used" in visitor.give_code(app.code(-30)).text
    assert "code is wrong" in visitor.give_code(app.code(60)).text
    assert not visitor.is_in
    assert visitor.give_code(app.code()).request["PATH_INFO"] == "/account/password/"
    assert "has been used" in (watcher := half_way(inspector)).give_code(app.code()).text
    wait(601)
    assert "took too long" in watcher.give_code(app.code()).text
    assert not watcher.is_in


def test_no_table_holds_a_secret_or_a_guess(inspector):
    (owner := logged_in(inspector)).get(SECURITY)
    sessions = [each.get_decoded() for each in Session.objects.all()]
    app = owner.add_app()
    half_way(inspector).give_code("1234 5678 9012")
    stored = json.dumps([sessions, *Authenticator.objects.values(), *AccessAttempt.objects.values()], default=str)
    assert AccessAttempt.objects.exists()
    assert "1234 5678" not in stored
    assert app.key not in stored
    assert Authenticator.objects.get(type="recovery_codes").data["seed"].startswith("fernet:")


def test_wrong_codes_lock_the_account_however_often_the_password_is_given(inspector, admin):
    app, patient = logged_in(inspector).add_app(), half_way(inspector)
    pages = [half_way(inspector).give_code(app.wrong_code()).text for _ in range(5)]
    assert ["is locked" in page for page in pages] == [False] * 4 + [True]
    assert "is locked" in patient.give_code(app.code()).text
    assert not patient.is_in
    assert Visitor().log_in(inspector).status_code == 429
    admin.post(f"users/{inspector.user.pk}/unlock/")
    patient.give_code(app.code())
    assert patient.is_in


def test_a_recovery_code_works_once_and_new_ones_end_the_old(inspector):
    (owner := logged_in(inspector)).add_passkey()
    first, second, *_ = owner.recovery_codes
    assert "used up" in (visitor := half_way(inspector)).give_code(first).text
    assert visitor.is_in
    assert "Unused: 9" in owner.get(SECURITY).text
    assert "has been used" in half_way(inspector).give_code(first).text
    owner.post("/account/security/recovery-codes/")
    assert "has been used" in half_way(inspector).give_code(second).text


def test_a_passkey_is_a_second_factor_or_a_whole_login(inspector, admin):
    passkey = logged_in(inspector).add_passkey()
    second, alone, late = half_way(inspector), Visitor(), Visitor()
    second.post(SECOND_STEP, {"passkey": second.answer_of(passkey)})
    alone.post("/login/passkey/", {"passkey": alone.answer_of(passkey)})
    assert second.is_in
    assert alone.is_in
    admin.patch(f"users/{inspector.user.pk}/", {"is_active": False})
    assert "deactivated" in late.post("/login/passkey/", {"passkey": late.answer_of(passkey)}, follow=True).text


def test_only_the_users_own_passkey_with_its_pin_answers_this_challenge(inspector, technician):
    passkey, foreign = logged_in(inspector).add_passkey(), logged_in(with_password(technician)).add_passkey()
    visitor = half_way(inspector)
    forged = copy.copy(passkey)
    forged._key = foreign._key
    answers = [
        lambda: visitor.answer_of(foreign),
        lambda: visitor.answer_of(forged),
        lambda: visitor.answer_of(passkey, verified=False),
        lambda: visitor.answer_of(passkey, origin="https://elsewhere.example"),
        lambda: Visitor().answer_of(passkey),
        *(lambda text=text: text for text in ("", "[]", "null", '{"response": 1}', "[" * 5000)),
    ]
    for answer in answers:
        assert "not accepted" in visitor.post(SECOND_STEP, {"passkey": answer()}).text
    for answer in answers[1:]:
        assert "not accepted" in visitor.post("/login/passkey/", {"passkey": answer()}, follow=True).text
    assert not visitor.is_in


def test_a_damaged_new_passkey_is_refused_or_works(inspector):
    owner, dice = logged_in(inspector), random.Random(1)
    for _ in range(12):
        answer = json.loads(Passkey().create(owner.post("/login/passkey/options/").json()))
        data = bytearray(websafe_decode(answer["response"]["attestationObject"]))
        data[dice.randrange(len(data))] = dice.randrange(256)
        answer["response"]["attestationObject"] = websafe_encode(bytes(data[: dice.choice([None, dice.randrange(99)])]))
        assert owner.post(SECURITY, {"name": "Key", "passkey": json.dumps(answer)}).status_code in (200, 302)
    assert owner.post("/login/passkey/challenge/").status_code == 200


def test_an_unlocked_screen_is_not_enough_to_change_second_factors(inspector, wait):
    owner = logged_in(inspector)
    answer = Passkey().create(owner.post("/login/passkey/options/").json())
    wait(601)
    assert owner.post(SECURITY, {"name": "Key", "passkey": answer}).url == "/account/confirm/"
    assert owner.post(SETUP, {"name": "Key", "passkey": answer}).url == "/login/"
    assert not Authenticator.objects.exists()


def test_a_role_that_needs_one_gets_in_only_by_setting_one_up(inspector, technician, admin, pages_of):
    open_login, unaffected = logged_in(inspector), pages_of(technician)
    assert unaffected.post("/users/login-rules/", {"roles": []}).status_code == 403
    require(admin, pages_of, "quality")
    assert not open_login.is_in
    assert unaffected.get("/account/").status_code == 200
    assert inspector.get("me/")["has_second_factor"] is False

    visitor, thief = half_way(inspector), half_way(inspector)
    visitor.add_app(SETUP)
    assert visitor.is_in
    assert thief.get(SETUP).url == "/login/"
    visitor.confirm()
    refusal = visitor.post(f"{SECURITY}{Authenticator.objects.get(type='totp').pk}/remove/")
    assert refusal.status_code == 409
    assert "Add another one" in refusal.text
    assert "required for quality" in pages_of(admin).get("/users/login-rules/").text
    assert verify_archive()[0]


def test_removing_a_factor_ends_the_logins_that_used_it(inspector):
    app = (owner := logged_in(inspector)).add_app()
    owner.add_passkey()
    (lost_phone := half_way(inspector)).give_code(app.code())
    for kind in ("totp", "webauthn"):
        owner.post(f"{SECURITY}{Authenticator.objects.get(type=kind).pk}/remove/")
        assert owner.is_in
        assert not lost_phone.is_in
    assert not Authenticator.objects.exists()


def test_a_lost_app_is_replaced_even_if_the_role_needs_one(inspector, admin, pages_of):
    old = (lost_phone := logged_in(inspector)).add_app()
    require(admin, pages_of, "quality")
    (owner := half_way(inspector)).give_code(lost_phone.recovery_codes[0])
    owner.confirm()
    page = owner.get(SECURITY)
    new = App(re.search(r'id="secret">([A-Z2-7 ]+)<', page.text)[1])
    form = {"replaces": re.search(r'name="replaces" value="(\d+)"', page.text)[1]}
    assert "code is wrong" in owner.post(SECURITY, form | {"one_time_password": new.wrong_code()}).text
    assert lost_phone.is_in
    sent = form | {"one_time_password": new.code(-30)}
    assert owner.post(SECURITY, sent).url == SECURITY
    assert "code is wrong" not in owner.post(SECURITY, sent).text
    assert [owner.is_in, lost_phone.is_in] == [True, False]
    visitor = half_way(inspector)
    assert "code is wrong" in visitor.give_code(old.code()).text
    visitor.give_code(new.code())
    assert visitor.is_in


def test_a_password_link_does_not_skip_it(inspector, admin):
    logged_in(inspector).add_app()
    link = admin.post(f"users/{inspector.user.pk}/password-link/")["url"]
    assert (visitor := Visitor()).post(link, {"password": PASSWORD, "password_again": PASSWORD}).url == SECOND_STEP
    assert not visitor.is_in


def test_the_first_admins_link_does_not_skip_it(admin, pages_of):
    require(admin, pages_of, "admin")
    given = {"username": "first", "password": PASSWORD, "password_again": PASSWORD}
    assert (visitor := Visitor()).post(setup_path(), given).url == SETUP
    assert not visitor.is_in


def test_nothing_else_logs_a_user_in():
    source = Path(balancing_service.__file__).parent
    callers = [
        file.name
        for file in source.rglob("*.py")
        if re.search(r"(?<![\w.])login\(|auth\.login", file.read_text("utf-8"))
    ]
    assert callers == ["entry.py"]


def test_an_admin_resets_lost_second_factors_but_not_their_own(inspector, admin, pages_of):
    (lost_phone := logged_in(inspector)).add_app()
    assert admin.send("POST", f"users/{admin.user.pk}/reset-second-factors/").status_code == 409
    assert admin.post(f"users/{inspector.user.pk}/reset-second-factors/")["has_second_factor"] is False
    assert not lost_phone.is_in
    assert logged_in(inspector).is_in
    assert f"Second factors reset by {admin.user.username}" in pages_of(admin).get(f"/users/{inspector.user.pk}/").text


def test_the_command_resets_them_only_when_asked(inspector):
    logged_in(inspector).add_app()
    call_command("reset_password", inspector.user.username, stdout=(said := io.StringIO()))
    assert "add --second-factor" in said.getvalue()
    assert half_way(inspector)
    call_command("reset_password", inspector.user.username, "--second-factor", stdout=said)
    assert logged_in(inspector).is_in


def test_they_work_after_the_way_through_a_backup(inspector):
    app, passkey = (owner := logged_in(inspector)).add_app(), owner.add_passkey()
    lines = [line for part in rows.parts_of(Authenticator) for line in part]
    Authenticator.objects.all().delete()
    rows.insert(Authenticator, list(rows.fields_of(Authenticator)), lines)
    first, second = half_way(inspector), half_way(inspector)
    first.give_code(app.code())
    second.post(SECOND_STEP, {"passkey": second.answer_of(passkey)})
    assert [first.is_in, second.is_in] == [True, True]


def test_a_request_to_the_api_runs_none_of_allauth(technician):
    files = set()
    sys.setprofile(lambda frame, *_: files.add(frame.f_code.co_filename))
    try:
        technician.send("GET", "machines/")
    finally:
        sys.setprofile(None)
    assert [any(name in file for file in files) for name in ("gate.py", "allauth")] == [True, False]
