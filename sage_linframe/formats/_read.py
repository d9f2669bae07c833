from __future__ import annotations

import os
from typing import Any

from ..crn import ReactionNetwork
from ..errors import LinframeError
from ._decoding import decode, file_name, read_bytes
from ._edges import is_header, read_graph
from ._kinetics import to_draft
from ._sbml import read_sbml
from ._tables import read_table


def read_model(path: str | os.PathLike[str], format: str | None = None, *, kinetics: str = "check") -> Any:
    """Return the ``ReactionNetwork`` or ``KineticGraph`` in a file."""
    name = file_name(path)
    try:
        text = decode(read_bytes(name))
        if text.lstrip().startswith("<"):
            return ReactionNetwork(to_draft(read_sbml(text)[0], kinetics == "ignore"))  # type: ignore[arg-type]
        if name.lower().endswith((".csv", ".tsv")):
            return read_graph(read_table(text, is_header), kinetics == "ignore")
        return ReactionNetwork(text)
    except LinframeError as error:
        raise error._at(file=name) from None
