"""The Galaxy tools and Nextflow modules offer what the command line does, under its names."""

import copy
import re
import runpy
import tomllib
from types import SimpleNamespace
from xml.etree import ElementTree

import click
import pytest
import yaml

import stemloom
from stemloom.alignment.anchors import MIN_ANCHOR_SCORE
from stemloom.cli.main import program
from stemloom.rna.scoring import PRESETS
from tests.support import ROOT

SUITE, PIPELINE = ROOT / "galaxy_tools", ROOT / "nextflow"
MACROS = ElementTree.parse(SUITE / "macros.xml").getroot()
TOOLS = [path for path in sorted(SUITE.glob("*.xml")) if path.stem not in ("macros", "tool_conf")]
MODULES = sorted((PIPELINE / "modules").iterdir())
VERSION = SimpleNamespace(**runpy.run_path(str(ROOT / ".ci/version.py")))
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]+")
# Choices that a form leaves out, since they would be refused or say nothing new there.
LEFT_OUT = {
    ("msa", "--scoring"): {"distance"},
    ("search", "--scoring"): {"distance"},
    # The last two are for hits of scan, whose tool writes them itself.
    ("convert", "--format"): {"newick", "bed", "gff3"},
    ("draw", "--kind"): {"accuracy"},
}


def options_of(wrapper):
    """By flag: the options of the command that a wrapper, such as epm_find, runs."""
    command = program.get_command(click.Context(program), wrapper.split("_")[0])
    return {flag: option for option in command.params for flag in option.opts}


def expanded(element):
    """With the macros in place of their uses."""
    for child in list(element):
        if child.tag == "expand":
            macro = copy.deepcopy(MACROS.find(f"xml[@name='{child.get('macro')}']"))
            for parent in macro.findall(".//yield/.."):
                parent.extend(child)
            element.remove(child)
            element.extend(expanded(macro))
        else:
            expanded(child)
    return element


def differences(name, inputs):
    options = options_of(name)
    for param in inputs.iterfind(".//param[@argument]"):
        flag, kind = param.get("argument"), param.get("type")
        if (option := options.get(flag)) is None:
            yield f"{flag} is no option"
            continue
        default = option.to_info_dict()["default"]
        if kind == "select":
            choices = set(getattr(option.type, "choices", PRESETS)) - LEFT_OUT.get(
                (name, flag), set()
            )
            if {each.get("value") for each in param.iter("option")} != choices:
                yield f"{flag} has other choices"
            if param.find("option[@selected]").get("value") != default:
                yield f"{flag} has another default"
        elif kind == "boolean":
            if not option.is_flag or param.get("truevalue") != flag or param.get("checked"):
                yield f"{flag} is another switch"
        elif kind in ("integer", "float"):
            if not option.type.name.startswith(kind):
                yield f"{flag} has another type"
            stated = re.search(r"If empty, ([\d.]*\d)\.", param.get("help", ""))
            if (value := param.get("value") or (stated and stated[1])) and float(value) != default:
                yield f"{flag} has another default"


@pytest.mark.parametrize("path", TOOLS, ids=lambda path: path.stem)
def test_a_tool_has_the_command_s_options_choices_and_defaults(path):
    tool = ElementTree.parse(path).getroot()
    inputs, command = expanded(tool.find("inputs")), tool.findtext("command")
    assert list(differences(path.stem, inputs)) == []
    assert set(FLAG.findall(command)) <= options_of(path.stem).keys()
    advanced = inputs.findall("section/param")
    assert ("@ADVANCED@" in command) == bool(advanced)
    for param in set(inputs.iterfind(".//param[@argument]")) - set(advanced):
        assert param.get("argument")[2:].replace("-", "_") in command
    assert path.name in (SUITE / "tool_conf.xml").read_text()


def test_a_difference_would_be_seen():
    inputs = ElementTree.fromstring(
        '<inputs><param argument="--heat" type="float"/>'
        '<param argument="--temperature" type="float" value="25"/>'
        '<param argument="--method" type="select"><option value="mea" selected="true"/></param>'
        "</inputs>"
    )
    assert list(differences("fold", inputs)) == [
        "--heat is no option",
        "--temperature has another default",
        "--method has other choices",
        "--method has another default",
    ]


def assert_understood(module, text):
    options = options_of(module)
    for flag, value in re.findall(f"({FLAG.pattern})(?: ([a-z-]+)(?![.\\w]))?", text):
        assert flag in options
        assert (
            not value or value[0] == "-" or value in getattr(options[flag].type, "choices", [value])
        )


@pytest.mark.parametrize("folder", MODULES, ids=lambda path: path.name)
def test_a_module_has_the_command_s_options_and_describes_its_outputs(folder):
    module = (folder / "main.nf").read_text()
    assert_understood(folder.name, module.partition("script:")[2])
    described = yaml.safe_load((folder / "meta.yml").read_text())["output"]
    assert re.findall(r"emit: (\w+)", module) == list(described)


def test_the_subworkflows_pass_options_that_exist():
    configs = "".join(path.read_text() for path in PIPELINE.glob("subworkflows/*/nextflow.config"))
    steps = re.findall(r"STEMLOOM_(\w+)' \{(.*?)\n    \}", configs, re.DOTALL)
    assert len(steps) == configs.count("withName")
    for module, settings in steps:
        assert_understood(module.lower(), settings)
    assert f"params.min_score = {MIN_ANCHOR_SCORE}\n" in configs


def test_each_tool_has_a_module_and_all_have_the_package_s_version():
    assert {path.stem for path in TOOLS} <= {folder.name for folder in MODULES}
    for path in VERSION.files():
        text = path.read_text()
        assert VERSION.stamped(text, *VERSION.current()) == text, "run `make version`"


def test_a_new_version_and_image_reach_every_file():
    old = "".join(path.read_text() for path in VERSION.files())
    new = VERSION.stamped(old, "9.9.9", "lab/rna")
    assert stemloom.__version__ not in new
    assert "stemloom-cli" not in new
    assert new.count("lab/rna-cli:9.9.9") == old.count("stemloom-cli") > len(MODULES)


def test_the_recipe_asks_for_what_the_package_does():
    conda_names = {"matplotlib": "matplotlib-base", "prometheus-client": "prometheus_client"}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = (each.lower().split(">", 1) for each in project["dependencies"])
    recipe = yaml.safe_load((ROOT / "conda/stemloom/recipe.yaml").read_text())
    expected = [f"{conda_names.get(name, name)} >{bounds}" for name, bounds in needed]
    assert recipe["requirements"]["run"] == ["python", *expected]
