"""The methods of a graph that draw it."""

from ..algebra._model import Model


class GraphPictures(Model):
    """The methods of a graph that draw it."""
