import pytest

from modelgen.auditing.effects import ranked_findings
from modelgen.auditing.rule import Fault
from modelgen.reader.recalc import Formula
from tests.auditing.workbooks import anatomy_of

B2 = ("Model", 2, 2)
MODEL = [
    ["Rate", 0.1],
    ["Flow", 110],
    ["Funding", 110],
    ["NPV", "=NPV(B1,B2)"],
    ["Balance check", "=B2=B3"],
    ["Cover", "=B3/B2"],
]


def tried(mend, sheet=MODEL, severity="error", recalculate=True):
    fault = Fault(severity, [B2], f"It is wrong. Expected ={mend}.", {B2: Formula(mend)})
    [finding] = ranked_findings(anatomy_of(sheet, recalculate=recalculate), [("rule", fault)])
    return finding


@pytest.mark.parametrize(
    ("mend", "harm"), [("B1*0", "gives #DIV/0! in Model!B6"), ("B3*2", "fails the check in Model!B5"), ("B4*2", "")]
)
def test_a_mend_that_does_harm_is_withdrawn(mend, harm):
    finding = tried(mend)
    assert (finding.severity, finding.fix, finding.expected, finding.effects) == ("warning", {}, "", ())
    assert finding.message.startswith(f"It is wrong. No mend is offered: the obvious one {harm}")


@pytest.mark.parametrize(("mend", "harm"), [("B3/0", "gives #DIV/0!"), ("B4*2", "makes a loop")])
def test_without_recalculation_a_mend_is_tried_in_its_own_cell(mend, harm):
    assert harm in tried(mend, recalculate=False).message


def test_a_mend_that_cures_a_check_confirms_the_fault():
    finding = tried("B3", [MODEL[0], ["Flow", 99], *MODEL[2:]], "warning")
    assert (finding.severity, finding.fix) == ("error", {"B2": "=B3"})
    assert finding.effects[0].after == pytest.approx(100)


def test_a_result_that_is_an_error_value_is_not_said_to_stay():
    assert "moves none" in tried("B3").message
    assert "moves none" not in tried("B3", [*MODEL, ["IRR", "=B2/0"]]).message
