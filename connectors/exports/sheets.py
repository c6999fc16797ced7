"""CSV and XLSX, in which a vessel's name can never become a formula."""

import csv
import io
import re
from datetime import datetime

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from connectors.exports import tables
from planner.plan import Plan
from planner.port import Port
from planner.snapshot import Snapshot

# A spreadsheet set to semicolons or tabs starts a new cell after one, whatever the quotes.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def plan_csv(port: Port, snapshot: Snapshot, plan: Plan) -> bytes:
    """One row for each call. The byte-order mark makes Excel read it as UTF-8."""

    def text(cell: tables.Cell) -> object:
        if isinstance(cell, datetime):
            return cell.astimezone(port.zone).isoformat(timespec="seconds")
        if isinstance(cell, str):
            return _FORMULA_START.sub(r"\1'", cell)
        return int(cell) if isinstance(cell, float) and cell.is_integer() else cell

    table, out = tables.calls(port, snapshot, plan), io.StringIO()
    csv.writer(out).writerows([table.header, *([text(cell) for cell in row] for row in table.rows)])
    return out.getvalue().encode("utf-8-sig")


def plan_xlsx(port: Port, snapshot: Snapshot, plan: Plan) -> bytes:
    book, out = Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    parts = [tables.calls(port, snapshot, plan), tables.movements(port, plan), tables.duties(port, plan)]
    if port.terminals:
        parts.append(tables.cranes(port, plan))
    if port.pilotage and port.pilotage.transfers:
        parts.append(tables.rides(plan))
    for table in (*parts, tables.summary(port, plan)):
        _fill(book.create_sheet(table.title), table, port)
    book.save(out)
    return out.getvalue()


def _fill(sheet: Worksheet, table: tables.Table, port: Port) -> None:
    for column, name in enumerate(table.header, 1):
        head = sheet.cell(1, column, name)
        head.font, head.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="14507A")
        width = len(name) + 4
        for number, row in enumerate(table.rows, 2):
            cell, value = sheet.cell(number, column), row[column - 1]
            if isinstance(value, datetime):
                # A cell has no zone, so its format shows the offset: that tells a repeated hour's two times apart.
                local = value.astimezone(port.zone)
                cell.value, cell.number_format = local.replace(tzinfo=None), f'yyyy-mm-dd hh:mm "{local:%z}"'
                width = max(width, 23)
            elif isinstance(value, str):
                cell.value = _NOT_XML.sub("\ufffd", value)
                cell.data_type, cell.quotePrefix = "s", bool(_FORMULA_START.match(value))
                width = max(width, len(value) + 2)
            else:
                cell.value = value
        sheet.column_dimensions[get_column_letter(column)].width = min(width, 70)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = sheet.dimensions
