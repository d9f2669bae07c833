"""The only module that finds and imports Sage. The rest of the package takes Sage's names from here."""

from __future__ import annotations

import importlib
import shutil
from functools import cache
from typing import Any

_INSTALL = (
    "sage_linframe needs SageMath. Run it inside your Sage, or install the light version of Sage: "
    'in a clone of the project, run   pip install ".[sage]"'
)


def _find_sage() -> Any:
    for name in ("sage.all", "sage.all__sagemath_singular"):
        try:
            return importlib.import_module(name)
        except ModuleNotFoundError as error:
            if error.name not in ("sage", name):
                raise
    raise ImportError(_INSTALL)


everything = _find_sage()

AA = everything.AA
GF = everything.GF
QQ = everything.QQ
QQbar = everything.QQbar
RDF = everything.RDF
RR = everything.RR
ZZ = everything.ZZ
Integer = everything.Integer
Rational = everything.Rational
PolynomialRing = everything.PolynomialRing
RealField = everything.RealField
RealIntervalField = everything.RealIntervalField
SageObject: Any = everything.SageObject
gcd = everything.gcd
latex = everything.latex
lcm = everything.lcm
matrix = everything.matrix
prod = everything.prod  # multiplies in a balanced tree, unlike math.prod
vector = everything.vector


def load(module: str, name: str) -> Any:
    """Return ``name`` from ``sage.<module>``, for the parts of Sage that few calls need."""
    return getattr(importlib.import_module(f"sage.{module}"), name)


FractionFieldElement = load("rings.fraction_field_element", "FractionFieldElement")
MPolynomial = load("rings.polynomial.multi_polynomial", "MPolynomial")
Polynomial = load("rings.polynomial.polynomial_element", "Polynomial")


@cache
def executable(name: str) -> str | None:
    """Return the path of an optional accelerator, ``"msolve"`` or a 4ti2 program such as ``"groebner"``, if any."""
    try:
        if name == "msolve":
            feature = load("features.msolve", "msolve")()
        else:
            feature = load("features.four_ti_2", "FourTi2Executable")(name)
        return str(feature.absolute_filename())
    except (ImportError, AttributeError, RuntimeError):
        # The program is absent, or this Sage is too old to know where it is.
        return shutil.which(name if name == "msolve" else f"4ti2-{name}")
