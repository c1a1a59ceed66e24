"""The one place where users' files become text."""

import codecs
import contextlib
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from .errors import InputError
from .notices import Code, Level, collecting, warn

MEGABYTE = 1_000_000
TOML_LIMIT = 2 * MEGABYTE
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_EAST_ASIAN_DEGREES = dict.fromkeys(("¡ã", "¡Æ", "\x81‹"), "°") | dict.fromkeys(("¡æ", "¡É", "\x81Ž"), "℃")
"""As Chinese, Korean and Japanese Windows write them, seen through Windows-1252."""
_JAPANESE = re.compile("[ぁ-ヶ]|温度|日時|日付")
"""Kana, or a logger's headings. No Western text gives these when it is read as Shift JIS."""

CODE_PAGE = Code(
    "code-page-guessed", Level.CAUTION, "is not UTF-8, and was read as {page}. If names look wrong, save it as UTF-8"
)


@contextlib.contextmanager
def _opened(path: str | Path) -> Iterator[BinaryIO]:
    try:
        with Path(path).open("rb") as file:
            yield file
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def read_bytes(path: str | Path, limit: int) -> bytes:
    """A file's bytes. A file over `limit` bytes is refused before it is read."""
    with _opened(path) as file:
        if (size := Path(path).stat().st_size) <= limit and (size := len(data := file.read(limit + 1))) <= limit:
            return data
    raise InputError(f"{path}: {size / MEGABYTE:.1f} MB is past the limit of {limit / MEGABYTE:g} MB for such a file")


def decode(data: bytes, source: str | Path, notes: list[str] | None = None) -> str:
    """Text with "\\n" line ends, from UTF-8, UTF-16, UTF-32 or, failing those, Shift JIS or Windows-1252.

    Digits and ASCII read the same in every legacy code page, so that last guess can garble a name but not a number.
    Where it may have, a warning is added to `notes`.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 10:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{source}: is not text, or is damaged {encoding}. Save it as UTF-8") from None
        text, page = _legacy(data)
        if notes is not None and re.search(r"[^\x00-\x7f°µ²±℃–]", text):
            notes.append(CODE_PAGE(page=page).about(source))
    if "\n" in text:
        text = text.rstrip("\0")  # A logger that loses power leaves its last block padded.
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise InputError(f"{source}: is not a text file, or is damaged: line {line} holds a NUL character")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def _legacy(data: bytes) -> tuple[str, str]:
    """The text, and the code page that it was taken to be in."""
    # Bytes that Windows-1252 leaves undefined keep their number, so that different names stay different.
    letters = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]
    text = data.decode("utf-8", "surrogateescape")
    stray = len(data) - len(data.decode("utf-8", "ignore").encode())
    if len(text) - len(text.encode("ascii", "ignore")) > 2 * stray:  # UTF-8, with a few bytes pasted in.
        return text.translate({0xDC00 + byte: letters[byte] for byte in range(128, 256)}), "Windows-1252"
    with contextlib.suppress(UnicodeDecodeError):
        if _JAPANESE.search(text := data.decode("cp932")):
            return text, "Shift JIS"
    text = codecs.charmap_decode(data, "strict", "".join(letters))[0]
    for garbled, sign in _EAST_ASIAN_DEGREES.items():
        text = text.replace(garbled, sign)
    return text, "Windows-1252"


def decode_aloud(data: bytes, source: str | Path) -> str:
    """`decode`, in which a guess that may garble names gives a `UnicodeWarning`."""
    notes: list[str] = []
    text = decode(data, source, notes)
    warn(*notes, category=UnicodeWarning)
    return text


def read_text(path: str | Path, limit: int) -> str:
    """A text file as an editor on any system saved it. A guess that may garble names gives a `UnicodeWarning`."""
    return decode_aloud(read_bytes(path, limit), path)


def read_start(path: str | Path, size: int) -> tuple[str, bool]:
    """The text in the first `size` bytes of a file of any length, and whether that is all of it."""
    with _opened(path) as file:
        data, more = file.read(size - size % 4), file.read(1)
    return decode(data, path), not more


def read_toml(path: str | Path) -> dict[str, Any]:
    """A TOML file as a dictionary."""
    with collecting() as guessed:
        text = read_text(path, TOML_LIMIT)
    warn(*guessed, category=UnicodeWarning)
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            # Word processors and web pages substitute these characters, and a pasted example brings its fence.
            text = re.sub(r"(?m)^```\w*$", "", text.translate(str.maketrans("−–\u00a0“”", '-- ""')))
            return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        # In East Asian code pages the second byte of a character can be that of a backslash.
        if guessed and (torn := re.search(r"[\x80-\u2122]\\", text)):
            line = text.count("\n", 0, torn.start()) + 1
            raise InputError(f"{path}: is not UTF-8, so line {line} cannot be read. Save it as UTF-8") from None
        raise InputError(f"{path}: is not valid TOML: {error}{_toml_hint(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: is not valid TOML: a value is too long or nested too deeply") from None


def _toml_hint(text: str, message: str) -> str:
    at = re.search(r"line (\d+)", message)
    if not at:
        return ""
    line = text.split("\n")[int(at[1]) - 1].strip()[:120]
    hint = ""
    if re.search(r"=\s*[+-]?\d+,\d", line):
        hint = " Write a decimal point, or put the number in quotes."
    elif re.search(r"=\s*[+-]?[\d.]+\s*[^\d\s.#,\]}]", line):
        hint = ' A number with a unit goes in quotes, as in "130 um".'
    elif "\\" in line:
        hint = " Write a path with forward slashes, or in single quotes."
    return f": `{line}`.{hint}"
