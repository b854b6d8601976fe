"""On real PostgreSQL and Redis, with a single worker for all lanes."""

from uuid import uuid4

import psycopg
import pytest
from standardwebhooks import Webhook as Verifier

from tests.servers import Deployment, require_services, wait_for
from tests.webhooks.receivers import Receiver, dripping, silent

pytestmark = pytest.mark.xdist_group("webhooks")


@pytest.fixture(scope="module")
def service():
    require_services()
    settings = {"BALANCING_WEBHOOK_ALLOWED_NETWORKS": "127.0.0.1", "BALANCING_WEBHOOK_TIMEOUT_SECONDS": "600"}
    with Deployment("production", settings=settings) as running:
        yield running


def subscribe(service, receiver, site, *types):
    return service.call("POST", "webhooks/", {"url": receiver.url, "site": site, "event_types": types})


def test_an_event_that_commits_late_is_skipped_by_neither_the_feed_nor_a_webhook(service):
    site = service.call("POST", "sites/", {"code": "LATE"})["id"]

    def record(connection):
        statement = (
            "INSERT INTO events_event (uuid, type, site_id, subject_id, data, occurred_at)"
            " VALUES (%s, 'site.changed', %s, %s, '{}', now()) RETURNING id, uuid::text"
        )
        return connection.execute(statement, [uuid4(), site, site]).fetchone()

    def news(cursor):
        page = service.call("GET", f"changes/?cursor={cursor}")
        return [event["id"] for event in page["results"]], page["cursor"]

    url = service.env["DATABASE_URL"]
    with Receiver() as receiver, psycopg.connect(url) as slow, psycopg.connect(url) as quick:
        subscribe(service, receiver, site)
        _, cursor = news("now")
        (slow_number, slow_id), (quick_number, quick_id) = record(slow), record(quick)
        assert slow_number < quick_number
        quick.commit()
        first, cursor = news(cursor)
        wait_for(lambda: receiver.messages, what="the first delivery")
        slow.commit()
        second, cursor = news(cursor)
        assert (first, second, news(cursor)[0]) == ([quick_id], [slow_id], [])
        wait_for(lambda: len(receiver.messages) == 2, what="the late delivery")
        assert [message.event["id"] for message in receiver.messages] == [quick_id, slow_id]


def test_stalled_receivers_hold_up_neither_analyses_nor_another_receiver(service):
    rotor = service.new_fan()
    with Receiver(silent) as dead, Receiver(dripping) as slow, Receiver() as sound:
        stalled = [subscribe(service, receiver, rotor["site"]) for receiver in (dead, slow)]
        secret = subscribe(service, sound, rotor["site"], "verdict.reached")["secret"]
        service.start_job(rotor)
        wait_for(lambda: dead.messages and slow.messages, what="the stalled deliveries")
        for _ in range(2):
            service.start_job(rotor)
        wait_for(lambda: len(sound.messages) == 3, what="the verdicts")
        assert all(Verifier(secret).verify(message.body, message.headers) for message in sound.messages)
        # All of that happened while the first attempt at each was still open.
        assert (len(dead.messages), len(slow.messages)) == (1, 1)

        dead.script, path = None, f"webhooks/{stalled[0]['id']}/deliveries/"
        dead.closing.set()
        wait_for(lambda: len(service.everything(f"{path}?status=succeeded")) >= 8, what="the backlog", pause=0.3)
        assert service.everything(path)[-1]["log"][0]["fault"]
