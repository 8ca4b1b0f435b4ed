"""The cells of a workbook's sheets, as Excel shows them."""

import io
import re
import warnings
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from services.importing.files.bundle import refuse_oversize
from services.importing.files.cells import ShownPercent
from services.importing.reading import Reading

Row = Sequence[Any]
Span = tuple[int, int, int]  # a column, and its first and last rows, all from 0

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNSAVED = "=a formula with no saved value"
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_FORMULA_ALONE = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_MONEY_MULTIPLE = re.compile(r'[^;]*[$€£][^;]*[0#](?:\\? )?["\\] ?([KMB])"?')
_HIDDEN_ROW = re.compile(rb'<row [^>]*hidden="(?:1|true)"')


class Workbook(ABC):
    """`visible` says of each sheet's title whether Excel shows it."""

    visible: dict[str, bool]

    @abstractmethod
    def rows(self, title: str) -> Iterator[Row]:
        """A sheet's rows as they are stored."""

    @abstractmethod
    def shown_rows(self, title: str, name: str) -> tuple[Iterator[Row], list[Span]]:
        """The same with what only the sheet's layout says, and its merged cells. `name` is for the report."""


def open_workbook(path: Path, reading: Reading) -> Workbook | None:
    """None for a file that is no workbook."""
    with path.open("rb") as file:
        kind = {_ZIP: _Xlsx, _COMPOUND_FILE: _Xls}.get(file.read(4))
    if kind is None:
        return None
    book = kind(path, reading)
    reading.parts[path] = "sheet", list(book.visible)
    return book


def filled_down(rows: Iterable[Row], merged: list[Span]) -> Iterator[Row]:
    """A merged cell's value is stored in its first row alone."""
    waiting = sorted((span for span in merged if span[2] > span[1]), key=lambda span: -span[1])
    held: dict[int, tuple[int, Any]] = {}
    for number, row in enumerate(rows):
        while waiting and waiting[-1][1] == number:
            column, _, last = waiting.pop()
            held[column] = last, row[column] if column < len(row) else None
        held = {column: span for column, span in held.items() if span[0] >= number}
        if held and any(cell not in (None, "") for cell in row):
            row = _with(row, {column: value for column, (_, value) in held.items()})
        yield row


def _with(row: Row, cells: dict[int, Any]) -> Row:
    return [cells.get(at, row[at] if at < len(row) else None) for at in range(max(len(row), max(cells) + 1))]


class _Xlsx(Workbook):
    """By openpyxl, which alone shows that a cell is a percentage, and reads a row at a time."""

    def __init__(self, path: Path, reading: Reading) -> None:
        from openpyxl import load_workbook

        self._name, self._reading = path.name, reading
        try:
            with zipfile.ZipFile(path) as archive:
                refuse_oversize(archive, path.name, reading.limits.max_unpacked_bytes, reading)
        except zipfile.BadZipFile:
            reading.stop(path.name, "is not a whole XLSX workbook. Save it again, or as CSV.")
        try:
            with warnings.catch_warnings(action="ignore"):
                self._book: Any = load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
        except Exception:  # openpyxl lets through whatever its XML and zip readers raise.
            reading.stop(path.name, "cannot be read as an XLSX workbook. Save it again, or as CSV.")
        self.visible = {sheet.title: sheet.sheet_state == "visible" for sheet in self._book.worksheets}

    def rows(self, title: str) -> Iterator[Row]:
        sheet = self._book[title]
        # Some programs state the wrong extent, which would cut rows off.
        sheet.reset_dimensions()
        try:
            for row in sheet.iter_rows():
                yield [self._shown(cell) for cell in row]
        except Exception:  # As above.
            self._reading.stop(f"{self._name} sheet {title}", "is damaged. Save it again, or as CSV.")

    @staticmethod
    def _shown(cell: Any) -> Any:
        is_number = type(cell.value) in (int, float)
        # A % in quotes or after a backslash is only a label.
        if is_number and "%" in cell.number_format and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
            return ShownPercent(f"{100 * cell.value:.12g}%")
        # A comma before the letter would divide what is shown, and the stored figure would be whole.
        if is_number and (multiple := _MONEY_MULTIPLE.fullmatch(cell.number_format)):
            return f"{cell.value:.12g}{multiple[1]}"
        return cell.value

    def shown_rows(self, title: str, name: str) -> tuple[Iterator[Row], list[Span]]:
        from openpyxl.utils import column_index_from_string

        def column(letters: bytes) -> int:
            return column_index_from_string(letters.decode()) - 1

        # Reading a row at a time, openpyxl passes on neither merged cells nor formulas.
        with self._book[title]._get_source() as source:
            xml = source.read()
        merged = [(column(letters), int(top) - 1, int(foot) - 1) for letters, top, foot in _MERGED.findall(xml)]
        unsaved: dict[int, dict[int, str]] = {}
        for letters, row in _FORMULA_ALONE.findall(xml):
            unsaved.setdefault(int(row) - 1, {})[column(letters)] = _UNSAVED
        if hidden := len(_HIDDEN_ROW.findall(xml)):
            self._reading.notice(f"{name}: {hidden:,} hidden rows are read too; to pick rows, set where (--where).")
        rows = (_with(row, unsaved[at]) if at in unsaved else row for at, row in enumerate(self.rows(title)))
        return rows, merged


class _Xls(Workbook):
    """Excel 97 to 2003, by python-calamine."""

    def __init__(self, path: Path, reading: Reading) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._reading = reading
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
            sheets = [one for one in book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
            self._sheets = {one.name: book.get_sheet_by_name(one.name) for one in sheets}
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # A panic in Rust is no Exception.
            reading.stop(path.name, "is a damaged or password-protected Excel file. Save it as XLSX or CSV.")
        self.visible = {one.name: one.visible == SheetVisibleEnum.Visible for one in sheets}

    def rows(self, title: str) -> Iterator[Row]:
        return iter(self._sheets[title].to_python(skip_empty_area=False))

    def shown_rows(self, title: str, name: str) -> tuple[Iterator[Row], list[Span]]:
        self._reading.assume(f"{name}: in an XLS file, a cell that is shown as 50% is read as 0.5.", of_file=True)
        ranges = self._sheets[title].merged_cell_ranges or ()
        return self.rows(title), [(left, top, foot) for (top, left), (foot, _) in ranges]
