"""Cell styles added to a workbook's own."""

from copy import deepcopy
from functools import cache

from modelgen.reader.editing import Element, add_child, from_xml
from modelgen.reader.parts import MAIN, SPREADSHEET, Parts

_PLAIN = f"""<styleSheet xmlns="{MAIN}"><fonts><font/></fonts>
<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders><border/></borders><cellXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellXfs></styleSheet>"""


class Styles:
    """Each method returns a style's number. Colours are RRGGBB."""

    def __init__(self, parts: Parts, workbook: str) -> None:
        if own := parts.package.linked(workbook, "styles"):
            self._root = parts.tree(own[0])
        else:
            part, _ = parts.add(workbook, "styles", "xl/styles{}.xml", f"{SPREADSHEET}.styles+xml")
            self._root = parts.trees[part] = from_xml(_PLAIN.encode())
        self.tinted = cache(self._tinted)
        self._fill = cache(self._new_fill)

    def text(
        self, *, colour: str = "1C2733", fill: str = "", size: int = 10, marks: str = "", wrap: bool = True
    ) -> int:
        """`marks` has b for bold and u for underlined."""
        font, font_id = self._append("fonts", "font")
        for mark in marks:
            add_child(font, mark)
        add_child(font, "sz", val=str(size))
        add_child(font, "color", rgb="FF" + colour)
        add_child(font, "name", val="Calibri")
        style, number = self._append("cellXfs", "xf")
        style.attrib.update({"numFmtId": "0", "fontId": str(font_id), "fillId": str(self._fill(fill) if fill else 0)})
        style.attrib.update({"borderId": "0", "applyFont": "1", "applyFill": "1", "applyAlignment": "1"})
        add_child(style, "alignment", horizontal="left", vertical="top", wrapText=str(int(wrap)))
        return number

    def _tinted(self, original: int, colour: str) -> int:
        """A style of the workbook with another fill."""
        style, number = self._append("cellXfs", "xf")
        model = self._root.findall("{*}cellXfs/{*}xf")[original if original < number else 0]
        style.attrib.update({**dict(model.items()), "fillId": str(self._fill(colour)), "applyFill": "1"})
        style.extend([deepcopy(child) for child in model])
        return number

    def _new_fill(self, colour: str) -> int:
        fill, number = self._append("fills", "fill")
        add_child(add_child(fill, "patternFill", patternType="solid"), "fgColor", rgb="FF" + colour)
        return number

    def _append(self, group: str, tag: str) -> tuple[Element, int]:
        [parent] = self._root.findall("{*}" + group)
        child = add_child(parent, tag)
        parent.set("count", str(len(parent)))
        return child, len(parent) - 1
