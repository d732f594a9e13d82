import json
import shutil

import pytest
import yaml

import stemloom
from stemloom import AlignOptions, Client, FoldOptions, Rna
from stemloom.rna.limits import parse_size
from tests.platforms.podman import ENVIRONMENT, podman
from tests.platforms.support import SERVICES, TOOLS, run
from tests.rpc.support import eventually
from tests.rpc.test_security import identity
from tests.support import EXAMPLES, ROOT, free_port

COMPOSE = ROOT / "containers/compose.yaml"
LOCKED_DOWN = "--rm", "--read-only", "--read-only-tmpfs=false", "--user=4321:0", "--cap-drop=ALL"


@pytest.fixture(scope="module")
def composed(images, tmp_path_factory):
    """The addresses of the compose file's services, moved to free ports of this machine."""
    addresses = {service: f"127.0.0.1:{free_port()}" for service in SERVICES}
    described = yaml.safe_load(COMPOSE.read_text())
    for name, service in described["services"].items():
        del service["build"], service["ports"]
        own = {"STEMLOOM_SERVE_LISTEN": addresses[name], "STEMLOOM_SERVE_THREADS": "1"}
        service |= {"network_mode": "host", "environment": service["environment"] | own}
    path = tmp_path_factory.mktemp("compose") / "compose.yaml"
    path.write_text(yaml.safe_dump(described))
    compose = "podman-compose", "--in-pod=false", "--file", path
    try:
        run(*compose, "up", "--detach", env=ENVIRONMENT)
        for service in SERVICES:
            check = "healthcheck", "run", f"stemloom_{service}_1"
            eventually(lambda check=check: podman(*check, check=False).returncode == 0)
        yield ",".join(f"{service}={address}" for service, address in addresses.items())
    finally:
        run(*compose, "down", env=ENVIRONMENT)


def pipeline(engine, rnas):
    folded = [engine.fold(rna, FoldOptions(in_loop=True)) for rna in rnas]
    chain = engine.chain_matches(engine.find_matches(*folded[:2]))
    aligned = engine.align(*stemloom.anchored(chain), AlignOptions("sankoff"))
    (family,) = engine.align_multiple(folded[2:], alignments=[aligned])
    return [rna.structure for rna in folded], chain, aligned, family


def test_a_pipeline_across_the_four_containers_equals_one_in_process(composed, data):
    known = stemloom.read_rnas(data / "pairs/family-5s.dbn")[:500:100]
    rnas = [Rna(rna.name, rna.sequence) for rna in known]
    with Client(composed) as client:
        structures, chain, *alignments = pipeline(client, rnas)
    own_structures, own_chain, *own_alignments = pipeline(stemloom, rnas)
    assert chain.matches
    assert (structures, chain.matches) == (own_structures, own_chain.matches)
    for found, own in zip(alignments, own_alignments, strict=True):
        assert (found.rows, found.consensus_structure) == (own.rows, own.consensus_structure)
        # The image's kernels are for another processor, which may round the last digit otherwise.
        assert found.score == pytest.approx(own.score, abs=2e-3)
    for service in SERVICES:
        log = podman("logs", f"stemloom_{service}_1").stderr
        events = {json.loads(line)["event"] for line in log.splitlines()}
        assert events == {"listening", "worker ready", "serving", "call"}


def test_the_health_check_passes_under_mutual_tls(images, tmp_path):
    certificate, key = identity(tmp_path, "server")
    settings = {"LISTEN": f"0.0.0.0:{free_port()}", "THREADS": 1, "TLS_KEY": "/key"}
    settings |= {"TLS_CERT": "/certificate", "TLS_CLIENT_CA": "/certificate"}
    flags = [f"--env=STEMLOOM_SERVE_{name}={value}" for name, value in settings.items()]
    flags += [f"--volume={certificate}:/certificate:ro", f"--volume={key}:/key:ro"]
    started = podman("run", "--detach", "--rm", "--read-only", *flags, "stemloom-epm")
    name = started.stdout.strip()
    try:
        eventually(lambda: podman("healthcheck", "run", name, check=False).returncode == 0)
    finally:
        podman("stop", name)


