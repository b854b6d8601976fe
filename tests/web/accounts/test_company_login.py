import json
import random
import runpy
import socket
from datetime import timedelta
from urllib.parse import parse_qs, urlsplit

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.urls import get_resolver
from django.utils import timezone

from balancing_service.accounts.models import Grant, User
from balancing_service.accounts.services.company_accounts import withdraw_unconfirmed_roles
from balancing_service.accounts.services.second_factors import require_for_roles
from balancing_service.accounts.services.tokens import issue_token
from balancing_service.archive.models import RegisterEntry
from balancing_service.archive.register.writing import link_changes
from balancing_service.settings import company_login
from tests.api_client import Api
from tests.archive.tampering import verify_archive
from tests.web.accounts.visitor import SECOND_STEP, SETUP, Visitor, logged_in
from tests.web.html_forms import form_values


def roles(username="qa.one"):
    return set(Grant.objects.filter(user__username=username).values_list("role", "site__code", "from_group"))


def arrive(provider, username="qa.one", subject="s-1", **claims):
    provider.employ(subject, preferred_username=username, name="Simulated inspector", **claims)
    page = (visitor := Visitor()).company_login(provider, subject)
    return visitor, page


def link(visitor, provider, subject):
    return visitor.through_provider(visitor.post("/account/security/link/"), provider, sub=subject)


def test_the_first_login_makes_an_account_with_the_roles_of_its_groups(provider):
    provider.employ(
        "s-1", preferred_username="qa one", name="Q\0A", email="qa@example.com", groups=["Fitters", "Staff"]
    )
    page = Visitor().company_login(provider, "s-1", "/login/company/?next=/account/")
    assert page.request["PATH_INFO"] == "/account/"
    assert "from the group Staff" in page.text
    user = User.objects.get(username="qa-one")
    assert (user.full_name, user.email, user.has_password) == ("Q A", "qa@example.com", False)
    assert roles("qa-one") == {("technician", "NORTH", "Fitters"), ("viewer", None, "Staff")}


def test_who_leaves_a_group_loses_its_role_at_the_next_login_and_an_auditor_sees_why(provider, admin, site):
    earlier, _ = arrive(provider, groups=["QA North", "Staff"])
    user = User.objects.get(username="qa.one")
    token = Api(issue_token(user)[1], user)
    analyser = {"site": site["id"], "name": "Analyser", "serial_number": "1", "kind": "analyser"}
    by_hand = {"role": "technician", "site": site["id"]}
    admin.patch(f"users/{user.pk}/", {"roles": [*admin.get(f"users/{user.pk}/")["roles"], by_hand]})
    assert token.send("POST", "instruments/", analyser).status_code == 201

    assert arrive(provider, groups=["Staff"])[0].is_in

    assert roles() == {("viewer", None, "Staff"), ("technician", "NORTH", "")}
    assert admin.get(f"users/{user.pk}/")["group_roles"] == [{"role": "viewer", "site": None, "group": "Staff"}]
    assert token.send("POST", "instruments/", analyser).status_code == 403
    assert "QA North" not in earlier.get("/account/").text
    latest = admin.get("change-log/?type=grant")["results"][0]
    assert (latest["action"], latest["reason"]) == ("removed", "The group QA North no longer gives it")
    link_changes()
    removed = [json.loads(each.text) for each in RegisterEntry.objects.filter(text__contains='"removed"')]
    assert [each["values"]["from_group"] for each in removed] == ["QA North"]
    assert verify_archive()[0]


def test_roles_are_always_those_of_the_groups_and_those_given_by_hand(provider, admin, site, settings):
    arrive(provider, groups=["Staff"])
    user, dice = User.objects.get(username="qa.one"), random.Random(3)
    admin.patch(f"users/{user.pk}/", {"roles": [{"role": "quality", "site": site["id"]}]})
    for _ in range(8):
        groups = dice.sample([*settings.OIDC_GROUPS, "Canteen"], dice.randint(0, 4))
        arrive(provider, groups=groups)
        wanted = {("quality", "NORTH")}
        wanted |= {("technician", "NORTH")} if "Fitters" in groups else set()
        wanted |= {("viewer", None)} if {"Staff", "Auditors"} & {*groups} else set()
        assert {held[:2] for held in roles()} == wanted
        assert {group for _, _, group in roles()} - {*groups} == {""}


@pytest.mark.parametrize(
    ("claims", "answer"),
    [({}, "named none of your groups"), ({"groups": ["Canteen"]}, "None of your groups in the company has a role")],
)
def test_without_a_group_nobody_new_gets_in_and_nobody_keeps_a_role(provider, claims, answer):
    assert answer in arrive(provider, **claims)[1].text
    assert not User.objects.filter(username="qa.one").exists()
    arrive(provider, groups=["Staff"])
    visitor, page = arrive(provider, **claims)
    assert answer in page.text
    assert not visitor.is_in
    assert roles() == set()


