"""Model files: bytes to text, and text to a checked model."""

import codecs
import os
from pathlib import Path

from reliability_engine.systems._document import parse_document
from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._expansion import expand
from reliability_engine.systems._model import PlantModel
from reliability_engine.systems._schema import validate

MAX_MODEL_SIZE = 2_000_000


def read_model(path: str | os.PathLike[str]) -> PlantModel:
    """Read a YAML or JSON model file. Raises `ModelError`, which names the file, the line and the cause."""
    return parse_model(decode_model(path), os.fspath(path))


def parse_model(text: str, origin: str = "model") -> PlantModel:
    """Read a model from its text. `origin` names it in errors."""
    if len(text) > MAX_MODEL_SIZE:
        raise _too_large(origin)
    document = parse_document(text, origin)
    return expand(validate(document), document)


def decode_model(path: str | os.PathLike[str]) -> str:
    """The text of a model file saved as UTF-8, or as UTF-16 with a byte-order mark."""
    origin = os.fspath(path)
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_MODEL_SIZE + 1)
    except OSError as error:
        raise ModelError(f"{origin}: cannot read the file: {error.strerror}.") from None
    if len(content) > MAX_MODEL_SIZE:
        raise _too_large(origin)
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ModelError(f"{origin}, line {line}: the text is not UTF-8. Save the file as UTF-8.") from None


def _too_large(origin: str) -> ModelError:
    return ModelError(f"{origin}: a model may be at most {MAX_MODEL_SIZE // 10**6} MB.")
