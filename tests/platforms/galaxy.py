"""A real Galaxy on loopback, with our tools, that calls no other host."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.request import ProxyHandler, Request, build_opener

from stemloom.kernel.machine_code import cache_folders
from tests.platforms.support import BIN, TOOLS, run
from tests.rpc.support import eventually
from tests.support import ROOT, free_port

PACKAGES = "galaxy==26.1.2", "planemo==0.75.47"
VENV = TOOLS / "-".join(PACKAGES).replace("==", "-")
SUITE = ROOT / "galaxy_tools"
_USER, _BOOTSTRAP_KEY = "tester@example.org", "only-for-this-test"
_OFF = (
    *("conda_auto_init", "conda_auto_install", "involucro_auto_init", "enable_mulled_containers"),
    *("use_tool_dependencies", "enable_tool_shed_check"),
    "tool_training_recommendations",
)


class Galaxy(NamedTuple):
    """Every job first reads the shell file `job_settings`, as an administrator would arrange."""

    url: str
    key: str
    job_settings: Path

    def call(self, path, body=None):
        headers = {"x-api-key": self.key, "content-type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        request = Request(f"{self.url}/api/{path}", data, headers)
        with build_opener(ProxyHandler({})).open(request, timeout=120) as answer:
            return json.load(answer)


def install():
    if not (VENV / "installed").exists():
        run("uv", "venv", "--clear", "--python", sys.executable, VENV)
        # Galaxy pins a version of certifi that indexes may lack.
        (VENV / "override.txt").write_text("certifi\n")
        flags = "--python", VENV, "--compile-bytecode", "--override", VENV / "override.txt"
        run("uv", "pip", "install", *flags, *PACKAGES)
        (VENV / "installed").touch()


@contextmanager
def running_galaxy(folder):
    address = f"127.0.0.1:{free_port()}"
    galaxy = Galaxy(f"http://{address}", _BOOTSTRAP_KEY, folder / "job_settings.sh")
    galaxy.job_settings.write_text("")
    (folder / "galaxy.yml").write_text(json.dumps({"galaxy": _settings(folder, galaxy)}))
    environment = {"VIRTUAL_ENV": str(VENV), "PATH": f"{VENV / 'bin'}:{os.environ['PATH']}"}
    environment["GALAXY_CONFIG_FILE"] = str(folder / "galaxy.yml")
    processes = []

    def start(program, *arguments):
        with (folder / "galaxy.log").open("a") as log:
            command = VENV / "bin" / program, *arguments
            options = {"cwd": folder, "stdout": log, "stderr": log, "start_new_session": True}
            processes.append(subprocess.Popen(command, env=os.environ | environment, **options))

    def answers():
        assert processes[0].poll() is None, (folder / "galaxy.log").read_text()[-3000:]
        with suppress(OSError):
            return galaxy.call("version")

    try:
        start("galaxy-web", "-c", "galaxy.yml", "-b", address)
        eventually(answers)
        # Without this worker, each upload and each job's metadata would import Galaxy anew.
        start("celery", "--app", "galaxy.celery", "worker", "--pool=threads", "--concurrency=2")
        user = galaxy.call("users", {"email": _USER, "username": "tester", "password": "unused-1"})
        yield galaxy._replace(key=galaxy.call(f"users/{user['id']}/api_key", {}))
    finally:
        for process in processes:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def _settings(folder, galaxy):
    upload = next(VENV.glob("lib/*/site-packages/galaxy/tools/bundled/data_source/upload.xml"))
    (folder / "upload_conf.xml").write_text(f'<toolbox><tool file="{upload}"/></toolbox>')
    # The default tables are fetched from another host.
    (folder / "tables.xml").write_text("<tables/>")
    # A job has a new home each time, so the kernels need a folder of their own.
    kernels = {"name": "STEMLOOM_CACHE", "value": os.pathsep.join(map(str, cache_folders()))}
    settings = [{"execute": f'PATH="$PATH:{BIN}"'}, kernels, {"file": str(galaxy.job_settings)}]
    local = {"runner": "local", "env": settings}
    return dict.fromkeys(_OFF, False) | {
        "data_dir": str(folder / "data"),
        "managed_config_dir": str(folder / "managed"),
        "database_connection": f"sqlite:///{folder}/galaxy.sqlite?isolation_level=IMMEDIATE",
        "enable_celery_tasks": True,
        "metadata_strategy": "directory_celery",
        "celery_conf": {
            "broker_url": f"sqla+sqlite:///{folder}/tasks.sqlite",
            "result_backend": f"db+sqlite:///{folder}/results.sqlite",
        },
        "tool_config_file": f"{folder / 'upload_conf.xml'},{SUITE / 'tool_conf.xml'}",
        "tool_data_table_config_path": str(folder / "tables.xml"),
        "id_secret": "only-for-this-test",
        "bootstrap_admin_api_key": _BOOTSTRAP_KEY,
        "admin_users": _USER,
        "single_user": _USER,
        "galaxy_infrastructure_url": galaxy.url,
        "job_config": {
            "runners": {
                "local": {"load": "galaxy.jobs.runners.local:LocalJobRunner", "workers": 3}
            },
            "execution": {"default": "local", "environments": {"local": local}},
        },
    }
