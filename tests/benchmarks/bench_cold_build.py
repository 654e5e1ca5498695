"""A cold `modelgen build wind-farm` against `python -c "import numpy, xlsxwriter"`.

The three commands run in turn, each in a new process, 21 times after one warm-up that compiles the bytecode. The ratio
is of the median wall times. Memory is the largest resident size of any run, so this needs a Unix.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 21
MOST_MEGABYTES = 200


def seconds(command):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    start = time.perf_counter()
    subprocess.run(command, env=environment, capture_output=True, check=True)
    return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as folder:
        build = [Path(sys.executable).with_name("modelgen"), "build", "wind-farm", "-o", folder]
        commands = [[sys.executable, "-c", "import numpy, xlsxwriter"], [*build, "--no-verify"], build]
        rounds = [[seconds(command) for command in commands] for _ in range(ROUNDS + 1)][1:]
    peer, unverified, verified = map(statistics.median, zip(*rounds, strict=True))
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"import numpy, xlsxwriter: {peer:.3f} s")
    print(f"build --no-verify:        {unverified:.3f} s, {unverified / peer:.2f} times (target: at most 2)")
    print(f"build:                    {verified:.3f} s, {verified / peer:.2f} times (target: at most 4)")
    print(f"memory:                   {megabytes:.0f} MB (target: under {MOST_MEGABYTES})")


if __name__ == "__main__":
    main()
