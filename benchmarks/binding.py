"""Fully symbolic binding models. Each answer is checked against the textbook formula at one point."""

from benchmarks._measure import measure, within
from sage_linframe import models
from sage_linframe._sage import QQ
from sage_linframe.algebra._fractions import parts


def _mwc():
    model = models.mwc(10)
    return model.binding_polynomial(), model.fractional_saturation("X"), model.probabilities()


def _mwc_is_right(result):
    polynomial, saturation, probabilities = result
    point = KR, KT, L0, X = QQ(2), QQ(7), QQ(1000), QQ(3)
    relaxed, tense = (1 + X / KR) ** 10, L0 * (1 + X / KT) ** 10
    total = relaxed + tense
    return (
        polynomial(*point) == total
        and saturation(*point) == (relaxed * X / (KR + X) + tense * X / (KT + X)) / total
        and len(probabilities) == 2048
        and sum(p(*point) for microstate, p in probabilities.items() if microstate.state == "R") == relaxed / total
    )


def _at_ones(formula):
    """The value where every symbol is 1, and the numbers of terms. Sage's own evaluation is slow at this size."""
    top, bottom = parts(formula)
    return sum(top.coefficients()) / sum(bottom.coefficients()), top.number_of_terms(), bottom.number_of_terms()


def rows():
    cases = [
        ("MWC, 10 sites: binding polynomial, saturation and all 2,048 probabilities", _mwc, _mwc_is_right),
        (
            "20 independent sites, each with its own constant: binding polynomial",
            lambda: models.independent_sites(20).binding_polynomial(),
            lambda result: _at_ones(result) == (2**20, 2**20, 1),
        ),
        (
            "20 independent sites, each with its own constant: fractional saturation",
            lambda: models.independent_sites(20).fractional_saturation("X"),
            lambda result: _at_ones(result) == (QQ((1, 2)), 2**20 - 1, 2**20),
        ),
    ]
    for work, function, check in cases:
        cost = measure(function, keep=check)
        if not (cost.stopped or cost.kept):
            raise AssertionError(f"wrong answer: {work}")
        yield within(work, cost, 2)
