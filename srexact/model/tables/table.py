"""``Table``: named columns whose cells know their row, and how one is found among a sheet's rows."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from srexact.errors import InputError, quoted
from srexact.model.cells import unguard_cell
from srexact.model.states import label_of

ROWS = 2_000_000
COLUMNS = 1_000
HEADER_ROWS = 100  # how far down the header may be

Row = Sequence[object]  # a cell is text ("" when empty), or a value whose type the source recorded

_UNIT = re.compile(r"(.+?)\s*[(\[](.*)[)\]]")
_NUMERIC = re.compile(r"[+-]?[\d.,]+")


def split_heading(heading: object) -> tuple[str, str]:
    """A heading's key and unit: ``Half Width (min)`` gives ``halfwidth`` and ``min``."""
    text = unicodedata.normalize("NFKC", str(heading)).strip().strip("\ufeff")
    name, unit = match.groups() if (match := _UNIT.fullmatch(text)) else (text, "")
    return re.sub(r"[\s_.#-]", "", name.casefold()), unit.strip()


@dataclass(frozen=True)
class Schema:
    """What a kind of table looks like: the role of each known heading, and the sets of roles that suffice.

    A heading such as ``rep 2`` has the role given for ``rep#``, which any number of columns may share.
    """

    roles: Mapping[str, str]
    forms: tuple[tuple[str, ...], ...]
    advice: str

    def role(self, heading: object) -> str | None:
        return self.roles.get(re.sub(r"(?<!\d)\d+$", "#", split_heading(heading)[0]))

    def score(self, row: Row) -> tuple[bool, int, int]:
        """How much a row looks like the header: whether it suffices, its known headings, and all of them."""
        cells = [text for cell in row[:COLUMNS] if (text := str(cell).strip())]
        if any(_NUMERIC.fullmatch(cell) for cell in cells):
            return False, 0, 0
        found = {role for cell in cells if (role := self.role(cell))}
        return any(found.issuperset(form) for form in self.forms), len(found), len(cells) if found else 0

    def header(self, rows: Sequence[Row]) -> tuple[tuple[bool, int, int], int]:
        """The best score near the top, and the first row that has it."""
        scores = [self.score(row) for row in rows[:HEADER_ROWS]] or [(False, 0, 0)]
        return max(scores), scores.index(max(scores))

    def missing(self, source: str, rows: Sequence[Row]) -> InputError:
        """The error for rows among which no header suffices."""
        score, index = self.header(rows)
        filled = (i for i, row in enumerate(rows) if any(str(cell).strip() for cell in row))
        shown = index if score[1] else next(filled, None)
        if shown is None:
            return InputError(f"{source} is empty; {self.advice}")
        cells = ", ".join(quoted(cell) for cell in rows[shown][:8] if cell != "")
        return InputError(
            f"{source} lacks a column that it needs: row {shown + 1} has {cells}; {self.advice}"
        )


@dataclass
class Table:
    """``columns[c][i]`` is the cell under ``headings[c]`` in the row that the user knows as ``rows[i]``."""

    source: str
    headings: list[str]
    columns: list[list[object]]
    rows: Sequence[object]
    delimiter: str = ""
    from_file: bool = True
    notes: list[str] = field(default_factory=list)

    def error(self, index: int, column: int, cause: str) -> InputError:
        name = quoted(self.headings[column]) if self.headings[column] else column + 1
        return InputError(f"{self.source}, row {self.rows[index]}, column {name}: {cause}")

    def roles(self, schema: Schema) -> dict[str, int]:
        """The first column of each role."""
        found: dict[str, int] = {}
        for column, heading in enumerate(self.headings):
            role = schema.role(heading)
            numbered = split_heading(heading)[0][-1:].isdecimal()
            if role is not None and found.setdefault(role, column) != column and not numbered:
                raise InputError(
                    f"{self.source}: the columns {quoted(self.headings[found[role]])} and {quoted(heading)} "
                    f"both give the {role}; remove or rename one"
                )
        return found

    def labels(self, column: int) -> list[str]:
        """A column as text, without the spaces around it. ``007`` and ``7`` differ."""
        texts = [(cell if type(cell) is str else label_of(cell)).strip() for cell in self.columns[column]]
        if "" in texts:
            raise self.error(
                texts.index(""),
                column,
                "the cell is empty; name the state in every row (unmerge merged cells)",
            )
        if not "".join(texts).isascii():  # é may be stored as one character or as two
            spelling: dict[str, str] = {}
            texts = [spelling.setdefault(unicodedata.normalize("NFC", text), text) for text in texts]
        return [unguard_cell(text) if text[0] == "'" else text for text in texts]

    def drop(self, index: int, reason: str) -> None:
        self.notes.append(f"{self.source}: row {self.rows[index]} {reason}, so it is left out.")
        self.rows = [*self.rows[:index], *self.rows[index + 1 :]]
        for column in self.columns:
            del column[index]

    def listed(self, columns: Sequence[int]) -> str:
        return ", ".join(quoted(self.headings[c]) if self.headings[c] else f"number {c + 1}" for c in columns)

    def ignore_all_but(self, used: Sequence[int]) -> None:
        unused = [c for c in range(len(self.columns)) if c not in used and self.is_filled(c)]
        if unused:
            self.notes.append(f"{self.source}: columns not used: {self.listed(unused)}.")

    def is_filled(self, column: int) -> bool:
        return any(str(cell).strip() for cell in self.columns[column])


def check_size(source: str, rows: int, columns: int = 0) -> None:
    if rows > ROWS:
        raise InputError(
            f"{source} has more than {ROWS:,} rows, which is the limit; give each state's mean and sd instead"
        )
    if columns > COLUMNS:
        raise InputError(
            f"{source} has {columns:,} columns, past the limit of {COLUMNS:,}; remove the unused"
        )


def from_rows(source: str, rows: Sequence[Row], schema: Schema, delimiter: str = "") -> Table:
    """The table in a sheet. Whatever is above its header, blank rows and comment rows are passed over."""
    (suffices, _, _), top = schema.header(rows)
    if not suffices:
        raise schema.missing(source, rows)
    check_size(source, len(rows) - top - 1, max(map(len, rows)))
    kept = [i for i in range(top + 1, len(rows)) if _holds_data(rows[i])]
    if not kept:
        raise InputError(f"{source} has no rows below its header in row {top + 1}; add the data there")
    columns = [list(column) for column in zip_longest(rows[top], *(rows[i] for i in kept), fillvalue="")]
    headings = [unguard_cell(str(column.pop(0)).strip()) for column in columns]
    table = Table(source, headings, columns, [i + 1 for i in kept], delimiter)
    if delimiter:
        _refuse_spill(table)
    return table


def _holds_data(row: Row) -> bool:
    first = row[0] if row else ""
    if isinstance(first, str) and (not first.strip() or first.startswith(("# ", "```"))):
        return any(str(cell).strip() for cell in row[1:])
    return True


def _refuse_spill(table: Table) -> None:
    """An unquoted ``0,5`` among commas would be read as 0, and shift the rest of its row to the right."""
    last = max(c for c, heading in enumerate(table.headings) if heading)
    for column in range(last + 1, len(table.columns)):
        for index, cell in enumerate(table.columns[column]):
            if str(cell).strip():
                raise table.error(
                    index,
                    column,
                    f"{quoted(cell)} lies beyond the last heading; give that column a heading, or put a cell "
                    f"that holds {quoted(table.delimiter)} (such as a decimal comma) in double quotes",
                )
