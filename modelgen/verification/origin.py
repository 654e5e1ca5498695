"""Where a workbook's model comes from."""

from typing import Literal, NamedTuple

from modelgen.cases.model_files import ModelSource
from modelgen.findings import Finding
from modelgen.workbook.record.packing import FORMAT_VERSION

Basis = Literal["built-in", "confirmed", "carried"]


class Origin(NamedTuple):
    """How far the model can be trusted, and how old it is.

    `basis` is "built-in" for a revision of one of ours, "confirmed" for a user's model whose code was run and agrees,
    and "carried" for one that only the workbook vouches for. `source` is the model to run as a case: today's, or else
    the one that it carries. `suspicion` explains any damage that is then found, and is no finding without it.
    """

    source: ModelSource
    basis: Basis
    format: int = FORMAT_VERSION
    revision: int | None = None
    corrections: tuple[str, ...] = ()
    is_current: bool = True
    findings: tuple[Finding, ...] = ()
    suspicion: Finding | None = None

    @property
    def is_forged(self) -> bool:
        """Whether it claims to be a built-in model, and is none of that model's revisions."""
        return self.basis == "carried" and ":" not in self.source.name

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know of a model that is not today's."""
        if self.is_current or self.basis == "carried":
            return ()
        model = f"revision {self.revision} of {self.source.name}" if self.revision else "an earlier release of modelgen"
        if not self.corrections:
            since = " No result has been corrected since." * (self.revision is not None)
            return (f"It was built with {model}.{since} `modelgen upgrade` builds it again with today's model.",)
        advice = f"It was built with {model}. `modelgen upgrade` shows what today's model makes of its inputs."
        return (advice, *(f"Corrected since: {words}" for words in self.corrections))
