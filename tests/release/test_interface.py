"""Programs written against a release keep working. Each release has a folder here, never edited.

It holds `interface.txt` (see interface.py), and `proto.binpb` from
`buf build proto --exclude-source-info`. `v1` is commit 0d0d47d.
"""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.release.interface import facts
from tests.support import ROOT

pytestmark = pytest.mark.parametrize(
    "release", sorted(Path(__file__).parent.glob("v*")), ids=lambda folder: folder.name
)


def test_every_name_parameter_flag_and_choice_is_still_offered(release):
    promised = (release / "interface.txt").read_text().splitlines()
    assert sorted(set(promised) - set(facts())) == []


def test_no_wire_field_has_changed(release):
    buf = Path(sys.executable).with_name("buf")
    command = [buf, "breaking", ROOT / "proto", "--against", release / "proto.binpb"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")
