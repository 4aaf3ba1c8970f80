"""A case as people keep it gives the clean case, or a message that names the cause."""

import datetime
import tracemalloc

import openpyxl
import pytest
from pytest import approx

import convhp
from convhp import Case, Generator, InputError, InputWarning, Line
from convhp.inputs.checks import LIMITS

FILES = {
    "generators": "name,bus,p_min,p_max,marginal_cost,must_run\n"
    "Centrale Été,1,0.5,1200.5,10.25,1\nNA,2,0,300,40,0\n",
    "demand": "period,2\n1,100\n2,1100.75\n",
    "lines": "name,from_bus,to_bus,reactance,limit\ntie,1,2,0.125,1000\n",
}
CLEAN = Case(
    [
        Generator("Centrale Été", 1200.5, "1", 0.5, 10.25, must_run=True),
        Generator("NA", 300, "2", 0, 40),
    ],
    {"2": [100, 1100.75]},
    [Line("tie", "1", "2", 0.125, 1000)],
)


@pytest.fixture
def load(tmp_path):
    def write_and_load(change=lambda text: text, saved_as="utf-8", options=None, **files):
        for name, text in (FILES | files).items():
            (tmp_path / f"{name}.csv").write_bytes(change(text).encode(saved_as))
        return convhp.load(tmp_path, **options or {})

    return write_and_load


def header(change):
    return lambda text: change(text.split("\n")[0]) + text[text.index("\n") :]


def european(text):
    return text.replace(",", ";").replace(".", ",")


SAME = {
    "clean": lambda text: text,
    "windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old mac line ends": lambda text: text.replace("\n", "\r"),
    "semicolons and decimal commas": european,
    "semicolons and decimal points": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "thousands commas": lambda text: text.replace("1200.5", '"1,200.5"').replace("1000", '"1,000"'),
    "thousands points": lambda text: (
        european(text).replace("1200", "1.200").replace("1000", "1.000")
    ),
    "thousands spaces": lambda text: european(text).replace("1200", "1\u202f200"),
    "upper case": header(str.upper),
    "stray spaces": lambda text: text.replace(",", " , "),
    "spaces for underscores": header(lambda line: line.replace("_", " ").title()),
    "a title": lambda text: "My case, second try\n\n" + text,
    "excel's sep line": lambda text: "sep=;\n" + european(text),
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "empty columns": lambda text: text.replace("\n", ",,\n"),
    "yes and no": lambda text: text.replace("10.25,1", "10.25,Yes").replace("40,0", "40,no"),
    "true and false": lambda text: text.replace("10.25,1", "10.25,TRUE").replace(
        "40,0", "40,False"
    ),
    "bus spellings": lambda text: text.replace("é,1,", "é,1.0,").replace("period,2", "period,02"),
    "rows reversed": lambda text: "\n".join(text.split("\n")[:1] + text.split("\n")[:0:-1]),
    "decomposed accents": lambda text: text.replace("É", "E\u0301"),
}


@pytest.mark.parametrize("kind", SAME)
def test_a_messy_file_is_the_clean_case(load, kind):
    assert load(SAME[kind]) == CLEAN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_unicode_encodings(load, encoding):
    assert load(saved_as=encoding) == CLEAN


def test_code_pages(load):
    with pytest.warns(InputWarning, match="read as cp1252"):
        assert load(saved_as="cp1252") == CLEAN
    with pytest.warns(InputWarning, match="read as cp1251"):
        assert load(lambda text: text.replace("Centrale Été", "Новая станция"), "cp1251").generator(
            "Новая станция"
        )
    assert load(
        lambda t: t.replace("Centrale Été", "Łódź"), "cp1250", {"encoding": "cp1250"}
    ).generator("Łódź")


