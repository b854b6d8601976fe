"""The words for a job's key convention and tooling index, on pages and in documents."""

from ..engine.balancing import Setup
from ..engine.words import Reader, translatable

KEY_CONVENTIONS = {
    "half_key": translatable("Half key (ISO 21940-32)"),
    "full_key": translatable("Full key"),
    "no_key": translatable("No key"),
}


def index_in_words(setup: Setup, reader: Reader) -> str:
    """Empty without an index."""
    if not setup.tooling_index:
        return ""
    shares = []
    for share in setup.tooling_index:
        size = f"{reader.number(share.amplitude, digits=4)} {setup.unit or ''}".strip()
        words = reader.say("{amount} at\N{NBSP}{angle}", amount=size, angle=reader.quantity(share.phase_deg, "°", 4))
        speed = f" ({reader.quantity(share.speed_rpm, 'rpm', 5)})" if share.speed_rpm else ""
        shares.append(f"{share.point}: {words}{speed}")
    return reader.say("Subtracted from every reading. {shares}.", shares="; ".join(shares))
