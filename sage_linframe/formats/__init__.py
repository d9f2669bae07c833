"""Reading and writing models, and handing results to other tools."""

from ._read import read_model

__all__ = ["read_model"]
