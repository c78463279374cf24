"""TLS, credentials and permissions, against a real server."""

import base64
import binascii
import datetime
import ipaddress
import json
import os
import shutil
import socket
import ssl
import subprocess
from importlib.util import find_spec

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from justact.errors import InputError
from justact.hosts.folder.layout import Folder
from justact.hosts.nats.settings import make_settings
from tests.hosts.operating import (
    AGENTS,
    PATIENCE,
    RELEASED_PERMISSIONS,
    Deployed,
    System,
    finish,
    nats_flags,
    stream_of,
)
from tests.support import ROOT, unavailable
from tests.test_docs import BLOCK

PASSWORD = "s3cret/@word"
QUOTED = "s3cret%2F%40word"


def certify(folder, name, authority=None):
    """Writes NAME.pem and NAME.key. Without an authority, it is one."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    issuer, signer = authority or (subject, key)
    day = datetime.timedelta(days=1)
    builder = x509.CertificateBuilder(
        issuer, subject, key.public_key(), x509.random_serial_number(), now - day, now + day
    )
    signs = authority is None
    for extension, critical in [
        (x509.BasicConstraints(ca=signs, path_length=None), True),
        (x509.KeyUsage(True, False, False, False, False, signs, False, False, False), True),
        (x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]), False),
        (x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False),
        (x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), False),
    ]:
        builder = builder.add_extension(extension, critical)
    pem = serialization.Encoding.PEM
    (folder / f"{name}.pem").write_bytes(builder.sign(signer, hashes.SHA256()).public_bytes(pem))
    plain = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (folder / f"{name}.key").write_bytes(plain)
    return subject, key


@pytest.fixture(scope="module")
def secure(make_servers, tmp_path_factory):
    """The address of a server that wants a certificate and a password, and the files' folder."""
    files = tmp_path_factory.mktemp("tls")
    authority = certify(files, "ca")
    for name in ("server", "client"):
        certify(files, name, authority)
    certify(files, "stranger")
    (files / "login").write_text(f"member:{PASSWORD}\r\n")
    tls = {"cert_file": "server.pem", "key_file": "server.key", "ca_file": "ca.pem"}
    tls = {**{key: str(files / name) for key, name in tls.items()}, "verify": True, "timeout": 30}
    users = [
        {"user": "founder", "password": PASSWORD},
        {"user": "member", "password": PASSWORD, "permissions": RELEASED_PERMISSIONS},
    ]
    authorization = {"users": users, "timeout": 30}
    options = {"tls": tls, "authorization": authorization, "accounts": None}
    with make_servers(files / "server", count=1, **options) as server:
        yield server.urls[0].removeprefix("nats://"), files


def tls_flags(files, ca="ca", client="client"):
    certificate = [f"--tls-cert={files}/{client}.pem", f"--tls-key={files}/{client}.key"]
    return [f"--tls-ca={files}/{ca}.pem", *(certificate if client else [])]


def test_two_organisations_over_tls_with_the_least_rights(empty, secure, tmp_path):
    address, files = secure
    hospital, member = System(empty.cli, tmp_path / "hospital"), ["--nats", f"tls://{address}"]
    member += ["--credentials", files / "login", *tls_flags(files)]
    hospital.ok("keys", "dan")
    empty.found(
        hospital.path / "dan.pub", f"--nats=tls://founder:{QUOTED}@{address}", *tls_flags(files)
    )
    for system in (empty, hospital):
        system.ok("join", empty.path / "roster.json", *member)
    empty.agree().publish().serve("surf")
    empty.state("surf", "leave.slick", "dan may read scans.", "--to=dan")
    hospital.ok("enact", "--effect=dan reads scans")
    assert hospital.read("dan") == b"scans of berty"
    assert hospital.audit(hospital.export(), empty.export())["well_behaved"]
    with stream_of(hospital.path) as ledger, pytest.raises(Exception, match="permissions"):
        ledger.call("DELETE", dict)
    status = finish(hospital.start("status"))
    assert (status.code, status.err) == (0, "")
    shown = status.out + hospital("status", "--json").out + empty.log("surf")
    assert "s3cret" not in shown + hospital.export().read_text()
    assert (hospital.path / "broker.json").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("login", "tls", "cause"),
    [
        ("founder:s3cret-wrong", {}, "refuses the credentials"),
        (f"member:{QUOTED}", {}, "permissions violation"),
        (f"founder:{QUOTED}", {"ca": "stranger"}, "not trusted"),
        (f"founder:{QUOTED}", {"ca": "absent"}, "absent.pem"),
        (f"founder:{QUOTED}", {"client": "stranger"}, "--tls-cert"),
        (f"founder:{QUOTED}", {"client": None}, "--tls-cert"),
    ],
)
def test_a_refused_connection_says_why_and_leaves_nothing(empty, secure, login, tls, cause):
    address, files = secure
    empty.ok("keys", "amy")
    flags = [f"--nats=tls://{login}@{address}", *tls_flags(files, **tls)]
    outcome = empty("found", empty.path / "amy.pub", "--admin=amy", *flags)
    assert outcome.code == 2 and cause in outcome.err and "s3cret" not in outcome.err
    assert not list(empty.path.glob("*.json"))


