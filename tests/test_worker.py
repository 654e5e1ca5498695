import os
import sys
import time

import pytest

from modelgen.worker import Worker, WorkerError


@pytest.fixture
def worker():
    worker = Worker(memory=300_000_000)
    yield worker
    worker.close()


def test_work_that_takes_too_long_is_stopped_and_the_next_goes_on(worker):
    with pytest.raises(WorkerError, match="took more than"):
        worker.call(sum, range(10**12), seconds=0.3)
    assert worker.call(divmod, 7, 2) == (3, 1)


def test_waiting_for_a_busy_machine_does_not_count_as_work(worker):
    assert worker.call(time.sleep, 1, seconds=0.5) is None


def test_work_that_hangs_without_calculating_is_stopped(worker):
    with pytest.raises(WorkerError, match="took more than"):
        worker.call(time.sleep, 60, seconds=0.02)


def test_a_crash_is_an_error_of_the_call(worker):
    with pytest.raises(WorkerError, match="crashed"):
        worker.call(os._exit, 1)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_memory_is_limited(worker):
    with pytest.raises(WorkerError, match="MemoryError"):
        worker.call(bytearray, 600_000_000)


def test_printing_does_not_disturb_the_replies(worker):
    assert worker.call(os.write, 1, b"noise") == 5
