"""Run the command as a process: its words, its errors and its exit status."""

import gc
import os
import sys
import warnings
from typing import Any

from ..errors import ConvHPError, InputWarning, LimitError
from ..operations.rules import RULES
from ..solvers.background import any_left_behind
from .commands import app
from .streams import warn


def _spread_rules(words: list[str]) -> list[str]:
    """Read `--rule lmp convhp` as `--rule lmp --rule convhp`."""
    spread: list[str] = []
    for word in words:
        more = spread[-2:-1] == ["--rule"] and word in RULES
        spread += ["--rule", word] if more else [word]
    return spread


def run() -> None:
    warnings.showwarning = warn
    warnings.simplefilter("default", InputWarning)
    if hasattr(sys.stdout, "reconfigure"):  # a console may lack a name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(_spread_rules(sys.argv[1:]), prog_name="convhp")
    except ConvHPError as error:
        print(f"error: {error}", file=sys.stderr)
        status: Any = error.exit_status
    except SystemExit as end:
        status = end.code
        if status == 130:
            print("error: Ctrl-C ended the run before it had a result", file=sys.stderr)
            status = LimitError.exit_status
    if any_left_behind():
        sys.stdout.flush()
        os._exit(status or 0)
    gc.freeze()  # so that leaving does not look through every object
    sys.exit(status)
