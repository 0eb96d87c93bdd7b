"""The SLURM script of docs/campaigns.md, on one machine with stand-ins for the cluster's tools."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(
    sys.platform == "win32" or not shutil.which("openssl"), reason="needs bash and openssl"
)

# The real Dask, which notes each address that it wants and gets none but loopback.
DASK = """
import os, socket, sys

def only_loopback(event, arguments):
    if event in ("socket.bind", "socket.connect") and arguments[0].family != socket.AF_UNIX:
        host = arguments[1][0]
        with open(os.environ["HOME"] + "/addresses", "a") as log:
            print(sys.argv[1], event, host, file=log)
        if host != "127.0.0.1":
            raise PermissionError(host)

sys.addaudithook(only_loopback)
from dask.__main__ import main
main()
"""
# One small run. Then a client that accepts any scheduler, but has no key, tries to connect.
SND = """
import ssl, sys
import toy_runs
from distributed import Client, Security
from snd_lib.campaign.runner import run_jobs
from snd_lib.campaign.store import Store
from pathlib import Path

address, store = (sys.argv[sys.argv.index(flag) + 1] for flag in ("--scheduler", "--store"))
run_jobs([toy_runs.job(Path.home(), "a")], Store(Path(store)), scheduler=address, progress=False)
keyless = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
keyless.check_hostname, keyless.verify_mode = False, ssl.CERT_NONE
stranger = Security()
Security.get_connection_args = lambda *_: {"ssl_context": keyless}
try:
    Client(address, security=stranger, timeout=2).close()
except OSError:
    print("A client without the key was refused.")
"""
SRUN = 'while [[ $1 == --* ]]; do shift; done; exec "$@"'


@pytest.fixture
def submit(tmp_path):
    """Runs the script, with shell commands in place of any of its tools."""
    script = (ROOT / "docs" / "campaigns.md").read_text("utf-8").split("## On SLURM")[1]
    (tmp_path / "job.sh").write_text(script.split("```sh\n")[1].split("```")[0])
    tools = tmp_path / "snd-env" / "bin"
    tools.mkdir(parents=True)
    (tools / "activate").write_text(f'PATH="{tools}:$PATH"')
    (tools / "dask.py.txt").write_text(DASK)
    (tools / "snd.py.txt").write_text(SND)
    usual = {
        "hostname": "echo 127.0.0.1",
        "python": f'exec "{sys.executable}" "$@"',
        "dask": 'exec python "$0.py.txt" "$@"',
        "snd": 'exec python "$0.py.txt" "$@"',
        "srun": SRUN,
    }

    def submit(**changed):
        for name, command in (usual | changed).items():
            (tools / name).write_text(f"#!/usr/bin/env bash\n{command}\n")
            (tools / name).chmod(0o755)
        own = {"HOME": str(tmp_path), "PYTHONPATH": f"{ROOT}{os.pathsep}{ROOT / 'tests'}"}
        with (tmp_path / "output").open("w") as output:
            job = subprocess.Popen(
                ["bash", "job.sh"],
                cwd=tmp_path,
                env=os.environ | own,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        try:
            return job.wait(120), (tmp_path / "output").read_text()
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(job.pid, signal.SIGKILL)  # as SLURM does when a job ends

    return submit


def test_the_script_runs_a_campaign_on_the_named_address_and_admits_no_stranger(tmp_path, submit):
    code, output = submit()
    assert code == 0, output
    (run,) = set((tmp_path / "runs").glob("*.json")) - {tmp_path / "runs" / "store.json"}
    assert json.loads(run.read_text())["status"] == "optimal"
    assert "A client without the key was refused." in output
    wanted = [line.split() for line in (tmp_path / "addresses").read_text().splitlines()]
    listening = {(role, host) for role, event, host in wanted if event == "socket.bind"}
    assert listening == {("scheduler", "127.0.0.1"), ("worker", "127.0.0.1")}
    assert not list(tmp_path.glob("dask-*/key.pem"))


def test_the_job_ends_if_the_scheduler_does_not_start(submit):
    code, output = submit(dask="exit 1")
    assert (code, "The scheduler did not start." in output) == (1, True)


def test_the_job_ends_if_no_worker_starts(submit):
    scheduler = """echo '{"address": "tls://127.0.0.1:1"}' > "$file"; exec sleep 600"""
    code, output = submit(dask=scheduler, snd="exec sleep 600", srun="exit 1")
    assert code != 0
    assert "No worker is left" in output
