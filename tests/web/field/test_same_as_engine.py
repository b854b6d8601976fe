"""The phone's arithmetic is a second copy of the engine's. Here it runs in Chromium, and is held equal to it."""

import copy
import json
import re
from collections import Counter
from math import remainder
from urllib.parse import urlsplit

import pytest
from django.contrib.staticfiles import finders
from django.test import Client

from balancing_service.engine.balancing import BalanceInput, balance
from balancing_service.engine.words import Reader
from balancing_service.web.field.rules import rotor_for_phone
from tests import simulated_fan as fan
from tests.engine.balancing.test_tooling import index_of, on_arbor, vector
from tests.web.browser import PHONE
from tests.web.field.seeded_jobs import CONVENTIONS, SeededJob

ADVISE = """async ([jobs, user]) => {
  const reader = await import("/static/web/field/reader.js");
  const { nextStep } = await import("/static/web/field/advice/next_step.js");
  await reader.loadWords();
  reader.readAs(user);
  return JSON.stringify(JSON.parse(jobs).map(([rotor, { runs, ...setup }]) => {
    const { code, weights, says, warnings } = nextStep(rotor, setup, runs);
    return { code, weights, says: reader.tell(says), warnings: warnings.map(reader.tell) };
  }));
}"""
READ = """async ([texts, unit, user]) => {
  const reader = await import("/static/web/field/reader.js");
  await reader.loadWords();
  reader.readAs(user);
  return texts.map((text) => ({ text })).map((box) => reader.valueIn(box, unit) ?? box.meanings ?? box.error);
}"""


@pytest.fixture(scope="module")
def modules(browser):
    """A blank page that can import the app's modules, without a server."""
    words = Client().get("/field/words.json").content

    def serve(route):
        path = urlsplit(route.request.url).path
        if path.startswith("/static/"):
            return route.fulfill(path=finders.find(path.removeprefix("/static/")))
        return route.fulfill(body=words if path.endswith(".json") else "")

    with browser.in_use():
        page = browser.new_page("http://localhost", PHONE)
        page.route("**/*", serve)
        page.goto("/")

    def run(script, *arguments):
        with browser.in_use():
            return page.evaluate(script, list(arguments))

    yield run
    with browser.in_use():
        page.context.close()


def both(modules, jobs, language="en", units="metric"):
    """Each job's result from the engine, and its next step on the phone."""
    parsed = [BalanceInput.parse(job) for job in jobs]
    packed = [
        (rotor_for_phone(each, [each.session.unit], Reader()), each.session.model_dump(mode="json")) for each in parsed
    ]
    on_phone = json.loads(modules(ADVISE, json.dumps(packed), {"language": language, "units": units}))
    return list(zip(map(balance, parsed), on_phone, strict=True))


def is_near(ours, theirs):
    """Within 2 % and 1°, and likewise each real weight, on the same blade or hole."""
    pieces = [(each.get("placement") or {}).get("weights", []) for each in (ours, theirs)]
    return (
        all(ours.get(name) == theirs.get(name) for name in ("plane", "action", "position"))
        and ours["mass_g"] == pytest.approx(theirs["mass_g"], rel=0.02, abs=1e-6)
        and (theirs["mass_g"] < 1e-6 or abs(remainder(ours["angle_deg"] - theirs["angle_deg"], 360)) <= 1)
        and are_near(*pieces)
    )


def are_near(ours, theirs):
    return len(ours) == len(theirs) and all(map(is_near, ours, theirs))


def test_the_phones_weights_are_the_engines_on_1000_seeded_jobs(modules):
    compared, differing, other_steps = Counter(), [], []
    for seed, (result, phone) in enumerate(both(modules, [SeededJob(seed).given for seed in range(1160)])):
        step = result.next_step
        if step.weights:
            compared[CONVENTIONS[seed % 4], step.code] += 1
            if phone["code"] != step.code or not are_near(
                phone["weights"], [each.model_dump() for each in step.weights]
            ):
                differing.append((seed, step.code, phone["says"]))
        elif phone["code"] != step.code:
            other_steps.append((seed, step.code, phone["code"], step.message))
    assert differing == []
    assert compared.total() >= 1000
    for code in ("trial_run", "fit_corrections", "trim"):
        assert min(compared[convention, code] for convention in CONVENTIONS) >= 30
    # The server has further doubts, but they must seldom send someone back to a machine that looked done.
    assert len(other_steps) <= 6, other_steps


