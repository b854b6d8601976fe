"""Choosing the entries for a bundle that one customer may see."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any
from uuid import UUID

from ..assets.models import Machine
from ..engine import InputError
from ..engine.core.sentence import Sentence
from ..proof.certificates import CertificateHistory, Issued
from ..proof.named_files import file_recorded_by, files_mentioned_by
from .reading import entries_in_order

_TYPED = {"reason", "notes", "waiver", "concession", "work_order", "caption", "file_name"}
_TYPED |= {"findings", "load", "recommendations"}
_TYPED |= {"customer", "drawing_number", "tooling", "fitted_parts"}
_SHORTEST_SERIAL = 3
"""A shorter one cannot be told from any other number in a note."""


class Extract:
    """The certificates of one customer, or one certificate, with the entries of their jobs. Verify the chain first."""

    def __init__(self, machine: Machine, length: int, *, customer: str | None, certificate: str | None) -> None:
        history, serials, customers, files = CertificateHistory(), set(), set(), set()
        self._taken_off: set[str] = set()
        """Attachments. One may have been taken off because it shows another customer's machine."""
        for entry in entries_in_order(machine.pk, up_to=length):
            history.read(entry.content)
            files.add(file_recorded_by(entry.content))
            if entry.kind == "attachment_removal":
                self._taken_off.add(entry.content["input"]["attachment"])
            if rotor := entry.content["rotor"]:
                serials.add((rotor["serial_number"], str(entry.session_id)))
            if name := (entry.content["session"] or {}).get("customer"):
                customers.add((name, str(entry.session_id)))
        self.certificates = _chosen(list(history), customer, certificate)
        self._ids = {each.id for each in self.certificates}
        self._sessions = {each.session for each in self.certificates}
        self._recorded_files = files
        own = [each.customer for each in self.certificates] + [name for name, job in serials if job in self._sessions]
        others = {*(each.customer for each in history), *(name for name, _ in serials if len(name) >= _SHORTEST_SERIAL)}
        own += [name for name, job in customers if job in self._sessions]
        others |= {name for name, _ in customers}
        self._foreign_names = {_words(name) for name in others} - {_words(name) for name in own} - {()}
        self._foreign_lengths = {len(name) for name in self._foreign_names}

    def concerns(self, content: Mapping[str, Any]) -> bool:
        if content["kind"] == "attachment_removal" or content["source_id"] in self._taken_off:
            return False
        if content["kind"] == "certificate":
            return content["source_id"] in self._ids
        if content["kind"] == "certificate_withdrawal":
            return content["input"]["certificate"] in self._ids
        return (content["session"] or {}).get("id") in self._sessions

    def files_of(self, content: Mapping[str, Any]) -> set[str]:
        """A note may quote any hash. A file that has an entry of its own comes only with that entry."""
        return {*(files_mentioned_by(content) - self._recorded_files), *filter(None, [file_recorded_by(content)])}

    def borrows_from_others(self, content: Mapping[str, Any]) -> bool:
        """Whether the job took its coefficients from another rotor, which its entries name."""
        borrowed = content["session"].get("coefficients_from")
        return bool(borrowed) and not borrowed.get("same_rotor")

    def names_others(self, content: Mapping[str, Any]) -> bool:
        """Whether someone typed another customer's name or serial number into the entry. Its PDF may print that."""
        return any(
            words[start : start + count] in self._foreign_names
            for words in map(_words, _typed_in([content["session"], content["input"], content["result"]]))
            for count in self._foreign_lengths
            for start in range(len(words))
        )


def _chosen(issued: list[Issued], customer: str | None, certificate: str | None) -> list[Issued]:
    if customer is not None and certificate is not None:
        raise InputError(Sentence("Name a customer or a certificate, not both."), "certificate")
    if customer is not None:
        # Only case and spacing are forgiven: "A.B. Pumps" may be another firm than "A B Pumps".
        if found := [each for each in issued if each.customer.casefold().split() == customer.casefold().split()]:
            return found
        raise InputError(Sentence("This machine has no certificate for “{name}”.", name=customer), "customer")
    name = (certificate or "").strip()
    with suppress(ValueError):
        name = str(UUID(name))
    if found := [each for each in issued if name.casefold() in (each.id, each.certified.number.casefold())]:
        return found
    raise InputError(Sentence("This machine has no certificate “{name}”.", name=name), "certificate")


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", text.casefold()))


def _typed_in(data: object) -> Iterator[str]:
    """The free text that people typed."""
    if isinstance(data, list):
        for part in data:
            yield from _typed_in(part)
    elif isinstance(data, dict):
        for name, part in data.items():
            yield from [part] if name in _TYPED and isinstance(part, str) else _typed_in(part)
