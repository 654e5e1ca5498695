"""How the cost of building and verifying grows, from a usual size to ten times that.

Each figure is the least processor time of three runs in this process, with the layout made afresh each time.
"""

import tempfile
import time
from pathlib import Path

import modelgen
from modelgen.workbook.layout import lay_out


def least_seconds(work):
    times = []
    for _ in range(3):
        lay_out.cache_clear()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def costs(text, folder):
    case = folder / "case.toml"
    case.write_text(text)
    building = least_seconds(lambda: modelgen.build(case, folder, verify=False))
    return building, least_seconds(lambda: modelgen.verify(folder / "case.xlsx"))


def scenarios(count):
    return 'extends = "wind-farm"\n' + "".join(
        f"[scenarios.s{n}]\ninitial_price = {3 + n / 10}\n" for n in range(count - 2)
    )


GROWTHS = {
    "wind farm, 20 to 200 years": [f'extends = "wind-farm"\n[inputs]\nfinal_year = {year}' for year in (14, 194)],
    "wind farm, 2 to 20 scenarios": [scenarios(2), scenarios(20)],
    "mortgage, 420 to 4,200 payments": [f'extends = "mortgage"\nhorizon = {years}' for years in (35, 350)],
    "solar project, 36 to 360 years": [f'extends = "us-solar-project"\nhorizon = {years}' for years in (35, 359)],
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        for name, cases in GROWTHS.items():
            (build, verify), (large_build, large_verify) = (costs(text, Path(temporary)) for text in cases)
            print(
                f"{name}: build {build:.2f} s, then {large_build / build:.1f} times; "
                f"verify {verify:.2f} s, then {large_verify / verify:.1f} times"
            )
