"""The pages' files: the template, an original, and exports."""

from uuid import UUID

from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from balancing_service.exchange import exports
from balancing_service.exchange.selectors import imports_of
from balancing_service.jobs.selectors import sessions_of

from ..requests import PageRequest
from .forms import ExportForm


@require_safe
def template(request: PageRequest) -> HttpResponseBase:
    return exports.template_file(exports.file_format_called(request.GET.get("file_format")))


@require_safe
def original(request: PageRequest, pk: UUID) -> HttpResponseBase:
    return exports.original_file(get_object_or_404(imports_of(request.user), pk=pk))


@require_safe
def job(request: PageRequest, pk: UUID) -> HttpResponseBase:
    session = get_object_or_404(sessions_of(request.user), pk=pk)
    return exports.session_file(session, exports.file_format_called(request.GET.get("file_format")))


@require_safe
def export(request: PageRequest) -> HttpResponseBase:
    form = ExportForm(request.GET if "kind" in request.GET else None, user=request.user, initial=request.GET.dict())
    if not form.is_valid():
        return render(request, "web/imports/export.html", {"form": form})
    kind, site, file_format = (form.cleaned_data[name] for name in ("kind", "site", "file_format"))
    if kind != "jobs":
        return exports.assets_file(request.user, kind, [site.pk] if site else [], file_format)
    sessions = exports.still_on_record(sessions_of(request.user))
    return exports.sessions_file(sessions.filter(site=site) if site else sessions, file_format)
