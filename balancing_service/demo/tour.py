"""`serve --demo`: the example jobs and a simulated plant go through the worker once, in a site of their own."""

from collections.abc import Iterator
from datetime import timedelta
from time import monotonic, sleep

from django.db import transaction
from django.utils import timezone

from ..accounts.models import User
from ..accounts.services.tokens import issue_token
from ..assets.models import Site
from ..assets.schemas import MachineInput, RotorInput
from ..assets.services.machines import create_machine
from ..assets.services.rotors import create_rotor
from ..cli.console import answer_lines
from ..engine import KINDS
from ..engine.words import ENGLISH
from ..jobs.models import Analysis, Session
from ..jobs.schemas import SessionInput
from ..jobs.services.sessions import create_session
from .accounts import open_accounts
from .examples import example_jobs
from .plant import fill_plant, sign

_WORK_ORDER = "EXAMPLE"
_PATIENCE_S = 20
_TOKEN_LIFETIME = timedelta(days=30)


def run_demo(address: str) -> Iterator[str]:
    """The lines to print. The data is stored the first time; the password and the token are new each time."""
    endings = {}
    with transaction.atomic():
        demo = open_accounts()
        if demo.is_new:
            _store_examples(demo.site, demo.admin)
            endings = fill_plant(demo.site, demo.admin)
    deadline = monotonic() + _PATIENCE_S
    for session in Session.objects.filter(site=demo.site, work_order=_WORK_ORDER).order_by("created_at"):
        yield f"{session.machine.tag}: {session.machine.name}"
        yield from (f"  {line}" for line in _outcome(_awaited(session, deadline)))
        yield f"  Archive: {address}/api/v1/machines/{session.machine_id}/archive/\n"
    for session, ending in endings.items():
        if _awaited(session, deadline).result and ending:
            sign(session, ending, technician=demo.admin, inspector=demo.inspector, address=address)
    if demo.is_confined:
        yield f"This database holds other data, so the demo's logins and token reach the site {demo.site.code} only."
    yield f"Login: {demo.admin.username} (or {demo.inspector.username}, to approve jobs)"
    yield f"Password: {demo.password}"
    sites = [demo.site.pk] if demo.is_confined else None
    expires_at = timezone.now() + _TOKEN_LIFETIME
    yield f"Token: {issue_token(demo.admin, name='demo', site_ids=sites, expires_at=expires_at)[1]}"


def _store_examples(site: Site, user: User) -> None:
    for number, (name, job) in enumerate(example_jobs().items(), 1):
        title = f"{name.replace('-', ' ').capitalize()} (simulated)"
        machine = create_machine(MachineInput(site=site.pk, tag=f"EXAMPLE-{number}", name=title), by=user)
        rotor = create_rotor(RotorInput.parse({**job["rotor"], "machine": machine.pk}), by=user)
        create_session(SessionInput.parse({**job["session"], "rotor": rotor.pk, "work_order": _WORK_ORDER}), by=user)


def _awaited(session: Session, deadline: float) -> Analysis:
    while not (analysis := Analysis.objects.get(pk=session.latest_analysis_id)).is_finished:  # type: ignore[misc]
        if monotonic() > deadline:
            break
        sleep(0.05)
    return analysis


def _outcome(analysis: Analysis) -> list[str]:
    if not analysis.is_finished:
        return ["Still queued. Is a worker running?"]
    if analysis.error:
        return [analysis.error["detail"]]
    kind = KINDS[analysis.kind]
    given, result = kind.input_model.parse(analysis.input), kind.result_model.model_validate(analysis.result)
    return answer_lines(kind, given, result, ENGLISH)
