from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import survlib as sl

RULES = ["efron", "breslow", "exact"]


def printed(values):
    return approx(values, abs=5e-7)


def sample(seed, size=40):
    rng = np.random.default_rng(seed)
    entry = rng.integers(0, 6, size)
    z = pd.DataFrame({"a": rng.normal(size=size), "b": rng.integers(0, 2, size)})
    lives = {"time": entry + rng.integers(1, 7, size), "event": rng.random(size) < 0.6}
    return lives | {"covariates": z, "entry": entry, "strata": rng.integers(0, 3, size)}


def rows_of(lives, rows):
    return {k: v.iloc[rows] if k == "covariates" else v[rows] for k, v in lives.items()}


class TestWorkedExamples:
    def test_fifteen_lives(self):
        time = [5, 16, 12, 9, 8, 2, 6, 10, 20, 14, 7, 1, 18, 3, 11]
        died = [1, 0, 1, 1, 1, 1, 0, 0, 1, 1, 0, 1, 1, 0, 0]
        fit = sl.cox(time, died, [0, 0, 0, 1, 1, 0, 0, 0, 1, 1, 1, 0, 0, 0, 1])
        assert (fit.params["x"], fit.std_errors["x"]) == printed((-0.407224, 0.734145))
        assert (fit.log_likelihood(0), fit.loglik) == printed((-15.797560, -15.639519))
        tests = fit.wald_test(), fit.score_test(), fit.likelihood_ratio_test()
        assert [test.statistic for test in tests] == printed([0.307682, 0.311822, 0.316081])

    def test_leukaemia(self):
        aml = sl.dataset("aml")
        fits = [sl.cox(aml.weeks, aml.relapsed, aml.group, ties=rule) for rule in RULES]
        estimates = [fit.params["group[nonmaintained]"] for fit in fits]
        assert estimates == printed([0.915533, 0.904220, 0.921761])
        assert fits[0].std_errors.iloc[0] == printed(0.511934)
        assert fits[0].likelihood_ratio_test().statistic == printed(3.384447)
        assert fits[0].baseline_cumulative_hazard([5, 48]) == printed([0.050392, 1.554357])


