"""Reaching PostgreSQL through TLS and through PgBouncer, with psql as the judge of what should work."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from databases import DatabaseServer
from loopback import free_port, wait_until
from prerequisites import binary, program


def openssl(folder, arguments):
    subprocess.run(["openssl", *arguments.split()], cwd=folder, check=True, capture_output=True)


def psql(url, statement="SELECT 1"):
    return subprocess.run([program("psql"), "-XAt", url, "-c", statement], capture_output=True, text=True)


def check(sso, url):
    sso.config["database.url"] = url
    sso.write_config()
    return subprocess.run([binary(), "check"], cwd=sso.folder, capture_output=True, text=True)


@pytest.fixture(scope="module")
def files():
    """Certificates as PostgreSQL's manual makes them: one that signs itself, and one of version 1 from an authority."""
    folder = Path(tempfile.mkdtemp(prefix="advisor-sso-tls-"))
    folder.chmod(0o755)
    for name, subject in [("self", "127.0.0.1"), ("root", "root"), ("other", "127.0.0.1")]:
        openssl(folder, f"req -new -x509 -nodes -out {name}.crt -keyout {name}.key -subj /CN={subject}")
    for name, subject in [("issued", "127.0.0.1"), ("misnamed", "db.example"), ("client", "sso")]:
        openssl(folder, f"req -new -nodes -out {name}.csr -keyout {name}.key -subj /CN={subject}")
        openssl(folder, f"x509 -req -in {name}.csr -CA root.crt -CAkey root.key -CAcreateserial -out {name}.crt")
    (folder / "bundle.crt").write_text((folder / "other.crt").read_text() + (folder / "root.crt").read_text())
    for name in ["self", "issued", "misnamed"] * (os.geteuid() == 0):
        shutil.chown(folder / f"{name}.key", "postgres")
    yield folder
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def server():
    server = DatabaseServer("postgres")
    yield server
    server.remove()


def restart_with(server, **settings):
    """Returns the URL of a new database."""
    url = server.new_database()
    for statement in ["RESET ALL", *(f"SET {name} = '{value}'" for name, value in settings.items())]:
        assert psql(url, f"ALTER SYSTEM {statement}").returncode == 0
    server.stop()
    server.start()
    return url


def serve_tls(server, files, name, **more):
    key = files / f"{name}.key"
    return restart_with(server, ssl="on", ssl_cert_file=files / f"{name}.crt", ssl_key_file=key, **more)


@pytest.mark.parametrize("name", ["self", "issued", "misnamed"])
def test_a_certificate_is_accepted_exactly_when_psql_accepts_it(sso, server, files, name):
    url, verdicts = serve_tls(server, files, name), set()
    queries = ["sslmode=prefer", "sslmode=require"] + [
        f"sslmode={mode}&sslrootcert={files}/{root}.crt"
        for mode in ["require", "verify-ca", "verify-full"]
        for root in ["self", "other", "bundle"]
    ]
    for query in queries:
        ours, works = check(sso, f"{url}?{query}"), psql(f"{url}?{query}").returncode == 0
        assert (ours.returncode == 0) == works, f"{query}: {ours.stdout}"
        assert works or "the server's certificate is not" in ours.stdout
        verdicts.add(works)
    assert verdicts == {True, False}


def test_a_root_that_is_given_is_never_passed_over(sso, server, files):
    url = serve_tls(server, files, "issued")
    assert "not trusted" in check(sso, f"{url}?sslrootcert={files}/other.crt").stdout
    assert "cannot be read" in check(sso, f"{url}?sslrootcert={files}/absent.crt").stdout
    assert "cannot be checked" in check(sso, f"{url}?sslmode=disable&sslrootcert={files}/root.crt").stdout
    assert "does not offer TLS" in check(sso, f"{restart_with(server)}?sslrootcert={files}/root.crt").stdout


def test_sign_ins_go_over_tls_with_a_client_certificate_and_outlast_a_restart(sso, server, files):
    url = serve_tls(server, files, "issued", ssl_ca_file=files / "root.crt")
    client = f"sslcert={files}/client.crt&sslkey={files}/client.key"
    sso.config["database.url"] = f"{url}?sslmode=verify-full&sslrootcert={files}/bundle.crt&{client}"
    node = sso.start().add_user()
    node.sign_in()
    others = "SELECT DISTINCT ssl, client_dn FROM pg_stat_ssl WHERE pid <> pg_backend_pid()"
    assert psql(url, others).stdout.strip() == "t|/CN=sso"

    server.stop()
    server.start()
    wait_until(lambda: node.http.get("/readyz").status_code == 200, "the node to reconnect")
    node.sign_in()


@pytest.fixture
def pooled(server, files):
    """Starts PgBouncer with its defaults but for the mode, and gives the URL of a new database behind it."""
    poolers = []

    def start(mode):
        direct, port = urlsplit(restart_with(server)), free_port()
        (files / "pooler.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={direct.port} user=sso\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
            f"listen_port = {port}\nunix_socket_dir =\nauth_type = any\npool_mode = {mode}\n"
        )
        user = ["-u", "postgres"] * (os.geteuid() == 0)
        poolers.append(subprocess.Popen([program("pgbouncer"), "-q", *user, files / "pooler.ini"]))
        url = f"postgres://sso@127.0.0.1:{port}{direct.path}"
        wait_until(lambda: psql(url).returncode == 0, "PgBouncer")
        return url

    yield start
    for pooler in poolers:
        pooler.kill()


def test_two_nodes_work_through_pgbouncer_in_session_mode(sso, pooled):
    sso.config["database.url"] = pooled("session")
    first, second = sso.start_together(2)
    first.add_user()
    assert [node.sign_in()["connection"] for node in [first, second] * 3] == ["orion"] * 6


def test_a_pooler_that_mixes_up_prepared_statements_is_refused(sso, pooled):
    version = subprocess.check_output([program("pgbouncer"), "--version"], text=True).split()[1]
    if [int(part) for part in version.split(".")[:2]] >= [1, 24]:
        pytest.skip("from 1.24 on, PgBouncer tracks prepared statements by default")
    ran = check(sso, pooled("transaction"))
    assert ran.returncode == 1 and "pool_mode = session" in ran.stdout
