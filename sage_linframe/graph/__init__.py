"""Labelled directed graphs, and all that their spanning trees give."""

from ._kinetic import KineticGraph

__all__ = ["KineticGraph"]
