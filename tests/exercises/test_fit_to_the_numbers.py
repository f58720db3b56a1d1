"""Every recipe must find its numbers easily, and say only what is true of them."""

import re
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest
from scipy import stats

from survlib.exercises import Choice, Number, catalogue

SEEDS = range(30)
MISWORDED = re.compile(
    r"(?<![\d.,/–-])(?<!age )(?<![=+-] )\b1\$? (more |further )?"
    r"((year|month|week|day|death|claim|patient|member|group|degree|point|unit|step)s"
    r"|lives|policies|have|are|were)\b"
    r"|[-−]0\.0+(?!\d)"
)


def texts(variant):
    yield from (variant.statement, variant.solution, *variant.hints)
    for part in variant.parts:
        if isinstance(part, Number):
            yield from part.mistakes
        if isinstance(part, Choice):
            yield from part.options.values()


def variants(id):
    return map(catalogue()[id].variant, range(100))


def numbers(pattern, text):
    return [float(x) for x in re.search(pattern, text).groups()]


@pytest.mark.parametrize("exercise", catalogue().values(), ids=catalogue())
def test_a_recipe_draws_easily_and_words_its_numbers_properly(exercise):
    recipe = Mock(wraps=exercise.recipe)
    for seed in SEEDS:
        for text in texts(replace(exercise, recipe=recipe).variant(seed)):
            assert not MISWORDED.search(text), f"seed {seed}: {text}"
    # If one draw in 40 will do, all 500 fail on about three seeds in a million.
    assert recipe.call_count / len(SEEDS) < 40


def test_what_counts_as_misworded():
    for text in ("after 1 years", "1 have died", "with $1$ deaths", "−0.00", "z = -0.0."):
        assert MISWORDED.search(text), text
    for text in ("1 year", "21 years", "0.1 years", "from age 1 are", "−0.004"):
        assert not MISWORDED.search(text), text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("id", "seed"),
    [
        ("parametric-goodness", 940115),
        ("premium-percentile", 225),
        ("graduation-log-bias", 35),
        ("graduation-choose-a-formula", 1164),
    ],
)
def test_a_seed_with_rare_numbers(id, seed):
    assert not any(map(MISWORDED.search, texts(catalogue()[id].variant(seed))))


def boilers(variant):
    (claim,) = numbers(r"mean life of (\d+)", variant.statement)
    years, force = variant.parts[1].answer, variant.parts[2].answer
    return round(force * years), years / claim, 1 / claim < variant.parts[3].answer


def pensioners(variant):
    size, joiners, *deaths, leavers = numbers(
        r"follows (\d+).*over (\d+).*these, (\d+).*½, (\d+) at 83 and (\d+).*½, (\d+) were",
        variant.question,
    )
    (force,) = numbers(r"a force of (0\.\d+)", variant.statement)
    years = 5 * size + 3 * joiners - np.dot(deaths, [3.5, 2, 0.75]) - 1.5 * leavers
    return sum(deaths), force * years, abs(variant.parts[5].answer) > 1.96


def vans(variant):
    (claims,) = numbers(r"brings (\d+)", variant.question)
    return claims, variant.parts[1].answer, variant.parts[3].answer == "Yes"


def members(variant):
    (deaths,) = numbers(r"and (\d+) deaths", variant.statement)
    return deaths, variant.parts[3].answer, variant.parts[5].answer == "Yes"


FEW_EVENTS = {
    "censoring-warranty": boilers,
    "nelson-aalen-pensioners": pensioners,
    "counting-growing-fleet": vans,
    "exposure-five-members": members,
}


@pytest.mark.parametrize("id", FEW_EVENTS)
def test_the_solution_says_when_the_exact_test_reverses_the_verdict(id):
    seen = set()
    for variant in variants(id):
        count, mean, by_normal = FEW_EVENTS[id](variant)
        p = 2 * min(stats.poisson.cdf(count, mean), stats.poisson.sf(count - 1, mean))
        if 0.001 < p < 0.5:
            assert numbers(r"tail is (0\.\d+)", variant.solution) == pytest.approx([p], rel=0.005)
        agrees = (p < 0.05) == by_normal
        said = "agrees" if agrees else "does reject" if p < 0.05 else "does not reject"
        assert f"the exact test {said}" in variant.solution
        seen.add(agrees)
    assert seen == {True, False}


def test_the_clinic_says_when_its_plain_interval_misleads():
    for variant in variants("km-clinic"):
        (size,) = numbers(r"follows (\d+)", variant.question)
        (claim,) = numbers(r"claims that (\d+)%", variant.statement)
        relapses = 5 if "three in month" in variant.question else 4
        rejected = stats.binom.cdf(size - relapses, size, claim / 100) < 0.025
        inside = claim / 100 < variant.parts[5].answer
        assert inside or rejected
        assert ("Here it misleads" in variant.solution) == (inside and rejected)


def test_a_model_answer_agrees_with_the_tests_before_it():
    for variant in variants("gradtest-old-table"):
        assert ("passed the table" in variant.parts[5].answer) == (variant.parts[2].answer == "No")
    for variant in variants("logrank-two-dressings"):
        point = variant.parts[5].points[-1]
        assert ("not significant" in point) == (variant.parts[4].answer == "No")
    for variant in variants("gradtest-too-smooth"):
        assert variant.parts[4].answer > 0.05, "the verdict says that grouping is not significant"
        assert ("nothing wrong" in variant.parts[6].answer) == (variant.parts[2].answer == "No")
