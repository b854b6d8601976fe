"""A rotor type's pages: its definition, its tooling index and its pooled coefficients."""

from types import SimpleNamespace
from typing import Any, cast
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods, require_safe

from balancing_service.accounts.access import Right
from balancing_service.accounts.models import User
from balancing_service.assets.models import Instrument
from balancing_service.batches.definitions import engine_rotor, points_of
from balancing_service.batches.models import RotorType
from balancing_service.batches.pools import pool_of
from balancing_service.batches.schemas import Definition, RotorTypeInput
from balancing_service.batches.selectors import types_of
from balancing_service.batches.services.types import change_type, create_type
from balancing_service.engine import InputError, balancing
from balancing_service.jobs.result_index import limit_label
from balancing_service.jobs.shop_details import KEY_CONVENTIONS

from ..double_submit import write_once
from ..jobs.job import Job
from ..jobs.setup_form import SetupForm
from ..jobs.tooling import ToolingForm
from ..paging import paginate
from ..quality.wording import limit_in_words
from ..readers import reader_of
from ..requests import PageRequest
from .type_form import TypeRotorForm, TypeSetupForm, require_unchanged, version_of


def definition_context(defined: Definition) -> dict[str, Any]:
    """For `definition.html`."""
    rotor, rule, key = engine_rotor(defined), defined.setup.decision_rule, defined.setup.key_convention
    return {
        "defined": defined,
        "limit": limit_in_words(limit_label(rotor.stored())),
        "tolerance": balancing.tolerance(balancing.ToleranceInput(rotor=rotor)),
        "decision_rule": rule and dict(SetupForm.base_fields["decision_rule"].choices)[rule],  # type: ignore[attr-defined]
        "key_convention": key and gettext(KEY_CONVENTIONS[key]),
        "instrument": Instrument.objects.filter(pk=defined.setup.instrument).first(),  # type: ignore[misc]
    }


@require_safe
def type_page(request: PageRequest, pk: UUID) -> HttpResponse:
    rotor_type, reader = get_object_or_404(types_of(request.user), pk=pk), reader_of(request.user)
    context = definition_context(rotor_type.defined) | {
        "type": rotor_type,
        "page": paginate(request, rotor_type.batches.select_related("site"), ("-created_at", "-id"), size=10),
        "may_record": request.user.access.allows(Right.RECORD, rotor_type.site_id),
    }
    if rotor_type.defined.setup.method == "influence":
        pool = pool_of(rotor_type, rotor_type.defined, request.user)
        context |= {
            "pool": pool,
            "obstacle": pool.pooled.obstacle and reader.text(pool.pooled.obstacle),
            "scatter_percent": 100 * (pool.pooled.scatter or 0),
            "coefficients": list(zip(pool.pooled.coefficients, pool.pooled.spreads, strict=True)),
            "left_out": [(job, reader.say("{reason}", reason=reason)) for job, reason in pool.left_out],
        }
    return render(request, "web/batches/type.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def new_type(request: PageRequest) -> HttpResponse:
    request.user.access.require_somewhere(Right.RECORD)
    return _type_form(request, None)


@require_http_methods(["GET", "HEAD", "POST"])
def edit_type(request: PageRequest, pk: UUID) -> HttpResponse:
    return _type_form(request, _type_to_change(request, pk))


def _type_to_change(request: PageRequest, pk: UUID) -> RotorType:
    rotor_type = get_object_or_404(types_of(request.user), pk=pk)
    request.user.access.require(Right.RECORD, rotor_type.site_id)
    return rotor_type


def _type_form(request: PageRequest, rotor_type: RotorType | None) -> HttpResponse:
    form = TypeRotorForm(request.POST or None, user=request.user, rotor_type=rotor_type)
    setup = TypeSetupForm(request.POST or None, user=request.user, rotor_type=rotor_type)

    def save() -> str:
        given = {"name": form.cleaned_data["name"], "rotor": form.rotor_data(), "setup": setup.setup()}
        given |= {name: setup.cleaned_data.get(name) for name in ("balancing_speed_rpm", "retired")}
        if not rotor_type:
            return str(create_type(RotorTypeInput.patched({"site": setup.cleaned_data["site"].pk}, given), by=user).pk)
        require_unchanged(rotor_type, setup.cleaned_data["version"])
        saved = change_type(rotor_type, given, by=user)
        if rotor_type.defined.setup.tooling_index and not saved.defined.setup.tooling_index:
            messages.warning(request, gettext("The tooling index was for the old set-up. Measure it again."))
        return str(saved.pk)

    user = request.user
    if form.is_valid() & setup.is_valid():
        with form.catching_refusals():
            try:
                return redirect("rotor-type-detail", write_once(request, save, anew_if_changed=True))
            except InputError as error:
                for problem in error.problems:
                    is_rotors = problem.path[:1] in (("rotor",), ("name",))
                    (form if is_rotors else setup).add_problems(InputError.of([problem]))
    return render(request, "web/batches/type_form.html", {"form": form, "setup": setup, "type": rotor_type})


class _TypeToolingForm(ToolingForm):
    version = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, data: Any, *, user: User, rotor_type: RotorType) -> None:
        defined = rotor_type.defined
        job = SimpleNamespace(
            points=points_of(defined), setup=defined.setup, last_speed_rpm=defined.balancing_speed_rpm
        )
        super().__init__(data, user=user, job=cast(Job, job))
        self.initial["version"] = version_of(rotor_type)


@require_http_methods(["GET", "HEAD", "POST"])
def tooling_index(request: PageRequest, pk: UUID) -> HttpResponse:
    rotor_type = _type_to_change(request, pk)
    form = _TypeToolingForm(request.POST or None, user=request.user, rotor_type=rotor_type)
    removes = "remove" in request.POST
    if form.is_valid() or removes:
        with form.catching_refusals():
            require_unchanged(rotor_type, request.POST.get("version", ""))
            setup = rotor_type.definition["setup"] | {"tooling_index": None if removes else form.index()}
            change_type(rotor_type, {"setup": setup}, by=request.user)
            return redirect("rotor-type-detail", pk)
    return render(request, "web/batches/tooling_index.html", {"form": form, "type": rotor_type})
