"""Build one of Egret's models for a pglib-uc file, solve it with HiGHS, and print its bounds.

python benchmarks/peer.py FILE MODEL [SECONDS GAP]: without SECONDS the LP relaxation is solved.
"""

import json
import sys

import pyomo.environ  # noqa: F401 (registers the solvers)
from egret.models import unit_commitment
from egret.parsers.pglib_uc_parser import create_ModelData
from pyomo.contrib.appsi.solvers import Highs

path, formulation, *limits = sys.argv[1:]
create = getattr(unit_commitment, f"create_{formulation}_unit_commitment_model")
model = create(create_ModelData(path), relaxed=not limits)
solver = Highs()
solver.config.load_solution = False
if limits:
    solver.config.time_limit, solver.config.mip_gap = map(float, limits)
found = solver.solve(model)
value = found.best_feasible_objective
print(json.dumps({"value": value, "bound": found.best_objective_bound if limits else value}))
