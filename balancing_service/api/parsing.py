"""Request bodies."""

from collections.abc import Iterable, Mapping
from typing import IO, Any

from rest_framework import exceptions, parsers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from ..engine import InputError
from ..engine.core.json_text import MAX_JSON_BYTES, parse_json


class TooLarge(exceptions.APIException):
    status_code = 413


class JSONParser(parsers.BaseParser):
    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        raw = stream.read(MAX_JSON_BYTES + 1)
        if len(raw) > MAX_JSON_BYTES:
            raise TooLarge(f"The body is larger than {MAX_JSON_BYTES >> 20} MB.")
        try:
            return parse_json(raw)
        except InputError as error:
            raise exceptions.ParseError(str(error)) from error


class LenientNegotiation(DefaultContentNegotiation):
    """Each route has one kind of answer, so a client that asks for a PDF or a problem document is not turned away."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type
