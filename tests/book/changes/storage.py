import numpy as np

OTHERS = [
    "market = market.with_generator('plant', name='mill', p_min=0)\n"
    "auction = auction.with_order('block_1', price=70)\n"
    "windy = windy.replace(demand=[40, 10]).with_storage('battery', discharge_cost=3)\n"
    "lake = lake.replace(demand=[70, 85, 215]).with_storage('lake', name='dam', charge_max=60)\n"
    "short = short.first_periods(2).scale_demand(1.5)",
    "market = auction = short = convhp.load('slack_line')\n"
    "windy = windy.replace(storage=[])\n"
    "lake = convhp.load('three_towns').first_periods(1)",
]


def check_answer(names):
    result = names["result"]
    assert result.schedule.output["factory"].tolist() == [-20, -20, 0, 0]
    for settled in result.values():
        assert np.allclose(settled.prices.by_bus["system"], [20, 90, 90, 90])
        assert np.isclose(settled.units["profit"]["factory"], 3000 - 2200)
        assert abs(settled.uplift) < 1e-6
    assert names["plans"] is None
