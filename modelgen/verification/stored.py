"""A stored workbook's plan, whatever its format, and how far its model can be trusted."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from modelgen.cases.model_files import ModelSource, find_model
from modelgen.compat.revisions import corrected_since, revision_number, revisions
from modelgen.errors import ModelgenError
from modelgen.findings import Finding
from modelgen.language.compiler import compile_model
from modelgen.language.model import Model
from modelgen.language.parts import NamedLines
from modelgen.language.spec import Spec
from modelgen.models import built_in_model, model_names
from modelgen.reader import Book
from modelgen.verification.explaining import first_few
from modelgen.verification.model_digests import changed_rules, revision_digest
from modelgen.verification.origin import Origin
from modelgen.verification.planned_workbook import PlannedWorkbook
from modelgen.workbook.layout import lay_out
from modelgen.workbook.named_cells import NamedCells
from modelgen.workbook.plan import Plan
from modelgen.workbook.record import reading
from modelgen.workbook.record.packing import FORMAT_VERSION, NAME_PREFIX, RECORD, builder_checksum, record_of, unpack
from modelgen.workbook.record.specs import CarriedModel, Data, digest_of, spec_to_data, to_json

OwnModel = str | type[Model] | None


@contextmanager
def reading_stored(book: Book, model: OwnModel) -> Iterator[tuple[PlannedWorkbook, Origin]]:
    """Only the caller's `model` is ever loaded as code, never the one that the workbook names.

    A record can be well formed and yet make no sense, which shows only as it is followed. So that is done in here.
    """
    plan, origin = _read(book, model)
    with nullcontext() if origin.format == 1 else reading.blaming_the_record(book.name):
        yield PlannedWorkbook(plan, book), origin


def _read(book: Book, model: OwnModel) -> tuple[Plan, Origin]:
    if book.defined_name(NAME_PREFIX + "model") is None:
        raise ModelgenError(
            f"{book.name} was not built by modelgen, so there is no model to verify it against. Use `modelgen audit`."
        )
    about = NamedCells(book)
    version, name = about.whole_number("format"), about.text("model")
    if version > FORMAT_VERSION:
        raise ModelgenError(
            f"{book.name} has format {version}, and this modelgen reads up to {FORMAT_VERSION}. Upgrade modelgen."
        )
    if version < 1 or (version == 1 and about.area(RECORD)):
        about.refuse("format")
    if ":" not in name and name not in model_names():
        raise ModelgenError(f'{book.name} was built with the model "{name}", which this modelgen lacks. Upgrade it.')
    own = find_model(model) if model and ":" in name else None
    if own and own.name.rpartition(":")[2] != name.rpartition(":")[2]:
        raise ModelgenError(f"{book.name} was built with {name}, not {own.name}. Name that one with --model.")
    return _of_format_1(about, name, own) if version == 1 else _from_record(about, name, own)


def lines_of(spec: Spec) -> NamedLines:
    return tuple(sorted((name, tuple(line.name for line in lines)) for name, lines in spec.lines.items() if lines))


def _of_format_1(about: NamedCells, name: str, own: ModelSource | None) -> tuple[Plan, Origin]:
    from modelgen.compat.format_1 import compiling
    from modelgen.compat.format_1 import reading as format_1

    if ":" in name and own is None:
        raise ModelgenError(
            f"{about.book.name} was built with {name}, and is too old to carry it. modelgen runs no code because a "
            f"workbook names it. If you trust that file, name it yourself: --model {name}, or for a command that takes "
            f"a case, --set model={name}"
        )
    if own is None and not format_1.is_built_in(name):
        about.refuse("model")
    plan = format_1.plan_of(about, name, own and own.load())
    is_same = about.text("fingerprint") == compiling.fingerprint(plan.base.spec)
    if own:
        suspicion = _changed_model("so the differences below may be the model's and not the workbook's")
        parents = (parent for parent in model_names() if issubclass(own.load(), built_in_model(parent)))
        corrections = tuple(words for parent in parents for words in corrected_since(parent, 1))
        return plan, Origin(own, "confirmed", 1, None, corrections, False, suspicion=None if is_same else suspicion)
    findings = () if is_same else (_altered_about("fingerprint"),)
    return plan, Origin(ModelSource(name), "built-in", 1, 1, tuple(corrected_since(name, 1)), False, findings)


def _from_record(about: NamedCells, name: str, own: ModelSource | None) -> tuple[Plan, Origin]:
    _, *pieces = about.column(RECORD)
    with reading.blaming_the_record(about.book.name):
        record = unpack(piece for piece in pieces if isinstance(piece, str))
        plan = reading.plan_of(record)
        lines, is_same_builder = lines_of(plan.base.spec), record["builder"] == builder_checksum()
    if ":" not in name:
        origin = _authenticated(ModelSource(name, lines=lines), record, about.book.name)
    elif own:
        origin = _confirmed(own._replace(lines=lines), record, about.book.name)
    else:
        origin = Origin(ModelSource(name, CarriedModel(name, to_json(record["model"]), name)), "carried")
    if origin.basis != "carried" and origin.is_current:
        origin = (
            _with_layout_checked(origin, record, about.book.name)
            if is_same_builder
            else origin._replace(is_current=False)
        )
    said = {"model": record["name"], "fingerprint": digest_of(record["model"])}
    altered = [_altered_about(cell) for cell, recorded in said.items() if about.text(cell) != recorded]
    return plan, origin._replace(findings=origin.findings or tuple(altered))


def _authenticated(source: ModelSource, record: Data, workbook: str) -> Origin:
    """Today's model needs no listing, so a change to it can be tried before it is released."""
    with reading.blaming_the_record(workbook):
        number = revision_number(source.name, revision_digest(record["model"]))
    is_todays = to_json(record["model"]) == to_json(spec_to_data(compile_model(source.load())))
    if is_todays:
        return Origin(source, "built-in", revision=number or len(revisions().get(source.name, ())) + 1)
    if number:
        return Origin(source, "built-in", FORMAT_VERSION, number, tuple(corrected_since(source.name, number)), False)
    message = (
        f"The model that this workbook carries is no released revision of {source.name}. Either its record has been "
        "altered, and no figure in it can be trusted, or a newer modelgen built it: upgrade modelgen and verify again."
    )
    return Origin(
        source, "carried", is_forged=True, findings=(Finding("altered-record", "error", "About", (), message),)
    )


