"""The workbooks that the walks use, with their mistakes. `python -m tests.docs.examples` writes them again."""

from tests.auditing.workbooks import Styled, workbook
from tests.support import ROOT

MONEY, RATE, RATIO = "#,##0", "0.0%", "0.00"

# The savings should rise by 3% a year.
HOMEWORK = {
    "A1": "Insulating a school: does it pay?",
    "A3:A6": ["Investment", "Savings today", "Rise in savings", "Discount rate"],
    "B3": Styled(12_000, MONEY), "B4": Styled(1_320, MONEY), "B5": Styled(0.03, RATE), "B6": Styled(0.06, RATE),
    "A8:F8": ["Year", "Investment", "Savings", "Cash flow", "Discount factor", "Present value"],
    "A9:A24": range(16),
    "B9": Styled("=B3", MONEY),
    "C10": Styled("=B4*1.02", MONEY), "C11:C24": Styled("=C10*1.02", MONEY),
    "D9:D24": Styled("=C9-B9", MONEY),
    "E9:E24": Styled("=1/(1+$B$6)^A9", "0.000"),
    "F9:F24": Styled("=D9*E9", MONEY),
    "A26": "NPV", "B26": Styled("=SUM(F9:F24)", MONEY),
}  # fmt: skip

SOLAR_INPUTS = {
    "A1": "5 MW solar plant (illustrative)",
    "A3:A13": [
        "Capital cost", "Energy in year 1", "Degradation", "Tariff", "O&M in year 1", "Inflation", "Gearing",
        "Interest rate", "Loan years", "Tax rate", "Cost of equity",
    ],
    "B3:B13": [
        Styled(4_000_000, MONEY), Styled(9_500, MONEY), Styled(0.005, RATE), 62, Styled(70_000, MONEY),
        Styled(0.025, RATE), Styled(0.7, RATE), Styled(0.06, RATE), 12, Styled(0.25, RATE), Styled(0.09, RATE),
    ],
    "C3:C7": ["$", "MWh", "", "$/MWh", "$"],
}  # fmt: skip

# Year 6's revenue is typed over, and a < for a <= drops the loan's last instalment.
SOLAR_MODEL = {
    "A1:A13": [
        "Year", "Energy", "Revenue", "O&M", "EBITDA", "Opening balance", "Interest", "Principal", "Closing balance",
        "Depreciation", "Tax", "Equity cash flow", "DSCR",
    ],
    "B1:V1": range(21),
    "C2:V2": Styled("=Inputs!$B$4*(1-Inputs!$B$5)^(C1-1)", MONEY),
    "C3:V3": Styled("=C2*Inputs!$B$6", MONEY), "H3": Styled(750_000, MONEY),
    "C4:V4": Styled("=Inputs!$B$7*(1+Inputs!$B$8)^(C1-1)", MONEY),
    "C5:V5": Styled("=C3-C4", MONEY),
    "C6:V6": Styled("=B9", MONEY),
    "C7:V7": Styled("=C6*Inputs!$B$10", MONEY),
    "C8:V8": Styled("=IF(C1<Inputs!$B$11,$B$9/Inputs!$B$11,0)", MONEY),
    "B9": Styled("=Inputs!B3*Inputs!B9", MONEY), "C9:V9": Styled("=C6-C8", MONEY),
    "C10:V10": Styled("=Inputs!$B$3/$V$1", MONEY),
    "C11:V11": Styled("=MAX(0,C5-C7-C10)*Inputs!$B$12", MONEY),
    "B12": Styled("=B9-Inputs!B3", MONEY), "C12:V12": Styled("=C5-C7-C8-C11", MONEY),
    "C13:V13": Styled('=IF(C8>0,(C5-C11)/(C7+C8),"n/a")', RATIO),
    "A15:A17": ["Equity NPV", "Equity IRR", "Check: debt fully repaid"],
    "B15": Styled("=B12+NPV(Inputs!B13,C12:V12)", MONEY),
    "B16": Styled("=IRR(B12:V12)", RATE),
    "B17": "=ROUND(V9,0)=0",
}  # fmt: skip


def widen(book):
    for sheet in book.worksheets():
        sheet.set_column(0, 0, 24)
        sheet.set_column(1, 21, 14)


if __name__ == "__main__":
    (ROOT / "examples" / "homework.xlsx").write_bytes(workbook(HOMEWORK, prepare=widen))
    solar = workbook(sheets={"Inputs": SOLAR_INPUTS, "Model": SOLAR_MODEL}, prepare=widen)
    (ROOT / "examples" / "solar.xlsx").write_bytes(solar)
