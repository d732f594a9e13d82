"""Limits of control groups, from files laid out as the kernel lays them out."""

import subprocess
import sys

import pytest

from stemloom.rna.machine import total_memory, usable_cores

V2 = "30 25 0:26 {root} {at} rw shared:4 - cgroup2 cgroup2 rw"
V1 = (
    "31 25 0:27 {root} {at}/memory rw - cgroup cgroup rw,memory\n"
    "32 25 0:28 {root} {at}/cpu rw - cgroup cgroup rw,cpu,cpuacct"
)
V1_GROUPS = "5:memory:/slurm/job\n4:cpu,cpuacct:/slurm/job\n1:name=systemd:/other\n0::/other"
SLURM_V2 = {
    "slurm/job/memory.max": "1000000",
    "slurm/job/cpu.max": "50000 100000",
    "slurm/job/step/memory.max": "max",
    "slurm/job/step/cpu.max": "max 100000",
    "slurm/other/memory.max": "5",
}
SLURM_V1 = {
    "memory/memory.limit_in_bytes": str(2**63 - 4096),
    "memory/slurm/job/memory.limit_in_bytes": "1000000",
    "cpu/cpu.cfs_quota_us": "-1",
    "cpu/cpu.cfs_period_us": "100000",
    "cpu/slurm/job/cpu.cfs_quota_us": "100000",
    "cpu/slurm/job/cpu.cfs_period_us": "100000",
}
CONTAINER_V1 = {name.replace("slurm/job/", ""): text for name, text in SLURM_V1.items()}


@pytest.mark.parametrize(
    ("groups", "mounts", "root", "files"),
    [
        ("0::/slurm/job/step", V2, "/", SLURM_V2),
        ("0::/", V2, "/", {"memory.max": "1000000", "cpu.max": "100000 100000"}),
        (V1_GROUPS, V1, "/", SLURM_V1),
        (V1_GROUPS, V1, "/slurm/job", CONTAINER_V1),
    ],
)
def test_the_own_group_or_one_above_sets_the_limits(tmp_path, groups, mounts, root, files):
    files = files | {"cgroup": groups, "mountinfo": mounts.format(root=root, at=tmp_path)}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert (total_memory(tmp_path), usable_cores(tmp_path)) == (1_000_000, 1)


def test_without_control_groups_the_machine_is_the_limit(tmp_path):
    assert total_memory(tmp_path) >= total_memory() > 2**28
    assert usable_cores(tmp_path) >= usable_cores() >= 1


def test_windows_is_told_to_use_wsl():
    script = "import sys, lazy_loader; sys.platform = 'win32'; import stemloom"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "inside WSL" in done.stderr.splitlines()[-1]
