from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from standardwebhooks import Webhook as Verifier
from standardwebhooks import WebhookVerificationError

from balancing_service.api.models import IdempotentRequest
from balancing_service.queueing.lifecycle import claim
from balancing_service.queueing.sweep import sweep
from balancing_service.webhooks import outbox
from balancing_service.webhooks.models import Delivery, Webhook


@pytest.fixture
def hook(admin, site, receiver):
    made = admin.post("webhooks/", {"url": receiver.url, "event_types": ["machine.created"]})
    return made | {"path": f"webhooks/{made['id']}/"}


@pytest.fixture
def add_machine(admin, site):
    return lambda tag="M1", at=site: admin.post("machines/", {"site": at["id"], "tag": tag})["id"]


def log_of(admin, hook):
    return admin.get(f"{hook['path']}deliveries/")["results"]


def is_signed(message, secret):
    try:
        return bool(Verifier(secret).verify(message.body, message.headers))
    except WebhookVerificationError:
        return False


def test_a_verdict_arrives_signed_and_just_as_the_feed_shows_it(admin, receiver, start_job, send):
    secret = admin.post("webhooks/", {"url": receiver.url, "event_types": ["verdict.reached"]})["secret"]
    session = start_job()
    send()
    [message] = receiver.messages
    event = Verifier(secret).verify(message.body, message.headers)
    assert (event["subject"], event["data"]["verdict"]) == (session["id"], "pass")
    assert [event] == admin.get("changes/?type=verdict.reached")["results"]
    assert message.headers["webhook-id"] == event["id"]


def test_events_arrive_once_and_in_order_from_the_webhooks_creation_on(admin, receiver, add_machine, send):
    add_machine("before")
    admin.post("webhooks/", {"url": receiver.url})
    machines = [add_machine(f"M{number}") for number in range(5)]
    send(), send()
    assert [message.event["subject"] for message in receiver.messages] == machines


def test_a_sites_admin_gets_that_sites_events_only(admin, api_as, site, hook, network, add_machine, send):
    local, other_site = api_as("admin", site), admin.post("sites/", {"code": "SOUTH"})
    own = network.receiver()
    local.refusal("POST", "webhooks/", {"url": own.url}, status=403)
    assert "/site" in local.refusal("POST", "webhooks/", {"url": own.url, "site": other_site["id"]})
    made = local.post("webhooks/", {"url": own.url, "site": site["id"]})
    assert "/site" in local.refusal("PATCH", f"webhooks/{made['id']}/", {"site": None})
    ours, _ = add_machine(), add_machine(at=other_site)
    admin.post("grades/", {"name": "Works 4", "value_mm_s": 4})
    send()
    assert [message.event["subject"] for message in own.messages] == [ours]
    assert [found["id"] for found in local.get("webhooks/")["results"]] == [made["id"]]
    for method, path in [("GET", ""), ("DELETE", ""), ("GET", "deliveries/"), ("POST", "rotate-secret/")]:
        local.refusal(method, hook["path"] + path, status=404)


@pytest.mark.parametrize("role", ["viewer", "technician", "quality"])
def test_only_admins_see_or_set_webhooks(api_as, hook, role):
    user = api_as(role)
    for method, path in [("GET", "webhooks/"), ("GET", f"{hook['path']}deliveries/"), ("POST", f"{hook['path']}ping/")]:
        assert user.refusal(method, path, status=403)
    assert user.refusal("POST", "webhooks/", {"url": hook["url"]}, status=403)


def test_a_private_target_or_an_unknown_type_is_refused_by_field(admin, hook, settings):
    settings.WEBHOOK_ALLOWED_NETWORKS = []
    assert "not a public address" in admin.refusal("POST", "webhooks/", {"url": hook["url"]})["/url"]
    assert "/url" in admin.refusal("PATCH", hook["path"], {"url": hook["url"] + "2"})
    assert "verdict.reached" in admin.refusal("PATCH", hook["path"], {"event_types": ["verdict"]})["/event_types/0"]
    assert admin.patch(hook["path"], {"paused": True})["paused"]


def test_the_secret_is_shown_once_and_kept_nowhere_else(admin, receiver):
    first, again = (
        admin.send("POST", "webhooks/", {"url": receiver.url}, headers={"Idempotency-Key": "k"}) for _ in "12"
    )
    assert first.json()["secret"].startswith("whsec_")
    assert again.json() == admin.get(first["Location"]) == first.json() | {"secret": None}
    assert "whsec_" not in str(IdempotentRequest.objects.get().answer)
    assert admin.patch(first["Location"], {"name": "A"}, headers={"If-Match": first["ETag"]})["secret"] is None


def test_after_a_rotation_both_secrets_sign_until_the_overlap_ends(admin, hook, receiver, send):
    def ping():
        admin.post(f"{hook['path']}ping/")
        send()
        return receiver.messages[-1]

    second = admin.post(f"{hook['path']}rotate-secret/")["secret"]
    assert [is_signed(ping(), secret) for secret in (hook["secret"], second)] == [True, True]
    Webhook.objects.update(old_secret_expires_at=timezone.now())
    assert [is_signed(ping(), secret) for secret in (hook["secret"], second)] == [False, True]
    third = admin.post(f"{hook['path']}rotate-secret/", {"overlap_hours": 0})["secret"]
    assert [is_signed(ping(), secret) for secret in (second, third)] == [False, True]