class TestSevenLives:
    """In time order (x in brackets): 2 (1); 3+ (0); 5 (1), 5 (0), 5+ (1); 8 (0); 9+ (1).

    With r = exp(beta), the risk sets total 4r + 3, 3r + 2 and r + 1. Efron's second
    denominator at time 5 is 3r + 2 - (r + 1)/2. Of the pairs at risk then, 3 have x = (1, 1),
    6 have (1, 0) and 1 has (0, 0).
    """

    lives = [5, 9, 2, 5, 8, 3, 5], [1, 0, 1, 1, 1, 0, 0], [0, 1, 1, 1, 0, 0, 1]

    @pytest.mark.parametrize("beta", [-1.3, 0, 0.4, 3])
    @pytest.mark.parametrize("ties", RULES)
    def test_likelihood_score_and_information(self, ties, beta):
        fit, r = sl.cox(*self.lives, ties=ties), np.exp(beta)
        tied = {"efron": [(3, 2), (2.5, 1.5)], "breslow": [(3, 2), (3, 2)], "exact": []}[ties]
        terms = [(4, 3), (1, 1), *tied]
        value = 2 * beta - sum(np.log(a * r + b) for a, b in terms)
        score = 2 - sum(a * r / (a * r + b) for a, b in terms)
        information = sum(a * b * r / (a * r + b) ** 2 for a, b in terms)
        if ties == "exact":
            pairs = 3 * r**2 + 6 * r + 1
            mean = (6 * r**2 + 6 * r) / pairs
            value, score = value - np.log(pairs), score - mean
            information += (12 * r**2 + 6 * r) / pairs - mean**2
        assert fit.log_likelihood(beta) == approx(value, rel=1e-12)
        assert fit.score([beta])["x"] == approx(score, rel=1e-12)
        assert fit.information({"x": beta}).loc["x", "x"] == approx(information, rel=1e-12)

    @pytest.mark.parametrize("ties, f", [("efron", 0.5), ("breslow", 0)])
    def test_baseline_and_residuals(self, ties, f):
        fit = sl.cox(*self.lives, ties=ties)
        r = np.exp(fit.params["x"])
        jumps = 1 / np.array([4 * r + 3, 3 * r + 2, 3 * r + 2 - f * (r + 1), r + 1])
        means = np.array([4, 3, 3 - f, 1]) * r * jumps
        assert fit.baseline_cumulative_hazard([1, 2, 5, 9]) == approx(
            [0, *jumps.cumsum()[[0, 2, 3]]]
        )
        tied, whole, first = [1, 1, 1 - f, 0], [1, 1, 1, 1], [1, 0, 0, 0]
        at_risk = np.array([tied, whole, first, tied, whole, first, [1, 1, 1, 0]])
        _, died, x = map(np.array, self.lives)
        expected = r ** x[:, None] * at_risk * jumps
        assert fit.residuals().to_numpy() == approx(died - expected.sum(axis=1))
        middle = means[1:3].mean()
        gaps = died * (x - np.array([middle, 0, means[0], middle, means[3], 0, 0]))
        assert fit.residuals("schoenfeld").x.to_numpy() == approx(gaps[[2, 0, 3, 4]])
        scores = gaps - (expected * (x[:, None] - means)).sum(axis=1)
        assert fit.residuals("score").x.to_numpy() == approx(scores)

    def test_concordance(self):
        # x = 1 has the lower risk. Time 2: 3 wrong, 3 equal. Time 5: 2 right, 1 wrong, 3 equal.
        # Time 8: 1 right.
        assert sl.cox(*self.lives).concordance == approx((3 + 6 / 2) / 13)


def real(name):
    if name == "heart":
        rows, new = sl.dataset("heart"), {"age": 50, "year": 3, "surgery": 0, "transplant": 1}
        return (rows.exit, rows.died, rows[list(new)]), {"entry": rows.entry}, (new,)
    if name == "flchain":
        rows, new = sl.dataset("flchain").query("days > 0"), {"kappa": 2, "mgus": 0}
        options = {"entry": rows.age * 365, "strata": rows.sex}
        return (rows.age * 365 + rows.days, rows.died, rows[list(new)]), options, (new, "male")
    rows = sl.dataset("lung").dropna(subset="ecog")
    rows = rows.assign(grade=rows.ecog.map(dict(enumerate("abcc"))))
    if name == "strata":
        new = {"age": 60, "ecog": 1}
        return (rows.days, rows.died, rows[list(new)]), {"strata": rows.sex}, (new, "male")
    new = {"age": 60, "sex": "male", "grade": "c"}
    return (rows.days, rows.died, rows[list(new)]), {}, (new,)


CASES = [(name, ties) for name in ("lung", "strata", "heart") for ties in RULES]


@pytest.mark.parametrize("name, ties", [*CASES, ("flchain", "efron")])
def test_agrees_with_r(name, ties, reference):
    r, (lives, options, new) = reference("cox")[name][ties], real(name)
    fit = sl.cox(*lives, **options, ties=ties)
    assert fit.params.tolist() == approx(r["params"])
    assert fit.covariance.to_numpy() == approx(np.array(r["covariance"]))
    assert [fit.log_likelihood(0 * fit.params), fit.loglik] == approx(r["loglik"], rel=1e-10)
    assert fit.score_test().statistic == approx(r["score_test"])
    assert fit.wald_test().statistic == approx(r["wald_test"])
    if ties == "exact":
        return
    assert fit.concordance == approx(r["concordance"])
    assert fit.predict(*new).survival(r["times"]) == approx(r["survival"])
    for kind, stored in r["residuals"].items():
        ours = pd.DataFrame(fit.residuals(kind)).to_numpy()
        assert ours[np.linspace(0, len(ours) - 1, 8).astype(int)] == approx(np.array(stored)), kind
    for transform, stored in r["drift"].items():
        table = fit.check_proportionality(transform).table()
        assert list(table.index) == [*lives[2].columns, "global"]
        assert table.to_numpy() == approx(np.array(stored)), transform


