"""Expressions: numbers, matrices, operators and subscripts."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs.checks import Array
from .values import FUNCTIONS, OPERATORS, joined, matrix, places

NUMBER = re.compile(r"(?:\d+(?:\.(?![*/^.])\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?", re.ASCII)
NAME = re.compile(r"[A-Za-z]\w*(?:\.[A-Za-z]\w*)*", re.ASCII)
STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*\""""
BLANK = re.compile(r"(?:[ \t]|\.\.\..*\n)*")
# From the weakest to the strongest. The range, a:b, comes after the comparisons.
LEVELS = [re.compile(x) for x in (r"\|\|?", r"&&?", r"[=~!]=|[<>]=?", ":", r"[-+]", r"\.?[*/]")]
CONSTANTS = {"pi": math.pi, "Inf": math.inf, "NaN": math.nan, "true": True, "false": False}
CONSTANTS |= {"inf": math.inf, "nan": math.nan}


class Expressions:
    """A cursor in a program's text. Every value is a matrix, or an error that says why not."""

    def __init__(self, text: str) -> None:
        self.text, self.at, self.in_list = without_comments(text), 0, False
        self.values: dict[str, Array | InputError] = {k: matrix(x) for k, x in CONSTANTS.items()}
        self.unread: set[str] = set()  # fields of other structures, since they were last set
        self.ends: list[int] = []  # what `end` stands for in a subscript
        self.row_lines: list[int] = []  # of the last plain matrix
        self.ragged = False  # whether its short rows may be padded

    @property
    def line(self) -> int:
        return self.text.count("\n", 0, self.at) + 1

    def take(self, pattern: str | re.Pattern[str]) -> str:
        """Pass over blanks and a token, or stay if it is not there."""
        start = BLANK.match(self.text, self.at).end()  # type: ignore[union-attr]
        if found := re.compile(pattern).match(self.text, start):
            self.at = found.end()
        return found[0] if found else ""

    def expect(self, sign: str) -> None:
        if not self.take(re.escape(sign)):
            raise self.unexpected()

    def unexpected(self) -> InputError:
        rest = self.text[self.at : self.at + 30].strip().partition("\n")[0]
        return InputError(f"{rest!r} is not understood" if rest else "the statement ends early")

    def expression(self, level: int = 0) -> Array:
        if level == len(LEVELS):
            return self._signed()
        parts = [self.expression(level + 1)]
        while not self._at_next_entry() and (sign := self.take(LEVELS[level])):
            parts.append(self.expression(level + 1))
            if sign != ":":
                parts = [OPERATORS[sign](*parts)]
        return parts[0] if len(parts) == 1 else OPERATORS[":"](*parts)

    def _at_next_entry(self) -> bool:
        """In a list, `1 -2` has two entries and `1 - 2` has one."""
        return self.in_list and bool(
            re.match(r"[ \t]+[-+][^ \t]", self.text[self.at : self.at + 200])
        )

    def _signed(self, tight: bool = False) -> Array:
        if sign := self.take(r"[-+~!]"):
            value = self._signed(tight)
            return value == 0 if sign in "~!" else value * (-1.0 if sign == "-" else 1.0)
        value = self._operand()
        while not tight:
            if self.text.startswith("'", self.at):
                value, self.at = value.T, self.at + 1
            elif sign := self.take(r"\.?\^"):
                value = OPERATORS[sign](value, self._signed(tight=True))
            else:
                break
        return value

    def _operand(self) -> Array:
        if digits := self.take(NUMBER):
            return matrix(float(digits.lower().replace("d", "e")))
        if self.take(r"\["):
            return self._plain_matrix() if self._is_plain() else self._inside(True, self._entries)
        if self.take(r"\("):
            value = self._inside(False, self.expression)
            self.expect(")")
            return value  # type: ignore[no-any-return]
        if not (name := self.take(NAME)):
            raise self.unexpected()
        if name == "end" and self.ends:
            return matrix(self.ends[-1])
        called = not (self.in_list and self.text.startswith((" ", "\t"), self.at)) and self.take(
            r"\("
        )
        if name in self.values:
            value = self.value(name)
            return value if not called else _picked(value, self.subscripts(value))
        if name in FUNCTIONS and called:
            return FUNCTIONS[name](*self._inside(False, self._arguments))
        raise InputError(f"{name} is not known here")

    def value(self, name: str) -> Array:
        self.unread.discard(name)
        if isinstance(value := self.values[name], InputError):
            raise value
        return value

    def _inside(self, in_list: bool, read: Callable[[], Any]) -> Any:
        before, self.in_list = self.in_list, in_list
        try:
            return read()
        finally:
            self.in_list = before

    def _arguments(self, sizes: tuple[int, ...] = ()) -> list[Array]:
        found: list[Array] = []
        while not found or self.take(","):
            if not sizes:
                found.append(self.expression())
                continue
            self.ends.append(size := sizes[min(len(found), len(sizes) - 1)])
            every = self.take(r":(?=\s*[,)])")
            found.append(matrix(np.arange(1.0, size + 1)) if every else self.expression())
            self.ends.pop()
        self.expect(")")
        return found

    def subscripts(self, value: Array) -> tuple[Array, ...]:
        """The rows and the columns in brackets, or with one subscript the places in a vector."""
        start = self.at
        found = self._inside(False, lambda: self._arguments(value.shape))
        if len(found) == 1:
            self.at = start
            found = self._inside(False, lambda: self._arguments((value.size,)))
        return places(found, value)

    def _is_plain(self) -> bool:
        end = self.text.find("]", self.at)
        body = (
            re.sub(r"\.\.\..*|\b[Ii]nf\b|\bNaN\b", "0", self.text[self.at : end])
            if end > 0
            else "?"
        )
        return not re.search(r"[^-+0-9.eE\s,;]|[-+]\s|[0-9.][-+]", body)

    def _plain_matrix(self) -> Array:
        """Numbers alone, which may be millions."""
        end, rows, lines, carried = self.text.index("]", self.at), [], [], ""
        for line, text in enumerate(self.text[self.at : end].split("\n"), start=self.line):
            text, continued, _ = f"{carried} {text}".partition("...")
            carried = text if continued else ""
            for row in () if continued else text.split(";"):
                if cells := row.replace(",", " ").split():
                    try:
                        rows.append(list(map(float, cells)))
                    except ValueError as error:
                        raise InputError(
                            f"on line {line}, an entry is no number ({error})"
                        ) from None
                    lines.append(line)
        self.at, self.row_lines = end + 1, lines
        return self._stacked([matrix(row) for row in rows], lines)

    def _entries(self) -> Array:
        rows, lines, row, line, counted = [], [], [], self.line, self.at
        while True:
            self.take(",")
            if not (sign := self.take(r"[];\n]")):
                row.append(self.expression())
                continue
            line, counted = line + self.text.count("\n", counted, self.at - 1), self.at - 1
            if row:
                rows.append(joined(row, 1))
                lines.append(line)
            row = []
            if sign == "]":
                self.row_lines = lines
                return self._stacked(rows, lines)

    def _stacked(self, rows: list[Array], lines: list[int]) -> Array:
        width = max((row.shape[1] for row in rows), default=0)
        for k, (row, line) in enumerate(zip(rows, lines)):
            if self.ragged and row.shape[1] < width:
                rows[k] = np.pad(row, ((0, 0), (0, width - row.shape[1])), constant_values=np.nan)
            elif row.size and row.shape[1] != rows[0].shape[1] and not self.ragged:
                counts = f"{rows[0].shape[1]} entries, not {row.shape[1]}"
                raise InputError(f"the row on line {line} must have {counts}")
        return joined(rows, 0)


def _picked(value: Array, where: tuple[Array, ...]) -> Array:
    if any(index.size and index.max() >= size for index, size in zip(where, value.shape)):
        raise InputError("a subscript is beyond the size of its matrix")
    return np.asarray(value[where])


def without_comments(text: str) -> str:
    """Blank out comments, and keep every line where it is."""
    text = re.sub(r"\r\n?", "\n", text).replace("\xa0", " ")
    block = re.compile(r"^[ \t]*%\{[ \t]*$.*?^[ \t]*%\}[ \t]*$", re.MULTILINE | re.DOTALL)
    text = block.sub(lambda match: "\n" * match[0].count("\n"), text)
    return re.sub(rf"(?=['\"%#])(?:({STRING})|[%#].*)", lambda match: match[1] or "", text)
