"""A store's best response, solved exactly by dynamic programming over its stored energy.

The best profit so far is a piecewise-linear function of the energy held. It is not concave, and
with minimum rates it has jumps, gaps and lone points. So it is kept as a list of closed pieces,
each a row (left, right, intercept, slope). Energy counts from its initial level.

A move is one way to spend a period, as a row (least gain, most gain, profit for each unit gained).
A move that is ruled out has its least above its most. This is plain Python that numba can compile.
"""

import numpy as np

from ...inputs.checks import Array

FEW_PIECES = 32


def moved(pieces: Array, moves: Array, low: float, high: float, tiny: float) -> Array:
    """The pieces that one more period leads to, cut to [low, high]. They overlap."""
    new, count = np.empty((2 * len(pieces) * len(moves), 4)), 0
    for k in range(len(pieces)):
        left, right, intercept, slope = pieces[k, 0], pieces[k, 1], pieces[k, 2], pieces[k, 3]
        for m in range(len(moves)):
            least, most, reward = moves[m, 0], moves[m, 1], moves[m, 2]
            if least > most:
                continue
            # Either the gain is at its better end, or the energy before it is.
            gain, before = (least, right) if slope > reward else (most, left)
            for a, b, height, rise in (
                (left + gain, right + gain, intercept + (reward - slope) * gain, slope),
                (before + least, before + most, intercept + (slope - reward) * before, reward),
            ):
                if a <= high + tiny and b >= low - tiny:
                    new[count, 0], new[count, 1] = min(max(a, low), high), max(min(b, high), low)
                    new[count, 2], new[count, 3] = height, rise
                    count += 1
    return new[:count]


def value(pieces: Array, k: int, energy: float) -> float:
    profit: float = pieces[k, 2] + pieces[k, 3] * energy if k >= 0 else -np.inf
    return profit


def leaders(pieces: Array, grid: Array) -> tuple[Array, Array, Array]:
    """The highest piece at each grid point, and at each end of the gap to its right; -1 if none."""
    top, first, last = np.full(len(grid), -1), np.full(len(grid), -1), np.full(len(grid), -1)
    begins = np.searchsorted(grid, pieces[:, 0], side="right") - 1
    ends = np.searchsorted(grid, pieces[:, 1], side="right") - 1
    for k in range(len(pieces)):
        for j in range(begins[k], ends[k] + 1):
            here = value(pieces, k, grid[j])
            if here > value(pieces, top[j], grid[j]):
                top[j] = k
            if j < ends[k] and here > value(pieces, first[j], grid[j]):
                first[j] = k
            if j > begins[k] and here > value(pieces, last[j - 1], grid[j]):
                last[j - 1] = k
    return top, first, last


def envelope(pieces: Array, tiny: float, slack: float) -> Array:
    """The maximum of overlapping pieces. Energies tie within `tiny`, profits within `slack`."""
    grid, count = np.sort(np.concatenate((pieces[:, 0], pieces[:, 1]))), 1
    for j in range(1, len(grid)):
        if grid[j] > grid[count - 1] + tiny:
            grid[count] = grid[j]
            count += 1
    grid = grid[:count]
    while True:  # split each gap in which the lead changes, until none does
        top, first, last = leaders(pieces, grid)
        crossings, count = np.empty(len(grid)), 0
        for j in range(len(grid) - 1):
            if first[j] == last[j]:
                continue
            left, right = grid[j], grid[j + 1]
            ahead = value(pieces, first[j], left) - value(pieces, last[j], left)
            behind = value(pieces, last[j], right) - value(pieces, first[j], right)
            crossing = left + (right - left) * ahead / (ahead + behind) if ahead > slack else left
            if crossing <= left + tiny:
                first[j] = last[j]
            elif behind > slack and crossing < right - tiny:
                crossings[count] = crossing
                count += 1
        if not count:
            return joined(pieces, grid, top, first, slack)
        grid = np.sort(np.concatenate((grid, crossings[:count])))


