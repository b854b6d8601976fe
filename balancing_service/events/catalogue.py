"""The types of event. The API description, the webhook form and the check of a subscription all come from here."""

_ANALYSIS = "`analysis`, `kind`, `machine`, `rotor`, `session`, `revision`"
_SIGNATURE = "`machine`, `rotor`, `signature`, `sequence`, `hash`, `result_hash`, `decision`, `related_session`"
_STATUS = "`rotor_status`, `rotor_flags`"
_SIGNATURE += f", {_STATUS}"

EVENT_TYPES: dict[str, tuple[str, str]] = {
    # Type: what happened, and the fields of `data`.
    "site.created": ("A site was added", ""),
    "site.changed": ("A site was edited or retired", ""),
    "machine.created": ("A machine was added", ""),
    "machine.changed": ("A machine was edited or retired", ""),
    "rotor.created": ("A rotor was added", ""),
    "rotor.changed": ("A rotor was edited, moved or retired", _STATUS),
    "grade.created": ("A grade was added", ""),
    "grade.changed": ("A grade was edited or retired", ""),
    "instrument.created": ("An instrument was added", ""),
    "instrument.changed": ("An instrument was edited or retired", ""),
    "calibration.recorded": ("A calibration was recorded", "`instrument`, `outcome`"),
    "calibration.failed": ("An instrument did not pass its calibration", "`instrument`, `outcome`"),
    "instrument.calibration_due": (
        "An instrument’s calibration is due soon, or overdue. Once for each due date",
        "`calibration`, `due_on`",
    ),
    "rotor.check_due": ("A rotor’s check is due soon, or overdue. Once for each due date", "`machine`, `due_on`"),
    "session.created": ("A job was started", "`machine`, `revision`"),
    "session.changed": ("A job was edited, or a run was added or corrected", "`machine`, `revision`"),
    "session.assigned": (
        "A job was given to someone",
        "`machine`, `rotor`, `assignee`, `previous_assignee`, `by`, `due_on`",
    ),
    "recording.analysed": ("A recording was turned into readings", "`machine`, `session`, `run`"),
    "recording.failed": ("A recording could not be read", "`machine`, `session`, `run`"),
    "analysis.succeeded": (
        "An analysis was computed and archived",
        f"{_ANALYSIS}, `verdict`, `sequence`, `hash`; for a job, {_STATUS}",
    ),
    "analysis.failed": ("An analysis could not be computed", _ANALYSIS),
    "verdict.reached": (
        "A job’s latest analysis gave pass, fail or inconclusive. Only `rotor_status` says if the rotor is compliant",
        f"{_ANALYSIS}, `verdict`, `sequence`, `hash`, {_STATUS}",
    ),
    "session.submitted": ("A job was submitted for approval", _SIGNATURE),
    "session.withdrawn": ("A submission was taken back", _SIGNATURE),
    "session.approved": ("A job was approved", _SIGNATURE),
    "session.rejected": ("A job was rejected", _SIGNATURE),
    "session.amended": ("An amendment of an approved job was opened", _SIGNATURE),
    "session.superseded": ("An approved amendment replaced a job", _SIGNATURE),
    "session.discarded": ("A job or an amendment was given up", _SIGNATURE),
    "session.recall_decided": (
        "Quality decided on a recalled result",
        f"`machine`, `rotor`, `calibration`, `decision`, `sequence`, `hash`, {_STATUS}",
    ),
    "certificate.issued": (
        "A certificate was issued",
        "`number`, `session`, `machine`, `rotor`, `concession`, `sha256`, `sequence`, `hash`",
    ),
    "certificate.withdrawn": (
        "A certificate was withdrawn, by itself or by a recall",
        "`number`, `session`, `machine`, `rotor`, `reason`, `sequence`, `hash`",
    ),
    "certificate.reissued": (
        "A reissue replaced a certificate; the new one has its own `certificate.issued`",
        "`number`, `session`, `machine`, `rotor`, `reason`, `reissued_as`, `sequence`, `hash`",
    ),
    "attachment.added": ("A photo or a file was attached", "`session`, `rotor`, `calibration`, `sha256`"),
    "attachment.removed": ("A photo or a file was taken off", "`session`, `rotor`, `calibration`, `sha256`"),
    "service_report.signed": (
        "A technician signed a service report. It certifies nothing",
        "`number`, `session`, `machine`, `rotor`, `verdict`, `measured_verdict`, `replaces`, `sha256`, `sequence`, "
        "`hash`",
    ),
}


def as_table() -> str:
    """In Markdown."""
    rows = [f"| `{name}` | {meaning} | {data} |" for name, (meaning, data) in EVENT_TYPES.items()]
    return "\n".join(["| Type | When | `data` |", "| --- | --- | --- |", *rows])


def known_type(name: str) -> str:
    if name not in EVENT_TYPES:
        raise ValueError(f"There is no such event type. Choose from {', '.join(EVENT_TYPES)}.")
    return name