def by_definition(lives, beta, ties):
    time, event, entry, strata = (lives[name] for name in ("time", "event", "entry", "strata"))
    risk, total = np.exp(lives["covariates"].to_numpy() @ beta), 0
    for t, stratum in set(zip(time[event], strata[event])):
        at_risk = (entry < t) & (t <= time) & (strata == stratum)
        dying = risk[at_risk & event & (time == t)]
        total += np.log(dying).sum()
        if ties == "exact":
            total -= np.log(sum(map(np.prod, combinations(risk[at_risk], dying.size))))
        else:
            lost = np.arange(dying.size) * dying.mean() * (ties == "efron")
            total -= np.log(risk[at_risk].sum() - lost).sum()
    return total


@pytest.mark.parametrize("ties", RULES)
@pytest.mark.parametrize("seed", range(4))
def test_entry_and_strata_follow_the_definition_even_for_very_unequal_risks(seed, ties):
    lives = sample(seed)
    fit = sl.cox(**lives, ties=ties)
    for beta in np.array([[0.3, -0.5], [25, 10]]):
        assert fit.log_likelihood(beta) == approx(by_definition(lives, beta, ties), rel=1e-11)
        steps = 1e-5 * np.eye(2)
        slopes = [(fit.score(beta - h) - fit.score(beta + h)) / 2e-5 for h in steps]
        assert fit.information(beta).to_numpy() == approx(np.array(slopes), abs=1e-7)


@pytest.mark.parametrize("ties", RULES)
def test_a_weight_is_a_number_of_copies(ties):
    lives, weights = sample(7), np.random.default_rng(7).integers(0, 4, 40)
    copies = np.repeat(np.arange(40), weights)
    one, two = (
        sl.cox(**lives, weights=weights, ties=ties),
        sl.cox(**rows_of(lives, copies), ties=ties),
    )
    assert one.table().to_numpy() == approx(two.table().to_numpy())
    assert (one.loglik, one.concordance) == approx((two.loglik, two.concordance))
    assert one.baseline_cumulative_hazard(6, 1) == approx(two.baseline_cumulative_hazard(6, 1))
    assert one.residuals().to_numpy()[copies] == approx(two.residuals().to_numpy())
    assert one.residuals()[weights == 0].isna().all()
    for transform in ["km", "rank"] * (ties != "exact"):
        drifts = [fit.check_proportionality(transform).statistic for fit in (one, two)]
        assert drifts[0] == approx(drifts[1])


def test_order_units_origin_and_splitting_change_nothing():
    lives = sample(3)
    fit = sl.cox(**lives)
    moved = rows_of(lives, np.arange(40)[::-1])
    moved["covariates"] = moved["covariates"] * [1e-6, 1e6] + [5, 2e9]
    moved["covariates"]["b"] += moved["strata"] * 1e8  # risks that differ hugely between strata
    other = sl.cox(**moved | {"time": moved["time"] * 0.1, "entry": moved["entry"] / 10})
    assert (other.params * [1e-6, 1e6]).tolist() == approx(fit.params.tolist())
    new = other.predict({"a": 5, "b": 2e9}, 0).survival(0.5)
    assert new == approx(fit.predict({"a": 0, "b": 0}, 0).survival(5))
    halves = rows_of(lives, np.tile(np.arange(40), 2))
    halves["time"] = np.r_[lives["entry"] + 0.5, lives["time"]]
    halves["entry"] = np.r_[lives["entry"], lives["entry"] + 0.5]
    halves["event"][:40] = False
    assert sl.cox(**halves).table().to_numpy() == approx(fit.table().to_numpy())


