"""TLS, credentials and permissions, against a real server."""

import datetime
import ipaddress

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from justact.errors import InputError
from justact.hosts.nats.settings import make_settings
from tests.hosts.operating import RELEASED_PERMISSIONS, System, finish, stream_of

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