def joined(pieces: Array, grid: Array, top: Array, chosen: Array, slack: float) -> Array:
    """The piece chosen for each gap, those on one line as one, and any lone point above them."""
    new, count = np.empty((2 * len(grid), 4)), 0
    for j in range(len(grid)):
        energy, k, before = grid[j], chosen[j], chosen[j - 1] if j else -1
        peak = value(pieces, top[j], energy)
        if peak > max(value(pieces, before, energy), value(pieces, k, energy)) + slack:
            new[count, 0], new[count, 1], new[count, 2], new[count, 3] = energy, energy, peak, 0.0
            count, before = count + 1, -1
        if k < 0:
            continue
        if (
            before < 0
            or new[count - 1, 3] != pieces[k, 3]
            or abs(new[count - 1, 2] - pieces[k, 2]) > slack
        ):
            new[count, 0], new[count, 2], new[count, 3] = energy, pieces[k, 2], pieces[k, 3]
            count += 1
        new[count - 1, 1] = grid[j + 1]
    return new[:count].copy()


def thinned(pieces: Array, count: int) -> Array:
    """The highest of each of so many runs of neighbours, and the piece with the most energy."""
    kept, heights = np.empty((count + 1, 4)), np.full(count + 1, -np.inf)
    for k in range(len(pieces)):
        run = k * count // (len(pieces) - 1)  # the last piece is a run of its own
        height = value(pieces, k, pieces[k, 1])
        if height > heights[run]:
            heights[run] = height
            for field in range(4):
                kept[run, field] = pieces[k, field]
    return kept


def best_step(pieces: Array, moves: Array, energy: float, tiny: float) -> tuple[int, float]:
    """The best move that ends at this energy, and the energy before it."""
    best, move, origin = -np.inf, -1, 0.0
    for m in range(len(moves)):
        for k in range(len(pieces) if moves[m, 0] <= moves[m, 1] else 0):
            left = max(pieces[k, 0], energy - moves[m, 1])
            right = min(pieces[k, 1], energy - moves[m, 0])
            if left <= right + tiny:
                before = right if pieces[k, 3] > moves[m, 2] else left
                before = min(max(before, pieces[k, 0]), pieces[k, 1])
                profit = value(pieces, k, before) + moves[m, 2] * (energy - before)
                if profit > best:
                    best, move, origin = profit, m, before
    return move, origin


def respond(
    moves: Array, levels: Array, hurry: Array, chosen: Array, gains: Array, exact: Array
) -> None:
    """Write each store's best move and gain by period. A store without a plan keeps its `chosen`.

    `moves` is by store and period. `levels` holds the least, the most and the least final energy.
    Once another thread sets `hurry[0]`, few pieces are kept. A store that loses some still gets a
    feasible plan, if any, but it is no longer marked `exact`.
    """
    periods = moves.shape[1]
    for i in range(len(moves)):
        low, high, final = levels[i, 0], levels[i, 1], levels[i, 2]
        step = np.abs(moves[i, :, :, :2]).max()
        tiny, slack = 1e-11 * step, 1e-14 * periods * step * np.abs(moves[i, :, :, 2]).max()
        profits = [np.zeros((1, 4))]
        for t in range(periods):
            pieces = moved(profits[t], moves[i, t], low if t + 1 < periods else final, high, tiny)
            if not len(pieces):
                break
            pieces = envelope(pieces, tiny, slack)
            if hurry[0] and len(pieces) > FEW_PIECES:
                pieces = thinned(pieces, FEW_PIECES)
                exact[i] = False
            profits.append(pieces)
        if len(profits) <= periods:
            continue
        best, energy, pieces = -np.inf, 0.0, profits[periods]
        for k in range(len(pieces)):
            for end in (pieces[k, 0], pieces[k, 1]):
                if value(pieces, k, end) > best:
                    best, energy = value(pieces, k, end), end
        for t in range(periods - 1, -1, -1):
            m, before = best_step(profits[t], moves[i, t], energy, 10 * tiny)
            chosen[i, t] = m
            gains[i, t] = min(max(energy - before, moves[i, t, m, 0]), moves[i, t, m, 1])
            energy = before


HELPERS = (moved, value, leaders, envelope, joined, thinned, best_step)
