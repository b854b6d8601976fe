"""Run sheets and asset lists as people save them, and tables for export. Bytes in, bytes out: no database.

Reading is a conversation. `read_run_sheet` gives jobs and questions; each question names the `field` of
`SheetAnswers` that settles it; read again with `answers.answered(question.field, value)` until none is left.
"""

from .answers import JobAnswers, SheetAnswers, TableAnswers
from .asset_list_writer import write_asset_list
from .asset_lists import AssetList, AssetRow, read_asset_list
from .assets import AssetAnswers, AssetItem, AssetKind, MachineItem, RotorItem, SiteItem
from .cells import MAX_FILE_BYTES, Row, Table, TableFile
from .details import JobDetails
from .findings import ColumnMeaning, Question, Remark, Understanding
from .fingerprints import fingerprint
from .run_sheet_writer import write_run_sheet, write_run_sheets
from .run_sheets import RunSheet, SheetJob, read_run_sheet
from .table_writer import CONTENT_TYPES, FileFormat, write_table
from .tables import read_tables
from .template import run_sheet_template

__all__ = [
    "CONTENT_TYPES",
    "MAX_FILE_BYTES",
    "AssetAnswers",
    "AssetItem",
    "AssetKind",
    "AssetList",
    "AssetRow",
    "ColumnMeaning",
    "FileFormat",
    "JobAnswers",
    "JobDetails",
    "MachineItem",
    "Question",
    "Remark",
    "RotorItem",
    "Row",
    "RunSheet",
    "SheetAnswers",
    "SheetJob",
    "SiteItem",
    "Table",
    "TableAnswers",
    "TableFile",
    "Understanding",
    "fingerprint",
    "read_asset_list",
    "read_run_sheet",
    "read_tables",
    "run_sheet_template",
    "write_asset_list",
    "write_run_sheet",
    "write_run_sheets",
    "write_table",
]
