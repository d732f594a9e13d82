import json
import shutil

import stemloom
from tests.platforms.support import run
from tests.support import EXAMPLES, ROOT


def test_a_node_client_made_from_the_protos_calls_each_service(server, tmp_path):
    shutil.copytree(EXAMPLES / "node", tmp_path, dirs_exist_ok=True)
    run("npm", "install", "--no-package-lock", "--no-audit", "--no-fund", cwd=tmp_path)
    said = json.loads(run("node", "client.js", ROOT / "proto", server, cwd=tmp_path).stdout)
    sequences = "GGGGCAAAAGCCCC", "AGGGGCAAUAGCCCCU", "GGCGCAAAAGCGCC"
    a, b, _ = rnas = [stemloom.fold(stemloom.Rna(each, each)) for each in sequences]
    assert said == {
        "structure": a.structure,
        "matches": len(stemloom.find_matches(a, b).matches),
        "score": stemloom.align(a, b).score,
        "consensus": stemloom.align_multiple(rnas)[0].consensus_structure,
    }
