"""A cluster that cannot be used is refused before any run, with the advice that fits."""

import socket

import dask
import pytest
from distributed import LocalCluster

import partita as pt
from tests.study.execution.conftest import WITHOUT_PARTITA

OTHER_DASK = """
import distributed
def versions(worker, packages=()):
    return {"host": {}, "packages": {"dask": "2020.12.0", "distributed": "2020.12.0"}}
distributed.Worker.versions = versions
"""


@pytest.fixture
def dead_port():
    """Ours for the length of the test, and nothing listens on it."""
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield bound.getsockname()[1]


@pytest.fixture
def refusal(partita, file):
    def run(address):
        ending = partita("study", file, "--out", file.parent / "out", "--scheduler", address)
        assert ending.code == 2
        assert not list(file.parent.glob("out/runs/*"))
        return ending.err

    return run


@pytest.mark.parametrize(
    ("setup", "message"),
    [
        ("import partita; partita.__version__ = '0.0.9'", f"The versions of Partita differ: it is {pt.__version__}"),
        (WITHOUT_PARTITA, "Install it on every worker"),
        (OTHER_DASK, "The versions of Dask differ"),
    ],
    ids=["other Partita", "no Partita", "other Dask"],
)
def test_a_worker_that_differs_is_named(cluster, refusal, setup, message):
    cluster.add_worker(setup=setup)
    told = refusal(cluster.address)
    assert message in told
    assert next(iter(cluster.client.nthreads())) in told


def test_a_scheduler_that_speaks_another_dask_is_not_taken_for_dead(refusal):
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **local) as other:
        other.scheduler.handlers["identity"] = lambda renamed: {}  # its arguments change between versions
        told = refusal(other.scheduler_address)
    assert "Install the same version of Dask" in told
    assert "Check the address" not in told


def test_a_dead_scheduler(refusal, dead_port, monkeypatch):
    monkeypatch.setattr("partita.study.execution.connection.CONNECT_SECONDS", 0.1)
    assert "No Dask scheduler answers" in refusal(f"tcp://127.0.0.1:{dead_port}")


def test_a_port_that_serves_something_else(refusal, monkeypatch):
    monkeypatch.setattr("partita.study.execution.connection.CONNECT_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert "No Dask scheduler answers" in refusal(f"tcp://127.0.0.1:{silent.getsockname()[1]}")


@pytest.mark.parametrize(
    ("certificate", "message"),
    [(None, "needs TLS certificates"), ("missing.pem", "cannot be used"), ("study.toml", "cannot be used")],
)
def test_tls_without_usable_certificates(refusal, dead_port, tmp_path, certificate, message):
    path = certificate and str(tmp_path / certificate)
    with dask.config.set({"distributed.comm.tls.ca-file": path, "distributed.comm.tls.client.cert": path}):
        told = refusal(f"tls://127.0.0.1:{dead_port}")
    assert message in told
    assert "distributed.comm.tls.client.cert" in told
