"""The record that a workbook carries: what it vouches for, and what a forged or damaged one leads to."""

import base64
import json
import zlib
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import modelgen
from modelgen.reader import open_workbook
from modelgen.reader.editing import with_edits
from modelgen.reader.recalc import Formula
from modelgen.verification.model_digests import revision_digest
from modelgen.workbook.named_cells import NamedCells
from modelgen.workbook.record import reading
from modelgen.workbook.record.packing import pack, unpack
from modelgen.workbook.record.specs import digest_of
from tests.support import FIXTURES, editing, through_libreoffice


def record_in(path):
    return unpack(NamedCells(open_workbook(path)).column("record")[1:])


def rewrite(path, text, further=None):
    book = open_workbook(path)
    sheet, top, left, bottom, _ = NamedCells(book).area("record")
    edits = {(sheet, row, left): None for row in range(top + 1, bottom + 1)} | {(sheet, top + 1, left): text}
    path.write_bytes(with_edits(book, edits | (further or {})))


def forge(path, change):
    """Changes the record, and then makes the formulas and the fingerprint agree with it."""
    record, book = record_in(path), open_workbook(path)
    change(record)
    edits = {NamedCells(book).area("fingerprint")[:3]: digest_of(record["model"])}
    for sheet in reading.plan_of(record).sheets:
        for at, cell in sheet.cells.items():
            if cell.formula and cell.formula != book.sheets[sheet.name].cells[at].formula:
                edits[sheet.name, *at] = Formula(cell.formula)
    rewrite(path, "".join(pack(record)), edits)


def rules_of(verification):
    return [(finding.rule, finding.severity) for finding in verification.findings]


@pytest.fixture
def built_kiosk(kiosk):
    return modelgen.build(kiosk, kiosk.parent, verify=False).path


def halve_the_tax(record):
    tax = record["model"]["quantities"]["tax"]
    tax["rule"] = ["/", tax["rule"], 2]


def loosen_a_constant(record):
    record["model"]["quantities"]["precision"]["with"]["value"] = 1


def flatter_the_summary(record):
    quantities = (one for *_, exhibit in record["exhibits"] for one in exhibit["quantities"].values())
    shown = next(one for one in quantities if '"name": "npv"' in json.dumps(one) and one["rule"][0] == "across")
    shown["rule"][1] = ["abs", shown["rule"][1]]


@pytest.mark.parametrize("change", [halve_the_tax, loosen_a_constant, flatter_the_summary])
def test_altering_both_formula_and_record_is_an_error(change, wind_farm):
    forge(wind_farm, change)
    verification = modelgen.verify(wind_farm)
    assert (rules_of(verification), verification.results) == ([("altered-record", "error")], {})


def test_a_forger_who_claims_another_release_gets_no_plain_pass(wind_farm):
    forge(wind_farm, lambda record: (flatter_the_summary(record), record.update(builder="other")))
    assert "Only its own record vouches for how Summary" in modelgen.verify(wind_farm).notes[-1]
    forge(wind_farm, halve_the_tax)
    assert rules_of(modelgen.verify(wind_farm)) == [("altered-record", "error")]


def test_passing_a_forgery_off_as_a_users_model(wind_farm):
    forge(wind_farm, lambda record: (halve_the_tax(record), record.update(name="mine.py:WindFarm")))
    assert rules_of(modelgen.verify(wind_farm)) == [("altered-record", "error")]


def test_a_line_left_out_of_a_sum_changes_the_digest():
    model = record_in(FIXTURES / "format-2/stored/deal.xlsx")["model"]
    text = json.dumps(model)
    both = '["+", "other_costs.land_lease.cost", "other_costs.company_overheads.cost"]'
    assert both in text
    for forged in ('"other_costs.land_lease.cost"', both.replace("company_overheads", "land_lease")):
        assert revision_digest(json.loads(text.replace(both, forged))) != revision_digest(model)


def test_a_users_model_verifies_without_its_code(built_kiosk):
    code = built_kiosk.with_name("models.py")
    confirmed = modelgen.verify(built_kiosk, model=f"{code}:Kiosk")
    code.write_text("raise SystemExit('This was run.')", encoding="utf-8")
    carried = modelgen.verify(built_kiosk, stress=3)
    assert (carried.basis, confirmed.basis, carried.findings, confirmed.findings) == ("carried", "confirmed", (), ())
    assert "consistent with the model that it carries" in str(carried) and "agree with the model" in str(confirmed)
    assert carried.results["profit"] == 400


