#!/usr/bin/python3
"""Designs the firmware's decimation filter, and prints firmware/core/fir-taps.h."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

RATE_HZ = 12800
ORDER = 64
ROUNDS = 300
# From, to, gain and allowed deviation. The manual asks for the last two bands. Its ripple alone
# would use up twice the unit's whole error limit, so the mains band is held much tighter.
BANDS = [(47, 53, 1, 5e-6), (0, 1300, 1, 0.002), (1900, RATE_HZ // 2, 0, 10 ** (-54 / 20))]


def equations() -> tuple[Array, Array]:
    """One row for each frequency, scaled so that a residual of 1 is at its band's limit."""
    rows, targets = [], []
    distances = np.arange(ORDER // 2, -1, -1)
    for low, high, gain, deviation in BANDS:
        hertz = np.linspace(low, high, max(7, (high - low) // 5 + 1))
        cosines = np.cos(2 * np.pi / RATE_HZ * np.outer(hertz, distances))
        rows.append(cosines * np.where(distances == 0, 1, 2) / deviation)
        targets.append(np.full(len(hertz), gain / deviation))
    return np.vstack(rows), np.concatenate(targets)


def design() -> Array:
    """Lawson's algorithm: least squares, reweighted by the residuals, tends to the minimax fit."""
    rows, targets = equations()
    weights = np.ones(len(targets))
    for _ in range(ROUNDS):
        weighted = rows.T * weights
        taps: Array = np.linalg.solve(weighted @ rows, weighted @ targets)
        weights *= np.abs(rows @ taps - targets)
        weights /= weights.sum()
    return taps


def main() -> None:
    print("/* Made by tools/design_fir.py. The filter is symmetric: these run up to its middle. */")
    print("#pragma once\n\n/* clang-format off */\nstatic const float fir_taps[] = {")
    for tap in design():
        print(f"    {tap:+.9f}f,")
    print("};\n/* clang-format on */")


if __name__ == "__main__":
    main()
