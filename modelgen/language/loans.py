"""How a model's loan is held as it was signed while a study moves other inputs."""

from typing import NamedTuple


class SignedLoan(NamedTuple):
    """For a model that has the inputs `fixed_debt`, `repayment` and `repayment_schedule`, which a study then sets.

    `debt` names the amount, `principal` the row of repayments as signed, and `operating` the flag of the periods that
    the schedule counts. `terms` are the inputs that only size or shape the loan: moving one asks for another loan.
    With a `resize_switch`, the loan is kept unless that input is on. Without one it is kept if `fixed_debt` is set,
    or if the result that is watched is among the `cover_ratios`.
    """

    debt: str
    principal: str
    operating: str
    terms: tuple[str, ...]
    resize_switch: str | None = None
    cover_ratios: tuple[str, ...] = ()
