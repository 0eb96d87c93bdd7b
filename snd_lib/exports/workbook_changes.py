"""Finding what someone has added to an exported workbook, or changed in it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from snd_lib.core.outputs.ownership import CHANGED, checksum
from snd_lib.exports import layouts

MARK = "snd_lib plan"  # the keywords in the properties of an export
NOT_AN_EXPORT = "this workbook is not an exported plan"
CELLS_A_SECOND, SLACK_SECONDS = 5000, 5  # the slowest that an export is taken to be written
# All that a spreadsheet program stores when it saves the kit's workbook as it is
_PLAIN_PART = re.compile(
    r".*/|.*\.rels|\[Content_Types\]\.xml|docProps/.*|customXml/.*|docMetadata/.*|"
    r"xl/(workbook|styles|sharedStrings|theme/.*|worksheets/sheet\d+|persons/.*)\.xml"
)


def mark(book: Any) -> None:
    book.properties.keywords, book.properties.identifier = MARK, _checksum(book)


def objection(_: Path, content: bytes) -> str:
    """Saving it again as it is, or with other column widths, changes nothing that counts."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if MARK.encode() not in archive.read("docProps/core.xml"):
                return NOT_AN_EXPORT
            other_parts = [name for name in archive.namelist() if not _PLAIN_PART.fullmatch(name)]
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = load_workbook(io.BytesIO(content))
    except Exception:  # a damaged archive can raise anything
        return NOT_AN_EXPORT
    stated = book.properties.identifier
    same_cells = stated == _checksum(book)
    if not same_cells and (names := [n for n in book.sheetnames if not layouts.is_table_name(n)]):
        return f"the sheet '{names[0]}' has been added to it"
    if addition := next(_additions(book), ""):
        return f"{addition} has been added to it"
    if other_parts:
        return f"a chart, a picture or another object has been added to it ({other_parts[0]})"
    return "" if same_cells or (not stated and _looks_untouched(book)) else CHANGED


def _additions(book: Any) -> Iterator[str]:
    yield from (f"the name '{name}'" for name in book.defined_names)
    for sheet in book.worksheets:
        rules = sheet.conditional_formatting or sheet.data_validations.dataValidation
        if rules or sheet.merged_cells.ranges or sheet.auto_filter.ref or sheet.defined_names:
            yield f"a rule, a filter, a name or a merged cell in the sheet '{sheet.title}'"
        if _is_rearranged(sheet):
            yield f"a header, a colour, protection or a hidden part in the sheet '{sheet.title}'"
        for cell in _cells(sheet):
            place = f"cell {cell.coordinate} of the sheet '{sheet.title}'"
            if cell.comment or cell.hyperlink or cell.data_type == "f":
                yield f"a comment, a link or a formula in {place}"
            if cell.has_style and (_is_highlighted(cell) or _has_number_format(cell)):
                yield f"formatting in {place}"


def _is_rearranged(sheet: Any) -> bool:
    lines = (*sheet.column_dimensions.values(), *sheet.row_dimensions.values())
    # LibreOffice adds these when it saves: the sheet's name above, and the page number below.
    margins = (sheet.oddHeader, sheet.oddFooter)
    texts = (part.text for m in margins for part in (m.left, m.center, m.right) if part.text)
    return bool(
        any(line.hidden or line.fill.fill_type for line in lines)
        or any("&A" not in text and "&P" not in text for text in texts)
        or sheet.sheet_state != "visible"
        or sheet.sheet_properties.tabColor
        or sheet.protection.sheet
    )


def _has_number_format(cell: Any) -> bool:
    return isinstance(cell.value, int | float) and cell.number_format.casefold() != "general"


def _is_highlighted(cell: Any) -> bool:
    font, colour, border = cell.font, cell.font.color, cell.border
    coloured = colour is not None and colour.value not in (1, "FF000000", "00000000")
    sides = (border.left, border.right, border.top, border.bottom)
    marks = (cell.fill.fill_type, font.italic, font.underline, font.strike, coloured)
    return any(marks) or (font.bold and cell.row > 1) or any(s and s.style for s in sides)


def _cells(sheet: Any) -> list[Any]:
    """Only those that exist. `iter_rows` would create every cell up to the farthest one."""
    return [cell for _, cell in sorted(sheet._cells.items())]


def _checksum(book: Any) -> str:
    values = [
        (sheet.title, cell.coordinate, text)
        for sheet in book.worksheets
        for cell in _cells(sheet)
        if (text := _text(cell.value))
    ]
    return checksum(ascii([book.sheetnames, values]).encode())


def _text(value: Any) -> str:
    """The same for a value as it is written and as it is read back."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value + 0.0:.12g}" if abs(value) < float("inf") else ""
    return "" if value is None else str(value)


def _looks_untouched(book: Any) -> bool:
    """For an export without a checksum: it has the kit's tables, and was saved only once."""
    properties, cells = book.properties, sum(len(sheet._cells) for sheet in book.worksheets)
    seconds = (properties.modified - properties.created).total_seconds()
    if properties.lastModifiedBy or seconds > SLACK_SECONDS + cells / CELLS_A_SECOND:
        return False
    return all(
        sheet.freeze_panes and layouts.is_table([[*map(_text, row)] for row in sheet.values])
        for sheet in book.worksheets
    )
