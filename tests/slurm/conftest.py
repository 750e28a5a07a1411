"""A real one-node SLURM on loopback, which `make test-slurm` gives a network of its own."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.run.runs import wait_for

_CONFIG = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket={root}/munge.socket
SlurmUser=root
StateSaveLocation={root}/state
SlurmdSpoolDir={root}/spool
SlurmctldPidFile={root}/slurmctld.pid
SlurmdPidFile={root}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MpiDefault=none
KillWait=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES State=UP
"""


def _output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


@pytest.fixture(scope="session")
def slurm():
    """Yields a function that runs one of SLURM's commands."""
    assert [
        name for _, name in socket.if_nameindex() if name.startswith(("eth", "en", "wl"))
    ] == [], "use make test-slurm"
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        root, config = Path(folder), f"{folder}/slurm.conf"
        root.chmod(0o755)
        Path(config).write_text(_CONFIG.format(root=root))
        (root / "munge.key").write_bytes(os.urandom(128))
        (root / "munge.key").chmod(0o600)
        # Snakemake's job step drops SLURM_CONF, without which srun would ask DNS for it.
        (root / "srun").write_text(
            f'#!/bin/sh\nSLURM_CONF={config} exec {shutil.which("srun")} "$@"\n'
        )
        (root / "srun").chmod(0o755)
        patch.setenv("SLURM_CONF", config)
        patch.setenv("PATH", f"{root}:{os.environ['PATH']}:/usr/sbin")
        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        munge = [
            "munged",
            "--foreground",
            "--force",
            *(f"--{flag}={root}/munge.{end}" for flag, end in files.items()),
        ]
        daemons = [subprocess.Popen(munge)]
        try:
            wait_for((root / "munge.socket").exists, 20)
            daemons += [subprocess.Popen([name, "-D"]) for name in ("slurmctld", "slurmd")]
            wait_for(lambda: _output("sinfo", "-h", "-o", "%t") == "idle", 60)
            yield _output
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait(30)
