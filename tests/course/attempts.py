"""What students write: typical mistakes, and right answers in other styles.

A mistake is the model answer with some texts replaced, and the words that must name its cause.
"""

MISTAKES = {
    ("a1", "cost"): [
        ("starts are not paid", "total += unit.startup_cost * (current > earlier)", "pass"),
        ("stops are not paid", "total += unit.shutdown_cost * (current < earlier)", "pass"),
        ("state before hour 0", "int(unit.initial_periods > 0)", "0"),
        ("middle point", "zip(*unit.cost_curve)", "zip(*unit.cost_curve[::2])"),
        ("in hours off", " * np.array(on)", ""),
        ("must be a number", "return total", "print(total)"),
        ("not call convhp", "return total", "return convhp.commit(case).cost"),
    ],
    ("a1", "states"): [
        ("a start together with a stop", 'model.addCons(v["start"][t] + v["stop"][t] <= 1)', "pass"),
        (r"breaks p_min \(B12\)", ">= unit.p_min *", ">= 0 *"),
        (r"breaks p_max \(B11\)", '<= unit.p_max * v["on"][t]', "<= unit.p_max"),
        (r"\(B13\).* state before hour 0", "int(unit.initial_periods > 0)", "0"),
        ("its status 'off'", "order is not None", 'order == "on"'),
        ("its status 'on'", "order is not None", 'order == "off"'),
    ],
    ("a1", "ramps"): [
        ("ramp_up with reserve", "= offered - levels[t],", '= v["output"][t] - levels[t],'),
        ("p_max with reserve", 'model.addCons(offered <= unit.p_max * v["on"][t])', "pass"),
        ("breaks shutdown_ramp", 'unit.ramp_down * v["on"][t]', "unit.ramp_down * states[t]"),
        ("startup_ramp", "unit.ramp_up * states[t]", 'unit.ramp_up * v["on"][t]'),
        ("ramp_down", "unit.ramp_down *", "unit.ramp_up *"),
        ("in hour 0.* state before hour 0", "range(hours)", "range(1, hours)"),
        ("allow a plan that breaks ramp_up", '*v["output"]]', '*map(quicksum, zip(v["output"], v["reserve"]))]', "levels[t] - v", '[unit.initial_output, *v["output"]][t] - v'),
        ("in hour 3", "range(hours)", "range(hours - 1)"),
    ],
    ("a1", "times"): [
        (r"breaks min_down \(B15\)", "[-unit.min_down :]", "[-1:]"),
        (r"breaks min_up \(B14\)", "[-unit.min_up :]", "[-1:]"),
        (r"forbid .* min_up \(B14\)", "[-unit.min_up :]", "[-unit.min_up - 1 :]"),
        ("counting the hours before hour 0", "t < owed", "False"),
        ("forbid .* counting the hours before hour 0", "t < owed", "t <= owed"),
    ],
    ("a1", "model"): [
        ("stops are not paid", ' + unit.shutdown_cost * v["stop"][t]', ""),
        ("starts are not paid", ' + unit.startup_cost * v["start"][t]', ""),
        ("the reserve is", ">= case.reserve[t]", ">= 0"),
        ("each of `families`", "in families", "in ()"),
        ("middle point", "zip(unit.cost_curve, unit.cost_curve[1:])", "[unit.cost_curve[::2]]"),
        ("both pieces", "unit.cost_curve[1:]", "unit.cost_curve[1:2]"),
    ],
    ("a1", "savings"): [
        ("sign is reversed", "cost_of(case) - cost_of(", "-cost_of(case) + cost_of("),
        ("not the fall in cost", "cost_of(case) - ", ""),
        ("ramp_saving of 1.00 is not right", "ramp_saving = ", "ramp_saving = 1 or "),
    ],
    ("a2", "ptdf"): [
        ("not evenly", "return evenly - ", "return evenly - 0 * "),
        ("not at east", "(evenly @ taken / taken.sum())", "evenly[:, 0]"),
        ("not times it", "wiring / np", "wiring * np"),
        ("from from_bus to to_bus", "return evenly - ", "return -evenly + "),
        ("a row for each line", "return evenly - (evenly @ taken / taken.sum())[:, None]", "return evenly.T"),
    ],
    ("a2", "clear"): [
        ("below its flow_min", "-w.flow_min for", "1e4 for"),
        ("its p_min", "(unit.p_min, ", "(0, "),
        ("wrong sign", "[0] + solved", "[0] - solved"),
        ("all are the same", "+ solved.ineqlin.marginals @", "+ 0 * solved.ineqlin.marginals @"),
        ("not the dual of the balance", "solved.eqlin.marginals[0] + ", ""),
    ],
    ("a2", "rent"): [
        ("buys at from_bus", "w.name: mw", "w.name: -mw"),
        ("not on its limit", "w.name: mw", "w.name: w.flow_max"),
    ],
    ("a2", "cost"): [
        ("sign is reversed", "congestion_cost = ", "congestion_cost = -"),
        ("the congestion rent", "congestion_cost = ", "congestion_cost = sum(line_rents(case, *clear(case)).values()) or "),
    ],
    ("a3", "profit"): [
        ("min_up must count", "unit.min_up if", "1 if"),
        ("min_down must count", "else unit.min_down", "else 1"),
        ("shutdown_cost must count", "else unit.shutdown_cost", "else 0"),
        ("no_load_cost must count", "unit.no_load_cost *", "0 *"),
        ("p_min must count", "(unit.p_min, unit.p_max)", "(0, unit.p_max)"),
        ("price of reserve", "+ r * (", "+ 0 * ("),
        ("end of the horizon", "spells[:-1]", "spells"),
        ("may stay off", "max(outcomes)", "max(outcomes[1:])"),
    ],
    ("a3", "dual"): [
        ("has a price too", " + np.dot(reserve_prices, case.reserve)", ""),
        ("same sign as the load", ") + np.dot", ") - np.dot"),
        ("profits are subtracted", "worth - sum", "worth + sum"),
        ("that is passed in", "dual_value(case,", "dual_value(market,"),
    ],
    ("a3", "loc"): [
        ("paid for its reserve", " + np.dot(reserve_prices, held)", ""),
        ("make-whole", "best_profit(unit, prices, reserve_prices) - earned", "max(-earned, 0)"),
        ("beyond the requirement", "-np.array(case.reserve)", "0 * np.array(case.reserve)"),
    ],
    ("a3", "price"): [
        ("startup_cost must be earned", " + u.startup_cost", ""),
        ("no_load_cost must be earned", "u.no_load_cost + ", ""),
        ("just fills some units", "max(peaks)", "min(peaks)"),
    ],
    ("a3", "uplift"): [
        ("the hull value", "convhp.commit(case).cost - height", "height"),
        ("at the LMP", "convhp.commit(case).cost - height", 'convhp.solve(case)["lmp"].uplift'),
    ],
    ("a4", "value"): [
        ("line's best profit is missing", "height - case", "height - 0 * case"),
        ("subtracted", "height - case", "height + case"),
        ("either way", "np.abs(prices[0] - prices[1])", "(prices[1] - prices[0])"),
        ("at its own bus", "case.buses.index(unit.bus)", "1"),
    ],
    ("a4", "model"): [
        ("outside the box", "if radius is None", "if True"),
        ("line's best profit is missing", "case.lines[0].limit", "0"),
        ("at 0 or above by default", "(None, None) if radius", "(0, None) if radius"),
        ("may make a loss", "[(None, None)] * (count + hours)", "[(0, None)] * (count + hours)"),
        ("other sign", "-solved.fun", "solved.fun"),
        ("return inf", "None, np.inf", "None, None"),
        ("in the same order", "solved.x[: 2 * hours].reshape(2, hours)", "solved.x[: 2 * hours].reshape(hours, 2).T.reshape(2, hours)"),
    ],
    ("a4", "loop"): [
        ("the last need not be the best", "return champion, floor", "return last, height", "plans = ask(attempt)", "plans = ask(last := attempt)"),
        ("within a box", "champion, None)[1]", "champion, radius)[1]"),
        ("however wide", "champion, None)[1]", "champion, 1e6)[1]"),
        ("move and grow", "radius *= 2", "pass"),
        ("asks more often", "range(rounds)", "range(999)"),
    ],
    ("a4", "shortfall"): [
        ("schedule's cost less the relaxation", "cutting_planes(case, ask, 150)[1]", "convhp.commit(case).cost"),
    ],
    ("a5", "runs"): [
        ("to the last hour", "range(1, number.max() + 1)", "range(1, number.max() + 1 - on.iloc[-1])"),
        ("in the first hour", ".fillna(on)", ""),
        ("a single hour", "            runs.append", "            during.sum() > 1 and runs.append"),
        ("from a start to the next stop", "(on.diff().fillna(on) > 0).cumsum() * on", "on"),
        ("includes the start already", "[during].sum()", "[during].sum() + unit.startup_cost"),
        ("other runs do not count", "[during].sum()", ".sum()"),
        ("not its name", "append((unit,", "append((unit.name,"),
        ("with every hour", "[unit.name] * during", "[unit.name][during]"),
        ("0 outside the run, and not NaN$", "[unit.name] * during", "[unit.name].where(during)"),
        (r"must be \[1, 2, 3, 4, 5\], and not \[0, ", "[unit.name] * during", "[unit.name].mul(during).reset_index(drop=True)"),
        ("in the order", "schedule.output[unit.name] * during, dollars", "dollars, schedule.output[unit.name] * during"),
        ("in the order", "unit, schedule.output[unit.name] * during", "schedule.output[unit.name] * during, unit"),
    ],
    ("a5", "losses"): [
        ("must not offset", "runs_of(schedule)", "[(u, schedule.output[u.name], schedule.costs[u.name].sum()) for u in schedule.case.generators]"),
        ("to the last hour", "runs_of(schedule)", "[run for run in runs_of(schedule) if not run[1].iloc[-1]]"),
        ("each start belongs", "max(dollars", "max(dollars - unit.startup_cost"),
        ("the start already.*runs_of", "max(dollars", "max(dollars + unit.startup_cost"),
        ("at its own bus", "prices[unit.bus]", 'prices["town"]'),
        ("as a positive number", "+= max(", "-= max("),
    ],
    ("a5", "cap"): [
        ("cannot earn back", "dollars / sold.sum() for _,", "unit.marginal_cost for unit,"),
        ("break even as a whole", "dollars / sold.sum()", "dollars / sold.sum() + 1"),
        ("each start twice.*runs_of", "dollars / sold.sum() for _,", "(dollars + unit.startup_cost) / sold.sum() for unit,"),
    ],
    ("a5", "rule"): [
        ("term 1", "    design = ", "    return convhp.lmp(schedule)\n    design = "),
        ("term 1", "    design = ", "    return 0 * convhp.lmp(schedule).by_bus\n    design = "),
        ("term 1", "    design = ", '    return convhp.price(schedule, "convhp")\n    design = '),
        ("term 1", "design.price_at(u.bus) @ mw.to_numpy() >= dollars", "design.profit_of(u.name) >= 0"),
        ("term 2", "terms.ceiling, terms.cap", "terms.ceiling, terms.ceiling"),
        ("term 3", "<= terms.shortfall", "<= 1e6"),
        ("term 4", "<= terms.bill", "<= 1e6"),
        ("there is no bus 'system'", 'price_at("town")', 'price_at("system")'),
    ],
    ("a5", "score"): [
        ("something other than uplift", "solve(design.prs,", "solve(design.prs + design.load_payment,"),
        ("ask more than the terms", "<= terms.bill", "<= terms.bill - 1000"),
        ("another hour", "min(options", "max(options"),
    ],
    ("a6", "set"): [
        ("at most once", "quicksum(calls) <= 1", "quicksum(calls) <= 2"),
        ("at least `least`", "depth >= c.least * called", "depth >= 0"),
        ("at most `longest`", "c.longest + 1", "c.longest + 2"),
        ("rebound negative", "- c.rebound * depth", "+ c.rebound * depth"),
        ("go uncalled", "quicksum(calls) <= 1", "quicksum(calls) == 1"),
        ("fee is paid once", "c.fee * called", "c.fee * length * called"),
        ("rebound does not reduce", "c.price * length", "c.price * (length - c.rebound)"),
        ('vtype="B"', 'vtype="B"', "ub=1"),
        ("must be linear", "c.price * length * depth", "c.price * length * depth * called"),
    ],
    ("a6", "corners"): [
        ("doing nothing", "[(0, np.zeros(hours))]", "[]"),
        ("shallowest cut", "(contract.least, contract.most)", "[contract.most]"),
        ("every start and every length", "contract.longest + 1", "contract.longest"),
        ("no corner", "(contract.least, contract.most)", "(contract.least, 40, contract.most)"),
        ("fee is missing", "contract.fee + ", ""),
    ],
    ("a6", "hull"): [
        ("add up to 1", "A_eq=rows, b_eq=[*outputs, 1]", "A_eq=rows[:-1], b_eq=outputs"),
        ("share of the fee", "return solved.fun", "return contract.fee + contract.price * np.maximum(outputs, 0).sum()"),
    ],
    ("a6", "prices"): [
        ("sign is reversed", "return solved", "return -solved"),
        ("without the smelter", "corners(contract, hours))", "corners(contract, hours)[:1])"),
        ("the weights' sum", "np.vstack([balance, whole])", "balance", '"system"], 1]', '"system"]]'),
        ("p_max in your LP", "(0, u.p_max)", "(0, None)"),
    ],
    ("a6", "uplift"): [
        ("subtract what this plan earns", " - margins @ outputs[unit.name]", ""),
        ("an hour that does not pay", "np.maximum(margins, 0)", "margins"),
        ("only then", " * (mwh > 1e-6)", ""),
        ("pays the fee", "contract.fee * (mwh > 1e-6) + ", ""),
        ("rebound does not reduce", 'np.maximum(outputs["smelter"], 0).sum()', 'sum(outputs["smelter"])'),
        ("price for its rebound", 'np.dot(prices, outputs["smelter"])', 'np.dot(prices, np.maximum(outputs["smelter"], 0))'),
        ("doing nothing", "len(prices)))", "len(prices))[1:])"),
    ],
}  # fmt: skip

