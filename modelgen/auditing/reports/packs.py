"""The reviewer's pack of each audited workbook, as a file."""

import json
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from modelgen.auditing.report import FileAudit
from modelgen.errors import ModelgenError
from modelgen.files import write_atomically
from modelgen.reviewing.pack import Pack
from modelgen.reviewing.pack_workbook import pack_workbook
from modelgen.workbook.seal import is_untouched


def write_packs(files: Sequence[FileAudit], packs: Sequence[Pack | None], path: Path) -> list[Path]:
    packed = [(file, pack) for file, pack in zip(files, packs, strict=True) if pack]
    if path.suffix.lower() == ".json":
        content = {"files": [{"path": str(file.path), "pack": pack.to_dict()} for file, pack in packed]}
        write_atomically(path, json.dumps(content, indent=2).encode())
        return [path]
    names = _names([file for file, _ in packed], path)
    for name in names:
        # It may hold a reviewer's signatures, or be the workbook under review.
        is_audited = name.exists() and any(file.path.exists() and name.samefile(file.path) for file in files)
        if is_audited or (name.is_file() and not is_untouched(name.read_bytes())):
            raise ModelgenError(f"{name} exists, and is not an untouched pack. Choose another name.")
    for name, (file, pack) in zip(names, packed, strict=True):
        write_atomically(name, pack_workbook(file.path.name, pack, file.findings))
    return names


def _names(files: Sequence[FileAudit], path: Path) -> list[Path]:
    if path.suffix.lower() == ".xlsx":
        if len(files) > 1:
            raise ModelgenError(f"{path} can hold the pack of only one workbook. Name a folder, or a .json file.")
        return [path] * len(files)
    if path.suffix and not path.is_dir():
        raise ModelgenError(f"{path}: a pack's name must end in .xlsx or .json, or be a folder's.")
    names: list[Path] = []
    for file in files:
        tried = (path / f"{file.path.stem}-pack{f'-{number}' * (number > 1)}.xlsx" for number in count(1))
        names.append(next(name for name in tried if name not in names))
    return names
