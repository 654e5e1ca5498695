"""The lines of an income statement and a cash flow, by what they are called."""

import re

_NO_INTEREST_PAID = "income|earned|receiv|minority|controlling|before|cover|rate|after|shield|capitali"

INTEREST = re.compile(rf"^(?!.*({_NO_INTEREST_PAID})).*\binterest\b|^(?!.*before).*interest expense", re.IGNORECASE)
DEPRECIATION = re.compile(r"^(?!.*(before|accum|after|shield|rate|%|excl|incl)).*(depreciation|\bd ?& ?a\b)", re.I)
EBITDA = re.compile(r"(?<![/a-z])(ebitda|pbdit)\b(?! ?(margin|multiple|%|/|growth|less|after|-))", re.IGNORECASE)
EBIT = re.compile(r"^\W*(ebit|pbit)\W*$|\(ebit\)|(earnings|profit) before interest (and|&) tax", re.IGNORECASE)
OPERATING_PROFIT = re.compile(r"^\W*(ebit|operating (income|profit))\b(?!.*(before|%|margin))", re.IGNORECASE)
PROFIT_OR_CASH = re.compile(
    r"profit|income|earnings|\b(ebt|pbt|pat|nopl?at|fcf[fe]?|cfads)\b|cash ?flow|\bcf\b", re.IGNORECASE
)
CASH_FLOW = re.compile(r"cash ?flow|\b(u?fcf[fe]?|cfads|cfo)\b|cash (from|generated|provided)|net cash", re.IGNORECASE)
