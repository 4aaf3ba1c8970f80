"""A case with what 039a8f8 added to format 1: stores, orders, outages and shortage prices."""

import dataclasses

from convhp import Generator, Order, Storage

from .stored_case import CASE

MARKET = CASE.replace(
    generators=[
        dataclasses.replace(CASE.generator("Kraftwerk Süd"), shutdown_ceiling=55),
        dataclasses.replace(CASE.generator("peaker"), status=["off", "on", None], fast_start=False),
        CASE.generator("=wind"),
        Generator(
            "engine", 10, "b", 2, 60, quadratic_cost=0.002,
            period_curves=[None, [(2, 150), (10, 700)], None],
        ),
    ],
    storage=[Storage("lake", 15, 12, 30, "b", 3, 2, 0.9, 0.95, 1, 10, 8, 1.5)],
    orders=[
        Order("smelter", "buy", [10, 10, 0], 90, "c", min_acceptance=1),
        Order("import", "sell", [0, 8, 12], [0, 55, 58], "b", min_acceptance=0.25),
    ],
    shortage_price=900,
    reserve_shortage_price=400,
)  # fmt: skip
