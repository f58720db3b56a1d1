"""Robust standard errors, which measure how much each life or cluster moves the estimate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import CheckedLives, Flags, Floats, Ints
from survlib.core.errors import DataError
from survlib.estimation.risk_sets import totals
from survlib.estimation.step_curves import ExitCounts, ratio


@dataclass(frozen=True, eq=False)
class Clusters:
    """Which rows belong together. Only rows in different clusters are taken as independent."""

    codes: Ints
    described: str

    def subset(self, rows: Flags | Ints) -> Clusters:
        return Clusters(self.codes[rows], self.described)

    def covariance(self, inverse_information: Floats, scores: Floats) -> Floats:
        """Return the sandwich I⁻¹ (Σ U U') I⁻¹, where U is the total score of a cluster.

        ``scores`` has a row to a parameter, and a column to a row of the data, times its weight.
        """
        count = np.unique(self.codes).size
        if count <= len(scores):
            raise DataError(
                f"{count} clusters cannot give robust errors for {len(scores)} parameters. The "
                "cluster is the unit that is independent, such as a person, and there must be many."
            )
        by_cluster = np.array([np.bincount(self.codes, score) for score in scores])
        influence = inverse_information @ by_cluster
        return np.asarray(influence @ influence.T)


def clusters_of(robust: bool, cluster: ArrayLike | None, size: int) -> Clusters | None:
    """Return the clusters for robust errors, or None if those were not asked for."""
    robust = checks.flag(robust, "robust")
    if cluster is None:
        return Clusters(np.arange(size), "Robust standard errors") if robust else None
    codes, levels = checks.labels(cluster, "cluster")
    if len(levels) < 2:
        raise DataError("cluster has only one label. Give one for each person or family, say.")
    return Clusters(codes, f"Robust standard errors, from {len(levels):,} clusters")


def robust_variance(
    counts: ExitCounts, lives: CheckedLives, start: float | None, clusters: Clusters, m: Floats
) -> Floats:
    """Return the sum over clusters of the squared influence, at each time of ``counts``.

    With G for the sum of d/(nm), a life's influence is the growth in G while it is at risk, less
    1/m at its death. For Kaplan-Meier's log S, m is n - d, and for Nelson-Aalen it is n.
    """
    size = counts.times.size
    g = np.cumsum(ratio(ratio(counts.deaths, counts.at_risk), m))

    def place(times: Floats) -> Ints:
        return np.searchsorted(counts.times, times + counts.tolerance, "right") - 1

    entry = lives.at_risk_after
    enters, leaves = place(entry if start is None else np.maximum(entry, start)), place(lives.time)
    w = np.where(leaves > enters, lives.weights, 0)
    death = np.where(lives.event, ratio(np.ones(size), m)[leaves], 0)
    # A cluster's influence is a + b G(t), where a and b change only as its lives enter and leave.
    changes = pd.DataFrame(
        {
            "cluster": np.tile(clusters.codes, 2),
            "when": np.maximum(np.append(enters, leaves), 0),
            "a": np.append(-w * np.where(enters < 0, 0, g[enters]), w * (g[leaves] - death)),
            "b": np.append(w, -w),
        }
    ).sort_values("when", kind="stable")
    a, b = changes.groupby("cluster")[["a", "b"]].cumsum().to_numpy().T
    a_before, b_before = a - changes.a.to_numpy(), b - changes.b.to_numpy()

    def over_clusters(change: Floats) -> Floats:
        return np.cumsum(totals(changes.when.to_numpy(), change, size))

    variance = over_clusters(a**2 - a_before**2)
    variance += 2 * g * over_clusters(a * b - a_before * b_before)
    variance += g**2 * over_clusters(b**2 - b_before**2)
    return np.maximum(variance, 0)
