"""The names and suffixes of the formats."""

from __future__ import annotations

import os

from .._text import shorten
from ..errors import ModelError

TITLES = {
    "reactions": "a reaction list",
    "crnpy": "a reaction list",
    "csv": "a table",
    "tsv": "a table",
    "xlsx": "a workbook",
    "sbml": "SBML",
    "antimony": "Antimony",
    "net": "BioNetGen",
}
_SUFFIXES = {"txt": "reactions", "crn": "crnpy", "xml": "sbml", "ant": "antimony", "bngl": "net"}


def _known(word: str) -> str | None:
    word = word.lower().lstrip(".")
    return word if word in TITLES else _SUFFIXES.get(word)


def suffix_format(name: str) -> str | None:
    """Return the format that the suffix of a file claims, if any."""
    return _known(os.path.splitext(name)[1])


def format_named(word: object) -> str:
    """Return the format that a user means by a name or a suffix."""
    if not isinstance(word, str) or not (found := _known(word)):
        raise ModelError(f"unknown format {shorten(repr(word))}. The formats are {', '.join(TITLES)}.")
    return "reactions" if word.lower().lstrip(".") == "crn" else found
