"""A controller and three compute nodes, each with a network of its own, on one bridge."""

import os
import shutil
import subprocess

from tests.run.runs import wait_for

LOGIN = "10.77.0.1"
NODES = {f"node{n}": f"10.77.0.1{n}" for n in (1, 2, 3)}
_CONFIG = f"""
ClusterName=test
SlurmctldHost=login({LOGIN})
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket={{root}}/munge.socket
SlurmUser=root
StateSaveLocation={{root}}/state
SlurmdSpoolDir={{root}}/spool-%n
SlurmctldPidFile={{root}}/slurmctld.pid
SlurmdPidFile={{root}}/%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
SlurmdTimeout=20
ReturnToService=2
JobRequeue=0
MpiDefault=none
KillWait=2
NodeName={",".join(NODES)} NodeAddr={",".join(NODES.values())} CPUs=1 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=closed Nodes=ALL State=DOWN
"""


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


def _shell(lines):
    subprocess.run(["sh", "-ec", lines], check=True)


class Slurm:
    """A SLURM cluster on this machine, with its configuration and state in the folder `root`."""

    def __init__(self, root):
        self.root = root
        self.daemons = {}
        self.boots = 0
        self.environment = {
            "SLURM_CONF": f"{root}/slurm.conf",
            "PATH": f"{root}:{os.environ['PATH']}:/usr/sbin",
        }

    def start(self):
        """Write the configuration, create the networks, and start the controller and the nodes."""
        root = self.root
        root.chmod(0o755)
        (root / "slurm.conf").write_text(_CONFIG.format(root=root))
        hosts = {"localhost": "127.0.0.1", "login": LOGIN} | NODES
        (root / "hosts").write_text("".join(f"{ip} {name}\n" for name, ip in hosts.items()))
        (root / "munge.key").write_bytes(os.urandom(128))
        (root / "munge.key").chmod(0o600)
        # Snakemake's job step drops SLURM_CONF, without which srun would ask DNS for it.
        srun = f'#!/bin/sh\nSLURM_CONF={root}/slurm.conf exec {shutil.which("srun")} "$@"\n'
        (root / "srun").write_text(srun)
        (root / "srun").chmod(0o755)
        # `campus` comes first and every machine has one, but it joins none of them.
        _shell(f"""
            mount --bind {root}/hosts /etc/hosts
            ip link add campus type bridge; ip address add 10.66.0.1/24 dev campus
            ip link add fabric type bridge; ip address add {LOGIN}/24 dev fabric
            ip link set campus up; ip link set fabric address 02:00:00:00:00:01 up""")
        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        flags = [f"--{flag}={root}/munge.{end}" for flag, end in files.items()]
        self.daemons["munge"] = subprocess.Popen(["munged", "--foreground", "--force", *flags])
        wait_for((root / "munge.socket").exists, 20)
        self.daemons["controller"] = subprocess.Popen(["slurmctld", "-D"])
        for node in NODES:
            self.boot(node)

    def boot(self, node):
        """Start a node in its own namespaces. All its processes die with the one started here."""
        self.boots += 1
        cable = f"cable{self.boots}"
        ready = self.root / f"booted{self.boots}"
        alone = ["--net", "--uts", "--pid", "--mount-proc", "--fork", "--kill-child"]
        lines = f"""
            hostname {node}; touch {ready}
            until ip link show fabric > /dev/null 2>&1; do sleep 0.1; done
            ip link set lo up; ip address add {NODES[node]}/24 dev fabric
            ip link set fabric address 02:00:00:00:01:0{node[-1]} up
            ip link add campus type bridge; ip address add 10.66.0.1{node[-1]}/24 dev campus
            ip link set campus up
            slurmd -D -b -N {node}; true"""
        self.daemons[node] = subprocess.Popen(["unshare", *alone, "sh", "-ec", lines])
        wait_for(ready.exists, 20)
        _shell(f"""
            ip link add {cable} type veth peer name fabric netns {self.daemons[node].pid}
            ip link set {cable} master fabric up""")

    def kill(self, node):
        self.cut_off(node)  # A machine that loses power closes no connection.
        self.daemons[node].kill()
        self.daemons[node].wait()

    def cut_off(self, node):
        self._link(node, "down")

    def reconnect(self, node):
        self._link(node, "up")

    def _link(self, node, state):
        _shell(f"nsenter --net --target {self.daemons[node].pid} ip link set fabric {state}")

    def node_of(self, job):
        return output("squeue", "--noheader", f"--jobs={job}", "--format=%N")

    def is_idle(self):
        return output("sinfo", "--noheader", "--partition=main", "--format=%t") == "idle"

    def stop(self):
        for daemon in reversed(self.daemons.values()):
            daemon.kill()
            daemon.wait(30)
