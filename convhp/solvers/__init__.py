"""HiGHS, SCIP and numba: their units, their deadlines and their threads."""
