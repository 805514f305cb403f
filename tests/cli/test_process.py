"""The command as a process: time limits, signals, pipes and cores. And executors in the API."""

import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import asymptote
from asymptote.output import files
from asymptote.output.json_format.audit import audit_json
from asymptote.output.json_format.solutions import solutions_json
from asymptote.output.json_format.verification import verification_json

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, /dev/full and fork")
COMMAND = [sys.executable, "-m", "asymptote"]
# Summing a range is one call of C, which no signal interrupts.
STUCK = """
import asymptote
from asymptote.cli.main import run
from asymptote.work import run_all
def job():
    print("started", flush=True)
    sum(range(10**14))
asymptote.verify = lambda *a, **k: run_all("Verifying", [job, job])
run()
"""


def stuck(*options, **streams):
    command = [sys.executable, "-c", STUCK, "verify", "sis", *options]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen(command, text=True, start_new_session=True, **streams)


@on_linux
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_the_time_limit_holds_inside_a_call_of_c(jobs):
    process = stuck("--timeout", "1", "--jobs", jobs)
    assert "out of time" in process.communicate(timeout=60)[1]
    assert process.returncode == 3


@on_linux
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_no_traceback_and_no_process(number):
    process = stuck("--jobs", "2")
    process.stdout.readline()
    (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
    # The pipes close only when every process that holds them has ended.
    assert process.communicate(timeout=60)[1].strip() == ""
    assert process.returncode in (128 + number, -number)


FORKS = """
import os, signal, sys
from asymptote.cli.main import run
def before():
    print("threads at a fork:", len(os.listdir("/proc/self/task")), file=sys.stderr, flush=True)
def in_child():
    os.kill(os.getpid(), signal.SIGINT)
    sum(n for n in range(1000))
os.register_at_fork({})
run()
"""


def forking(hook, command):
    script = [sys.executable, "-c", FORKS.format(hook), *command.split(), "--jobs", "2"]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    return subprocess.run(script, capture_output=True, text=True, env=environment, timeout=60)


@on_linux
def test_no_thread_runs_at_a_fork():
    run = forking("before=before", "solve face-centred --sweep lambda=1/2:1:17")
    assert (run.returncode, run.stderr) == (0, "threads at a fork: 1\n" * 3)


@on_linux
def test_an_interruption_during_a_fork_is_not_lost():
    run = forking("after_in_child=in_child", "verify sis")
    assert (run.returncode, run.stdout, run.stderr.strip()) == (130, "", "")


@on_linux
@pytest.mark.parametrize(
    ("job", "jobs", "status", "said"),
    [
        ("os._exit(1)", "2", 3, "a worker was ended"),
        ("asymptote.load('absent')", "2", 2, "absent"),
        ("1/0", "2", 4, "internal error"),
        ("1/0", "1", 4, "internal error"),
        ("os.environ['ASYMPTOTE_DEBUG'] = '1'; 1/0", "1", 4, "Traceback"),
        ("os.abort()", "1", 4, "internal error"),
    ],
)
def test_trouble_in_a_job(job, jobs, status, said):
    script = "import os\n" + STUCK.replace("sum(range(10**14))", job)
    command = [sys.executable, "-c", script, "verify", "sis", "--jobs", jobs]
    run = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert run.returncode == status and said in run.stderr
    assert ("Traceback" in run.stderr) == (said == "Traceback")


@on_linux
def test_long_work_shows_progress_on_a_terminal():
    screen, terminal = os.openpty()
    stuck("--timeout", "3", "--jobs", "2", stderr=terminal).communicate(timeout=60)
    assert b"Verifying 0/2 (2 s)" in os.read(screen, 4096)


@on_linux
def test_a_closed_pipe_and_a_full_disk():
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([*COMMAND, "list"], stdout=writer, stderr=subprocess.PIPE)
    assert (run.returncode, run.stderr) == (0, b"")
    with Path("/dev/full").open("w") as full:
        run = subprocess.run([*COMMAND, "list"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (run.returncode, run.stderr) == (2, "asymptote: No space left on device\n")


@pytest.mark.parametrize("trouble", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_files_as_they_were(tmp_path, monkeypatch, trouble):
    first, second = tmp_path / "a", tmp_path / "b"
    first.write_text(files.MARK)
    calls = iter([None, trouble])

    def chmod(path, mode):
        if failure := next(calls):
            raise failure

    monkeypatch.setattr(Path, "chmod", chmod)
    with pytest.raises((asymptote.InputError, KeyboardInterrupt)):
        files.write_files({first: "new", second: "new"})
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a", files.MARK)]


@pytest.mark.parametrize(
    "command",
    [
        "table sis --assume gamma>4 --set m=2",
        "solve sis --set gamma=3 --set m=1 --sweep lambda=1/2:1:10 --digits 20",
    ],
)
@pytest.mark.slow
def test_the_output_depends_on_neither_the_cores_nor_the_run(command):
    first, second = (
        subprocess.check_output(
            [*COMMAND, *command.split(), "--jobs", n], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    )
    assert first == second and b"\x1b" not in first


def results(executor):
    at = {"set": {"gamma": 5, "m": 1}, "executor": executor}
    return (
        verification_json(asymptote.verify("sis", assume=["gamma > 4"], executor=executor)),
        solutions_json(asymptote.solve("sis", sweep="lambda=1:2:17", digits=25, **at)),
        audit_json(asymptote.check("sis", [r"\beta = 1", r"\lambda_c = 1"], **at)),
    )


@pytest.mark.parametrize(
    "pool",
    [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, multiprocessing.get_context("spawn"))],
)
def test_any_executor_gives_the_same_results(pool):
    with pool(2) as executor:
        submit, sent = executor.submit, []
        executor.submit = lambda *job: sent.append(job) or submit(*job)
        assert results(executor) == results(None)
    assert len(sent) == 2 + 3 + 2
