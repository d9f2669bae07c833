"""Tables of values for the symbols."""

from __future__ import annotations

from typing import Any

from .._text import shorten
from ..algebra._convert import as_number
from ..errors import LinframeError, ParseError
from ._cells import cell_text
from ._tables import Table, decimal_points


def numbers_of(table: Table, names: int | None, numbers: int | None) -> dict[str, Any]:
    """Return the exact numbers in one column under the names in another."""
    found: dict[str, Any] = {}
    lines: dict[str, int] = {}
    cells = decimal_points([(row.line, cell_text(row.cell(numbers))) for row in table.rows], table)
    for row, cell in zip(table.rows, cells):
        name = cell_text(row.cell(names))
        if not name or not cell:
            raise ParseError(f"expected a name and its value but found only {shorten(name or cell)!r}.", line=row.line)
        try:
            number = as_number(cell)
        except LinframeError as error:
            raise ParseError(error.message)._at(line=row.line, what=f"the value of {shorten(name)}") from None
        if found.setdefault(name, number) != number:
            raise ParseError(f"{shorten(name)} has two values: line {lines[name]} gives another.", line=row.line)
        lines[name] = row.line
    return found
