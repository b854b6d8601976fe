"""Small calculations that a technician needs beside the machine."""

from ..core.kind import Kind

KINDS: tuple[Kind, ...] = ()
