"""The words and units under which a notebook shows the package's column names."""

from ..inputs.records import ATTRIBUTES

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
    # Records
    **{name: row.heading for name, row in ATTRIBUTES.items() if row.heading},
    "periods_off": "Periods off",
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
