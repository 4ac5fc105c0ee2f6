"""SimpleSAMLphp as the vendor that an advisor opens, in Chromium. It knows us only by our metadata."""

import json
from urllib.parse import urlencode

import pytest
from lxml import html
from playwright.sync_api import expect

from generated_text import names
from installation import USER, VENDOR, WEALTHBOX, client

NAME = "Zoë Smith & <Sons>"


@pytest.fixture
def node(sso, ssp):
    sso.enable_wealthbox(ssp.sp_entity_id, ssp.sp_acs_url)
    node = sso.start().add_user(name=NAME)
    node.call("PUT", f"/users/{USER}/integrations/wealthbox", {"name_id": "vendor-account-7"})
    ssp.configure_sp(f"{node.url}{WEALTHBOX}/metadata")
    ssp.trust(node.http.get(f"{WEALTHBOX}/metadata").text)
    return node


def sign_in(page, node):
    page.goto(f"{node.url}{VENDOR}/login", wait_until="commit")
    page.wait_for_url(f"{node.installation.app.url}/**")


def launch_url(node, ssp):
    return f"{node.url}{WEALTHBOX}/sso?" + urlencode({"relay_state": f"{ssp.url}/protected"})


def assert_signed_in_at_the_vendor(page, node):
    seen = json.loads(page.locator("output").inner_text())
    assert seen == {"name_id": "vendor-account-7", "attributes": {"email": [f"{USER}@firm.example"], "name": [NAME]}}
    # A vendor that had not taken the first response would have asked for a second.
    assert len(node.call("GET", "/attempts?connection=outbound:wealthbox")["items"]) == 1


def test_a_launch_signs_the_advisor_in_at_the_vendor(node, ssp, page):
    sign_in(page, node)

    page.goto(launch_url(node, ssp), wait_until="commit")

    assert_signed_in_at_the_vendor(page, node)


def test_generated_names_and_attributes_are_accepted_unchanged(sso, node, ssp):
    attribute, *texts = names(31)
    sso.config[f"sso.wealthbox.outbound.attributes.{json.dumps(attribute, ensure_ascii=False)}"] = "name"
    assert node.reload()

    for name, name_id in zip(texts[::2], texts[1::2], strict=True):
        node.add_user(name=name)
        node.call("PUT", f"/users/{USER}/integrations/wealthbox", {"name_id": name_id})
        request = {"user_id": USER, "impersonator_id": None, "relay_state": f"{ssp.url}/protected"}
        handoff = node.call("POST", "/outbound/wealthbox", request)
        with client() as browser:
            shown = browser.post(handoff["url"], data=handoff["body"], follow_redirects=True).text
        seen = json.loads(html.fromstring(shown).xpath("string(//output)"))
        assert seen == {"name_id": name_id, "attributes": {attribute: [name]}}


def test_the_vendors_own_request_is_answered_and_leads_back_to_its_page(node, ssp, page):
    sign_in(page, node)

    page.goto(f"{ssp.url}/protected?contact=7", wait_until="commit")

    assert_signed_in_at_the_vendor(page, node)
    assert page.url == f"{ssp.url}/protected?contact=7"
    # It asks for a transient NameID unless it is told otherwise.
    assert any("`name_id` sets that" in check["detail"] for check in node.last_attempt()["checks"] if check["detail"])


def test_the_vendors_request_waits_for_a_sign_in_and_is_then_answered(node, ssp, page):
    page.goto(f"{ssp.url}/protected?contact=7")
    assert "SAMLResponse" not in page.content()

    page.get_by_role("link", name="Orion").click()

    assert_signed_in_at_the_vendor(page, node)
    assert page.url == f"{ssp.url}/protected?contact=7"


def test_a_passive_request_without_a_session_comes_back_as_no_passive(node, ssp, page):
    page.goto(f"{ssp.url}/protected?passive", wait_until="commit")
    expect(page.locator("output")).to_contain_text("NoPassive")


def test_a_vendor_set_up_from_its_metadata_gets_an_encrypted_answer_to_its_signed_request(sso, node, ssp, page):
    ssp.configure_sp(f"{node.url}{WEALTHBOX}/metadata", is_strict=True)
    (sso.folder / "sp.xml").write_text(ssp.sp_metadata())
    del sso.config["sso.wealthbox.outbound.entity_id"], sso.config["sso.wealthbox.outbound.destination"]
    sso.config |= {"sso.wealthbox.outbound.sp_metadata_file": "sp.xml", "sso.wealthbox.outbound.encrypt": True}
    assert node.reload()
    sign_in(page, node)

    page.goto(f"{ssp.url}/protected", wait_until="commit")

    assert_signed_in_at_the_vendor(page, node)


def test_with_javascript_off_the_button_sends_the_launch(node, ssp, page, new_context):
    sign_in(page, node)
    page = new_context(java_script_enabled=False, storage_state=page.context.storage_state()).new_page()

    page.goto(launch_url(node, ssp))
    page.get_by_role("button", name="Continue").click()

    assert_signed_in_at_the_vendor(page, node)
