"""`serve --demo`: the example jobs go through the worker once, in a site of their own."""

import time
from collections.abc import Iterator

from django.contrib.auth.hashers import make_password
from django.db import transaction

from ..accounts.access import Role
from ..accounts.models import Grant, User
from ..accounts.tokens import issue_token
from ..assets import services as assets
from ..assets.models import Site
from ..assets.schemas import MachineInput, RotorInput, SiteInput
from ..cli.calculate import answer_lines
from ..engine import KINDS
from ..jobs.models import Analysis, Session
from ..jobs.schemas import SessionInput
from ..jobs.sessions import create_session
from .examples import example_jobs

_SITE_CODE = "DEMO"
_WORK_ORDER = "EXAMPLE"
_PATIENCE_S = 20


def run_demo(address: str) -> Iterator[str]:
    """The lines to print."""
    user, _ = User.objects.get_or_create(username="demo", defaults={"password": make_password(None)})
    Grant.objects.get_or_create(user=user, role=Role.ADMIN, site=None)
    if not Site.objects.filter(code=_SITE_CODE).exists():
        _store_examples(user)
    for session in Session.objects.filter(site__code=_SITE_CODE, work_order=_WORK_ORDER).order_by("created_at"):
        yield f"{session.machine.tag}: {session.machine.name}"
        yield from (f"  {line}" for line in _outcome(session))
        yield f"  Archive: {address}/api/v1/machines/{session.machine_id}/archive/\n"
    yield f"Token: {issue_token(user, name='demo')[1]}"


@transaction.atomic
def _store_examples(user: User) -> None:
    site = assets.create_site(SiteInput(code=_SITE_CODE, name="Simulated plant"), by=user)
    for number, (name, job) in enumerate(example_jobs().items(), 1):
        title = f"{name.replace('-', ' ').capitalize()} (simulated)"
        machine = assets.create_machine(MachineInput(site=site.pk, tag=f"EXAMPLE-{number}", name=title), by=user)
        rotor = assets.create_rotor(RotorInput.parse({**job["rotor"], "machine": machine.pk}), by=user)
        create_session(SessionInput.parse({**job["session"], "rotor": rotor.pk, "work_order": _WORK_ORDER}), by=user)


def _outcome(session: Session) -> list[str]:
    deadline = time.monotonic() + _PATIENCE_S
    while not (analysis := Analysis.objects.get(pk=session.latest_analysis_id)).is_finished:  # type: ignore[misc]
        if time.monotonic() > deadline:
            return ["Still queued. Is a worker running?"]
        time.sleep(0.05)
    if analysis.error:
        return [analysis.error["detail"]]
    kind = KINDS[analysis.kind]
    return answer_lines(kind, kind.input_model.parse(analysis.input), kind.result_model.model_validate(analysis.result))
