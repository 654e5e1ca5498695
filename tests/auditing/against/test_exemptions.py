"""Each reason for which a pairing is ruled out, or a discrepancy doubted, with the case that it must let through."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modelgen.auditing.against import candidates, discrepancies, matching
from modelgen.auditing.against.candidates import Candidate, Match
from modelgen.auditing.against.causes import OtherInput, is_made_up
from modelgen.auditing.against.discrepancies import Discrepancy
from modelgen.auditing.against.figures import find_figures
from modelgen.auditing.against.fitting import Fit
from modelgen.auditing.against.labels import SAME_LABEL, similarity
from modelgen.auditing.against.reference import Reference
from modelgen.auditing.against.series import ScaledSeries, lay_out, single
from modelgen.engine.evaluation import Evaluation
from modelgen.models.project_finance import ProjectFinance
from modelgen.runs.loading import load_case
from tests.auditing.against.test_real_models import SOLAR, solar
from tests.auditing.workbooks import anatomy_of

EXTRAS = {"A18": "Expenses", "D18:O18": "=-D9", "A24": "Term", "B24": "=5+5", "A25": "Ratio", "B25": "=10/7"}
EXTRAS |= {"A19": "Cost ($/kW)", "D19:O19": "=D9/1000"}


@cache
def reference():
    return Reference(load_case(ProjectFinance, SOLAR))


@cache
def sheet():
    return anatomy_of(solar(EXTRAS))


def series(label):
    figures = next(one for one in find_figures(sheet()) if one.label == label)
    return lay_out(sheet(), [figures], 0, 13)[0] if figures.timeline else single(sheet(), figures)


def match(label, name, likeness=0.5, agreement=0.0, nearness=0.95):
    scaled = ScaledSeries(series(label), reference().spec[name], 1.0)
    return Match(scaled, likeness, Fit(1.0, agreement, nearness, is_usual_scale=True), is_mapped=False)


def candidate(*pair, namesakes=False, **evidence):
    return Candidate(
        sheet(), reference(), match(*pair, **evidence), reference().values[pair[1]][0], True, True, namesakes
    )


def discrepancy(*pair, followed=True, inherited_by=(), **evidence):
    one, expected = match(*pair, **evidence), reference().values[pair[1]][0]
    return Discrepancy(one, expected, np.arange(13) > 0, 0.0, [], {}, {}, list(inherited_by), is_followed=followed)


def test_is_empty_and_unnamed():
    assert candidates.is_empty_and_unnamed(candidate("Inverter fund", "revenue"))
    assert candidates.is_empty_and_unnamed(candidate("Revenue", "unexplained_cash"))
    assert not candidates.is_empty_and_unnamed(candidate("Inverter fund", "revenue", likeness=1))


def test_is_a_flag():
    assert candidates.is_a_flag(candidate("Operational flag", "covenant"))
    assert not candidates.is_a_flag(candidate("DSCR", "covenant"))


def test_is_a_round_figure():
    assert candidates.is_a_round_figure(candidate("Term", "payback", likeness=0))
    assert not candidates.is_a_round_figure(candidate("Ratio", "payback", likeness=0))


def test_is_a_cost_per_unit():
    assert candidates.is_a_cost_per_unit(candidate("Cost ($/kW)", "operating_costs"))
    assert not candidates.is_a_cost_per_unit(candidate("Total expenses", "operating_costs"))


@pytest.mark.parametrize(("formula", "is_other"), [("=IRR(Low!C2:O2)", True), ("=IRR(C17:O17)", False)])
def test_is_another_scenarios(formula, is_other):
    low = {"A1": "Year", "C1:O1": range(13), "C2:O2": "=C1*7-20"}
    anatomy, result = (
        anatomy_of(solar({"B20": formula}), sheets={"Low": low}),
        discrepancy("Project IRR, levered", "irr"),
    )
    result.misses = np.array([True])
    assert discrepancies.is_another_scenarios(anatomy, result, {"revenue": match("Revenue", "revenue")}) == is_other


def test_is_a_target_ratio():
    assert candidates.is_a_target_ratio(candidate("Target DSCR", "dscr"))
    assert not candidates.is_a_target_ratio(candidate("DSCR", "dscr"))


def test_is_minor_working():
    assert candidates.is_minor_working(candidate("DSCR", "half_year_share", likeness=1))
    assert not candidates.is_minor_working(candidate("DSCR", "output_share", likeness=1))


def test_may_be_chance():
    assert candidates.may_be_chance(candidate("Land lease", "fixed_om_cost", nearness=0.6))
    assert not candidates.may_be_chance(candidate("Land lease", "fixed_om_cost", nearness=0.95))


def test_is_one_of_several():
    assert candidates.is_one_of_several(candidate("Revenue", "revenue", namesakes=True))
    assert not candidates.is_one_of_several(candidate("Revenue", "revenue", namesakes=True, agreement=1))


def test_is_named_otherwise():
    assert match("Debt service", "change_in_cash", likeness=0).is_named_otherwise
    assert not match("Land lease", "change_in_cash", likeness=0).is_named_otherwise


def test_is_a_link():
    in_rows = series("Total expenses").cells
    assert matching.is_a_link(sheet(), series("Expenses"), in_rows)
    assert not matching.is_a_link(sheet(), series("EBITDA"), in_rows)


def test_is_shown_again():
    again = match("Expenses", "fixed_om_cost")
    assert matching.is_shown_again(again, ["operating_costs"], {"operating_costs": 0.8})
    assert not matching.is_shown_again(again, ["operating_costs"], {"operating_costs": 0.2})


def test_is_second_best():
    chosen = {"operating_costs": match("Total expenses", "operating_costs")}
    assert matching.is_second_best(reference(), match("Site services", "fixed_om_cost", nearness=0.8), chosen)
    assert not matching.is_second_best(reference(), match("Revenue", "revenue", nearness=0.8), chosen)


def test_is_carried_on():
    matches = {"ebitda": match("EBITDA", "ebitda"), "principal": match("Debt principal paid", "principal")}
    assert discrepancies.is_carried_on(sheet(), discrepancy("Revenue", "revenue", inherited_by=["ebitda"]), matches)
    unlinked = discrepancy("Revenue", "revenue", inherited_by=["principal"])
    assert not discrepancies.is_carried_on(sheet(), unlinked, matches)


def test_is_a_side_calculation():
    assert discrepancies.is_a_side_calculation(reference(), discrepancy("Revenue", "cumulative_cash_flow"))
    assert not discrepancies.is_a_side_calculation(reference(), discrepancy("Revenue", "revenue"))


def test_is_mistyped_and_unused():
    assert discrepancies.is_mistyped_and_unused(sheet(), discrepancy("Expenses", "operating_costs", agreement=0.9))
    assert not discrepancies.is_mistyped_and_unused(sheet(), discrepancy("Revenue", "revenue", agreement=0.9))


def test_is_a_part_of_a_total():
    assert discrepancies.is_a_part_of_a_total(discrepancy("Land lease", "insurance"))
    assert not discrepancies.is_a_part_of_a_total(discrepancy("Land lease", "insurance", followed=False))


def test_is_far_off_for_no_reason():
    assert discrepancies.is_far_off_for_no_reason(discrepancy("Revenue", "revenue", nearness=0.2))
    assert not discrepancies.is_far_off_for_no_reason(discrepancy("Revenue", "revenue", nearness=0.8))


def test_is_made_up():
    fitted = OtherInput(reference().spec["initial_price"], 0.113427, digits=6)
    assert is_made_up(fitted, has_formulas=False)
    assert not is_made_up(fitted._replace(is_written=True), has_formulas=True)
    assert not is_made_up(fitted._replace(value=0.12, digits=2), has_formulas=True)
    from_one_figure = fitted._replace(value=0.12, digits=2, is_telling=False)
    assert is_made_up(from_one_figure, has_formulas=True)
    assert not is_made_up(from_one_figure, has_formulas=False)


def test_a_block_of_inputs_under_a_timeline_is_no_row():
    cells = {"A1": "Year", "B1:K1": range(10), "E2": "To year", "F2": 20, "A3": "Salvage", "K3": 20}
    assert [(one.label, len(one.cells)) for one in find_figures(anatomy_of(cells))] == [("Salvage", 10), ("To year", 1)]


def test_a_table_goes_on_after_a_long_gap():
    cells = {"A1": "Year", "B1:K1": range(10), "A20": "Tax", "B20:K20": "=B1*7", "A40": "Note", "B40": 3}
    assert [one.label for one in find_figures(anatomy_of(cells)) if one.timeline] == ["Tax"]


@pytest.mark.parametrize(
    ("label", "name", "other"),
    [
        ("Debt Interest", "interest", "reserve_interest"),
        ("Principal repayment", "principal", "loan_balance"),
        ("Closing debt balance", "loan_balance", "opening_balance"),
        ("Outstanding principal", "loan_balance", "principal"),
        ("Debt service coverage ratio", "dscr", "debt_service"),
        ("DSCR - P50", "dscr", "dscr_after_tax"),
        ("Project IRR, after-tax, levered", "irr", "project_irr"),
        ("Unlevered IRR", "project_irr", "irr"),
        ("Cash flow available for debt service", "cfads", "debt_service"),
    ],
)
def test_the_words_of_project_finance(label, name, other):
    spec = reference().spec
    assert similarity(label, spec[name]) >= SAME_LABEL > similarity(label, spec[other])


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.sets(st.sampled_from(["energy", "operating_costs", "depreciation", "debt_service"])), st.floats(0.8, 1.2))
def test_working_out_only_what_changes_gives_what_the_whole_model_gives(names, factor):
    model = reference()
    rows = {name: model.values[name].T * factor for name in names}
    whole = Evaluation(model.spec, {**model.inputs, **rows}, model.periods, text=True)
    for name in ("loan_balance", "cash_flow", "irr"):
        np.testing.assert_allclose(model.value(name, rows).ravel(), whole[name].ravel(), atol=1e-6)
