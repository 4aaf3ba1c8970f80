import numpy as np

OTHERS = [
    "island = convhp.load('slack_line')\n"
    "base = base.first_periods(3).with_generator('gas', name='turbine')\n"
    "scales, thin_limit = [0.5, 1, 5], 20",
    "island = island.first_periods(2).with_generator('engine', name='diesel').scale_demand(1.2)\n"
    "base, scales = convhp.load('two_units'), [0.1, 1, 2]",
]


def check_answer(names):
    uplift = names["uplift"]
    least = uplift["convhp"]
    assert np.allclose(uplift["relaxed"], least) and np.allclose(uplift["lmp"], 1539)
    assert (np.diff(least) > 0).all() and least.iloc[[0, -1]].round(-1).tolist() == [390, 550]
    scales = least.index[least.index >= 0.85].to_numpy(float)
    assert np.allclose(least[scales], scales * 18 * 0.5 * (92.5 - 41.2))
