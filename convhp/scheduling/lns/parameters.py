"""The tuned constants of the large-neighbourhood search.

They were tuned on the benchmark's pglib-uc days. They decide how soon a good schedule is found, and
never whether a bound is true. Round-off tolerances stand where they are used.
"""

# The dive to a first incumbent

SLOW_CYCLE = 24  # hours: a unit whose shortest cycle is longer is rounded before the others
SLOW_UNITS_TOLERANCE = 1e-4  # the gap to which the hull is solved once those units are fixed
DIVE_TOLERANCE = 1e-5  # the gap to which the hull is solved after each step of a dive

# The work limit of one worker's round

WORK_PER_DECISION = 6e-4  # the limit grows by this much with each open decision
ROUND_WORK_RANGE = (0.2, 2.8)  # the least and the most that this may come to
USUAL_WINDOW = 48  # periods: a longer window multiplies the limit by their ratio
WINDOW_EXPONENT = 0.7  # the power to which that ratio is raised

# When the rounds end

USEFUL_SHARE = 0.01  # a smaller gain than this share of the uplift counts as none
PATIENCE = 3  # the rounds that may pass without a gain, unless the dual-bound run is waiting
PATIENCE_DAYS = 2  # the root of the horizon, in units of so many days, adds to those rounds
USUAL_ROUNDS = 5.5  # after the work of so many rounds, a search that has reached its gap is late
LATE_SHARE = 0.1  # each late round must gain this share of the uplift
NEAR = 1.25  # times the gap that is asked for: the dual-bound run's first cuts may close that much

# Windows of periods

LONGEST_WINDOW = 96  # hours: a longer horizon is partitioned between the workers
PARTITION_SHIFT = 0.618  # the partition's cut moves by this share of its range in each round
# Taken in turn: a window's share of the longest one, and its share of a round's work.
WINDOWS = ((1, 0.55), (0.25, 0.2), (0.5, 0.33))
LEAST_STEP_WORK = 0.5  # a step begins only if this share of its work is left in the round
BASE_WEIGHT = 0.5  # a period is drawn by its uplift plus this share of the mean uplift
VISIT_PENALTY = 10  # the logarithm of a period's chance falls by this much for each visit
WINDOW_LEAD = (0.25, 0.75)  # the range of the share of a window that precedes the drawn period

# The size of a neighbourhood

REGRETS_UP_TO = 3e7  # units times periods squared: beyond this, the probes take too long
# For each worker: the free decisions, beside those that go against their owner's preference, and
# the unit-periods whose output may change, beside those next to a free decision.
FIRST_SIZES = ((220, 700), (120, 2500))
GROWTH = 1.3  # the free decisions multiply by this after a complete search
SHRINKAGE = 0.95  # and by this after an incomplete one
MOVING_GROWTH = 3  # the moving unit-periods multiply by this once all decisions were searched
MOVING_IN_A_MERGE = 3000  # the unit-periods that may move when two workers' changes are merged
FAILURES_PER_DOUBLING = 2  # so many failed steps in a row allow a neighbourhood of twice the size
MOST_DOUBLINGS = 2.5  # the limit to those doublings

# Which decisions are freed

BLEND_CHANCE = 0.85  # the chance that a step blends the schedule's own prices into the hull's
HULL_REGRET_DIVISOR = 40  # a regret at blended prices is raised by the hull's, divided by this
LEAST_NOISE = 0.5  # the least sigma of the log-normal noise on each unit's regrets
MOST_NOISE = 0.9  # the greatest such sigma
MOST_NOISE_WHEN_FAILING = 1.8  # the greatest after more than one failed step
SWITCH_DISCOUNT = 0.3  # the factor on the regret of a decision beside a start or a stop

# Which outputs may move

WINDOW_MARGIN = 3  # so many periods on either side of a window may move too
PRICE_BANDS = (0.01, 0.04, 0.12, 0.35)  # shares of the mean price within which a unit is marginal

# Perturbations

STUCK = 4  # so many steps in a row without a useful gain lead to a perturbation
STUCK_WHEN_PERTURBED = 2  # and so many end it
PERTURBATION_WINDOW = 48  # the periods of its first step
PERTURBATION_WORK = 0.4  # that step's share of a round's work
TABU_PERIODS = 6  # the unit's decisions this near to a reversed one become less likely to be drawn

# Branch and bound in a neighbourhood

# Each tree gets a share of the work that is left, and keeps the last one's pseudocosts. It plunges
# to the side that is estimated to be cheaper (True), or else to the nearer one.
RESTARTS = ((0.3, False), (0.4, True), (1.0, False))
UP_FROM = 0.4  # the fraction from which the upper side counts as the nearer one
PRIOR_WEIGHT = 0.3  # the weight of a guessed pseudocost, beside one observation
ESTIMATE_WEIGHT = 0.3  # the share of the fractions' pseudocosts that counts in a node's estimate
LEAST_BRANCHING_WEIGHT = 1e-3  # the weight of a column without entries
SCORE_OFFSET = 1e-3  # is added to both sides' pseudocosts, whose product is a column's score
SYMMETRY_ENTRY = 2  # columns are symmetric if they have the same entry in a row, larger than this
SYMMETRY_WEIGHT = 10  # a count of symmetric columns has this many times their branching weight

# The dual-bound run

GAP_SHARE = 0.99  # the share of the gap that reduced-cost fixing may use up
LAST_LOOK = 2  # the rounds' worth of work for a proof of optimality that nobody asked for
CUT_POOL = 500  # the cuts that HiGHS keeps; more only slow the LP
# Its work is counted below the true figures, so that it seldom waits for an incumbent.
CUT_ROUND_WORK = 1.2e-5  # the work of a round of cuts, for each column
NODE_WORK = 5e-7  # the work of a node, for each column
LINE_WORK = 1e-6  # the work for each entry in the lines' dense rows, whenever the root reports

# Work units, fitted so that one took about a second on one core. Each pair is a fixed part and a
# part for each unit of size.

MATRIX_WORK = (1e-3, 7e-8)  # building a matrix, by its entries
SUBPROBLEM_DIVISOR = 5  # cutting a subproblem out of it is this many times cheaper
RESPONSE_WORK = (5e-4, 6e-7)  # best responses, by unit-periods
PROBING_DIVISOR = 3  # a regret costs a unit's best response, divided by this
ENTRIES_PER_ROW = 10  # an LP's size is its rows and columns, and one more for so many entries
PRESOLVE_WORK = (1e-3, 5e-6)  # a presolve, by the LP's size
COLD_START_WORK = (1e-3, 2e-6)  # an LP without a basis, by its size
WARM_START_WORK = (3e-4, 1e-8)  # an LP with a basis, by its size times its passes
SETUP_PASSES = 25  # the passes before the first iteration
PASSES_PER_ITERATION = 0.7  # and those for each iteration that counts
FULL_ITERATIONS = 300  # no more iterations count than these, plus a part of all of them
ITERATION_DIVISOR = 10  # that part is one in so many
