"""Users' text: decoded from a file, made plain for reading, and quoted in a message."""

import re

from modelgen.errors import ModelgenError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    b"\xff\xfe\x00\x00": "utf-32-le",
    b"\x00\x00\xfe\xff": "utf-32-be",
    b"\xff\xfe": "utf-16-le",
    b"\xfe\xff": "utf-16-be",
    b"\xef\xbb\xbf": "utf-8",
}
_SIGNATURES = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "a gzip archive",
}
_CONTROL = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1A), *range(0x1C, 0x20))]
# What other code pages look like when they are read as the Western one.
_GARBLED = (
    r"[À-ÖØ-öø-ÿ]{4}|\b[À-ÖØ-öø-ÿ]{3}\b"  # Cyrillic, Greek, Hebrew, Arabic
    r"|[^\x00-\x7f\xa0]{5}"  # Chinese, Japanese, Korean, Thai
    r"|[^\W\d_][¡-¬¯±³¶¸¹¼-¿ƒ†‡ˆ‰˜„‚][^\W\d_]|[£¥¯](?:[à-ÿ]|[a-z][à-ÿ])|[a-z]{2}[¹¿]"  # Central European, DOS
    r"|Ÿ|[a-z][À-ÖØ-ÞŠŒŽ](?![A-Z])"  # Macintosh
    r"|[ÂÃ][\xa0-¿]|â[€‚]|à[¤¥]"  # UTF-8, with a line pasted in from elsewhere
    r"|\ufffd"
)
# Not NFKC, which would turn 10² into 102.
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("\t\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060\ufeff", "")
    | {"’": "'", "ʼ": "'", "％": "%", "＋": "+", "．": ".", "，": ",", "￥": "¥", "\u095c": "ड़", "\u095b": "ज़"}
)


def tidy(text: str) -> str:
    """In lower case, with the usual dash, space or sign in place of one that looks like it."""
    return (text if text.isascii() else text.translate(_LOOKALIKES)).strip().lower()


def quoted(text: str) -> str:
    """A user's text, short and printable enough for a message."""
    shown = "".join(char if char.isprintable() else " " for char in text.strip()[:61])
    return f'"{shown}"' if len(shown) <= 60 else f'"{shown[:57]}..."'


def decode(data: bytes, place: str, encoding: str | None = None) -> str:
    """The text, with no byte-order mark and with "\\n" for every line end. A mark outranks `encoding`."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise ModelgenError(f"{place} is {kind}, not a text file. Check its name, or save it as text in UTF-8.")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if known := marked or encoding or _wide_encoding(data):
        text = _decode_as(known, data, place)
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            text = _decode_western(data, place)
    _refuse_binary(text, place)
    return _with_plain_line_ends(text).lstrip("\ufeff").removesuffix("\x1a")


def _with_plain_line_ends(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 and UTF-32 without a mark show in where the zero bytes of digits and separators fall."""
    sample = data[:4096]
    if sample.count(0) * 16 <= len(sample):
        return None
    if not any(sample[3::4]) and not any(sample[2::4][:1]):
        return "utf-32-le"
    if not any(sample[::4]) and not any(sample[1::4][:1]):
        return "utf-32-be"
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    return "utf-16-le" if odd > 4 * even else "utf-16-be" if even > 4 * odd else None


def _decode_as(encoding: str, data: bytes, place: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = _last_line(data[: error.start].decode("latin-1").replace("\0", ""))
        raise ModelgenError(
            f"{place}, line {line}: the text is not valid {encoding}. Save the file again as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise ModelgenError(
            f'{place}: "{encoding}" is not an encoding. Name one such as utf-8, cp1252 or cp1251.'
        ) from None


def _decode_western(data: bytes, place: str) -> str:
    """Nothing in a file names its code page, so the commonest is taken only where the result reads as text."""
    text = data.decode("cp1252", "replace")
    _refuse_binary(text, place)
    if garbled := re.search(_GARBLED, text):
        raise ModelgenError(
            f"{place}, line {_last_line(text[: garbled.start()])}: the text is in neither UTF-8 nor the Western "
            'Windows code page. Save the file as UTF-8 ("CSV UTF-8" in Excel), or name its encoding, such as cp1251.'
        )
    return text


def _refuse_binary(text: str, place: str) -> None:
    if found := [text.index(control) for control in _CONTROL if control in text]:
        raise ModelgenError(
            f"{place} is not a text file: line {_last_line(text[: min(found)])} holds binary data. "
            "Check its name, or save it as text in UTF-8."
        )


def _last_line(text: str) -> int:
    return _with_plain_line_ends(text).count("\n") + 1
