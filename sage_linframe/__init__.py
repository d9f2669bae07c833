r"""
Exact steady states of biochemical systems, by the linear framework.

A system is a labelled directed graph, and its steady states are sums over spanning trees.

EXAMPLES::

    sage: from sage_linframe import *
    sage: KineticGraph([("E", "ES", "k1*[S]"), ("ES", "E", "k2"), ("ES", "E", "kcat")]).steady_state()["ES"]
    k1*S/(k1*S + k2 + kcat)
"""

from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import Any as _Any

from .errors import (
    LimitError,
    LinframeError,
    ModelError,
    NotApplicableError,
    NotMassActionError,
    ParseError,
    TimeLimitError,
    TooLargeError,
    UncouplingError,
)

__version__ = "0.1.0"

# These load on first use. Sage can only be imported on the main thread, and Dask's workers import this package on
# another one.
_HOMES = {
    "KineticGraph": "graph",
    "ReactionNetwork": "crn",
    "Enzyme": "enzyme",
    "BindingModel": "binding",
    "ModificationSystem": "ptm",
    "read_model": "formats",
    "write_model": "formats",
    "to_singular": "formats",
    "to_macaulay2": "formats",
    "to_dot": "formats",
    "to_sympy": "formats",
    "models": "models",
    "plots": "plots",
    "sweep": "_sweeps",
}

__all__ = [
    "LimitError",
    "LinframeError",
    "ModelError",
    "NotApplicableError",
    "NotMassActionError",
    "ParseError",
    "TimeLimitError",
    "TooLargeError",
    "UncouplingError",
]
__all__ += [
    name
    for name, home in _HOMES.items()
    if (file := _Path(__file__).with_name(home) / "__init__.py").exists() and (name == home or name in file.read_text())
]


def __getattr__(name: str) -> _Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = _import_module(f".{_HOMES[name]}", __name__)
    return home if name == _HOMES[name] else getattr(home, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
