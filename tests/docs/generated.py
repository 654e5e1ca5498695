"""The pages that are written from the code. `python -m tests.docs.generated` writes them again."""

import inspect

import modelgen
from modelgen import language
from modelgen.api.catalogue import default_in_words
from modelgen.auditing import all_rules
from tests.support import ROOT

NOTICE = "<!-- Written from the code by `python -m tests.docs.generated`. Change the code, not this page. -->"


def table(headers, rows):
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def model_section(name):
    model = modelgen.describe(name)
    inputs = [(f"`{i.name}`", i.label, i.unit, i.takes, default_in_words(i), i.note) for i in model.inputs]
    results = [(f"`{result.name}`", result.label, result.unit, result.note) for result in model.results]
    return [
        f"## {name}",
        model.summary,
        table(["Input", "Label", "Unit", "Takes", "Default", "Note"], inputs),
        table(["Result", "Label", "Unit", "Note"], results),
        "Rows: " + ", ".join(f"`{row.name}`" for row in model.rows) + ".",
        "\n".join(f"- {convention}" for convention in model.conventions),
    ]


def function_line(function):
    parameters = inspect.signature(function).parameters.values()
    bare = ", ".join(str(parameter.replace(annotation=parameter.empty)) for parameter in parameters)
    return f"`{function.__name__}({bare})`", " ".join(inspect.getdoc(function).partition("\n\n")[0].split())


def reference():
    catalogue = modelgen.catalogue()
    templates = [
        (f"`{t.name}`", f"[{t.model}](#{t.model})", t.title, ", ".join(t.scenarios)) for t in catalogue.templates
    ]
    members = (getattr(language, name) for name in language.__all__)
    functions = [m for m in members if inspect.isfunction(m) and not m.__module__.endswith("declarations")]
    return [
        "# Reference: templates, models and functions",
        NOTICE,
        table(["Template", "Model", "Title", "Scenarios"], templates),
        *(block for name in catalogue.models for block in model_section(name)),
        "## Functions",
        "For [your own models](own-models.md), from `modelgen.language`.",
        table(["Function", "Gives"], [function_line(function) for function in functions]),
    ]


def rules():
    lines = [(f"`{rule.id}`", rule.summary, f"`{rule.bad}`", f"`{rule.good}`") for rule in all_rules()]
    return ["# Audit rules", NOTICE, table(["Rule", "Finds", "Such as", "Put right"], lines)]


def pages():
    blocks = {"reference.md": reference(), "rules.md": rules()}
    return {ROOT / "docs" / name: "\n\n".join(filter(None, page)) + "\n" for name, page in blocks.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
