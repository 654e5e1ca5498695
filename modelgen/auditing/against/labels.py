"""How alike two labels are, allowing for the many words that people use for one thing."""

import re
from difflib import get_close_matches
from functools import lru_cache

from modelgen.language.spec import Quantity

_PHRASES = {
    r"net present (value|worth)|\bnpw\b": "npv",
    r"internal rate of return": "irr",
    r"(present (value|worth)|pv|pw|discounting) factor|\bpvif\b|\bpvf\b|\bdf\b": "discount factor",
    r"\bdcf\b|^\W*(present (value|worth)|pv|pw)\W*$": "discounted cash",
    r"present (value|worth)|\bpv\b|\bdisc\b": "discounted",
    r"cash ?flows?|\b[nfa]?t?cf\b|net flows?": "cash",
    r"\bfcfe\b": "equity cash",
    r"o ?& ?m|operations? (and|&) maintenance": "om",
    r"(profit|earnings) before tax\w*": "taxable income",
    r"(profit|income|earnings) after tax\w*|net (profit|income)|\bpat\b": "bottomline",
    r"(before|pre)[- ]?tax": "pretax",
    r"(after|post)[- ]?tax": "",
    r"before (depreciation|write.?offs?)": "pretax",
    r"\b(pbt|ebt)\b": "taxable income",
    r"\bebitda\b|operating (profit|margin|surplus)": "pretax income net revenue",
    r"\bcapex\b|capital (cost|expenditure|spend\w*|outlay)|construction (cost|spend\w*)s?": "capital investment",
    r"debt service|\bemi\b": "loan payment",
    r"\bitc\b": "tax credit",
    r"\blcoe\b": "levelised cost energy",
    r"\bcrf\b": "capital recovery factor",
    r"(money|cash) in\b": "revenue",
    r"(money|cash) out\b": "cost",
    r"write.?offs?|capital allowances?": "depreciation",
    r"running total": "cumulative",
}
_SYNONYMS = {
    "revenue": "revenues sale sales receipt receipts turnover inflow inflows takings",
    "income": "profit profits earnings",
    "cost": "costs expense expenses expenditure outflow outflows outgoings spend spending opex om upkeep maintenance",
    "energy": "electricity kwh mwh gwh unit units generation generated produced production output power",
    "price": "tariff",
    "debt": "loan loans bond bonds borrowing borrowings borrowed",
    "interest": "coupon coupons",
    "repayment": "redemption redeemed repaid principal",
    "payment": "payments instalment installment instalments installments annuity paid",
    "drawn": "from proceeds raised issue issued drawdown received",
    "salvage": "residual scrap resale terminal disposal",
    "credit": "credits subsidy grant",
    "investment": "outlay invested investments",
    "closure": "decommissioning dismantling",
    "depreciation": "depn dep depr",
    "tax": "taxes taxation",
    "saving": "savings saved",
    "benefit": "benefits shield relief incentives incentive",
    "cumulative": "cum cumul accumulated",
    "equity": "owner owners shareholder shareholders investor investors levered",
    "project": "unlevered",
    "total": "all gross sum",
    "balance": "outstanding",
    "opening": "beginning",
    "variable": "var",
    "without": "no excluding",
}
_CANONICAL = {word: main for main, words in _SYNONYMS.items() for word in (main, *words.split())}
_FILLERS = frozenset(
    [
        "a",
        "an",
        "the",
        "of",
        "on",
        "in",
        "for",
        "to",
        "at",
        "by",
        "per",
        "and",
        "less",
        "add",
        "plus",
        "annual",
        "yearly",
        "year",
        "value",
        "amount",
        "due",
        "payable",
        "rs",
        "inr",
        "usd",
        "eur",
        "cr",
        "crore",
        "crores",
        "lakh",
        "lakhs",
        "million",
        "millions",
        "mn",
        "m",
        "k",
        "s",
    ]
)
_LIGHT = {"net": 0.3, "total": 0.5, "capital": 0.5, "cost": 0.7, "drawn": 0.7, "equity": 0.6}
_QUALIFIERS = frozenset({"cumulative", "discounted", "without", "factor", "opening", "rate"})
"""A label with one of these names something other than a label without it."""


@lru_cache(maxsize=4096)
def _words(label: str) -> frozenset[str]:
    text = re.sub(r"\([^)]*(per|/|kwh|mwh)[^)]*\)|\bper \w+|/ ?[kmg]wh", " ", label.lower().replace("_", " "))
    text = re.sub(r"[(\[][^)\]]*(\d|rs\b|₹|cr|lakh|million)[^)\]]*[)\]]", " ", text)
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, f" {word} ", text)
    words = [word for word in re.findall(r"[^\W\d]+", text) if word not in _FILLERS]
    return frozenset(map(_canonical, words))


@lru_cache(maxsize=4096)
def _canonical(word: str) -> str:
    misspelt = get_close_matches(word, _CANONICAL, n=1, cutoff=0.88) if word not in _CANONICAL and len(word) > 6 else []
    return _CANONICAL.get(misspelt[0] if misspelt else word, word)


def similarity(label: str, quantity: Quantity) -> float:
    """From 0 to 1."""
    own = _words(label)
    return max(_overlap(own, _words(quantity.label)), _overlap(own, _words(quantity.name)))


def _overlap(one: frozenset[str], other: frozenset[str]) -> float:
    if one.isdisjoint(other):
        return 0.0

    def weight(words: frozenset[str]) -> float:
        return sum(_LIGHT.get(word, 1.0) for word in words)

    share = 2 * weight(one & other) / (weight(one) + weight(other))
    return share / 2 if (one ^ other) & _QUALIFIERS else share
