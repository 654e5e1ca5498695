"""A case as the text of a case file."""

from modelgen.cases.case import Case
from modelgen.cases.settings import SETTINGS
from modelgen.cases.toml_text import toml_lines


def settings_text(case: Case) -> str:
    """The case's settings, and then its study tables. The title is left out, since each row of a batch has its own."""
    chosen = {
        key: value
        for key in SETTINGS
        if key != "title" and (value := getattr(case, key)) != Case._field_defaults.get(key)
    }
    return "\n".join(toml_lines({**chosen, **case.studies}))


def split_settings(text: str) -> tuple[list[str], list[str]]:
    """The lines of `settings_text`: the settings, and the study tables."""
    lines = text.splitlines()
    first_table = next((index for index, line in enumerate(lines) if line.startswith("[")), len(lines))
    return lines[:first_table], lines[first_table:]
