"""The zip package of an xlsx file: its parts, their XML, and the links between them."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping
from pyexpat import ParserCreate, XMLParserType
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder

_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")


class Link(NamedTuple):
    """`kind` is the last word of the relationship's type. `target` is a part, or an address outside the file."""

    kind: str
    target: str


class Package:
    def __init__(self, data: bytes) -> None:
        self.zip = zipfile.ZipFile(io.BytesIO(data))
        self._spellings = {name.replace("\\", "/").lower(): name for name in self.zip.namelist()}

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._spellings

    def read(self, part: str) -> bytes:
        return self.zip.read(self._spellings[part.lower()])

    def stream(self, part: str, parser: XMLParserType) -> None:
        for chunk in self.chunks(part):
            parser.Parse(chunk)
        parser.Parse(b"", True)

    def size(self, part: str) -> int:
        return self.zip.getinfo(self._spellings[part.lower()]).file_size

    def chunks(self, part: str) -> Iterator[bytes]:
        with self.zip.open(self._spellings[part.lower()]) as file:
            while chunk := file.read(1 << 20):
                yield chunk

    def tree(self, part: str) -> Element:
        """A small part, with the prefixes dropped from its tags and attributes."""
        builder, parser = TreeBuilder(), xml_parser()
        parser.StartElementHandler = lambda tag, attributes: builder.start(
            local_name(tag), {local_name(key): value for key, value in attributes.items()}
        )
        parser.EndElementHandler = lambda tag: builder.end(local_name(tag))
        parser.CharacterDataHandler = builder.data
        self.stream(part, parser)
        return builder.close()

    def links(self, part: str = "") -> dict[str, Link]:
        """The relationships of a part by their id; of the package itself if none is named."""
        if links_part(part) not in self:
            return {}
        links = {}
        for link in self.tree(links_part(part)):
            target = unquote(link.get("Target", ""))
            if link.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), target)).lstrip("/")
            links[link.get("Id", "")] = Link(link.get("Type", "").rpartition("/")[2], target)
        return links

    def linked(self, part: str, kind: str) -> list[str]:
        return [link.target for link in self.links(part).values() if link.kind == kind and link.target in self]

    def with_parts(self, changed: Mapping[str, bytes]) -> bytes:
        """A copy of the file, with these parts replaced or added."""
        spelt = {self._spellings.get(part.lower(), part): content for part, content in changed.items()}
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as copy:
            for name in dict.fromkeys([*self.zip.namelist(), *spelt]):
                copy.writestr(name, spelt[name] if name in spelt else self.zip.read(name))
        return output.getvalue()


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", name + ".rels")


def xml_parser() -> XMLParserType:
    """A parser that expands no entities: they need a document type, and it refuses one."""

    def refuse(*_: object) -> None:
        raise ValueError("its XML declares a document type, which no spreadsheet program writes")

    parser = ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    return parser


def local_name(tag: str) -> str:
    return tag.rpartition(":")[2]


def unescape(text: str) -> str:
    """Excel stores a character that XML forbids as `_x000D_`."""
    if "_x" not in text:
        return text
    units = _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def is_on(flag: str | None) -> bool:
    return flag in ("1", "true")
