"""The command's arguments and options, with their help."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from .. import __version__
from ..inputs.checks import as_path
from ..operations.hull_pricing import METHODS
from ..operations.rules import RULES


def _option(value: str, text: str, *names: str) -> Any:
    return Option(*names, metavar=value, help=text)


def _folder(text: str) -> Any:
    """A shell leaves the ~ of --out=~/results as it is."""
    return Option(metavar="DIR", help=text, callback=lambda path: path and as_path(path))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"convhp {__version__}")
        raise Exit


_CASE = "A bundled case's name, a folder, a .zip, an .xlsx workbook, pglib-uc .json or MATPOWER .m."
_RULES = f"{', '.join(RULES)} or all. May be repeated. Default: lmp and convhp."
_RULES += " The rule fast-start is a stylised form of the US rules."
_GAP = "Stop once the schedule is proven this close to optimal. Default: 0 for a small case;"
_GAP += " for a large one 0.005, and then on while the uplift still falls."
_LIMIT = "Seconds for the schedule, and again for each rule. Default: 600; inf for no limit."
_STUDY = "Write study.csv here, and keep the finished cases so that a rerun resumes."

Source = Annotated[str, Argument(metavar="CASE", help=_CASE)]
Sources = Annotated[list[str], Argument(metavar="CASE...", help=_CASE)]
Target = Annotated[Path, Argument(help="A new folder, or a new .xlsx or .zip file.")]
Minutes = Annotated[float | None, _option("M", "A period's length, if no timestamps give it.")]
Decimal = Annotated[str | None, _option("MARK", "The decimal mark, . or , if it is in doubt.")]
Encoding = Annotated[str | None, _option("NAME", "The files' code page, such as cp1250.")]
Literal = Annotated[bool, Option("--literal-ramp-down", help="Use (B10) and (B30) as given.")]

Rules = Annotated[list[str] | None, _option("NAME", _RULES, "--rule")]
Gap = Annotated[float | None, _option("G", _GAP)]
Limit = Annotated[float | None, _option("S", _LIMIT)]
PriceLimit = Annotated[
    float | None, _option("S", "Seconds for each stage. Default: 600; inf for no limit.")
]
Tolerance = Annotated[float, _option("T", "The relative gap at which prices count as proven.")]
Method = Annotated[str, _option("NAME", f"One of {', '.join(METHODS)}.")]
Cap = Annotated[float, _option("P", "The highest price of the rule capped, in $/MWh.")]
Floor = Annotated[float, _option("P", "The lowest price of the rule capped, in $/MWh.")]

Version = Annotated[
    bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
]
Json = Annotated[bool, Option("--json", help="Print the whole result as JSON.")]
Out = Annotated[Path | None, _folder("Write CSV tables, plots and result.json here.")]

OneRule = Annotated[str, _option("NAME", "lmp or convhp.")]
Buses = Annotated[list[str] | None, _option("NAME", "May be repeated. Default: all.")]
Periods = Annotated[list[str] | None, _option("LABEL", "May be repeated. Default: all.")]
Period = Annotated[str, Argument(help="The period's label.")]

Scales = Annotated[list[float] | None, _option("F", "Multiply demand by this. May be repeated.")]
Workers = Annotated[int | None, _option("N", "Local processes. Default: one for each usable core.")]
Scheduler = Annotated[str | None, _option("ADDRESS", "A Dask scheduler to use instead.")]
StudyOut = Annotated[Path | None, _folder(_STUDY)]
