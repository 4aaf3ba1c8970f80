"""Statements: assignments, and branches on what is known."""

import re

import numpy as np

from ...errors import InputError
from ...inputs.checks import Array
from .expressions import NAME, STRING, Expressions
from .values import assigned, matrix


class Interpreter(Expressions):
    """Runs a function that fills a structure. Only the `wanted` fields must be computable.

    `tables` has, for each function such as idx_bus, the names and values that it returns.
    """

    def __init__(self, text: str, wanted: set[str], tables: dict[str, dict[str, int]]) -> None:
        super().__init__(text)
        self.wanted = wanted
        self.tables = tables
        self.structure = "mpc"
        self.lines: dict[str, list[int]] = {}  # of each matrix's rows, as it was first written
        self.open_blocks: list[bool] = []  # for each `if`, whether a branch has run

    def run(self) -> dict[str, Array | InputError]:
        """Return the structure's fields."""
        first = True
        while self._next_statement():
            start = self.at
            try:
                with np.errstate(all="ignore"):
                    if not self._statement(first):
                        break
            except (InputError, RecursionError, TypeError, ValueError, IndexError) as error:
                self.at = start
                why = error if isinstance(error, InputError) else "it is malformed"
                shown = self.text[start : start + 60].partition("\n")[0].strip()
                advice = "MATPOWER's savecase writes any case as plain data"
                raise InputError(
                    f"line {self.line}: cannot run {shown!r}: {why}. {advice}"
                ) from None
            first = False
        prefix = f"{self.structure}."
        return {k.removeprefix(prefix): x for k, x in self.values.items() if k.startswith(prefix)}

    def _next_statement(self) -> bool:
        self.take(r"[\s;,]*")
        return self.at < len(self.text)

    def _statement(self, first: bool) -> bool:
        """Return whether the program goes on."""
        if self.take(r"function\b"):
            if first and not (name := self.take(r"(\w+|\[ *\w+ *\]) *=")):
                raise InputError("a case of format 2 returns one structure")
            if first:
                self.structure = name.strip("[] =")
                self._skip_statement()
            return first
        if word := self.take(r"(if|elseif|else|endif|endfunction|end|return)\b"):
            return self._control(word)
        if self.take(r"(disp|fprintf)(?= *\()"):  # they only print
            self._skip_statement()
        elif self.take(r"define_constants\b(\(\))?"):
            self.values |= {
                k: matrix(x) for table in self.tables.values() for k, x in table.items()
            }
        elif names := self.take(r"\[[\w\s,.~]*\]\s*="):
            if not (table := self.tables.get(self.take(NAME))):
                raise InputError("the function is not known here")
            self.take(r"\(\)")
            self.values |= dict(zip(re.findall(r"\w+|~", names), map(matrix, table.values())))
        else:
            self._assignment()
        if not self._at_its_end():
            raise self.unexpected()
        return True

    def _at_its_end(self) -> bool:
        return bool(self.take(r"[;,\n]")) or not self.text[self.at : self.at + 200].strip()

    def _control(self, word: str) -> bool:
        if word == "if":
            self.open_blocks.append(False)
        if word == "return" or not self.open_blocks:
            if word.startswith("else"):
                raise InputError("it follows no if")
            return False
        if word.startswith("end"):
            self.open_blocks.pop()
        elif not self.open_blocks[-1] and (word == "else" or _true(self.expression())):
            self.open_blocks[-1] = True
        else:
            self._skip_branch()
        return True

    def _skip_branch(self) -> None:
        depth = 0
        while self._next_statement():
            start = self.at
            word = self.take(r"(if|for|while|switch|try|elseif|else|end\w*)\b")
            if not depth and word.startswith(("else", "end")):
                self.at = start
                return
            depth += -1 if word.startswith("end") else bool(word) and not word.startswith("else")
            self._skip_statement()
        raise InputError("it has no end")

    def _skip_statement(self) -> None:
        depth = 0
        for sign in re.compile(rf"{STRING}|\.\.\..*\n|[][(){{}};,\n]").finditer(self.text, self.at):
            depth += (sign[0] in ("(", "[", "{")) - (sign[0] in (")", "]", "}"))
            if depth <= 0 and sign[0] in (";", ",", "\n"):
                self.at = sign.start()
                return
        if depth > 0:
            raise InputError("a bracket is not closed")
        self.at = len(self.text)

    def _assigns(self) -> bool:
        """Whether only subscripts and fields stand between a name and an equals sign."""
        text = re.sub(STRING, "", self.text[self.at : self.at + 1000])
        while text != (text := re.sub(r"\([^()]*\)|\{[^{}]*\}", "", text)):
            continue
        return bool(re.match(r"[.\w]*[ \t]*=(?!=)", text))

    def _assignment(self) -> None:
        """What cannot be computed is an error only once a wanted field depends on it."""
        name = self.take(NAME)
        start = self.at
        field = name.removeprefix(f"{self.structure}.")
        needed = name == self.structure or (name != field and field.split(".")[0] in self.wanted)
        if not name or not self._assigns():
            raise InputError("only assignments and if are understood")
        self.ragged = field == "gencost"
        self.row_lines = []
        try:
            where = (
                self.subscripts(self.value(name))
                if name in self.values and self.take(r"\(")
                else None
            )
            self.expect("=")
            if name == self.structure and self.take(r"struct\b(\(\))?(?= *[;\n])"):
                self.values = {k: x for k, x in self.values.items() if not k.startswith(f"{name}.")}
                return
            value = self.expression()
            if name == self.structure or not re.match(
                r"[ \t]*([;,\n]|$)", self.text[self.at : self.at + 200]
            ):
                raise self.unexpected()
            self.values[name] = value if where is None else assigned(self.value(name), where, value)
            if where is None:
                self.lines[field] = self.row_lines
        except InputError as error:
            if needed:
                raise
            self.at = start
            self.ends = []
            self.values[name] = InputError(f"{name} could not be computed, since {error}")
            self._skip_statement()
        if "." in name and name == field:
            self.unread.add(name)


def _true(value: Array) -> bool:
    return bool(value.size and value.all())
