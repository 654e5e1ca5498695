"""The templates as workbooks, and other deals typed into a sheet."""

from random import Random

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
    pairs = [(case, scenario) for case in REFERENCE for scenario in case["scenarios"].values() or [None]]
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
    deals = [random_deal(Random(seed)) for seed in range(4)]
    roomy = random_deal(Random(0)) | {"horizon": 50}
    sheet = Sheet(modelgen.load_case(Deal, roomy), tmp_path / "a.xlsx")
    edits = [sheet.typing(modelgen.load_case(Deal, deal).inputs) for deal in deals]
    for deal, values in zip(deals, sheet.recalculated(edits), strict=True):
        worked = work_out(deal)
        rows = {name: worked.rows[name] for name in REFERENCE[0]["rows"]}
        results = {name: figure for name, figure in worked.results.items() if "irr" not in name}
        sheet.assert_shows(values, results, rows, least=1)


@pytest.mark.parametrize("template", TEMPLATES)
def test_a_template_passes_its_checks_and_is_marked_as_illustrative(template):
    run = modelgen.run(template)
    assert run.warnings == ()
    assert "Illustrative" in run.case.description
    assert run.results["min_dscr"] > run.inputs["lockup_dscr"]
