import io
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from balancing_service.accounts.models import Token, User
from tests.api_client import Api


@pytest.fixture
def create_token(db):
    def create(*arguments):
        call_command("create_token", *arguments, stdout=(printed := io.StringIO()))
        return Api(printed.getvalue().splitlines()[-1])

    return create


def test_only_a_hash_of_the_token_is_stored(create_token):
    api = create_token("robot", "--role", "viewer")
    assert api.get("sites/")["results"] == []
    assert api.token not in str(list(Token.objects.values()))
    assert not User.objects.get().has_usable_password()


@pytest.mark.parametrize(
    "end",
    [
        lambda: Token.objects.update(revoked_at=timezone.now()),
        lambda: Token.objects.update(expires_at=timezone.now() - timedelta(seconds=1)),
        lambda: User.objects.update(is_active=False),
    ],
    ids=["revoked", "expired", "user deactivated"],
)
def test_an_ended_token_is_refused(admin, end):
    end()
    response = admin.send("GET", "sites/")
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")


def test_a_token_keeps_its_own_role_and_sites_whatever_its_user_gains(create_token, site):
    viewer = create_token("robot", "--role", "viewer", "--site", site["code"])
    create_token("robot", "--role", "admin").post("sites/", {"code": "SOUTH"})
    viewer.refusal("POST", "machines/", {"site": site["id"], "tag": "X"}, status=403)
    assert [seen["code"] for seen in viewer.get("sites/")["results"]] == [site["code"]]


def test_an_unknown_site_makes_no_user(create_token):
    with pytest.raises(CommandError, match="NOWHERE"):
        create_token("robot", "--role", "viewer", "--site", "NOWHERE")
    assert not User.objects.exists()