def test_a_cluster_with_tls_everywhere_and_then_handshake_first(empty, secure, tmp_path):
    files = secure[1]
    flags = [*tls_flags(files, client="server"), "--verify-clients"]
    with Deployed(tmp_path / "nats", 3, *flags) as deployed:
        empty.found(*deployed.flags("founder", *AGENTS), *tls_flags(files)).agree()
        join = ["join", empty.path / "roster.json", *deployed.flags(*AGENTS)]
        assert "--tls-cert" in empty(*join, *tls_flags(files, client="stranger")).err
        for file in deployed.processes:
            with open(file) as lines:
                route = json.loads("".join(list(lines)[1:]))["cluster"]["listen"].split(":")
            context = ssl.create_default_context(cafile=files / "ca.pem")
            context.load_cert_chain(files / "client.pem", files / "client.key")
            # A certificate from the same authority, such as a member's, does not make a route.
            plain = socket.create_connection(route, PATIENCE)
            with context.wrap_socket(plain, server_hostname=route[0]) as connection:
                connection.sendall(b'CONNECT {"name": "x", "cluster": "justact"}\r\n')
                assert "Authorization Violation" in connection.makefile().read()
        deployed.configure("--handshake-first")
        empty.ok(*join, *tls_flags(files))
        assert Folder(empty.path).settings.handshake_first
        assert empty.publish().read() == b"scans of berty"
        deployed.configure("--no-handshake-first")
        empty.ok("enact", "--as=amy")


def test_a_node_notices_that_the_handshake_now_comes_first(empty, secure, tmp_path, monkeypatch):
    files = secure[1]
    with Deployed(tmp_path / "nats", 1, *tls_flags(files, client="server")) as deployed:
        empty.found(*deployed.flags("founder", *AGENTS), *tls_flags(files, client=None)).agree()
        deployed.configure("--handshake-first")
        monkeypatch.setattr("justact.hosts.nats.link.ANSWER_SECONDS", 2)
        empty.ok("enact", "--as=amy")


