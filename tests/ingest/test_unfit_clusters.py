"""A Dask cluster that is not set up as the manual says gives an error that names the cause."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager

import pytest

from ringdb import RingdbError
from ringdb.ingest import cluster

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.filterwarnings("ignore:the scheduler at")


@contextmanager
def running(program, folder, *words):
    """A program of Dask's on loopback, which finds the modules in `folder` first."""
    command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1", *words]
    command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    env = os.environ | {"PYTHONPATH": str(folder)}
    with subprocess.Popen(command, cwd=folder, env=env, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def unfit(tmp_path_factory):
    """The address of a scheduler with no ringdb, and the folder of its one worker's `ringdb`."""
    scheduler, worker = folders = [tmp_path_factory.mktemp(name) for name in ("scheduler", "worker")]
    for folder in folders:
        (folder / "ringdb").mkdir()
        (folder / "ringdb/__init__.py").write_text("raise ModuleNotFoundError('No module named ringdb')")
    file = scheduler / "address.json"
    with ExitStack() as stack:
        process = stack.enter_context(running("scheduler", scheduler, "--port=0", f"--scheduler-file={file}"))
        while not (file.exists() and file.read_text().endswith("}")):
            assert process.poll() is None
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        stack.enter_context(running("worker", worker, address, "--no-nanny", "--nthreads=1"))
        yield address, worker / "ringdb"


def test_only_the_workers_need_ringdb_and_are_named_until_they_have_this_one(unfit):
    address, package = unfit

    def answer():
        with closing(cluster.Cluster(address)) as connected:
            pending = connected.submit(abs, -7)
            return cluster.on_thread(pending.result, 120).result(timeout=0)

    with pytest.raises(RingdbError, match=r"need ringdb .*at tcp://127.0.0.1:\d+: No module named ringdb"):
        answer()
    (package / "__init__.py").write_text("")
    (package / "version.py").write_text("__version__ = '0.0.1'")
    with pytest.raises(RingdbError, match=r"need ringdb .*it has ringdb 0\.0\.1"):
        answer()
    with distributed.Client(address, set_as_default=False) as client:
        client.run(exec, f"import ringdb.version as v; v.__version__ = {cluster.__version__!r}", {})
    assert answer() == 7


def test_the_address_of_a_worker_is_no_scheduler(unfit):
    with distributed.Client(unfit[0], set_as_default=False) as client:
        client.wait_for_workers(1)
        [worker] = client.nthreads()
    with pytest.raises(RingdbError, match=r"cannot reach a Dask scheduler .* not a worker's"):
        cluster.Cluster(worker)


def test_tls_without_certificates_says_where_to_name_them(unfit):
    with pytest.raises(RingdbError, match=r"TLS needs certificates.*CA_FILE"):
        cluster.Cluster(unfit[0].replace("tcp:", "tls:"))
