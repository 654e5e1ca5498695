"""A small loan model, as a person might lay it out."""

from tests.auditing.workbooks import Styled, workbook

INPUTS = {
    "A1:A4": ["Loan", "Senior rate", "Junior rate", "Discount rate"],
    "B1": 600, "B2": Styled(0.08, "0%"), "B3": Styled(0.12, "0%"), "B4": Styled(0.1, "0%"),
}  # fmt: skip
DEBT = {
    "A1:A7": ["Year", "Opening balance", "Interest", "Repayment", "Closing balance", "Debt service", "Paid to date"],
    "B1:G1": range(2025, 2031),
    "B2": "=Inputs!B1", "C2:G2": "=B5",
    "B3:G3": "=B2*Inputs!$B$2",
    "B4:G4": 90,
    "B5:G5": "=B2-B4",
    "B6:G6": "=SUM(B3:B4)",
    "B7:G7": "=SUM($B6:B6)",
    "A9": "NPV", "B9": "=-Inputs!B1+NPV(Inputs!B4,B6:G6)",
    "A10": "Check: debt repaid", "B10": "=G5=0",
}  # fmt: skip


def loan_model(folder, **changes):
    path = folder / "loan.xlsx"
    path.write_bytes(workbook(sheets={"Inputs": INPUTS, "Debt": DEBT | changes}))
    return path
