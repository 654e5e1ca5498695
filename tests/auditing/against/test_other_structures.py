"""Sheets that are built otherwise than the model: with lines of their own, which must not be taken for its rows."""

import pytest

from modelgen.auditing.against import Against
from tests.auditing.workbooks import anatomy_of

INPUTS = {
    "A1": "Wind project (Rs)",
    "A3:A9": ["Discount rate", "Tax rate", "Price", "Inflation of price", "Bond", "Coupon", "Annual output kWh"],
    "B3:B9": [0.15, 0.28, 3, 0.02, 4875e6, 0.06, 215e6],
}
ACCOUNTS = {
    "A2": "Calendar year",
    "C2:Q2": range(2024, 2039),
    "A3": "Project year",
    "C3:Q3": range(15),
    "A4": "Operating year",
    "E4:Q4": range(1, 14),
    "A6": "INCOME",
    "A7:B7": ["Selling price", "Rs/kWh"],
    "C7:Q7": "=Inp!$B$5*(1+Inp!$B$6)^C3",
    "A8:B8": ["Electricity generated", "MWh"],
    "C8:D8": "-",
    "E8": "=0.8*Inp!B9/1000",
    "F8:Q8": "=Inp!$B$9/1000",
    "A9:B9": ["Electricity sales", "Rs mn"],
    "C9:D9": 0,
    "E9:Q9": "=E7*E8/1000",
    "A10": "Residual",
    "Q10": 4950,
    "A11": "Debt raised",
    "C11": 4875,
    "A13": "EXPENDITURE",
    "A14": "Construction",
    "C14:E14": [-2250, -5250, -1125],
    "A15": "Overheads",
    "C15:Q15": "=-26.25*1.03^C3",
    "A16": "Operation and maintenance",
    "E16:Q16": "=-30*1.05^(E4-1)",
    "A17": "Finance charges",
    "D17:O17": "=-4875*0.06",
    "A18": "Debt repaid",
    "P18": -4875,
    "A20": "EBITDA",
    "C20:Q20": "=C9+C15+C16",
    "A21": "Depreciation",
    "C21:N21": [-225, -750] + [-862.5] * 8 + [-637.5, -112.5],
    "A22": "EBIT",
    "C22:Q22": "=C20+C21",
    "A23": "Profit before tax",
    "C23:Q23": "=C22+C17+C10",
    "A24": "Income tax",
    "C24:Q24": "=-C23*Inp!$B$4",
    "A25": "Profit after tax",
    "C25:Q25": "=C23+C24",
    "A26": "Operating cash flow",
    "C26:Q26": "=C25-C21",
    "A27": "Free cash flow",
    "C27:Q27": "=C26+C14+C11+C18",
    "A28": "Cumulative",
    "C28:Q28": "=SUM($C27:C27)",
    "A29": "NPV @ 15%",
    "C29": "=C27+NPV(Inp!B3,D27:Q27)",
    "A30": "IRR",
    "C30": "=IRR(C27:Q27)",
    "R3": "Total",
    "R7:R27": "=SUM(C7:Q7)",
}
SAVINGS_APART = {
    "A1": "Heat pump",
    "A3:F3": [
        "Yr",
        "Electricity savings",
        "Maintenance savings",
        "Tax credit",
        "Depreciation tax shield",
        "Net cash flow",
    ],
    "A4:A18": range(15),
    "B4:B18": "=270000*7.44*1.03^A4",
    "C4:C18": "=356000*1.03^A4",
    "D4": "=0.3*25600000",
    "E4:E8": "=25600000/5*0.28",
    "F4": "=SUM(B4:E4)-25600000",
    "F5:F18": "=SUM(B5:E5)",
    "G3": "PV",
    "G4:G18": "=F4/1.15^A4",
    "F19": "NPV",
    "G19": "=SUM(G4:G18)",
}
FIGURES_FIRST = {
    "A1:A6": ["Capital cost", "Debt", "Equity", "Annual energy", "Net revenue", "Loan payment"],
    "B1:B6": [340, "=B1*0.5", "=B1-B2", "=56*8760*0.3*1000", "=B4*4.05/1e7", "=PMT(0.11,10,-B2)"],
    "A8": "Year",
    "B8:AA8": range(26),
    "A9": "Project cash flow",
    "B9": "=-B1",
    "C9:AA9": "=$B$5",
    "A10": "Debt service",
    "C10:L10": "=-$B$6",
    "A11": "Equity cash flow",
    "B11": "=-B3",
    "C11:AA11": "=C9+C10",
    "A13": "Project IRR",
    "B13": "=IRR(B9:AA9)",
    "A14": "Equity IRR",
    "B14": "=IRR(B11:AA11)",
    "A15": "Project NPV",
    "B15": "=B9+NPV(0.2,C9:AA9)",
    "A16": "Equity NPV",
    "B16": "=B11+NPV(0.2,C11:AA11)",
}


def traced(against, sheet, **options):
    faults, supplement = against(anatomy_of(sheet, **options))
    assert len(faults) == len(supplement.data["departures"])
    return [departure["cells"][0] for departure in supplement.data["departures"]]


@pytest.mark.parametrize(
    ("changes", "inputs", "cells"),
    [
        ({}, {}, []),
        ({"E16:Q16": "=-30*1.03^(E4-1)"}, {}, ["F16"]),
        ({"C15:Q15": -26.25}, {}, ["D15"]),
        ({}, {"B6": 0.025}, ["D7"]),
        ({}, {"B3": 0.12}, ["C29"]),
        ({}, {"B4": 0.25}, ["C24"]),
        ({"C21:N21": [-862.5] * 10 + [0, 0]}, {}, ["C21"]),
        ({"C23:Q23": "=C22+C17", "C27:Q27": "=C26+C14+C11+C18+C10"}, {}, ["Q23"]),
        ({"C26:Q26": "=C25"}, {}, ["C27"]),
        ({"P18": 0}, {}, ["P18"]),
        ({"C24:Q24": "=-MAX(C23,0)*Inp!$B$4"}, {}, ["C24"]),
    ],
)
def test_a_wind_farm_as_an_accountant_draws_it(changes, inputs, cells):
    assert traced(Against("wind-farm"), ACCOUNTS | changes, sheets={"Inp": INPUTS | inputs}) == cells


@pytest.mark.parametrize(
    ("changes", "cells"),
    [
        ({}, []),
        ({"D4": "=0.2*25600000"}, ["D4"]),
        ({"B4:B18": "=270000*7.44*1.05^A4", "C4:C18": "=356000*1.05^A4"}, ["F5"]),
    ],
)
def test_a_heat_pump_with_its_savings_in_parts(changes, cells):
    assert traced(Against("heat-pump"), SAVINGS_APART | changes) == cells


@pytest.mark.parametrize(
    ("changes", "cells"),
    [
        ({}, []),
        ({"M10:Q10": "=-$B$6"}, ["M10"]),
        ({"B6": "=PMT(0.10,10,-B2)"}, ["B6"]),
        ({"B5": "=B4*4.5/1e7"}, ["B5"]),
        ({"B11": "=-B1"}, ["B11"]),
    ],
)
def test_a_plant_whose_rows_come_from_single_figures(changes, cells):
    assert traced(Against("wind-leverage", {"debt_fraction": 0.5}), FIGURES_FIRST | changes) == cells
