"""The speed of the `deal` model, each figure beside its peer in the same run.

    python -m tests.benchmarks.bench_deal [build] [draws]

Our side is the real command in a fresh process, from start to exit, after one run that compiles the bytecode. Times
are by the clock, so use a quiet machine; processor time is printed too. Memory is sampled 20 times a second.

build  `modelgen build india-solar-deal`, verified. The peer is LibreOffice opening that file, recalculating it and
       saving it, from a cold start with a new profile. Each is the quickest of three runs.
draws  `modelgen simulate india-solar-deal --loan resized`: 10,000 draws, each sizing its own loan in 12 passes over
       112 periods. The peer is `execute` alone of PySAM's Singleowner on 100 annual cases with a sculpted loan.
"""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from modelgen.reader.office import convert_to_xlsx
from tests.benchmarks.bench_batch import PROJECT, Cost, compare, report, timed

TEMPLATE, DRAWS = "india-solar-deal", 10_000


def command(*words):
    start, used, peak = time.perf_counter(), sum(psutil.Process().cpu_times()[2:4]), 0
    process = psutil.Popen([sys.executable, "-m", "modelgen", *map(str, words)], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
        time.sleep(0.05)
    assert process.returncode == 0
    return Cost(time.perf_counter() - start, sum(psutil.Process().cpu_times()[2:4]) - used, peak / 1e6)


def build(folder):
    path = folder / "deal.xlsx"
    ours = min(command("build", TEMPLATE, "-o", path, "--force") for _ in range(3))

    def recalculate():
        assert all(convert_to_xlsx([path.read_bytes()], "xlsx", recalculate=True, purpose="This benchmark"))

    theirs = min(timed(recalculate) for _ in range(3))
    print(f"  modelgen: {ours}\n  LibreOffice: {theirs.seconds:.2f} s ({theirs.processor:.2f} s of processor)")
    report("LibreOffice's time", ours.seconds / theirs.seconds, "under 1", ours.processor / theirs.processor)


def draws(folder):
    from tests.models.project_finance.sam_peer import sam_model

    ours = command("simulate", TEMPLATE, "--draws", DRAWS, "--loan", "resized")
    sculpted = PROJECT | {"repayment": "sculpted", "target_dscr": 1.3}
    models = [sam_model(sculpted | {"annual_energy": 2e8 + 4e5 * step}) for step in range(100)]
    theirs = timed(lambda: [model.execute(0) for model in models])
    compare("PySAM", ours, DRAWS, theirs, len(models), "at least 20, in under 1,000 MB")


if __name__ == "__main__":
    benchmarks = {each.__name__: each for each in (build, draws)}
    with TemporaryDirectory() as temporary:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = temporary
        command("build", TEMPLATE, "-o", Path(temporary) / "warm.xlsx")
        command("simulate", TEMPLATE, "--draws", 100)
        for name in sys.argv[1:] or benchmarks:
            print(name)
            benchmarks[name](Path(temporary))
