"""The general form (A11)-(A13): a pricing rule with an F, a G and a V of your choice."""

import dataclasses
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from ..appendix.plans import FREE
from ..appendix.system import Rows
from ..clearing.lower_level import FastLowerLevel
from ..errors import DesignError, SolverError
from ..inputs.checks import position_of
from ..pricing.hull import TOLERANCE, maximise_dual
from ..results.arguments import listed, one_of, require
from ..results.hull import Hull
from ..results.labels import names
from ..results.prices import Prices
from ..results.schedule import Schedule
from ..solvers.clock import Clock, OutOfTime
from . import runtime_warnings
from .boundary import clock_for, per_mwh, prices_from, reopened, solving, with_time_left
from .hull_pricing import checked_tolerance, hull_for

LOWER_LEVELS = ("whole", "fixed", "dispatched")


class Design:
    """A pricing rule of your own, (A11)-(A13): minimise P + F subject to G.

    P is the units' total lost opportunity cost. The attributes are cvxpy expressions from which to
    write F and G. Their rows are periods, and their columns follow `case.buses`, `case.lines`, or
    the columns of `schedule.output`.

    Parameters
    ----------
    schedule : Schedule
        The schedule to price.
    lower_level : str, default "whole"
        Chooses V: "whole" for each unit's whole set V_i, "fixed" for V_i with the schedule's
        commitment, or "dispatched" for the whole V_i of the units that are ever on.

    Attributes
    ----------
    prices : cvxpy.Expression
        Lambda, by bus, in $/MWh. (B24)-(B26) always tie it to sigma.
    balance : cvxpy.Expression
        Sigma of the balance, by island, in $/MWh.
    flow_min : cvxpy.Expression
        Sigma of the least flow, by line, in $/MWh.
    flow_max : cvxpy.Expression
        Sigma of the greatest flow, by line, in $/MWh.
    reserve : cvxpy.Expression
        Sigma of the reserve requirement, in $/MWh.
    profit : cvxpy.Expression
        Each participant's profit on the schedule, in $.
    load_payment : cvxpy.Expression
        As in a `Settlement`, in $.
    prs : cvxpy.Expression
        As in a `Settlement`, in $.

    Raises
    ------
    InputError
        If `lower_level` is none of the three.

    Examples
    --------
    >>> design = convhp.Design(convhp.commit(convhp.load("two_units")))
    >>> prices = design.solve(F=design.prs, G=[design.load_payment <= 350])
    >>> prices.by_bus["system"].round(2).tolist()
    [10.0]
    """

    def __init__(self, schedule: Schedule, lower_level: str = "whole") -> None:
        import cvxpy as cp

        from ..pricing.upper_level import SparseUpperLevel

        self.schedule = schedule
        system, dispatch = reopened(schedule)
        self._system = system
        self._dispatch = dispatch
        one_of(lower_level, LOWER_LEVELS, "lower level")
        ever_on = schedule.internal.commitment.any(axis=1, keepdims=True)
        free = ever_on if lower_level == "dispatched" else lower_level == "whole"
        self._lower_level = FastLowerLevel(system, np.where(free, FREE, dispatch.decisions))

        self._upper_level = upper = SparseUpperLevel(system)
        self._profit = upper.profit(np.arange(len(system.participants)), dispatch)
        self._prs = upper.dual_value(system.slack(dispatch.output, dispatch.reserve))
        price = per_mwh(system, 1.0)
        self._money = system.scale.money.to_case(1.0)
        self.prices, self.balance, self.flow_min, self.flow_max, self.reserve = (
            _times(price, part) for part in (upper.prices, *upper.sigma)
        )
        payment = cp.sum(cp.multiply(upper.prices, system.bought(dispatch.output).T))
        members = len(names(schedule.case, "generator"))  # any shortages follow them
        self.profit, self.prs, self.load_payment = (
            _times(self._money, part) for part in (self._profit[:members], self._prs, payment)
        )
        self._whole = lower_level == "whole"
        self._hull: Hull | None = None

    def price_at(self, bus: str) -> Any:
        """Return one bus's column of `prices`.

        Parameters
        ----------
        bus : str
            The bus's name.

        Returns
        -------
        cvxpy.Expression
            $/MWh by period.

        Raises
        ------
        InputError
            If there is no such bus.

        Examples
        --------
        >>> design = convhp.Design(convhp.commit(convhp.load("slack_line")))
        >>> prices = design.solve(design.prs, [design.price_at("town") <= 40])
        >>> prices.by_bus["town"].round(2).tolist()
        [40.0]
        """
        return self.prices[:, position_of(bus, self.schedule.case.buses, "bus")]

    def profit_of(self, generator: str) -> Any:
        """Return one participant's entry of `profit`.

        Parameters
        ----------
        generator : str
            The name of a generator, a store, an order or a participant of your own.

        Returns
        -------
        cvxpy.Expression
            In $.

        Raises
        ------
        InputError
            If nobody has that name.

        Examples
        --------
        >>> design = convhp.Design(convhp.commit(convhp.load("two_units")))
        >>> prices = design.solve(design.prs, [design.profit_of("flexible") >= 0])
        >>> prices.by_bus["system"].round(2).tolist()
        [52.86]
        """
        everyone = list(names(self.schedule.case, "generator"))
        return self.profit[position_of(generator, everyone, "generator")]

    def solve(
        self,
        F: Any = 0.0,
        G: Iterable[Any] = (),
        *,
        name: str = "design",
        tolerance: float = TOLERANCE,
        time_limit: float | None = None,
        progress: bool = False,
    ) -> Prices:
        """Find the prices that solve (A11)-(A13).

        Of the line prices that give the same bus prices and do as well, it takes those with the
        least PRS. Afterwards every expression's `.value` is at the solution.

        Parameters
        ----------
        F : cvxpy.Expression or float, default 0
            A convex scalar, in $. `F=design.prs` with no G is ConvHP.
        G : list of cvxpy.Constraint, optional
            Convex constraints.
        name : str, default "design"
            The `rule` of the prices.
        tolerance : float, default 1e-7
            The bounds meet within this share of the schedule's cost, or of P + F if that is larger.
        time_limit : float, optional
            Seconds: by default 600, and `math.inf` for no limit. Then, or on Ctrl-C, the best
            prices so far come back with `converged` false. They meet G.
        progress : bool, default False
            Print a long run's bounds to standard error.

        Returns
        -------
        Prices
            With bounds on the least P + F.

        Raises
        ------
        DesignError
            If the design is non-convex, infeasible or unbounded.
        LimitError
            If the time limit or Ctrl-C comes before there are usable prices.
        SolverError
            If a solver fails.

        Examples
        --------
        >>> design = convhp.Design(convhp.commit(convhp.load("two_units")))
        >>> design.solve(design.prs, [design.prices >= 20], name="floor")
        Prices (floor): 20 $/MWh; value from 1,550.000 to 1,550.000 $
        """
        require(name, str, "a text as the name")
        with clock_for(time_limit, progress) as clock:
            found = self._solve(F, G, checked_tolerance(tolerance), clock)
            return with_time_left(dataclasses.replace(found, rule=name), clock)

    def _solve(self, F: Any, G: Iterable[Any], tolerance: float, clock: Clock) -> Prices:
        import cvxpy as cp

        from ..pricing.cutting import cut_until
        from .conditioning import Conditioner

        objective = _convex_objective(F)
        rules = _convex_constraints(G)
        if cp.Problem(cp.Minimize(objective), rules).is_mixed_integer():
            raise DesignError("the design is non-convex: F and G must have no integer variable")
        system = self._system
        upper = self._upper_level
        variables = [x for part in (upper.prices, *upper.sigma) for x in part.variables()]
        conditioner = Conditioner(variables, system.typical_price)
        objective = _times(1 / self._money, conditioner.expression(objective))
        rules = [conditioner.constraint(rule) for rule in rules]
        rest = objective - cp.sum(self._profit)  # P is the best profits less these
        size = abs(self._dispatch.cost.sum())
        with solving(system, clock):
            clock.note(runtime_warnings.of_design(system))
            hull = self._first_hull(clock)
            clock.report("P + F")
            found = cut_until(
                clock, partial(clock.report, "P + F"), upper, self._lower_level, rest, rules,
                hull.multipliers, self._dispatch, hull.columns, tolerance, size,
            )  # fmt: skip
            settled = F is self.prs or not system.network.line_count
            sigma = found.sigma if settled else self._least_prs(found.sigma, objective, rules)
        return prices_from(system, sigma, "design", found.history, found.converged)

    def _first_hull(self, clock: Clock) -> Hull:
        """The hull over the same V gives good first prices and first cuts."""
        if self._whole:
            return hull_for(self.schedule, self._system, clock, TOLERANCE)
        if not (self._hull and self._hull.within(TOLERANCE)):
            self._hull = maximise_dual(self._lower_level, clock, TOLERANCE, self._hull)
        return self._hull

    def _least_prs(self, found: Rows, objective: Any, rules: list[Any]) -> Rows:
        """Choose the line prices again, with the prices of buses and reserve held, and so P too."""
        import cvxpy as cp

        system = self._system
        upper = self._upper_level
        held = {upper.prices.id: system.bus_prices(found).T, upper.sigma.reserve.id: found.reserve}
        limits = [objective <= objective.value, *rules]
        limits = [rule for rule in limits if any(x.id not in held for x in rule.variables())]
        limits += [x == held[x.id] for x in (upper.prices, upper.sigma.reserve)]
        problem = cp.Problem(cp.Minimize(self._prs), upper.constraints + limits)
        before = {x: x.value for x in problem.variables()}
        try:
            upper.minimum(self._prs, problem.constraints)
        except (SolverError, OutOfTime):  # F or G leaves no room at all, or there is no time
            for variable, value in before.items():
                variable.save_value(value)
            return found
        return upper.solution()._replace(balance=found.balance, reserve=found.reserve)


def _times(factor: float, expression: Any) -> Any:
    return expression if factor == 1 else factor * expression


def _convex_objective(F: Any) -> Any:
    import cvxpy as cp

    objective = cp.Constant(F) if isinstance(F, int | float) else F
    if not isinstance(objective, cp.Expression) or objective.size != 1:
        raise DesignError("F must be one number or a scalar cvxpy expression; cp.sum makes one")
    if not objective.is_convex():
        raise DesignError(
            f"the design is non-convex: by cvxpy's rules F is {objective.curvature.lower()}"
        )
    return cp.sum(objective)


def _convex_constraints(G: Any) -> list[Any]:
    import cvxpy as cp

    rules = [G] if isinstance(G, cp.Expression) else listed(G)
    for k, rule in enumerate(rules):
        if not isinstance(rule, cp.Constraint):
            raise DesignError(f"G[{k}] must be a cvxpy constraint, such as design.prices >= 0")
        if not rule.is_dcp():
            raise DesignError(f"the design is non-convex: G[{k}] breaks cvxpy's rules of convexity")
    return rules
