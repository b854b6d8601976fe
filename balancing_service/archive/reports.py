"""What a verification found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from ..proof.chains import BrokenChain

MOST_FAULTS = 100

Check = Literal["chain", "checkpoint", "file", "copy", "recompute", "register"]


@dataclass(frozen=True)
class Fault:
    check: Check
    sequence: int | None
    detail: str
    last_sequence: int | None = None

    def __str__(self) -> str:
        return str(BrokenChain(self.sequence, self.detail, self.last_sequence)) if self.sequence else self.detail


@dataclass
class LostPass:
    """A pass by an earlier engine that today's would not give. The entry itself is sound."""

    sequence: int
    session: Mapping[str, Any] | None
    reason: str
    replaced_by: int | None = None
    """The entry that holds a later result of the same session, or its supersession."""

    def __str__(self) -> str:
        about = [f"entry {self.sequence}"]
        about += [f"session {self.session['id']}"] if self.session else []
        about += [f"since replaced by entry {self.replaced_by}"] if self.replaced_by else []
        return f"{', '.join(about)}: {self.reason}"


@dataclass
class ChainReport:
    label: str
    """The machine's tag and site."""
    entries_checked: int = 0
    entries_skipped: int = 0
    """Those of `entries_checked` that a checkpoint stood in for."""
    entries_signed: int = 0
    entries_recomputed: int = 0
    checkpoints_checked: int = 0
    faults: list[Fault] = field(default_factory=list)
    lost_passes: list[LostPass] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    ids_named: set[str] = field(default_factory=set)
    """Of the people, rotors, sessions and instruments in its entries."""
    register: "RegisterReport | None" = None

    def add(self, fault: Fault) -> None:
        if len(self.faults) < MOST_FAULTS or fault.check == "chain":
            self.faults.append(fault)


@dataclass
class RegisterReport(ChainReport):
    records_checked: int = 0
    changes_unlinked: int = 0
    taken_in_at: str | None = None
    """When an upgrade took in records that were older than the register. It cannot speak for the time before."""
