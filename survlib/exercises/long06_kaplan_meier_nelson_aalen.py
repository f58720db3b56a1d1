"""Long questions on the Kaplan-Meier and Nelson-Aalen estimators."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from survlib.estimation import kaplan_meier, nelson_aalen
from survlib.exercises import Number, Variant, Written, frac, require, table
from survlib.exercises.ch06_kaplan_meier_nelson_aalen import bank
from survlib.exercises.common import POSITIVE, PROBABILITY, draw


@bank.exercise(
    "km-clinic", "A surgeon's claim", section="how-precise-is-the-estimate", level="long"
)
def _clinic(rng: Generator) -> Variant:
    size, tied, claim = draw(rng, 12, 18), draw(rng, 2, 3), 5 * draw(rng, 14, 19)
    first, moved, second, third, ill = draw(rng, 1, 2), draw(rng, 3, 4), 5, draw(rng, 7, 8), 9
    time = [first, moved, *[second] * (tied + 1), third, ill, *[12] * (size - tied - 5)]
    relapsed = [1, 0, *[1] * tied, 0, 1, 0, *[0] * (size - tied - 5)]
    curve = kaplan_meier(time, relapsed)
    n, d = [size, size - 2, size - 3 - tied], [1, tied, 1]
    half, s, error = curve.survival(6), curve.survival(10), curve.std_error(10)
    total, upper = (error / s) ** 2, s + 1.96 * error
    require(upper < 0.99 and abs(upper - claim / 100) > 0.01 and claim / 100 > s)
    terms = " + ".join(frac(y, rf"{x} \times {x - y}") for x, y in zip(n, d))
    verdict = (
        f"The claimed {claim}% is above the upper limit, so the data reject it at about the 5% "
        "level."
        if claim / 100 > upper
        else f"The claimed {claim}% is inside the interval, so the data do not reject it."
    )
    return Variant(
        f"A clinic follows {size} patients for a year after an operation. One relapses in month "
        f"{first}, {'two' if tied == 2 else 'three'} in month {second} and one in month {third}. "
        f"One emigrates in month "
        f"{moved}. One is last seen, well, in month {second}. One stops attending in month {ill}, "
        "saying that she feels too ill to travel. The rest are well at the end of the year.",
        [
            Written(
                "Describe the censoring, and say with a reason whose is likely to be informative.",
                "All of it is right censoring. That at the year's end is type I, since its time "
                "was fixed in advance, and the three losses are random censoring. The woman who "
                "felt too ill to travel is likelier to relapse than those who stayed.",
                [
                    "Right censoring: type I at the end, and random for the three who were lost.",
                    "The woman who felt ill, because her leaving tells us about her risk.",
                ],
            ),
            Number(
                f"How many are at risk for the relapse in month {third}?",
                n[2],
                0,
                {"Those who were lost are no longer at risk.": size - 1 - tied},
                POSITIVE,
                tolerance=0,
            ),
            Number(
                "The Kaplan-Meier estimate of the chance of no relapse in 6 months",
                half,
                3,
                {
                    f"The patient last seen in month {second} is at risk for that month's "
                    f"relapses.": (1 - 1 / size) * (1 - tied / (size - 3)),
                    "The emigrant leaves the risk set.": 1 - (1 + tied) / size,
                },
                PROBABILITY,
                marks=2,
            ),
            Number(
                "The same for 10 months",
                s,
                3,
                between=PROBABILITY,
                follows=lambda b, c: c * (1 - 1 / b),
            ),
            Number(
                "Greenwood's standard error of the estimate for 10 months",
                error,
                3,
                {"That is the variance.": error**2, "Multiply that by the estimate.": total**0.5},
                PROBABILITY,
                marks=2,
                follows=lambda b, d: (
                    d * np.sqrt(total - 1 / (n[2] * (n[2] - 1)) + 1 / (b * (b - 1)))
                ),
            ),
            Number(
                "The upper limit of the plain 95% interval for 10 months",
                upper,
                3,
                {"That is the lower limit.": s - 1.96 * error},
                POSITIVE,
                follows=lambda d, e: d + 1.96 * e,
            ),
            Written(
                f"The surgeon claims that {claim}% of such patients go ten months without "
                f"relapse. Comment.",
                f"{verdict} The interval is wide, because there are few patients, and its normal "
                "approximation is rough. If the woman who felt ill has relapsed, our estimate is "
                "too high, which counts against the claim.",
                [
                    f"Compares the claim with the interval. {verdict}",
                    "So small a sample gives a wide and approximate interval.",
                    "The informative censoring makes the estimate too high.",
                ],
            ),
        ],
        [
            "Put every exit in order of time, and mark which are relapses.",
            "Make a table with a row for each time of relapse, the number at risk and the "
            "relapses.",
            f"In month {second} the relapses come before the loss, so {n[1]} are at risk for them.",
        ],
        [
            "**(b)** Each patient is at risk until they relapse or are lost, and at a tie the "
            f"relapses come first. By month {second} one has relapsed and one has emigrated. Then "
            f"{tied} relapse and one more is lost."
            + table({"Month": [first, second, third], "At risk $n_j$": n, "Relapses $d_j$": d}),
            r"**(c), (d)** The estimate multiplies the chances of getting through each of those "
            r"months, $\hat S(t) = \prod (1 - d_j/n_j)$. So "
            rf"$\hat S(6) = {frac(size - 1, size)} \times {frac(n[1] - tied, n[1])} = "
            rf"{half:.4f}$, and "
            rf"$\hat S(10) = {half:.4f} \times {frac(n[2] - 1, n[2])} = {s:.4f}$. The loss in "
            rf"month {ill} adds no factor.",
            r"**(e)** Greenwood's sum is $$\sum \frac{d_j}{n_j(n_j - d_j)} = "
            rf"{terms} = {total:.5f},$$ "
            rf"and the standard error is ${s:.4f}\sqrt{{{total:.5f}}} = {error:.4f}$.",
            rf"**(f)** The limits are ${s:.4f} \pm 1.96 \times {error:.4f}$, or "
            rf"{s - 1.96 * error:.3f} and {upper:.3f}. {verdict}",
        ],
    )


@bank.exercise(
    "nelson-aalen-pensioners", "A small pension scheme", section="delayed-entry", level="long"
)
def _pensioners(rng: Generator) -> Variant:
    size, joiners, leavers = draw(rng, 24, 40), draw(rng, 6, 12), draw(rng, 2, 5)
    d = [draw(rng, 1, 2), draw(rng, 2, 3), draw(rng, 2, 4)]
    n = [size, size - d[0] + joiners, size - d[0] + joiners - d[1] - leavers]
    time = np.repeat([81.5, 83, 83.5, 84.25, 85], [d[0], d[1], leavers, d[2], n[2] - d[2]])
    entry = np.repeat([80, 82], [size, joiners])
    fit = nelson_aalen(time, np.isin(time, [81.5, 83, 84.25]), entry=entry)
    total, error, force = fit.cumulative_hazard(85), fit.std_error(85), draw(rng, 4, 9) / 100
    z = (total - 5 * force) / error
    require(abs(abs(z) - 1.96) > 0.1)
    verdict = (
        f"The force of {force} is {'' if abs(z) > 1.96 else 'not '}rejected at the 5% level, "
        f"since $|z|$ is {'above' if abs(z) > 1.96 else 'below'} 1.96."
    )
    return Variant(
        f"A scheme follows {size} pensioners from their 80th birthdays. It takes over {joiners} "
        f"more "
        "from another scheme, on their 82nd birthdays. Of all these, "
        f"{d[0]} died at exact age 81½, {d[1]} at 83 and {d[2]} at 84¼. At 83½, {leavers} were "
        "bought out by an insurer, and nothing more is known of them. The rest reached 85.",
        [
            Written(
                f"Explain why the {joiners} who were taken over may be used, but only from age 82.",
                "They are left truncated. Had one of them died before 82 we should never have "
                "heard of that life, so counting their earlier years would add survivors but no "
                "deaths. From 82 they are at risk like the rest, if their mortality is the same.",
                [
                    "Left truncation: a death before 82 could not have been seen.",
                    "From 82 they count, on the assumption that they have the same force of "
                    "mortality.",
                ],
            ),
            Number(
                "The number at risk at age 84¼",
                n[2],
                0,
                {"Those bought out are no longer at risk.": n[2] + leavers},
                POSITIVE,
                tolerance=0,
            ),
            Number(
                "The Nelson-Aalen estimate of the integrated force from 80 to 85",
                total,
                4,
                {
                    "Those taken over were not at risk at 81½.": total
                    - d[0] / size
                    + d[0] / (size + joiners)
                },
                POSITIVE,
                marks=2,
                follows=lambda b: d[0] / n[0] + d[1] / n[1] + d[2] / b,
            ),
            Number(
                "The estimate that it gives of ${}_5q_{80}$",
                1 - np.exp(-total),
                3,
                {"That is the chance of surviving.": np.exp(-total)},
                PROBABILITY,
                follows=lambda c: 1 - np.exp(-c),
            ),
            Number(
                r"The standard error of (c), from the variance $\sum d_j/n_j^2$",
                error,
                4,
                {"That is the variance.": error**2},
                POSITIVE,
                marks=2,
                follows=lambda b: np.sqrt(d[0] / n[0] ** 2 + d[1] / n[1] ** 2 + d[2] / b**2),
            ),
            Number(
                f"The scheme assumes a force of {force} at all these ages. By how many of those "
                f"standard errors does (c) exceed what that implies? Give a negative number if it "
                f"falls short",
                z,
                2,
                {"The force acts for five years.": (total - force) / error},
                marks=2,
                follows=lambda c, e: (c - 5 * force) / e,
            ),
            Written(
                "State your conclusion. The insurer chose whom to buy out, after seeing their "
                "medical records. How might that affect it?",
                f"{verdict} An insurer that must pay the pensions will prefer the ill. Those left "
                "are then healthier than the whole group, so the estimate after 83½ is too low.",
                [
                    verdict,
                    "The censoring is informative. If the ill were taken, the force is "
                    "underestimated.",
                ],
            ),
        ],
        [
            "Work along the ages from 80, adding those who join and removing those who leave.",
            r"Nelson-Aalen adds $d_j/n_j$ at each age of death. A constant force $\mu$ integrates "
            r"to $5\mu$.",
        ],
        [
            f"**(b)** At 81½ only the first {size} are in view. By 83, {d[0]} have died and "
            f"{joiners} joined. By 84¼ a further {d[1]} have died and {leavers} gone."
            + table({"Age": ["81½", "83", "84¼"], "At risk $n_j$": n, "Deaths $d_j$": d}),
            rf"**(c), (d)** Add the share who die at each age: $\hat\Lambda = "
            rf"{' + '.join(map(frac, d, n))} = {total:.4f}$. "
            rf"Survival is $e^{{-\Lambda}}$, so ${{}}_5q_{{80}} = 1 - e^{{-{total:.4f}}} = "
            rf"{1 - np.exp(-total):.3f}$.",
            f"**(e)** The variance is ${' + '.join(frac(y, f'{x}^2') for x, y in zip(n, d))} = "
            f"{error**2:.6f}$, whose square root is {error:.4f}.",
            rf"**(f)** The assumed force gives $\Lambda = 5 \times {force} = {5 * force:.2f}$, so "
            rf"$z = ({total:.4f} - {5 * force:.2f})/{error:.4f} = {z:.2f}$. {verdict}",
        ],
    )
