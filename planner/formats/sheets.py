"""Writing workbooks, in which the user's text never becomes a formula."""

import io
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple


class Sheet(NamedTuple):
    """`above` are the rows over the header; None is an empty cell."""

    header: Sequence[str | None]
    rows: Sequence[Sequence[object]]
    above: Sequence[Sequence[object]] = ()


def workbook_bytes(sheets: Mapping[str, Sheet]) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        # A fixed date, so that the same network always gives the same bytes.
        workbook.set_properties({"created": datetime(2000, 1, 1)})
        bold = workbook.add_format({"bold": True, "bottom": 1})
        for name, (header, rows, above) in sheets.items():
            page = workbook.add_worksheet(name)
            for row, cells in enumerate([*above, header, *rows]):
                style = bold if row == len(above) else None
                for column, cell in enumerate(cells):
                    if cell is not None:
                        write = page.write_string if isinstance(cell, str) else page.write
                        write(row, column, cell, style)
            page.set_column(0, len(header) - 1, 18)
            page.freeze_panes(len(above) + 1, 0)
    return buffer.getvalue()
