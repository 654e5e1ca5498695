"""Spreadsheet engines behind one interface. Each is loaded only when it is asked for."""

from importlib import import_module

from modelgen.errors import ModelgenError, did_you_mean
from modelgen.reader.recalc.engine import Content, Edits, Engine, Formula, Loaded, Values

__all__ = ["ENGINE_NAMES", "Content", "Edits", "Engine", "Formula", "Loaded", "Values", "load_engine"]

ENGINE_NAMES = ("formualizer", "formulon", "libreoffice")


def load_engine(name: str) -> Engine:
    if name not in ENGINE_NAMES:
        choices = ", ".join(ENGINE_NAMES)
        raise ModelgenError(
            f'There is no engine "{name}".{did_you_mean(name, ENGINE_NAMES)} The engines are {choices}.'
        )
    engine: Engine = import_module(f"{__name__}.{name}").Adapter()
    return engine
