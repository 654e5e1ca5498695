"""The templates as workbooks, and other deals typed into a sheet."""

from random import Random

import openpyxl
import pytest

import modelgen
from modelgen.models.deal import Deal
from modelgen.reader import open_workbook
from modelgen.reader.recalc import load_engine
from modelgen.workbook.rendering import draft
from tests.models.deal.deals import REFERENCE, TEMPLATES, assert_results, assert_rows, random_deal
from tests.models.deal.period_by_period import work_out

LINES = {
    "other_costs": [{"name": "Land lease", "amount": 0}],
    "other_revenues": [{"name": "Certificates", "amount": 0}],
}


class Sheet:
    """A built workbook, into which other cases with the same lines are typed."""

    def __init__(self, case, path):
        modelgen.build(case, output=path, verify=False)
        self.book, self.plan = open_workbook(path.read_bytes()), draft(case).plan

    def keys(self, name, scenario=0):
        part = self.plan.scenarios[scenario]
        place = self.plan.places[part.key, part.spec[name].name]
        return [(place.sheet, *place.position(index)) for index in range(place.length)]

    def typing(self, inputs, scenario=0):
        edits = {}
        for name, figure in inputs.items():
            keys, entries = self.keys(name, scenario), list(figure) if isinstance(figure, tuple) else [figure]
            edits |= zip(keys, entries + [None] * (len(keys) - len(entries)), strict=True)
        return edits

    def recalculated(self, edits):
        return load_engine("libreoffice").recalculate(self.book, edits)

    def assert_shows(self, values, results, rows, scenario=0, least=1e-6):
        shown = {name: [values.get(*key) for key in self.keys(name, scenario)] for name in (*results, *rows)}
        assert_results({name: None if shown[name] == ["n/a"] else shown[name][0] for name in results}, results)
        assert_rows({name: shown[name][: len(row)] for name, row in rows.items()}, rows, least)


@pytest.mark.libreoffice
def test_the_reference_cases_match_when_typed_into_one_workbook_in_libreoffice(tmp_path):
    first = REFERENCE[0]["inputs"]
    sheet = Sheet(
        modelgen.load_case(Deal, LINES | first | {"scenarios": {"other": {"tax_rate": 0}}}), tmp_path / "a.xlsx"
    )
    names = (None, "overrun", None, "low-price")
    pairs = [(case, case["scenarios"].get(name)) for case, name in zip(REFERENCE, names, strict=True)]
    edits = []
    for case, scenario in pairs:
        base = LINES | case["inputs"]
        other = base | (scenario["inputs"] if scenario else {})
        typed = [sheet.typing(modelgen.load_case(Deal, inputs).inputs, k) for k, inputs in enumerate((base, other))]
        edits.append(typed[0] | typed[1])
    for (case, scenario), values in zip(pairs, sheet.recalculated(edits), strict=True):
        sheet.assert_shows(values, case["results"], case["rows"])
        sheet.assert_shows(values, (scenario or case)["results"], {}, scenario=1)


@pytest.mark.libreoffice
def test_random_deals_match_the_loops_when_typed_into_one_workbook_in_libreoffice(tmp_path):
    deals = [random_deal(Random(seed)) for seed in (8, 36, 4)]  # short ones: sculpted, by a schedule, and level
    sheet = Sheet(modelgen.load_case(Deal, random_deal(Random(15))), tmp_path / "a.xlsx")
    edits = [sheet.typing(modelgen.load_case(Deal, deal).inputs) for deal in deals]
    for deal, values in zip(deals, sheet.recalculated(edits), strict=True):
        worked = work_out(deal)
        rows = {name: worked.rows[name] for name in REFERENCE[0]["rows"]}
        results = {name: figure for name, figure in worked.results.items() if "irr" not in name}
        sheet.assert_shows(values, results, rows, least=1)


@pytest.fixture(scope="module")
def short_deal(tmp_path_factory):
    """The battery's template, over three years."""
    short = {"life_years": 3, "loan_years": 2, "construction_months": 3, "horizon": 4, "replacement_interval": 2}
    short |= {"other_revenues.trading.first_year": 3, "year_end_month": 3}
    path = tmp_path_factory.mktemp("deal") / "short.xlsx"
    modelgen.build(modelgen.load_case("battery-toll-deal", short), output=path, verify=False)
    return path


def test_a_workbook_follows_random_inputs(short_deal):
    verification = modelgen.verify(short_deal, stress=6)
    assert (verification.findings, verification.stress_sets) == ((), 6)


def test_the_audit_has_no_error_or_warning(short_deal):
    assert [finding for finding in modelgen.audit(short_deal).findings if finding.severity != "info"] == []


def test_an_upgrade_moves_nothing(short_deal, tmp_path):
    assert modelgen.upgrade(short_deal, tmp_path / "new.xlsx", verify=False).moved == ()


def test_the_statements_add_up_years_that_end_in_the_chosen_month(short_deal):
    run = modelgen.run(short_deal)
    sheet = openpyxl.load_workbook(short_deal, data_only=True, read_only=True)["Statements"]
    rows = {row[0]: row[4:8] for row in sheet.iter_rows(values_only=True)}
    # Construction fills the year to March 2027, and four quarters each of the next three.
    revenue, debt = run.rows["revenue"], run.rows["debt_balance"]
    assert rows["Revenue"] == pytest.approx([0, *(sum(revenue[k : k + 4]) / 1e6 for k in (3, 7, 11))])
    assert rows["Debt"] == pytest.approx([debt[k] / 1e6 for k in (2, 6, 10, 14)])


@pytest.mark.parametrize("template", TEMPLATES)
def test_a_template_passes_its_checks_and_is_marked_as_illustrative(template):
    run = modelgen.run(template)
    assert run.warnings == ()
    assert "Illustrative" in run.case.description
    assert run.results["min_dscr"] > run.inputs["lockup_dscr"]
