"""Real processes, and a real Dask cluster on loopback. Only processes that a test started are ever killed."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from modelgen import ModelgenError, batch
from modelgen.batching import pools
from modelgen.workbook.seal import is_untouched
from modelgen.worker import WorkerError

psutil = pytest.importorskip("psutil")

SALES = {"sales": "101:400:1"}
IN_A_SCRIPT = """
import modelgen
done = modelgen.batch(Kiosk, None, OUT, grid={"sales": "101:104:1"}, overrides=dict(years=2, sales=1, rent=60), **HOW)
print(done.written, done.to_frame()["profit"].tolist())
"""


def assert_finished(done, folder):
    assert done.failures == ()
    assert done.to_frame()["profit"].tolist() == [10 * (sales - 60) for sales in range(101, 401)]
    assert len(list(folder.iterdir())) == 300 + 2
    assert all(is_untouched(path.read_bytes()) for path in folder.glob("*.xlsx"))


def run_unguarded_script(tmp_path, **how):
    model = (Path(__file__).parent.parent / "own_model.py").read_text(encoding="utf-8")
    script = tmp_path / "script.py"
    script.write_text(f"{model}\nOUT, HOW = {str(tmp_path / 'own')!r}, {how!r}{IN_A_SCRIPT}", encoding="utf-8")
    finished = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120, check=False)
    assert (finished.stdout, finished.stderr) == ("4 [82.0, 84.0, 86.0, 88.0]\n", "")


def test_a_class_in_an_unguarded_script_runs_in_other_processes(tmp_path):
    run_unguarded_script(tmp_path, jobs=2)


def test_a_killed_worker_loses_nothing(kiosk, out):
    others, killed = set(psutil.Process().children()), []

    def kill_one(done, total):
        if done and not killed:
            killed.append(next(iter(set(psutil.Process().children()) - others)))
            killed[0].kill()

    assert_finished(batch(kiosk, None, out, grid=SALES, jobs=2, progress=kill_one), out)
    assert killed and set(psutil.Process().children()) <= others


def test_a_task_that_always_kills_its_worker_is_given_up():
    pool = pools.Processes(None, 1)
    try:
        [(_, product)] = pool.map(os._exit, [3])
        assert isinstance(product, WorkerError)
        assert list(pool.map(abs, [-1])) == [(-1, 1)]
    finally:
        pool.close()


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_an_interrupted_batch_leaves_whole_files_and_is_finished_by_the_same_command(kiosk, out, how):
    command = [sys.executable, "-m", "modelgen", "batch", kiosk, "--grid", "sales=101:400:1", "-o", out, "--jobs", "2"]
    # A test run that was started in the background ignores Ctrl-C, and the command would inherit that.
    heed = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **heed) as process:
        while process.poll() is None and not any(out.glob("*.xlsx")):
            time.sleep(0.005)
        os.killpg(process.pid, getattr(signal, how))
        errors = process.communicate(timeout=60)[1]
    assert "Traceback" not in errors and (how == "SIGKILL" or "finishes what is left" in errors)
    present = list(out.glob("*.xlsx"))
    assert 0 < len(present) < 300 and all(is_untouched(path.read_bytes()) for path in present)
    done = batch(kiosk, None, out, grid=SALES, jobs=1)
    assert (done.kept, done.written) == (len(present), 300 - len(present))
    assert_finished(done, out)


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address and two workers, each in a folder of its own."""
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:

        def start(name, *words):
            folder = tmp_path / f"{name}-{len(list(tmp_path.iterdir()))}"
            folder.mkdir()
            loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", f"distributed.cli.dask_{name}", *words, *loopback]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        note = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", note)
        while not (note.exists() and note.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(note.read_text())["address"]
        workers = [start("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, workers, scheduler


def test_dask_runs_a_users_model_and_outlives_a_worker(cluster, kiosk, out, tmp_path):
    address, workers, _ = cluster

    def meddle(done, total):
        (kiosk.parent / "models.py").unlink(missing_ok=True)  # so no worker can be reading it from our disk
        if done and workers[0].poll() is None:
            assert done < total
            workers[0].kill()

    assert_finished(batch(kiosk, None, out, grid=SALES, scheduler=address, progress=meddle), out)
    assert workers[0].wait(5) != 0
    run_unguarded_script(tmp_path, scheduler=address)


def test_a_scheduler_that_dies_gets_a_plain_message_and_the_rest_is_finished_later(cluster, kiosk, out):
    address, _, scheduler = cluster
    command = [sys.executable, "-m", "modelgen", "batch", kiosk, "--grid", "sales=101:400:1", "-o", out]
    with subprocess.Popen([*command, "--scheduler", address], stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not any(out.glob("*.xlsx")):
            time.sleep(0.005)
        scheduler.kill()
        errors = process.communicate(timeout=120)[1]
    assert (process.returncode, errors) == (
        2,
        f"The Dask scheduler at {address} has gone. The same command finishes what is left.\n",
    )
    assert not (out / "summary.csv").exists()
    again = subprocess.run([*command, "--scheduler", address], capture_output=True, text=True, check=False)
    assert again.stderr.startswith("There is no Dask scheduler at") and again.stderr.count("\n") == 1
    assert_finished(batch(kiosk, None, out, grid=SALES), out)


def test_dask_fills_a_teams_own_template(cluster, template, out):
    done = batch(template, None, out, grid={"Price": "1:12:1"}, results=["Profit"], scheduler=cluster[0])
    assert (done.written, done.to_frame()["Profit"].tolist()) == (12, [300 * price - 500 for price in range(1, 13)])


def test_an_address_that_is_none_gets_a_plain_message(kiosk, out):
    pytest.importorskip("distributed")
    with pytest.raises(ModelgenError, match="There is no Dask scheduler at"):
        batch(kiosk, None, out, grid=SALES, scheduler="nonsense://127.0.0.1")
