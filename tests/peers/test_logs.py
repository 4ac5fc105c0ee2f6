"""What the log holds at its most talkative, over a run that uses every kind of secret."""

import base64
import json
import re
import secrets
from urllib.parse import quote

import pytest
from lxml import html

from installation import USER, VENDOR, WEALTHBOX, code_of
from loopback import APP_HOST, Answer, Site, query_of, wait_until

API_KEY, USER_KEY, RETURN_TOKEN, WEBHOOK_TOKEN = (secrets.token_hex(16) for _ in range(4))


def outside_services(visit):
    """Redtail, whose replies repeat both keys, and a webhook that fails and repeats its own URL."""
    if not visit.query:
        return Answer(f"no such hook: {visit.path}", status=500)
    keys = {"APIKey": API_KEY, "UserKey": USER_KEY}
    if visit.query.get("ep") == "dashboard":
        return Answer(json.dumps({**keys, "Status": 1, "ReturnURL": f"https://vendor.example/{RETURN_TOKEN}"}))
    if visit.query.get("ep") == "calendar":
        return Answer(json.dumps({**keys, "Status": "ErrorsOccurred", "Message": f"bad key {USER_KEY}"}))
    return Answer(f"garbage {keys}")


def sign_ins(sso, node, browser):
    xml = sso.response()
    code = code_of(node.post(xml, browser=browser))
    node.redeem(code)
    assert node.api.post("/codes/redeem", json={"code": code}).status_code == 404
    assert node.api.post("/codes/redeem", json={"code": [code]}).status_code == 400
    assert node.post(sso.response().replace("subject-1", "subject-2")).status_code == 403
    assert browser.get("/session").status_code == 200
    yield "code", code
    yield "session", browser.cookies["__Host-sso_session"]
    yield "assertion", re.search(r"SignatureValue>\s*(.{40})", xml)[1]

    link = query_of(node.post(sso.response(subject="new"), browser=browser).headers["location"])["token"]
    node.call("GET", f"/links/{link}")
    onward = node.call("POST", f"/links/{link}", {"user_id": USER})["redirect_to"]
    yield "link token", link
    yield "continuation", query_of(onward)["token"]
    yield "second code", code_of(browser.get(onward))
    assert browser.get(f"{VENDOR}/login").status_code == 303


def launches(node, browser):
    node.call("PUT", f"/users/{USER}/integrations/wealthbox", {})
    node.call("PUT", f"/users/{USER}/integrations/redtail", {"user_key": USER_KEY})
    yield "outbound assertion", re.search(r'"SAMLResponse" value="(.{200})', browser.get(f"{WEALTHBOX}/sso").text)[1]
    for page, status in [("dashboard", 200), ("calendar", 502), ("reports", 502)]:
        launch = {"user_id": USER, "impersonator_id": None, "page": page}
        assert node.api.post("/outbound/redtail", json=launch).status_code == status
    yield "Redtail's user key", USER_KEY
    yield "Redtail's credentials", base64.b64encode(f"{API_KEY}:{USER_KEY}".encode()).decode()
    yield "Redtail's sign-in URL", RETURN_TOKEN


def operators(sso, node, browser):
    url = node.add_firm().call("POST", "/organizations/firm/setup-links")["url"]
    assert browser.get(url).status_code == 200
    assert browser.get(f"{url}/no/such/page").status_code == 404
    yield "set-up token", url.rpartition("/")[2]

    for token, status in [(sso.api_token, 401), (sso.admin_token, 303)]:
        form = {**html.fromstring(browser.get("/admin/sign-in").text).forms[0].fields, "token": token}
        assert browser.post("/admin/sign-in", data=form, headers={"Origin": node.url}).status_code == status
    assert browser.get("/admin").status_code == 200
    assert node.api.get("/users", headers={"Authorization": f"Bearer {sso.admin_token}"}).status_code == 401


def key_files(sso):
    for path in [*(sso.folder / "secrets").iterdir(), sso.folder / "tls.key"]:
        yield from ((path.name, line) for line in path.read_text().splitlines() if len(line) > 20 and "---" not in line)


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_no_secret_reaches_the_log_at_trace_level(sso, log_format):
    sso.use_https()
    sso.enable_wealthbox("https://vendor.example", "https://vendor.example/acs")
    sso.run("certs", "rotate", "wealthbox", "--days", "5")
    (sso.folder / "secrets/redtail_api_key").touch(0o600)
    (sso.folder / "secrets/redtail_api_key").write_text(API_KEY)
    sso.environment["RUST_LOG"] = "trace"
    with Site(APP_HOST, outside_services) as outside:
        sso.config |= {
            "log.level": "trace",
            "log.format": log_format,
            "app.link_url": f"{sso.app.url}/link",
            "alerts.webhook_url": f"{outside.url}/{WEBHOOK_TOKEN}",
            "sso.redtail.outbound.enabled": True,
            "sso.redtail.outbound.api_url": outside.url,
        }
        node = sso.start().add_user()
        browser = node.client(http2=True)
        used = [*sign_ins(sso, node, browser), *launches(node, browser), *operators(sso, node, browser)]
        used += [*key_files(sso), ("webhook", WEBHOOK_TOKEN)]
        # The last choice is only a connection's name.
        used += [(name, value) for name, value in browser.cookies.items() if not name.endswith("sso_choice")]
        wait_until(lambda: "the webhook answered" in node.log(), "the webhook to fail")

        # A parser's complaint about a damaged key is apt to quote it.
        for key in (sso.folder / "tls.key", sso.folder / "secrets/wealthbox_saml.key"):
            whole = key.read_text()
            key.write_text(whole.replace("-----\n", "-----!", 1))
            assert not node.reload()
            key.write_text(whole)
        assert node.stop() == 0

    log = node.log()
    assert "DEBUG" in log, "the level was not raised"
    assert {name for name, secret in used if secret in log or quote(secret, safe="") in log} == set()


def test_every_json_line_parses_and_those_of_a_request_carry_its_id(sso):
    sso.config |= {"log.format": "json", "log.level": "trace"}
    node = sso.start().add_user()
    forged = sso.response().replace("-1<", '"\n<')

    responses = [node.post(sso.response()), node.post(forged), node.http.get('/%0A"'), node.http.get("/healthz")]
    node.reload()
    node.stop()

    lines = [json.loads(line) for line in node.stdout().splitlines()]
    assert all({"timestamp", "level", "message"} <= line.keys() for line in lines)

    def logged_for(response):
        wanted = response.headers["x-request-id"]
        return [line["message"] for line in lines if line.get("span", {}).get("request_id") == wanted]

    assert [logged_for(response) for response in responses] == [["attempt", "request"]] * 2 + [["request"]] * 2


def test_a_stranger_cannot_choose_what_a_request_line_says(node):
    invented = "X" * 10_000

    assert node.http.request(invented, f"/{invented}").status_code == 404

    assert "XXXX" not in node.log()