def test_a_demand_header_in_another_letter_case_is_the_same_bus(load):
    case = load(
        generators="name,p_max,bus\nA,9,Nord\n",
        demand="period,SUD\n1,5\n",
        lines="name,from_bus,to_bus,reactance\nx,Nord,Sud,1\n",
    )
    assert dict(case.demand) == {"Sud": (5,)}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"demand": "period,1,2\n1,5,\n"}, "row 2, column 2: an empty cell is read as 0 MW"),
        ({"lines": "name,from_bus,to_bus,reactance\n"}, "lines.csv has no rows"),
        ({"notes": "a,b\n1,2\n"}, "notes.csv is not used"),
    ],
)
def test_what_is_left_out_is_named(load, files, message):
    with pytest.warns(InputWarning, match=message):
        load(**files)


def test_an_ambiguous_number_asks_for_the_decimal_mark(load):
    tabs = {"demand": "period\t2\n1\t1,100\n"}
    with pytest.raises(
        InputError, match=r"demand.csv, row 2, column 2: '1,100' could be 1100 or 1.1"
    ):
        load(**tabs)
    assert load(options={"decimal": "."}, **tabs).demand["2"] == (1100,)


G = "name,p_max,bus"
BROKEN = [
    (
        {"generators": "name,p_mx\nA,1\n"},
        r"generators.csv, row 1, column p_mx: .*did you mean 'p_max'",
    ),
    (
        {"generators": f"{G},startup_cots\nA,1,1,5\n"},
        "column startup_cots: .*did you mean 'startup_cost'",
    ),
    ({"generators": f"{G},p_max\nA,1,1,5\n"}, "column p_max: a column must not appear twice"),
    ({"generators": f"{G}\nA,1,1\nA,2,1\n"}, "row 3, column name: names must be unique"),
    ({"generators": f"{G}\nA,1,7\n"}, "row 2, column bus: bus '7' of generator 'A' is on no line"),
    (
        {"generators": f"{G},p_min\nA,1,1,5\n"},
        r"row 2, column p_min: .*p_min \(5\) must not exceed p_max",
    ),
    (
        {"generators": f"{G}\nA,NaN,1\n"},
        "row 2, column p_max: the value must be a number, not 'NaN'",
    ),
    ({"generators": f"{G}\nA,,1\n"}, "row 2, column p_max: the cell must not be empty"),
    ({"generators": f"{G}\nA,1,200,1\n"}, "row 2, column 4: the value '1' has no header"),
    ({"generators": f"{G},min_up\nA,1,1,1.5\n"}, "column min_up: .*whole number"),
    ({"generators": f"{G},must_run\nA,1,1,maybe\n"}, "column must_run: the value must be 1 or 0"),
    ({"generators": f"{G}\nA,1,1\nTotal,5,1\n"}, "row 3, column name: .* a row of totals"),
    ({"demand": "period,2\n"}, "demand.csv must have at least one row"),
    ({"generators": ""}, "generators.csv is empty"),
    ({"demand": "period,2\n1,5\n3,5\n"}, "demand.csv, row 3, column period: .*period 2 is missing"),
    ({"demand": "period,2\n1,5\n1,5\n"}, "demand.csv, row 3, column period: period 1 is repeated"),
    (
        {"demand": "period,9\n1,5\n"},
        "demand.csv, row 1, column 9: bus '9' of the demand is on no line",
    ),
    ({"demand": "period,2\n01/02/2030,5\n01/03/2030,5\n"}, "day or the month first"),
    (
        {"lines": "name,from_bus,to_bus,reactance\nx,1,2,1e-15\n"},
        "row 2, column reactance: .*must be 0, or at least",
    ),
    (
        {"profiles": "generator,period,p_max\nNB,1,5\n"},
        "profiles.csv, row 2, column generator: there is no generator 'NB'",
    ),
    (
        {"profiles": "generator,period,p_max\nNA,3,5\n"},
        "profiles.csv, row 2, column period: '3' must be one of",
    ),
    (
        {"profiles": "generator,period,p_min\nNA,2,500\n"},
        "profiles.csv, row 2, column p_min: .*in period 2",
    ),
    ({"reserves": "period,requirement\n1,5\n"}, "reserves.csv, column period: period 2 is missing"),
    (
        {"reserve": "period,requirement\n1,5\n"},
        "there is no table 'reserve'; did you mean 'reserves'",
    ),
    (
        {
            "generators": f"{G}\nA,2,1\n",
            "cost_curves": "generator,output,cost\nA,0,0\nA,1,9\nA,2,10\n",
        },
        "cost_curves.csv, row 3, column cost: .*must be convex",
    ),
]


