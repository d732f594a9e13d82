from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from stemloom import AccessError, Client, OptionError, ServiceError
from stemloom.rpc.serving.settings import Settings
from tests.rpc.support import TRNAS
from tests.support import free_port, running_server


def identity(folder, name):
    """The paths of a self-signed certificate for loopback, and of its key."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    certificate = (
        x509.CertificateBuilder(
            subject, subject, key.public_key(), 1, now - timedelta(1), now + timedelta(1)
        )
        .add_extension(
            x509.SubjectAlternativeName(
                [x509.IPAddress(ip_address("127.0.0.1")), x509.DNSName(name)]
            ),
            False,
        )
        .sign(key, hashes.SHA256())
    )
    pem, paths = serialization.Encoding.PEM, (folder / f"{name}.crt", folder / f"{name}.key")
    paths[0].write_bytes(certificate.public_bytes(pem))
    paths[1].write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return paths


def score(address, **settings):
    with Client(address, patience=0, **settings) as client:
        return client.align(*TRNAS).score


def test_mutual_tls_and_a_token(tmp_path, write):
    (ca, key), known, stranger = (identity(tmp_path, name) for name in ("server", "a", "b"))
    flags = "--tls-cert", ca, "--tls-key", key, "--tls-client-ca", known[0], "--threads", 1
    right = {"ca": ca, "certificate": known[0], "key": known[1], "token": "sesame"}
    with running_server("alignment", *flags, "--token-file", write("sesame\n")) as (address, log):
        assert score(address, **right) == 111
        for token in ("sesame2", None):
            with pytest.raises(AccessError, match="another token"):
                score(address, **right | {"token": token})
        for wrong in (
            {"ca": stranger[0]},
            {"certificate": stranger[0], "key": stranger[1]},
            {"certificate": None, "key": None},
            {"ca": None, "certificate": None, "key": None},
        ):
            with pytest.raises(ServiceError, match="no server answers"):
                score(address, **right | wrong)
        log.event("serving")
        with Client(address, **right | {"token": None}) as probe:
            probe.check_health()
        assert "sesame" not in str(log.events)


def test_a_client_names_the_server_that_it_expects(tmp_path):
    ca, key = identity(tmp_path, "stemloom.example")
    with running_server("alignment", "--tls-cert", ca, "--tls-key", key) as (address, _):
        assert score(address, ca=ca, server_name="stemloom.example") == 111
        with pytest.raises(ServiceError, match="no server answers"):
            score(address, ca=ca, server_name="other.example")
    with pytest.raises(OptionError, match="give its authority"):
        Client(address, server_name="stemloom.example")


def test_a_probe_needs_no_certificate_and_can_ask_nothing_else(tmp_path, cli):
    ca, key = identity(tmp_path, "server")
    probe = f"127.0.0.1:{free_port()}"
    flags = "--tls-cert", ca, "--tls-key", key, "--tls-client-ca", ca, "--health", probe
    with running_server("alignment", *flags) as (_, server):
        server.event("serving")
        assert cli("health", "--server", probe).out == "serving\n"
        with pytest.raises(ServiceError, match="does not offer"):
            score(probe)


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_a_proxy_does_not_capture_loopback(server, monkeypatch, host):
    for name in "no_proxy", "NO_PROXY", "no_grpc_proxy":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("https_proxy", f"http://127.0.0.1:{free_port()}")
    assert score(f"{host}:{server.rpartition(':')[2]}") == 111


@pytest.mark.parametrize("guards", [{}, {"token": "x"}, {"certificate": b"x", "key": b"x"}])
def test_listening_beyond_loopback_takes_guards_or_a_flag(guards):
    with pytest.raises(OptionError, match="--insecure"):
        Settings(("epm",), "0.0.0.0:1", **guards)
    assert Settings(("epm",), "0.0.0.0:1", insecure=True, **guards).insecure
