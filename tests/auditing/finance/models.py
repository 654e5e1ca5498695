"""Small models that are right, into which the tests of the finance rules put one mistake."""

YEARS = {"A10": "Year", "B10:G10": range(2026, 2032)}
LOAN = YEARS | {
    "A1:A4": ["Loan", "Interest rate", "Term", "Sweep share"],
    "B1:B4": [600, 0.1, 10, 0.5],
    "A11:A16": ["Opening balance", "Repayment", "Cash sweep", "Closing balance", "Interest", "Spare cash"],
    "B11": "=B1",
    "C11:G11": "=B14",
    "B12:G12": "=$B$1/$B$3",
    "B13:G13": "=B16*$B$4",
    "B14:G14": "=B11-B12-B13",
    "B15:G15": "=B11*$B$2",
    "B16:G16": [50, 60, 70, 80, 100, 120],
}
VALUATION = YEARS | {
    "A1:A2": ["WACC", "Terminal growth"],
    "B1:B2": [0.1, 0.02],
    "A11:A17": ["EBITDA", "Depreciation", "EBIT", "Interest", "Profit before tax", "Working capital", "Change in NWC"],
    "B11:G11": [100, 110, 125, 130, 150, 160],
    "B12:G12": 20,
    "B13:G13": "=B11-B12",
    "B14:G14": [9, 8, 7, 6, 5, 4],
    "B15:G15": "=B13-B14",
    "B16:G16": [10, 12, 15, 19, 24, 30],
    "C17:G17": "=C16-B16",
    "A18": "Free cash flow",
    "C18:G18": "=C11-C17",
    "A20:A22": ["PV of cash flows", "Terminal value", "Enterprise value"],
    "B20:B22": ["=NPV(B1,C18:G18)", "=G18*(1+B2)/(B1-B2)", "=B20+B21/(1+B1)^5"],
}
