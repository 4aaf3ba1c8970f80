"""Other programs' formats, which are named so that nobody hunts for a missing key."""

from typing import Any

from ..errors import InputError

READ = "convhp reads case folders, workbooks, MATPOWER .m files and pglib-uc .json files"
RESULT = "is a result of convhp, and not a case; convhp.load_result reopens its folder"
BY_KEYS = {
    ("elements", "system"): "an Egret model",
    ("Parameters", "Buses"): "a UnitCommitment.jl instance",
    ("Parameters", "Generators"): "a UnitCommitment.jl instance",
    ("baseMVA", "gen"): "a PowerModels or MATPOWER case in JSON",
    ("_module", "_object"): "a pandapower network",
    ("snapshots", "buses"): "a PyPSA network",
}
BY_SUFFIX = {
    ".nc": "a PyPSA network in netCDF",
    ".h5": "a PyPSA network in HDF5",
    ".raw": "a PSS/E case",
    ".mat": "a MATLAB data file; MATPOWER's savecase writes it as .m",
    ".xls": "an old Excel workbook; save it as .xlsx",
    ".ods": "an OpenDocument spreadsheet; save it as .xlsx",
}


def refuse_foreign_json(data: Any) -> None:
    keys = data.keys() if isinstance(data, dict) else set[str]()
    if {"format", "rules"} <= keys:
        raise InputError(f"this {RESULT}")
    for marks, what in BY_KEYS.items():
        if set(marks) <= keys:
            raise InputError(f"this seems to be {what}; {READ}")


def refuse_foreign_folder(source: str, names: list[str]) -> None:
    if any(name.lower().startswith("demand.") for name in names):
        return
    if "result.json" in names:
        raise InputError(f"{source} {RESULT}")
    if {"snapshots.csv", "network.csv", "loads-p_set.csv", "snapshots", "network"} & set(names):
        raise InputError(f"{source} seems to be a PyPSA network; {READ}")


def unknown_kind(source: str, suffix: str) -> InputError:
    if what := BY_SUFFIX.get(suffix):
        return InputError(f"{source} seems to be {what}. {READ}")
    hint = "; to read CSV files, name their folder" if suffix == ".csv" else ""
    return InputError(f"{source} must be a case folder or a .json, .m, .xlsx or .zip file{hint}")
