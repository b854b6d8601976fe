import pytest

from tests.exchange.files import many
from tests.servers import Deployment, require_services, wait_for

pytestmark = pytest.mark.xdist_group("imports")

JOBS = 40


def start(service, text):
    fields = {"file": ("fans.csv", text.encode()), "site": "NORTH", "confirm": "true"}
    headers = {"Authorization": f"Bearer {service.token}"}
    reply = service.http.request("POST", f"{service.url}/api/v1/imports/", fields=fields, headers=headers)
    return f"imports/{reply.json()['id']}/"


def ended(service, path):
    return wait_for(lambda: (now := service.call("GET", path))["stage"] == "imported" and now, pause=0.2)


def test_an_import_goes_on_after_a_crash():
    with Deployment() as service:
        service.call("POST", "sites/", {"code": "NORTH"})
        path = start(service, many(JOBS))
        wait_for(
            lambda: (now := service.call("GET", path))["stage"] != "reading" and now["progress"]["done"], pause=0.01
        )
        service.kill("server")
        service.start("server")
        assert ended(service, path)["counts"]["created"] == JOBS
        assert len(service.everything("sessions/")) == len(service.everything("rotors/")) == JOBS


def test_two_workers_store_the_same_jobs_once():
    require_services()
    with Deployment("production", workers=2) as service:
        service.call("POST", "sites/", {"code": "NORTH"})
        paths = [start(service, text) for text in (many(JOBS), many(JOBS).lower().replace(",", ";"))]
        counts = [ended(service, path)["counts"] for path in paths]
        assert [sum(each[outcome] for each in counts) for outcome in ("created", "duplicate")] == [JOBS, JOBS]
        assert len(service.everything("sessions/")) == len(service.everything("machines/")) == JOBS
