"""Finding a model by its name, or in a user's Python file."""

import sys
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from modelgen.errors import ModelError, ModelgenError, did_you_mean
from modelgen.files import read_bytes
from modelgen.language.model import Model
from modelgen.language.parts import NamedLines, with_lines
from modelgen.language.tracing import explain, failing_line
from modelgen.models import built_in_model, model_names


class ModelFile(NamedTuple):
    """A user's model as source text, from which another process can make the class again."""

    path: str
    code: bytes
    class_name: str

    def load(self) -> type[Model]:
        members = vars(_run(self.path, self.code))
        models = {name: item for name, item in members.items() if isinstance(item, type) and issubclass(item, Model)}
        if self.class_name not in models:
            hint = did_you_mean(self.class_name, models) or " It must be a class that derives from Model."
            raise ModelError(f'{self.path} has no model "{self.class_name}".{hint}')
        return models[self.class_name]


class ModelSource(NamedTuple):
    """Where a model comes from, and the lines that a case puts in its lists.

    `name` is what a workbook records: it holds no folder.
    """

    name: str
    origin: ModelFile | type | None = None
    lines: NamedLines = ()

    def load(self) -> type[Model]:
        if self.origin is None:
            return with_lines(built_in_model(self.name), self.lines)
        return with_lines(self.origin.load() if isinstance(self.origin, ModelFile) else self.origin, self.lines)

    def with_lines(self, list_name: str, names: tuple[str, ...]) -> "ModelSource":
        lists = dict(self.lines) | {list_name: names}
        return self._replace(lines=tuple(sorted(pair for pair in lists.items() if pair[1])))


def find_model(model: str | type[Model], folder: Path = Path()) -> ModelSource:
    """A built-in model's name, "file.py:Class" with the file relative to `folder`, or a class."""
    if isinstance(model, type) and issubclass(model, Model):
        built_in = model.__module__.removeprefix("modelgen.models.").partition(".")[0].replace("_", "-")
        if built_in in model_names() and built_in_model(built_in) is model:
            return ModelSource(built_in)
        return ModelSource(f"{model.__module__.rpartition('.')[2]}.py:{model.__name__}", model)
    if model in model_names():
        return ModelSource(model)
    file, _, class_name = str(model).rpartition(":")
    if not file.endswith(".py"):
        hint = did_you_mean(str(model), model_names()) or " `modelgen list` shows the models."
        raise ModelgenError(f'there is no model "{model}".{hint} Name your own as "my_models.py:Battery".')
    path = folder / file
    return ModelSource(f"{path.name}:{class_name}", ModelFile(str(path), read_bytes(path), class_name))


@lru_cache(maxsize=32)
def _run(path: str, code: bytes) -> ModuleType:
    module = ModuleType(f"modelgen_user_{abs(hash((path, code)))}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    folder = str(Path(path).parent.resolve())
    sys.path.append(folder)  # so that it can import the files beside it
    try:
        exec(compile(code, path, "exec", dont_inherit=True), vars(module))
    except SyntaxError as error:
        raise ModelError(
            f"{error.filename or path}, line {error.lineno}: {error.msg}. Mend the Python there."
        ) from None
    except Exception as error:
        raise ModelError(f"{failing_line(error, path) or path}: {explain(error)}") from None
    finally:
        sys.path.remove(folder)
    return module
