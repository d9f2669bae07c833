"""Mass-action reaction networks, as graphs on their complexes."""

from ._network import ReactionNetwork

__all__ = ["ReactionNetwork"]
