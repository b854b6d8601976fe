import re

import pytest
from django.core.management import CommandError
from django.test import Client

from balancing_service.accounts.models import User
from balancing_service.assets.models import Rotor
from balancing_service.batches.models import Batch
from balancing_service.batches.report import Report
from balancing_service.certificates.models import Certificate
from balancing_service.demo import tour
from balancing_service.jobs.models import Session
from balancing_service.quality.status import RotorState, with_state
from tests.api_client import Api
from tests.certificates.issued import plain_pdfs  # noqa: F401


@pytest.fixture
def demo(work, monkeypatch, plain_pdfs):  # noqa: F811
    """Runs the demo, whose worker works while it waits, and returns the printed `Name: value` lines."""
    monkeypatch.setattr(tour, "sleep", lambda seconds: work())
    return lambda: dict(re.findall(r"^(Login|Password|Token): (\S+)", "\n".join(tour.run_demo("")), re.MULTILINE))


def log_in(printed):
    client = Client()
    assert client.post("/login/", {"username": printed["Login"], "password": printed["Password"]}).status_code == 302
    return client


def test_the_plant_has_a_rotor_in_each_state_and_is_stored_once(demo, work):
    first = demo()
    planes = Report(batch := Batch.objects.get()).planes
    assert [each.suggests_tooling for each in planes] == [True, False]
    of_plant = Rotor.objects.exclude(model=batch.rotor_type.name)
    states = {rotor.machine and rotor.machine.tag: RotorState(rotor.rank) for rotor in with_state(of_plant)}
    mishaps = {RotorState.ANALYSIS_FAILED, RotorState.LIMIT_CHANGED, RotorState.IN_DOUBT}
    assert {*states.values()} == {*RotorState} - mishaps
    assert (states["FAN-101"], states["FAN-102"], states[None]) == (
        RotorState.PASS,
        RotorState.FAIL,
        RotorState.NEVER_MEASURED,
    )
    assert Session.objects.filter(state="approved", concession=False).exists()
    work()
    turbine = Certificate.objects.get(machine__tag="TRB-701")
    assert (turbine.status, len(turbine.session.latest_analysis.result["as_left"]["modes"])) == ("succeeded", 2)
    jobs, second = Session.objects.count(), demo()
    assert (Session.objects.count(), second["Password"] == first["Password"]) == (jobs, False)
    assert "Simulated plant" in log_in(second).get("/").text


def test_real_data_stays_out_of_reach_even_if_it_came_after_the_demo(demo, api_as):
    first = demo()
    api_as("admin").post("sites/", {"code": "REAL"})
    second = demo()
    for api in (Api(first["Token"]), Api(second["Token"])):
        assert [site["code"] for site in api.get("sites/")["results"]] == ["DEMO"]
        assert [user["username"] for user in api.get("users/")["results"]] == ["demo", "demo-quality"]
        api.refusal("POST", "users/", {"username": "new", "roles": [{"role": "admin", "site": None}]}, status=403)
    assert "REAL" not in log_in(second).get("/sites/").text


@pytest.mark.parametrize(
    ("path", "real"), [("users/", {"username": "Demo", "roles": []}), ("sites/", {"code": "DEMO"})]
)
def test_a_real_user_or_site_of_the_same_name_is_left_alone(demo, admin, path, real):
    admin.post(path, real)
    users = list(User.objects.values())
    with pytest.raises(CommandError, match="not the demo's"):
        demo()
    assert list(User.objects.values()) == users
