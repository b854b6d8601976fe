from collections import defaultdict
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_http_methods, require_safe
from django.views.decorators.vary import vary_on_headers

from balancing_service.accounts.access import Right
from balancing_service.api.problems import Unavailable
from balancing_service.assets.models import Rotor
from balancing_service.assets.selectors import rotors_of
from balancing_service.engine import KINDS, InputError, Kind
from balancing_service.engine.core.models import InputModel
from balancing_service.jobs.solving import TooMuchWork, solve_at_once

from ..readers import reader_of
from ..requests import PageRequest, is_fragment
from .display import display
from .form import CalculatorForm
from .saving import saving_context
from .table_import import with_table
from .wording import subject_of


@require_safe
def calculator_list(request: PageRequest) -> HttpResponse:
    request.user.access.require_somewhere(Right.READ)
    rotor = _rotor(request)
    subjects = defaultdict(list)
    for kind in KINDS.values():
        if kind.from_rotor or not rotor:
            subjects[subject_of(kind)].append(kind)
    return render(request, "web/calculators/list.html", {"subjects": list(subjects.items()), "rotor": rotor})


@require_http_methods(["GET", "HEAD", "POST"])
@vary_on_headers("HX-Request")
def calculator(request: PageRequest, name: str) -> HttpResponse:
    request.user.access.require_somewhere(Right.READ)
    if name not in KINDS:
        raise Http404
    kind = KINDS[name]
    rotor = _rotor(request) if kind.from_rotor else None
    context = _posted(request, kind, rotor) if request.method == "POST" else _opened(request, kind, rotor)
    template = "calculator" if is_fragment(request) else "page"
    return render(request, f"web/calculators/{template}.html", context | {"kind": kind, "rotor": rotor})


def _rotor(request: PageRequest) -> Rotor | None:
    if not request.GET.get("rotor"):
        return None
    try:
        return get_object_or_404(rotors_of(request.user), pk=request.GET["rotor"])
    except ValidationError:
        raise Http404 from None


def _opened(request: PageRequest, kind: Kind, rotor: Rotor | None) -> dict[str, Any]:
    """What a stored rotor lacks stays empty: an example's figures must never mix with a real rotor's."""
    is_example = not rotor and "empty" not in request.GET
    values = dict(kind.example) if is_example else {}
    context: dict[str, Any] = {"is_example": is_example}
    if rotor and kind.from_rotor:
        try:
            values = kind.from_rotor(rotor.engine_input())
        except InputError as error:
            context["rotor_problems"] = [reader_of(request.user).text(problem.detail) for problem in error.problems]
    if values:
        with suppress(InputError):
            given = kind.input_model.parse(values)
            context |= _answer(request, kind, given) | saving_context(request, kind, given, rotor)
    return context | {"form": CalculatorForm(kind, user=request.user, values=values)}


def _posted(request: PageRequest, kind: Kind, rotor: Rotor | None) -> dict[str, Any]:
    form = CalculatorForm(kind, user=request.user, data=request.POST)
    if kind.name == "critical-speeds" and (into := request.POST.get("import")) in ("readings", "readings_before"):
        return with_table(form, request.FILES.get("table"), into)
    if add := request.POST.get("add-row"):
        return {"form": form.edited(add=add), "show": f"row-{add}-{request.POST.get(f'{add}:rows')}"}
    if remove := request.POST.get("remove-row"):
        return {"form": form.edited(remove=remove), "show": f"add-{remove.rpartition('-')[0]}"}
    if (given := form.validated_input()) is not None:
        with form.catching_refusals():
            context = _answer(request, kind, given) | saving_context(request, kind, given, rotor)
            show = "save" if "save" in request.POST else "result"
            return context | {"form": form, "show": show, "rotation": request.POST.get("rotation")}
    return {"form": form}


def _answer(request: PageRequest, kind: Kind, given: InputModel) -> dict[str, Any]:
    try:
        result = solve_at_once(kind, given, request.user.pk).model_dump(mode="json")
    except (TooMuchWork, Unavailable):
        return {"too_much_work": True}
    return {"shown": display(kind.name, given.stored(), result, reader_of(request.user))}
