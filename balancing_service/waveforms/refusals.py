"""The refusals that every reader shares."""

from collections.abc import Sequence

from ..engine.core.errors import InputError
from ..engine.signals.samples import MAX_CHANNELS, with_channels


def truncated(where: str, names: Sequence[str]) -> InputError:
    return InputError(with_channels(f"The file is truncated: {where}. Copy or export it again.", names))


def damaged(what: str, names: Sequence[str]) -> InputError:
    return InputError(with_channels(f"The file is damaged: {what}. Export it again.", names))


def require_few_channels(count: int) -> None:
    if count > MAX_CHANNELS:
        raise InputError(f"The file has more than {MAX_CHANNELS} channels. Export only the tach and the bearings.")
