"""What earlier releases stored and offered. Never edit these fixtures to make a test pass; only add to them."""

import inspect
import json
from argparse import ArgumentParser
from dataclasses import fields, is_dataclass
from importlib import import_module

import pytest

import modelgen
from modelgen import language
from modelgen.auditing import all_rules
from modelgen.cli import COMMANDS
from tests.support import FIXTURES, WIND_FARM_NPV

STORED = FIXTURES / "format-1"


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def members_of(offered):
    if inspect.isfunction(offered):
        return list(inspect.signature(offered).parameters)
    if not inspect.isclass(offered) or issubclass(offered, Exception):
        return []
    names = [
        *(name for base in offered.__mro__ if base.__module__.startswith("modelgen") for name in vars(base)),
        *(field.name for field in (fields(offered) if is_dataclass(offered) else ())),
    ]
    return sorted({name for name in names if not name.startswith("_")} - {"spec", "source"})


def public_surface():
    surface = {
        "rules": [rule.id for rule in all_rules()],
        "templates": [t.name for t in modelgen.catalogue().templates],
    }
    for module in (modelgen, language):
        surface |= {f"{module.__name__}.{name}": members_of(getattr(module, name)) for name in module.__all__}
    for name in modelgen.catalogue().models:
        model = modelgen.describe(name)
        surface[f"model {name}"] = [item.name for item in (*model.inputs, *model.rows, *model.results)]
    for name in COMMANDS:
        import_module(f"modelgen.cli.{name}").add_arguments(parser := ArgumentParser())
        surface[f"command {name}"] = list(parser._option_string_actions)
    return surface


def test_nothing_public_has_gone():
    now = public_surface()
    for name, members in read(FIXTURES / "public.json").items():
        assert set(members) <= set(now[name]), name


def test_a_stored_case_file_gives_its_results():
    assert modelgen.run(STORED / "case.toml").results["npv"] == pytest.approx(WIND_FARM_NPV, abs=0.005)


def test_a_stored_workbook_verifies():
    verification = modelgen.verify(STORED / "workbook.xlsx", stress=5)
    assert verification.findings == ()
    assert verification.results["npv"] == pytest.approx(WIND_FARM_NPV, abs=0.005)
