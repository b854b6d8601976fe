from concurrent.futures import ThreadPoolExecutor

from tests import simulated_fan
from tests.operations.installations import sql
from tests.servers import Deployment, require_services


class OneProcess(Deployment):
    """With the embedded workers on PostgreSQL."""

    def start_all(self):
        self.env.pop("REDIS_URL", None)
        self.start("server")


def test_writers_in_any_order_neither_deadlock_nor_raise_an_alarm():
    require_services()
    with OneProcess("production") as service:
        rotor = service.new_fan()
        site = service.call("GET", f"sites/{rotor['site']}/")["code"]
        tag = service.call("GET", f"machines/{rotor['machine']}/")["tag"]

        def import_list(turn):
            # With a key, the whole list is one transaction. It comes to the shared rotor last.
            items = [{"site": site, "name": f"Spare {turn}-{number}"} for number in range(5)]
            items.append({"site": site, "machine": tag, "name": rotor["name"], "model": f"M{turn}"})
            reply = service.call("POST", "rotors/bulk/", {"items": items}, headers={"Idempotency-Key": f"list-{turn}"})
            assert [each["status"] for each in reply["results"]] == ["created"] * 5 + ["updated"]

        def edit(turn):
            service.call("PATCH", f"rotors/{rotor['id']}/", {"serial_number": f"SN-{turn}"})
            service.call("POST", "register/checkpoints/")

        def balance(turn):
            job = service.start_job(rotor, simulated_fan.TRIALS)
            service.call("POST", f"sessions/{job['id']}/runs/", simulated_fan.PASSING[-1])

        def verify(turn):
            assert service.call("GET", f"machines/{rotor['machine']}/verification/")["faults"] == []
            assert service.call("GET", "register/verification/")["faults"] == []

        with ThreadPoolExecutor(4) as pool:
            steps = [pool.submit(step, turn) for turn in range(3) for step in (import_list, edit, balance, verify)]
            for step in steps:
                step.result()
        length = service.call("POST", "register/checkpoints/")["length"]
        assert service.call("GET", "register/verification/")["entries_signed"] == length
        assert sql(service, "SELECT count(*) FROM archive_unlinkedchange") == [(0,)]

        sql(service, "UPDATE jobs_session SET work_order = 'WO-1'")
        alone, shared = (service.manage("verify_archive", "--processes", count, check=False) for count in (1, 2))
        assert (shared.returncode, shared.stderr.count("in work_order")) == (1, 3)
        assert sorted(shared.stderr.splitlines()) == sorted(alone.stderr.splitlines())
