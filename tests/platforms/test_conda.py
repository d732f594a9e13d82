"""The conda recipes, and the workflow that builds them for a release."""

import shutil

import pytest
import yaml
from rattler_build import Stage0Recipe, VariantConfig

import stemloom
from tests.platforms.support import BIN, TOOLS, run
from tests.support import ROOT

RECIPES = ROOT / "conda"
# These come from Bioconda and from our other two recipes. PyPI stands in for them here.
NOT_ON_CONDA_FORGE = {
    "viennarna": "2.7.1",
    "grpcio-health-checking": "1.82.1",
    "grpcio-reflection": "1.82.1",
}
with_micromamba = pytest.mark.skipif(not shutil.which("micromamba"), reason="needs micromamba")


def environment_with(prefix, *packages):
    channel = "--override-channels", "--channel", "conda-forge"
    flags = "--yes", "--root-prefix", TOOLS / "mamba", "--prefix", prefix
    run("micromamba", "create", *flags, *channel, *packages)
    return prefix / "bin"


@pytest.mark.parametrize("folder", sorted(RECIPES.glob("*/")), ids=lambda path: path.name)
def test_a_recipe_renders(folder):
    variants = VariantConfig.from_file(RECIPES / "variants.yaml")
    [variant] = Stage0Recipe.from_file(folder / "recipe.yaml").render(variants)
    package = variant.recipe.package
    expected = NOT_ON_CONDA_FORGE.get(folder.name, stemloom.__version__)
    assert (package.name, package.version) == (folder.name, expected)


@with_micromamba
def test_the_recipe_s_script_and_tests_pass_with_conda_forge_s_packages(tmp_path):
    recipe = yaml.safe_load((RECIPES / "stemloom/recipe.yaml").read_text())
    needed = recipe["requirements"]["host"] + recipe["requirements"]["run"]
    forged = [each for each in needed if each.split()[0] not in NOT_ON_CONDA_FORGE]
    programs = environment_with(tmp_path / "env", "python=3.11", *forged)
    python, script = programs / "python", recipe["build"]["script"]
    clean = {"PATH": f"{programs}:/usr/bin:/bin", "PYTHON": str(python), "PYTHONPATH": ""}
    run("bash", "-ec", script["content"], env=clean | script["env"], cwd=ROOT)
    others = (f"{name}=={version}" for name, version in NOT_ON_CONDA_FORGE.items())
    run(python, "-m", "pip", "install", "--no-deps", *others)
    imports, commands = recipe["tests"]
    run(python, "-c", f"import {', '.join(imports['python']['imports'])}", env=clean)
    done = run(
        "bash", "-eo", "pipefail", "-c", "\n".join(commands["script"]), env=clean, cwd=tmp_path
    )
    assert "consensus" in done.stdout


def test_folding_is_right_with_the_oldest_viennarna(tmp_path):
    oldest = f"viennarna=={NOT_ON_CONDA_FORGE['viennarna']}"
    run(BIN / "pip", "install", "--no-deps", "--target", tmp_path, oldest)
    env = {"PYTHONPATH": str(tmp_path)}
    assert run("python", "-c", "import RNA; print(RNA.__version__)", env=env).stdout == "2.7.1\n"
    tests = "tests/folding", "tests/drawing/test_layout.py", "tests/stored"
    run("pytest", "--quiet", "--numprocesses", "auto", *tests, env=env, cwd=ROOT)


@with_micromamba
def test_the_release_workflow_passes_its_linter(tmp_path):
    programs = environment_with(tmp_path / "env", "actionlint")
    assert not run(programs / "actionlint", ROOT / ".github/workflows/release.yml").stdout
