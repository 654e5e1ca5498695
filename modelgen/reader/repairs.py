"""Valid files that the engines can't load, rewritten in memory as ones that they can."""

import re

from modelgen.reader.editing import from_xml, to_xml
from modelgen.reader.package import Package, is_on
from modelgen.reader.sheet_xml import serial_date

_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_ADDRESS = re.compile(rb"""(?<=["'])""" + re.escape(_STRICT) + rb"""(\w+)/([\w/]+)(?=["'])""")
_DATE_CELL = re.compile(rb"""<(?:\w+:)?c [^>]*t=["']d["']""")
_SPELT_OTHERWISE = {b"extendedProperties": b"extended-properties", b"customProperties": b"custom-properties"}


def as_transitional(package: Package) -> bytes:
    """A Strict file in the usual dialect, which differs in its namespaces and has no dates written as text."""
    parts = {name: package.read(name) for name in package.zip.namelist() if name.endswith((".xml", ".rels"))}
    parts = {name: _STRICT_ADDRESS.sub(_transitional_address, content) for name, content in parts.items()}
    [main] = package.linked("", "officeDocument")[:1]
    workbook = from_xml(parts[main])
    workbook.attrib.pop("conformance", "")
    for settings in workbook.iterfind("{*}workbookPr"):
        settings.attrib.pop("dateCompatibility", "")
    parts[main] = to_xml(workbook)
    from_1904 = any(is_on(settings.get("date1904")) for settings in workbook.iterfind("{*}workbookPr"))
    for name in package.linked(main, "worksheet"):
        if _DATE_CELL.search(parts[name]):
            sheet = from_xml(parts[name])
            for stored in sheet.iterfind("{*}sheetData/{*}row/{*}c[@t='d']/{*}v"):
                stored.text = repr(serial_date(stored.text or "", from_1904))
            for cell in sheet.findall("{*}sheetData/{*}row/{*}c[@t='d']"):
                del cell.attrib["t"]
            parts[name] = to_xml(sheet)
    return package.with_parts(parts)


def _transitional_address(found: re.Match[bytes]) -> bytes:
    words = (_SPELT_OTHERWISE.get(word, word) for word in found[2].split(b"/"))
    return b"http://schemas.openxmlformats.org/" + found[1] + b"/2006/" + b"/".join(words)


def without_leftover_modules(package: Package, main: str) -> bytes:
    """Excel 5 kept macros on sheets, and a file that had one may still list it, with no part behind it."""
    workbook = from_xml(package.read(main))
    [sheets] = workbook.findall("{*}sheets")
    kept = [index for index, entry in enumerate(package.tree(main).findall("sheets/sheet")) if entry.get("id")]
    sheets[:] = [sheets[index] for index in kept]
    for names in workbook.findall("{*}definedNames"):
        for name in names.findall("{*}definedName[@localSheetId]"):
            if (scope := int(name.get("localSheetId", ""))) in kept:
                name.set("localSheetId", str(kept.index(scope)))
            else:
                names.remove(name)
    for view in workbook.iterfind("{*}bookViews/{*}workbookView"):
        for setting in {"activeTab", "firstSheet"}.intersection(view.attrib):
            view.set(setting, str(sum(index < int(view.get(setting, "")) for index in kept[:-1])))
    return package.with_parts({main: to_xml(workbook)})