def _with_layout_checked(origin: Origin, record: Data, workbook: str) -> Origin:
    """Summary and the charts vary with the case, so no listed digest can cover them. This release can redo its own."""
    with reading.blaming_the_record(workbook):
        if to_json(record_of(lay_out(reading.whole_shape(record, origin.source)))) == to_json(record):
            return origin
    message = (
        "The record that this workbook carries is not the one that it was built with, so no figure in it can be "
        "trusted. Build it again from inputs that you have checked."
    )
    return origin._replace(is_forged=True, findings=(Finding("altered-record", "error", "About", (), message),))


def _confirmed(own: ModelSource, record: Data, workbook: str) -> Origin:
    todays = spec_to_data(compile_model(own.load()))
    with reading.blaming_the_record(workbook):
        changed = changed_rules(record["model"], todays)
    if not changed:
        return Origin(own, "confirmed", is_current=to_json(todays) == to_json(record["model"]))
    where = f"in {first_few(changed)}"
    if record["builder"] == builder_checksum():
        return Origin(own, "carried", is_current=False, findings=(_changed_model(where),))
    message = (
        f"{own.name} differs from the model that this workbook carries, {where}. Another release of modelgen built it, "
        "so the change may be ours. `modelgen upgrade` shows whether any result moves."
    )
    doubt = Finding("changed-model", "warning", "About", (), message)
    return Origin(own, "carried", is_current=False, findings=(doubt,))


def _changed_model(detail: str) -> Finding:
    message = (
        f"The model's rules are not those that built this workbook, {detail}. Verify it with the model as it was, or "
        "build it again with `modelgen upgrade`."
    )
    return Finding("changed-model", "error", "About", (), message)


def _altered_about(name: str) -> Finding:
    message = (
        f"The cell named {NAME_PREFIX}{name}, on About, doesn't match the workbook's model. It has been changed: "
        "restore it from an earlier copy, or build the workbook again with `modelgen upgrade`."
    )
    return Finding("altered-record", "error", "About", (), message)
