"""The speed of `modelgen batch`, each figure beside its peer in the same run.

    python -m tests.benchmarks.bench_batch [stamping] [verified] [cores] [cases] [scale] [percent]

Our side is always the real command in a fresh process, from start to exit: it reads a CSV of seeded random rows and
writes its files and both summaries. Times are by the clock, so use a quiet machine; processor time is printed too.
A first small run, which is not timed, compiles the bytecode that an installed package has.
Memory is the peak of the resident sizes of the command and its workers added together, sampled 20 times a second.

stamping  2,000 wind-farm workbooks, --jobs 1 --no-verify. The peer is plain XlsxWriter writing the same formulas,
          values and formats from a ready list: no model, no layout, no charts, no start-up.
verified  300 of them, verified, --jobs 1. The peer is one LibreOffice call that recalculates and saves 40 of those
          files, less the time of a call with one file, so that its start-up doesn't count.
cores     --jobs 2 against --jobs 1, on 1,000 verified workbooks and on 10,000 unverified. The peer is a busy
          loop split the same way.
cases     100,000 project-finance cases, --no-workbooks --jobs 1: five inputs varied, all results, two IRRs.
          The peer is `execute` alone of PySAM's Singleowner on 100 of those rows, whose NPVs and IRRs must agree.
percent   Reading a table of 100,000 rows with two of its five columns in % signs, against the same in plain numbers:
          the best of five, by processor time, in this process.
scale     10,000 unverified workbooks against 1,000, --jobs 1.
"""

import csv
import io
import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import psutil
import xlsxwriter

from modelgen import load_case
from modelgen.batching.rows import rows_of_table
from modelgen.cases.tables.reading import TableOptions
from modelgen.reader.office import convert_to_xlsx
from modelgen.workbook import styles
from modelgen.workbook.rendering import draft

WIND_RANGES = {
    "initial_price": (2.5, 5),
    "annual_energy": (1.8e8, 2.6e8),
    "discount_rate": (0.08, 0.16),
    "initial_fixed_cost": (2e7, 3e7),
    "bond_rate": (0.05, 0.09),
}
PROJECT_RANGES = {
    "initial_price": (0.05, 0.08),
    "annual_energy": (1.9e8, 2.6e8),
    "capex": (0.8e8, 1.3e8),
    "debt_fraction": (0.3, 0.6),
    "loan_rate": (0.04, 0.08),
}
PROJECT = {
    "life_years": 25,
    "capacity_kw": 100_000,
    "annual_energy": 219e6,
    "degradation": 0.005,
    "capex": [1e8],
    "initial_price": 0.06,
    "price_escalation": 0.01,
    "fixed_om_per_kw": 20,
    "variable_om": 0.002,
    "inflation": 0.025,
    "tax_rate": 0.21,
    "discount_rate": 0.0906,
    "depreciation_method": "macrs-5",
    "repayment": "level",
    "loan_rate": 0.06,
    "loan_years": 18,
    "debt_fraction": 0.5,
}


class Cost(NamedTuple):
    seconds: float
    processor: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.2f} s ({self.processor:.2f} s of processor), {self.megabytes:.0f} MB"


def processor_time():
    return sum(psutil.Process().cpu_times()[:4])


def timed(work):
    start, used = time.perf_counter(), processor_time()
    work()
    return Cost(time.perf_counter() - start, processor_time() - used, 0)


def run_batch(folder, rows, *options, case="wind-farm", ranges=WIND_RANGES):
    draws = np.random.default_rng(0).uniform(*np.array(list(ranges.values())).T, size=(rows, len(ranges)))
    lines = (",".join([f"site-{number}", *(f"{x:.6g}" for x in row)]) for number, row in enumerate(draws.tolist()))
    (folder / "table.csv").write_text("\n".join([",".join(["name", *ranges]), *lines]))
    shutil.rmtree(folder / "out", ignore_errors=True)
    command = [sys.executable, "-m", "modelgen", "batch", case, folder / "table.csv", "-o", folder / "out", *options]
    start, used, peak = time.perf_counter(), sum(psutil.Process().cpu_times()[2:4]), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
        time.sleep(0.05)
    assert process.returncode == 0
    return Cost(time.perf_counter() - start, sum(psutil.Process().cpu_times()[2:4]) - used, peak / 1e6)


def report(what, ratio, target, by_processor=None):
    also = f" ({by_processor:,.1f} by processor time)" if by_processor else ""
    print(f"  => {what}: {ratio:,.2f} times{also}; the target is {target}\n")


def compare(what, ours, our_count, theirs, their_count, target):
    print(f"  modelgen: {our_count:,} in {ours}: {our_count / ours.seconds:,.1f} a second")
    print(f"  {what}: {their_count:,} in {theirs.seconds:.2f} s: {their_count / theirs.seconds:,.1f} a second")
    scale = our_count / their_count
    report(f"against {what}", scale * theirs.seconds / ours.seconds, target, scale * theirs.processor / ours.processor)


