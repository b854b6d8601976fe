import io
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.core.management import CommandError, call_command
from django.db.models import F
from django.test import Client
from django.utils import timezone

from balancing_service.accounts.first_admin import setup_path
from balancing_service.accounts.models import PasswordLink, User
from balancing_service.api.models import IdempotentRequest
from tests.web.server_users import PASSWORD

NEW = "a brand new phrase"


@pytest.fixture
def user(technician):
    technician.user.set_password(PASSWORD)
    technician.user.save()
    return technician.user


def log_in(username, password=PASSWORD):
    return Client().post("/login/", {"username": username, "password": password})


def choose(link, password=NEW, client=None, **more):
    return (client or Client()).post(link, {"password": password, "password_again": password, **more})


def lock(username):
    return [log_in(username, "wrong") for _ in range(5)]


def link_for(admin, user, **options):
    return admin.post(f"users/{user.pk}/password-link/", **options)["url"]


def test_a_username_is_read_in_any_case(user):
    assert log_in(user.username.capitalize()).url == "/"


@pytest.mark.parametrize("known", [True, False])
def test_the_fifth_wrong_password_locks_with_a_message(user, known):
    username = user.username if known else "nobody"
    assert [reply.status_code for reply in lock(username.upper())] == [200, 200, 200, 200, 429]
    assert "locked after 5 wrong passwords or codes. Try again in 15 minutes" in log_in(username).text


def test_tries_during_the_lock_do_not_lengthen_it(user):
    lock(user.username)
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=14, seconds=10))
    assert "in 1 minute," in log_in(user.username, "wrong").text
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=1))
    assert log_in(user.username).status_code == 302


def test_an_admin_unlocks(admin, user):
    lock(user.username)
    assert admin.get(f"users/{user.pk}/")["locked"]
    assert not admin.post(f"users/{user.pk}/unlock/")["locked"]
    assert log_in(user.username).status_code == 302


def test_a_new_password_logs_out_the_other_devices(pages_of, user):
    here, there = pages_of(user), pages_of(user)
    assert choose("/account/password/", client=here, old_password=PASSWORD).url == "/account/"
    assert [client.get("/account/").status_code for client in (here, there)] == [200, 302]
    assert log_in(user.username, NEW).status_code == 302


def test_wrong_present_passwords_lock_and_none_is_stored(pages_of, user):
    client = pages_of(user)
    replies = [choose("/account/password/", client=client, old_password="nearly-right") for _ in range(5)]
    assert "not your password" in replies[0].text
    assert "locked" in replies[-1].text
    stored = str(list(AccessAttempt.objects.values()))
    assert "nearly-right" not in stored
    assert NEW not in stored


def test_a_link_works_once_and_names_its_issuer_for_good(admin, user):
    link = link_for(admin, user, headers={"Idempotency-Key": "k"})
    assert link.split("=")[1] not in str([*PasswordLink.objects.values(), *IdempotentRequest.objects.values()])
    assert "too short" in choose(link, "short").text
    assert log_in(user.username).status_code == 302
    client = Client()
    assert choose(link, client=client).url == "/"
    assert choose(link, "yet another phrase").url == "/login/"
    assert [log_in(user.username, password).status_code for password in (PASSWORD, NEW)] == [200, 302]
    assert f"From {admin.user.username}" in client.get("/account/").text
    assert list(user.history.values_list("history_change_reason", "history_user")[:2]) == [
        (f"Password set with a link from {admin.user.username}", user.pk),
        (f"Password link issued by {admin.user.username}", admin.user.pk),
    ]


@pytest.mark.parametrize("cause", ["expired", "newer link", "role elsewhere", "issuer gone", "user was deactivated"])
def test_a_link_ends(admin, api_as, site, user, cause):
    issuer = api_as("admin", site)
    link = link_for(issuer, user)
    assert Client().get(link).status_code == 200
    {
        "expired": lambda: PasswordLink.objects.update(expires_at=timezone.now()),
        "newer link": lambda: link_for(admin, user),
        "role elsewhere": lambda: admin.patch(f"users/{user.pk}/", {"roles": [{"role": "admin", "site": None}]}),
        "issuer gone": lambda: admin.patch(f"users/{issuer.user.pk}/", {"is_active": False}),
        "user was deactivated": lambda: [admin.patch(f"users/{user.pk}/", {"is_active": on}) for on in (False, True)],
    }[cause]()
    assert choose(link).url == "/login/"


def test_a_token_cannot_get_a_password_for_its_own_user(admin):
    admin.refusal("POST", f"users/{admin.user.pk}/password-link/", status=409)


def test_the_first_admin_is_made_once(db):
    first, second, client = setup_path(), setup_path(), Client()
    assert choose("/setup/?key=guess", username="intruder").url == "/login/"
    assert "too common" in choose(first, "password123", username="chief").text
    assert not User.objects.exists()
    assert choose(first, client=client, username="chief").url == "/"
    assert client.get("/sites/new/").status_code == 200
    assert [choose(link, username="other").url for link in (first, second)] == ["/login/"] * 2
    assert setup_path() is None


def test_the_first_admin_may_be_the_one_from_create_token_but_no_other_user(admin, user):
    assert "is taken" in choose(setup_path(), username=user.username).text
    choose(setup_path(), username=admin.user.username)
    assert admin.get("me/")["has_password"]


def test_the_command_line_lets_a_locked_out_operator_back_in(user):
    lock(user.username)
    User.objects.filter(pk=user.pk).update(is_active=False)
    for arguments, told in ([user.username], "--activate"), (["nobody"], "The admins are: admin-1"):
        with pytest.raises(CommandError, match=told):
            call_command("reset_password", *arguments)
    call_command("reset_password", user.username, "--activate", stdout=(printed := io.StringIO()))
    assert log_in(user.username).status_code == 302
    choose(printed.getvalue().splitlines()[-1])
    assert log_in(user.username, NEW).status_code == 302
