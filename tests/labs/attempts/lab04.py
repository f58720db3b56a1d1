import numpy as np
from scipy import optimize

import survlib as sl


def constant(entry, exit, died):
    deaths, years = sum(died), sum(b - a for a, b in zip(entry, exit))
    return [deaths / years, deaths**0.5 / years]


def loglik(B, c, entry, exit, died):
    return np.sum(died * (np.log(B) + exit * np.log(c)) - B * (c**exit - c**entry) / np.log(c))


def best(c, entry, exit, died):
    return np.log(c) * np.sum(died) / np.sum(c**exit - c**entry)


def at_65(*lives):
    c = optimize.minimize_scalar(
        lambda c: -loglik(best(c, *lives), c, *lives), bounds=(1.001, 1.3), options={"xatol": 1e-9}
    ).x
    return sl.Gompertz(best(c, *lives), c).expectation(65)


def short_cuts(men):
    dead = men[men.died]
    first = at_65(dead.entry, dead.exit, dead.died)
    return first, at_65(men.entry, men.exit, men.exit > 0), at_65(0, men.exit, men.died)


def sixties(men):
    years = sum(max(0, min(b, 70) - max(a, 60)) for a, b in zip(men.entry, men.exit))
    return constant([0], [years], men.query("60 < exit <= 70").died)


def h_of_the_time_watched(B, c, entry, exit, died):
    return np.sum(np.log(B * c ** exit[died])) - np.sum(B * (c ** (exit - entry) - 1) / np.log(c))


def no_log_of_c(c, entry, exit, died):
    return np.sum(died) / np.sum(c**exit - c**entry)


def everyone_cut(men):
    died = men.died & (men.exit > 60) & (men.exit <= 70)
    return constant(np.maximum(men.entry, 60), np.minimum(men.exit, 70), died)


def leavers_only(men, youngest):
    band = men[(men.exit > 60) & (men.exit <= 70)]
    return constant(np.maximum(band.entry, youngest), band.exit, band.died)


RIGHT = {
    "cens-constant": constant,
    "cens-likelihood": loglik,
    "cens-best-b": best,
    "cens-expectation": lambda men: at_65(men.entry, men.exit, men.died),
    "cens-short-cuts": short_cuts,
    "cens-sixties": sixties,
}
WRONG = [
    ("cens-likelihood", lambda B, c, entry, exit, died: loglik(B, c, 0, exit, died), "from birth"),
    ("cens-expectation", lambda men: at_65(0, men.exit, men.died), "entry=men.entry"),
    ("cens-likelihood", h_of_the_time_watched, "`H` takes an age"),
    ("cens-best-b", no_log_of_c, "lost a factor"),
    ("cens-sixties", everyone_cut, "negative times"),
    ("cens-sixties", lambda men: leavers_only(men, 60), "Those who left later"),
    ("cens-sixties", lambda men: leavers_only(men, 0), "by age at exit"),
]
