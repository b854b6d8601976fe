"""For web/jobs/shop_facts.html."""

from collections.abc import Mapping
from typing import Any

from django import template
from django.utils.translation import gettext

from balancing_service.engine.balancing import Setup
from balancing_service.jobs.shop_details import KEY_CONVENTIONS, index_in_words

from ..readers import reader_of

register = template.Library()


@register.filter
def key_in_words(convention: str) -> str:
    return gettext(KEY_CONVENTIONS.get(convention, convention))


@register.simple_tag(takes_context=True)
def tooling_index(context: template.Context, setup: Mapping[str, Any] | None) -> str:
    """Empty without one."""
    if not (setup and setup.get("tooling_index")):
        return ""
    stated = Setup.parse({name: setup.get(name) for name in ("method", "unit", "tooling_index")})
    return index_in_words(stated, reader_of(context.get("user")))