def test_the_users_code_exposes_a_forgery(built_kiosk):
    forge(built_kiosk, lambda record: record["model"]["quantities"]["profit"].update(rule=["*", "sales", 9]))
    assert modelgen.verify(built_kiosk).results["profit"] == 900
    verification = modelgen.verify(built_kiosk, model=f"{built_kiosk.with_name('models.py')}:Kiosk")
    assert rules_of(verification)[0] == ("changed-model", "error") and '"Profit"' in verification.findings[0].message


def with_rule(rule):
    return lambda record: record["model"]["quantities"]["profit"].update(rule=rule)


def with_doubling_texts(record):
    quantities, before = record["model"]["quantities"], "_currency"
    for name in (f"text_{number}" for number in range(40)):
        quantities[name], before = {"is": "Declaration", "with": {}, "rule": ["&", before, before]}, name


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (with_rule(["__import__", {"text": "os"}]), 'the operator "__import__"'),
        (with_rule(["abs", 1, 2]), "can't take 2 arguments"),
        (with_rule("nothing_of_the_kind"), "has been altered"),
        (with_doubling_texts, "a text may pass the limit"),
        (lambda record: record["shape"].update(periods=10**9), "more periods than the limit"),
        (lambda record: record["model"]["class"].update(__init__=1), "wrong kind"),
        (lambda record: record["model"]["quantities"]["rent"].update({"is": "Assembly"}), 'has no "Assembly"'),
        (lambda record: record.update(name="../../evil.py:Kiosk"), "no proper name"),
        (lambda record: record.update(places=[one for one in record["places"] if one[1] != "profit"]), "no place"),
    ],
)
def test_a_record_that_no_release_writes_is_refused(change, says, built_kiosk):
    change(record := record_in(built_kiosk))
    rewrite(built_kiosk, "".join(pack(record)))
    with pytest.raises(modelgen.ModelgenError, match=f"the record of its model.*{says}"):
        modelgen.verify(built_kiosk)


def test_a_carried_model_that_cant_be_drawn_is_no_case(built_kiosk):
    record = record_in(built_kiosk)
    record["model"]["class"]["charts"] = ["no chart"]
    rewrite(built_kiosk, "".join(pack(record)))
    with pytest.raises(modelgen.ModelgenError, match="the record of its model"):
        modelgen.upgrade(built_kiosk)


def test_a_record_that_unpacks_without_end_or_is_gone(built_kiosk):
    bomb = base64.b64encode(zlib.compress(b" " * 60_000_000)).decode()
    for text, says in ((bomb, "larger than the limit"), (None, "part of it is missing"), ("junk", "has been altered")):
        rewrite(built_kiosk, text)
        with pytest.raises(modelgen.ModelgenError, match=says):
            modelgen.verify(built_kiosk)


def holders_in(data):
    for key, item in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(item, dict | list):
            yield from holders_in(item)


@settings(max_examples=30)
@given(st.data(), st.sampled_from([None, -1, 0, 10**12, 0.5, True, "", "x", [], [[]], {}, {"float": "inf"}]))
def test_no_change_to_a_record_ends_in_a_traceback(tmp_path_factory, data, junk):
    stored, path = FIXTURES / "format-2/stored/workshop.xlsx", tmp_path_factory.getbasetemp() / "junk.xlsx"
    record = record_in(stored)
    holders = list(holders_in(record if data.draw(st.booleans()) else record["model"]))
    holder, key = holders[data.draw(st.integers(0, len(holders) - 1))]
    holder[key] = junk
    path.write_bytes(stored.read_bytes())
    rewrite(path, "".join(pack(record)))
    with suppress(modelgen.ModelgenError):
        assert json.dumps(modelgen.verify(path).to_dict(), allow_nan=False)
        assert modelgen.upgrade(path, verify=False, force=True).path.exists()


def test_constants_in_formulas_are_compared_to_15_digits(tmp_path):
    path, third = FIXTURES / "format-2/stored/battery.xlsx", repr(1 / 3)
    for digits, passes in ((15, True), (12, False)):
        with editing(path, tmp_path / "saved.xlsx") as workbook:
            cells = [cell for row in workbook["Model"].iter_rows() for cell in row if third in str(cell.value)]
            for cell in cells:
                cell.value = cell.value.replace(third, f"{1 / 3:.{digits}g}")
        assert cells and modelgen.verify(tmp_path / "saved.xlsx").ok is passes


@pytest.mark.libreoffice
def test_a_users_model_survives_libreoffice(tmp_path):
    saved = through_libreoffice(FIXTURES / "format-2/stored/battery.xlsx", tmp_path)
    verification = modelgen.verify(saved)
    assert (verification.findings, verification.unchecked, verification.basis) == ((), (), "carried")
