"""Names the query parameters that a route has not used, so that a misspelt filter does not go unnoticed."""

from collections.abc import Callable, Iterable
from typing import Any
from urllib.parse import quote

from django.http import HttpRequest, HttpResponse, QueryDict

HEADER = "Ignored-Parameters"
MOST_NAMES = 20
# A proxy refuses a reply whose headers pass 4 kB.
_LONGEST_NAME_BYTES = 40


class _WatchedQuery(QueryDict):
    """Notes each name that is looked up. So no route keeps a list of its parameters, which could go out of date."""

    def __init__(self, *args: Any, **options: Any) -> None:
        self.looked_up: set[str] = set()
        self.unusable: set[str] = set()
        super().__init__(*args, **options)

    def __getitem__(self, name: str) -> Any:
        self.looked_up.add(name)
        return super().__getitem__(name)

    def getlist(self, key: str, default: Any = None) -> Any:
        self.looked_up.add(key)
        return super().getlist(key, default)


def note_unusable(request: Any, name: str) -> None:
    """For a value that earlier releases left out with a 200, and that therefore cannot be refused."""
    if isinstance(request.GET, _WatchedQuery):
        request.GET.unusable.add(name)


def name_ignored_parameters(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def answer(request: HttpRequest) -> HttpResponse:
        if not (request.META.get("QUERY_STRING") and request.path_info.startswith("/api/")):
            return get_response(request)
        query = _WatchedQuery(request.META["QUERY_STRING"].encode("latin-1"), encoding=request.encoding)
        request.GET = query  # type: ignore[assignment]
        response = get_response(request)
        # A refusal or a redirect may come before the route has read its query.
        is_answered = response.status_code < 300 or response.status_code == 304
        used = query.looked_up - query.unusable
        if is_answered and (ignored := [name for name in query if name and name not in used]):
            response[HEADER] = _as_header(ignored[:MOST_NAMES])
        return response

    return answer


def _as_header(names: Iterable[str]) -> str:
    r"""
    >>> _as_header(["verdikt", "größe", "a,b\r\n"])
    'verdikt, gr%C3%B6%C3%9Fe, a%2Cb%0D%0A'
    """
    return ", ".join(quote(name.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore"), safe="") for name in names)
