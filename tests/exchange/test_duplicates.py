import pytest

from balancing_service.jobs.models import Session
from tests import simulated_fan
from tests.exchange.files import counted, download, items, sheet, upload

IMPERIAL = {"Machine": "fan-101", "Rotor mass (kg)": "330.69 lb", "Radius P1 (mm)": "11.811 in"}


@pytest.mark.parametrize(
    "again",
    [
        sheet(),
        sheet(IMPERIAL),
        sheet().replace(",", ";").replace(".", ","),
        sheet({"Date": "18 March 2024"}),
        sheet({"Date": "2024-03-18 14:30"}),
        sheet({"Date": "2024-03"}),
        sheet({"Date": None}),
    ],
    ids=range(7),
)
def test_the_same_job_in_any_spelling_is_stored_once(imported, technician, again):
    imported(sheet())
    (item,) = items(technician, imported(again))
    assert (item["outcome"], item["record"]) == ("duplicate", str(Session.objects.get().pk))


@pytest.mark.parametrize(
    "other",
    [
        sheet({"Machine": "FAN-102", "Serial number": "B"}),
        sheet({"Date": "2024-03-19"}),
        sheet({"Serial number": "B"}),
        sheet(runs=simulated_fan.FAILING),
    ],
    ids=range(4),
)
def test_a_similar_job_is_no_duplicate(imported, other):
    imported(sheet({"Serial number": "A"}))
    assert counted(imported(other)) == {"created": 1}


def test_other_runs_on_the_same_machine_and_date_name_the_stored_job(imported, technician):
    (first,) = items(technician, imported(sheet()))
    for date, is_named in (("2024-03-18", True), ("2024-03-19", False)):
        (item,) = items(technician, imported(sheet({"Date": date}, runs=simulated_fan.FAILING)))
        assert (item["outcome"], first["record"] in " ".join(item["remarks"])) == ("created", is_named)


def test_the_same_file_with_other_answers_makes_no_second_job(imported):
    imported(sheet({"Phase": None}), {"phase": "lag"})
    assert counted(imported(sheet({"Phase": None}), {"phase": "lead"})) == {"duplicate": 1}


def test_a_discarded_job_can_be_imported_again(imported, technician):
    (wrong,) = items(technician, imported(sheet({"Phase": None}), {"phase": "lead"}))
    technician.post(f"sessions/{wrong['record']}/discard/", {"reason": "Imported with the wrong phase."})
    assert technician.get(f"sessions/{wrong['record']}/")["state"] == "discarded"
    assert counted(imported(sheet({"Phase": None}), {"phase": "lag"})) == {"created": 1}


def test_a_job_twice_in_one_file_is_stored_once(technician, site, imported):
    assert counted(upload(technician, site, sheet() * 2)) == {"created": 1, "duplicate": 1}
    assert counted(imported(sheet() * 2)) == {"created": 1, "duplicate": 1}


def test_a_job_with_its_month_and_then_its_day_in_one_file_is_stored_once(imported):
    assert counted(imported(sheet({"Date": "2024-03"}) + sheet())) == {"created": 1, "duplicate": 1}


def test_two_previews_of_one_job_store_it_once(technician, site, work):
    for source in [upload(technician, site, text) for text in (sheet(), sheet(IMPERIAL))]:
        technician.post(f"imports/{source['id']}/confirm/", {})
    work()
    assert Session.objects.count() == 1


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_an_export_is_recognised_even_after_its_rotor_changed(start_job, imported, technician, rotor, file_format):
    session = start_job(notes="=1+1", work_order="0042")
    technician.patch(f"rotors/{rotor['id']}/", {"mass_kg": 99})
    raw = download(technician, f"sessions/{session['id']}/export/?file_format={file_format}")
    (item,) = items(technician, imported(raw))
    assert (item["outcome"], item["record"]) == ("duplicate", session["id"])


def test_a_corrected_job_is_recognised_as_it_was_and_as_it_is(imported, technician):
    session_id = items(technician, imported(sheet()))[0]["record"]
    run = technician.get(f"sessions/{session_id}/")["runs"][3]
    readings = simulated_fan.FAILING[3]["readings"]
    technician.patch(f"sessions/{session_id}/runs/{run['id']}/", {"readings": readings, "reason": "Misread"})
    assert counted(imported(sheet(IMPERIAL))) == {"duplicate": 1}
    assert counted(imported(download(technician, f"sessions/{session_id}/export/"))) == {"duplicate": 1}
