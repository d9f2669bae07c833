"""From a path to text: the one place that opens a file and finds its encoding."""

from __future__ import annotations

import codecs
import contextlib
import os
import re
import unicodedata

from .. import _limits
from .._text import shorten
from ..errors import LimitError, ModelError, ParseError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SIGNATURES = {
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\x00", b"MM\x00*"): "a picture, not a model",
    (b"%PDF-",): "a PDF. Copy the reactions into a text file",
    (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ"): "compressed. Unpack it first",
    (b"\xd0\xcf\x11\xe0",): "an old or encrypted Office file. Save it as .xlsx or .csv",
    (b"{\\rtf",): "rich text. Save it as plain text",
    (b"version https://git-lfs",): "a Git LFS pointer. Fetch the file that it stands for",
}


def too_large() -> LimitError:
    return LimitError(f"the size is past the limit of {_limits.FILE_BYTES // 2**20} MiB.")


def file_name(path: str | os.PathLike[str]) -> str:
    """Return ``path`` as text, with ``~`` expanded."""
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"expected the path of a file but found {shorten(repr(path))}.")
    name = os.fsdecode(path)
    if re.search("[\0\n]|://", name) and not os.path.exists(name):
        raise ModelError(
            f"expected the path of a file on this machine but found {shorten(name)!r}. "
            "ReactionNetwork(...) takes reactions as text."
        )
    return os.path.expanduser(name)


def read_bytes(name: str) -> bytes:
    try:
        with open(name, "rb") as stream:
            if os.fstat(stream.fileno()).st_size > _limits.FILE_BYTES:
                raise too_large()
            data = stream.read(_limits.FILE_BYTES + 1)  # a pipe does not tell its size
    except OSError as error:
        raise ModelError(f"cannot be read: {error.strerror}.") from None
    if len(data) > _limits.FILE_BYTES:
        raise too_large()
    return data


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 or even.count(0) > len(even) / 2:
        return ["utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"]
    declared = re.match(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']((?!utf)[\w-]{1,30})""", data, re.IGNORECASE)
    return ["utf-8", *([declared[1].decode()] if declared else []), "cp1252"]


def decode(data: bytes) -> str:
    """Return the text of a file, with ``\\n`` between its lines, and without the marks that nobody can see."""
    for signatures, what in _SIGNATURES.items():
        if data.startswith(signatures):
            raise ParseError(f"the file is {what}.")
    text = None
    for encoding in reversed(_encodings(data)):
        with contextlib.suppress(UnicodeError, LookupError):
            text = data.decode(encoding)
    if text is None or re.search("[\x00-\x08\x0e-\x1f]", text := text.rstrip("\x1a\0")):
        raise ParseError("the file is not text in UTF-8, UTF-16 or Windows-1252.")
    text = re.sub("\r{1,2}\n|[\r\f\v\x85\u2028\u2029]", "\n", text)
    if not text.isascii():
        text = re.sub("[\ufeff\u200b\u200e\u200f\u2060\xad]", "", unicodedata.normalize("NFC", text))
        text = re.sub("[\xa0\u2000-\u200a\u202f\u3000]", " ", text)
    if not text.strip():
        raise ParseError("the file is empty.")
    if re.match(r"\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body)\b", text, re.IGNORECASE):
        raise ParseError("the file is an HTML page, not a model. A download may have failed.")
    return text
