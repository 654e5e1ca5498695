"""Live sentences. They use FIXED, never TEXT, whose format codes change with the reader's language."""

from modelgen.errors import ModelError
from modelgen.language.expressions import Call, Expr, Literal, Operand, Ref, expression
from modelgen.language.figures import LARGE_UNITS, Grouping
from modelgen.language.functions import exists, rounded, when

CURRENCY, SCENARIO_NAME = Ref("_currency"), Ref("_scenario")
LARGE, LARGE_WORD = Ref("_large"), Ref("_large_word")
LARGER, LARGER_WORD = Ref("_larger"), Ref("_larger_word")
NEGLIGIBLE = Ref("_negligible")
NOTHING_TO_SAY = "–"


def style_constants(currency: str, grouping: Grouping) -> dict[str, float | str]:
    """The values that a case's currency and grouping give to the constants above."""
    (large, large_word), (larger, larger_word) = LARGE_UNITS[grouping]
    return {
        CURRENCY.name: currency + " " if currency[-1:].isalpha() else currency,
        LARGE.name: large,
        LARGE_WORD.name: large_word,
        LARGER.name: larger,
        LARGER_WORD.name: larger_word,
    }


def text(*parts: Operand) -> Expr:
    """The parts joined into one text."""
    joined: list[Expr] = []
    for part in map(expression, parts):
        for piece in part.args if isinstance(part, Call) and part.op == "&" else [part]:
            match joined[-1:], piece:
                case [Literal(value=str(before))], Literal(value=str(words)):
                    joined[-1] = Literal(before + words)
                case _:
                    joined.append(piece)
    return Call("&", *joined) if joined else Literal("")


def fixed(number: Operand, decimals: Operand = 0) -> Expr:
    """A number as text."""
    return Call("fixed", number, decimals)


def percent(rate: Operand, decimals: int = 2) -> Expr:
    """A rate as text, such as 5.38%."""
    return text(fixed(expression(rate) * 100, decimals), "%")


def in_words(money: Operand) -> Expr:
    """Money as people say it: ₹77.97 crore, or $18.39 million."""
    amount = Call("apart", money)
    size = abs(amount)
    said = when(
        size >= LARGER,
        text(fixed(size / LARGER, 2), " ", LARGER_WORD),
        when(size >= LARGE, text(fixed(size / LARGE, 2), " ", LARGE_WORD), fixed(size, when(size < 100, 2, 0))),
    )
    return Call("apart", text(when(amount < -NEGLIGIBLE, "−", ""), CURRENCY, said))


def by_sign(money: Expr, positive: Operand, zero: Operand, negative: Operand) -> Expr:
    """One of three texts. An amount that rounds to nothing counts as zero."""
    return when(money > NEGLIGIBLE, positive, when(money < -NEGLIGIBLE, negative, zero))


def or_nothing(words: Operand) -> Expr:
    """A sentence that may have nothing to say. Its cell then shows a dash, and Summary leaves it out."""
    return when(expression(words) == "", NOTHING_TO_SAY, words)


def every_root(rate: Expr, lead: str) -> Expr:
    """`lead` and all the roots of an IRR, for as long as the cash flow is the one that the workbook was built with."""
    if not isinstance(rate, Ref):
        raise ModelError("every_root() takes a result that is an irr(), such as self.irr.")
    unmoved = rounded(rate - Ref(guess_name(rate.name)), 7) == 0
    return when(exists(rate), when(unmoved, text(lead, Ref(roots_name(rate.name)), "."), ""), "")


def guess_name(irr_name: str) -> str:
    return f"_{irr_name}_guess"


def roots_name(irr_name: str) -> str:
    return f"_{irr_name}_roots"
