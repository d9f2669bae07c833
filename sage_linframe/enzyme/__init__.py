"""Enzyme mechanisms, their rate laws and their kinetic constants."""

from ._enzyme import Enzyme

__all__ = ["Enzyme"]
