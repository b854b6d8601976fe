from uuid import uuid4

from tests import simulated_fan as fan
from tests.web.browser import assert_sound


def test_a_job_is_planned_found_by_a_scan_and_picked_up(server, open_page, screen):
    rotor, order = server.new_fan(), f"WO-{uuid4().hex[:6]}"
    server.call("PATCH", f"rotors/{rotor['id']}/", {"serial_number": f"SN{order}"})
    server.analysed(server.start_job(rotor, fan.FAILING))
    page = open_page("/jobs/plan/", "technician", screen)
    page.get_by_label("Tag, serial number or name").fill(f"sn{order}")
    page.keyboard.press("Enter")
    page.wait_for_url("**/?text=*")
    page.get_by_role("link", name=f"SN{order}").click()
    page.get_by_label("Due on").fill("2020-03-01")
    page.get_by_label("Work order").fill(order)
    page.get_by_text("Customer, key and tooling").click()
    page.get_by_label("Customer", exact=True).fill("Simulated mill")
    assert_sound(page, "plan")
    page.get_by_role("button", name="Plan the job").click()
    page.locator("[data-planned]").wait_for()
    assert_sound(page, "planned", axe=False)
    job_url = page.url

    page.goto("/jobs/?show=all")
    assert_sound(page, "jobs")
    page.goto(f"/search/?text={order[:-1]}")
    assert_sound(page, "search", axe=False)
    page.get_by_role("textbox", name="Search everything").fill(order.lower())
    page.keyboard.press("Enter")
    page.wait_for_url(job_url)
    page.get_by_role("link", name="Start the job").click()
    page.get_by_text("It reads the unbalance").click()
    page.locator("details:has([name=rotation])").evaluate("fold => fold.open = true")
    page.locator("label.choice:has([name=rotation])").first.click()
    page.get_by_role("button", name="Start the job").click()
    page.locator("#run").wait_for()
    page.get_by_role("link", name="Tooling index").click()
    page.get_by_role("button", name="Subtract the index").wait_for()
    assert_sound(page, "tooling")
