"""The methods of a network that draw it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._text import count
from ..algebra._model import Model
from ..algebra._values import Values
from ..graph._pictures import diagram
from ..graph._structure import connected_components

if TYPE_CHECKING:
    from ..graph._drawing._picture import Picture
    from ._network import ReactionNetwork


class NetworkPictures(Model):
    """The methods of a network that draw it."""

    def plot(
        self: ReactionNetwork, values: Values | None = None, *, labels: bool = True, title: str | None = None
    ) -> Picture:
        r"""
        Return a picture of the complexes and reactions, with a panel for each linkage class.

        Terminal components are marked. ``values`` are put into the labels, and a reaction whose constant is then zero
        is not drawn. ``labels=False`` leaves out the constants. The pictures of :meth:`graph` have further options.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: N = ReactionNetwork(["E + S <-> ES -> E + P", "F + P <-> FP -> F + S"])
            sage: picture = N.plot(); picture
            Picture of a network with 2 linkage classes
            sage: picture.save(tmp_filename(ext=".png"))
        """
        drawing = diagram(self._graph, self._read_values(values), labels, None)
        drawing.mark_terminal_components()
        classes = count(len(connected_components(drawing.out)), "linkage class", "linkage classes")
        empty = next((v for v, y in enumerate(self._complexes) if not y), None)
        return drawing.picture([drawing.linkage_classes(empty)], f"a network with {classes}", title)
