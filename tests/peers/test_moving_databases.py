"""One database through every pair of the three kinds, compared row by row with each kind's own client."""

import json
import secrets
import sqlite3
import subprocess
import threading
from base64 import b64decode, b64encode
from contextlib import closing
from itertools import count
from urllib.parse import urlsplit

from conftest import use_database
from installation import USER, client
from loopback import IDP_HOST, Answer, Site, wait_until
from prerequisites import ROOT, binary, program

ODD_TEXT = 'Zoë 𝒪\'Brien \\ "quoted" ; 名'
ROUTE = ["postgres", "mysql", "sqlite", "mysql", "postgres", "sqlite"]
NOT_KEPT = {"sessions", "tickets", "nodes", "senders"}


def output(*command):
    return subprocess.check_output(command, text=True).splitlines()


def sqlite_file(sso):
    return closing(sqlite3.connect(sso.folder / sso.config.get("database.url", "//data/sso.db").partition("//")[2]))


def schema(sso):
    with sqlite_file(sso) as database:
        names = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        names.remove("seaql_migrations")
        return {name: [row[1] for row in database.execute(f"PRAGMA table_info({name})")] for name in names}


def rows(sso, table, columns):
    """As a set of tuples, in which true is 1."""
    url = sso.config.get("database.url", "sqlite")
    if url.startswith("sqlite"):
        with sqlite_file(sso) as database:
            return set(database.execute(f"SELECT {', '.join(columns)} FROM {table}"))
    if url.startswith("postgres"):
        lines = output(
            program("psql"), "-XAt", url, "-c", f"SELECT json_build_array({', '.join(columns)}) FROM {table}"
        )
    else:
        server, query = urlsplit(url), f"SELECT JSON_ARRAY({', '.join(columns)}) FROM {table}"
        options = ["--no-defaults", "-uroot", "-h127.0.0.1", f"-P{server.port}", "--default-character-set=utf8mb4"]
        lines = output(program("mariadb"), *options, "-Nr", server.path[1:], "-e", query)
    return {tuple(json.loads(line)) for line in lines}


def move(sso, servers, kind):
    name = secrets.token_hex(4)
    sso.run("backup", f"{name}.backup")
    if kind == "sqlite":
        sso.config["database.url"] = f"sqlite://{name}.db"
    else:
        use_database(sso, servers, kind)
    sso.run("restore", f"{name}.backup")


def fill_every_table(sso, elsewhere):
    sso.enable_wealthbox("https://crm.example", "https://crm.example/acs")
    (sso.folder / "secrets/webhook_app_secret").write_text("whsec_" + b64encode(secrets.token_bytes(32)).decode())
    sso.run("certs", "generate", "sei", "--days", "5")
    sso.config |= {
        "webhooks.app.url": elsewhere.url,
        "metadata.allowed_networks": [IDP_HOST],
        "sso.sei.outbound.enabled": True,
        "sso.sei.outbound.sp_metadata_url": f"{elsewhere.url}/metadata",
    }
    node = sso.start().add_user(name=ODD_TEXT).add_firm().map_household()
    node.call("PUT", "/federations/network", {"name": ODD_TEXT, "organization_ids": ["firm"]})
    node.call("PUT", "/organizations/firm/policy", {"require_sso": True})
    node.call("POST", "/organizations/firm/setup-links")
    node.call("PUT", f"/users/{USER}/integrations/wealthbox", {})
    node.call("PUT", f"/users/{USER}/integrations/redtail", {"user_key": "their-key"})
    for email in ["leaver@firm.example", "renamed@firm.example"]:
        node.call("PUT", "/users/leaver", {"email": email, "active": False})
    node.add_user("deleted", "deleted").call("DELETE", "/users/deleted")
    token = node.call("POST", "/organizations/firm/scim-tokens")
    with client(token["url"], headers={"Authorization": f"Bearer {token['token']}"}) as scim:
        person = scim.post("/Users", json={"userName": "member-1@firm.example"}).json()
        assert scim.post("/Groups", json={"displayName": ODD_TEXT, "members": [{"value": person["id"]}]}).is_success
    node.sign_in()
    for subject in ["a", "b", "c"]:
        node.post(sso.response(subject=f"{ODD_TEXT} {subject}"))
    node.http.get("/sso/orion/saml2/login")
    node.reload()  # It wakes the job that notices the outage.
    return node


