"""Charts draw the periods in use and no others."""

import pytest

import modelgen
from modelgen.language import COUNT, YEARS, Chart, Input, Model, between, row
from tests.support import editing, named_cells, through_libreoffice
from tests.workbook.looking import case_file, charts, saved, span


def test_the_car_loans_five_payments_fill_the_axis(built):
    drawn = charts(built("car-loan"))
    principal, interest = drawn["What each payment is made of"].values()
    assert span(principal) == (1, 5)
    assert sum(height for _, height in principal) == pytest.approx(8)  # lakh
    assert dict(point for point in interest if point[1])[1] == pytest.approx(0.84)
    # Yearly and monthly payments are drawn against years, and the patient buyer's loan is the base's.
    assert {name: span(points) for name, points in drawn["Loan balance"].items()} == {
        "base, patient-buyer": (0, 5),
        "monthly": (0, 5),
    }


def test_cover_ends_with_the_loan(built):
    rows = modelgen.run("india-wind-project").rows
    cover, covenant = charts(built("india-wind-project"))["Debt service cover"].values()
    assert span(cover) == span(covenant) == (2030, 2047)  # 18 years, from the third of a timeline that starts in FY2028
    assert list(dict(cover).values()) == pytest.approx([dscr for dscr in rows["dscr"] if dscr is not None])
    assert {height for _, height in covenant} == {1.15}


def test_a_series_that_repeats_another_is_left_out(built, tmp_path):
    assert list(charts(built("wind-farm"))["Cumulative cash flow"]) == ["base, low-risk"]
    twins = (
        '[scenarios.a]\ntax_rate = 0\n[scenarios.b]\ntax_rate = 0\ndiscount_rate = "3%"\n[scenarios.c]\ntax_rate = "9%"'
    )
    path = modelgen.build(case_file(tmp_path, f'extends = "wind-farm"\n{twins}'), tmp_path).path
    assert list(charts(path)["Cumulative cash flow"]) == ["base, low-risk", "a, b", "c"]


@pytest.mark.libreoffice
def test_the_axis_follows_a_life_typed_into_the_sheet(built, wind_farm, tmp_path):
    with editing(wind_farm) as workbook:
        named_cells(workbook, "in_final_year")[0].value = 17
    values = saved(through_libreoffice(wind_farm, tmp_path / "saved"))
    for title in ("Discounted cash flow", "Cumulative cash flow", "Revenue and costs"):
        before, after = (charts(built("wind-farm"), cells)[title].values() for cells in (None, values))
        assert ({span(points) for points in before}, {span(points) for points in after}) == ({(0, 14)}, {(0, 17)})


def test_a_chart_with_nothing_to_draw_has_no_error(tmp_path):
    built = modelgen.build("india-wind-project", tmp_path, overrides={"repayment": "level", "debt_fraction": 0})
    assert built.ok
    assert {height for points in charts(built.path)["Debt outstanding"].values() for _, height in points} == {0}


class Fleet(Model):
    """No money and no result. No bus runs in year 3."""

    charts = (Chart("Buses", ("buses",), "lines"),)
    last_year = Input("Years", YEARS)

    @row("Buses", COUNT)
    def buses(self):
        return abs(self.year - 3) * between(2, 5)


def test_a_line_keeps_a_zero_between_its_ends(tmp_path):
    built = modelgen.build(Fleet, tmp_path, overrides={"last_year": 8})
    assert built.ok
    assert dict(charts(built.path)["Buses"]["Buses"]) == {2: 1, 3: 0, 4: 1, 5: 2}