def test_testing_one_coefficient_refits_the_others():
    lives = sample(1)
    both, one = sl.cox(**lives), sl.cox(**lives | {"covariates": lives["covariates"].a})
    assert both.likelihood_ratio_test({"b": 0}).statistic == approx(2 * (both.loglik - one.loglik))


def test_the_tests_have_their_stated_size():
    rng, pvalues = np.random.default_rng(9), []
    for _ in range(1200):
        lifetime, censoring = rng.exponential([[1], [2]], (2, 100))
        fit = sl.cox(np.minimum(lifetime, censoring), lifetime < censoring, rng.normal(size=100))
        tests = fit.wald_test, fit.score_test, fit.likelihood_ratio_test, fit.check_proportionality
        pvalues.append([test().pvalue for test in tests])
    assert np.mean(np.array(pvalues) < 0.05, axis=0) == approx([0.05] * 4, abs=0.02)


class TestPrediction:
    lung = sl.dataset("lung").assign(grade=lambda rows: np.array(list("abc"))[rows.index % 3])
    fit = sl.cox(lung.days, lung.died, lung[["age", "grade"]])

    def test_one_level_alone_keeps_the_fitted_coding(self):
        risk = np.exp(60 * self.fit.params["age"] + self.fit.params["grade[c]"])
        expected = np.exp(-risk * self.fit.baseline_cumulative_hazard(300))
        life = {"grade": "c", "age": 60}
        for given in (life, pd.Series(life), pd.DataFrame([life])):
            assert self.fit.predict(given).survival(300) == approx(expected)

    def test_shapes_and_the_end_of_the_data(self):
        curves = self.fit.predict(self.lung.head(3))
        assert curves.survival([0, 1022, 1023]).shape == (3, 3)
        assert curves.survival(0).tolist() == [1, 1, 1]
        assert np.isnan(curves.survival([1022, 1023])[0]).tolist() == [False, True]
        assert curves.table().loc[5].tolist() == approx(curves.survival(5))
        assert len(curves.plot().lines) == 3

    def test_refusals(self):
        with pytest.raises(sl.DataError, match="grade has a level.*'d'"):
            self.fit.predict({"age": 60, "grade": "d"})
        with pytest.raises(sl.DataError, match="no column 'grade'"):
            self.fit.predict({"age": 60})
        with pytest.raises(sl.DataError, match="no strata"):
            self.fit.baseline_cumulative_hazard(1, "a")
        with pytest.raises(sl.DataError, match=r"one of \[0, 1, 2\]"):
            sl.cox(**sample(0)).baseline_cumulative_hazard(1)
        with pytest.raises(sl.DataError, match="one value for each"):
            self.fit.log_likelihood(0)
        with pytest.raises(sl.DataError, match="overflow"):
            self.fit.log_likelihood([1e4, 0, 0])

    def test_a_categorical_keeps_its_order_and_drops_unused_levels(self):
        grade = self.lung.grade.astype(pd.CategoricalDtype(list("zcab")))
        fit = sl.cox(self.lung.days, self.lung.died, grade)
        assert list(fit.params.index) == ["grade[a]", "grade[b]"]


