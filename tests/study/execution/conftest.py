"""A Dask cluster on 127.0.0.1: one scheduler for all tests, and the workers that each test starts."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from distributed import Client

import partita as pt
from tests.study.examples import wait_until

WITHOUT_PARTITA = "import sys; sys.modules['partita'] = None"


class Cluster:
    """Its scheduler cannot import Partita, and gives up on a task as soon as one worker has died with it."""

    def __init__(self, folder):
        self.folder, self.workers = folder, []
        place = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", place, setup=WITHOUT_PARTITA)
        wait_until(lambda: place.exists() and place.read_text().endswith("}"))
        self.address = json.loads(place.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def add_worker(self, *flags, count=1, nanny=False, **how):
        before = len(self.client.nthreads())
        flags = (self.address, "--nthreads", "1", "--nanny" if nanny else "--no-nanny", *flags)
        self.workers += [self._start("worker", *flags, **how) for _ in range(count)]
        wait_until(lambda: len(self.client.nthreads()) == before + count)
        return self.workers[-1]

    def remove_workers(self):
        while self.workers:
            stop(self.workers.pop())
        wait_until(lambda: not self.client.nthreads())

    def _start(self, role, *flags, setup="", home=Path(pt.__file__).parents[1]):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(
            [sys.executable, "-c", f"{setup}\nfrom distributed.cli.dask_{role} import main; main()", *flags, *local],
            env=os.environ | {"PYTHONPATH": str(home), "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"},
            cwd=self.folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )


def stop(process):
    """Kill a process that a test started, and all that it started."""
    if process.poll() is None:
        for member in [own := psutil.Process(process.pid), *own.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


@pytest.fixture(scope="session")
def scheduler(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.client.close()
    stop(cluster.scheduler)


@pytest.fixture
def cluster(scheduler):
    """With no workers at first."""
    yield scheduler
    scheduler.remove_workers()


@pytest.fixture
def run_on(cluster, tmp_path):
    """Run methods on a tiny instance on the cluster, and return the runs by method."""

    def run(*methods, seeds=1, **more):
        study = {"problem": "segment", "instances": [{"n": 8}], "options": {"p": 2}, "seeds": seeds}
        study |= {"methods": methods, "hang_after": 60}
        return pt.study.run(study, tmp_path / "out", scheduler=cluster.address, **more).runs.set_index("method")

    return run
