"""The manual can't drift from the code: its examples run, and its reference pages are regenerated.

A fenced block marked `file=NAME` is saved under that name. A `python` block is run. In an `sh` block, each line that
starts with `modelgen` is run; it must exit with `exit=N`, or 0, and the block must print what `prints="..."` says.
"""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from modelgen import build, limits
from tests.docs.generated import pages
from tests.support import ROOT, modelgen

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# Stand-ins for the workbooks that the examples take a reader to have.
READERS_OWN_FILES = {
    **dict.fromkeys(["model.xlsx", "models/a.xlsx", "march.xlsx"], ("bond", {})),
    **dict.fromkeys(["asha.xlsx", "assignments/a.xlsx"], ("wind-farm", {})),
    "april.xlsx": ("bond", {"coupon_rate": "7%"}),
    "plant.xlsx": ("wind-leverage", {"debt_fraction": "70%"}),
}


def blocks_of(page):
    for kind, marks, code in FENCE.findall(page.read_text(encoding="utf-8")):
        yield kind, dict(mark.partition("=")[::2] for mark in shlex.split(marks)), code


def commands_in(code):
    lines = code.replace("\\\n", " ").replace("python start.py", "modelgen").splitlines()
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("modelgen ")]
    return [words[1:] for words in commands if words[1] != "test"]


def has_examples(page):
    return any(kind == "python" or (kind == "sh" and commands_in(code)) for kind, _, code in blocks_of(page))


@pytest.mark.parametrize("page", [page for page in PAGES if has_examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    for name, (template, overrides) in READERS_OWN_FILES.items():
        if name.partition("/")[0] in page.read_text(encoding="utf-8"):
            build(template, tmp_path / name, overrides=overrides, verify=False)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for kind, marks, code in blocks_of(page):
        if "file" in marks:
            (tmp_path / marks["file"]).write_text(code, encoding="utf-8")
        elif kind == "python":
            done = subprocess.run(
                [sys.executable, "-X", "utf8", "-c", code], cwd=tmp_path, capture_output=True, check=False
            )
            assert done.returncode == 0, done.stderr.decode()
        elif kind == "sh":
            printed = ""
            for words in commands_in(code):
                done = modelgen(*words, cwd=tmp_path)
                assert done.returncode == int(marks.get("exit", 0)), (words, done.stdout, done.stderr)
                printed += done.stdout
            assert marks.get("prints", "") in printed


def test_the_generated_pages_are_current():
    for path, text in pages().items():
        assert path.read_text(encoding="utf-8") == text, "Run: python -m tests.docs.generated"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = FENCE.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_every_limit_is_stated():
    lines = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8").splitlines()
    for name, limit in vars(limits).items():
        if name.startswith("MAX_"):
            assert any(f"`{name}`" in line and f" {limit:,.0f} " in line for line in lines), name
