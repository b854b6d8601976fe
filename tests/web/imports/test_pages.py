import re

from balancing_service.exchange.models import Import, ImportMapping
from balancing_service.jobs.models import Session
from balancing_service.sheets import read_asset_list, read_run_sheet
from balancing_service.web.imports.questions import field_name
from tests.exchange.files import as_file, many, sheet
from tests.web.html_forms import form_values


def send(pages, content, **fields):
    return pages.post("/imports/", form_values(pages.get("/imports/")) | {"file": as_file(content)} | fields)


def answer(pages, url, answers):
    fields = {field_name(path.split("/")): value for path, value in answers.items()}
    return pages.post(url, {"step": "answer", **fields}, follow=True)


def test_questions_are_a_form_and_a_bad_answer_stays_beside_its_field(pages_of, technician, work):
    pages = pages_of(technician)
    url = send(pages, sheet({"Date": None, "Phase": None})).url
    assert "mirrors the correction" in pages.get(url).text
    answer(pages, url, {"phase": "lag"})
    refused = answer(pages, url, {"jobs/FAN-101/date": "last spring"})
    assert "Must be a month" in refused.text
    assert "last spring" in form_values(refused).values()
    ready = answer(pages, url, {"jobs/FAN-101/date": "2024-03"})
    pages.post(url, {"step": "confirm", "revision": form_values(ready)["revision"]})
    assert "Importing: 0 of 1" in pages.get(url).text
    work()
    assert f"{Session.objects.get().pk}/" in pages.get(url).text


def test_columns_are_mapped_saved_and_taken_back(pages_of, technician):
    pages, odd = pages_of(technician), sheet().replace("Mass (g)", "TW")
    url = send(pages, odd).url
    assert 'data-stage="ready"' in answer(pages, url, {"columns/TW": "Mass (g)"}).text
    pages.post(url, {"step": "save_mapping", "name": "Contractor"})
    pages.post(url, {"take_back": field_name(["columns", "TW"])})
    assert Import.objects.get().stage == "needs_answers"
    mapping = ImportMapping.objects.get()
    assert 'data-stage="ready"' in pages.get(send(pages, odd, mapping=mapping.pk).url).text
    pages.post(f"/imports/mappings/{mapping.pk}/delete/")
    assert not ImportMapping.objects.exists()


def test_notes_are_asked_about_once_and_a_mapping_knows_only_those_that_it_saw(pages_of, technician):
    def noted(*notes):
        lines = sheet().replace("NDE phase (deg)", "NDE phase (deg),Notes").split("\n")
        for at, note in enumerate(notes, 11):
            lines[at] += f",{note}"
        return "\n".join(lines)

    def stage(text):
        return Import.objects.get(pk=send(pages, text, mapping=mapping.pk).url.split("/")[-2]).stage

    pages = pages_of(technician)
    url = send(pages, noted("guard wobbles", "zebra paint")).url
    (question,) = Import.objects.get().preview["questions"]
    assert all(each in pages.get(url).text for each in ("guard wobbles", "zebra paint", "They are only remarks"))
    assert 'data-stage="ready"' in answer(pages, url, {"/".join(question["field"]): "remarks"}).text
    pages.post(url, {"step": "save_mapping", "name": "Night shift"})
    mapping = ImportMapping.objects.get()
    assert (stage(noted("zebra paint")), stage(noted("zebra paint", "guessed"))) == ("ready", "needs_answers")


def test_a_files_text_stays_text(pages_of, technician):
    pages = pages_of(technician)
    page = pages.get(send(pages, sheet({"Machine": "<b>x</b>", "Date": None})).url).text
    assert "&lt;b&gt;x" in page
    assert "<b>x" not in page


def test_a_double_tap_uploads_once_and_a_bad_file_says_why(pages_of, technician):
    pages = pages_of(technician)
    key = form_values(pages.get("/imports/"))["key"]
    assert send(pages, sheet(), key=key).url == send(pages, sheet(), key=key).url
    assert "This file is a PDF" in send(pages, b"%PDF-1.7", key=key).text
    assert Import.objects.count() == 1


def test_an_asset_list_shows_what_would_change(pages_of, technician, machine):
    pages = pages_of(technician)
    page = pages.get(send(pages, "Site,Tag,Name\nNORTH,FAN-101,Kiln fan\nSOUTH,B,\n").url).text
    assert "Name is Kiln fan in the file and Simulated fan on record" in page
    assert "This changes 1 stored record" in page
    assert "There is no site SOUTH" in page
    assert "Import 1 and leave out the rest" in page


def test_a_sheet_that_changes_its_rotor_says_so_beside_the_button(pages_of, technician, rotor):
    pages = pages_of(technician)
    url = send(pages, sheet({"Rotor mass (kg)": 160})).url
    page = answer(pages, url, {"jobs/FAN-101/rotor_data": "update_stored"}).text
    assert "is 160\xa0kg in the file and 150\xa0kg on record" in page.split("Import 1 job")[0]


def test_the_locations_that_were_left_out_can_be_taken_too(pages_of, technician):
    pages = pages_of(technician)
    url = send(pages, "Functional location,Description\nK,Kiln\nK-FAN,Fan").url
    assert "it is a location, not a machine" in pages.get(url).text
    assert "Import 2 rows" in answer(pages, url, {"locations": "all"}).text
    assert "Import 1 row" in answer(pages, url, {"rows": "2"}).text


def test_a_preview_takes_no_more_queries_for_more_jobs(pages_of, technician, django_assert_max_num_queries):
    pages = pages_of(technician)
    url = send(pages, many(15)).url
    with django_assert_max_num_queries(8):
        assert "FAN-00014" in pages.get(url).text


def test_a_viewer_exports_but_does_not_import(pages_of, technician, api_as, site, start_job):
    session, url = start_job(), send(pages_of(technician), sheet()).url
    pages = pages_of(api_as("viewer", site))
    assert pages.get("/imports/").status_code == 403
    assert pages.post(url, {"step": "confirm"}).status_code == 403
    assert 'name="step"' not in pages.get(url).text
    for path in (f"/jobs/{session['id']}/export/", "/export/?kind=jobs&file_format=xlsx"):
        assert read_run_sheet(pages.get(path).getvalue()).jobs[0].details.machine == "FAN-101"
    assert (
        read_asset_list(pages.get("/export/?kind=rotors&file_format=csv").getvalue()).items[0].item.name == "Impeller"
    )


def test_the_two_meanings_of_a_speed_are_offered_as_choices(pages_of, technician):
    pages = pages_of(technician)
    url = send(pages, sheet({"Service speed (rpm)": None, "Speed": 1500})).url
    offered = re.findall(r'type="radio"[^>]* value="([^"]+)"', pages.get(url).text)
    assert offered == ["Service speed (rpm)", "Balancing speed (rpm)"]
    assert "revision" in form_values(answer(pages, url, {"lines/Speed": offered[0]}))
    assert Import.objects.get().stage == "ready"
