"""What the tests on real platforms share."""

import os
import subprocess
import sys
from pathlib import Path

# Galaxy, Nextflow and images take minutes to install, so they are kept between runs.
TOOLS = Path(os.environ.get("STEMLOOM_PLATFORMS", Path.home() / ".cache/stemloom-platforms"))
BIN = Path(sys.executable).parent
PATH = f"{BIN}{os.pathsep}{os.environ['PATH']}"
SERVICES = "folding", "epm", "alignment", "multiple"


def run(*command, env=None, check=True, timeout=1_200, **options):
    """A finished command that had our environment's programs on its PATH."""
    done = subprocess.run(
        [str(word) for word in command],
        env=os.environ | {"PATH": PATH} | (env or {}),
        capture_output=True,
        text=True,
        timeout=timeout,
        **options,
    )
    assert not (check and done.returncode), f"{command}\n{done.stdout[-4000:]}{done.stderr[-4000:]}"
    return done
