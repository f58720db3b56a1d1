"""Lab 13's split by decade and age has no `sl.check`, so it is held to R here.

With ``wait`` 0 and then 10, and ``p <- read.csv("data/thorotrast.csv")``::

    day <- function(text) as.numeric(as.Date(text))
    entry <- as.POSIXlt(p$injection_date, tz = "UTC")
    entry$year <- entry$year + wait
    s <- subset(transform(p, entry = day(entry)), day(exit_date) > entry)
    age <- tcut(s$entry - day(s$birth_date), 20:80 * 365.25)
    decade <- tcut(s$entry, day(paste0(193:200 * 10, "-01-01")))
    f <- pyears(Surv(day(exit_date) - entry, died) ~ thorotrast + age + decade, s)
    both <- f$pyears[1, , ] > 0
    rate <- f$event[1, , ] / f$pyears[1, , ]
    c(sum(f$event[2, , ][both]), sum((f$pyears[2, , ] * rate)[both]), sum(f$event[2, , ][!both]))
"""

import re

import pytest

import survlib as sl
from survlib.labs import notebooks

LAB = "13-exposed-to-risk"
FROM_R = [(858, 932.2311, 17), (543, 247.9431, 6)]


@pytest.mark.slow
def test_the_ratios_by_decade_agree_with_r(capsys, monkeypatch):
    monkeypatch.setattr(sl, "use_style", lambda: None)
    names = {}
    for cell in notebooks.source(LAB)["cells"]:
        if cell["cell_type"] == "code" and not notebooks.checked_task(cell):
            exec(cell["source"], names)
    printed = re.findall(
        r"(\d+) actual, (\d+) expected: \S+\s+(\d+) deaths", capsys.readouterr().out
    )
    assert [tuple(map(int, row)) for row in printed] == [tuple(map(round, row)) for row in FROM_R]
    conclusion = notebooks.model_answers(LAB)["lab13-conclusion"]
    assert all(f"{actual / expected:.2f}" in conclusion for actual, expected, _ in FROM_R)
