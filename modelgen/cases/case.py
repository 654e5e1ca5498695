"""A case: a model, its inputs, and any scenarios."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from modelgen.cases.model_files import ModelSource
from modelgen.engine.diagnosis import refusals
from modelgen.engine.inputs import input_arrays
from modelgen.errors import ModelgenError, did_you_mean, listed
from modelgen.language.compiler import compile_model
from modelgen.language.figures import Grouping
from modelgen.language.inputs import Input, InputValue, Yearly
from modelgen.language.spec import Spec

BASE = "base"
Inputs = Mapping[str, InputValue]


class Case(NamedTuple):
    """Made by `load_case`. `given` holds the inputs that were set, and `scenarios` what each scenario overrides."""

    name: str
    place: str
    source: ModelSource
    given: Inputs
    scenarios: Mapping[str, Inputs]
    title: str
    description: str = ""
    currency: str = ""
    grouping: Grouping = "western"
    horizon: int | None = None
    studies: Mapping[str, Any] = {}

    @property
    def model(self) -> str:
        return self.source.name

    @property
    def spec(self) -> Spec:
        return compile_model(self.source.load())

    @property
    def inputs(self) -> dict[str, InputValue]:
        """Every input of the base scenario, defaults included."""
        return {name: self.given.get(name, default_of(declared)) for name, declared in self.spec.inputs.items()}

    def inputs_by_scenario(self) -> dict[str, dict[str, InputValue]]:
        base = self.inputs
        return {BASE: base} | {name: base | dict(overrides) for name, overrides in self.scenarios.items()}

    def place_of(self, scenario: str) -> str:
        return self.place if scenario == BASE else f'{self.place}, scenario "{scenario}"'


def default_of(declared: Input) -> InputValue:
    if isinstance(declared, Yearly):
        return tuple(declared.default) if isinstance(declared.default, list | tuple) else ()
    return declared.default


def known_input(spec: Spec, name: str, place: str) -> Input:
    if name in spec.inputs:
        return spec.inputs[name]
    if name in spec.results or name in spec.rows:
        raise ModelgenError(
            f"{place} is worked out by the model, so it can't be set. `modelgen describe` lists the inputs."
        )
    hint = did_you_mean(name, spec.inputs) or " `modelgen describe` lists the inputs."
    raise ModelgenError(f"{place} is not an input of this model.{hint}")


def missing_inputs(spec: Spec, given: Inputs) -> str | None:
    """What is missing, as the rest of a message; None if nothing is."""
    missing = [name for name, declared in spec.inputs.items() if declared.required and name not in given]
    if missing:
        named = listed([f"{name} ({spec.inputs[name].label})" if len(missing) < 4 else name for name in missing])
        verb, pronoun = ("is", "it") if len(missing) == 1 else ("are", "them")
        return f"{named} {verb} missing. Add {pronoun} under [inputs]."
    for name, declared in spec.inputs.items():
        for cause in declared.needed_with if name not in given else ():
            if given.get(cause) and given[cause] != default_of(spec.inputs[cause]):
                return f"{name} ({declared.label}) is missing, and {cause} needs it. Add it under [inputs]."
    return None


def require_sound(case: Case) -> None:
    """Refuses a case in which an input is missing, or inputs contradict each other."""
    spec = case.spec
    for scenario, overrides in {BASE: {}, **case.scenarios}.items():
        if problem := missing_inputs(spec, {**case.given, **overrides}):
            raise ModelgenError(f"{case.place_of(scenario)}: {problem}")
    scenarios = case.inputs_by_scenario()
    if refused := refusals(spec, input_arrays(spec, list(scenarios.values()))):
        first = min(refused)
        raise ModelgenError(f"{case.place_of(list(scenarios)[first])}: {refused[first]}")
