"""Changing and adding the parts of an xlsx package, and leaving all the others byte for byte."""

from itertools import count

from modelgen.reader.editing import Element, add_child, from_xml, to_xml
from modelgen.reader.package import Package, links_part

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SPREADSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'


class Parts:
    def __init__(self, data: bytes) -> None:
        self.package = Package(data)
        self.trees: dict[str, Element] = {}
        self.raw: dict[str, bytes] = {}

    def tree(self, part: str) -> Element:
        """A part to change in place."""
        if part not in self.trees:
            self.trees[part] = from_xml(self.package.read(part) if part in self.package else _NO_LINKS)
        return self.trees[part]

    def add(self, owner: str, kind: str, pattern: str, content_type: str) -> tuple[str, str]:
        """Name a new part after `pattern`, and link `owner` to it. Returns the part and the link's id."""
        names = map(pattern.format, count(1))
        part = next(name for name in names if name not in self.package and name not in self.raw)
        self.raw[part] = b""
        add_child(self.tree("[Content_Types].xml"), "Override", PartName=f"/{part}", ContentType=content_type)
        links = self.tree(links_part(owner))
        taken = {link.get("Id") for link in links}
        link_id = next(name for name in map("rId{}".format, count(1)) if name not in taken)
        add_child(links, "Relationship", Id=link_id, Type=f"{LINKS}/{kind}", Target=f"/{part}")
        return part, link_id

    def save(self) -> bytes:
        return self.package.with_parts(self.raw | {part: to_xml(root) for part, root in self.trees.items()})
