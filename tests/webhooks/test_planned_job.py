from standardwebhooks import Webhook as Verifier

from tests import simulated_fan as fan


def test_a_planning_system_reads_the_verdict_of_its_order_from_the_webhook_alone(
    admin, technician, site, receiver, send
):
    machine = admin.post("machines/", {"site": site["id"], "tag": "FAN-7", "external_id": "EQ-004711"})
    admin.post("rotors/", {"machine": machine["id"], "external_id": "EQ-004711-1", **fan.ROTOR})
    secret = admin.post("webhooks/", {"url": receiver.url, "event_types": ["verdict.reached"]})["secret"]

    (rotor,) = admin.get("rotors/?external_id=EQ-004711-1")["results"]
    order = {"external_id": "4000123/0010", "work_order": "WO-123", "assignee": technician.user.username}
    assert admin.post("sessions/", {"rotor": rotor["id"], "due_on": "2031-05-04", **order, **fan.SETUP})["planned"]
    send()

    (job,) = technician.get(f"sessions/summaries/?planned=true&assignee={technician.user.pk}")["results"]
    for run in fan.PASSING:
        assert not receiver.messages
        technician.post(f"sessions/{job['id']}/runs/", run)
        send()

    (message,) = receiver.messages
    event = Verifier(secret).verify(message.body, message.headers)
    assert (event["data"]["verdict"], event["data"]["rotor_status"]) == ("pass", "pass")
    assert event["references"] == {
        "work_order": "WO-123",
        "session_external_id": "4000123/0010",
        "rotor_external_id": "EQ-004711-1",
        "machine_external_id": "EQ-004711",
    }
    assert admin.get("changes/?type=verdict.reached")["results"] == [event]
