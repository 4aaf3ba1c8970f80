"""The appendix as code. Read the modules in this order, with the appendix beside them.

    participant   (B3), (B27)           a participant is its set V_i, and can answer prices
    plans                               points of the sets V_i
    unit                                a generator's data, and the list of its constraints
    unit_model    (B8)-(B17)            those constraints, one function an equation
    extensions                          what real data adds: curves, cold starts, energy, reserve
    network                             the PTDF matrix H
    system        (B2), (A3)            the system's rows, and the prices that they give
    commitment    (B4)-(B7)             unit commitment
    lower_level   (B27)-(B37)           all the participants' answers to prices
    lmp           (A14)                 locational marginal prices
    uplift        (A7)                  lost opportunity cost, and product revenue shortfall
    upper_level   (B23)-(B26)           the operator's problem, in cvxpy
    bilevel       (A11)-(A13)           both levels together: convex hull prices
    scip                                four helpers, which can be skipped

Power is in MW and money in $. A price is in $ for one MW held for one period, which is $/MWh when
a period is an hour. Arrays have a column for each period, and periods count from 0.
Nothing here is written for speed, and nothing needs the rest of the package but its `Case`.
"""
