"""Long questions on Markov models."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from survlib.exercises import Number, Variant, Written, frac
from survlib.exercises.ch10_markov_chains import bank
from survlib.exercises.common import (
    POSITIVE,
    PROBABILITY,
    decided,
    decision,
    draw,
    draw_rate,
)


@bank.exercise(
    "markov-sick-pay-scheme", "A sick-pay scheme", section="estimating-the-rates", level="long"
)
def _sick_pay(rng: Generator) -> Variant:
    well, sick = 100 * draw(rng, 18, 30), 10 * draw(rng, 6, 12)
    falls, still_sick = draw(rng, 150, 220), draw(rng, 5, 15)
    died_well, died_sick = draw(rng, 6, 12), draw(rng, 3, 6)
    recoveries = falls - died_sick - still_sick
    sigma, leaving, usual = falls / well, (recoveries + died_sick) / sick, draw_rate(rng, 6, 9)
    z = (sigma - usual) / (np.sqrt(falls) / well)
    verdict = decided(z, 1.96, f"the rate {usual}")
    return Variant(
        f"Over some years, the staff of a firm spent {well:,} years healthy and {sick} years "
        f"sick. There were {falls} new sicknesses and {recoveries} recoveries. Also, {died_well} "
        f"died while healthy and {died_sick} while sick. Model this by the states healthy, sick "
        f"and dead, with constant rates: $\\sigma$ of falling sick, $\\rho$ of recovery, and "
        f"$\\mu$ and $\\nu$ of dying when healthy and when sick.",
        [
            Written(
                r"Write down the likelihood, and derive the estimate of $\sigma$.",
                rf"It is proportional to $e^{{-{well}(\sigma + \mu)}}\,e^{{-{sick}(\rho + "
                rf"\nu)}}\,\sigma^{{{falls}}} \rho^{{{recoveries}}} "
                rf"\mu^{{{died_well}}}\nu^{{{died_sick}}}$. The derivative of its logarithm by "
                rf"$\sigma$ is ${falls}/\sigma - {well}$, which is 0 at ${falls}/{well}$.",
                [
                    "An exponential for the time in each state, and a power of each rate for its "
                    "moves.",
                    "Differentiates the logarithm, to get moves over time healthy.",
                ],
            ),
            Number(
                r"The estimate of $\sigma$",
                sigma,
                4,
                {"Only the healthy are at risk of falling sick.": falls / (well + sick)},
                POSITIVE,
            ),
            Number(
                f"The industry's rate is {usual}. The estimate less that rate, in estimated "
                f"standard errors of the estimate",
                z,
                2,
                marks=2,
                tolerance=0.02,
                follows=lambda b: (b - usual) / (b / np.sqrt(falls)),
            ),
            decision(
                "Does the firm differ from the industry, in a two-sided test at 5%?",
                z,
                1.96,
                lambda c: c,
            ),
            Number(
                "The expected length of one sickness, in weeks, at 52 to the year",
                52 / leaving,
                1,
                {"A sickness also ends on death.": 52 * sick / recoveries},
                POSITIVE,
                marks=2,
            ),
            Number(
                "The probability that a sickness lasts beyond 26 weeks",
                np.exp(-leaving / 2),
                3,
                between=PROBABILITY,
                follows=lambda e: np.exp(-26 / e),
            ),
            Written(
                "In fact most sicknesses end within a month, and a few last for years. Which "
                "assumption does this contradict, and how could you mend the model while keeping "
                "it Markov?",
                "The chance of recovery depends on how long a person has been sick, so the stay "
                "is not exponential and the present state is not enough. Split the sick state "
                "into short-term and long-term sickness, each with its own rates.",
                [
                    "The Markov property: recovery depends on the duration of sickness.",
                    "Split the state.",
                ],
            ),
        ],
        [
            "Draw the three states, and write on each arrow the number of moves along it.",
            r"A rate is moves over time in the state that they leave. With $N$ moves, its "
            r"standard error is the rate over $\sqrt N$.",
            "A stay is exponential, with the total of the rates out.",
        ],
        [
            rf"**(b) to (d)** $\hat\sigma = {falls}/{well} = {sigma:.5f}$, with standard error "
            rf"$\sqrt{{{falls}}}/{well} = {falls**0.5 / well:.5f}$. So $z = ({sigma:.5f} - "
            rf"{usual})/{falls**0.5 / well:.5f} = {z:.2f}$. {verdict}",
            rf"**(e)** A sickness ends at the rate $\hat\rho + \hat\nu = ({recoveries} + "
            rf"{died_sick})/{sick} = {leaving:.4f}$ a year. Its mean length is $52/{leaving:.4f} "
            rf"= {52 / leaving:.1f}$ weeks.",
            rf"**(f)** The chance of staying for half a year is $e^{{-{leaving:.4f}/2}} = "
            rf"{np.exp(-leaving / 2):.3f}$.",
        ],
    )


@bank.exercise(
    "markov-long-term-care", "The cost of care", section="permanent-disability", level="long"
)
def _care(rng: Generator) -> Variant:
    sigma, mu, nu, years, fee = (
        draw_rate(rng, 4, 8),
        draw_rate(rng, 3, 6),
        draw_rate(rng, 25, 40),
        draw(rng, 4, 8),
        1000 * draw(rng, 30, 50),
    )
    out = round(sigma + mu, 2)
    home = np.exp(-out * years)
    care = sigma / (nu - out) * (home - np.exp(-nu * years))
    ever = sigma / out
    return Variant(
        f"A woman of 80 lives at home. She moves into care at the rate {sigma} a year, and dies "
        f"at home at the rate {mu}. Once in care she never returns, and dies at the rate {nu}. "
        f"Care costs £{fee:,} a year. Write $p_H(t)$ and $p_C(t)$ for her chances of being at "
        f"home and in care after $t$ years.",
        [
            Written(
                "By considering a short time $h$, derive the forward equation for $p_C$.",
                rf"To be in care at $t + h$ she was either there at $t$ and survived, or at home "
                rf"and moved. By the Markov property, $p_C(t + h) = p_C(t)(1 - {nu}h) + "
                rf"p_H(t)\,{sigma}h + o(h)$. Subtract $p_C(t)$, divide by $h$ and let it shrink: "
                rf"$p_C' = {sigma}\,p_H - {nu}\,p_C$.",
                [
                    "Conditions on the state at $t$, using the Markov property.",
                    "Uses rate times $h$ for a move, with an error $o(h)$.",
                    rf"Takes the limit, to get $p_C' = {sigma}\,p_H - {nu}\,p_C$.",
                ],
            ),
            Number(
                f"$p_H({years})$",
                home,
                3,
                {"She also leaves home by dying.": np.exp(-sigma * years)},
                PROBABILITY,
            ),
            Number(
                f"$p_C({years})$",
                care,
                3,
                {
                    "That is the chance of having moved. Some of those have since died.": ever
                    * (1 - home)
                },
                PROBABILITY,
                marks=3,
                follows=lambda b: sigma / (nu - out) * (b - np.exp(-nu * years)),
            ),
            Number("The probability that she ever needs care", ever, 3, between=PROBABILITY),
            Number(
                "The expected cost of her care in pounds, with no interest",
                fee * ever / nu,
                0,
                {"That is the cost if she does move.": fee / nu},
                POSITIVE,
                marks=2,
                follows=lambda d: fee * d / nu,
            ),
            Written(
                "A new drug halves the rate of dying at home, and changes nothing else. What does "
                "it do to (e), and why? Name one weakness of the model.",
                f"It raises the cost, since more women live long enough to need care: the chance "
                f"becomes {sigma / (sigma + mu / 2):.2f}. The model's rates do not rise with age, "
                f"and mortality in care is in truth highest just after arrival.",
                [
                    "The cost rises, because death and care compete.",
                    "The rates should depend on age, or on the time spent in care.",
                ],
            ),
        ],
        [
            "Draw the three states. Which arrows lead into care, and which out of it?",
            f"For (c), multiply the equation by $e^{{{nu}t}}$ and integrate; or integrate over "
            f"the time at which she moves.",
        ],
        [
            rf"**(b)** She leaves home at the total rate {out}, and cannot return. So "
            rf"$p_H({years}) = e^{{-{out} \times {years}}} = {home:.4f}$.",
            rf"**(c)** She stays at home until $s$, moves, and survives in care: $$p_C(t) = "
            rf"\int_0^t e^{{-{out}s}}\,{sigma}\,e^{{-{nu}(t - s)}}\,ds = "
            rf"{frac(sigma, f'{nu - out:.2f}')}\left(e^{{-{out}t}} - e^{{-{nu}t}}\right).$$ At "
            rf"{years} years the bracket is ${home:.4f} - {np.exp(-nu * years):.4f}$, which gives "
            rf"{care:.3f}.",
            rf"**(d), (e)** Her first move is into care with probability ${sigma}/{out} = "
            rf"{ever:.4f}$. She then stays for $1/{nu}$ years on average, so the cost is ${fee} "
            rf"\times {ever:.4f}/{nu}$, or £{fee * ever / nu:,.0f}.",
        ],
    )
