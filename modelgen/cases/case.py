"""A case: a model, its inputs, and any scenarios."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from modelgen.cases.input_names import input_name, list_of, suggested_input
from modelgen.cases.model_files import ModelSource
from modelgen.engine.diagnosis import refusals
from modelgen.engine.inputs import input_arrays
from modelgen.errors import ModelgenError, listed
from modelgen.language.compiler import compile_model
from modelgen.language.dates import iso
from modelgen.language.figures import Grouping
from modelgen.language.inputs import Input, InputValue, Yearly
from modelgen.language.spec import Spec

BASE = "base"
_SEE_DESCRIBE = " `modelgen describe` lists the inputs."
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
    money_unit: str = ""
    start_year: str = ""
    rivals: tuple[str, ...] | None = None
    warnings: tuple[str, ...] = ()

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


def plain_inputs(spec: Spec, inputs: Inputs) -> dict[str, Any]:
    """The inputs as a case file or JSON has them: dates as ISO text, and lines gathered into their lists."""

    def plain(name: str) -> object:
        value = inputs[name]
        if isinstance(value, int | float) and spec.inputs[name].unit.is_date:
            return iso(value)
        return list(value) if isinstance(value, tuple) else value

    gathered = {name: plain(name) for name in inputs if list_of(spec, name) is None}
    for list_name, lines in spec.lines.items():
        gathered[list_name] = [
            {"name": line.name}
            | {name.rpartition(".")[2]: plain(name) for name in inputs if name.startswith(f"{line.key}.")}
            for line in lines
        ]
    return gathered


def known_input(spec: Spec, name: str, place: str) -> Input:
    if (name := input_name(spec, name)) in spec.inputs:
        return spec.inputs[name]
    hint = suggested_input(spec, name)
    if name in spec.results or name in spec.rows:
        raise ModelgenError(f"{place} is worked out by the model, so it can't be set.{hint}{_SEE_DESCRIBE}")
    raise ModelgenError(f"{place} is not an input of this model.{hint or _SEE_DESCRIBE}")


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
    if refused := refusals(spec, input_arrays(spec, list(scenarios.values())), case.grouping):
        first = min(refused)
        raise ModelgenError(f"{case.place_of(list(scenarios)[first])}: {refused[first]}")
