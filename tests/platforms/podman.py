"""A podman of our own, which needs no image registry and no network of its own."""

import os
import ssl
from pathlib import Path

from stemloom import __version__
from tests.platforms.support import SERVICES, TOOLS, run
from tests.support import ROOT

HOME = TOOLS / "podman"
BASE = "localhost/stemloom-test-base"
ENVIRONMENT = {
    "CONTAINERS_CONF": str(HOME / "containers.conf"),
    "CONTAINERS_STORAGE_CONF": str(HOME / "storage.conf"),
}
_CONTAINERS = """
[containers]
netns = "host"
cgroups = "no-conmon"
log_driver = "k8s-file"
default_ulimits = ["nofile=4096:4096", "nproc=4096:4096"]
[engine]
runtime = "runc"
cgroup_manager = "cgroupfs"
events_logger = "file"
"""
_STORAGE = f"""
[storage]
driver = "overlay"
graphroot = "{HOME / "storage"}"
runroot = "{HOME / "run"}"
"""


def podman(*arguments, **options):
    return run("podman", *arguments, env=ENVIRONMENT, **options)


def build_images():
    """Build every target of the Dockerfile as localhost/stemloom-TARGET."""
    HOME.mkdir(parents=True, exist_ok=True)
    (HOME / "containers.conf").write_text(_CONTAINERS)
    (HOME / "storage.conf").write_text(_STORAGE)
    if podman("image", "exists", BASE, check=False).returncode:
        _make_base()
    flags = "--isolation=chroot", "--network=host", "--pull-never", "--format=docker", "--layers"
    for target in ("cli", *SERVICES):
        podman(
            *("build", *flags, *_secrets(), f"--build-arg=BASE_IMAGE={BASE}"),
            *("--file", ROOT / "containers/Dockerfile", "--target", target),
            *(f"--tag=stemloom-{target}:{tag}" for tag in ("latest", __version__)),
            ROOT,
        )


def _make_base():
    """A Debian with Python, from this machine's package sources."""
    packages = "python3,python3-venv,ca-certificates,libstdc++6,procps"
    sources = [
        *Path("/etc/apt").glob("sources.list"),
        *Path("/etc/apt/sources.list.d").glob("debian*"),
    ]
    archive = HOME / "base.tar"
    run("mmdebstrap", "--variant=essential", f"--include={packages}", "bookworm", archive, *sources)
    podman("import", "--change", "ENV PATH=/usr/sbin:/usr/bin:/sbin:/bin", archive, BASE)
    archive.unlink()


def _secrets():
    """This machine's way to its Python index."""
    index = os.environ.get("PIP_INDEX_URL") or (
        run("pip", "config", "get", "global.index-url", check=False).stdout.strip()
    )
    (HOME / "pip.conf").write_text(f"[global]\nindex-url = {index}\n" if index else "[global]\n")
    bundle = os.environ.get("PIP_CERT") or ssl.get_default_verify_paths().cafile
    return f"--secret=id=pip_conf,src={HOME / 'pip.conf'}", f"--secret=id=ca_bundle,src={bundle}"
