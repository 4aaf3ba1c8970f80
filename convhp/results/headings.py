"""The words and units under which a notebook shows the package's column names."""

HEADINGS = {
    # Results
    "lmp": "LMP",
    "convhp": "ConvHP",
    "mean_price": "Mean price ($/MWh)",
    "uplift": "Uplift ($)",
    "loc": "LOC ($)",
    "prs": "PRS ($)",
    "make_whole": "Make-whole ($)",
    "load_payment": "Loads pay ($)",
    "congestion_rent": "Congestion rent ($)",
    "revenue": "Revenue ($)",
    "profit": "Profit ($)",
    "best_profit": "Best profit ($)",
    "lower_bound": "Lower bound ($)",
    "upper_bound": "Upper bound ($)",
    # Generators
    "p_min": "Least output (MW)",
    "p_max": "Most output (MW)",
    "marginal_cost": "Marginal cost ($/MWh)",
    "no_load_cost": "No-load cost ($/h)",
    "startup_cost": "Start-up cost ($)",
    "shutdown_cost": "Shut-down cost ($)",
    "quadratic_cost": "Quadratic cost ($/MW²h)",
    "ramp_up": "Ramp up (MW a period)",
    "ramp_down": "Ramp down (MW a period)",
    "startup_ramp": "Most at a start (MW)",
    "shutdown_ramp": "Most before a stop (MW)",
    "shutdown_ceiling": "Most with reserve before a stop (MW)",
    "min_up": "Shortest run (periods)",
    "min_down": "Shortest rest (periods)",
    "must_run": "Must run",
    "offers_reserve": "Offers reserve",
    "fast_start": "Starts fast",
    "initial_periods": "Periods on before, or off if negative",
    "initial_output": "Output before (MW)",
    "periods_off": "Periods off",
    # Lines
    "from_bus": "From",
    "to_bus": "To",
    "reactance": "Reactance (p.u.)",
    "limit": "Limit (MW)",
    "flow_offset": "Flow at equal angles (MW)",
    # Stores and orders
    "charge_max": "Most charge (MW)",
    "charge_min": "Least charge (MW)",
    "discharge_max": "Most discharge (MW)",
    "discharge_min": "Least discharge (MW)",
    "charge_efficiency": "Charging efficiency",
    "discharge_efficiency": "Discharging efficiency",
    "discharge_cost": "Discharge cost ($/MWh)",
    "energy_max": "Most stored (MWh)",
    "energy_min": "Least stored (MWh)",
    "initial_energy": "Stored before (MWh)",
    "final_energy": "Least at the end (MWh)",
    "min_acceptance": "Least share",
    # Settings
    "period_minutes": "Length of a period (min)",
    "reference_bus": "Reference bus",
    "shortage_price": "Shortage price ($/MWh)",
    "reserve_shortage_price": "Reserve shortage price ($/MWh)",
}
# Short names mean other things elsewhere, so these hold only beside a column that shows the table.
BESIDE = {
    "best_profit": {"cost": "Cost ($)"},
    "uplift": {"cost": "Cost ($)"},
    "high": {"low": "Least price ($/MWh)"},
    "low": {"high": "Greatest price ($/MWh)"},
    "reactance": {"flow_min": "Least flow (MW)", "flow_max": "Most flow (MW)"},
    "side": {"quantity": "Quantity (MW)", "price": "Price ($/MWh)"},
}
OF_NAMES = ("generator", "bus", "line", "store", "period")  # axes whose labels are a user's own


def headings(labels: list[object], axis: object) -> dict[object, str]:
    """The words for those of an axis's labels that have any."""
    if axis in OF_NAMES:
        return {}
    known = dict(HEADINGS)
    for label in labels:
        known |= BESIDE.get(str(label), {})
    words: dict[object, str] = {label: known[label] for label in labels if label in known}
    for label in labels:  # a unit's profile, as in "wind p_max"
        owner, _, field = str(label).rpartition(" ")
        if owner and "_" in field and field in known:
            words[label] = f"{owner}: {known[field][0].lower()}{known[field][1:]}"
    return words
