"""Array types, and the index arithmetic that the solvers share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]


def ranges(firsts: Ints, counts: Ints) -> Ints:
    """`firsts[i]`, `firsts[i] + 1`, ... for `counts[i]` places each, joined."""
    ends = np.cumsum(counts)
    joined: Ints = np.repeat(firsts - (ends - counts), counts) + np.arange(ends[-1] if len(ends) else 0)
    return joined


def run_starts(labels: Ints) -> Ints:
    """Where each run of equal labels begins."""
    begins = np.ones(len(labels), dtype=bool)
    begins[1:] = labels[1:] != labels[:-1]
    return np.flatnonzero(begins)


def ranks_within(groups: Ints, values: Floats) -> Ints:
    """Each value's place among those of its group, from 0 for the least."""
    order = np.lexsort((values, groups))
    ranks = np.empty(len(order), dtype=np.intp)
    ranks[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return ranks


def running_minimum(values: Floats, falling_labels: Ints) -> Floats:
    """The least value so far within each run of labels. The labels must never rise.

    Complex numbers order by their real part first, so one pass restarts at each run with no loss of precision.
    """
    pairs = np.empty(len(values), dtype=complex)
    pairs.real, pairs.imag = falling_labels, values
    np.minimum.accumulate(pairs, out=pairs)
    return pairs.imag
