"""Energy-project financial models as live-formula Excel workbooks.

The names here, those of `modelgen.language`, and the built-in model classes are the public API.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from modelgen.version import __version__ as __version__

if TYPE_CHECKING:
    from modelgen.api.building import build
    from modelgen.api.catalogue import Catalogue, Description, catalogue, describe, new
    from modelgen.api.running import run
    from modelgen.api.upgrading import Upgrade, upgrade
    from modelgen.auditing import Audit, audit
    from modelgen.batching import Batch, batch
    from modelgen.cases.case import Case
    from modelgen.diffing import Diff, diff
    from modelgen.errors import ModelError, ModelgenError
    from modelgen.findings import Finding
    from modelgen.reviewing.tracing import Trace, trace
    from modelgen.runs.building import Build
    from modelgen.runs.loading import load_case
    from modelgen.runs.running import Run, Scenario
    from modelgen.studies.sensitivities import Sensitivity, sensitivity
    from modelgen.studies.simulating import Simulation, simulate
    from modelgen.studies.solving import Solution, solve
    from modelgen.studies.workbook_runs import WorkbookRun
    from modelgen.verification import Verification, verify

# Each name is loaded when first used, so that a command pays only for what it needs.
_HOMES = {
    "api.building": ("build",),
    "api.catalogue": ("Catalogue", "Description", "catalogue", "describe", "new"),
    "api.running": ("run",),
    "api.upgrading": ("Upgrade", "upgrade"),
    "auditing": ("Audit", "audit"),
    "batching": ("Batch", "batch"),
    "cases.case": ("Case",),
    "diffing": ("Diff", "diff"),
    "errors": ("ModelError", "ModelgenError"),
    "findings": ("Finding",),
    "reviewing.tracing": ("Trace", "trace"),
    "runs.building": ("Build",),
    "runs.loading": ("load_case",),
    "runs.running": ("Run", "Scenario"),
    "studies.sensitivities": ("Sensitivity", "sensitivity"),
    "studies.simulating": ("Simulation", "simulate"),
    "studies.solving": ("Solution", "solve"),
    "studies.workbook_runs": ("WorkbookRun",),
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
    "Trace",
    "Upgrade",
    "Verification",
    "WorkbookRun",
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
    "trace",
    "upgrade",
    "verify",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
