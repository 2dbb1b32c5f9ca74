import os
import signal
import subprocess

import psutil
import pytest
from assemblies import write_assembly
from calls import call, command_line, reports
from mishaps import MAIN, starts, wait_until
from parts import box

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the mishaps are made with signals and fork")


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_crash_a_hang_a_runaway_or_a_bug_costs_one_file(tmp_path, files):
    names = files("hang", "crash", "greedy", "bug", "noisy", "fine")
    limits = ["--limit", "time=6", "--limit", "memory=1GB"]
    done = call("--json", "--workers", 2, *limits, *names, main=MAIN, cwd=tmp_path)
    hang, crash, greedy, bug, noisy, fine = found = reports(done.stdout)
    assert (done.returncode, [report["file"] for report in found]) == (1, names)
    assert (
        hang["error"]
        == "working on flange took longer than the limit of 6 s; raise it with --limit time=VALUE"
    )
    assert crash["error"] == "the kernel crashed while working on flange"
    assert "more memory than the limit of 1 GB" in greedy["error"]
    assert bug["error"].startswith("internal error at mishaps.py") and "oops" in bug["error"]
    assert [noisy["parts"], fine["parts"]] == [[{"name": "noisy"}], [{"name": "fine"}]]
    assert all(is_gone(worker) for _, worker, _ in starts(tmp_path))


def test_each_part_has_its_own_time_and_a_failure_spares_the_others(tmp_path):
    names = ["bug", "slow1", "slow2", "slow3", "slow4", "crash"]
    write_assembly(tmp_path / "all.step", {name: (box((0, 0, 0), (1, 2, 3)), None) for name in names})
    done = call("--json", "--limit", "time=2", "--budget", 1, "all.step", main=MAIN, cwd=tmp_path)
    (report,) = reports(done.stdout)
    assert [part["name"] for part in report["parts"]] == names[1:5]
    assert report["error"].startswith("bug: ") and report["error"].endswith("crashed while working on crash")


def test_ctrl_c_keeps_what_is_done_and_resume_does_the_rest(tmp_path, files):
    names = files("held", "first", "changed", "hang")
    line = command_line("--json", "--workers", 2, *names, main=MAIN)
    with subprocess.Popen(
        line, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        wait_until(lambda: len(starts(tmp_path)) == 4)
        run.send_signal(signal.SIGINT)
        output, errors = run.communicate(timeout=30)
    assert (run.returncode, [report["file"] for report in reports(output)]) == (130, names[1:3])
    assert errors == "occbridge: stopped with 2 of 4 files done; --resume goes on from here\n"
    assert all(is_gone(worker) for _, worker, _ in starts(tmp_path))

    (tmp_path / "release").touch()
    (tmp_path / "started").unlink()
    with (tmp_path / "changed.step").open("a") as file:
        file.write("\n")
    done = call("--json", "--resume", "--workers", 1, *names[:3], main=MAIN, cwd=tmp_path)
    assert [report["parts"][0]["name"] for report in reports(done.stdout)] == ["held", "first", "changed"]
    assert (done.returncode, [name for name, *_ in starts(tmp_path)]) == (0, ["held", "changed"])


def test_a_terminal_gets_a_progress_bar(tmp_path, files):
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    line = command_line("--json", "--workers", 1, *files("a", "b"), main=MAIN)
    output = subprocess.check_output(line, cwd=tmp_path, stderr=terminal, text=True)
    assert len(reports(output)) == 2
    assert b"1/2" in os.read(screen, 4096)
