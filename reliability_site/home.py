"""The data folder and the secrets kept in it."""

import os
import secrets
import tempfile
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured


def data_folder() -> Path:
    return Path(os.environ.get("FLEETREL_HOME") or "~/.fleetrel").expanduser().absolute()


def secret_key(folder: Path) -> str:
    """The folder's key, made along with the folder on first use."""
    path = folder / "secret-key"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not path.exists():
            write_secret(path, secrets.token_urlsafe(50))
        return path.read_text(encoding="utf-8").strip()
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot use {folder} as the data folder: {error.strerror}. Name another in FLEETREL_HOME."
        ) from None


def write_secret(path: Path, text: str) -> None:
    """Write a file that only its owner can read, and that is never seen half-written."""
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=path.parent, delete=False) as file:
        file.write(text)
    Path(file.name).replace(path)
