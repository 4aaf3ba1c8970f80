"""Whatever is saved is read back equal."""

import contextlib
import dataclasses
import io
import tempfile
import tracemalloc
import warnings
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import convhp
from convhp import Case, Generator
from convhp.inputs.case import members
from convhp.io.workbook import MOST_COLUMNS
from tests.support.random_cases import SEEDS, random_case
from tests.support.random_markets import random_market

AWKWARD = st.sampled_from([
    "Total", "sum", "period", "bus", "name", "p_max", "hour", "load", "system", "System", "1", "01",
    "1.0", "2", "-", "n/a", "NA", "#x", "# a b", "=1+1", "'=x", "'", '"', '"q"', 'a" ,b', "a,b",
    "a;b",
    "a|b", "a (kW)", "a_kW", "MW", "north", "North", "nroth", "É", "E\u0301", "_x000D_", "\\u0041",
    "Unnamed: 0", "sep=;", "2030-01-31", "00:00", "01:00", "00:00-01:00", "t1", "t2", "Note: x",
    "TRUE",
])  # fmt: skip
NAMES = AWKWARD | st.text(min_size=1, max_size=6).filter(
    lambda x: x.isprintable() and x == x.strip()
)
LABELS = AWKWARD | st.text(max_size=5) | st.integers(-3, 30) | st.integers()


def several(items, count=12):
    return st.lists(items, min_size=count, max_size=count, unique_by=str)


def renamed(case, names, buses, labels, scale):
    bus = dict(zip(case.buses, buses))
    name = dict(zip((member.name for member in members(case)), names))
    lists = {
        field: [
            dataclasses.replace(x, name=name[x.name], bus=bus[x.bus]) for x in getattr(case, field)
        ]
        for field in ("generators", "storage", "orders")
    }
    lines = [
        dataclasses.replace(line, name=new, from_bus=bus[line.from_bus], to_bus=bus[line.to_bus])
        for line, new in zip(case.lines, names)
    ]
    demand = {bus[old]: [scale * mw for mw in load] for old, load in case.demand.items()}
    periods = labels[: len(case.periods)]
    return case.replace(
        **lists, lines=lines, demand=demand, periods=periods, reference_bus=buses[0]
    )


@pytest.mark.filterwarnings("ignore:.*(can never|in the same unit|spelt alike)")
@pytest.mark.parametrize("target", ["folder", "book.xlsx", "case.zip", "frames"])
@settings(max_examples=2 * settings().max_examples)
@given(
    SEEDS, st.sampled_from([random_case, random_market]), several(NAMES), several(NAMES, 4),
    several(LABELS, 6), st.floats(0.1, 3), st.integers(0, 15),
)  # fmt: skip
def test_any_case_with_any_names(target, seed, draw, names, buses, labels, scale, plain):
    case = draw(seed)
    case = renamed(
        case,
        names if plain & 1 else [f"m{k}" for k in range(12)],
        buses if plain & 2 else case.buses,
        labels if plain & 4 else case.periods,
        scale,
    )
    if target == "frames":
        assert Case.from_tables(**case.tables()) == case
        return
    with tempfile.TemporaryDirectory() as folder:
        convhp.save(case, Path(folder, target), every_column=bool(plain & 8))
        assert convhp.load(Path(folder, target)) == case


@pytest.mark.parametrize("target", ["folder", "book.xlsx"])
def test_more_loads_than_a_sheet_has_columns(tmp_path, monkeypatch, target):
    count = 11_000 if target == "folder" else 30  # a header beyond the csv module's field limit
    monkeypatch.setattr("convhp.io.workbook.MOST_COLUMNS", min(MOST_COLUMNS, count - 1))
    case = Case([Generator("a", 3 * count)], {f"feeder {k}": [1 + k % 3, 2] for k in range(count)})
    convhp.save(case, tmp_path / target)
    assert convhp.load(tmp_path / target) == case


def test_a_column_added_to_a_case_saved_as_written_is_still_named(tmp_path):
    convhp.save(Case([Generator("a", 50)], {"price": [1], "y": [2]}), tmp_path / "case")
    (tmp_path / "case/demand.csv").write_text("period,x,y,Total\n1,1,2,3\n")
    with pytest.warns(convhp.InputWarning, match="column Total"):
        convhp.load(tmp_path / "case")


def test_formatting_costs_no_memory(tmp_path):
    convhp.save(case := convhp.load("three_towns"), path := tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(path)
    book["demand"]["XFD1048576"].font = openpyxl.styles.Font(bold=True)
    book.save(plain := io.BytesIO())
    rows = "".join(f'<row r="{n}"><c r="XFD{n}" s="1"/></row>' for n in range(100, 50_000)).encode()
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, old.read(name).replace(b'<row r="1048576"', rows + b'<row r="1048576"')
            )
    tracemalloc.start()
    with contextlib.ExitStack() as stack:
        stack.callback(tracemalloc.stop)
        assert convhp.load(path) == case
        assert tracemalloc.get_traced_memory()[1] < 30e6


@pytest.mark.parametrize("midnight", [datetime(1900, 1, 1), timedelta(days=1), time(0)])
def test_a_spreadsheets_hours_and_percentages(tmp_path, midnight):
    book = openpyxl.Workbook()
    sheets = {
        "Storage": [["name", "power", "energy", "charge efficiency (%)"], ["s", 5, 5, 0.9]],
        "Load": [["Time", "MW"], [time(22), 1], [time(23), 2], [midnight, 3]],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book["Storage"]["D2"].number_format = "0%"
    book.save(tmp_path / "case.xlsx")
    with warnings.catch_warnings(action="error"):
        case = convhp.load(tmp_path / "case.xlsx")
    assert case.demand["system"] == (1, 2, 3) and case.storage[0].charge_efficiency == 0.9


def test_a_hidden_row_is_named(tmp_path):
    convhp.save(case := convhp.load("three_towns"), path := tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(path)
    book["generators"].row_dimensions[3].hidden = True
    book.save(path)
    with pytest.warns(convhp.InputWarning, match="hidden rows count like the others, here 3"):
        assert convhp.load(path) == case
