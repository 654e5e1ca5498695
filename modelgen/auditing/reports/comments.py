"""Comments added to a sheet, beside any that it has."""

import re
from collections.abc import Mapping

from modelgen.geometry import Position
from modelgen.reader import address
from modelgen.reader.editing import Element, add_child, from_xml
from modelgen.reader.parts import LINKS, MAIN, SPREADSHEET, Parts

_NO_COMMENTS = f'<comments xmlns="{MAIN}"><authors/><commentList/></comments>'.encode()
# Excel shows a comment only if this older kind of drawing gives it a box.
_NO_BOXES = b"""<xml xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office"
xmlns:x="urn:schemas-microsoft-com:office:excel"></xml>"""
_BOX_TYPE = b"""<v:shapetype id="_x0000_t202" coordsize="21600,21600" o:spt="202" path="m,l,21600r21600,l21600,xe">
<v:stroke joinstyle="miter"/><v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>"""
_BOX = """<v:shape xmlns:v="urn:schemas-microsoft-com:vml" xmlns:x="urn:schemas-microsoft-com:office:excel"
id="audit_{row}_{column}" type="#_x0000_t202" fillcolor="#ffffe1"
style="position:absolute;width:320pt;height:130pt;visibility:hidden"><v:textbox/>
<x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/><x:AutoFill>False</x:AutoFill>
<x:Row>{row}</x:Row><x:Column>{column}</x:Column></x:ClientData></v:shape>"""
_AFTER_THE_BOXES = {
    "legacyDrawingHF", "drawingHF", "picture", "oleObjects", "controls", "webPublishItems", "tableParts", "extLst",
    "AlternateContent",
}  # fmt: skip


def add_comments(parts: Parts, sheet_part: str, texts: Mapping[Position, str]) -> None:
    root = _comments_of(parts, sheet_part)
    [authors], [comments] = root.findall("{*}authors"), root.findall("{*}commentList")
    add_child(authors, "author", "modelgen")
    present = {comment.get("ref"): comment for comment in comments}
    new = []
    for position, text in texts.items():
        if (comment := present.get(address(*position))) is not None:
            [body] = comment.findall("{*}text")
            for plain in body.findall("{*}t"):
                add_child(body, "r").append(plain)
            text = "\n\n" + text
        else:
            body = add_child(
                add_child(comments, "comment", ref=address(*position), authorId=str(len(authors) - 1)), "text"
            )
            new.append(position)
        add_child(add_child(body, "r"), "t", text)
        # The schema puts the phonetic guides after all the runs.
        body.extend([*body.findall("{*}rPh"), *body.findall("{*}phoneticPr")])
    _add_boxes(parts, sheet_part, new)


def _comments_of(parts: Parts, sheet_part: str) -> Element:
    if own := parts.package.linked(sheet_part, "comments"):
        return parts.tree(own[0])
    part, _ = parts.add(sheet_part, "comments", "xl/comments{}.xml", f"{SPREADSHEET}.comments+xml")
    parts.trees[part] = from_xml(_NO_COMMENTS)
    return parts.trees[part]


def _add_boxes(parts: Parts, sheet_part: str, positions: list[Position]) -> None:
    sheet = parts.tree(sheet_part)
    if (pointer := sheet.find("{*}legacyDrawing")) is not None:
        part = parts.package.links(sheet_part)[pointer.get(f"{{{LINKS}}}id", "")].target
        drawing = parts.package.read(part)
    else:
        content_type = "application/vnd.openxmlformats-officedocument.vmlDrawing"
        part, link_id = parts.add(sheet_part, "vmlDrawing", "xl/drawings/vmlDrawing{}.vml", content_type)
        drawing = _NO_BOXES
        pointer = add_child(sheet, "legacyDrawing", **{f"{{{LINKS}}}id": link_id})
        after_cells = sheet.findall("{*}sheetData")[0].itersiblings()
        if later := [child for child in after_cells if str(child.tag).rpartition("}")[2] in _AFTER_THE_BOXES]:
            later[0].addprevious(pointer)
    boxes = "".join(_BOX.format(row=row - 1, column=column - 1) for row, column in positions).encode()
    if b"_x0000_t202" not in drawing:
        boxes = _BOX_TYPE + boxes
    # Such a drawing is often not well-formed XML, so it is extended as text.
    parts.raw[part] = re.sub(rb"(?=</xml>\s*$)", boxes, drawing, count=1)