class TestPitfalls:
    @pytest.mark.parametrize("ties, beta", [("efron", 0.19495), ("breslow", 0.14097)])
    def test_tie_rules(self, ties, beta):
        noisy = [0.1 + 0.2, 0.3, 2, 2, 3, 4]
        fit = sl.cox(noisy, [1, 1, 1, 1, 1, 0], [1, 1, 1, 0, 0, 1], ties=ties)
        assert fit.params["x"] == approx(beta, abs=5e-6)
        assert ties.capitalize() in repr(fit)

    def test_a_life_entering_at_a_death_is_not_at_risk_for_it(self):
        fit = sl.cox([2, 4, 5, 5, 3], [1, 1, 0, 0, 0], [1, 0, 1, 0, 9], entry=[0, 0, 2, 2, 3])
        assert fit.log_likelihood(0) == approx(-np.log(2 * 3))

    @pytest.mark.parametrize("ties", RULES)
    @pytest.mark.parametrize("x", [[1, 1, 0, 0], [4, 3, 2, 1], [900, 2.001, 2, 1]])
    def test_separation(self, x, ties):
        with pytest.raises(sl.FitError, match="no finite estimate of x"):
            sl.cox([1, 2, 3, 4], None, x, ties=ties)

    def test_a_group_with_no_events_is_named(self):
        lives = sample(2)
        lives["covariates"]["spared"] = ~lives["event"] & (np.arange(40) < 15)
        with pytest.raises(sl.FitError, match="estimate of spared:"):
            sl.cox(**lives)

    def test_no_events(self):
        with pytest.raises(sl.FitError, match="no events"):
            sl.cox([2, 3, 4], [0, 0, 0], [1, 0, 1])

    def test_a_covariate_that_is_the_stratum(self):
        lives = sample(2)
        lives["covariates"]["ward"] = lives["strata"]
        with pytest.raises(sl.FitError, match="do not determine ward:"):
            sl.cox(**lives)

    @pytest.mark.parametrize(
        "change, message",
        [
            ({"covariates": [1, np.nan, 0]}, "x is missing in row 1"),
            ({"covariates": ["a", None, "b"]}, "x is missing in row 1"),
            ({"covariates": [1, np.inf, 0]}, "x is infinite"),
            ({"covariates": [1, "n/a", 0]}, "x is not a number in row 1"),
            ({"covariates": pd.to_datetime(["2020", "2021", "2019"])}, "dates"),
            ({"covariates": {"x": [0, 1, 0], "one": [1, 1, 1]}}, "no variation in one"),
            ({"covariates": ["a", "a", "a"]}, "for every life"),
            ({"covariates": {"m": [0, 1, 0], "f": [1, 0, 1], "y": [1, 2, 4]}}, "m and f are"),
            ({"covariates": pd.DataFrame(np.eye(3), columns=list("aab"))}, "used twice"),
            ({"covariates": [0, 1]}, "differ in length"),
            ({"covariates": "age"}, "must be a DataFrame"),
            ({"covariates": None}, "empty"),
            ({"time": pd.Series([1, 2, 3], [2, 1, 0])}, "different indexes"),
            ({"event": [1, 2, 2]}, "event == 2"),
            ({"entry": [0, 2, 0]}, "no time at risk"),
            ({"entry": [60, 60, 60]}, "not a length"),
            ({"strata": ["a", None, "a"]}, "strata is missing"),
            ({"weights": [1, 0.5, 1]}, "breslow"),
            ({"weights": [1e9, 1, 1]}, "breslow"),
            ({"weights": [5000, 1, 1], "ties": "exact"}, "too long"),
            ({"weights": [2, 1e9, 1], "ties": "exact"}, "too long"),
            ({"ties": "average"}, "ties must be one of"),
        ],
    )
    def test_bad_input(self, change, message):
        lives = {"time": [1, 2, 3], "event": [1, 1, 1], "covariates": pd.Series([0, 1, 0])}
        with pytest.raises(sl.DataError, match=message):
            sl.cox(**lives | change)

    def test_exact_ties_on_a_large_set(self):
        """With one time of death, the estimate is the conditional odds ratio of a 2 by 2 table."""
        from scipy.stats.contingency import odds_ratio

        fit = sl.cox(
            [1] * 4, [1, 0, 1, 0], [1, 1, 0, 0], weights=[500, 400, 300, 700], ties="exact"
        )
        assert np.exp(fit.params["x"]) == approx(odds_ratio([[500, 400], [300, 700]]).statistic)
        with pytest.raises(sl.DataError, match="Refit"):
            fit.residuals("schoenfeld")

    def test_drift_needs_two_times_of_death(self):
        with pytest.raises(sl.FitError, match="Too few"):
            sl.cox([1, 2, 2], [1, 0, 0], [1, 0, 2]).check_proportionality()
