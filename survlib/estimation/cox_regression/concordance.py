"""Harrell's C: how often the life that died had the higher fitted risk."""

import numpy as np
import pandas as pd

from survlib.core.checks import Flags, Floats, Ints
from survlib.estimation.cox_regression.risk_set_sums import Spans


def concordant_share(spans: Spans, ranks: Ints, died: Flags, weights: Floats) -> float:
    """Return the share of (death, survivor at risk) pairs in which the death ranks higher.

    Equal ranks count a half. Lives join and leave a running tally, which each death reads
    once for each binary digit of the ranks.
    """
    when = np.concatenate([spans.first, spans.stop - died, spans.stop[died] - 1])
    order = np.argsort(when, kind="stable")
    rank = np.concatenate([ranks, ranks, ranks[died]])[order]
    joins = np.concatenate([weights, -weights, np.zeros(died.sum())])[order]
    reads = np.concatenate([np.zeros(2 * weights.size), weights[died]])[order]

    def pairs(joining: Floats, reading: Floats, group: Ints) -> float:
        return float(reading @ pd.Series(joining).groupby(group).cumsum().to_numpy())

    agree = pairs(joins, reads, rank) / 2
    for digit in range(int(ranks.max()).bit_length()):
        high = (rank >> digit) & 1
        agree += pairs(joins * (1 - high), reads * high, rank >> (digit + 1))
    compared = float(reads @ np.cumsum(joins))
    return agree / compared if compared > 0 else np.nan
