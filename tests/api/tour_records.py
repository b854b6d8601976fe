"""The records that the tour leaves, found by the routes that name them."""

import json
import re

from django.apps import apps
from django.test.utils import override_settings

from balancing_service.webhooks import outbox
from tests.api import tour
from tests.api_client import openapi_document
from tests.queued_work import perform_queued

_MODELS = {
    "batches": "batches.batch", "rotor-types": "batches.rotortype", "types": "batches.rotortype",
    "analyses": "jobs.analysis", "calibrations": "assets.calibration",
    "certificates": "certificates.certificate", "checkpoints": "archive.checkpoint", "deliveries": "webhooks.delivery",
    "grades": "assets.grade", "import-mappings": "exchange.importmapping", "imports": "exchange.import",
    "instruments": "assets.instrument", "jobs": "jobs.session", "machines": "assets.machine",
    "mappings": "exchange.importmapping", "attachments": "attachments.attachment",
    "service-reports": "service_reports.servicereport", "policy": "assets.site",
    "recordings": "recordings.recording", "rotors": "assets.rotor", "runs": "jobs.run",
    "saving": "jobs.analysis", "sessions": "jobs.session", "signatures": "quality.signature", "sites": "assets.site",
    "tokens": "accounts.token", "users": "accounts.user", "webhooks": "webhooks.webhook",
}  # fmt: skip


def oldest(label):
    records = apps.get_model(label).objects.order_by("created_at")
    if label in ("assets.site", "accounts.user"):
        return records.get(**{"code": "NORTH"} if label == "assets.site" else {"username": "technician-north"})
    # Only a calibration that failed has a recall.
    return records.last() if label == "assets.calibration" else records.first()


def filled(route):
    """The route with the ids of the tour's site, and whether any of them belongs to that site alone."""
    labels = []

    def fill(found):
        if re.search("int:|sequence", found[2]):
            return f"{found[1]}/1"
        if found[1] == "files":
            return "files/figures/screenshot.png"
        if "slug:" in found[2]:
            return f"{found[1]}/tolerance"
        label = _MODELS[found[1]]
        if label == "jobs.session" and re.search(r"/recordings/\{", route):
            return f"{found[1]}/{oldest('recordings.recording').session_id}"
        if label == "jobs.session" and route.startswith("batches/"):
            return f"{found[1]}/{oldest('batches.batchjob').session_id}"
        labels.append(label)
        return f"{found[1]}/{oldest(label).pk}"

    path = re.sub(r"([\w-]+)/([{<][\w:]+[}>])", fill, route)
    has_no_site = labels == ["assets.grade"] or re.search("slug:|^manual/|^account/security/", route)
    return path, path != route and not has_no_site


def seed(receiver_url):
    """Takes the tour in a service's own database. Prints a path for each template, and an id for each collection."""

    def work():
        perform_queued()
        outbox.dispatch()
        perform_queued()

    with override_settings(ALLOWED_HOSTS=["testserver"], SEND_WEBHOOKS=True, WEBHOOK_WORKER_WAIT_SECONDS=60):
        tour.tour(tour.Recorder(), work, receiver_url)
    paths = {template: filled(template)[0] for template in openapi_document()["paths"]}
    in_api = {name: label for name, label in _MODELS.items() if any(f"/{name}/" in each for each in paths)}
    ids = {name: str(oldest(label).pk) for name, label in in_api.items()}
    print(json.dumps({"paths": paths, "ids": ids}))
