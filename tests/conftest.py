"""In-process tests run inside one transaction each. Whatever needs commits or processes uses `servers.Deployment`."""

import itertools

import pytest

from balancing_service.accounts.models import Grant, User
from balancing_service.accounts.services.tokens import issue_token
from tests import simulated_fan
from tests.api_client import Api
from tests.first_release import archived_by_1_0_0  # noqa: F401
from tests.queued_work import perform_queued

SLOW = tuple(f"tests/{name}/" for name in ("workers", "operations", "packaging", "compatibility", "accounts", "web"))


def pytest_ignore_collect(collection_path):
    """Doctests are the source's. Here, importing a script that is meant for a process of its own would run it."""
    return (collection_path.suffix == ".py" and not collection_path.name.startswith("test_")) or None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    # Long files go first, so that no core is left alone with one at the end.
    items.sort(key=lambda item: not item.nodeid.startswith(SLOW))
    for item in items:
        if "db" in item.fixturenames or item.get_closest_marker("django_db"):
            item.add_marker("database")


@pytest.fixture(autouse=True)
def own_files(request):
    """Checkpoint files outlive a test's transaction, and would contradict the next test's chains."""
    if request.node.get_closest_marker("database"):
        request.getfixturevalue("settings").MEDIA_ROOT = request.getfixturevalue("tmp_path") / "files"


@pytest.fixture
def api_as(db):
    """`api_as("technician", site)` is the client of a new user; without a site, the role holds everywhere."""
    numbers = itertools.count(1)

    def make(role, *sites):
        user = User.objects.create(username=f"{role}-{next(numbers)}")
        for site_id in [site["id"] for site in sites] or [None]:
            Grant.objects.create(user=user, role=role, site_id=site_id)
        return Api(issue_token(user)[1], user)

    return make


@pytest.fixture
def admin(api_as):
    return api_as("admin")


@pytest.fixture
def site(admin):
    return admin.post("sites/", {"code": "NORTH", "name": "North plant", "time_zone": "Europe/Paris"})


@pytest.fixture
def technician(api_as, site):
    return api_as("technician", site)


@pytest.fixture
def machine(admin, site):
    return admin.post("machines/", {"site": site["id"], "tag": "FAN-101", "name": "Simulated fan"})


@pytest.fixture
def rotor(admin, machine):
    return admin.post("rotors/", {"machine": machine["id"], "name": "Impeller", **simulated_fan.ROTOR})


@pytest.fixture
def work(db):
    return perform_queued


@pytest.fixture
def start_job(technician, rotor, work):
    """`start_job(runs)` stores a session on the simulated fan, and returns it analysed."""

    def start(runs=simulated_fan.PASSING, **fields):
        session = technician.post("sessions/", {"rotor": rotor["id"], **simulated_fan.SETUP, "runs": runs, **fields})
        work()
        return technician.get(f"sessions/{session['id']}/")

    return start
