import re
from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.anatomy.lines import labelled_lines, texts, wording
from modelgen.anatomy.links import link_chain
from modelgen.anatomy.sums import terms
from modelgen.auditing.finance.calls import Call, cell_of, judge_calls, sole_flow
from modelgen.auditing.finance.discounting import discounting_lines, power_in
from modelgen.auditing.finance.mends import fault_of_copies
from modelgen.auditing.rule import Fault, rule
from modelgen.reader import Key, Node

_REAL = re.compile(r"\breal\b(?! (estate|property|option))|constant (dollars?|prices?|\$)", re.IGNORECASE)
_INFLATION = re.compile(r"inflation|\b[cr]pi\b", re.IGNORECASE)
_DEFLATED = re.compile(r"\breal\b|constant|deflat|today's", re.IGNORECASE)
_PERIODS_TRIED = 3
"""The last flows have had the most inflation. More than one is traced, since the very last may be only a salvage."""


@rule(
    "real-rate",
    "A real discount rate is used on cash flows that grow with inflation.",
    bad="The prices rise by B2 (Inflation), and the NPV is =NPV(B1,C9:L9), where B1 is the real rate.",
    good="=NPV((1+B1)*(1+B2)-1,C9:L9).",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    if not any(texts(anatomy, _REAL)):
        return
    lines = labelled_lines(anatomy, _INFLATION, shortest=1)
    inflation = {key for line in lines for key in line.cells if anatomy.number(key) and not _REAL.search(line.label)}

    def judge(key: Key, cells: list[Key], rate: Node, flows: list[Key]) -> Fault | None:
        source = cell_of(anatomy, rate, key)
        if not source or not flows or not any(_is_real(anatomy, one) for one in link_chain(anatomy, source)):
            return None
        cause = _inflation_in(anatomy, flows, inflation)
        if cause is None or is_said_to_be_real(anatomy, key, flows[-1]):
            return None
        why = (
            f", which discounts at the real rate {anatomy.describe(source)} a cash flow that grows with "
            f"{anatomy.describe(cause)}. That counts inflation in the flows and not in the rate, and overstates the "
            "present value. Use the nominal rate, (1 + real) × (1 + inflation) - 1, or flows at constant prices."
        )
        return fault_of_copies(anatomy, "warning", cells, why)

    def judge_call(call: Call) -> Fault | None:
        flow = sole_flow(anatomy, call)
        return judge(call.key, [call.key], call.node.args[0], flow.cells if flow else [])

    if not inflation:
        return
    yield from judge_calls(anatomy, ("NPV", "XNPV"), judge_call, cause=lambda call: call.node.args[0])
    for line in discounting_lines(anatomy):
        last = line.cells[-1]
        power = power_in(anatomy.tree(last))
        rates = [term for _, term in terms(power.growth) if term.kind == "reference"] if power else []
        is_a_factor = 0 < (anatomy.number(last) or 0) < 1
        users = [key for key in anatomy.graph.dependents(last) if key not in line.cells] if is_a_factor else [last]
        flows = [key for user in users for key in anatomy.graph.precedents(user) if key != last and key[2] == last[2]]
        cells = [key for key in line.cells if anatomy.shape_of.get(key) is anatomy.shape_of.get(last)]
        if len(rates) == 1 and (fault := judge(last, cells, rates[0], flows)):
            yield fault


def is_said_to_be_real(anatomy: Anatomy, result: Key, flow: Key) -> bool:
    """A result or a cash flow that is labelled "real" or "at constant prices" takes the real rate on purpose."""
    return bool(_DEFLATED.search(f"{anatomy.labels.caption(result)} {anatomy.labels.caption(flow)}"))


def _is_real(anatomy: Anatomy, key: Key) -> bool:
    words = wording(anatomy, key)
    return bool(_REAL.search(words)) and "nominal" not in words


def _inflation_in(anatomy: Anatomy, flows: list[Key], inflation: set[Key]) -> Key | None:
    """The rate of inflation that the flows grow by. None if some formula on the way takes it out again."""
    feeding = anatomy.graph.upstream(flows[-_PERIODS_TRIED:]) | set(flows)
    causes = sorted(inflation & feeding)
    inflated = (anatomy.graph.downstream(causes) | set(causes)) & feeding if causes else set()
    for copies in anatomy.by_shape(inflated):
        key, tree = copies[-1], anatomy.tree(copies[-1])
        divisors = (
            [node.args[1] for node in tree.walk() if node.kind == "operator" and node.value == "/"] if tree else []
        )
        read = (cell_of(anatomy, node, key) for divisor in divisors for node in divisor.walk())
        if any(cell in inflated for cell in read) or _DEFLATED.search(anatomy.labels.row_label(key)):
            return None
    return causes[0] if causes else None
