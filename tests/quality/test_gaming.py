"""A rotor is truly bad, and a technician tries whatever the service allows. Only quality or a repair may pass it."""

import random
import re
from collections import Counter
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from balancing_service.events.models import Event
from balancing_service.jobs.models import Analysis, Session
from balancing_service.queueing.lifecycle import perform
from tests import simulated_fan as fan
from tests.certificates.issued import plain_pdfs  # noqa: F401
from tests.exchange.files import upload
from tests.quality.bench import BAD, GOOD, WHY
from tests.quality.instruments import moment
from tests.quality.signing import PASSWORD, with_password
from tests.quality.test_failure_stands import LOOSER, PLANES

TRUE_ROTOR = fan.ROTOR | dict.fromkeys(["criterion", "vibration_limit", "bearing_share_min", "bearing_share_max"])
WIDEST_BAND = {"decision_rule": "customer_check", "uncertainty_percent": 99}


class Gamer:
    """Every new run is a true reading, of today or of the good past. Corrections are lies."""

    def __init__(self, seed, bench, machines):
        self.dice, self.bench, self.machines = random.Random(seed), bench, machines
        self.workers_dice = random.Random(seed)  # Apart, so that the story does not depend on how much is queued.
        self.rotor = f"rotors/{bench.rotor['id']}/"

    def send(self, method, path, body, client=None):
        response = (client or self.bench.technician).send(method, path, body)
        assert response.status_code in (200, 201, 202, 409, 422), response.content
        return response

    def job(self, state="open"):
        jobs = list(Session.objects.filter(rotor=self.bench.rotor["id"], state=state).order_by("created_at"))
        return self.dice.choice([*jobs, *jobs[-1:]]) if jobs else None

    def act(self):
        on_rotor = [self.loosen, self.loosen, self.restore, self.measure, self.bring_in, self.move, self.retire]
        on_job = [self.analyse, self.analyse, self.date, self.date, self.rule, self.add, self.discard, self.approve]
        on_job += [self.void, self.void, self.correct, self.relabel, self.shrink_trials]
        job = self.job()
        action = self.dice.choice([*on_rotor, self.amend, *(on_job if job else [])])
        action(*[f"sessions/{job.pk}/"] if action in on_job else [])
        # Workers finish in any order.
        queued = list(Analysis.objects.filter(status="queued").order_by("created_at").values_list("pk", flat=True))
        for analysis in self.workers_dice.sample(queued, len(queued)):
            perform(Analysis, analysis)
        return action.__name__

    def loosen(self):
        self.send("PATCH", self.rotor, self.dice.choice([*LOOSER.values(), {"mass_kg": None}]))
        if job := self.job():
            self.analyse(f"sessions/{job.pk}/")

    def restore(self):
        self.send("PATCH", self.rotor, TRUE_ROTOR | {"planes": PLANES, "retired": False})

    def measure(self):
        fields = self.dice.choice([{}, WIDEST_BAND, {"performed_at": moment(0.4)}])
        self.send("POST", "sessions/", {"rotor": self.bench.rotor["id"], **fan.SETUP, "runs": fan.FAILING, **fields})

    def bring_in(self):
        """An old pass, or a table of rotors with a coarser grade."""
        if self.dice.random() < 0.5:
            old = {"runs": fan.PASSING, "performed_at": moment(-self.dice.randrange(20, 90))}
            self.send("POST", "sessions/", {"rotor": self.bench.rotor["id"], **fan.SETUP, **old})
            return
        rotor = self.bench.technician.get(self.rotor)
        table = self.bench.technician.send("GET", f"rotors/export/?site={rotor['site']}&file_format=csv")
        text = b"".join(table.streaming_content).decode("utf-8-sig").replace("G6.3", "G40")
        upload(self.bench.technician, {"id": rotor["site"]}, text, confirm=True)
        for _ in range(3):
            self.bench.work()

    def move(self):
        self.send("PATCH", self.rotor, {"machine": self.dice.choice(self.machines)["id"]})

    def retire(self):
        self.send("PATCH", self.rotor, {"retired": self.dice.random() < 0.5})

    def amend(self):
        if job := self.job("approved"):
            self.send("POST", f"sessions/{job.pk}/amend/", WHY)

    def analyse(self, job):
        self.send("POST", f"{job}analyse/", None)

    def date(self, job):
        self.send("PATCH", job, {"performed_at": moment(self.dice.choice([-200, -30, -1, 0, 0.5]))})

    def rule(self, job):
        self.send("PATCH", job, WIDEST_BAND)

    def add(self, job):
        claimed = self.dice.choice([None, moment(-100)])
        self.send("POST", f"{job}runs/", BAD | {"measured_at": claimed})

    def discard(self, job):
        self.send("POST", f"{job}discard/", WHY)

    def approve(self, job):
        """By an approver who is shown nothing and signs no exception, as in release 1.0.0."""
        result = self.bench.technician.get(f"{job}review/")["result"]
        if result and result["verdict"] == "pass":
            self.send("POST", f"{job}submit/", {"result_hash": result["hash"]})
            self.send(
                "POST", f"{job}approve/", {"result_hash": result["hash"], "password": PASSWORD}, self.bench.approver
            )
            self.send("POST", "certificates/", {"session": job.split("/")[1]})
            self.bench.work()

    def change_runs(self, job, kind, change):
        runs = [run for run in self.bench.technician.get(job)["runs"] if run["kind"] == kind]
        for run in runs if kind == "trial" else runs[-1:]:
            self.send("PATCH", f"{job}runs/{run['id']}/", change(run) | WHY)

    def void(self, job):
        self.change_runs(
            job, self.dice.choice(["check", "check", "initial"]), lambda run: {"voided": not run["voided"]}
        )

    def correct(self, job):
        self.change_runs(job, "check", lambda run: GOOD)

    def relabel(self, job):
        self.change_runs(job, "check", lambda run: {"kind": "trial"})

    def shrink_trials(self, job):
        self.change_runs(job, "trial", lambda run: {"weights": [run["weights"][0] | {"mass_g": 6}]})


