import os
import signal
import socket
import subprocess

import pytest
from calls import call, command_line, reports
from mishaps import FOLDER, MAIN, starts, wait_until

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="the mishaps are made with signals and fork")


def test_no_file_is_lost_when_a_worker_of_the_cluster_is_killed(tmp_path, files):
    names = files("held", "a", "b", "crash", "c", "d")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path / "dask",
        preload=[f"import sys\nsys.path.insert(0, {FOLDER!r})"],
    ) as cluster:
        line = command_line("--json", "--scheduler", cluster.scheduler_address, *names, main=MAIN)
        with subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as run:
            try:
                (holder,) = wait_until(lambda: [dask for name, _, dask in starts(tmp_path) if name == "held"])
                assert holder in [nanny.pid for nanny in cluster.workers.values()]
                os.kill(holder, signal.SIGKILL)
                wait_until(lambda: [name for name, *_ in starts(tmp_path)].count("held") == 2)
                (tmp_path / "release").touch()
                output, _ = run.communicate(timeout=120)
            finally:
                (tmp_path / "release").touch()
                run.kill()
    errors = {report["file"]: report["error"] for report in reports(output)}
    assert errors == dict.fromkeys(names) | {"crash.step": "the kernel crashed while working on flange"}
    assert (run.returncode, len(reports(output))) == (1, len(names))


def test_a_wait_for_workers_is_told_and_a_lost_scheduler_ends_it(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "3s")
    options = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", **options) as cluster:
        line = command_line("analyse", "--json", "--scheduler", cluster.scheduler_address, "a.step", "b.step")
        run = subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        first = run.stderr.readline()
    try:
        output, rest = run.communicate(timeout=120)
    finally:
        run.kill()
    assert "has no worker" in first and "Traceback" not in rest
    assert ["was lost" in report["error"] for report in reports(output)] == [True, True]
    assert run.returncode == 1


@pytest.mark.parametrize("scheme", ["tcp", "nonsense"])
def test_an_address_without_a_scheduler_gets_one_sentence(scheme, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "0.5s")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = call("analyse", "--scheduler", f"{scheme}://127.0.0.1:{deaf.getsockname()[1]}", "part.step")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("occbridge: cannot reach the scheduler") and "Traceback" not in done.stderr
