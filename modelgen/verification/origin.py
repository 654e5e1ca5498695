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
    is_forged: bool = False

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know of a workbook that today's modelgen would build otherwise."""
        if self.is_current or self.basis == "carried":
            return ()
        revision = f", with revision {self.revision} of {self.source.name}" if self.revision else ""
        notes = [f"Another release of modelgen built it{revision}. `modelgen upgrade` builds it with today's model."]
        notes += (f"Corrected since: {words}" for words in self.corrections)
        if self.revision and not self.corrections:
            notes.append("No result of that model has been corrected since.")
        if self.format > 1:
            notes.append("Only its own record vouches for how Summary and the charts present the model's figures.")
        return tuple(notes)
