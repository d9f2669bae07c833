"""Protein modification: enzymes that convert the modforms of substrates."""

from ._system import ModificationSystem

__all__ = ["ModificationSystem"]
