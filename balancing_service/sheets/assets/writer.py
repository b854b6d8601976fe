"""Writes lists of sites, machines and rotors, so that they read back unchanged."""

from collections.abc import Iterable, Iterator

from balancing_service.engine.balancing import Rotor
from balancing_service.sheets.files.cells import TableFile, tidy
from balancing_service.sheets.files.source import Source
from balancing_service.sheets.files.table_writer import FileFormat, Value, as_text, write_table
from balancing_service.sheets.findings import Cell
from balancing_service.sheets.labels import PLANES, Labelled, all_fields, cells_of
from balancing_service.sheets.pointers import missing_from, to_json

from .columns import Meaning
from .items import HEADINGS, MORE_FIELDS, AssetAnswers, AssetItem, AssetKind, RotorItem
from .values import RowValues

# A streamed list cannot wait to see how many planes its rotors have. Everything else goes in the last column.
_ROTOR_FIELDS = (
    "mass_kg", "service_speed_rpm", "grade", "criterion", "bearings_mm", "centre_of_mass_mm", "first_critical_rpm",
)  # fmt: skip
_PLANE_FIELDS = ("radius_mm", "position_mm")
_PLANES = ("plane 1", "plane 2")


def write_asset_list(kind: AssetKind, items: Iterable[AssetItem], file_format: FileFormat) -> Iterator[bytes]:
    """Items of one kind, in chunks of bytes and in flat memory."""
    fields = all_fields()
    columns = [
        *(Labelled(field := fields[f"rotor.{name}"], "", field.unit) for name in _ROTOR_FIELDS),
        Labelled(PLANES, "", ""),
        *(Labelled(fields[f"plane.{name}"], plane, "mm") for plane in _PLANES for name in _PLANE_FIELDS),
    ]

    def rows() -> Iterator[list[Value]]:
        more = [*(each.field.label(each.name) for each in columns), MORE_FIELDS] if kind == "rotors" else []
        yield [*HEADINGS[kind].values(), *more]
        for item in items:
            rotor = _rotor_cells(item.rotor, columns) if isinstance(item, RotorItem) and item.rotor else []
            yield [*(getattr(item, name) for name in HEADINGS[kind]), *rotor]

    return write_table(rows(), file_format, title=kind.capitalize())


def _rotor_cells(rotor: Rotor, columns: list[Labelled]) -> list[Value]:
    names = [plane.name for plane in rotor.planes]
    is_plain = not any(name.isdecimal() or ";" in name or "," in name for name in names)
    cells: list[Value] = []
    for field, plane, _ in columns:
        if field is PLANES:
            cells.append("; ".join(names) if is_plain else None)
            continue
        holders = rotor.planes[_PLANES.index(plane) :] * is_plain if plane else [rotor]
        value = getattr(holders[0], field.path[1]) if holders else None
        written = [] if value is None else cells_of(field, value)
        cells.append("; ".join(map(as_text, written)) if field.is_list else next(iter(written), None))
    reader = RowValues(Source(TableFile([], "csv"), AssetAnswers()))
    written_cells: dict[Meaning, Cell] = {
        column: Cell(tidy(as_text(value)), "", 1, at)
        for at, (column, value) in enumerate(zip(columns, cells, strict=True), 1)
    }
    more = dict(missing_from(reader.data(written_cells)["rotor"], rotor))
    return [*cells, to_json(more) if more else None]
