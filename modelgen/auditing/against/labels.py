"""How alike two labels are, allowing for the many words that people use for one thing."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache

from modelgen.cases.unit_words import CURRENCIES, SCALES
from modelgen.language.spec import Quantity

SAME_LABEL = 0.8
"""Labels that differ by a light word at most: "Total revenue" and "Sales"."""
LIKE_LABEL = 0.45
"""Labels that share about half their words: "Corporate tax" and "Tax"."""

_PHRASES = {
    r"\bp ?50\b": "",
    r"\bp ?(75|9\d)\b|sizing case": "downside",
    r"debt service cover(age)?( ratio)?|\ba?dscr\b": "dscr",
    r"dscr\W+(after|post)[- ]?tax|(after|post)[- ]?tax\W+dscr": "dscr taxed",
    r"cost of (money|capital|equity|debt)": "discount rate",
    r"debt recovery": "loan payment",
    r"\bw/o\b|before(?= credit)": "without",
    r"loan life cover(age)?( ratio)?": "llcr",
    r"cash( ?flow)? available( for debt service)?|\bcads\b": "cfads",
    r"debt (service )?reserve( account)?|\bdsra\b": "reserve",
    r"principal (remaining|outstanding|balance)|(remaining|outstanding|unpaid) principal": "debt balance",
    r"principal (re)?(paid|payments?)": "repayment",
    r"interest (paid|payments?|expenses?|charges?|costs?)|financ(e|ing) (charges?|costs?)": "interest",
    r"\bb/f\b|brought forward|\bbop\b": "opening balance",
    r"\bc/f\b|\beop\b|(closing|ending|end)(?=( \w+)? (balance|debt|loan))": "balance",
    r"\bnon[- ]?fuel": "nonfuel",
    r"sale of (the )?(plant|assets?|equipment)": "salvage",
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
    r"\b[ip]tc\b": "tax credit",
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
    "equity": "owner owners shareholder shareholders investor investors levered leveraged geared sponsor sponsors",
    "project": "unlevered unleveraged ungeared",
    "total": "all gross sum",
    "balance": "outstanding",
    "opening": "beginning begin start starting",
    "variable": "var",
    "without": "no excluding",
    "distribution": "distributions dividend dividends",
    "minimum": "min lowest",
    "average": "avg mean",
    "target": "required maximum max",
    "flag": "flags switch counter check checks",
}
_CANONICAL = {word: main for main, words in _SYNONYMS.items() for word in (main, *words.split())}
_SMALL_WORDS = (
    "a an the of on in for to at by per and less add plus annual yearly year value amount due payable available s"
)
_FILLERS = frozenset({*_SMALL_WORDS.split(), *SCALES, *CURRENCIES})
_LIGHT = {
    "net": 0.3,
    "operating": 0.3,
    "free": 0.3,
    "total": 0.5,
    "capital": 0.5,
    "equity": 0.6,
    "cost": 0.7,
    "drawn": 0.7,
}
"""Words that many labels have, or that people leave out, count for less than the 1 of any other."""
_QUALIFIERS = frozenset(
    {"cumulative", "discounted", "without", "factor", "opening", "rate", "downside", "flag", "reserve"}
)
"""A label with one of these names something other than a label without it."""
_RIVALS = (
    {"equity", "project"},
    {"equity", "debt"},
    {"fixed", "variable"},
    {"minimum", "average"},
    {"fuel", "nonfuel"},
)
"""A label with one of a pair names something other than a label with the other."""
_OTHER_THING = 0.5
"""What is left of the likeness of two labels that a qualifier, or a pair of rivals, sets apart."""
_SECOND_NAME = 0.97
"""A row's own label wins a tie with the name or the heading that another row goes by."""


@lru_cache(maxsize=4096)
def _words(label: str) -> frozenset[str]:
    text = re.sub(r"\([^)]*(per|/|kwh|mwh)[^)]*\)|\bper \w+|/ ?[kmg]wh", " ", label.lower().replace("_", " "))
    text = re.sub(r"[(\[][^)\]]*(\d|rs\b|₹|cr|lakh|million)[^)\]]*[)\]]", " ", text)
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, f" {word} ", text)
    words = [word for word in re.findall(r"[^\W\d]+", text) if word not in _FILLERS]
    found = frozenset(map(_canonical, words))
    # "Project IRR, levered" is the owners' return.
    return found - {"project"} if "equity" in found else found


@lru_cache(maxsize=4096)
def _canonical(word: str) -> str:
    misspelt = get_close_matches(word, _CANONICAL, n=1, cutoff=0.88) if word not in _CANONICAL and len(word) > 6 else []
    return _CANONICAL.get(misspelt[0] if misspelt else word, word)


def similarity(label: str, quantity: Quantity, *, by_name: bool = True) -> float:
    """From 0 to 1. A row's heading is understood: "Debt interest" is the "Interest" of the "Loan schedule"."""
    own, heading = _words(label), _words(quantity.section or "") & {"debt"}
    names = _words(quantity.label), _words(quantity.name if by_name else quantity.label)
    if _are_rivals(own, names[0] | heading):
        return _OTHER_THING * max(_overlap(own, name) for name in names)
    under_heading = max(_overlap(own, name | heading) for name in names)
    return max(_overlap(own, names[0]), _SECOND_NAME * max(_overlap(own, names[1]), under_heading))


def _are_rivals(one: frozenset[str], other: frozenset[str]) -> bool:
    return any(pair & one and pair & other and not pair & one & other for pair in _RIVALS)


class Vocabulary:
    """The labels of a model's line items, each with those of its copies."""

    def __init__(self, copies: Mapping[str, Sequence[Quantity]]) -> None:
        self._users: dict[str, set[tuple[str, Quantity]]] = {}
        for name, quantities in copies.items():
            for quantity in quantities:
                for word in _words(quantity.label) | _words(quantity.name):
                    self._users.setdefault(word, set()).add((name, quantity))

    def likenesses(self, texts: Sequence[str]) -> dict[str, float]:
        """How like each line item these texts are, for those that share a word with them."""
        found: dict[str, float] = {}
        for text in texts:
            for name, quantity in {user for word in _words(text) for user in self._users.get(word, ())}:
                found[name] = max(found.get(name, 0.0), similarity(text, quantity, by_name=quantity.name == name))
        return found


def is_understood(label: str) -> bool:
    """Whether a label has a word of finance that is known here. "Zeile 4" and "Heat pump" have none."""
    return any(word in _SYNONYMS or word in _QUALIFIERS or word in _TERMS for word in _words(label))


_TERMS = frozenset(word for words in _PHRASES.values() for word in words.split()) - _LIGHT.keys()


def _overlap(one: frozenset[str], other: frozenset[str]) -> float:
    if one.isdisjoint(other):
        return 0.0

    def weight(words: frozenset[str]) -> float:
        return sum(_LIGHT.get(word, 1.0) for word in words)

    share = 2 * weight(one & other) / (weight(one) + weight(other))
    return share * _OTHER_THING if (one ^ other) & _QUALIFIERS else share
