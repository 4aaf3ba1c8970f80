"""From bytes to text: the one place that checks a file's size and finds its encoding."""

import codecs
import unicodedata
import warnings
from pathlib import Path

from ..errors import InputError, InputWarning
from ..inputs.checks import within_limit

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949"]


def read_bytes(path: Path) -> bytes:
    try:
        within_limit(path.stat().st_size, "bytes", str(path))
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror})") from None


def read_text(path: Path, encoding: str | None = None) -> str:
    return decoded(read_bytes(path), str(path), encoding)


def decoded(raw: bytes, path: str, encoding: str | None = None) -> str:
    """`encoding` names the code page of files that are not Unicode."""
    marked = next((name for mark, name in MARKS if raw.startswith(mark)), None)
    if marked is None and raw[:400].count(0) > len(raw[:400]) / 4:  # UTF-16 without its mark
        marked = "utf-16-be" if raw[:400:2].count(0) > raw[1:400:2].count(0) else "utf-16-le"
    try:
        try:
            text = raw.decode(marked or "utf-8")
        except UnicodeDecodeError:
            text = raw.decode(marked or encoding or _guess_code_page(raw, path))
    except LookupError:
        raise InputError(f"there is no encoding {encoding!r}; one example is cp1252") from None
    except UnicodeError as error:
        raise InputError(f"{path}: cannot decode it ({error}); save it as UTF-8") from None
    if "\0" in text or raw.startswith(b"PK\3\4"):
        raise InputError(f"{path}: this is not a text file")
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a"))


def _guess_code_page(raw: bytes, path: str) -> str:
    """A code page cannot be told for sure from a few names, so the guess is reported."""
    western = raw.decode("cp1252", errors="replace")
    guess = "cp1252"
    # Western text has its accents singly or in pairs, and they are letters or common signs.
    odd = any(not (c.isascii() or c.isalpha() or c in "€£°§–—‘’“”…\xa0") for c in western)
    if odd or any(min(raw[k : k + 3]) > 127 for k in range(len(raw) - 2) if raw[k] > 127):
        import charset_normalizer

        match = charset_normalizer.from_bytes(raw, cp_isolation=CODE_PAGES).best()
        guess = match.encoding if match else guess
    text = raw.decode(guess, errors="replace")
    sample = next((line for line in text.splitlines() if not line.isascii()), "")[:40]
    warnings.warn(
        f"{path} is not UTF-8 and was read as {guess}, which gives {sample!r};"
        " if that is wrong, name the code page with --encoding",
        InputWarning,
        stacklevel=2,
    )
    return guess
