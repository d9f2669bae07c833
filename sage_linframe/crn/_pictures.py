"""The methods of a network that draw it."""

from ..algebra._model import Model


class NetworkPictures(Model):
    """The methods of a network that draw it."""
