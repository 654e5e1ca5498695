"""The audit's speed beside spreadsheet-auditor, its cost on a very large workbook, and its accuracy.

python -m tests.benchmarks.bench_audit [speed] [size] [planted] [labelled] [reviewed]
"""

import compileall
import os
import runpy
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil

from modelgen.auditing import audit
from modelgen.reader import open_workbook
from tests.auditing.planting import is_found, place, plants
from tests.support import ROOT, SHARED

TOOLS = Path(sys.executable).parent
LARGE = SHARED / "workbooks" / "anl_nuclear_cost.xlsx"
OTHERS = sorted(
    path for path in (SHARED / "workbooks").glob("*.*") if path.suffix not in (".md", ".tsv") and path != LARGE
)
OURS = [TOOLS / "modelgen", "audit", "--json"]
PEER = [TOOLS / "spreadsheet-auditor", "--json", "-"]
# The peer has no switch for it, but skips recalculation where it finds no LibreOffice.
NO_LIBREOFFICE = {**os.environ, "PATH": str(TOOLS)}
LOAD_TWICE = "import openpyxl, sys; [openpyxl.load_workbook(sys.argv[1], data_only=only) for only in (False, True)]"


def seconds(command, environment=None):
    """The best of three cold runs."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        run = subprocess.run(command, env=environment, capture_output=True)
        times.append(time.perf_counter() - start)
        assert run.stdout.startswith(b"{"), run.stderr
    return min(times)


def speed():
    # As pip does on installing, and has done for the peer.
    compileall.compile_dir(ROOT / "modelgen", quiet=1)
    paths = [path for path in OTHERS if path.suffix in (".xlsx", ".xlsm")]
    for title, options, environment in (("with", [], None), ("without", ["--no-recalc"], NO_LIBREOFFICE)):
        pairs = [(seconds([*OURS, path, *options]), seconds([*PEER, path], environment)) for path in paths]
        ours, peer = map(median, zip(*pairs, strict=True))
        print(f"{title} recalculation: {ours:.2f} s against {peer:.2f} s, a ratio of {ours / peer:.2f} (target 0.5)")


def time_and_memory(command):
    """Memory is the peak of the process and its workers together, in GB."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(one.memory_info().rss for one in (process, *process.children(recursive=True))))
            time.sleep(0.05)
    return time.perf_counter() - start, peak / 1e9


def size():
    loading, _ = time_and_memory([sys.executable, "-c", LOAD_TWICE, LARGE])
    print(f"openpyxl loads formulas and values in {loading:.1f} s")
    for options in (["--no-recalc"], []):
        taken, memory = time_and_memory([*OURS, LARGE, *options])
        print(f"audit {' '.join(options)}: {taken:.1f} s, {taken / loading:.2f} times that, and {memory:.2f} GB")


def planted(each=20, seed=2):
    tried, found = Counter(), Counter()
    for path in OTHERS:
        book = open_workbook(path)
        for plant in plants(book, each, seed):
            groups = plant.kind, "at an end of its run" if plant.is_end else "within its run", "all"
            tried.update(groups)
            if is_found(book, plant):
                found.update(groups)
            else:
                print(f"missed: {path.name} {place(plant)}, {plant.kind}, {plant.content}")
    for group in sorted(tried):
        print(f"{group}: {found[group]} of {tried[group]}, {found[group] / tried[group]:.1%}")


def labelled():
    folder = SHARED / "labelled"
    score_report = runpy.run_path(str(folder / "score.py"))["score_report"]
    for name, score in score_report(audit(folder / "xlsx").to_dict(), folder / "labels.csv").items():
        print(f"{name}: " + ", ".join(f"{key} {value:.4g}" for key, value in score.items()))


def reviewed():
    folder = SHARED / "reviewed"
    scorer = runpy.run_path(str(folder / "score.py"))
    scores = scorer["score"](audit(folder / "xlsx").to_dict(), scorer["read_labels"](folder / "labels.tsv"))
    print(", ".join(f"{name} {figure:.3g}" for name, figure in scores.items()))


if __name__ == "__main__":
    for part in (speed, size, planted, labelled, reviewed):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
