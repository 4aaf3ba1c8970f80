"""What a reader has to say about a case, gathered so that one run says all of it."""

import contextlib
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence

from ...errors import InputError, InputWarning

MOST_ALIKE = 5  # messages that differ only in their row and value


class Findings:
    def __init__(self) -> None:
        self.problems: list[str] = []  # the case is refused
        self.doubts: list[str] = []  # each becomes a warning
        self.left_out: list[str] = []  # short names, for the summary
        self.notes: list[str] = []  # how things were read, for `convhp check`

    @property
    def warnings(self) -> list[str]:
        return condensed(self.doubts)

    def refuse(self, problem: object) -> None:
        self.problems.append(str(problem))

    def doubt(self, message: object) -> None:
        self.doubts.append(str(message))

    def note(self, message: object) -> None:
        self.notes.append(str(message))

    def leave_out(self, what: str, warning: object = None) -> None:
        self.left_out.append(what)
        if warning:
            self.doubt(warning)

    @contextlib.contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep an error, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.refuse(error)
        except MemoryError:
            raise InputError("the case is too large for the memory that is free") from None

    @contextlib.contextmanager
    def reported(self, source: str) -> Iterator[None]:
        """After the block, give the warnings, and raise one error for all the problems."""
        recording = warnings.catch_warnings(record=True, action="always", category=InputWarning)
        with recording as seen, self.collecting():
            yield
        for warning in seen or ():
            if warning.category is InputWarning:
                self.doubt(warning.message)
            else:
                warnings.warn(warning.message, stacklevel=4)
        for message in self.warnings:
            warnings.warn(message, InputWarning, stacklevel=4)
        if (count := len(set(self.problems))) > 1:
            lines = "".join(f"\n- {problem}" for problem in condensed(self.problems))
            raise InputError(f"{source} has {count} problems:{lines}")
        if self.problems:
            raise InputError(self.problems[0])


def condensed(messages: Sequence[str]) -> list[str]:
    """Each message once, and of many that are alike only the first few."""
    patterns = {text: re.sub(r"'[^']*'|[-0-9.]+", "", text) for text in messages}
    counts = Counter(patterns.values())
    seen = Counter[str]()
    shown = []
    for text, pattern in patterns.items():
        seen[pattern] += 1
        more = counts[pattern] - seen[pattern]
        if seen[pattern] < MOST_ALIKE or (seen[pattern] == MOST_ALIKE and not more):
            shown.append(text)
        elif seen[pattern] == MOST_ALIKE:
            shown.append(f"{text} (and {more} more like this)")
    return shown


def short_list(names: Sequence[object], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(str, names[:most])) + more
