"""A certificate or a draft report as data for layout.typ. Its contents follow ISO/IEC 17025, clause 7.8."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ... import plots
from ...archive.records import SignedResult
from ...engine.words import translatable
from ...quality.services.signing import CONCESSION_MEANING, MEANINGS
from ..addresses import is_loopback
from . import advice, measurements, modes, vibration
from .requirement import requirement
from .shop_details import mounting
from .source import Block, Source, facts, paragraph, stated
from .verdict import calibration_in_words, notices_of, verdict_of

Sections = list[tuple[str, Iterable[Block]]]

_METHODS = {
    "influence": translatable("Influence coefficients, from vibration readings with amplitude and phase."),
    "machine": translatable("Unbalance read directly on a balancing machine."),
    "amplitude_only": translatable(
        "Vibration amplitudes without a phase reference, with one trial weight at several angles."
    ),
}
_PHASES = {"lag": translatable("Phase is lag."), "lead": translatable("Phase is lead.")}
# As they stand in the archive. Any other declaration is printed as it was signed.
_SIGNED_WITH = {
    "password": translatable("Signed electronically, with a password. Archive entry {sequence}."),
    "one_time_code": translatable("Signed electronically, with a one-time code. Archive entry {sequence}."),
    "passkey": translatable("Signed electronically, with a passkey. Archive entry {sequence}."),
    "provider": translatable("Signed electronically, with a fresh company login. Archive entry {sequence}."),
}
_KNOWN_MEANINGS = (*MEANINGS.values(), CONCESSION_MEANING)


def compose(source: Source) -> dict[str, Any]:
    say = source.say
    step, levels = list(advice.next_step(source)), list(vibration.before_and_after(source))
    # They belong on the first page, which a next step's drawings can fill.
    shaking = source.result.vibration
    levels_lead = shaking and (shaking.limit or (step and shaking.after_run is not None))
    sections: Sections = [
        (say("Vibration"), levels if levels_lead else []),
        (say("Next step"), step),
        (say("Customer and rotor"), identification(source)),
        (say("Requirement"), requirement(source)),
        (say("Results"), measurements.results(source)),
        (say("Vibration"), [] if levels_lead else levels),
        (say("Weights fitted"), measurements.weights_fitted(source)),
        (say("Method and instrument"), method_and_instrument(source)),
        (say("Polar plots"), measurements.pictures(source)),
        (
            say("Correction planes") if modes.is_modal(source) else say("Unbalance in the correction planes"),
            measurements.planes(source),
        ),
        (say("Runs"), measurements.runs(source)),
        (say("Remarks"), _remarks(source)),
        (say("Signatures"), _signatures(source)),
        (say("Authenticity") if source.issue else say("Archive record"), _proof(source)),
    ]
    verdict = verdict_of(source, awaits_approval=not source.approval)
    return assembled(source, _frame(source), verdict, notices_of(source), sections)


def assembled(
    source: Source,
    frame: Mapping[str, str | None],
    verdict: dict[str, Any],
    notices: Iterable[tuple[str, ...]],
    sections: Sections,
) -> dict[str, Any]:
    """Any document as the layout takes it. A section without content is left out."""
    issuer, say = source.particulars.issuer, source.say
    filled = [(title, [block for block in blocks if block.get("rows", True)]) for title, blocks in sections]
    return dict(frame) | {
        "language": source.particulars.language,
        "paper": source.particulars.paper,
        "timestamp": int(source.printed_at.timestamp()),
        # Only the typesetter knows the numbers.
        "paging": say("Page {page} of {pages}", page="{page}", pages="{pages}"),
        "issuer": {
            "name": issuer.name,
            "lines": list(filter(None, [issuer.address, issuer.contact, issuer.statement])),
        },
        "verdict": verdict,
        "notices": [{"title": title, "sentences": sentences} for title, *sentences in notices],
        "sections": [{"title": title, "blocks": blocks} for title, blocks in filled if blocks],
    }


def _frame(source: Source) -> dict[str, str | None]:
    """The words around the pages, which tell a certificate from a draft."""
    say, day = source.say, source.day(source.local(source.printed_at))
    footer = [
        say("The results relate only to this rotor, in its state when measured."),
        say("Reproduce this certificate only in full.") if source.issue else say("This draft certifies nothing."),
    ]
    if source.particulars.language != "en":
        footer.append(say("The translation of this document's wording was written by a language model."))
    if source.issue is None:
        return {
            "title": say("Draft report"),
            "number": say("Not a certificate"),
            "dated": say("Printed {day}", day=day),
            "mark": say("DRAFT"),
            "footer": " ".join(footer),
            "ending": say("End of draft report"),
        }
    title = say("Vibration certificate") if source.is_on_vibration_alone else say("Balancing certificate")
    return {
        "title": say("Certificate of concession") if source.concession else title,
        "number": source.issue.number,
        "dated": say("Issued {day}", day=day),
        "mark": None,
        "footer": " ".join(footer),
        "ending": say("End of certificate"),
    }


def identification(source: Source) -> Iterator[Block]:
    machine, named, session, say = source.entry.machine, source.entry.rotor, source.session, source.say
    rotor, customer = source.job.rotor.completed(), source.particulars.customer
    job = stated(
        (say("Customer"), customer.name),
        (say("Address"), customer.address),
        (say("Site"), source.particulars.site.name),
        (say("Machine tag"), "" if machine.is_workshop else machine.tag),
        (say("Machine"), "" if machine.is_workshop else machine.name),
        (say("Work order"), session.work_order),
        (say("Measured"), source.time(session.measured_at)),
        (say("Place"), say("In the workshop") if session.place == "shop" else say("On site, in its own bearings")),
    )
    item = stated(
        (say("Rotor"), named.name),
        (say("Model"), named.model),
        (say("Drawing number"), session.drawing_number),
        (say("Serial number"), named.serial_number or say("Not recorded")),
        (say("Mass"), source.amount(rotor.mass_kg, "kg", 5)),
        (say("Service speed"), source.amount(rotor.service_speed_rpm, "rpm", 5)),
        (
            say("Critical speeds") if rotor.critical_speeds_rpm else say("First critical"),
            source.reader.listed(source.amount(each, "rpm", 5) for each in rotor.criticals_rpm),
        ),
        (say("Bearings A, B"), source.reader.listed(source.amount(at, "mm", 5) for at in rotor.bearings_mm or [])),
        (say("Centre of mass"), source.amount(rotor.centre_of_mass_mm, "mm", 5)),
    )
    yield {"type": "columns", "sides": [job, item]}


def method_and_instrument(source: Source) -> Iterator[Block]:
    result, instrument, calibration, say = source.result, source.session.instrument, source.calibration, source.say
    method = [say(_METHODS[result.method])]
    if modes.is_modal(source):
        method.append(modes.method(source))
    if source.job.session.coefficients:
        method.append(say("Coefficients known beforehand were used."))
    angles = [say("Angles on the rotor count {sense_term} from the reference mark.", sense_term=result.weight_angles)]
    if result.method == "influence":
        angles.append(say(_PHASES[result.phase]))
    rows = [
        (say("Method"), " ".join(method)),
        (say("Angles"), " ".join(angles)),
        *mounting(source),
        (say("Instrument"), instrument.name if instrument else say("Not recorded")),
    ]
    if instrument:
        rows += [
            (say("Make and model"), f"{instrument.manufacturer} {instrument.model}".strip()),
            (say("Serial number"), instrument.serial_number),
        ]
    if calibration:
        rows += [
            (say("Calibration"), calibration_in_words(source, calibration)),
            (say("Calibrated by"), calibration.laboratory),
            (say("Calibration certificate"), calibration.certificate_number),
        ]
    yield facts(*rows, (say("Performed by"), "\n".join(dict.fromkeys(run.recorded_by.name for run in source.runs))))


def _remarks(source: Source) -> Iterator[Block]:
    say = source.say
    late = say("The job was entered more than a day after its stated date.") if source.session.entered_late else ""
    yield facts(
        (say("Notes"), source.session.notes),
        (say("Date"), late),
        *((say("Warning"), source.reader.notice(warning)) for warning in source.result.warnings),
    )


def _signatures(source: Source) -> Iterator[Block]:
    say = source.say
    if not source.approval:
        yield paragraph(say("This result has not been approved."))
        return
    roles = {
        "submission": say("Submitted by"),
        "approval": say("Accepted by") if source.concession else say("Approved by"),
    }
    known = {meaning: say(meaning) for meaning in _KNOWN_MEANINGS}
    signatures = [
        {
            "role": role,
            "name": entry.created_by.name,
            "time": source.time(entry.created_at),
            "meaning": known.get(entry.result.meaning, entry.result.meaning),
            "comment": entry.result.reason,
            "record": say(_how_signed(entry.input), sequence=entry.sequence),
        }
        for kind, role in roles.items()
        if (entry := source.signatures.get(kind))
    ]
    yield {"type": "signatures", "signatures": signatures}


def _proof(source: Source) -> Iterator[Block]:
    entry, issue, say = source.entry, source.issue, source.say
    hashes = [(say("Result, entry {sequence}", sequence=entry.sequence), entry.hash)]
    text = say(
        "Computed by engine {version} and kept in the machine's archive, under these SHA-256 hashes.",
        version=entry.engine_version,
    )
    if issue is None:
        yield {"type": "proof", "text": text, "qr": None, "hashes": hashes}
        return
    approval, url = source.signatures["approval"], source.particulars.check_url
    hashes += [
        (say("Approval, entry {sequence}", sequence=approval.sequence), approval.hash),
        (say("Signing key"), issue.signing_key),
        (say("Signer of this PDF"), issue.pdf_signer),
    ]
    # A request that release 1.0.0 left in the queue may hold any address.
    if not url or is_loopback(url):
        ask = say("Ask the issuer whether this certificate still stands.")
        yield {"type": "proof", "text": f"{text} {ask}", "qr": None, "hashes": hashes}
        return
    if url.endswith(f"/{source.particulars.check_code}/"):
        how_to_check = say("The code shows whether this certificate still stands, and lets you compare your PDF.")
    else:
        how_to_check = say(
            "The code shows whether this certificate still stands; it needs a login. "
            "Without one, ask the issuer for the machine's archive bundle and check this file against it."
        )
    code = plots.qr_code(url, language=source.particulars.language)
    qr = {"title": say("QR code for the check of authenticity"), "svg": code}
    yield {"type": "proof", "text": f"{text} {how_to_check}", "url": url, "qr": qr, "hashes": hashes}


def _how_signed(signed: SignedResult) -> str:
    means = "password" if signed.password_confirmed else signed.confirmed_with
    return _SIGNED_WITH.get(means or "", translatable("Signed electronically. Archive entry {sequence}."))