def test_the_phone_subtracts_a_tooling_index_as_the_engine_does(modules):
    arbor, jobs = {"NDE": vector(0.9, 250), "DE": vector(1.5, 70)}, []
    for phase, sense in CONVENTIONS:
        for runs in (fan.TRIALS[:1], fan.TRIALS, fan.FAILING):
            jobs.append(job := fan.job(on_arbor(runs, arbor)))
            job["session"] |= {"phase": phase, "weight_angles": sense, "tooling_index": index_of(arbor)}
    codes = set()
    for result, phone in both(modules, jobs):
        codes.add(result.next_step.code)
        assert phone["code"] == result.next_step.code
        assert are_near(phone["weights"], [each.model_dump() for each in result.next_step.weights])
    assert codes >= {"trial_run", "fit_corrections", "trim"}


def slipped(runs, run, point, **changes):
    runs = copy.deepcopy(runs)
    reading = runs[run]["readings"][point]
    reading |= {name: change(reading[name]) for name, change in changes.items()}
    return runs


def listed_as(run, **weights):
    return run | {"weights": fan.run("check", **weights)["weights"]}


MISTAKES = {
    "weak_trial": [*fan.TRIALS[:1], fan.run("trial", P1=(4, 0))],
    "decimal_point": slipped(fan.TRIALS, 1, 0, amplitude=lambda size: 10 * size),
    "opposite_phase": slipped(fan.FAILING, 2, 1, phase_deg=lambda angle: (angle + 180) % 360),
    "mirrored": [*fan.TRIALS, listed_as(fan.run("check", P1=(88, -241), P2=(37, 180 - 211)), **fan.CORRECTIONS)],
    "left_on": [*fan.TRIALS, listed_as(fan.run("check", {"P2": (60, 90)}, **fan.CORRECTIONS), **fan.CORRECTIONS)],
    "worse": [*fan.FAILING, fan.run("check", P1=(20, 241), P2=(37, 211))],
    "other_speed": [*fan.TRIALS, fan.PASSING[-1] | {"speed_rpm": 1200}],
}


@pytest.mark.parametrize(("language", "units"), [("en", "metric"), ("de", "imperial")])
def test_the_phone_names_a_mistake_in_the_engines_words(modules, language, units):
    reader = Reader(language, units)
    for result, phone in both(modules, map(fan.job, MISTAKES.values()), language, units):
        assert phone["code"] == result.next_step.code != "done"
        assert phone["says"] == reader.fact("next_step", result.next_step.values)
        assert set(phone["warnings"]) <= {reader.notice(each) for each in result.warnings}


def test_the_phone_never_says_pass_and_owns_up_to_a_method_that_it_lacks(modules):
    minmax = fan.job(fan.TRIALS)
    minmax["session"]["objective"] = "minmax"
    (passed, done), (_, unsupported) = both(modules, [fan.job(), minmax])
    assert (passed.verdict, done["code"]) == ("pass", "done")
    assert not re.search("pass|is within", done["says"])
    assert (unsupported["code"], unsupported["weights"]) == ("unsupported", [])
    assert "still records your runs" in unsupported["says"]


def test_typed_figures_take_either_decimal_sign_and_an_ambiguous_one_is_queried(modules):
    german, imperial = {"language": "de", "units": "metric"}, {"language": "en", "units": "imperial"}
    assert modules(READ, ["3,4", "3.4", "7,854", "7.854", ",5"], "=mm/s rms", german) == [
        3.4,
        3.4,
        7.854,
        ["7,8540", "7854"],
        0.5,
    ]
    assert modules(READ, ["1.480", "1 480", "1480,5"], "rpm", imperial) == [["1.48", "1480"], 1480, 1480.5]
    assert modules(READ, ["2", "2 oz", "56 g"], "g", imperial) == pytest.approx([56.699, 56.699, 56], abs=1e-3)
    assert modules(READ, ["−30", "116°", "1.480"], "deg", german) == [-30, 116, 1.48]
    assert all(
        isinstance(each, str) for each in modules(READ, ["3..4", "1,2,3", "abc", "-2", "2 kg", "1e9", "."], "g", german)
    )
    assert modules(READ, ["4:30"], "deg", imperial) == ["Give this as a plain number in °."]
