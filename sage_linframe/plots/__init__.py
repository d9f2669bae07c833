r"""
Curves and diagrams of steady states. Each function returns a matplotlib figure with ``save(path)``.

EXAMPLES::

    sage: from sage_linframe import *
    sage: plots.dose_response("L^2/(K^2 + L^2)", "L", {"K": [1, 10]})
    Picture of 2 curves against L
"""

from ._bifurcation import bifurcation_diagram
from ._responses import dose_response, modform_distribution, rate_curve

__all__ = ["bifurcation_diagram", "dose_response", "modform_distribution", "rate_curve"]
