"""Long questions on the force of mortality."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from survlib.exercises import Number, Variant, Written, require
from survlib.exercises.ch01_force_of_mortality import bank
from survlib.exercises.common import (
    POSITIVE,
    PROBABILITY,
    draw,
    draw_rate,
)


@bank.exercise(
    "force-two-stages", "After a transplant", section="the-expectation-of-life", level="long"
)
def _two_stages(rng: Generator) -> Variant:
    early, late, years, lives = (
        draw_rate(rng, 15, 35),
        draw_rate(rng, 4, 9),
        draw(rng, 2, 3),
        100 * draw(rng, 3, 9),
    )
    through = np.exp(-early * years)
    require(through > 0.52)
    ten = through * np.exp(-late * (10 - years))
    mean, median = (1 - through) / early + through / late, years + np.log(2 * through) / late
    return Variant(
        f"After a transplant, a patient's force of mortality is {early} a year for the first "
        f"{years} years, and {late} a year from then on. A hospital plans for {lives} such "
        f"patients.",
        [
            Number(
                f"The probability of surviving the first {years} years",
                through,
                3,
                {
                    "The force is not a yearly probability. Use the exponential.": (1 - early)
                    ** years
                },
                PROBABILITY,
            ),
            Number(
                f"The expected number of deaths between {years} and 10 years after transplant",
                lives * (through - ten),
                1,
                {f"They must first survive {years} years.": lives * (1 - ten / through)},
                POSITIVE,
                marks=2,
                follows=lambda a: lives * a * (1 - np.exp(-late * (10 - years))),
            ),
            Number(
                "The complete expectation of life at transplant",
                mean,
                2,
                {
                    "Some die before the first stage ends, so it does not count in full.": years
                    + through / late
                },
                POSITIVE,
                marks=3,
                follows=lambda a: (1 - a) / early + a / late,
            ),
            Number(
                "The median lifetime from transplant",
                median,
                2,
                {"That uses the later force from the start.": np.log(2) / late},
                POSITIVE,
                marks=2,
                follows=lambda a: years + np.log(2 * a) / late,
            ),
            Written(
                f"A patient who has survived {years} years is told that she can now expect to "
                f"live longer than she could on the day of the operation. Is that right? Give one "
                f"way in which the model is unrealistic.",
                f"It is right: her expectation is now 1/{late} = {1 / late:.1f} years, against "
                f"{mean:.1f}. She has passed the dangerous stage, and the average no longer "
                f"includes those who died in it. But the model has no ageing, since its force "
                f"never rises again, so it overstates very long lives.",
                [
                    f"Yes: the expectation is now {1 / late:.1f} years.",
                    "The reason: she has survived a stage in which the force was higher than it "
                    "will be.",
                    "The force should rise with age in the end, or should not drop all at once.",
                ],
            ),
        ],
        [
            "Sketch the survival function. It is one exponential curve, and then another.",
            "The expectation is the area under that sketch. Find each stage's area separately.",
        ],
        [
            rf"**(a)** Survival is $\exp(-\int \mu)$, so ${{}}_{years}p = e^{{-{early} \times "
            rf"{years}}} = {through:.4f}$.",
            rf"**(b)** A patient must reach {years} years and then die within {10 - years} more. "
            rf"That has probability ${through:.4f}\,(1 - e^{{-{late} \times {10 - years}}}) = "
            rf"{through - ten:.4f}$. Times {lives}, it is {lives * (through - ten):.1f} deaths.",
            rf"**(c)** The area under $e^{{-{early}t}}$ up to {years} is $(1 - "
            rf"{through:.4f})/{early} = {(1 - through) / early:.3f}$. Each survivor then expects "
            rf"$1/{late}$ years, which adds ${through:.4f}/{late} = {through / late:.3f}$. The "
            rf"total is {mean:.2f} years.",
            rf"**(d)** More than half survive the first stage, so the median $m$ is in the "
            rf"second. Solving ${through:.4f}\,e^{{-{late}(m - {years})}} = 0.5$ gives $m = "
            rf"{years} + \log({2 * through:.4f})/{late} = {median:.2f}$. It is well below the "
            rf"mean, which a few long lives pull up.",
        ],
    )


@bank.exercise("force-smokers", "Smokers in a portfolio", section="mixed-populations", level="long")
def _smokers(rng: Generator) -> Variant:
    at_60, at_80, multiple, share = (
        draw_rate(rng, 50, 80, 10_000),
        draw_rate(rng, 40, 60, 1000),
        draw_rate(rng, 18, 25, 10),
        draw_rate(rng, 2, 4, 10),
    )
    growth = np.log(at_80 / at_60) / 20
    total = (at_80 - at_60) / growth
    p = np.exp(-total)
    left = share * p**multiple / (share * p**multiple + (1 - share) * p)
    force = at_80 * (1 + left * (multiple - 1))
    start = at_60 * (1 + share * (multiple - 1))
    return Variant(
        f"The mortality of non-smokers follows Gompertz's law, with $\\mu_{{60}} = {at_60}$ and "
        f"$\\mu_{{80}} = {at_80}$. Smokers have {multiple} times that force at every age. Of an "
        f"office's policyholders aged 60, {share:.0%} smoke, and nobody starts or stops.",
        [
            Number(
                r"The value of $\log c$",
                growth,
                4,
                {"That is $c$ itself.": np.exp(growth)},
                POSITIVE,
            ),
            Number(
                "The probability that a non-smoker of 60 reaches 80",
                p,
                3,
                {
                    "The force rises exponentially, so its mean is not the mean of its two "
                    "ends.": np.exp(-10 * (at_60 + at_80))
                },
                PROBABILITY,
                marks=2,
                follows=lambda a: np.exp(-(at_80 - at_60) / a),
            ),
            Number(
                "The same probability for a smoker",
                p**multiple,
                3,
                {
                    "It is the force that is multiplied, and not the chance of dying.": 1
                    - multiple * (1 - p)
                },
                PROBABILITY,
                follows=lambda b: b**multiple,
            ),
            Number(
                "The share of smokers among those who reach 80",
                left,
                3,
                {"Divide by the share of all the policyholders who survive.": share * p**multiple},
                PROBABILITY,
                marks=2,
                follows=lambda b, c: share * c / (share * c + (1 - share) * b),
            ),
            Number(
                "The force of mortality of the whole group at 80",
                force,
                4,
                {"Weight by the shares at 80, and not by those at 60.": start * at_80 / at_60},
                POSITIVE,
                marks=2,
                follows=lambda d: at_80 * (1 + d * (multiple - 1)),
            ),
            Written(
                "The office does not record who smokes. What will it get wrong if it reads the "
                "rise of the group's force as the rate at which a person ages? What may happen if "
                "it charges everyone one premium for life cover?",
                f"Each person's force rises {at_80 / at_60:.1f} times from 60 to 80, but the "
                f"group's only {force / start:.1f} times, because the smokers die out. So the "
                f"office will understate ageing. One premium is cheap for smokers and dear for "
                f"the rest, so it will attract more smokers than it priced for.",
                [
                    "The group's force rises more slowly than any member's.",
                    "The cause is heterogeneity: the frail die first.",
                    "Adverse selection: the share of smokers among buyers will rise.",
                ],
            ),
        ],
        [
            r"Under Gompertz's law, what is $\mu_{80}/\mu_{60}$?",
            r"The integral of $Bc^x$ between two ages is the rise in the force, divided by $\log "
            r"c$.",
            "For (d), follow 1,000 policyholders from age 60.",
        ],
        [
            rf"**(a)** Since $\mu_x = Bc^x$, the ratio of the two forces is $c^{{20}}$. So $\log "
            rf"c = \log({at_80}/{at_60})/20 = {growth:.5f}$.",
            rf"**(b), (c)** The integrated force is $({at_80} - {at_60})/{growth:.5f} = "
            rf"{total:.4f}$, so ${{}}_{{20}}p_{{60}} = e^{{-{total:.4f}}} = {p:.4f}$. Multiplying "
            rf"the force raises this to a power: ${p:.4f}^{{{multiple}}} = {p**multiple:.4f}$.",
            rf"**(d)** Of 1,000 lives, ${1000 * share:.0f} \times {p**multiple:.4f} = "
            rf"{1000 * share * p**multiple:.1f}$ smokers and ${1000 * (1 - share):.0f} \times "
            rf"{p:.4f} = {1000 * (1 - share) * p:.1f}$ others reach 80. The smokers' share is "
            rf"{left:.4f}.",
            rf"**(e)** A group's force is the average over those still alive: "
            rf"${at_80}\,({1 - left:.4f} + {multiple} \times {left:.4f}) = {force:.4f}$.",
        ],
    )
