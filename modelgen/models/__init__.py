"""The built-in models, one to a file. The file `wind_farm.py` is the model "wind-farm"; nothing else lists them."""

from importlib import import_module
from pathlib import Path

from modelgen.language import Model


def model_names() -> list[str]:
    files = Path(__file__).parent.iterdir()
    stems = (file.stem for file in files if file.suffix == ".py" or (file / "__init__.py").is_file())
    return sorted(stem.replace("_", "-") for stem in stems if stem != "blocks" and not stem.startswith("_"))


def built_in_model(name: str) -> type[Model]:
    module = import_module(f"{__name__}.{name.replace('-', '_')}")
    classes = (member for member in vars(module).values() if isinstance(member, type) and issubclass(member, Model))
    return next(model for model in classes if model.__module__.startswith(module.__name__))
