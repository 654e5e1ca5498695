"""Energy-project financial models as live-formula Excel workbooks.

The names here, those of `modelgen.language`, and the built-in model classes are the public API.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from modelgen.auditing import Audit, audit
    from modelgen.auditing.diff import Diff, diff
    from modelgen.cases.case import Case
    from modelgen.cases.case_file import load_case
    from modelgen.errors import ModelError, ModelgenError
    from modelgen.findings import Finding
    from modelgen.studies.batching import Batch, batch
    from modelgen.studies.building import Build, build
    from modelgen.studies.catalogue import Catalogue, Description, catalogue, describe, new
    from modelgen.studies.running import Run, Scenario, run
    from modelgen.studies.sensitivities import Sensitivity, sensitivity
    from modelgen.studies.simulating import Simulation, simulate
    from modelgen.studies.solving import Solution, solve
    from modelgen.verification import Verification, verify

__version__ = "0.1.0"

# Each name is loaded when first used, so that a command pays only for what it needs.
_HOMES = {
    "auditing": ("Audit", "audit"),
    "auditing.diff": ("Diff", "diff"),
    "cases.case": ("Case",),
    "cases.case_file": ("load_case",),
    "errors": ("ModelError", "ModelgenError"),
    "findings": ("Finding",),
    "studies.batching": ("Batch", "batch"),
    "studies.building": ("Build", "build"),
    "studies.catalogue": ("Catalogue", "Description", "catalogue", "describe", "new"),
    "studies.running": ("Run", "Scenario", "run"),
    "studies.sensitivities": ("Sensitivity", "sensitivity"),
    "studies.simulating": ("Simulation", "simulate"),
    "studies.solving": ("Solution", "solve"),
    "verification": ("Verification", "verify"),
}
__all__ = [
    "Audit",
    "Batch",
    "Build",
    "Case",
    "Catalogue",
    "Description",
    "Diff",
    "Finding",
    "ModelError",
    "ModelgenError",
    "Run",
    "Scenario",
    "Sensitivity",
    "Simulation",
    "Solution",
    "Verification",
    "audit",
    "batch",
    "build",
    "catalogue",
    "describe",
    "diff",
    "load_case",
    "new",
    "run",
    "sensitivity",
    "simulate",
    "solve",
    "verify",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
