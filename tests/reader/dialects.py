"""A workbook as Excel's "Strict Open XML" spells it."""

from modelgen.reader.package import Package

SPELLINGS = {
    b"schemas.openxmlformats.org/spreadsheetml/2006/main": b"purl.oclc.org/ooxml/spreadsheetml/main",
    b"schemas.openxmlformats.org/officeDocument/2006/rel": b"purl.oclc.org/ooxml/officeDocument/rel",
    b"schemas.openxmlformats.org/drawingml/2006/main": b"purl.oclc.org/ooxml/drawingml/main",
    b"relationships/extended-properties": b"relationships/extendedProperties",
    b"<workbook ": b'<workbook conformance="strict" ',
}


def as_strict(data, more=()):
    package = Package(data)
    parts = {name: package.read(name) for name in package.zip.namelist()}
    for usual, strict in (SPELLINGS | dict(more)).items():
        parts = {name: part.replace(usual, strict) for name, part in parts.items()}
    return package.with_parts(parts)
