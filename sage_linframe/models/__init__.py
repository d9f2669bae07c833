r"""
A catalogue of classical models. Type ``models.`` and press Tab to list them.

EXAMPLES::

    sage: from sage_linframe import *
    sage: models.mwc(2).binding_polynomial({"KR": 1, "KT": 1, "L0": 0})
    X^2 + 2*X + 1
"""

from ._binding import adair, independent_sites, knf, lambda_repressor, mwc, nucleosome_promoter
from ._enzymes import (
    competitive_inhibition,
    general_modifier,
    michaelis_menten,
    mixed_inhibition,
    noncompetitive_inhibition,
    ordered_bi_bi,
    ping_pong,
    random_bi_bi,
    substrate_inhibition,
    theorell_chance,
    uncompetitive_inhibition,
)
from ._modification import multisite_phosphorylation, multistable_phosphorylation, phosphorylation_and_methylation
from ._networks import edelstein, envz_ompr, schlogl

__all__ = [
    "adair",
    "competitive_inhibition",
    "edelstein",
    "envz_ompr",
    "general_modifier",
    "independent_sites",
    "knf",
    "lambda_repressor",
    "michaelis_menten",
    "mixed_inhibition",
    "multisite_phosphorylation",
    "multistable_phosphorylation",
    "mwc",
    "noncompetitive_inhibition",
    "nucleosome_promoter",
    "ordered_bi_bi",
    "phosphorylation_and_methylation",
    "ping_pong",
    "random_bi_bi",
    "schlogl",
    "substrate_inhibition",
    "theorell_chance",
    "uncompetitive_inhibition",
]
