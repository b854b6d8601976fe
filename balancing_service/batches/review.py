"""Which jobs of a batch may be signed together, and why the others need a review of their own."""

from ..certificates.doubts import doubts_about
from ..certificates.models import Certificate
from ..engine import balancing
from ..engine.core.sentence import Sentence
from ..jobs.models import Session
from ..quality.exceptions import FLAG_SENTENCES, sentence_of
from ..quality.selectors import Review
from ..quality.standing.what_if import with_index
from ..quality.status import holds_on
from ..queueing.models import Status
from .definitions import engine_rotor
from .models import Batch

# A job may have coefficients of its own. The rest of its set-up decides what its figures mean.
_AS_DEFINED = set(balancing.Setup.model_fields) - {"coefficients", "coefficients_speed_rpm"}


def reasons_to_sign_alone(batch: Batch, review: Review) -> list[str]:
    """Empty for a plain pass: one that a row in a list tells in full, and that needs no word from its signer."""
    session, reasons = review.session, list(review.obstacles)
    if review.result is None or review.result.verdict == "not_assessed":
        return reasons
    if review.needs_concession:
        reasons.append(Sentence("The rotor has not passed, and needs a concession."))
    if review.needs_waiver:
        reasons.append(Sentence("The result needs a waiver."))
    reasons += map(sentence_of, review.exceptions)
    if not reasons:
        reasons += [FLAG_SENTENCES[flag] for flag in holds_on([session.pk]).get(session.pk, [])]
    content = review.result.content
    if content["rotor"]["serial_number"] != session.rotor.serial_number:
        reasons.append(Sentence("The rotor's serial number has been changed since this result."))
    if not _is_as_defined(batch, session, content["input"]["rotor"]):
        reasons.append(Sentence("The rotor's data or the job's set-up are not those of the batch."))
    if batch.later_index and not review.needs_concession and not with_index(content["input"], batch.later_index).passes:
        reasons.append(Sentence("It would not pass with the tooling index that has been measured since."))
    if any(run["voided"] or run["corrections"] for run in content["session"]["runs"]):
        reasons.append(Sentence("A run was corrected or voided."))
    if not session.is_current:
        reasons.append(Sentence("The rotor has a later job."))
    return reasons


def _is_as_defined(batch: Batch, session: Session, rotor: object) -> bool:
    setup = batch.defined.setup
    return (
        balancing.Rotor.parse(rotor) == engine_rotor(batch.defined)
        and balancing.Setup.parse(session.setup).stored(_AS_DEFINED) == setup.stored(_AS_DEFINED)
        and setup.instrument in (None, session.instrument_id)
    )


def uncertified(batch: Batch) -> list[Session]:
    """The approved jobs that could have a certificate, and have none."""
    certified = Certificate.objects.filter(session__in_batch__batch=batch).exclude(status=Status.FAILED)
    approved = Session.objects.select_related("rotor").filter(in_batch__batch=batch, state=Session.State.APPROVED)
    sessions = list(approved.exclude(pk__in=certified.values("session")).order_by("created_at"))
    doubted = doubts_about([each.pk for each in sessions])
    return [each for each in sessions if each.pk not in doubted]
