"""The route of the search."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.response import Response
from rest_framework.views import APIView

from ..engine.core.descriptions import description_of
from .indexing import SOURCES
from .schemas import SearchHit, SearchQuery, SearchResults
from .selectors import Hit, hits, the_one_meant


def _reply(hit: Hit) -> SearchHit:
    source = SOURCES[hit.kind]
    identifiers = {name: value for name in source.identifiers if (value := getattr(hit.record, name))}
    return SearchHit(
        kind=hit.kind, id=hit.record.pk, site=source.site(hit.record), identifiers=identifiers, exact=hit.is_exact
    )


class Search(APIView):
    @extend_schema(
        summary="Find machines, rotors, jobs and documents",
        operation_id="search_retrieve",
        parameters=[
            OpenApiParameter("q", str, required=True, description=description_of(SearchQuery, "q")),
            OpenApiParameter(
                "limit",
                {"type": "integer", "minimum": 1, "maximum": 100, "default": 10},
                description=description_of(SearchQuery, "limit"),
            ),
        ],
        responses=SearchResults,
    )
    def get(self, request: Any) -> Response:
        """At the caller's sites. To page through all the hits of one kind, use `search` on its list."""
        query = SearchQuery.parse({name: request.GET[name] for name in SearchQuery.model_fields if name in request.GET})
        # Some more than a small limit, so that a job's ended versions cannot hide the one that is meant.
        count = max(query.limit, 10) + 1
        groups = {kind: hits(request.user, kind, query.q, count) for kind in SOURCES}
        meant = the_one_meant(list(groups.values()), count)
        found = SearchResults(
            meant=_reply(meant) if meant else None,
            results=[_reply(hit) for group in groups.values() for hit in group[: query.limit]],
            more=[kind for kind, group in groups.items() if len(group) > query.limit],
        )
        return Response(found.model_dump(mode="json"))