@pytest.mark.filterwarnings("ignore:.*one line and nothing else")
@pytest.mark.parametrize(("files", "message"), BROKEN)
def test_a_fault_is_named_with_its_place(load, files, message):
    with pytest.raises(InputError, match=message):
        load(**files)


@pytest.mark.parametrize("minutes", [5, 15, 30])
def test_short_periods_keep_prices_per_mwh(load, minutes):
    stamps = ["2030-01-31 00:00", f"2030-01-31 00:{minutes:02}"]
    by_option = convhp.solve(load(options={"period_minutes": minutes}))
    stamped = convhp.solve(load(demand=f"period,2\n{stamps[0]},100\n{stamps[1]},1100.75\n"))
    assert stamped.to_dict()["periods"] == list(stamped.schedule.output.index) == stamps
    for result in (stamped, by_option):
        assert result["lmp"].prices.by_bus["2"].tolist() == approx([10.25, 40])
        assert result.schedule.cost == approx((1100 * 10.25 + 100.75 * 40) * minutes / 60)


def test_a_workbook_as_excel_stores_it(tmp_path):
    book, start = openpyxl.Workbook(), datetime.datetime(2030, 1, 31)
    sheets = {
        "Generators": [["Units"], [], ["Name", "Bus", "P max", "must_run"], ["NA", 1, 5, True]],
        "demand": [["period", 1.0], [start, 1], [start + datetime.timedelta(minutes=15), "2"]],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "case.xlsx")
    stamps = ["2030-01-31 00:00", "2030-01-31 00:15"]
    unit = Generator("NA", 5, "1", must_run=True)
    assert convhp.load(path) == Case([unit], {"1": [1, 2]}, periods=stamps, period_minutes=15)
    book["Generators"]["C4"] = "=2+3"
    book.save(path)
    with pytest.raises(InputError, match="cell C4: the formula has no stored result"):
        convhp.load(path)


@pytest.mark.parametrize("what", ["bytes", "generators", "buses", "periods"])
def test_limits(load, monkeypatch, what):
    monkeypatch.setitem(LIMITS, what, 1)
    with pytest.raises(InputError, match=f"{what}; the limit is 1$"):
        load()


def test_a_file_that_is_far_too_long_is_refused_before_it_fills_the_memory(load):
    demand = "period,2\n" + "".join(f"{t},5\n" for t in range(1, 600_001))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="has 600,000 periods; the limit is 10,000"):
            load(demand=demand)
        assert tracemalloc.get_traced_memory()[1] < 20 * len(demand)
    finally:
        tracemalloc.stop()


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    convhp.save(CLEAN, "~/case")
    convhp.solve(convhp.load("~/case")).write("~/result")
    convhp.study([CLEAN], folder="~/study", workers=1)
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
    assert {path.name for path in (tmp_path / "home").glob("[!.]*")} == {"case", "result", "study"}


def test_merged_cells_of_data_are_refused(tmp_path):
    convhp.save(CLEAN, path := tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(path)
    book["demand"].merge_cells("B2:B3")
    book.save(path)
    with pytest.raises(InputError, match="cells B2:B3: cells of data must not be merged"):
        convhp.load(path)


@pytest.mark.parametrize("ends", ["bus0,bus1", "Bus 1,Bus 2", "Node A,Node B"])
def test_the_ends_of_a_line_may_be_numbered(load, ends):
    assert load(lines=FILES["lines"].replace("from_bus,to_bus", ends)) == CLEAN
