"""``submitit_slurm`` against a real one-node Slurm: ``pytest -m slow tests/sweeps/test_slurm.py``.

It needs root and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The daemons live
in namespaces of their own, which have only a loopback interface and end with the test.
"""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from tests.cli.command import COS_FAMILY, environment

CONFIG = """\
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=localhost Default=YES State=UP
"""
SCRIPT = """
set -e
hostname localhost
ip link set lo up
# Slurm looks addresses up in a way that fails if 127.0.0.1 is the only one.
ip address add 127.0.0.2/8 dev lo
mkdir state spool
mungekey --create --keyfile munge.key
munged --force --key-file munge.key --socket "$PWD/munge.socket" --pid-file munge.pid \
    --log-file munge.log --seed-file munge.seed
slurmctld
slurmd
timeout 30 sh -c 'until [ "$(sinfo --noheader --format %t)" = idle ]; do sleep 0.5; done'
"$@"
"""
PROGRAMS = ("slurmctld", "slurmd", "sbatch", "munged", "unshare", "ip")


@pytest.mark.slow
@pytest.mark.skipif(os.geteuid() != 0 or not all(map(shutil.which, PROGRAMS)), reason="no Slurm")
def test_a_sweep_runs_on_slurm(tmp_path):
    (tmp_path / "slurm.conf").write_text(CONFIG.format(folder=tmp_path))
    alone = ["unshare", "--net", "--uts", "--pid", "--mount-proc", "--kill-child"]
    sweep = ["tensor=cos_family", "n=2..4", "out=out", "hydra/launcher=submitit_slurm"]
    done = subprocess.run(
        [*alone, "sh", "-c", SCRIPT, "sh", sys.executable, "-m", "nucbench", *sweep],
        cwd=tmp_path,
        env=environment() | {"SLURM_CONF": str(tmp_path / "slurm.conf")},
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("certified") == 3
    norms = pd.read_parquet(tmp_path / "out" / "norms.parquet")
    assert list(norms["norm"]) == pytest.approx(list(COS_FAMILY.values()), abs=1e-4)
    assert (tmp_path / "slurmctld.log").read_text().count("Allocate JobId") == 3
