"""Which encoding a text file is in."""

import codecs
import io
import re
from itertools import islice

from apps.exchange.reading import FileError, UnsettledError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gbk", "cp949", "cp950"),
)
_WESTERN_LETTERS = "àáâãäåæçèéêëíîïñòóôõöøùúûüßœ"
_WESTERN = set(_WESTERN_LETTERS + _WESTERN_LETTERS.upper() + "\u00a0°µ€£§©®±×½¼¾²–—‘’“”…«»")
_WORD_WITH_AN_ACCENT = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,20}")
_BLOCK = 2**20


def find_encoding(name: str, content: bytes, given: str | None, notes: list[str]) -> str:
    """An encoding in which all of the content can be read."""
    encoding = next((marked for mark, marked in _MARKS if content.startswith(mark)), given) or _unmarked(content)
    try:
        io.TextIOWrapper(io.BytesIO(), encoding or "utf-8")
    except (LookupError, ValueError):
        raise FileError(f"'{encoding}' is not a known encoding.") from None
    if line := _first_bad_line(name, content, encoding or "utf-8"):
        if encoding:
            raise FileError(f"{name}, line {line}: the text is not {encoding.removesuffix('-sig').upper()}.")
        return _code_page(name, line, content, notes)
    return encoding or "utf-8"


def _first_bad_line(name: str, content: bytes, encoding: str) -> int | None:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    for start in range(0, len(content), _BLOCK):
        block = content[start : start + _BLOCK]
        try:
            text = decoder.decode(block, final=start + _BLOCK >= len(content))
        except UnicodeError as error:
            return line + block.count(10, 0, getattr(error, "start", 0))
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise FileError(f"{name}, line {line}: this is not a table of text, for it holds a NUL character.")
        line += text.count("\n")
    return None


def _unmarked(content: bytes) -> str | None:
    """A header is ASCII, so in UTF-16 every other byte of it is 0."""
    if len(content) >= 8 and not any(content[1:8:2]):
        return "utf-16-le"
    return "utf-16-be" if len(content) >= 8 and not any(content[0:8:2]) else None


def _code_page(name: str, line: int, content: bytes, notes: list[str]) -> str:
    """No code page marks itself. The Western one is taken, with a note, only if it gives Western accents."""
    place = f"{name}, line {line}"
    sample = b"".join(islice((text for text in io.BytesIO(content) if not text.isascii()), 5000))
    if _mostly_utf8(sample):
        raise FileError(f"{place}: most of the text is UTF-8, but this line is not. Mend it, and save the file again.")
    words = list(dict.fromkeys(match[0] for match in islice(_WORD_WITH_AN_ACCENT.finditer(sample), 50_000)))
    western = [word.decode("cp1252", "replace") for word in words]
    plausible = all(
        set(word) - _WESTERN <= set(map(chr, range(128))) and not re.search(r"[^\x00-\x7f]{3}", word)
        for word in western
    )
    if plausible and not _first_bad_line(name, content, "cp1252"):
        notes.append(
            f"Read as Western European Windows text, as in '{western[0]}'. If that is wrong, name the encoding."
        )
        return "cp1252"
    readings: dict[str, str] = {}
    for code_page in _CODE_PAGES:
        if not _first_bad_line(name, content, code_page):
            readings.setdefault(f"'{b' '.join(words[:3]).decode(code_page, 'replace')}'", code_page)
    if not readings:
        raise FileError(f"{place}: the text is not UTF-8, or in any Windows code page. Save it as CSV (UTF-8).")
    answers = {code_page: reading for reading, code_page in readings.items()}
    raise UnsettledError(place, "the text is not UTF-8, and its code page cannot be told.", "encoding", answers)


def _mostly_utf8(content: bytes) -> bool:
    """Read in a code page, such a file would have every good accent spoilt."""
    beyond_ascii = re.sub(r"[\x00-\x7f]+", "", content.decode("utf-8", "replace"))
    return 2 * beyond_ascii.count("\ufffd") < len(beyond_ascii)
