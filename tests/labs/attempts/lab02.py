import numpy as np


def three(l0, l1, s):
    p = l1 / l0
    return [l0 * (1 - s * (1 - p)), l0 * p**s, l1 / (p + s * (1 - p))]


def dying(ages, lives, x, t):
    return 1 - np.interp(x + t, ages, lives) / np.interp(x, ages, lives)


def errors(table, age):
    lives = table.set_index("age").l
    return [x - lives[age] for x in three(lives[age - 2], lives[age + 3], 0.4)]


def ratios(table):
    ages = np.arange(70, 75)
    return dying(table.age[::5], table.l[::5], ages, 1) / dying(table.age, table.l, ages, 1)


def alive(ages, lives, x):
    i = np.sum(ages <= x) - 1
    s = (x - ages[i]) / (ages[i + 1] - ages[i])
    return (1 - s) * lives[i] + s * lives[i + 1]


def term_for_age(ages, lives, x, t):
    return (alive(ages, lives, x) - alive(ages, lives, t)) / alive(ages, lives, x)


RIGHT = {
    "gap-three-ways": three,
    "gap-alive": lambda ages, lives, x: np.interp(x, ages, lives),
    "gap-dying": dying,
    "gap-at-72": lambda table: errors(table, 72),
    "gap-at-92": lambda table: errors(table, 92),
    "gap-premiums": ratios,
}
WRONG = [
    ("gap-three-ways", lambda l0, l1, s: three(l1, l0, s), "weights are swapped"),
    ("gap-dying", lambda *given: 1 - dying(*given), "chance of surviving"),
    ("gap-dying", term_for_age, "a length of time"),
]
