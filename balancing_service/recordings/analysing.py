"""The worker's part: reads the file, and adds its run in the transaction that ends the analysis."""

from django.core.exceptions import PermissionDenied

from ..conflicts import Conflict
from ..engine import ENGINE_VERSION, InputError
from ..engine.core.errors import detail_of
from ..engine.core.sentence import Sentence
from ..engine.signals import RecordingOptions
from ..engine.signals.samples import with_channels
from ..events.services import record_event
from ..jobs.refusals import joined
from ..jobs.services.sessions import add_run, locked
from ..queueing.lifecycle import finishing, try_again, update_held
from ..queueing.models import Status
from ..waveforms.examination import examine
from . import runs, sweeps
from .files import verified_copy
from .models import Recording, RecordingAnalysis
from .schemas import RecordingRequest, RunFromRecording
from .selectors import terms_of

_WAIT_S = 1


def analyse(analysis: RecordingAnalysis) -> None:
    recording = Recording.objects.select_related("session").get(pk=analysis.recording_id)
    given = RecordingRequest.parse({"options": analysis.options, "run": analysis.run})
    if given.run and _has_to_wait(recording):
        # Waiting for its turn is not a failed attempt.
        try_again(analysis, seconds=_WAIT_S, attempts=analysis.attempts - 1)
        return
    options = _options(given, recording)
    options = options and sweeps.with_service_speed(options, recording.session)
    with verified_copy(recording) as file:
        found = examine(file, options)
    Recording.objects.filter(pk=recording.pk).update(channels=[each.model_dump() for each in found.channels])
    if found.problems:
        error = InputError.of(found.problems)
        raise error.under("options") if found.problems[0].path else error
    if result := found.result or found.sweep:
        warnings = result.warnings + runs.job_warnings(recording.session, result, given.run)
        result = result.model_copy(update={"warnings": warnings})
        # Stored ahead of the run, so that the readings can be seen even if the run is refused.
        update_held(analysis, result=result.model_dump(mode="json"), engine_version=ENGINE_VERSION)
    with finishing(analysis):
        if result and options and given.run:
            in_file = [each.name for each in found.channels]
            _add_run(analysis, recording, result, runs.with_full_names(given.run, in_file, result), options)
        if found.sweep and options:
            sweeps.archive_sweep(analysis, recording, found.sweep, options)
        _announce("recording.analysed", analysis)


def announce_failure(analysis: RecordingAnalysis) -> None:
    _announce("recording.failed", analysis)


def _has_to_wait(recording: Recording) -> bool:
    """Several workers may finish in any order, but runs keep the order of upload."""
    return Recording.objects.filter(
        session=recording.session_id,
        number__lt=recording.number,
        latest_analysis__status__in=[Status.QUEUED, Status.RUNNING],
        latest_analysis__run__isnull=False,
    ).exists()


def _options(given: RecordingRequest, recording: Recording) -> RecordingOptions | None:
    if not given.options or not given.run:
        return given.options
    stated = given.options.stored()
    channels = stated["channels"] or [{"name": each.channel} for each in given.run.points]
    unit = stated.get("unit") or runs.convertible_unit(recording.session)
    return RecordingOptions.parse(stated | {"channels": channels, "unit": unit})


def _add_run(
    analysis: RecordingAnalysis,
    recording: Recording,
    result: runs.Analysed,
    wanted: RunFromRecording,
    options: RecordingOptions,
) -> None:
    """The session is read again under its lock: its state, unit or phase may have changed during the analysis."""
    session = recording.session = locked(recording.session)
    runs.check_wanted_run(session, wanted, options)
    runs.require_unused(recording)
    runs.require_in_order(recording, wanted)
    try:
        analysis.added_run = add_run(session, runs.run_input(recording, result, wanted), by=analysis.requested_by)
    except (Conflict, PermissionDenied) as error:
        raise InputError(Sentence("The run was not added. {cause}", cause=detail_of(error))) from None
    except InputError as error:
        causes = joined(problem.detail for problem in error.problems[:5])
        raise InputError(with_channels(causes, [each.name for each in result.channels]), "run") from None
    analysis.added_as = terms_of(session)
    analysis.save(update_fields=["added_run", "added_as"])


def _announce(event: str, analysis: RecordingAnalysis) -> None:
    session = analysis.recording.session
    about = {"machine": session.machine_id, "session": session.pk, "run": analysis.added_run_id}
    record_event(event, analysis.recording_id, site_id=session.site_id, **about)
