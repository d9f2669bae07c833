"""A catalogue of classical models. Type ``models.`` and press Tab to list them."""

from ._binding import *  # noqa: F403
from ._enzymes import *  # noqa: F403
from ._modification import *  # noqa: F403
from ._networks import *  # noqa: F403
