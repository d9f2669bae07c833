"""The methods of a network that judge it without numbers."""

from ..algebra._model import Model


class NetworkVerdicts(Model):
    """The methods of a network that judge it without numbers."""
