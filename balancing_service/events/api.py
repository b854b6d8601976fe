"""`changes/`."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from ..api.filtering import values_of
from ..api.openapi import refusal, repeatable
from ..api.paging import CursorPages
from ..engine import InputError
from . import catalogue, feed
from .schemas import ChangePage, changes_of

_DESCRIPTION = f"""\
Everything that happened at the sites that you can see, oldest first. Follow `next` until it is null, store `cursor`,
and come back with it later. No event is skipped or given twice, and a cursor never expires. Keep one cursor for each
set of filters. A cursor from after the backup that the service was restored from gets 409.

{catalogue.as_table()}
"""


class ChangeQuery(serializers.Serializer):
    cursor = serializers.CharField(
        default=feed.START, help_text="The `cursor` of your last reply; `start` for all history; `now` to skip it."
    )
    type = serializers.ListField(
        child=serializers.ChoiceField(list(catalogue.EVENT_TYPES)),
        default=list,
        max_length=100,
        help_text="Only these types. Repeat the parameter for several.",
    )
    site = serializers.ListField(child=serializers.UUIDField(), default=list)
    page_size = serializers.IntegerField(
        default=CursorPages.page_size, min_value=1, help_text=f"At most {CursorPages.max_page_size} are given."
    )


class Changes(APIView):
    @extend_schema(
        summary="Follow the change feed",
        description=_DESCRIPTION,
        operation_id="changes_list",
        parameters=[ChangeQuery, repeatable("site", {"type": "string", "format": "uuid"}, "Only this site's events.")],
        responses={200: ChangePage, **refusal(409, "The cursor does not belong to this service's history.")},
    )
    def get(self, request: Any) -> Response:
        query = ChangeQuery(
            data={name: value for name in ("cursor", "page_size") if (value := request.query_params.get(name))}
            | {name: values_of(request, name) for name in ("type", "site")}
        )
        query.is_valid(raise_exception=True)
        given = query.validated_data
        try:
            page = feed.read(
                given["cursor"],
                min(given["page_size"], CursorPages.max_page_size),
                sites=request.user.access.sites(),
                at=given["site"],
                types=given["type"],
            )
        except InputError as error:
            raise exceptions.ValidationError({"cursor": [error.problems[0].detail]}) from None
        link = replace_query_param(request.build_absolute_uri(), "cursor", page.cursor) if page.has_more else None
        reply = ChangePage(results=changes_of(page.events), cursor=page.cursor, next=link, previous=None)
        return Response(reply.model_dump(mode="json"))
