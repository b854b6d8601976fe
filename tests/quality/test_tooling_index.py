"""A tooling index that turns a failure into a pass is an exception."""

import pytest

from tests.certificates.issued import certify, pages_of_pdf, pdf_of
from tests.engine.balancing.test_tooling import index_of, spin
from tests.quality.test_failure_stands import signed_away
from tests.service_reports import signed

__all__ = ["certify"]

MACHINE = {"method": "machine", "unit": "g·mm", "place": "shop"}
# Each bearing may have about 3000 g·mm.
INDEX, SMALL_INDEX = index_of({"P1": 6000, "P2": 0}), index_of({"P1": 300, "P2": 0})
OVER, OVER_AGAIN, WITHIN = spin(P1=6200, P2=200), spin(P1=6150, P2=210), spin(P1=500, P2=200)


def needs_quality(bench, job):
    review = signed_away(bench, job, "setup_changed")
    assert "Changed: tooling index." in review["exceptions"][0]["message"]
    assert bench.follows_from_the_archive()


@pytest.mark.parametrize("first", [None, SMALL_INDEX], ids=["added", "changed"])
@pytest.mark.parametrize("then", ["same run", "new run", "new job"])
def test_an_index_after_a_failure_needs_quality(bench, first, then):
    job = bench.start([OVER], **MACHINE, tooling_index=first)
    assert bench.status() == ["fail"]
    if then == "new job":
        job = bench.start([OVER_AGAIN], **MACHINE, tooling_index=INDEX)
    else:
        bench.edit(job, tooling_index=INDEX)
    if then == "new run":
        bench.add(job, OVER_AGAIN)
    needs_quality(bench, job)
    bench.start([spin(P1=6100, P2=100)], **MACHINE, tooling_index=INDEX)
    assert bench.status() == ["pass"], "Quality has accepted this index."


@pytest.mark.parametrize("in_new_job", [False, True])
def test_an_index_that_showed_a_failure_cannot_be_taken_off(bench, in_new_job):
    job = bench.start([WITHIN], **MACHINE, tooling_index=INDEX)
    assert bench.status() == ["fail"]
    if in_new_job:
        job = bench.start([spin(P1=510, P2=190)], **MACHINE)
    else:
        bench.edit(job, tooling_index=None)
    needs_quality(bench, job)


def test_more_failed_jobs_with_the_new_index_do_not_bury_the_failure_without_it(bench):
    bench.start([OVER], **MACHINE)
    for attempt in range(3):
        bench.start(
            [spin(P1=12_000 + attempt, P2=200)], **MACHINE, tooling_index=index_of({"P1": 6001 + attempt, "P2": 0})
        )
    needs_quality(bench, bench.start([OVER_AGAIN], **MACHINE, tooling_index=INDEX))


def test_an_index_from_the_start_or_one_that_the_pass_does_not_need_is_no_exception(bench):
    job = bench.start([spin(P1=12_000, P2=200)], **MACHINE, tooling_index=INDEX)
    bench.add(job, OVER)
    assert bench.status() == ["pass"]
    job = bench.start([OVER], **MACHINE)
    bench.edit(job, tooling_index=SMALL_INDEX)
    bench.add(job, WITHIN)
    assert bench.status() == ["pass"]


def test_a_rotor_in_its_own_bearings_takes_no_index(technician, start_job):
    path, index = f"sessions/{start_job()['id']}/", index_of({"DE": 1, "NDE": 1})
    assert "/tooling_index" in technician.refusal("PATCH", path, {"tooling_index": index})
    technician.patch(path, {"tooling_index": index, "place": "shop"})
    assert "/tooling_index" in technician.refusal("PATCH", path, {"place": "site"})


def test_the_certificate_and_the_service_report_print_the_details_and_the_index(bench, technician, certify, work):
    details = {"customer": "Simulated mill", "drawing_number": "Z-55 #b", "tooling": "Arbor <3>", "work_order": "WO-7"}
    details["fitted_parts"] = "Coupling half"
    job = bench.start([OVER], **MACHINE, tooling_index=INDEX, key_convention="half_key", **details)
    report = signed.sign_report(technician, work, job)
    bench.sign(job)
    for pdf in (pdf_of(technician, certify(job)), signed.pdf_of(technician, report)):
        text = " ".join(pages_of_pdf(pdf))
        wanted = [*details.values(), "Half key (ISO 21940-32)", "P1: 6000 g·mm at 0°", "only after the tooling index"]
        assert [words for words in wanted if words not in text] == []
