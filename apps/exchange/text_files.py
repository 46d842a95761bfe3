"""Delimited text: its encoding, and its rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from apps.exchange.reading import FileError, Row, UnsettledError
from apps.presentation.spreadsheets import unguarded

DELIMITERS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949")
_WESTERN_LETTERS = "àáâãäåæçèéêëíîïñòóôõöøùúûüßœ"
_WESTERN = set(_WESTERN_LETTERS + _WESTERN_LETTERS.upper() + "\u00a0°µ€£§©®±×½¼¾²–—‘’“”…«»")
_WORD_WITH_AN_ACCENT = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,20}")


def decode(path: str, content: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = next((marked for mark, marked in _MARKS if content.startswith(mark)), encoding) or _unmarked(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise FileError(f"--encoding: '{encoding}' is not a known encoding.") from None
    except UnicodeDecodeError as error:
        place = f"{path}, line {content.count(10, 0, error.start) + 1}"
        if encoding:
            raise FileError(f"{place}: the text is not {encoding.removesuffix('-sig').upper()}.") from None
        text = _in_a_code_page(place, content, notes)
    if "\0" in text:
        raise FileError(
            f"{path}, line {text.count(chr(10), 0, text.index(chr(0))) + 1}: text may not hold a NUL character."
        )
    return text.removesuffix("\x1a")  # the end-of-file mark of old DOS programs


def _unmarked(content: bytes) -> str | None:
    """A header is ASCII, so in UTF-16 every other byte of it is 0."""
    if len(content) >= 8 and not any(content[1:8:2]):
        return "utf-16-le"
    return "utf-16-be" if len(content) >= 8 and not any(content[0:8:2]) else None


def _in_a_code_page(place: str, content: bytes, notes: list[str]) -> str:
    """No code page marks itself. The Western one is taken, with a note, only if it gives Western accents."""
    words = list(dict.fromkeys(match[0] for match in _WORD_WITH_AN_ACCENT.finditer(content)))
    if _mostly_utf8(content):
        raise FileError(f"{place}: most of the text is UTF-8, but this line is not. Mend it, or give --encoding.")
    western = [word.decode("cp1252", "replace") for word in words]
    plausible = all(
        set(word) - _WESTERN <= set(map(chr, range(128))) and not re.search(r"[^\x00-\x7f]{3}", word)
        for word in western
    )
    if plausible:
        notes.append(f"Read as Western European Windows text, as in '{western[0]}'. If that is wrong, give --encoding.")
        return content.decode("cp1252")
    readings: dict[str, str] = {}
    for code_page in _CODE_PAGES:
        if "\ufffd" not in content.decode(code_page, "replace"):
            readings.setdefault(f"'{b' '.join(words[:3]).decode(code_page, 'replace')}'", code_page)
    if not readings:
        raise FileError(f"{place}: the text is not UTF-8, or in any Windows code page. Save it as CSV (UTF-8).")
    answers = {code_page: reading for reading, code_page in readings.items()}
    raise UnsettledError(place, "the text is not UTF-8, and its code page cannot be told.", "encoding", answers)


def _mostly_utf8(content: bytes) -> bool:
    """Read in a code page, such a file would have every good accent spoilt."""
    beyond_ascii = re.sub(r"[\x00-\x7f]+", "", content.decode("utf-8", "replace"))
    return 2 * beyond_ascii.count("\ufffd") < len(beyond_ascii)


def text_rows(path: str, text: str, delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            yield line, [unguarded(cell.strip()) for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise FileError(f"{path}, line {line}: the quoting is broken from here ({error}).") from None
