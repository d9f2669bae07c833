"""Ligands that bind to the sites of a substrate, at equilibrium or away from it."""

from ._model import BindingModel
from ._substrate import Microstate

__all__ = ["BindingModel", "Microstate"]
