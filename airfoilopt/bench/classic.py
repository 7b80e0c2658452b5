"""The nine classic test problems of the thesis's appendix A.1. Each takes x as (n, N).

The appendix misprints LAU, MUR and REN2. These forms give the hypervolumes of its table 2.
"""

import numpy as np

from airfoilopt.arrays import Floats


def deb2(x: Floats) -> list[Floats]:
    g = 1 + 10 * x[1]
    return [x[0], g * (1 - (x[0] / g) ** 2 - x[0] / g * np.sin(12 * np.pi * x[0]))]


def fon2(x: Floats) -> list[Floats]:
    shift = 1 / np.sqrt(len(x))
    return [1 - np.exp(-((x + sign * shift) ** 2).sum(axis=0)) for sign in (-1, 1)]


def lau(x: Floats) -> list[Floats]:
    return [x[0] ** 2 + x[1] ** 2, (x[0] + 2) ** 2 + x[1] ** 2]


def lis(x: Floats) -> list[Floats]:
    return [(x**2).sum(axis=0) ** (1 / 8), ((x - 0.5) ** 2).sum(axis=0) ** (1 / 4)]


def mur(x: Floats) -> list[Floats]:
    return [2 * np.sqrt(x[0]), x[0] * (1 - x[1]) + 5]


def ren1(x: Floats) -> list[Floats]:
    return [1 / (x[0] ** 2 + x[1] ** 2 + 1), x[0] ** 2 + 3 * x[1] ** 2 + 1]


def ren2(x: Floats) -> list[Floats]:
    return [x[0] + x[1] + 1, x[0] ** 2 + 2 * x[1] - 1]


def vnt2(x: Floats) -> list[Floats]:
    return [
        (x[0] - 2) ** 2 / 2 + (x[1] + 1) ** 2 / 13 + 3,
        (x[0] + x[1] - 3) ** 2 / 36 + (-x[0] + x[1] + 2) ** 2 / 8 - 17,
        (x[0] + 2 * x[1] - 1) ** 2 / 175 + (2 * x[1] - x[0]) ** 2 / 17 - 13,
    ]


def vnt3(x: Floats) -> list[Floats]:
    r2 = (x**2).sum(axis=0)
    return [
        r2 / 2 + np.sin(r2),
        (3 * x[0] - 2 * x[1] + 4) ** 2 / 8 + (x[0] - x[1] + 1) ** 2 / 27 + 15,
        1 / (r2 + 1) - 1.1 * np.exp(-r2),
    ]
