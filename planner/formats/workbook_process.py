"""A program that turns the workbook on its standard input into JSON on its standard output.

The spreadsheet library allocates each sheet's whole extent, and aborts the process where that
fails. Two cells in opposite corners are enough, so it runs apart, in bounded memory.
"""

import io
import json
import sys
from contextlib import suppress
from typing import Any

from python_calamine import SheetTypeEnum, SheetVisibleEnum, load_workbook

MEMORY_BYTES = 380 * 2**20


def read_sheets(content: bytes, most_cells: int, most_rows: int) -> dict[str, Any]:
    workbook = load_workbook(io.BytesIO(content))
    sheets, hidden = [], []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        if about.visible != SheetVisibleEnum.Visible:
            hidden.append(about.name)
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        most_cells -= sheet.height * sheet.width
        if most_cells < 0:
            return {"over": "values", "sheet": about.name}
        top = sheet.start[0] if sheet.start else 0
        rows = [
            (top + index + 1, cells)
            for index, cells in enumerate(sheet.to_python())
            if cells.count("") < len(cells)
        ]
        most_rows -= len(rows)
        if most_rows < 0:
            return {"over": "rows", "sheet": about.name}
        sheets.append((about.name, rows))
    return {"sheets": sheets, "hidden": hidden}


def main() -> None:
    with suppress(ImportError, ValueError, OSError):  # Not every system has such limits.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    most_cells, most_rows, most_bytes = map(int, sys.argv[1:])
    result = read_sheets(sys.stdin.buffer.read(), most_cells, most_rows)
    output = json.dumps(result, default=str).encode()
    if len(output) > most_bytes:
        raise MemoryError
    sys.stdout.buffer.write(output)


if __name__ == "__main__":
    main()
