"""The routes of webhooks and their deliveries."""

import json
from typing import Any

import django_filters as filters
from django.db import transaction
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from ..api.filtering import CreatedBetween, search_in
from ..api.resources import EditableResource, Resource, body_of, idempotent, present
from ..queueing.models import Status
from . import schemas, services
from .models import Delivery, Webhook


def delivery_reply(delivery: Delivery) -> dict[str, Any]:
    return present(schemas.Delivery, delivery, event=json.loads(delivery.body))


class WebhookFilters(filters.FilterSet):
    site = filters.UUIDFilter()
    paused = filters.BooleanFilter()
    search = search_in("name", "url")


class Webhooks(EditableResource):
    """Receivers of events, for admins only. Each event is POSTed at least once, signed after Standard Webhooks."""

    queryset = Webhook.objects.none()
    input_schema, changes_schema = schemas.WebhookInput, schemas.WebhookDetails
    reply_schema, filterset_class = schemas.Webhook, WebhookFilters
    secret_fields = ("secret",)

    def get_queryset(self) -> QuerySet[Webhook]:
        return services.webhooks_of(self.request.user)

    def reply(self, record: Webhook) -> dict[str, Any]:
        secret = record.secret if self.action in ("create", "rotate_secret") else None
        return present(self.reply_schema, record, secret=secret, created_by=record.created_by.identity())

    def version(self, reply: dict[str, Any]) -> object:
        return reply | {"secret": None}

    def add(self, given: schemas.WebhookInput) -> Webhook:
        return services.create_webhook(given, by=self.request.user)

    def change(self, record: Webhook, changes: dict[str, Any]) -> Webhook:
        return services.change_webhook(record, changes, by=self.request.user)

    @extend_schema(summary="Delete one webhook", responses={204: None})
    @transaction.atomic
    def destroy(self, request: Request, pk: str) -> Response:
        """Its log and its unsent deliveries go with it. The events stay in `changes/`."""
        self.lock(self.get_object())
        self.require_match(webhook := self.get_object())
        services.delete_webhook(webhook, by=self.request.user)
        return Response(status=204)

    @extend_schema(summary="Replace a webhook's secret", request=schemas.SecretRotationInput)
    @action(detail=True, methods=["post"], url_path="rotate-secret")
    @idempotent
    def rotate_secret(self, request: Request, pk: str) -> Response:
        """Shows the new secret once. For a while, messages are signed with the old one as well."""
        webhook, given = self.get_object(), schemas.SecretRotationInput.parse(body_of(request))
        return self.respond(services.rotate_secret(webhook, given, by=self.request.user))

    @extend_schema(summary="Send a test message", request=None, responses={202: schemas.Delivery})
    @action(detail=True, methods=["post"])
    @idempotent
    def ping(self, request: Request, pk: str) -> Response:
        """Sends an event of the type `webhook.ping`, once. Read the delivery until it has succeeded or failed."""
        delivery = services.ping(self.get_object(), by=self.request.user)
        location = f"{request.path.removesuffix('ping/')}deliveries/{delivery.pk}/"
        return Response(delivery_reply(delivery), 202, headers={"Location": location})

    @extend_schema(summary="Send all failed deliveries again", request=None, responses={202: schemas.Redelivered})
    @action(detail=True, methods=["post"], url_path="redeliver-failed")
    @idempotent
    def redeliver_failed(self, request: Request, pk: str) -> Response:
        """For when a receiver is back: what was given up, or is waiting for its next attempt, is sent now."""
        return Response({"queued": services.redeliver_failed(self.get_object(), by=self.request.user)}, 202)


class DeliveryFilters(CreatedBetween):
    status = filters.ChoiceFilter(choices=Status.choices)
    event = filters.UUIDFilter("event_id")


class Deliveries(Resource):
    """A webhook's delivery log, newest first. A finished delivery is kept for 30 days."""

    queryset = Delivery.objects.none()
    reply_schema, filterset_class = schemas.Delivery, DeliveryFilters

    def get_queryset(self) -> QuerySet[Delivery]:
        return get_object_or_404(services.webhooks_of(self.request.user), pk=self.kwargs["webhook_id"]).deliveries.all()

    def reply(self, record: Delivery) -> dict[str, Any]:
        return delivery_reply(record)

    @extend_schema(summary="Send a delivery again", request=None, responses={202: schemas.Delivery})
    @action(detail=True, methods=["post"])
    @idempotent
    def redeliver(self, request: Request, **path: str) -> Response:
        """With the same `webhook-id` and body, to the webhook's present URL. Its attempts start afresh."""
        services.redeliver(self.get_object(), by=self.request.user)
        return self.respond(self.get_object(), 202)