def test_a_failing_delivery_backs_off_for_about_a_day_and_can_then_be_sent_again(
    admin, hook, receiver, add_machine, send
):
    receiver.status, pauses = 500, []
    add_machine()
    send()
    while (delivery := Delivery.objects.get()).status == "queued":
        pauses.append(delivery.not_before - timezone.now())
        send()
        assert len(receiver.messages) == len(pauses), "It was sent before it was due"
        Delivery.objects.update(not_before=timezone.now())
        send()
    assert pauses[0] < timedelta(seconds=6)
    assert timedelta(hours=22) < sum(pauses, timedelta()) < timedelta(hours=28)
    [failed] = log_of(admin, hook)
    assert (failed["status"], [attempt["http_status"] for attempt in failed["log"]]) == ("failed", [500] * 10)

    receiver.status = 200
    admin.post(f"{hook['path']}deliveries/{failed['id']}/redeliver/")
    send()
    [sent] = log_of(admin, hook)
    assert (sent["status"], sent["error"], len(sent["log"])) == ("succeeded", None, 11)
    assert len({(message.headers["webhook-id"], message.body) for message in receiver.messages}) == 1


def test_after_an_outage_one_request_sends_all_that_failed(admin, hook, receiver, add_machine, send):
    add_machine("fine"), send()
    receiver.status = 302
    missed = [add_machine("A"), add_machine("B")]
    send()
    assert "Redirects are not followed" in log_of(admin, hook)[0]["log"][0]["fault"]
    receiver.status, receiver.messages = 200, []
    assert admin.post(f"{hook['path']}redeliver-failed/") == {"queued": 2}
    send()
    assert [message.event["subject"] for message in receiver.messages] == missed


def test_a_receiver_can_ask_for_a_pause_or_to_be_left_alone(admin, hook, receiver, add_machine, send):
    receiver.status, receiver.reply_headers = 429, {"Retry-After": "600"}
    add_machine("A"), send()
    assert Delivery.objects.get().not_before - timezone.now() > timedelta(seconds=500)
    receiver.status = 410
    add_machine("B"), add_machine("C"), send()
    assert (admin.get(hook["path"])["paused"], len(receiver.messages)) == (True, 2)


def test_a_paused_webhook_catches_up_when_it_is_resumed(admin, hook, receiver, add_machine, send):
    machines = [add_machine("queued")]
    outbox.dispatch()
    admin.patch(hook["path"], {"paused": True})
    machines.append(add_machine("meanwhile"))
    send()
    admin.refusal("POST", f"{hook['path']}ping/", status=409)
    assert receiver.messages == []
    admin.patch(hook["path"], {"paused": False})
    send()
    assert [message.event["subject"] for message in receiver.messages] == machines


def test_a_ping_is_tried_once_and_stays_out_of_the_feed(admin, hook, receiver, send):
    receiver.status = 404
    started = admin.send("POST", f"{hook['path']}ping/")
    send()
    assert admin.get(started["Location"])["error"]["detail"] == "The receiver answered 404."
    assert receiver.types == ["webhook.ping"]
    assert "webhook.ping" not in [event["type"] for event in admin.get("changes/")["results"]]


def test_a_deleted_webhook_sends_nothing_more(admin, hook, receiver, add_machine, send):
    add_machine()
    outbox.dispatch()
    admin.refusal("DELETE", hook["path"], headers={"If-Match": '"stale"'}, status=412)
    assert admin.send("DELETE", hook["path"]).status_code == 204
    send()
    assert (receiver.messages, Delivery.objects.count()) == ([], 0)


def test_with_sending_switched_off_deliveries_wait(admin, hook, receiver, add_machine, send, settings):
    settings.SEND_WEBHOOKS = False
    add_machine(), admin.post(f"{hook['path']}ping/"), send()
    assert (receiver.connections, Delivery.objects.filter(status="queued", attempts=0).count()) == (0, 2)


def test_a_backlog_takes_one_place_in_the_queue(admin, hook, network, add_machine):
    admin.post("webhooks/", {"url": network.receiver().url})
    for number in range(4):
        add_machine(f"M{number}")
    outbox.dispatch(), outbox.dispatch()
    assert Delivery.objects.count() == 8
    assert sorted(Delivery.objects.exclude(wake_at=None).values_list("webhook", "lane")) == sorted(
        (webhook.pk, "outbound") for webhook in Webhook.objects.all()
    )


def test_a_crash_in_the_fan_out_or_in_a_worker_loses_nothing(hook, receiver, add_machine, send, monkeypatch):
    machine, real_create = add_machine(), Delivery.objects.bulk_create
    with monkeypatch.context() as patch:
        patch.setattr(Delivery.objects, "bulk_create", lambda *args, **options: real_create(*args, **options) / 0)
        with pytest.raises(TypeError):
            outbox.dispatch()
    outbox.dispatch()
    assert claim(Delivery, Delivery.objects.get().pk)
    Delivery.objects.update(wake_at=timezone.now())
    sweep(), send()
    assert [message.event["subject"] for message in receiver.messages] == [machine]


def test_an_idle_service_writes_nothing_and_forgets_old_deliveries(hook, receiver, add_machine, send):
    add_machine("sent"), send()
    receiver.status = 500
    add_machine("waiting"), send()
    Delivery.objects.filter(status="queued").update(not_before=timezone.now() + timedelta(hours=1))
    with CaptureQueriesContext(connection) as queries:
        outbox.dispatch()
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    Delivery.objects.filter(status="succeeded").update(finished_at=timezone.now() - timedelta(days=31))
    outbox.dispatch()
    assert Delivery.objects.get().status == "queued"
