"""How much the correlation between frames widens the error of a mean.

The variance of the mean of n correlated values is g times that of n independent ones, where
g = 1 + 2 (rho_1 + rho_2 + ...) is the statistical inefficiency and rho_k the autocorrelation at lag k.
The effective number of frames is n / g.
"""

from itertools import pairwise

import numpy as np

MAX_BLOCKS = 1024
"""Longer series are summed into this many blocks first, which bounds the cost of a rare shape."""
_SERIES_AT_ONCE = 256


def inefficiency(residuals: np.ndarray) -> np.ndarray:
    """The statistical inefficiency of each row of an array whose rows sum to zero. At least 1.

    The sum stops before the first lag that is not positively correlated, since noise rules from there on.
    Measuring from the sample's own mean lowers a sum over K lags by the factor (1 - K/n)(1 - (K+1)/n),
    which matters in a short series and is undone here. For K = 0 that is the usual n - 1, left to the caller.
    """
    n = residuals.shape[1]
    spectrum = np.fft.rfft(residuals, 1 << (2 * n - 1).bit_length())
    covariance = np.fft.irfft(spectrum.real**2 + spectrum.imag**2)[:, :n]
    variance = covariance[:, :1]
    lags = np.argmin(covariance > 1e-12 * variance, axis=1).clip(1, None) - 1
    within = np.cumsum(covariance[:, : lags.max() + 1], axis=1)[np.arange(len(lags)), lags]
    total = np.divide(2 * within, variance[:, 0], out=np.full(len(lags), 2.0), where=variance[:, 0] > 0) - 1
    return total * n * (n - 1) / ((n - lags) * (n - lags - 1)).clip(1, None)


def rate_inefficiency(
    series: np.ndarray, frames: np.ndarray, counts: np.ndarray, atoms: np.ndarray
) -> np.ndarray:
    """The statistical inefficiency of many rates `sum(counts) / sum(atoms)`, given sparsely.

    `atoms` has a value for every frame. Entry i says that series number `series[i]` has `counts[i]` in frame
    `frames[i]`. The series are numbered from 0 in ascending order, and each has an entry.
    """
    n = len(atoms)
    n_blocks = min(n, MAX_BLOCKS)
    block_of = np.arange(n) * n_blocks // n
    shares = np.bincount(block_of, atoms) / atoms.sum()
    starts = np.searchsorted(series, np.arange(0, series[-1] + 1 + _SERIES_AT_ONCE, _SERIES_AT_ONCE))
    parts = []
    for start, stop in pairwise(starts):
        rows, at, values = series[start:stop] - series[start], frames[start:stop], counts[start:stop]
        values = values / np.bincount(rows, np.abs(values))[rows]  # Counts can be too large to square.
        totals = np.bincount(rows, values)
        residuals = np.bincount(rows * n_blocks + block_of[at], values, len(totals) * n_blocks)
        residuals = residuals.reshape(-1, n_blocks) - totals[:, None] * shares
        found = inefficiency(residuals)
        if n_blocks < n:
            found *= _blocking_gain(residuals, rows, values, atoms[at] / atoms.sum(), atoms)
        parts.append(found)
    return np.concatenate(parts).clip(1, n)


def _blocking_gain(
    blocks: np.ndarray, rows: np.ndarray, values: np.ndarray, shares: np.ndarray, atoms: np.ndarray
) -> np.ndarray:
    """The variance of the blocks over that of the frames: the correlation within blocks."""
    totals = np.bincount(rows, values)
    squares = np.bincount(rows, values * (values - 2 * totals[rows] * shares))
    squares += totals**2 * ((atoms / atoms.sum()) ** 2).sum()
    return np.divide((blocks**2).sum(axis=1), squares, out=np.ones(len(squares)), where=squares > 0)
