"""What the tests on real platforms share."""

import os
import re
import subprocess
import sys
from pathlib import Path

# Galaxy, Nextflow and images take minutes to install, so they are kept between runs.
TOOLS = Path(os.environ.get("STEMLOOM_PLATFORMS", Path.home() / ".cache/stemloom-platforms"))
BIN = Path(sys.executable).parent
PATH = f"{BIN}{os.pathsep}{os.environ['PATH']}"
SERVICES = "folding", "epm", "alignment", "multiple"


def assert_cloverleaf(text):
    """`text` is that of `msa`: three hairpins inside one stem, most of whose pairs covary."""
    consensus = "".join(re.findall(r"^consensus +([().]+)$", text, re.MULTILINE))
    assert re.fullmatch(r"\({9,}\)+\(+\)+\(+\){10,}", consensus.replace(".", "")), consensus
    assert int(re.search(r"(\d+) of \d+ consensus pairs", text)[1]) >= 12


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
