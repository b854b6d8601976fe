import pytest
from playwright.sync_api import expect

from balancing_service.engine import KINDS
from tests.web.browser import DESKTOP, PHONE, assert_sound

# Between them these have groups, rows, coordinates, pictures, tables and a curve.
WITH_AXE = ("tolerance", "reactions")


def test_every_calculator_fits_both_screens(open_page):
    page = open_page("/calculators/")
    for name in KINDS:
        page.goto(f"/calculators/{name}/")
        page.evaluate("document.querySelectorAll('.report, .report details').forEach(fold => fold.open = true)")
        for screen in (PHONE, DESKTOP):
            page.set_viewport_size(screen["viewport"])
            assert_sound(page, name, axe=name in WITH_AXE and screen is PHONE)


def test_correct_a_mistake_add_a_row_calculate_and_save(open_page, server, screen):
    rotor = server.new_fan()
    tag = f"<script>alert(1)</script>{rotor['id']}{'W' * 40}"
    server.call("PATCH", f"machines/{rotor['machine']}/", {"tag": tag})
    page = open_page("/calculators/placement/?empty", screen=screen)
    page.evaluate("window.neverReloaded = true")
    page.get_by_label("Mass", exact=True).fill("30")
    page.get_by_label("Angle", exact=True).fill("east")
    page.keyboard.press("Enter")
    expect(page.locator("[aria-invalid]")).to_be_focused()
    assert_sound(page, "refused")

    page.get_by_label("Angle", exact=True).fill("0")
    page.get_by_role("button", name="Add weight").click()
    expect(page.get_by_label("Mass", exact=True).nth(1)).to_be_focused()
    page.keyboard.type("40")
    page.keyboard.press("Tab")
    page.keyboard.type("-270")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator(".summary-lines")).to_contain_text("50 g at 53°")
    expect(page.locator(".summary-lines")).to_be_in_viewport()

    page.get_by_label("Find the machine").fill(rotor["id"])
    expect(page.get_by_role("radio", name=tag)).to_be_checked()
    assert_sound(page, "saving")
    page.get_by_role("button", name="Save to the archive").click()
    expect(page.locator("#save")).to_contain_text("Saved in the archive", timeout=60_000)
    (entry,) = server.everything(f"machines/{rotor['machine']}/archive/")
    assert entry["result"]["resultant"]["mass_g"] == pytest.approx(50)
    assert page.evaluate("window.neverReloaded")


def test_a_choice_shows_its_own_fields_and_marks_the_answer_as_old(open_page):
    page = open_page("/calculators/drilling/")
    expect(page.get_by_label("Density")).to_be_hidden()
    page.get_by_label("Material given by").select_option("density")
    expect(page.get_by_label("Density")).to_be_visible()
    expect(page.get_by_label("Material", exact=True)).to_be_hidden()
    expect(page.get_by_text("The input has changed")).to_be_visible()


def test_the_rotor_face_follows_the_direction_of_rotation(open_page):
    page = open_page("/calculators/balance/")
    face = page.locator(".pictures figure:visible").first
    expect(face).to_contain_text("turns clockwise")
    page.get_by_label("Anticlockwise", exact=True).check()
    expect(face).to_contain_text("turns anticlockwise")
