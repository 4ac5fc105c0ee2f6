"""The manual's commands and examples, as they are written there."""

import csv
import json
import os
import re
import shutil
import signal
import subprocess
import tomllib
from contextlib import suppress

import pytest
from playwright.sync_api import expect

from loopback import DEADLINE, SERVICE_HOST, free_port, is_listening, wait_until
from mock_idp import form_of
from prerequisites import ROOT, binary, program

DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def run_as_written(sso, folder, script, url=""):
    """Runs commands of the manual beside config.toml, and returns what they printed. `folder` takes the program."""
    sso.write_config()
    (folder / "advisor-sso").symlink_to(binary())
    environment = sso.process_environment()
    done = subprocess.run(
        [program("bash"), "-exo", "pipefail", "-c", script.replace("http://127.0.0.1:8080", url)],
        cwd=sso.folder,
        env=environment | {"PATH": f"{folder}:{environment['PATH']}", "no_proxy": "*"},
        capture_output=True,
        text=True,
        timeout=3 * DEADLINE,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_first_sign_in_page_ends_with_an_advisor_in_the_app(tmp_path, idp, page):
    service, app = free_port(), free_port()
    url, script = f"http://{SERVICE_HOST}:{service}", "".join(blocks(DOCS / "first-sign-in.md", "sh"))
    script = re.sub(r":(8080|3000)\b", lambda port: f":{service if port[1] == '8080' else app}", script)
    (tmp_path / "orion.xml").write_text(idp.metadata())
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "advisor-sso").symlink_to(binary())
    environment = os.environ | {
        "PATH": f"{tmp_path}:{os.environ['PATH']}",
        "ADVISOR_SSO_SERVER__LISTEN": f"{SERVICE_HOST}:{service}",
        "ADVISOR_SSO_SERVER__PUBLIC_URL": url,
        "npm_config_audit": "false",
    }
    shell = subprocess.Popen([program("bash"), "-exc", script], cwd=tmp_path, env=environment, start_new_session=True)
    try:
        assert shell.wait(3 * DEADLINE) == 0
        wait_until(lambda: is_listening(SERVICE_HOST, app), "the app")
        acs_url = f"{url}/sso/orion/saml2/acs"

        idp.post(page, acs_url, form_of(idp.response(f"{url}/sso/orion/saml2/metadata", acs_url, subject="rep-1001")))

        expect(page.get_by_role("heading")).to_have_text("advisor@firm.example at /")
    finally:
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGTERM)


def test_the_offboarding_page_shuts_an_advisor_out_and_saves_the_proof(sso, tmp_path):
    node = sso.start()
    node.call("PUT", "/organizations/harbor", {"name": "Harbor", "domains": ["harbor.example"]})
    node.add_user("u42", email="pat@harbor.example", name="Pat", organization_id="harbor").sign_in()
    (sso.folder / "secrets/api_token").write_text(f"app {sso.api_token}\n")
    [api] = [block for block in blocks(DOCS / "integration.md", "sh") if block.startswith("api()")]

    printed = run_as_written(sso, tmp_path, api + "".join(blocks(DOCS / "offboarding.md", "sh")), node.url)

    def saved(name):
        return (sso.folder / name).read_text()

    user = node.call("GET", "/users/u42")
    assert (user["active"], user["name"], user["organization_id"]) == (False, "Pat", "harbor")
    assert "in\torion\tfalse\tdeactivated\t" in printed and node.sessions() == []
    [way] = json.loads(saved("u42-access.json"))["ways"]
    assert way["event_id"] in saved("u42-events.json") and way["closed_by"] in saved("u42-changes.json")
    assert [attempt["outcome"] for attempt in json.loads(saved("u42-attempts.json"))["items"]] == ["success"]
    assert '"closed"' in saved("harbor-access.csv") and '"success"' in saved("harbor-sign-ins.csv")


def test_the_example_files_are_imported_as_the_page_on_moving_in_says(sso, tmp_path):
    examples, page = ROOT / "examples/import", DOCS / "moving-in.md"
    shutil.copytree(examples, sso.folder, dirs_exist_ok=True)
    script = blocks(page, "sh")[0]

    run_as_written(sso, tmp_path, script)

    assert blocks(page, "csv") == [(examples / "users.csv").read_text()]
    for kind in ["organizations", "users", "bindings", "household-mappings", "integrations"]:
        given = list(csv.DictReader((examples / f"{kind}.csv").read_text().splitlines()))
        columns = [column for column in given[0] if column != "user_key"]
        exported = csv.DictReader(sso.run("export", kind).splitlines())
        assert sorted([row[it] for it in columns] for row in exported) == sorted(
            [row[it] for it in columns] for row in given
        )


@pytest.mark.parametrize(
    "example", [pytest.param(it, id=page.stem) for page in sorted(DOCS.glob("*.md")) for it in blocks(page, "toml")]
)
def test_an_example_can_be_pasted_at_the_end_of_the_file_that_init_writes(initialized, tmp_path, example):
    config = tmp_path / "config.toml"
    config.write_text((initialized / "config.toml").read_text() + example)
    assert tomllib.loads(config.read_text()) != tomllib.loads((initialized / "config.toml").read_text())

    read = subprocess.run([binary(), "providers", "--config", config], capture_output=True, text=True)

    # An example may name a file that the reader has to supply.
    assert read.returncode == 0 or re.search(r"/certs/\S+: it cannot be read", read.stderr), read.stderr


def test_the_page_that_error_messages_name_describes_every_key():
    described, section, keys = (DOCS / "configuration.md").read_text(), "", set()
    for heading, key in re.findall(r"^(?:# )?(?:\[([\w.-]+)\]|(\w+) = )", (ROOT / "config.toml").read_text(), re.M):
        section = heading or section
        if key:
            keys.add(key if "." in section else f"{section}.{key}")
    assert len(keys) > 60 and {key for key in keys if f"`{key}`" not in described} == set()


def test_every_link_within_the_manual_leads_somewhere():
    broken = []
    for page in [ROOT / "README.md", *DOCS.glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor and target.exists() else []
            anchors = {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
            if not target.exists() or (anchor and anchor not in anchors):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
