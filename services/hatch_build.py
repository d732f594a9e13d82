"""Puts the compiled kernels into a wheel. It runs if HATCH_BUILD_HOOK_ENABLE_CUSTOM is set."""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class KernelHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._built = tempfile.TemporaryDirectory()
        # Not by PYTHONPATH, from which pip removes the folder of an editable installation.
        source = Path(self.root, "services")
        command = [sys.executable, "-m", "stemloom.kernel.build", self._built.name]
        # Zig links the kernels, so that no C compiler has to be installed. Conda brings its own.
        zig = shlex.join([sys.executable, "-m", "ziglang", "cc"])
        linker = zig if find_spec("ziglang") else os.environ.get("CC", "cc")
        with tempfile.TemporaryDirectory() as scratch:
            settings = {"CC": linker, "ZIG_GLOBAL_CACHE_DIR": scratch}
            subprocess.run(command, cwd=source, env=os.environ | settings, check=True)
        build_data["force_include"][self._built.name] = "stemloom/kernel/built"
        # A kernel's name comes from its bytecode, which differs between versions of Python.
        python = f"cp{sys.version_info.major}{sys.version_info.minor}"
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"{python}-{python}-{platform}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._built.cleanup()
