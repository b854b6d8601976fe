"""The run sheet to fill in, shown with a simulated job."""

from ..files.table_writer import FileFormat, Value, write_table

_READINGS = [f"{point} {half}" for point in ("DE", "NDE") for half in ("amplitude (mm/s rms)", "phase (deg)")]
# The readings are those of a simulated fan with heavy spots of 72 g at 130° in P1, and 48 g at 295° in P2.
_ROWS: list[list[Value]] = [
    ["Machine", "SIMULATED-FAN"],
    ["Rotor mass (kg)", 120],
    ["Service speed (rpm)", 1450],
    ["Grade", "G6.3"],
    ["Radius P1 (mm)", 250],
    ["Radius P2 (mm)", 250],
    ["Phase", "lag"],
    ["Weight angles", "against rotation"],
    [],
    ["Run", "Plane", "Mass (g)", "Angle (deg)", *_READINGS],
    ["initial", None, None, None, 6.59, 151, 4.11, 319],
    ["trial", "P1", 50, 0, 5.6, 98, 5.3, 324],
    ["trial", "P2", 50, 0, 6.74, 138, 8.96, 353],
    ["check", "P1", 70, 310, 0.28, 159, 0.29, 127],
    [None, "P2", 50, 115],
]


def run_sheet_template(file_format: FileFormat = "csv") -> bytes:
    """A two-plane job on the machine SIMULATED-FAN, to be overwritten."""
    return b"".join(write_table(_ROWS, file_format, title="Run sheet"))
