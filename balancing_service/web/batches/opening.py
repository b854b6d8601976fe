"""The batch that a page is about."""

from uuid import UUID

from django.shortcuts import get_object_or_404

from balancing_service.accounts.access import Right
from balancing_service.batches.models import Batch
from balancing_service.batches.selectors import batches_of

from ..requests import PageRequest


def batch_for(request: PageRequest, pk: UUID, right: Right = Right.RECORD) -> Batch:
    batch = get_object_or_404(batches_of(request.user), pk=pk)
    request.user.access.require(right, batch.site_id)
    return batch
