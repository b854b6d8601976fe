"""One name for each plane, however a sheet spells it."""

import re
from collections.abc import Iterable
from functools import lru_cache

from .vocabulary import phrase, plane_key


@lru_cache(maxsize=1024)
def is_plane_name(name: str) -> bool:
    """Whether it can only be a plane: a number, a letter, or an end of the rotor.

    >>> [is_plane_name(name) for name in ("Ebene 2", "B", "fan end", "Impeller", "P1 old")]
    [True, True, True, False, False]
    """
    found, key = phrase(name), _key(name)
    is_end = found.has("side", "holder") and found.only("side", "holder", "place", "plane")
    return is_end or key.isdecimal() or (len(key) == 1 and key.isalpha())


@lru_cache(maxsize=1024)
def _key(name: str) -> str:
    return re.sub(r"^e(?=\d+$)", "", plane_key(name))


class Planes:
    """The planes met so far. "P1", "p1", "plane 1" and "1" are one plane, unless the sheet lists them apart."""

    def __init__(self, listed: Iterable[str]) -> None:
        self.names = dict.fromkeys(listed)
        self.is_listed = bool(self.names)
        self._by_key = {_key(name): name for name in reversed(self.names)}

    def find(self, name: str) -> str | None:
        return name if name in self.names else self._by_key.get(_key(name))

    def add(self, name: str) -> str:
        if (known := self.find(name)) is None:
            key = _key(name)
            known = f"P{key}" if key.isdecimal() else re.sub(r"(?i)^plane\s+", "", name)
            self.names[known] = None
            self._by_key[key] = known
        return known

    def in_order(self) -> list[str]:
        keys = {name: _key(name) for name in self.names}
        if self.is_listed or not all(key.isdecimal() for key in keys.values()):
            return list(self.names)
        return sorted(self.names, key=lambda name: int(keys[name]))
