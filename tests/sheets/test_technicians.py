"""Sheets as people write them give the job that they mean, or a question about the word that is in doubt."""

import pytest

from balancing_service.engine.core.vectors import from_polar
from tests.sheets.samples import JOB, changed, only_job, read
from tests.sheets.technicians_sheets import DOUBTFUL, PLAIN, SHOP, US


def physics(job):
    """Each run's kind, what it adds to each plane, and its readings; whatever they are called."""
    planes = [plane.name for plane in job.rotor.planes]
    found = []
    for run in job.session.runs:
        added = dict.fromkeys(planes, 0)
        for each in run.weights:
            added[each.plane] += from_polar(each.mass_g, each.angle_deg) * (-1 if each.action == "remove" else 1)
        found += [run.kind, *added.values(), *(from_polar(each.amplitude, each.phase_deg) for each in run.readings)]
    return found


@pytest.mark.parametrize("name", PLAIN)
def test_a_common_sheet_reads_without_a_question(name):
    job, expected = only_job(PLAIN[name]).input, physics(JOB)
    if name == "de, quer":  # It has no room for the check run's two weights.
        expected[-4:-2] = [0, 0]
    assert physics(job) == pytest.approx(expected)
    assert (job.rotor.mass_kg, job.rotor.service_speed_rpm) == pytest.approx((85, 2950), rel=1e-5)
    assert [plane.radius_mm for plane in job.rotor.planes] == pytest.approx([200, 200], rel=1e-5)
    assert (job.rotor.grade, job.session.unit, job.session.phase) == (JOB.rotor.grade, "mm/s rms", "lag")


@pytest.mark.parametrize("name", SHOP)
def test_a_shops_report_is_a_job_on_a_balancing_machine(name):
    job = only_job(SHOP[name]).input
    found, left = [from_polar(120, 30), from_polar(80, 200)], [from_polar(12, 100), from_polar(9, 300)]
    assert (job.session.method, job.session.unit) == ("machine", "g·mm")
    assert [plane.name for plane in job.rotor.planes] == (["Gauche", "Droite"] if name == "fr" else ["P1", "P2"])
    assert [plane.radius_mm for plane in job.rotor.planes] == pytest.approx([200, 200], rel=1e-5)
    assert physics(job) == pytest.approx(["initial", 0, 0, *found, "check", 0, 0, *left])


@pytest.mark.parametrize(("name", "change", "quoted"), DOUBTFUL, ids=[each[2] for each in DOUBTFUL])
def test_a_word_in_doubt_is_quoted_in_a_question(name, change, quoted):
    sheet = read(changed(PLAIN[name], change), to_store=False)
    assert sheet.jobs == []
    assert quoted in sheet.questions[0].message


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        (
            "fr, en colonnes",
            [("6,5 ∠ 150", "6,5 à 150°"), ("5,6 ∠ 98", "5,6 a 98°"), ("6,7 ∠ 138", "6,7 bei 138 Grad")],
        ),
        ("us, analyser report", [("Wt angle", "Location (deg)"), ("MIH", "IBH"), ("MOH", "OBV")]),
        ("us, analyser report", [("Field Balance Report", "Field Balance (no phase)")]),
        ("us, washers", [("Washers", "# Washers")]),
        ("us, clock", [("Clock position", "O'clock")]),
        ("us, weights in words", [("Fan brg (mm/s rms)", "Fan brg 1X mm/s rms / phase")]),
        ("de, Protokoll", [("Betrag", "Schwinggeschw."), ("Unterschrift;", "gez. K. Öztürk")]),
    ],
    ids=range(7),
)
def test_other_wordings_give_the_same_job(name, changes):
    assert physics(only_job(changed(PLAIN[name], *changes)).input) == pytest.approx(physics(JOB))


@pytest.mark.parametrize(
    ("table", "action"),
    [
        ("Run #,Description,Weight (g),DE (mm/s rms)\n1,Original,,6@150\n2,Trial,20@90,5@98", "add"),
        ("Run,Shot,DE (mm/s rms)\nBaseline,none,6@150\nTrial,20 g @ 90,5@98", "add"),
        ("Lauf,Masse (g),Maßnahme,AS (mm/s eff)\nUrlauf,,,6@150\nTestlauf,20@90,angesetzt,5@98", "add"),
        ("Lauf,Masse (g),Maßnahme,AS (mm/s eff)\nUrlauf,,,6@150\nTestlauf,20@90,abgebohrt,5@98", "remove"),
    ],
    ids=range(4),
)
def test_a_trial_and_its_weight_are_found_under_other_headings(table, action):
    _, trial = only_job(f"{US}\n{table}").input.session.runs
    (weight,) = trial.weights
    assert (trial.kind, weight.mass_g, weight.angle_deg, weight.action) == ("trial", 20, 90, action)