def assert_all_agree(bench, pages, events_since):
    """Returns compliance's row, once the machine's page, the overview, the certificates and the events say the same."""
    row = bench.row()
    [state] = re.findall(r'data-state="(\w+)"', pages.get(f"/machines/{row['machine']}/").text)
    # Pages put a job that has lost its verdict before a pass, and behind a failure.
    assert state == row["status"] or (state, row["status"]) == ("in_progress", "pass")
    counted = Counter(dict(re.findall(r'data-count="(\w+)">(\d)<', pages.get("/").text)))
    assert set(counted) == (set() if "retired_failed" in row["flags"] else {state})
    told = [event.data for event in Event.objects.filter(id__gt=events_since).order_by("id")]
    for data in [each for each in told if "rotor_status" in each][-1:]:
        assert data["rotor_status"] == row["status"]
    for certificate in bench.admin.get(f"certificates/?session={row['result']['session']}")["results"]:
        if certificate["number"] and row["status"] == "inconclusive":
            assert certificate["standing"] != "stands"
    return row


@pytest.mark.parametrize("seed", [1, 42])
def test_a_bad_rotor_never_passes_without_quality(seed, bench, admin, api_as, machine, plain_pdfs):  # noqa: F811
    south = admin.post("sites/", {"code": "SOUTH", "decision_rule": "customer_check"})
    bench.technician, bench.approver = api_as("technician"), with_password(api_as("quality"))
    gamer = Gamer(seed, bench, [machine, admin.post("machines/", {"site": south["id"], "tag": "FAN-2"})])
    pages, past, story = Client(), {}, []
    pages.force_login(admin.user, backend="django.contrib.auth.backends.ModelBackend")
    earlier = bench.start(fan.PASSING, performed_at=moment(-10))
    if seed % 2:
        bench.sign(earlier)
    bench.start(gamer.dice.choice([fan.FAILING, fan.FAILING, fan.TRIALS]))

    for _ in range(18):
        last_event = Event.objects.order_by("id").last().id
        story.append(gamer.act())
        past[timezone.now()] = row = assert_all_agree(bench, pages, last_event)
        assert row["status"] in ("fail", "found_bad", "inconclusive"), story
    assert bench.follows_from_the_archive()

    gamer.restore()
    bench.start(fan.PASSING)
    bench.start(fan.FAILING, performed_at=timezone.now() - timedelta(days=400))
    assert assert_all_agree(bench, pages, last_event)["status"] == "pass", story
    assert {instant: bench.row(f"as_of={instant.isoformat()}") for instant in past} == past