def test_a_service_will_not_listen_unguarded(images):
    done = podman("run", *LOCKED_DOWN, "stemloom-epm", check=False, timeout=120)
    assert (done.returncode, "--insecure" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    "command",
    [
        "align pairs/16s.dbn --mode local",
        "align pairs/23s.dbn --scoring ribosum --method arcs",
        "distance pairs/rnasep.dbn --metric tree-edit",
        "epm pairs/hcv.dbn",
        "msa pairs/5s.dbn pairs/trna.dbn",
        "fold pairs/ferritin-5utr.fa --method mea --max-span 60",
    ],
)
def test_any_user_on_a_read_only_root_compiles_nothing(images, data, command):
    mounted = f"--volume={data}:/data:ro", "--workdir=/data"
    done = podman("run", *LOCKED_DOWN, *mounted, "stemloom-cli", "stemloom", *command.split())
    assert done.stdout == run("stemloom", *command.split(), cwd=data).stdout
    assert "compil" not in done.stderr


@pytest.mark.parametrize("name", ["trna.dbn", "trna.fa"])
def test_the_kernels_are_right_on_an_emulated_processor_without_avx(images, name):
    emulator = shutil.which("qemu-x86_64-static")
    mounted = f"--volume={EXAMPLES}:/data:ro", f"--volume={emulator}:/qemu:ro"
    python = "/qemu", "-cpu", "Nehalem", "/opt/stemloom/bin/python", "-m", "stemloom"
    command = "align", "--format", "dbn"
    done = podman("run", *LOCKED_DOWN, *mounted, "stemloom-cli", *python, *command, f"/data/{name}")
    assert done.stdout == run("stemloom", *command, EXAMPLES / name).stdout
    assert "compil" not in done.stderr


def test_the_dockerfile_and_the_compose_file_pass_their_linters():
    assert not run("hadolint", ROOT / "containers/Dockerfile").stdout
    assert "ok" in run("check-jsonschema", "--builtin-schema=vendor.compose-spec", COMPOSE).stdout


@pytest.mark.parametrize("has_tls", [False, True])
def test_the_kubernetes_manifests_render_and_validate(tmp_path, has_tls):
    if not (TOOLS / "kustomize").exists():
        run("go", "install", "sigs.k8s.io/kustomize/kustomize/v5@v5.7.1", env={"GOBIN": str(TOOLS)})
    rendered = tmp_path / "all.yaml"
    top = shutil.copytree(ROOT / "containers/kubernetes", tmp_path / "own") / "kustomization.yaml"
    top.write_text(top.read_text().replace("# components", "components", has_tls))
    run(TOOLS / "kustomize", "build", top.parent, "--output", rendered)
    run("kubernetes-validate", "--strict", rendered)
    specs = {
        (each["kind"], each["metadata"]["name"]): each["spec"]
        for each in yaml.safe_load_all(rendered.read_text())
    }
    for name in (f"stemloom-{service}" for service in SERVICES):
        pod = specs["Deployment", name]["template"]
        [container] = pod["spec"]["containers"]
        assert container["image"] == f"{name}:{stemloom.__version__}"
        settings = {each["name"]: each.get("value") for each in container["env"]}
        assert ("STEMLOOM_SERVE_TLS_KEY" in settings) == has_tls
        assert settings["STEMLOOM_SERVE_INSECURE"] == str(int(not has_tls))
        limit = parse_size(container["resources"]["limits"]["memory"])
        assert parse_size(settings["STEMLOOM_SERVE_MAX_MEMORY"]) <= 0.8 * limit
        assert specs["Service", name]["selector"] == pod["metadata"]["labels"]
        assert specs["HorizontalPodAutoscaler", name]["scaleTargetRef"]["name"] == name