def test_wss_with_the_manuals_certificates_and_a_strict_client(empty, tmp_path, monkeypatch):
    from justact.hosts.nats.servers import _free_ports

    if not (find_spec("websockets") and shutil.which("openssl")):
        unavailable("this needs websockets and openssl")
    page = (ROOT / "docs/nats.md").read_text("utf-8")
    script = next(body for _, title, body in BLOCK.findall(page) if title == "certificates.sh")
    subprocess.run(["sh", "-ec", script, "-", "IP:127.0.0.1"], cwd=tmp_path, check=True)
    plain = ssl.create_default_context

    def as_in_python_3_13(**options):
        context = plain(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", as_in_python_3_13)
    monkeypatch.setenv("no_proxy", "*")
    tls, data = tls_flags(tmp_path, client="server"), os.urandom(3 * 10**6)
    port = f"--websocket-port={_free_ports(1)[0]}"
    with Deployed(tmp_path / "nats", 1, *tls, "--verify-clients", port) as deployed:
        empty.found(*deployed.flags("founder", *AGENTS), *tls).agree()
        direct, deployed.urls = deployed.urls, deployed.written["websockets"]
        join = ["join", empty.path / "roster.json", *deployed.flags(*AGENTS)]
        assert "not trusted" in empty(*join).err
        assert empty.ok(*join, *tls)["servers"][0].startswith("wss://")
        assert empty.publish(data).read() == data
        deployed.urls = [direct[0].replace("tls:", "wss:")]
        wrong = empty(*join[:2], *deployed.flags("amy"), *tls, "--timeout=0.1")
        assert wrong.code == 3 and "cannot reach wss://" in wrong.err
    assert empty("enact", "--as=amy", "--timeout=0.1").code == 3


def nkey(kind):
    """A new pair, of an operator, an account or a user."""
    import nkeys

    prefix = (ord(kind) - ord("A")) << 3
    raw = bytes([nkeys.PREFIX_BYTE_SEED | prefix >> 5, (prefix & 31) << 3]) + os.urandom(32)
    seed = base64.b32encode(raw + binascii.crc_hqx(raw, 0).to_bytes(2, "little")).rstrip(b"=")
    return nkeys.from_seed(bytearray(seed))


def jwt(issuer, subject, kind, **claims):
    def encoded(data):
        return base64.urlsafe_b64encode(data).rstrip(b"=")

    body = {"iss": issuer.public_key.decode(), "sub": subject.public_key.decode(), "iat": 1}
    body["nats"] = {"type": kind, "version": 2, **claims}
    parts = [{"typ": "JWT", "alg": "ed25519-nkey"}, body]
    signed = b".".join(encoded(json.dumps(part).encode()) for part in parts)
    return (signed + b"." + encoded(issuer.sign(signed))).decode()


def as_nkey(user):
    options = {"authorization": {"users": [{"nkey": user.public_key.decode()}]}}
    return options, user.seed.decode() + "\n"


def as_creds(user):
    operator, account, system = nkey("O"), nkey("A"), nkey("A")
    free = {"subs": -1, "data": -1, "payload": -1}
    limits = {**free, "conn": -1, "disk_storage": -1, "streams": -1, "wildcards": True}
    options = {
        "authorization": None,
        "operator": jwt(operator, operator, "operator"),
        "system_account": system.public_key.decode(),
        "resolver": "MEMORY",
        "resolver_preload": {
            account.public_key.decode(): jwt(operator, account, "account", limits=limits),
            system.public_key.decode(): jwt(operator, system, "account"),
        },
    }
    lines = [
        *("-----BEGIN NATS USER JWT-----", jwt(account, user, "user", **free)),
        *("------END NATS USER JWT------", "", "*** Keep this secret. ***", ""),
        *("-----BEGIN USER NKEY SEED-----", user.seed.decode(), "------END USER NKEY SEED------"),
    ]
    return options, "\r\n".join(lines)


@pytest.mark.parametrize("kind", [as_nkey, as_creds])
def test_nkeys_and_creds_files(empty, make_servers, tmp_path, kind):
    user, file = nkey("U"), tmp_path / "login"
    options, text = kind(user)
    seed = user.seed.decode()
    with make_servers(tmp_path / "server", count=1, accounts=None, **options) as server:
        flags = [f"--nats={server.urls[0]}", f"--credentials={file}"]
        file.write_text(text)
        empty.found(*flags)
        for wrong, cause in [
            (nkey("U").seed.decode(), "refuses the credentials"),
            (nkey("A").seed.decode(), "not the NKey seed of a user"),
            (seed[:-3], "damaged" if kind is as_creds else "refuses the credentials"),
        ]:
            file.write_text(text.replace(seed, wrong))
            outcome = empty("join", empty.path / "roster.json", *flags)
            assert outcome.code == 2 and cause in outcome.err and wrong not in outcome.err
        file.unlink()
        assert empty.agree().publish().read() == b"scans of berty"


def test_a_cluster_of_two_is_named_as_the_cause(empty, make_servers, tmp_path, monkeypatch):
    monkeypatch.setattr("justact.hosts.nats.streams._SETTLING_SECONDS", 0)
    empty.ok("keys", "amy")
    with make_servers(tmp_path / "two", count=2) as two:
        outcome = empty("found", empty.path / "amy.pub", "--admin=amy", *nats_flags(two))
    assert outcome.code == 2 and "needs three servers" in outcome.err
    assert not list(empty.path.glob("*.json"))


def test_plain_servers_and_unknown_systems_are_refused(folder, make_servers, tmp_path):
    other = System(folder.cli, tmp_path / "other")
    options = {"accounts": None, "authorization": {"token": "s3cret"}}
    with make_servers(tmp_path / "server", count=1, **options) as server:
        address = server.urls[0].replace("nats://", "s3cret@")
        for scheme, cause in [("tls", "does not offer TLS"), ("nats", "no ledger of this system")]:
            outcome = other("join", folder.path / "roster.json", f"--nats={scheme}://{address}")
            assert outcome.code == 2 and cause in outcome.err
    outcome = other("join", folder.path / "roster.json", f"--nats={address}", "--timeout=0.1")
    assert outcome.code == 3 and "s3cret" not in outcome.err


@pytest.mark.parametrize(
    "url", ["http://u:s3cret@h", "nats://u:s3cret/x@h", "nats://u:s3cret", "nats://u:s3cret@[h", ""]
)
def test_a_bad_url_is_not_repeated(url):
    with pytest.raises(InputError) as raised:
        make_settings([url])
    assert "s3cret" not in str(raised.value)


def test_a_misplaced_url_is_not_repeated(empty):
    outcome = empty("status", "--nats", "nats://u:s3cret@127.0.0.1")
    assert outcome.code == 2 and "s3cret" not in outcome.err and "join" in outcome.err


def test_urls_may_be_listed_with_commas():
    settings = make_settings(["nats://u:a,b@one,tls://[::1]:7"])
    assert settings.servers == ("nats://one:4222", "tls://[::1]:7")
    assert (settings.user, settings.secret, settings.wants_tls) == ("u", "a,b", True)
    assert "a,b" not in repr(settings)
