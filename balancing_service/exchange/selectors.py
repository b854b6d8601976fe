"""The imports and saved mappings that a user may see."""

from django.db.models import Q, QuerySet

from ..accounts.models import User
from .models import Import, ImportMapping


def imports_of(user: User) -> QuerySet[Import]:
    """An asset list can speak of any site, so it is for whoever sent it and for those who see all sites."""
    imports, sites = Import.objects.select_related("site", "created_by", "acting_user"), user.access.sites()
    if sites is None:
        return imports
    own = Q(created_by=user) & (Q(site__in=sites) | Q(site=None))
    return imports.filter(own | Q(site__in=sites, content=Import.Content.RUN_SHEETS))


def mappings_of(user: User) -> QuerySet[ImportMapping]:
    return user.access.visible(ImportMapping.objects.select_related("site", "saved_by"))
