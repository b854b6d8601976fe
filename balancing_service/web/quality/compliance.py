"""The compliance overview, the rotors behind each count, and their export."""

from functools import partial
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from balancing_service.api.keyset import page_of
from balancing_service.assets.models import Grade
from balancing_service.assets.selectors import sites_of
from balancing_service.quality.compliance import NO_GRADE, Compliance
from balancing_service.quality.report_schemas import ExportQuery, RotorsQuery, SummaryQuery
from balancing_service.quality.summaries import FLAGS, PASS_KINDS, STATUSES, Group, export, summarise

from ..requests import PageRequest
from .fields import FilterForm, date_field
from .wording import CRITERIA, DECISION_RULES, FLAG_LABELS

_FLAG_TONES = {"awaiting_approval": "info", "retired_failed": "fail"}
_USUAL_FLAGS = ("awaiting_approval", "overdue", "out_of_calibration", "limit_changed")
"""These are shown even where no rotor has them."""
_APPROVALS = {"submitted": "Awaiting approval", "never_submitted": "Never submitted"}
_WORDS: dict[str, tuple[Any, str]] = {
    "pass": ("Pass", "pass"),
    "fail": ("Fail", "fail"),
    "inconclusive": ("Inconclusive", "caution"),
    "concession": ("Concession", "caution"),
    "found_bad": ("Found bad, never checked", "fail"),
    "never_measured": ("Never measured", "neutral"),
    "pass_approved": ("Pass, approved", "pass"),
    "pass_unapproved": ("Pass, awaiting approval", "info"),
    "pass_never_submitted": ("Pass, never submitted", "caution"),
    "pass_by_exception": ("Pass with a signed exception", "caution"),
    "pass_on_vibration": ("Pass on vibration", "info"),
    **{flag: (label, _FLAG_TONES.get(flag, "caution")) for flag, label in FLAG_LABELS.items()},
}
"""The label and the tone of each status, kind of pass and flag."""
_CRITERIA = {**CRITERIA, NO_GRADE: "No grade"}
_GROUPINGS = [(name, name.capitalize()) for name in ("site", "grade", "month", "quarter", "year")]


class ScopeForm(FilterForm):
    site = forms.ChoiceField(required=False)
    grade = forms.CharField(required=False, widget=forms.Select)
    as_of = date_field("As of", required=False)
    measured_from = date_field("Measured from", required=False)
    measured_to = date_field("Measured to", required=False)

    def __init__(self, request: PageRequest, **last: forms.Field) -> None:
        super().__init__(request.GET, user=request.user)
        self.fields.update(last)
        sites = sites_of(request.user).order_by("code").values_list("pk", "code")
        self.fields["site"].choices = [("", "All sites"), *sites]  # type: ignore[attr-defined]
        # A past result may have been judged by a grade that has another name today.
        names = [
            *Grade.objects.order_by("value_mm_s").values_list("name", flat=True),
            *_CRITERIA,
            request.GET.get("grade"),
        ]
        grades = {name: _CRITERIA.get(name, name) for name in names if name}
        self.fields["grade"].widget.choices = [("", "All grades"), *grades.items()]


@require_safe
def summary(request: PageRequest) -> HttpResponse:
    form = ScopeForm(request, group_by=forms.ChoiceField(label="Count by", choices=_GROUPINGS, required=False))
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        with form.catching_refusals():
            query = SummaryQuery.parse(form.chosen())
            compliance = Compliance(request.user, query)
            total, groups = summarise(compliance, query.group_by)
            labels = _CRITERIA if query.group_by == "grade" else {}
            flags = tuple(name for name in FLAGS if name in _USUAL_FLAGS or total.counts[name])
            columns = STATUSES + tuple(name for name in (*PASS_KINDS, *FLAGS) if any(g.counts[name] for g in groups))
            context |= {
                "compliance": compliance,
                "total": total,
                "statuses": _cells(total, STATUSES),
                "passes": _cells(total, PASS_KINDS),
                "flags": _cells(total, flags),
                "groups": [(labels.get(each.label, each.label), each, _cells(each, columns)) for each in groups],
                "group_by": query.group_by,
                "export": urlencode(form.chosen()),
            }
    return render(request, "web/quality/compliance.html", context)


def _cells(group: Group, names: tuple[str, ...]) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "label": _WORDS[name][0],
            "tone": _WORDS[name][1],
            "count": group.counts[name],
            "query": urlencode(group.filters | {"status": name}, doseq=True),
        }
        for name in names
    ]


@require_safe
def rotors(request: PageRequest) -> HttpResponse:
    statuses = [("", "Any status"), *((name, _WORDS[name][0]) for name in (*STATUSES, *PASS_KINDS, *FLAGS))]
    form = ScopeForm(request, status=forms.ChoiceField(choices=statuses, required=False))
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        with form.catching_refusals():
            query = RotorsQuery.parse(form.chosen())
            compliance = Compliance(request.user, query)
            page = page_of(request, partial(compliance.rotors_by_tag, query.status), 50, forgiving=True)
            rows = [
                {
                    "rotor": row,
                    "site": compliance.sites[row.site],
                    "grade": _CRITERIA.get(row.grade, row.grade),
                    "decision_rule": row.result and DECISION_RULES[row.result["decision_rule"]],
                    "approval": _APPROVALS.get(row.approval or "", "Not approved"),
                    "badges": [_WORDS[name] for name in (row.status, *row.flags)],
                }
                for row in page
            ]
            context |= {
                "compliance": compliance,
                "page": page,
                "rows": rows,
                "status": _WORDS[query.status[0]][0] if query.status else "",
                "export": urlencode(form.chosen()),
            }
    return render(request, "web/quality/compliance_rotors.html", context)


@require_safe
def download(request: PageRequest) -> StreamingHttpResponse:
    return export(request.user, ExportQuery.parse({name: value for name, value in request.GET.items() if value}))
