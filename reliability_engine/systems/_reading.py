"""Model files: bytes to text, and text to a checked model."""

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from reliability_engine.systems._document import parse_document
from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._expansion import expand
from reliability_engine.systems._mef import parse_mef
from reliability_engine.systems._model import PlantModel
from reliability_engine.systems._schema import TreeSpec, validate
from reliability_engine.systems._written_trees import build_tree

MAX_MODEL_SIZE = 2_000_000


def read_model(path: str | os.PathLike[str]) -> PlantModel:
    """Read a YAML, JSON or Open-PSA file. Raises `ModelError`, which names the file, the line and the cause."""
    return parse_model(decode_model(path), os.fspath(path))


def parse_model(text: str, origin: str = "model") -> PlantModel:
    """Read a model from its text. `origin` names it in errors."""
    check_size(len(text), origin)
    if re.match(r"\s*<(?!<)", text := text.removeprefix("\ufeff")):
        return parse_mef(text, origin)
    document = parse_document(text, origin)
    return build_tree(spec, document) if isinstance(spec := validate(document), TreeSpec) else expand(spec, document)


def decode_model(path: str | os.PathLike[str]) -> str:
    """The text of a model file saved as UTF-8, as UTF-16 with a byte-order mark, or as its XML declaration says."""
    origin = os.fspath(path)
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_MODEL_SIZE + 1)
    except OSError as error:
        raise ModelError(f"{origin}: cannot read the file: {error.strerror}.") from None
    return decode_content(content, origin)


def decode_content(content: bytes, origin: str) -> str:
    check_size(len(content), origin)
    if declared := re.match(
        rb"""<\?xml[^>]{0,60}encoding=["'](iso-8859-\d+|windows-125\d|latin-?1)["']""", content, re.I
    ):
        with suppress(LookupError, UnicodeDecodeError):
            return content.decode(declared[1].decode())
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ModelError(f"{origin}, line {line}: the text is not UTF-8. Save the file as UTF-8.") from None


def check_size(size: int, origin: str) -> None:
    if size > MAX_MODEL_SIZE:
        raise ModelError(f"{origin}: a model may be at most {MAX_MODEL_SIZE // 10**6} MB.")
