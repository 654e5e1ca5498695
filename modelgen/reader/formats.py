"""Telling what a file really is, whatever its name says."""

import re
import zipfile
from pathlib import PurePath

from modelgen import limits
from modelgen.errors import ModelgenError
from modelgen.reader.package import Package

SUFFIXES = {
    ".xlsx": "xlsx",
    ".xlsm": "xlsx",
    ".xltx": "xlsx",
    ".xltm": "xlsx",
    ".xls": "xls",
    ".xlsb": "xlsb",
    ".ods": "ods",
}
ENCRYPTED = "is encrypted. Open it with its password and save a copy without one."

_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_EARLY_XLS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")
# An .xls file's first record, then perhaps its write protection, then its password record.
_XLS_PASSWORD = re.compile(rb"\x09\x08\x10\x00\x00\x06\x05\x00.{12}(\x86\x00\x00\x00)?\x2f\x00", re.DOTALL)
_OTHER_FILES = {b"%PDF": "a PDF file", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture", b"<": "a web page or XML"}


def detect_format(data: bytes, name: str) -> str:
    """One of xlsx, xls, xlsb and ods. Anything else is refused with its cause."""
    if data.startswith(b"PK"):
        actual = _zipped_format(data, name)
    elif data.startswith((_COMPOUND_FILE, *_EARLY_XLS)):
        actual = _compound_format(data, name)
    elif not data:
        raise ModelgenError(f"{name} is empty (0 bytes). Copy or download it again.")
    else:
        raise _not_a_workbook(name, _other_kind(data))
    suffix = PurePath(name).suffix.lower()
    if SUFFIXES.get(suffix, actual) != actual:
        raise ModelgenError(f"{name} is misnamed: it is really an .{actual} file. Rename it to end in .{actual}.")
    return actual


def has_xls_password(data: bytes) -> bool:
    return _XLS_PASSWORD.search(data) is not None


def _not_a_workbook(name: str, kind: str) -> ModelgenError:
    return ModelgenError(f"{name} is not a workbook: it is {kind}. Check the file, or save it from Excel as .xlsx.")


def _other_kind(data: bytes) -> str:
    start = data[:2000].removeprefix(b"\xef\xbb\xbf").lstrip()
    known = [kind for signature, kind in _OTHER_FILES.items() if start.startswith(signature)]
    if known:
        return known[0]
    is_text = b"\0" not in start or start.startswith((b"\xff\xfe", b"\xfe\xff"))
    return "plain text, such as CSV" if is_text else "of a kind that modelgen doesn't know"


def _compound_format(data: bytes, name: str) -> str:
    def has_stream(stream: str) -> bool:
        return f"{stream}\0".encode("utf-16-le") in data

    if has_stream("EncryptedPackage") or has_stream("EncryptionInfo"):
        raise ModelgenError(f"{name} {ENCRYPTED}")
    if data.startswith(_EARLY_XLS) or any(map(has_stream, ("Workbook", "WORKBOOK", "Book", "BOOK"))):
        return "xls"
    raise _not_a_workbook(name, "another kind of Office file, or an encrypted or truncated one")


def _zipped_format(data: bytes, name: str) -> str:
    try:
        package = Package(data)
    except zipfile.BadZipFile:
        raise ModelgenError(f"{name} is truncated or damaged: its end is missing. Copy or download it again.") from None
    members = package.zip.infolist()
    if sum(member.file_size for member in members) > limits.MAX_UNPACKED_BYTES:
        raise ModelgenError(
            f"{name} unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES:,} bytes. Split it, or drop sheets."
        )
    if any(member.flag_bits & 1 for member in members):
        raise ModelgenError(f"{name} {ENCRYPTED}")
    if "mimetype" in package and b"opendocument.spreadsheet" in package.read("mimetype"):
        if "META-INF/manifest.xml" in package and b"encryption-data" in package.read("META-INF/manifest.xml"):
            raise ModelgenError(f"{name} {ENCRYPTED}")
        return "ods"
    main = next(iter(package.linked("", "officeDocument")), "")
    if not main or main.startswith(("word/", "ppt/", "visio/")):
        raise _not_a_workbook(name, "another kind of Office document" if main else "a zip archive of other files")
    return "xlsb" if main.endswith(".bin") else "xlsx"
