"""A case in the solvers' units, its rows (B2), and the market as a linear program."""