STYLES = {
    "a1": """
def plan_cost(unit, on, output):
    total, was = 0.0, unit.initial_periods > 0
    for state, mw in zip(on, output):
        pieces = zip(unit.cost_curve, unit.cost_curve[1:])
        total += state and max(c + (d - c) / (y - x) * (mw - x) for (x, c), (y, d) in pieces)
        total += 0 if state == was else unit.startup_cost if state else unit.shutdown_cost
        was = state
    return np.array([total])
def add_states(model, unit, v):
    was = int(unit.initial_periods > 0)
    for t, (on, start, stop, mw) in enumerate(zip(v["on"], v["start"], v["stop"], v["output"])):
        model.addConss([start <= 1 - was, stop <= was, on == was + start - stop])
        model.addCons(mw == unit.p_min * on + (extra := model.addVar()))
        model.addCons(extra <= (unit.p_max - unit.p_min) * on)
        if unit.status and unit.status[t]:
            (model.chgVarLb if unit.status[t] == "on" else model.chgVarUb)(on, unit.status[t] == "on")
        was = on
def add_ramps(model, unit, v):
    before = unit.initial_output
    for on, start, stop, mw, spare in zip(*v.values()):
        model.addConsIndicator(mw + spare - before <= unit.ramp_up, start, activeone=False)
        model.addCons(mw + spare <= unit.p_max * on - (unit.p_max - unit.startup_ramp) * start)
        model.addCons(before - mw <= unit.ramp_down + (unit.shutdown_ramp - unit.ramp_down) * stop)
        before = mw
def add_minimum_times(model, unit, v):
    was = int(unit.initial_periods > 0)
    on = [1 - was] + [was] * abs(unit.initial_periods) + v["on"]
    for t in range(1, len(on)):
        for k in range(max(t, len(on) - len(v["on"])), len(on)):
            if k < t + unit.min_up:
                model.addCons(on[k] >= on[t] - on[t - 1])
            if k < t + unit.min_down:
                model.addCons(1 - on[k] >= on[t - 1] - on[t])
def commit(case, families):
    model, hours = Model(), range(len(case.periods))
    model.hideOutput()
    fleet, terms = {u.name: kit.variables(model, len(hours)) for u in case.generators}, []
    for u, v in zip(case.generators, fleet.values()):
        [family(model, u, v) for family in families]
        for t in hours:
            shares = [model.addVar() for _ in u.cost_curve]
            model.addCons(quicksum(shares) == v["on"][t])
            model.addCons(quicksum(s * x for s, (x, _) in zip(shares, u.cost_curve)) == v["output"][t])
            terms += [s * c for s, (_, c) in zip(shares, u.cost_curve)]
            terms += [u.startup_cost * v["start"][t], u.shutdown_cost * v["stop"][t]]
    for t in hours:
        model.addCons(sum(v["output"][t] for v in fleet.values()) == case.demand["system"][t])
        model.addCons(sum(v["reserve"][t] for v in fleet.values()) == case.reserve[t])
    model.setObjective(quicksum(terms))
    model.optimize()
    on, mw = (pd.DataFrame({n: list(map(model.getVal, v[x])) for n, v in fleet.items()}) for x in ("on", "output"))
    return [model.getObjVal(), on, mw]
costs = [convhp.commit(kit.lifted(case, x)).cost for x in ({}, kit.RAMPS, kit.MINIMUM_TIMES)]
ramp_saving, time_saving = round(costs[0] - costs[1], 1), round(costs[0] - costs[2], 1)
""",
    "a2": """
def flow_factors(case):
    A = pd.DataFrame(0.0, [x.name for x in case.lines], list(case.buses))
    for x in case.lines:
        A.loc[x.name, [x.from_bus, x.to_bus]] = 1, -1
    B, load = A.div([x.reactance for x in case.lines], axis=0), pd.Series({n: case.demand.get(n, [0])[0] for n in A})
    injections = np.eye(len(load)) - (load / load.sum()).to_numpy()[:, None]
    return B.iloc[:, 1:] @ np.linalg.solve((A.T @ B).iloc[1:, 1:], injections[1:])
def clear(case):
    units, lines, n = case.generators, case.lines, len(case.buses)
    A = np.array([[(x.from_bus == b) - (x.to_bus == b) for b in case.buses] for x in lines])
    at = np.array([[u.bus == b for u in units] for b in case.buses])
    laws = np.hstack([np.zeros((len(lines), len(units))), -np.diag([x.reactance for x in lines]), A])
    found = linprog(
        [u.marginal_cost for u in units] + [0] * (len(lines) + n),
        A_eq=np.vstack([np.hstack([at, -A.T, np.zeros((n, n))]), laws]),
        b_eq=[case.demand.get(b, [0])[0] for b in case.buses] + [0] * len(lines),
        bounds=[(u.p_min, u.p_max) for u in units] + [(x.flow_min, x.flow_max) for x in lines] + [(None, None)] * n,
    )
    return pd.Series(found.x[: len(units)], [u.name for u in units]), pd.Series(found.eqlin.marginals[:n], case.buses)
def line_rents(case, output, prices):
    net = [sum(output[u.name] for u in case.generators if u.bus == b) - case.demand.get(b, [0])[0] for b in case.buses]
    return (flow_factors(case) @ net) * [prices[x.to_bus] - prices[x.from_bus] for x in case.lines]
congestion_cost = convhp.commit(case).cost - convhp.commit(case.replace(lines=[])).cost
""",
    "a3": """
def best_profit(u, prices, reserve_prices):
    def best(t, on, age):
        if t == len(prices):
            return 0
        options = []
        for now in (on, not on)[: 1 + (age >= (u.min_up if on else u.min_down))]:
            margin = prices[t] - reserve_prices[t] - u.marginal_cost
            hour = now * (margin * (u.p_max if margin > 0 else u.p_min) + reserve_prices[t] * u.p_max - u.no_load_cost)
            hour -= (now != on) * (u.startup_cost if now else u.shutdown_cost)
            options.append(hour + best(t + 1, now, age + 1 if now == on else 1))
        return max(options)
    return best(0, False, 99)
def dual_value(case, prices, reserve_prices):
    rows = zip([*prices, *reserve_prices], [*case.demand["system"], *case.reserve])
    return sum(p * b for p, b in rows) - sum(best_profit(u, prices, reserve_prices) for u in case.generators)
def uplift_parts(case, plans, prices, mu):
    loc = pd.Series({u.name: best_profit(u, prices, mu) for u in case.generators})
    loc -= pd.Series({n: np.dot(prices, x) + np.dot(mu, r) - c for n, (c, x, r) in plans.items()})
    return loc, sum(c for c, _, _ in plans.values()) - dual_value(case, prices, mu) - loc.sum()
def price_range(case):
    stack = sorted((u.marginal_cost + (u.no_load_cost + u.startup_cost) / u.p_max, u.p_max) for u in case.generators)
    filled = np.cumsum([mw for _, mw in stack])
    return [stack[np.searchsorted(filled, case.demand["system"][0], side)][0] for side in ("left", "right")]
least_uplift = convhp.solve(case)["convhp"].uplift
""",
    "a4": """
def dual_value(case, prices, plans):
    at = dict(zip(case.buses, prices))
    flow = case.lines[0].limit * np.sign(prices[1] - prices[0])
    short = {b: np.array(case.demand[b]) + sign * flow for b, sign in zip(case.buses, (1, -1))}
    for u in case.generators:
        short[u.bus] = short[u.bus] - plans[u.name][1]
    return sum(cost for cost, _ in plans.values()) + sum(at[b] @ short[b] for b in at)
def upper_level(case, known, centre, radius):
    T, n, centre = len(case.periods), len(known), np.ravel(centre)
    columns = [
        (c, [*np.kron([b == u.bus for b in case.buses], mw), *np.eye(n)[i]], (0, None))
        for i, u in enumerate(case.generators) for c, mw in known[u.name]
    ]
    columns += [(0, [*-x, *x, *[0] * n], (-case.lines[0].limit, case.lines[0].limit)) for x in np.eye(T)]
    for sign in (1, -1) if radius else ():
        columns += [(sign * c + radius, sign * x, (0, None)) for c, x in zip(centre, np.eye(2 * T + n))]
    cost, A, bounds = zip(*columns)
    mix = linprog(cost, A_eq=np.transpose(A), b_eq=[*sum(case.demand.values(), ()), *[1] * n], bounds=bounds)
    return (mix.eqlin.marginals[:-n].reshape(2, T).tolist(), mix.fun) if mix.success else (None, float("inf"))
def cutting_planes(case, ask, rounds):
    prices, tried, known = np.full((2, len(case.periods)), 50.0), [], {u.name: [] for u in case.generators}
    while len(tried) < rounds:
        tried.append((dual_value(case, prices, plans := ask(prices)), prices.tolist()))
        known = {name: [*old, plans[name]] for name, old in known.items()}
        lower, best = max(tried)
        prices, upper = upper_level(case, known, best, None)
        if upper - lower < 1e-6 * abs(lower):
            break
        prices = np.array(prices or upper_level(case, known, best, 2.0 ** len(tried))[0])
    return best, lower, upper
shortfall = convhp.hull_prices(case).lower_bound - convhp.price(convhp.commit(case), "relaxed").lower_bound
""",
    "a5": """
import itertools
def spells(s):
    for u in s.case.generators:
        for on, hours in itertools.groupby(s.case.periods, s.commitment[u.name].get):
            if on:
                yield u, list(hours)
def runs_of(s):
    for u, h in reversed(list(spells(s))):
        yield [u, s.output[u.name].where(s.output.index.isin(h), 0), s.costs.loc[h, u.name].sum()]
def run_losses(s, prices):
    profit = s.output * prices[[u.bus for u in s.case.generators]].values - s.costs
    return {g.name: -sum(min(profit.loc[h, u.name].sum(), 0) for u, h in spells(s) if u == g) for g in s.case.generators}
def lowest_cap(s):
    return round(max(s.costs.loc[h, u.name].sum() / s.output.loc[h, u.name].sum() for u, h in spells(s)), 3)
def my_rule(s, terms):
    found = []
    for free in np.argsort(s.case.demand["town"]):
        d = convhp.Design(s)
        G = [d.prices[t] <= (terms.ceiling if t == free else terms.cap) for t in range(5)]
        G += [sum(d.price_at(u.bus)[t - 1] * s.output[u.name][t] - s.costs[u.name][t] for t in h) >= 0 for u, h in spells(s)]
        G += [terms.shortfall >= d.prs, cp.sum(cp.multiply(s.case.demand["town"], d.price_at("town"))) <= terms.bill]
        try:
            found.append(convhp.settle(s, d.solve(d.prs, G)))
        except convhp.DesignError:
            pass
    return min(found, key=lambda x: x.uplift).prices.by_bus
""",
    "a6": """
class Smelter(convhp.Participant):
    def __init__(self, contract):
        super().__init__("smelter")
        self.c = contract
    def add_to(self, model):
        c, T = self.c, range(self.periods)
        on, start, stop = ([model.addVar(vtype="B") for _ in T] for _ in range(3))
        cut, back = ([model.addVar() for _ in T] for _ in range(2))
        depth = model.addVar(lb=c.least, ub=c.most)
        for t in T:
            model.addCons(on[t] - (on[t - 1] if t else 0) == start[t] - stop[t])
            model.addCons(start[t] + stop[t] <= 1)
            for x, z in ((cut[t], on[t]), (back[t], stop[t])):
                model.addConss([x <= depth, x <= c.most * z, x >= depth - c.most * (1 - z)])
        called = quicksum(start)
        model.addConss([called <= 1, on[-1] == 0, quicksum(on) >= c.shortest * called, quicksum(on) <= c.longest * called])
        return convhp.Variables([cut[t] - c.rebound * back[t] for t in T], [c.fee * start[t] + c.price * cut[t] for t in T])
def corners(c, hours):
    yield 0, (0,) * hours
    for end in range(hours):
        for n in range(c.shortest, min(c.longest, end) + 1):
            for d in (c.most, c.least):
                yield c.fee + c.price * n * d, [0] * (end - n) + [d] * n + [-c.rebound * d] + [0] * (hours - end - 1)
def hull_cost(c, outputs):
    points = list(corners(c, len(outputs)))
    dual = linprog([*np.negative(outputs), 1], [[*x, -1] for _, x in points], [cost for cost, _ in points], bounds=(None, None))
    return -dual.fun if dual.status == 0 else float("inf")
def market_prices(case, c):
    T, units = len(case.periods), case.generators
    rows = [[*x, -1] + [0] * T * len(units) for _, x in corners(c, T)]
    rows += [[*np.eye(T)[k % T], 0, *-np.eye(T * len(units))[k]] for k in range(T * len(units))]
    sides = [cost for cost, _ in corners(c, T)] + [u.marginal_cost for u in units for _ in range(T)]
    return list(linprog([*np.negative(case.demand["system"]), 1] + [u.p_max for u in units for _ in range(T)], rows, sides, bounds=[(None, None)] * T + [(0, None)] * (1 + T * len(units))).x[:T])
def lost_opportunities(case, c, outputs, prices):
    def profit(mw):
        return sum(p * x - c.price * max(x, 0) for p, x in zip(prices, mw)) - c.fee * any(mw)
    loc = pd.Series({"smelter": max(profit(mw) for _, mw in corners(c, len(prices))) - profit(outputs["smelter"])})
    for u in case.generators:
        loc[u.name] = sum((p - u.marginal_cost) * (u.p_max * (p > u.marginal_cost) - x) for p, x in zip(prices, outputs[u.name]))
    return loc
""",
}