def test_the_claim_may_lie_inside_an_object_and_hold_one_name(provider, settings):
    settings.OIDC_GROUPS_CLAIM = "realm_access.roles"
    arrive(provider, realm_access={"roles": "Staff"}, groups=["QA North"])
    assert roles() == {("viewer", None, "Staff")}


def test_who_never_comes_back_loses_the_roles_of_their_groups(provider, monkeypatch):
    arrive(provider, groups=["Staff"])
    arrive(provider, "regular", "s-2", groups=["Staff"])
    today, kept = timezone.now(), []
    for days in (29, 31):
        monkeypatch.setattr(timezone, "now", lambda days=days: today + timedelta(days=days))
        if days == 29:
            arrive(provider, "regular", "s-2", groups=["Staff"])
        withdraw_unconfirmed_roles()
        kept.append((len(roles()), len(roles("regular"))))
    assert kept == [(1, 1), (0, 1)]


def test_an_admins_open_page_does_not_bring_back_what_a_group_has_taken(provider, admin, pages_of):
    arrive(provider, groups=["QA North", "Staff"])
    page = f"/users/{User.objects.get(username='qa.one').pk}/"
    shown = form_values(pages_of(admin).get(page))
    arrive(provider, groups=["Staff"])
    assert pages_of(admin).post(page, shown).status_code == 302
    assert roles() == {("viewer", None, "Staff")}


def test_a_deactivated_user_is_told_so(provider, admin):
    arrive(provider, groups=["Staff"])
    admin.patch(f"users/{User.objects.get(username='qa.one').pk}/", {"is_active": False})
    visitor, page = arrive(provider, groups=["Staff", "QA North"])
    assert "deactivated" in page.text
    assert not visitor.is_in
    assert len(roles()) == 1


def test_neither_a_name_nor_a_mail_address_opens_a_local_account(provider, inspector):
    inspector.patch("me/", {"email": "qa@example.com"})
    visitor, page = arrive(provider, inspector.user.username.upper(), groups=["Staff"])
    assert "There is an account called" in page.text
    assert not visitor.is_in
    visitor, _ = arrive(provider, "other", email="qa@example.com", email_verified=True, groups=["Staff"])
    assert visitor.get("/account/").context["user"].username == "other"
    assert roles(inspector.user.username) == {("quality", "NORTH", "")}


def test_another_provider_cannot_use_the_links_of_this_one(provider, settings):
    arrive(provider, groups=["Staff"])
    settings.OIDC_ISSUER = provider.url.replace("127.0.0.1", "localhost")
    start = (visitor := Visitor()).get("/login/company/").url
    page = visitor.get(type(provider)(settings.OIDC_ISSUER).log_in(start, sub="s-1"), follow=True)
    assert "There is an account called" in page.text
    assert not visitor.is_in


def test_an_account_is_linked_by_its_owner_and_unlinked_by_an_admin(provider, inspector, admin, pages_of):
    name = inspector.user.username
    provider.employ("s-2", preferred_username="whatever", groups=["Staff"])
    (careless := Visitor()).log_in(inspector)
    assert careless.post("/account/security/link/").url == "/account/confirm/"

    assert "is linked" in link(logged_in(inspector), provider, "s-2").text
    assert Visitor().company_login(provider, "s-2", "/login/company/?next=/account/").context["user"].username == name
    assert roles(name) == {("quality", "NORTH", ""), ("viewer", None, "Staff")}

    pages_of(admin).post(f"/users/{inspector.user.pk}/unlink/")
    assert roles(name) == {("quality", "NORTH", "")}
    history = pages_of(admin).get(f"/users/{inspector.user.pk}/").text
    assert f"Linked to s-2 at {provider.url}" in history
    assert "Company login unlinked" in history


def test_a_company_login_belongs_to_one_account(provider, inspector):
    arrive(provider, groups=["Staff"])
    assert "belongs to another account" in link(logged_in(inspector), provider, "s-1").text


def test_a_password_is_no_way_to_keep_the_roles_of_a_group(provider, inspector, admin):
    name = inspector.user.username
    provider.employ("s-2", groups=["Staff"])
    link(logged_in(inspector), provider, "s-2")
    assert "roles from your groups are gone" in Visitor().log_in(inspector).text
    assert roles(name) == {("quality", "NORTH", "")}

    Visitor().company_login(provider, "s-2")
    admin.patch(f"users/{inspector.user.pk}/", {"roles": [{"role": "viewer", "site": None}]})
    assert "so use the company login" in (visitor := Visitor()).log_in(inspector).text
    assert not visitor.is_in
    assert roles(name) == {("viewer", None, "Staff")}


