"""What a stored rotor can supply to a calculation."""

from collections.abc import Mapping
from typing import Any


def fields_of(rotor: Mapping[str, Any], *names: str, **renamed: str) -> dict[str, Any]:
    """The named fields that the rotor has. A keyword gives the rotor's field another name.

    >>> fields_of({"service_speed_rpm": 900, "body": None}, "body", speed_rpm="service_speed_rpm")
    {'speed_rpm': 900}
    """
    sources = {name: name for name in names} | renamed
    return {name: rotor[source] for name, source in sources.items() if rotor.get(source) is not None}
