"""Which words find which record, and keeping them in the index as the records are written."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, Literal, NamedTuple

from django.apps.registry import Apps

from ..columns import JSONText
from ..statements import insert
from .models import Term
from .terms import keys_of

Kind = Literal["machine", "rotor", "session", "certificate", "service_report"]


class Source(NamedTuple):
    model: str
    identifiers: tuple[str, ...]
    """The fields that a label or a barcode may hold."""
    descriptions: Callable[[Any], list[str]]
    site: Callable[[Any], Any] = lambda record: record.site_id


SOURCES: dict[Kind, Source] = {
    "machine": Source("assets.Machine", ("tag", "external_id"), lambda machine: [machine.name]),
    "rotor": Source("assets.Rotor", ("serial_number", "external_id"), lambda rotor: [rotor.name, rotor.model]),
    "session": Source("jobs.Session", ("work_order", "external_id"), lambda job: [job.customer, job.drawing_number]),
    "certificate": Source("certificates.Certificate", ("number",), lambda it: [it.particulars["customer"]["name"]]),
    "service_report": Source(
        "service_reports.ServiceReport",
        ("number",),
        lambda report: [report.content["particulars"]["customer"]["name"]],
        lambda report: report.session.site_id,
    ),
}
_KIND_OF = {source.model: kind for kind, source in SOURCES.items()}


def identifiers_of(kind: Kind, record: Any) -> list[str]:
    return [value for name in SOURCES[kind].identifiers if (value := getattr(record, name))]


def index_record(sender: Any, instance: Any, created: bool, **signal: Any) -> None:
    kind = _KIND_OF[sender._meta.label]
    if not created:
        Term.objects.filter(kind=kind, record=instance.pk).delete()
    insert(*_terms(Term, kind, instance))


def index_everything(apps: Apps) -> None:
    """Takes the registry of models, so that a migration can use it too."""
    table: Any = apps.get_model("search.Term")
    table.objects.all().delete()
    for kind, source in SOURCES.items():
        records = apps.get_model(source.model)._default_manager.all()
        if kind in ("certificate", "service_report"):
            records = records.filter(number__isnull=False).select_related("session").defer("session__setup")
        else:
            records = records.defer(*(each.name for each in records.model._meta.fields if isinstance(each, JSONText)))
        terms = (term for record in records.iterator(500) for term in _terms(table, kind, record))
        while batch := list(islice(terms, 2000)):
            insert(*batch)


def _terms(table: type[Term], kind: Kind, record: Any) -> Iterator[Term]:
    source = SOURCES[kind]
    try:
        descriptions = source.descriptions(record)
    except (KeyError, TypeError):  # Verification names a damaged document. It must not stop an upgrade.
        descriptions = []
    for key, shared in keys_of(identifiers_of(kind, record), descriptions, record.created_at):
        yield table(kind=kind, record=record.pk, site=source.site(record), key=key, shared=shared)
