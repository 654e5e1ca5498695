"""A copy of a workbook with its findings marked. The file is patched, so its charts, macros and values stay."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path

from modelgen.auditing.report import AuditedFiles, AuditFinding, FileAudit
from modelgen.auditing.reports.comments import add_comments
from modelgen.auditing.reports.places import marked_on
from modelgen.auditing.reports.styles import Styles
from modelgen.auditing.reports.terminal import tally
from modelgen.errors import ModelgenError
from modelgen.files import write_atomically
from modelgen.geometry import Position
from modelgen.reader import Book, Sheet, address, open_workbook, quote_sheet
from modelgen.reader.editing import Element, SheetEditor, add_child, from_xml, write_content
from modelgen.reader.parts import LINKS, MAIN, SPREADSHEET, Parts

_FILLS = {"error": "FFB3B3", "warning": "FFE08A", "info": "E3E7EC"}
_COLUMNS = {"No.": 5, "Severity": 10, "Where": 28, "Rule": 23, "Finding": 95, "Proposed": 36}
_KINDS_OF_SHEET = ("worksheet", "chartsheet", "dialogsheet", "xlMacrosheet", "xlIntlMacrosheet")
_HEADER_ROW = 4
_MOST_COMMENTS_A_FINDING = 20
_LONGEST_TEXT = 2_000
_LINE_HEIGHT = 13.5
_EMPTY_LIST = f"""<worksheet xmlns="{MAIN}"><sheetPr><tabColor rgb="FFC0262D"/><pageSetUpPr fitToPage="1"/></sheetPr>
<sheetViews><sheetView showGridLines="0" tabSelected="1" workbookViewId="0">
<pane ySplit="{_HEADER_ROW}" topLeftCell="A{_HEADER_ROW + 1}" activePane="bottomLeft" state="frozen"/></sheetView>
</sheetViews></worksheet>"""


def write_annotated(audit: AuditedFiles, path: Path) -> list[Path]:
    files = [file for file in audit.files if not file.error]
    copies = _name_copies(audit, files, path)
    for file, copy in zip(files, copies, strict=True):
        book = open_workbook(file.path)
        try:
            data = _annotated(book, file)
        except (LookupError, ValueError) as error:
            raise ModelgenError(f"{file.path} is stored in a way that can't be marked ({error}). Use --html.") from None
        write_atomically(copy, data)
    return copies


def _suffix_of_copy(file: FileAudit) -> str:
    suffix = file.path.suffix.lower()
    return suffix if suffix in (".xlsm", ".xltx", ".xltm") else ".xlsx"


def _name_copies(audit: AuditedFiles, files: Sequence[FileAudit], path: Path) -> list[Path]:
    copies: list[Path] = []
    for file in files:
        suffix = _suffix_of_copy(file)
        if path.suffix.lower() not in (".xlsx", ".xlsm"):
            names = (path / f"{file.path.stem}-audit{f'-{number}' * (number > 1)}{suffix}" for number in count(1))
            copies.append(next(name for name in names if name not in copies))
        elif len(audit.files) > 1:
            raise ModelgenError(f"{path} can hold the copy of only one workbook. Name a folder.")
        elif path.suffix.lower() != suffix:
            raise ModelgenError(
                f"{path}: Excel opens a copy of {file.path.name} only if it ends in {suffix}. Rename it."
            )
        else:
            copies.append(path)
    for copy in copies:
        if copy.exists() and any(file.path.exists() and copy.samefile(file.path) for file in audit.files):
            raise ModelgenError(f"{copy} is being audited, and is never changed. Choose another name for the copy.")
    return copies


def _annotated(book: Book, file: FileAudit) -> bytes:
    parts = Parts(book.data)
    styles = Styles(parts, book.part)
    for sheet in book.sheets.values():
        editor = SheetEditor(parts.package, sheet)
        parts.trees[sheet.part] = editor.root
        _mark(parts, styles, editor, sheet, file.findings)
    # Two selected sheets would make a group, in which an edit goes to both.
    for part in (part for kind in _KINDS_OF_SHEET for part in parts.package.linked(book.part, kind)):
        for view in parts.tree(part).iterfind("{*}sheetViews/{*}sheetView"):
            view.attrib.pop("tabSelected", "")
    _add_sheet(parts, book, _list_of_findings(styles, file))
    return parts.save()


def _mark(parts: Parts, styles: Styles, editor: SheetEditor, sheet: Sheet, findings: Sequence[AuditFinding]) -> None:
    fills: dict[Position, str] = {}
    comments: dict[Position, list[str]] = {}
    for number, finding in enumerate(findings, 1):
        if positions := marked_on(sheet.name, finding):
            fills = dict.fromkeys(positions, _FILLS[finding.severity]) | fills
            for position in positions[:_MOST_COMMENTS_A_FINDING]:
                comments.setdefault(position, []).append(
                    f"{number}. {finding.severity}, {finding.rule}: {finding.message}"
                )
    for position, colour in fills.items():
        cell = editor.cell(*position)
        cell.set("s", str(styles.tinted(int(cell.get("s") or 0), colour)))
    if comments:
        add_comments(parts, sheet.part, {at: "\n\n".join(texts)[:_LONGEST_TEXT] for at, texts in comments.items()})


def _list_of_findings(styles: Styles, file: FileAudit) -> Element:
    root = from_xml(_EMPTY_LIST.encode())
    columns, rows = add_child(root, "cols"), add_child(root, "sheetData")
    for index, width in enumerate(_COLUMNS.values(), 1):
        add_child(columns, "col", min=str(index), max=str(index), width=str(width), customWidth="1")
    plain, link = styles.text(), styles.text(colour="0B5CC4", marks="u")
    badges = {severity: styles.text(fill=colour) for severity, colour in _FILLS.items()}
    header = styles.text(colour="FFFFFF", fill="1F3A5F", marks="b")
    _add_row(rows, 1, [(f"Audit of {file.path.name}", styles.text(size=15, marks="b", wrap=False))], 22)
    _add_row(rows, 2, [(f"{tally(file)}. Click a place to go there.", styles.text(wrap=False))], 15)
    _add_row(rows, _HEADER_ROW, [(title, header) for title in _COLUMNS], 16)
    targets = {}
    for number, finding in enumerate(file.findings, 1):
        place = f"{quote_sheet(finding.sheet)}!{next(iter(finding.cells), 'A1')}" if finding.sheet else ""
        more = f" and {len(finding.cells) - 1:,} more" if len(finding.cells) > 1 else ""
        texts = [finding.severity, place + more, finding.rule, finding.message, finding.expected]
        lines = max(len(text) // width + 1 for text, width in zip(texts, list(_COLUMNS.values())[1:], strict=True))
        looks = [badges[finding.severity], link, plain, plain, plain]
        cells: list[tuple[str | float, int]] = [(float(number), plain), *zip(texts, looks, strict=True)]
        _add_row(rows, _HEADER_ROW + number, cells, min(lines * _LINE_HEIGHT + 6, 400))
        if place:
            targets[address(_HEADER_ROW + number, 3)] = place
    if targets:
        links = add_child(root, "hyperlinks")
        for cell, place in targets.items():
            add_child(links, "hyperlink", ref=cell, location=place)
    add_child(root, "pageSetup", orientation="landscape", fitToHeight="0")
    return root


def _add_row(rows: Element, number: int, cells: Sequence[tuple[str | float, int]], height: float) -> None:
    row = add_child(rows, "row", r=str(number), ht=str(height), customHeight="1")
    for column, (content, style) in enumerate(cells, 1):
        cell = add_child(row, "c", r=address(number, column), s=str(style))
        write_content(cell, content[:_LONGEST_TEXT] if isinstance(content, str) else content)


def _add_sheet(parts: Parts, book: Book, root: Element) -> None:
    """It goes last, so that the sheet numbers in defined names stay right, and the copy opens on it."""
    part, link_id = parts.add(book.part, "worksheet", "xl/worksheets/sheet{}.xml", f"{SPREADSHEET}.worksheet+xml")
    parts.trees[part] = root
    workbook = parts.tree(book.part)
    [sheets] = workbook.findall("{*}sheets")
    taken = {entry.get("name", "").casefold() for entry in sheets}
    names = (f"Audit findings{f' {number}' * (number > 1)}" for number in count(1))
    name = next(name for name in names if name.casefold() not in taken)
    sheet_id = max(int(entry.get("sheetId", 0)) for entry in sheets) + 1
    add_child(sheets, "sheet", name=name, sheetId=str(sheet_id), **{f"{{{LINKS}}}id": link_id})
    if workbook.find("{*}bookViews") is None:
        sheets.addprevious(views := add_child(workbook, "bookViews"))
        add_child(views, "workbookView")
    for view in workbook.findall("{*}bookViews/{*}workbookView")[:1]:
        view.set("activeTab", str(len(sheets) - 1))