def test_a_provider_that_is_down_gets_a_clear_answer_and_passwords_still_work(provider, inspector, settings):
    provider.employ("s-1", groups=["Staff"])
    back = provider.log_in((on_the_way := Visitor()).get("/login/company/").url, sub="s-1")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings.OIDC_ISSUER = f"http://127.0.0.1:{closed.getsockname()[1]}"
        assert "does not answer" in Visitor().get("/login/company/", follow=True).text
        assert "does not answer" in on_the_way.get(back, follow=True).text
    (visitor := Visitor()).log_in(inspector)
    assert visitor.is_in


def test_the_log_says_who_was_refused_and_which_groups_came(provider, caplog):
    arrive(provider, groups=["/QA North"])
    assert "qa.one (sub s-1, groups ['/QA North']) was refused" in caplog.text


def test_a_refusal_without_a_state_is_still_called_a_refusal(provider):
    back = provider.log_in((visitor := Visitor()).get("/login/company/").url, action="deny")
    assert "cancelled or refused" in visitor.get(back, follow=True).text


def test_a_wrong_client_secret_is_explained_in_the_log(provider, settings, caplog):
    settings.OIDC_CLIENT_SECRET = "mistyped-secret"
    assert "An admin finds the cause in the log" in arrive(provider, groups=["Staff"])[1].text
    assert "invalid_client" in caplog.text


def test_only_the_browser_that_left_can_come_back_and_only_once(provider):
    provider.employ("s-1", groups=["Staff"])
    start = (visitor := Visitor()).get("/login/company/?next=//elsewhere.example/").url
    assert parse_qs(urlsplit(start).query)["code_challenge_method"] == ["S256"]
    back = provider.log_in(start, sub="s-1")
    assert "Start it again" in (other := Visitor()).get(back, follow=True).text
    assert not other.is_in
    assert visitor.get(back).url == "/"
    visitor.post("/logout/")
    assert "Start it again" in visitor.get(back, follow=True).text
    assert not visitor.is_in


def test_a_token_for_another_login_and_a_cancelled_one_let_nobody_in(provider):
    provider.employ("s-1", groups=["Staff"])
    visitor = Visitor()
    swapped = visitor.get("/login/company/").url.replace("nonce=", "nonce=another")
    assert "cannot be used" in visitor.get(provider.log_in(swapped, sub="s-1"), follow=True).text
    state = parse_qs(urlsplit(visitor.get("/login/company/").url).query)["state"][0]
    assert "cancelled" in visitor.get(f"/login/company/back/?error=access_denied&state={state}", follow=True).text
    assert not visitor.is_in


@pytest.mark.parametrize(
    ("trusted", "amr", "gets_in"),
    [("here", ["mfa"], False), ("amr", ["pwd"], False), ("amr", ["pwd", "mfa"], True), ("provider", [], True)],
)
def test_the_providers_second_factor_counts_only_if_the_operator_says_so(
    provider, admin, settings, trusted, amr, gets_in
):
    settings.OIDC_SECOND_FACTOR = trusted
    require_for_roles(["quality"], by=admin.user)
    visitor, page = arrive(provider, groups=["QA North"], amr=amr)
    assert (visitor.is_in, page.request["PATH_INFO"] == SETUP) == (gets_in, not gets_in)


def test_the_company_login_asks_for_a_second_factor_that_the_user_has(provider, inspector):
    provider.employ("s-2", groups=[])
    link(owner := logged_in(inspector), provider, "s-2")
    owner.add_passkey()
    assert (visitor := Visitor()).company_login(provider, "s-2").request["PATH_INFO"] == SECOND_STEP
    assert not visitor.is_in


def test_without_settings_there_is_no_company_login_and_no_page_of_allauth(db):
    assert "company login" not in Visitor().get("/login/").text
    assert Visitor().get("/login/company/").status_code == 404
    views = [view for view in get_resolver().reverse_dict if callable(view)]
    assert views
    assert not [view for view in views if view.__module__.startswith("allauth")]


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        ("GROUPS", "QA=quality", "must be JSON"),
        ("GROUPS", '{"QA": ["boss"]}', "the role 'boss'"),
        ("GROUPS", '{"QA": "admin@"}', "the role 'admin@'"),
        ("ISSUER", "http://login.example.com", "must look like https"),
        ("CLIENT_SECRET", "", "Set all of"),
        ("SECOND_FACTOR", "yes", "here, amr or provider"),
    ],
)
def test_a_wrong_setting_stops_the_start(monkeypatch, name, value, advice):
    given = {"ISSUER": "https://login.example.com", "CLIENT_ID": "id", "CLIENT_SECRET": "secret", name: value}
    for each, text in given.items():
        monkeypatch.setenv(f"BALANCING_OIDC_{each}", text)
    with pytest.raises(ImproperlyConfigured, match=advice):
        runpy.run_path(company_login.__file__, run_name="balancing_service.settings.again")
