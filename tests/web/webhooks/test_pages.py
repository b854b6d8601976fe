import pytest
from standardwebhooks import Webhook as Verifier

from balancing_service.webhooks.models import Delivery, Webhook
from tests.web.html_forms import form_values


def submit(pages, path, **typed):
    values = form_values(pages.get(path)) | typed
    return pages.post(path, values), values


def test_a_new_webhook_shows_its_secret_once_and_a_reload_adds_nothing(pages_of, admin, receiver, send):
    pages = pages_of(admin)
    shown, values = submit(pages, "/webhooks/new/", url=receiver.url, name="<b>CMMS</b>")
    again = pages.post("/webhooks/new/", values, follow=True)
    webhook = Webhook.objects.get()
    assert webhook.secret in shown.text
    assert "no-store" in shown["Cache-Control"]
    assert "whsec_" not in again.text
    assert "&lt;b&gt;CMMS" in again.text
    pages.post(f"/webhooks/{webhook.pk}/act/", {"do": "ping"})
    send()
    assert Verifier(webhook.secret).verify(receiver.messages[0].body, receiver.messages[0].headers)


def test_a_private_address_is_refused_beside_its_field(pages_of, admin, receiver, settings):
    settings.WEBHOOK_ALLOWED_NETWORKS = []
    refused, _ = submit(pages_of(admin), "/webhooks/new/", url=receiver.url)
    assert "not a public address" in refused.context["form"].errors["url"][0]


def test_an_admin_edits_rotates_redelivers_pauses_and_deletes(pages_of, admin, receiver, send):
    made = admin.post("webhooks/", {"url": receiver.url})
    pages, path, receiver.status = pages_of(admin), f"/webhooks/{made['id']}/", 503
    submit(pages, f"{path}edit/", event_types=["site.created"])
    rotated, _ = submit(pages, f"{path}secret/")
    assert made["secret"] != Webhook.objects.get().secret in rotated.text
    admin.post("grades/", {"name": "Works 4", "value_mm_s": 4}), admin.post("sites/", {"code": "A"}), send()
    assert "Retrying" in pages.get("/webhooks/").text
    assert "The receiver answered 503." in pages.get(path).text
    pages.post(f"{path}act/", {"do": "redeliver"}), send()
    pages.post(f"{path}deliveries/{Delivery.objects.get().pk}/"), send()
    assert receiver.types == ["site.created"] * 3
    assert "Paused" in pages.post(f"{path}act/", {"do": "pause"}, follow=True).text
    assert "No webhooks yet" in pages.post(f"{path}act/", {"do": "delete"}, follow=True).text


def test_a_sites_admin_has_only_that_sites_webhooks(pages_of, admin, api_as, site, receiver):
    foreign = admin.post("webhooks/", {"url": receiver.url})
    pages = pages_of(api_as("admin", site))
    assert pages.get(f"/webhooks/{foreign['id']}/").status_code == 404
    assert pages.post(f"/webhooks/{foreign['id']}/act/", {"do": "delete"}).status_code == 404
    refused, _ = submit(pages, "/webhooks/new/", url=receiver.url, site="")
    assert list(refused.context["form"].errors) == ["site"]


@pytest.mark.parametrize("path", ["/webhooks/", "/webhooks/new/"])
def test_the_pages_are_for_admins(pages_of, technician, path):
    assert pages_of(technician).get(path).status_code == 403
