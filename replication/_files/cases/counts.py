"""A column of text as whole numbers of cases."""

import math
import re

from ..._model.errors import ModelError
from .cells import Cell, is_missing, is_number

_OTHER_MARK = {",": ".", ".": ","}
_LARGEST = 1e12
_EITHER_WAY = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")


def read_counts(cells: list[Cell], separator: str, thousands: str | None) -> list[float]:
    """The counts, with NaN for those that are missing."""
    numbers = [cell for cell in cells if is_number(cell.text)]
    mark = thousands or _thousands_mark(numbers, separator)
    counts = [_count(cell, mark) for cell in cells]
    if not numbers:
        raise ModelError("Every count is missing. If they are in another column, pass `count=`.")
    return counts


def _value(text: str, thousands: str) -> float | None:
    decimal = _OTHER_MARK[thousands]
    whole = rf"\d+|[1-9]\d{{0,2}}([{thousands}' ]\d{{3}})+|[1-9]\d?(,\d\d)+,\d{{3}}"
    if not re.fullmatch(rf"[+-]?({whole})([{decimal}]\d*)?([eE][+-]?\d+)?", text):
        return None
    plain = re.sub(f"[{thousands}' ]", "", text).replace(decimal, ".")
    return float(plain) if plain.count(".") < 2 else None


def _count(cell: Cell, thousands: str) -> float:
    if is_missing(cell.text):
        return math.nan
    value = _value(cell.text, thousands)
    if value is None or abs(value) > _LARGEST or not value.is_integer():
        raise cell.error(
            "is not a count. Write a whole number, or leave the cell empty if the count is unknown."
        )
    return value or 0.0  # -0 is 0


def _thousands_mark(numbers: list[Cell], separator: str) -> str:
    """The mark that groups thousands. One reading must hold for the whole column."""
    for cell in numbers:
        readable = [mark for mark in _OTHER_MARK if _value(cell.text, mark) is not None]
        if len(readable) == 1:  # such as 12.0 or 1,234,567
            return readable[0]
    doubtful = [cell for cell in numbers if _EITHER_WAY.fullmatch(cell.text)]
    if not doubtful:
        return ","
    first = doubtful[0]
    mark = first.text[-4]
    if all(cell.text[-4] == mark for cell in doubtful) and _groups_thousands(
        [cell.text for cell in doubtful], [cell.text for cell in numbers], separator
    ):
        return mark
    raise first.error(
        f"may be {first.text.replace(mark, '')} or a number with three decimals. Pass "
        f'thousands="{mark}" for the first, or thousands="{_OTHER_MARK[mark]}" for the second.'
    )


def _groups_thousands(doubtful: list[str], column: list[str], separator: str) -> bool:
    """Whether the file itself shows that 1,234 or 1.234 is over a thousand."""
    mark = doubtful[0][-4]
    bare = [text for text in column if text.isdecimal()]
    if any(len(text) > 3 for text in bare):
        return False
    # A format that writes 870 with no decimals would write 2.5, not 2.500.
    if bare and any(text.endswith("0") for text in doubtful):
        return True
    # Spreadsheets separate with commas where the decimal mark is a point, else with semicolons.
    if (separator, mark) == (",", ","):
        return not all(text.endswith("000") for text in doubtful)
    return (separator, mark) == (";", ".") and bool(bare)