def plain_xlsxwriter():
    """A function that writes the cells of the wind farm's workbook."""
    plan, values = draft(load_case("wind-farm"))
    sheets = {
        sheet.name: [(at, cell.formula, values.of_cell(cell), cell.style) for at, cell in sheet.cells.items()]
        for sheet in plan.sheets
    }
    looks = {
        style: styles.LOOKS[style.look] | ({"num_format": styles.cell_format(*style, 1)} if style.unit else {})
        for cells in sheets.values()
        for *_, style in cells
    }

    def write():
        with xlsxwriter.Workbook(io.BytesIO(), {"in_memory": True}) as workbook:
            formats = {style: workbook.add_format(look) for style, look in looks.items()}
            for name, cells in sheets.items():
                sheet = workbook.add_worksheet(name)
                for (row, column), formula, value, style in cells:
                    if formula:
                        sheet.write_formula(row - 1, column - 1, formula, formats[style], value)
                    else:
                        sheet.write(row - 1, column - 1, value, formats[style])

    return write


def stamping(folder):
    write = plain_xlsxwriter()
    theirs = timed(lambda: [write() for _ in range(100)])
    ours = run_batch(folder, 2000, "--jobs", "1", "--no-verify")
    compare("XlsxWriter", ours, 2000, theirs, 100, "at least 5, and the aim 10")


def verified(folder):
    ours = run_batch(folder, 300, "--jobs", "1")
    files = [path.read_bytes() for path in sorted((folder / "out").glob("site-*.xlsx"))[:41]]

    def recalculate(some):
        assert all(convert_to_xlsx(some, "xlsx", recalculate=True, purpose="This benchmark"))

    one, all_of_them = timed(lambda: recalculate(files[:1])), timed(lambda: recalculate(files))
    compare("LibreOffice", ours, 300, Cost(*np.subtract(all_of_them, one)), 40, "at least 25")


def busy_loops(count, seconds=6):
    loop = f"import time\nwhile time.process_time() < {seconds / count}: pass"
    return timed(
        lambda: [each.wait() for each in [subprocess.Popen([sys.executable, "-c", loop]) for _ in range(count)]]
    )


def cores(folder):
    ceiling = busy_loops(1).seconds / busy_loops(2).seconds
    print(f"  two busy loops against one: {ceiling:.2f} times, which is all that this machine has to give now")
    for rows, *options in ((1000,), (10_000, "--no-verify")):
        one, two = (run_batch(folder, rows, "--jobs", jobs, *options) for jobs in "12")
        print(f"  {rows:,} workbooks {' '.join(options)}\n  one core: {one}\n  two cores: {two}")
        report("two cores against one", one.seconds / two.seconds, "at least 1.7")


def cases(folder):
    from tests.models.project_finance.sam_peer import sam_model

    case = folder / "project.toml"
    case.write_text(
        "\n".join(['model = "project-finance"\n[inputs]', *(f"{k} = {json.dumps(v)}" for k, v in PROJECT.items())])
    )
    ours = run_batch(folder, 100_000, "--no-workbooks", "--jobs", "1", case=case, ranges=PROJECT_RANGES)
    with (folder / "out" / "summary.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))[::1000]
    varied = [{name: float(row[name]) for name in PROJECT_RANGES} for row in rows]
    models = [sam_model(PROJECT | inputs | {"capex": [inputs["capex"]]}) for inputs in varied]
    theirs = timed(lambda: [model.execute(0) for model in models])
    for row, model in zip(rows, models, strict=True):
        assert abs(float(row["equity_npv"]) - model.Outputs.project_return_aftertax_npv) < 1
        assert abs(float(row["equity_irr"]) - model.Outputs.project_return_aftertax_irr / 100) < 1e-5
    compare("PySAM", ours, 100_000, theirs, len(models), "at least 500, in under 1,000 MB")


def scale(folder):
    small, large = (run_batch(folder, rows, "--jobs", "1", "--no-verify") for rows in (1000, 10_000))
    print(f"  1,000: {small}\n  10,000: {large}")
    report("time", large.seconds / small.seconds, "at most 11", large.processor / small.processor)
    report("memory", large.megabytes / small.megabytes, "at most 1.5")


def percent(folder):
    case, low, high = load_case("wind-farm"), *np.array(list(WIND_RANGES.values())).T
    draws = np.random.default_rng(0).uniform(low, high, size=(100_000, len(WIND_RANGES))).tolist()
    seconds = {}
    for kind, share in (("plain", "{:.6f}"), ("with % signs", "{:.4%}")):
        line = ",".join(["site-{}", *(share if name.endswith("_rate") else "{:.6g}" for name in WIND_RANGES)])
        lines = (line.format(number, *row) for number, row in enumerate(draws))
        (folder / "table.csv").write_text("\n".join([",".join(["name", *WIND_RANGES]), *lines]))
        costs = (timed(lambda: rows_of_table(case, folder / "table.csv", TableOptions())) for _ in range(5))
        seconds[kind] = min(cost.processor for cost in costs)
        print(f"  {kind}: {seconds[kind]:.2f} s of processor")
    report("% signs against plain", seconds["with % signs"] / seconds["plain"], "at most 1.5")


if __name__ == "__main__":
    benchmarks = {each.__name__: each for each in (stamping, verified, cores, cases, scale, percent)}
    with TemporaryDirectory() as temporary:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = temporary
        for model in ("wind-farm", "gas-project"):
            run_batch(Path(temporary), 2, "--jobs", "2", case=model, ranges={"discount_rate": (0.1, 0.2)})
        for name in sys.argv[1:] or benchmarks:
            print(name)
            benchmarks[name](Path(temporary))
