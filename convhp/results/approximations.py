"""What the model of a case gets only roughly right."""

import numpy as np

from ..appendix.network import Network
from ..inputs.by_period import chord_error
from ..inputs.case import Case
from ..inputs.curves import SLOPE_ERROR


def approximations(case: Case) -> list[str]:
    found = []
    if any(case.reserve) and (islands := len(Network(case).references)) > 1:
        found.append(
            f"the network has {islands} islands, but one reserve requirement: a single island may"
            " hold all the reserve, although it cannot help the others"
        )
    for unit in case.generators:
        error = chord_error(unit)
        if error > SLOPE_ERROR and error > 0.01 * np.abs(unit.marginal_cost).min():
            found.append(
                f"generator {unit.name!r}: the chords of its quadratic cost miss the marginal cost"
                f" by up to {error:.3g} $/MWh; a smaller p_max makes them finer"
            )
    return found
