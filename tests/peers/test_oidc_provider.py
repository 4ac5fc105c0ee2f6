"""oidc-provider (npm) as a firm's IdP, in Chromium. Its ID tokens have no email, which is only at UserInfo."""

import json

import pytest
from playwright.sync_api import expect

from chromium import accessibility_faults
from installation import CLIENT_SECRET
from loopback import IDP_HOST, free_port, query_of, serving
from prerequisites import node_script
from test_console import follow, press
from test_console_setup import choose, switch_on

OIDC = "/organizations/firm/sso/oidc"


@pytest.fixture
def node(sso):
    sso.config["metadata.allowed_networks"] = [IDP_HOST]
    node = sso.start()
    node.call("PUT", "/organizations/firm", {"name": "Firm", "domains": ["firm.example"]})
    node.call("PUT", "/users/member-1", {"email": "member@firm.example", "organization_id": "firm"})
    return node


@pytest.fixture
def issuer():
    return f"http://{IDP_HOST}:{free_port(IDP_HOST)}"


def provider(node, issuer, algorithm="RS256", method="client_secret_basic"):
    client = {"client_id": "us", "client_secret": CLIENT_SECRET, "redirect_uris": [f"{node.url}{OIDC}/callback"]}
    client |= {"id_token_signed_response_alg": algorithm, "token_endpoint_auth_method": method}
    command = [*node_script("tests/peers/oidc_provider.js"), json.dumps({"issuer": issuer, "client": client})]
    return serving(command, issuer, node.installation.folder / "provider.log")


def connect(node, issuer, secret=CLIENT_SECRET, **settings):
    oidc = {"issuer": issuer, "client_id": "us", "client_secret": secret}
    node.call("PUT", "/organizations/firm/sso", {"enabled": True, "oidc": oidc, **settings})


def give_password(page):
    page.locator("[name=login]").fill("member")
    page.locator("[name=password]").fill("any")
    page.get_by_role("button", name="Sign-in").click()
    page.get_by_role("button", name="Continue").click()


def sign_in(page, node):
    page.goto(f"{node.url}/login?email=member@firm.example")
    give_password(page)
    page.wait_for_url(f"{node.installation.app.url}/sso/callback*")
    return node.redeem(query_of(page.url)["code"])


@pytest.mark.parametrize(
    ("algorithm", "method"),
    [("RS256", "client_secret_basic"), ("PS256", "client_secret_post"), ("ES256", "client_secret_basic")],
)
def test_its_user_reaches_the_app(node, issuer, page, algorithm, method):
    with provider(node, issuer, algorithm, method):
        connect(node, issuer, force_authn=True)
        redeemed = sign_in(page, node)
    assert (redeemed["user"]["id"], redeemed["subject"], redeemed["groups"]) == ("member-1", "member", ["Planners"])


def test_a_new_key_needs_nobody(node, issuer, page):
    with provider(node, issuer):
        connect(node, issuer)
    with provider(node, issuer):
        assert sign_in(page, node)["user"]["id"] == "member-1"


def test_a_wrong_secret_and_a_cancelled_sign_in_are_explained(node, issuer, page):
    with provider(node, issuer):
        connect(node, issuer, "wrong")
        page.goto(f"{node.url}{OIDC}/login")
        page.get_by_role("link", name="Cancel").click()
        expect(page.locator(".reference")).to_be_visible()
        assert "access_denied" in json.dumps(node.last_attempt()["checks"])

        page.goto(f"{node.url}{OIDC}/login")
        give_password(page)
        expect(page.locator(".reference")).to_be_visible()
        assert "secret" in node.last_attempt()["hint"]


def test_an_it_admin_connects_it_from_a_set_up_link(node, issuer, page, new_context):
    with provider(node, issuer):
        page.goto(node.call("POST", "/organizations/firm/setup-links")["url"])
        faults = []
        for product in ["Okta", "Microsoft Entra ID", "Google Workspace", "Other"]:
            choose(page, product, "OpenID Connect")
            expect(page.locator("#create")).to_contain_text(f"{node.url}{OIDC}/callback")
            faults += accessibility_faults(page)
        follow(page, "Continue")
        page.get_by_label("Issuer").fill(f"{issuer}/.well-known/openid-configuration")
        page.get_by_label("Client ID").fill("us")
        page.get_by_label("Client secret").fill(CLIENT_SECRET)
        press(page, "Save provider")
        page.get_by_role("button", name="Test sign-in").click()
        give_password(page)
        expect(page.get_by_role("heading", name="The test passed")).to_be_visible()
        assert (node.sessions(), faults + accessibility_faults(page)) == ([], [])
        switch_on(page)

        assert sign_in(new_context().new_page(), node)["user"]["id"] == "member-1"


def test_an_operator_connects_it_in_the_console_and_edits_it_without_the_secret(node, issuer, page):
    with provider(node, issuer):
        page.goto(f"{node.url}/admin/connections/organization:firm/sso")
        page.get_by_label("Admin token").fill(node.installation.admin_token)
        press(page, "Sign in")
        page.goto(f"{node.url}/admin/connections/organization:firm/sso")
        follow(page, "OpenID Connect")
        for label, value in [("Issuer", issuer), ("Client ID", "us"), ("Client secret", CLIENT_SECRET)]:
            page.get_by_label(label).fill(value)
        press(page, "Save")
        expect(page.locator("main")).to_contain_text(issuer)
        faults = accessibility_faults(page)

        follow(page, "Edit settings")
        expect(page.get_by_label("Client secret")).to_be_empty()
        assert faults + accessibility_faults(page) == []
        page.get_by_label("Create users just in time").check()
        press(page, "Save")

        assert sign_in(page, node)["user"]["id"] == "member-1"
