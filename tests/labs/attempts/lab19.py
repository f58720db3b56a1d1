"""Lab 19 with lists and sums, and a beginner's mistakes."""

import numpy as np

import survlib as sl


def is_dead(status):
    return [str(word).lower() in ("dead", "died", "deceased") for word in status]


def in_years(length, unit):
    return [x / {"days": 365.25, "months": 12}[word] for x, word in zip(length, unit)]


def clean(raw, oldest=120):
    rows = raw[raw.sex.isin(["F", "f", "female"]) & (raw.age <= oldest)]
    entry = rows.age + 0.5
    return rows.assign(
        entry=entry, exit=entry + in_years(rows.length, rows.unit), died=is_dead(rows.status)
    )


def totals(women):
    return len(women), sum(women.died), sum(women.exit - women.entry)


def graduate(raw, top_band=9):
    women = clean(raw)
    table = sl.exposure("entry", "exit", "died", data=women[women.band <= top_band]).loc[55:94]
    return sl.graduate_law(sl.Gompertz, table.index, table.deaths, table.central)


def standard(raw, top_band=9):
    graduation = graduate(raw, top_band)
    return graduation.model.hazard(80), graduation.tests(pool=5).table().pvalue.iloc[0]


def multiple(raw, wait=0, start=None):
    women = clean(raw).query("band == 10")
    women = women[women.exit > women.entry + wait]
    entry = women.entry + (wait if start is None else start)
    expected = graduate(raw).model.integrated_hazard(entry, women.exit - entry).sum()
    ratio = sl.poisson_rate(women.died.sum(), expected)
    return ratio.estimate, ratio.lower, ratio.upper


def annuities(raw):
    law, years = graduate(raw).model, np.arange(80)
    hazard = law.integrated_hazard(70, years)
    return [
        sum(np.exp(-k * hazard) / 1.03**years) for k in (1, multiple(raw)[0], multiple(raw, 2)[1])
    ]


def one_unit_for_all(length, unit):
    if unit == "months":
        return length / 12
    return length / 365.25


def spelt(raw, words):
    return totals(clean(raw[raw.sex.isin(words)]))


def from_entry_to_exit(raw):
    high = clean(raw).query("band == 10")
    expected = np.sum(graduate(raw).model.integrated_hazard(high.entry, high.exit))
    ratio = sl.poisson_rate(np.sum(high.died), expected)
    return ratio.estimate, ratio.lower, ratio.upper


RIGHT = {
    "study-status": is_dead,
    "study-units": in_years,
    "study-clean": lambda raw: totals(clean(raw)),
    "study-standard": standard,
    "study-multiple": multiple,
    "study-lasting": lambda raw: multiple(raw, 2),
    "study-price": lambda raw: [100_000 / value for value in annuities(raw)],
}
WRONG = [
    ("study-status", lambda status: ~status.isin(["Alive", "alive"]), "left alive"),
    ("study-clean", lambda raw: totals(clean(raw, oldest=np.inf)), "impossible age"),
    ("study-standard", lambda raw: standard(raw, top_band=10), "includes band 10"),
    ("study-lasting", lambda raw: multiple(raw, 2, start=0), "first two years are still counted"),
    ("study-price", annuities, "Divide the price"),
    ("study-units", one_unit_for_all, "`if` asks one question"),
    ("study-clean", lambda raw: spelt(raw, ["F", "female"]), "a small letter"),
    ("study-clean", lambda raw: spelt(raw, ["F", "f"]), "as one letter"),
    ("study-multiple", from_entry_to_exit, "a length of time"),
]
