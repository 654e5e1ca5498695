"""The package as users install it: from a wheel or a git URL, and run from outside the checkout."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support import ROOT


def run(*words, cwd):
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def source_copy(folder):
    for name in ("modelgen", "templates"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    return folder


def from_a_wheel(source):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", ".", cwd=source)
    return next(source.glob("*.whl"))


def from_git(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    author = ("-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false")
    for words in (["init"], ["add", "."], [*author, "commit", "-m", "Copy"]):
        run("git", *words, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [from_a_wheel, from_git])
def test_installed_outside_the_checkout(package, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONUTF8", "1")
    monkeypatch.delenv("PYTHONPATH", raising=False)
    environment, work = tmp_path / "environment", tmp_path / "work"
    venv.create(environment)
    scripts, packages = (
        Path(sysconfig.get_path(name, "venv", {"base": environment})) for name in ("scripts", "purelib")
    )
    # The dependencies are borrowed, so that nothing is downloaded. The checkout's own .pth file is not read from there.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python, requirement = shutil.which("python", path=scripts), package(source_copy(tmp_path / "source"))
    run(
        python,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--ignore-installed",
        requirement,
        cwd=tmp_path,
    )

    work.mkdir()
    assert str(environment) in run(python, "-c", "import modelgen; print(modelgen.__file__)", cwd=work)
    command = shutil.which("modelgen", path=scripts)
    assert "−77,96,63,636.94" in run(command, "build", "wind-farm", cwd=work)
    assert "agree with the model" in run(command, "verify", "output/wind-farm.xlsx", cwd=work)
    (work / "sites.csv").write_text("name,initial_price\nhill,4\n")
    run(command, "batch", "wind-farm", "sites.csv", "-o", "sites", cwd=work)
    assert "0 errors" in run(command, "audit", "sites/hill.xlsx", "--html", "report.html", cwd=work)
    assert (work / "report.html").stat().st_size