def launched_name_id(node):
    launch = node.call("POST", "/outbound/wealthbox", {"user_id": USER, "impersonator_id": None})
    return b64decode(launch["body"]["SAMLResponse"]).split(b"NameID")[1]


def test_a_full_database_goes_between_every_two_kinds_and_loses_no_row(sso, database_servers):
    with Site(IDP_HOST, lambda _: Answer("no", status=500)) as elsewhere:
        node, tables = fill_every_table(sso, elsewhere), schema(sso)
        # Each kind has its own index of searches, which a node makes again from the other tables.
        tables = {table: columns for table, columns in tables.items() if not table.startswith("search_")}
        name_id = launched_name_id(node)
        wait_until(lambda: all(rows(sso, *table) for table in tables.items()), "a row in every table")
        node.stop()
    expected = {table: rows(sso, table, columns) for table, columns in tables.items()}

    for restores, kind in enumerate(ROUTE, 1):
        move(sso, database_servers, kind)
        found = {table: rows(sso, table, columns) for table, columns in tables.items()}
        assert [row[3] for row in found["changes"] - expected["changes"]] == ["database.restore"] * restores
        assert found["changes"] > expected["changes"] and min(found["counters"]) > min(expected["counters"])
        for table in tables.keys() - {"changes", "counters"}:
            assert found[table] == (set() if table in NOT_KEPT else expected[table]), f"{table} on {kind}"

    node.start()
    assert node.sign_in()["user"]["name"] == ODD_TEXT and launched_name_id(node) == name_id


def test_the_first_releases_file_moves_to_a_server_without_being_migrated_itself(sso, database_servers):
    sso.config["database.url"] = "sqlite://old.db"
    with sqlite_file(sso) as old:
        old.executescript((ROOT / "tests/e2e/releases/0.1.0.sql").read_text())
        move(sso, database_servers, "postgres")
        assert old.execute("SELECT version FROM seaql_migrations").fetchall() == [("m0001_schema",)]
    assert sso.start().call("GET", "/bindings?user_id=user-42")["items"][0]["origin"] == "unrecorded"


def test_a_backup_that_is_made_under_writes_is_of_one_moment(sso, every_database, database_servers):
    node, is_done = sso.start(), threading.Event()

    def write():
        for number in count():
            if is_done.is_set():
                return
            node.add_user(f"u{number}", f"s{number}")

    writer = threading.Thread(target=write)
    writer.start()
    wait_until(lambda: node.api.get("/users/u20").is_success, "some users")
    try:
        move(sso, database_servers, "sqlite")
    finally:
        is_done.set()
        writer.join()
    logged = {target for action, target in rows(sso, "changes", ["action", "target"]) if action == "user.put"}
    assert {user for (user,) in rows(sso, "users", ["id"])} == logged


def test_backup_and_restore_take_less_memory_than_the_file_has_bytes(sso):
    def peak_mib(*arguments):
        sso.write_config()
        measure = (
            "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        )
        measure += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
        return int(subprocess.check_output(["python3", "-c", measure, binary(), *arguments], cwd=sso.folder)) / 1024

    sso.start().add_user().stop()
    with sqlite_file(sso) as database, database:
        insert = "INSERT INTO messages (attempt_id, sealed_xml) VALUES (?, ?)"
        database.executemany(insert, ((str(number), "x" * 4000) for number in range(25_000)))
    backing_up = peak_mib("backup", "large.backup")
    sso.config["database.url"] = "sqlite://restored.db"
    assert (
        max(backing_up, peak_mib("restore", "large.backup")) < 70 < (sso.folder / "large.backup").stat().st_size / 2**20
    )
