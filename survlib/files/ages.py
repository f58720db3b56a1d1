"""Read a life table's ages from their labels, and check that none is lost."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from survlib.core.checks import Flags, Floats
from survlib.files import spellings
from survlib.files.columns import refuse_rows
from survlib.files.conversion import Conventions, converted

SEVERAL_TABLES = (
    "To choose rows by another column, read the file with read_table, keep the rows of one table, "
    "and pass that DataFrame."
)


@dataclass(frozen=True, eq=False)
class Ages:
    """The rows of a table in order of age, and what their labels state."""

    labels: pd.Series
    starts: Floats
    spans: Floats
    """The last age of each label less its first, so 4 for "5-9". NaN if it gives only one."""

    @property
    def steps(self) -> Floats:
        """The years from each age to the next."""
        return np.diff(self.starts)

    @property
    def is_open(self) -> bool:
        """Whether the last label is an open group, such as 85+."""
        label = str(spellings.cleaned(self.labels.iloc[-1]))
        group = spellings.age_group(label)
        return group[1] is None if group else str(spellings.without_years(label)).endswith("+")

    @property
    def are_groups(self) -> bool:
        """Whether most labels state their widths."""
        return bool(2 * (~np.isnan(self.spans)).sum() >= self.starts.size)

    @property
    def widths(self) -> Floats:
        """The width that each label states, or NaN.

        "5-9" is five years wide. But if any "60-61" is followed by 61, all such are one year wide.
        The last label is read as the one before it is.
        """
        meets_next = self.spans[:-1] == self.steps
        is_exact = np.isin(self.spans, self.spans[:-1][meets_next])
        is_exact[-1] |= meets_next[-1:].any()
        return np.where(is_exact, self.spans, self.spans + 1)

    def refuse_gaps(self) -> None:
        """Refuse a row whose rate would have to cover ages that it was not meant for."""
        steps, widths = self.steps, self.widths[:-1]
        # Among single years, or among labelled groups, a lone age is one year wide.
        if self.are_groups or (steps == 1).sum() > (steps > 1).sum():
            widths = np.where(np.isnan(widths), np.minimum(steps, 1), widths)
        self.refuse_steps(steps > widths)
        self.refuse_steps(steps < self.spans[:-1], "overlaps the next age")

    def refuse_steps(self, bad: Flags, problem: str = "is followed by a gap in the ages") -> None:
        """Refuse the ages that the next does not follow on from. No row can be spared there."""
        mend = "Mend it in the file. To interpolate a single column of yearly rates, pass width=1."
        refuse_rows(self.labels.iloc[:-1], bad, problem, mend, droppable=False)


def starting_ages(cells: pd.Series) -> pd.Series:
    """Reduce labels, such as "1-4 years" and "85 and over", to the ages at which they start."""

    def start(cell: object) -> object:
        group = spellings.age_group(label := spellings.cleaned(cell))
        bare = spellings.without_years(label)
        return group[0] if group else bare if re.fullmatch(r"\d+ ?\+?", str(bare)) else cell

    return cells.map(start)


def by_age(
    cells: pd.DataFrame, conventions: Conventions, age: str, names: list[str]
) -> tuple[Ages, pd.DataFrame]:
    """Return the ages in order, and the named columns as numbers in the same order."""
    starts = cells[names].assign(**{age: starting_ages(cells[age])})
    values = converted(starts, conventions, numeric=[age, *names])[0]
    values = values.sort_values(age, kind="stable").astype(float)
    labels = cells[age].loc[values.index]
    refuse_rows(labels, ~(values[age] >= 0), "is not a number from 0 upwards")
    problem = "repeats an age, as if there were several tables"
    refuse_rows(labels, values[age].duplicated(), problem, SEVERAL_TABLES, droppable=False)
    groups = [spellings.age_group(spellings.cleaned(cell)) for cell in labels]
    spans = [int(group[1]) - int(group[0]) if group and group[1] else np.nan for group in groups]
    return Ages(labels, values[age].to_numpy(), np.array(spans, float)), values[names]
