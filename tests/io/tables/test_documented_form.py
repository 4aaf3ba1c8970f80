"""A correct case in the documented form is read exactly as written, whatever its names."""

import csv
import tempfile
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import convhp
from convhp import Case, Generator, Line, Order, Storage

ZONES = [
    "A", "B", "C", "D", "H", "T", "N", "S", "E", "W", "NW", "MW", "KW", "GW", "TW", "HR", "SP",
    "HE", "NO", "NO1", "ID", "SI", "NA", "TVA", "DOM", "Zone W", "Zone E", "Zone GW", "north",
    "Far West", "1", "2", "3", "101", "Z1", "Z2", "Frankfurt (Oder)", "Croatia (HR)",
    "Idaho Power", "Total Energies", "Upper W",
]  # fmt: skip
NAMES = [
    "G1", "G2", "G3", "A", "B", "cheap", "average", "expensive", "base", "peak", "Max", "Min",
    "Mean", "All", "Total Energies", "Total Gas 2", "aggregate demand", "Izmir-Soma", "wind", "NA",
    "#4", "W", "hour", "unit", "1",
]  # fmt: skip
PERIODS = [
    [1, 2, 3, 4],
    [0, 1, 2, 3],
    [f"2030-01-31 {hour:02}:00" for hour in range(4)],
    ["night", "day", "peak", "evening"],
]
ROUND = st.sampled_from([10, 20, 30, 40, 50, 60, 100, 150, 200, 2000])


@st.composite
def written_tables(draw):
    """Rows by table. A zone's load or a unit's size is often the sum of the others."""
    periods = draw(st.sampled_from(PERIODS))[: draw(st.integers(1, 4))]
    zones = draw(st.lists(st.sampled_from(ZONES), min_size=1, max_size=5, unique=True))
    names = draw(st.lists(st.sampled_from(NAMES), min_size=7, max_size=7, unique=True))
    loads = [[draw(ROUND) for _ in zones] for _ in periods]
    sizes = [draw(ROUND) for _ in range(draw(st.integers(1, 4)))]
    for numbers in [*loads, sizes] if draw(st.booleans()) else ():
        numbers[-1] = sum(numbers[:-1]) or numbers[-1]
    networked = len(zones) > 1 and draw(st.booleans())
    homes = st.sampled_from(zones if networked or draw(st.booleans()) else ["system"])
    tables = {
        "generators": [["name", "bus", "p_max", "marginal_cost"]],
        "demand": [["period", *zones], *([t, *mw] for t, mw in zip(periods, loads))],
        "settings": [["period_minutes"], [60]],
    }
    for name, size in zip(names, sizes):
        tables["generators"].append([name, draw(homes), size, draw(ROUND)])
    if networked:
        tables["lines"] = [["name", "from_bus", "to_bus", "reactance", "limit"]]
        for name, *ends in zip(names, zones, zones[1:]):
            tables["lines"].append([name, *ends, 1, 10 * draw(ROUND)])
    if draw(st.booleans()):
        tables["orders"] = [["name", "side", "period", "quantity", "price", "bus"]]
        for name, side in zip(names[4:], ("sell", "buy")):
            tables["orders"].append([name, side, periods[0], draw(ROUND), draw(ROUND), draw(homes)])
    if draw(st.booleans()):
        header = ["name", "charge_max", "discharge_max", "energy_max", "bus"]
        tables["storage"] = [header, [names[6], draw(ROUND), draw(ROUND), draw(ROUND), draw(homes)]]
    return tables


def meant(tables):
    """The case, built from records, so that no reader has a part in it."""
    rows = {
        kind: [dict(zip(header, row)) for row in body] for kind, (header, *body) in tables.items()
    }
    periods = [row.pop("period") for row in rows["demand"]]
    orders = []
    for row in rows.get("orders", ()):
        quantity = [row["quantity"] * (period == row["period"]) for period in periods]
        orders.append(Order(row["name"], row["side"], quantity, row["price"], row["bus"]))
    return Case(
        [Generator(**row) for row in rows["generators"]],
        {zone: [row[zone] for row in rows["demand"]] for zone in rows["demand"][0]},
        [Line(**row) for row in rows.get("lines", ())],
        periods=periods,
        storage=[Storage(**row) for row in rows.get("storage", ())],
        orders=orders,
    )


def from_a_folder(tables, folder):
    for kind, rows in tables.items():
        with (folder / f"{kind}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return convhp.load(folder)


def from_a_workbook(tables, folder):
    book = openpyxl.Workbook(write_only=True)
    for kind, rows in tables.items():
        sheet = book.create_sheet(kind)
        for row in rows:
            sheet.append(row)
    book.save(folder / "case.xlsx")
    return convhp.load(folder / "case.xlsx")


def frames(tables):
    return {kind: pd.DataFrame(body, columns=header) for kind, (header, *body) in tables.items()}


def from_frames(tables, _):
    return Case.from_tables(**frames(tables))


def from_arguments(tables, _):
    given = frames(tables)
    del given["settings"]
    if list(given["demand"]["period"]) == [1, 2, 3, 4][: len(given["demand"])]:
        del given["demand"]["period"]
    return Case(**given)


def is_in_doubt(tables):
    """Whether a zone is the sum of the others, or a unit is the sum or mean that it is called."""
    loads = np.array([row[1:] for row in tables["demand"][1:]])
    rest = loads.sum(axis=1, keepdims=True) - loads
    if loads.shape[1] > 2 and np.isclose(rest, loads, rtol=0.011).all(axis=0).any():
        return True
    if loads.shape[1] > 2 and "Total Energies" in tables["demand"][0]:
        return True  # it may be the sum of its neighbours
    names, _, sizes, _ = zip(*tables["generators"][1:])
    for k, name in enumerate(names):
        if name in ("All", "aggregate demand") and sizes[k] >= 2 * min(sizes):
            return True
        is_mean = k > 1 and np.isclose(np.mean(sizes[:k]), sizes[k], rtol=0.011)
        if name in ("average", "Mean") and is_mean:
            return True
    return loads.sum(axis=1).max() < min(sizes) / 100


@pytest.mark.parametrize("route", [from_a_folder, from_a_workbook, from_frames, from_arguments])
@settings(max_examples=5 * settings().max_examples)
@given(written_tables())
def test_a_correct_case_is_read_as_written(route, tables):
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(record=True, action="always") as seen,
    ):
        case = route(tables, Path(folder))
    assert case == meant(tables)
    assert list(case.warnings) == [str(warning.message) for warning in seen]
    assert not case.warnings or is_in_doubt(tables)
