"""MATPOWER case files (.m) as one period of DC dispatch, with every unit in service on."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs.case import Case
from ...inputs.checks import Array, number, whole, within_limit
from ...inputs.components import Generator, Line
from ...inputs.curves import without_dents
from ..cells.findings import Findings, short_list
from .chords import with_chords
from .interpreter import Interpreter

Points = list[tuple[float, float]]
ORDERS = {  # the columns of each matrix
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX"
    " MU_VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN"
    " QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF MU_PMAX MU_PMIN MU_QMAX MU_QMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX"
    " PF QF PT QT MU_SF MU_ST MU_ANGMIN MU_ANGMAX",
    "gencost": "MODEL STARTUP SHUTDOWN NCOST COST",
}
USED = {"bus": 5, "gen": 10, "branch": 11, "gencost": 4}  # so many leading columns
ISOLATED = 4
PIECEWISE = 1
POLYNOMIAL = 2
LABELS = ("version", "bus_name", "gen_name", "gentype", "genfuel", "areas")  # of no effect
NO_COSTS = "; without costs it is a power flow case, which has no prices"


def _returned(name: str, *spans: tuple[int, int]) -> dict[str, int]:
    """Columns with their numbers, in the order in which a function such as idx_bus returns them."""
    columns = list(enumerate(ORDERS[name].split(), start=1))
    return {title: k for first, last in spans for k, title in columns[first - 1 : last]}


INDEX_FUNCTIONS = {
    "idx_bus": {"PQ": 1, "PV": 2, "REF": 3, "NONE": ISOLATED} | _returned("bus", (1, 17)),
    "idx_gen": _returned("gen", (1, 10), (22, 25), (11, 21)),
    "idx_brch": _returned("branch", (1, 11), (14, 19), (12, 13), (20, 21)),
    "idx_cost": {"PW_LINEAR": PIECEWISE, "POLYNOMIAL": POLYNOMIAL} | _returned("gencost", (1, 5)),
}


class MatpowerReader:
    def __init__(self, text: str, source: str, findings: Findings) -> None:
        self.source = source
        self.findings = findings
        self.interpreter = Interpreter(text, {*ORDERS, "baseMVA"}, INDEX_FUNCTIONS)
        self.fields = self.interpreter.run()
        self.matrices: dict[str, Array] = {}
        for name in (*ORDERS, "baseMVA"):
            value = self.fields.get(name)
            if not isinstance(value, np.ndarray) or not (value.size or name == "branch"):
                why = NO_COSTS if name == "gencost" else ""
                raise InputError(f"a MATPOWER case (format 2) must define mpc.{name}{why}")
            self.matrices[name] = value
        self.base = number(self.matrices["baseMVA"].flat[0], "mpc.baseMVA", 1e-9)
        for name, what in (("bus", "buses"), ("gen", "generators"), ("branch", "lines")):
            within_limit(len(self.matrices[name]), what, f"mpc.{name}")
        self.loads: dict[str, float | None] = {}  # None for a bus out of service
        self.dented: list[str] = []
        self.unlimited: list[str] = []

    def each(self, name: str, read: Callable[[int, dict[str, Any]], Any]) -> list[Any]:
        """Read each row of a matrix, and keep what is in service."""
        items = []
        columns = ORDERS[name].split()[: USED[name]]
        rows = self.matrices[name]
        if len(rows) and rows.shape[1] < len(columns):
            raise InputError(f"mpc.{name} must have {len(columns)} columns, not {rows.shape[1]}")
        lines = self.interpreter.lines.get(name, [])
        for k, row in enumerate(rows.tolist(), start=1):
            try:
                if any(map(math.isnan, row[: len(columns)])):
                    raise InputError(f"{columns[int(np.isnan(row).argmax())]} must not be NaN")
                items.append(read(k, dict(zip(columns, row), rest=row[len(columns) :])))
            except InputError as error:
                place = f"row {k} of mpc.{name}"
                place = f"line {lines[k - 1]} ({place})" if len(lines) == len(rows) else place
                self.findings.refuse(f"{self.source}: {place}: {error}")
        if off := sum(item is None for item in items):
            self.findings.leave_out(f"{off:,} of {len(rows):,} rows of mpc.{name} (out of service)")
        return [item for item in items if item is not None]

    def case(self, name: str) -> Case | None:
        """Return None if there are problems."""
        self.each("bus", self._add_bus)
        count = len(self.matrices["gen"])
        if len(self.matrices["gencost"]) not in (count, 2 * count):  # the rest is reactive
            raise InputError(f"mpc.gencost must have a row for each of the {count} generators")
        for variable in sorted(self.interpreter.unread):
            problem = f"{variable} is set, but it is no part of {self.interpreter.structure}"
            self.findings.doubt(f"{self.source}: {problem} and has no effect")
        if len(self.matrices["gencost"]) > count:
            problem = "mpc.gencost has twice as many rows as mpc.gen"
            self.findings.doubt(
                f"{self.source}: {problem}; its second half is left out as reactive"
            )
        self.costs = self.each("gencost", lambda _, row: row)
        if self.findings.problems:
            return None
        generators = self.each("gen", self._generator)
        lines = self.each("branch", self._line)
        if self.findings.problems:
            return None
        supplied = {generator.bus for generator in generators}
        wired = {bus for line in lines for bus in (line.from_bus, line.to_bus)}
        demand = {
            bus: [load]
            for bus, load in self.loads.items()
            if load or (load == 0 and bus in supplied - wired)
        } or {bus: [0.0] for bus in sorted(supplied)[:1]}
        if not lines and len(supplied | set(demand)) > 1:
            raise InputError("mpc.branch must have a branch in service to join the buses")
        case, chords = with_chords(Case(generators, demand, lines, name=name))
        note = f"one period of DC dispatch. Not modelled: {'; '.join(self._left_out())}.{chords}"
        if self.dented:
            note += (
                f" The cost curves of {short_list(self.dented, 3)} were convex only up to rounding."
            )
        if self.unlimited:
            note += f" The infinite limits of {short_list(self.unlimited, 3)} became ample ones."
        self.findings.doubt(f"{self.source} was read as {note}")
        return case.replace(description=f"{name}.m as {note}")

    def _left_out(self) -> list[str]:
        unused = [f"mpc.{name}" for name in self.fields if name not in (*self.matrices, *LABELS)]
        links = self.fields.get("dcline")
        if isinstance(links, np.ndarray) and links.shape[1] > 10:
            live = links[links[:, 2] > 0]  # BR_STATUS; the limits are PMIN and PMAX
            size = f"{np.abs(live[:, 9:11]).max(axis=1, initial=0).sum():g} MW of DC links"
            unused[unused.index("mpc.dcline")] = f"mpc.dcline, with {size}"
        self.findings.left_out += unused
        return [
            "reactive power, voltages and losses",
            "limits on angle differences",
            "ramp rates, start-up and shut-down costs (every unit in service is on)",
            *unused,
        ]

    def _add_bus(self, _: int, row: dict[str, Any]) -> str | None:
        if (bus := str(whole(row["BUS_I"], "BUS_I"))) in self.loads:
            raise InputError(f"bus numbers must be unique, but {bus} appears twice")
        load = number(row["PD"] + row["GS"], "PD + GS")  # a shunt draws GS at 1 p.u.
        self.loads[bus] = None if row["BUS_TYPE"] == ISOLATED else load
        return None if self.loads[bus] is None else bus

    def _bus(self, row: dict[str, Any], column: str) -> str | None:
        if (bus := str(whole(row[column], column))) not in self.loads:
            raise InputError(f"{column} must be a bus of mpc.bus, not {bus}")
        return None if self.loads[bus] is None else bus

    def _line(self, k: int, row: dict[str, Any]) -> Line | None:
        start, end = self._bus(row, "F_BUS"), self._bus(row, "T_BUS")
        if row["BR_STATUS"] <= 0 or start is None or end is None:
            return None
        reactance = row["BR_X"] * (row["TAP"] or 1)
        offset = -math.radians(row["SHIFT"]) * self.base / (reactance or 1)
        limit = row["RATE_A"] or math.inf
        return Line(f"branch_{k}", start, end, reactance, limit, flow_offset=offset + 0.0)

    def _generator(self, k: int, row: dict[str, Any]) -> Generator | None:
        if (bus := self._bus(row, "GEN_BUS")) is None or row["GEN_STATUS"] <= 0:
            return None
        name = f"gen_{k}"
        low = number(row["PMIN"], "PMIN", unlimited=True)
        high = number(row["PMAX"], "PMAX", unlimited=True)
        if low == -math.inf or high == math.inf:
            ample = self._ample(bus)
            low, high = max(low, -ample), min(high, ample)
            self.unlimited.append(name)
        cost = self._cost(name, self.costs[k - 1], low, high)
        return Generator(name, high, bus, low, must_run=True, initial_periods=1, **cost)

    def _ample(self, bus: str) -> float:
        """More MW than a bus can take: with its lines full, or else with the whole system."""
        gen = self.matrices["gen"]
        branch = self.matrices["branch"]
        sizes = np.nan_to_num(np.abs(gen[:, 8:10]), posinf=0).max(axis=1)
        ratings = branch[(branch[:, :2] == int(bus)).any(axis=1), 5] if branch.size else np.zeros(1)
        if ratings.all() and np.isfinite(ratings).all():
            return float(
                ratings.sum() + sizes[gen[:, 0] == int(bus)].sum() + abs(self.loads[bus] or 0)
            )
        return float(sizes.sum() + sum(abs(load or 0) for load in self.loads.values()))

    def _cost(self, name: str, row: dict[str, Any], low: float, high: float) -> dict[str, Any]:
        if row["MODEL"] not in (PIECEWISE, POLYNOMIAL):
            raise InputError(f"its MODEL in mpc.gencost must be 1 or 2, not {row['MODEL']:g}")
        piecewise = row["MODEL"] == PIECEWISE
        size = whole(row["NCOST"], "NCOST", 1 + piecewise) * (1 + piecewise)
        given = [c for c in row["rest"][:size] if not math.isnan(c)]
        if len(data := [number(c, "its mpc.gencost") for c in given]) < size:
            raise InputError(f"its row of mpc.gencost must have {size} numbers after NCOST")
        if np.nan_to_num(row["rest"][size:]).any():
            problem = f"the row of {name} in mpc.gencost has more numbers than its NCOST says"
            self.findings.doubt(f"{self.source}: {problem}; as in MATPOWER, they are left out")
        if piecewise:
            return {"cost_curve": self._curve(name, list(zip(data[::2], data[1::2])), low, high)}
        *higher, square, linear, constant = 0.0, 0.0, *data
        if any(higher) or square < 0:
            raise InputError("its polynomial in mpc.gencost must be convex and at most quadratic")
        if high <= low:
            square, linear = 0.0, linear + square * low
        return {"quadratic_cost": square, "marginal_cost": linear, "no_load_cost": constant}

    def _curve(self, name: str, given: Points, low: float, high: float) -> Points:
        """A convex curve whose end segments go on to the unit's limits."""
        if any(a[0] >= b[0] for a, b in pairwise(given)):
            raise InputError("the outputs in its row of mpc.gencost must increase")
        if (points := without_dents(list(given))) != given:
            self.dented.append(name)
        for end, inner, x in ((0, 1, low), (-1, -2, high)):
            (x0, c0), (x1, c1) = points[end], points[inner]
            if (x - x0) * (x1 - x0) < 0:
                points[end] = x, c0 + (c1 - c0) / (x1 - x0) * (x - x0)
        return points
