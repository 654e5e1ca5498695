import pytest

import modelgen
from modelgen.cases.templates import template_paths
from modelgen.limits import MAX_CASE_FILE_BYTES, MAX_SCENARIOS

WIND = 'extends = "wind-farm"\n'


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", name="case.toml"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return modelgen.load_case(tmp_path / name)

    return load


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ('discount_rate = "12,5 %"', "discount_rate", 0.125),
        ('discount_rate = "150%"', "discount_rate", 1.5),
        ('bond_amount = "Rs. 4,10,00,000/-"', "bond_amount", 41e6),
        ('bond_amount = "$1.2m"', "bond_amount", 1.2e6),
        ('bond_amount = "1,234"\ninitial_price = "3.25"', "bond_amount", 1234),
        ('bond_amount = "1.234"\ninitial_price = "3,25"', "bond_amount", 1234),
        ('price_escalation = "−1%"', "price_escalation", -0.01),
        ("discount_rate\u00a0= “12%”", "discount_rate", 0.12),
        ("price_escalation = −0.01", "price_escalation", -0.01),
        ("final_year = 20.0", "final_year", 20),
        ("first_year_output = 1", "first_year_output", 1),
        ('carry_losses_forward = "Yes"', "carry_losses_forward", True),
        ('capex = "5 Cr"', "capex", (5e7,)),
        ('capex = "1 Cr; 2 Cr"', "capex", (1e7, 2e7)),
        ("capex = { total = 100, years = 1 }", "capex", (100,)),
        ("capex = { total = 100, years = 2 }", "capex", (50, 50)),
        ('capex = { total = "1 Cr", years = 3 }', "capex", (3e6, 4.5e6, 2.5e6)),
        ("capex = { total = 100, years = 4 }", "capex", (17, 32, 26, 25)),
        ('capex = "100 over 5 years"', "capex", (4, 14, 32, 36, 14)),
    ],
)
def test_reads_what_people_type(load, line, name, value):
    assert load(f"{WIND}[inputs]\n{line}").inputs[name] == value


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("[inputs]\ndiscount_rate = 15", 'inputs.discount_rate is 15, which would be 1500%. Write "15%" or 0.15.'),
        ("[inputs]\nprice_escalation = 1", "would be 100%"),
        ("[inputs]\ndiscount_rat = 0.1", 'Did you mean "discount_rate"?'),
        ("[inputs]\nnpv = 1", "worked out by the model"),
        ("[inputs]\nbond_repayment_year = 15", "bond_repayment_year is 15, after final_year (14)"),
        ("[inputs]\nfinal_year = 14.5", "must be whole"),
        ("[inputs]\nfinal_year = 1e9", "limit of 400 years"),
        ("[inputs]\nfinal_year = true", "takes one number"),
        ("[inputs]\nfinal_year = 2020-01-01", "takes one number"),
        ("[inputs]\nbond_amount = nan", "not a finite number"),
        ("[inputs]\nbond_amount = 1" + "0" * 400, "not a finite number"),
        ('[inputs]\nbond_amount = "1,234"', "inputs.bond_amount"),
        ('[inputs]\nbond_amount = "5%"', "not a share or a rate"),
        ("[inputs]\nbond_amount = -5", "at least 0"),
        ('[inputs]\ndiscount_rate = "-100%"', "above -100%"),
        ("[inputs]\ncarry_losses_forward = 2", "neither yes nor no"),
        ("[inputs]\ncapex = []", "empty list"),
        ('[inputs]\ncapex = [1, "lots"]', "inputs.capex[1]"),
        (f"[inputs]\ncapex = {[1] * 16}", "after the last year (14)"),
        ("[inputs]\ncapex = { total = 1, years = 6 }", "at most 5"),
        ("[inputs]\ndiscount_rate = 15%", "The line reads: discount_rate = 15%"),
        ("[scenarios.short]\nfinal_year = 5", 'scenario "short": bond_repayment_year'),
        ("[scenarios.x]\ntax_rat = 0.1", "scenarios.x.tax_rat"),
        ("[scenarios.price-3.5]\ninitial_price = 3.5", '[scenarios."price-3.5"]'),
        ("[scenarios.base]", "Give this one another"),
        ("[scenarios]\nx = 1", "must be a table"),
        ("discount_rate = 0.1", "below the line [inputs]"),
        ('grouping = "indain"', 'Did you mean "indian"?'),
        ('title = "a\\u0007"', "unprintable"),
        ("format = 2", "Upgrade modelgen"),
        ('model = "wind-frm"', 'Did you mean "wind-farm"?'),
        ('model = "bond"', "not an input of this model"),
        ("".join(f"[scenarios.s{n}]\n" for n in range(MAX_SCENARIOS)), "past the limit"),
        ("#" * MAX_CASE_FILE_BYTES, "larger than the limit"),
        ("title = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda text: text[:40],
)
def test_refuses_with_the_place_and_the_fix(load, text, says):
    with pytest.raises(modelgen.ModelgenError) as caught:
        load(WIND + text)
    assert "case.toml" in str(caught.value)
    assert says in str(caught.value)


def test_a_missing_input_is_never_a_templates_value(load):
    text = template_paths()["wind-farm"].read_text(encoding="utf-8")
    with pytest.raises(modelgen.ModelgenError, match=r"tax_rate \(Income tax rate\) is missing"):
        load(text.replace("\ntax_rate", "\n#"))
    with pytest.raises(modelgen.ModelgenError, match=r"bond_rate \(Coupon rate\) is missing, and bond_amount needs it"):
        load(text.replace("\nbond_rate", "\n#"))


def test_extends_merges_and_the_child_wins(load):
    load(WIND + "[inputs]\ntax_rate = 0.1\n[scenarios.low-risk]\ndegradation = 0.01", name="parent.toml")
    case = load('extends = "parent.toml"\n[inputs]\ntax_rate = 0.2\n[scenarios.dear]\ninitial_price = 4')
    assert (case.inputs["tax_rate"], case.inputs["initial_price"], case.grouping) == (0.2, 3, "indian")
    assert case.scenarios == {"low-risk": {"discount_rate": 0.05, "degradation": 0.01}, "dear": {"initial_price": 4}}


def test_extends_in_a_circle(load):
    with pytest.raises(modelgen.ModelgenError, match="circle"):
        load('extends = "case.toml"')


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_saved_on_windows(load, encoding):
    assert load(WIND.replace("\n", "\r\n") + 'title = "Windpark Süd €"\r\n', encoding).title == "Windpark Süd €"


def test_overrides_reach_the_base_scenarios_and_settings():
    overrides = {"tax_rate": "10%", "low-risk.tax_rate": 0.2, "title": "Mine", "capex": '{total="1,000.00", years=2}'}
    case = modelgen.load_case("wind-farm", overrides)
    assert [inputs["tax_rate"] for inputs in case.inputs_by_scenario().values()] == [0.1, 0.2]
    assert (case.title, case.inputs["capex"]) == ("Mine", (500, 500))


def test_a_horizon_too_short():
    with pytest.raises(modelgen.ModelgenError, match="horizon is 10, but the inputs run to year 14"):
        modelgen.run("wind-farm", {"horizon": 10})


def test_a_case_pasted_with_its_code_fence(tmp_path):
    (tmp_path / "case.toml").write_text('```toml\nextends = "bond"\n[inputs]\nmarket_price = 9000\n```\n')
    assert modelgen.load_case(tmp_path / "case.toml").inputs["market_price"] == 9000
