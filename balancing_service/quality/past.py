"""Assets as they were at a past instant, from their history tables."""

from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from ..assets.models import Asset


def as_they_were(model: type[Asset], instant: datetime | None) -> QuerySet[Any]:
    """One row for each asset that existed then, with the model's own columns. With no instant, as they are."""
    if instant is None:
        return model._default_manager.all()
    versions = model.history.filter(history_date__lte=instant).order_by()
    later = versions.filter(id=OuterRef("id"), history_id__gt=OuterRef("history_id"))
    return versions.filter(~Exists(later))
