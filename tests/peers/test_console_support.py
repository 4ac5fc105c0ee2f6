"""Support's daily work in the console, in Chromium."""

import base64
import json
import re

from playwright.sync_api import expect

from installation import FIRM, USER, code_of
from test_console import add_firm, enter_console, follow, press, rows


def test_a_user_is_deactivated_once_confirmed_and_their_households_are_shown(sso, node, page):
    node.map_household().sign_in()
    enter_console(page, node, f"/admin/users/{USER}")
    expect(page.locator("#households tbody")).to_contain_text(re.compile("orion.*H-1.*42", re.S))

    press(page, "Deactivate")
    assert len(node.sessions()) == 1
    press(page, "Deactivate user")
    assert node.sessions() == [] and node.post(sso.response()).status_code == 403
    press(page, "Reactivate")
    press(page, "Reactivate user")
    node.sign_in()


def test_a_firms_sessions_end_however_they_came_and_nobody_elses(sso, node, page):
    node.add_firm().add_user("member-1", "at-orion", organization_id="firm").sign_in()
    assert code_of(node.post(sso.response(FIRM), FIRM)) and code_of(node.post(sso.response(subject="at-orion")))
    enter_console(page, node, "/admin/connections/organization:firm")

    press(page, "End sessions")
    expect(page.get_by_role("heading")).to_contain_text("End 2 session(s)")
    press(page, "End sessions")
    assert [session["user_id"] for session in node.sessions()] == [USER]


def test_every_certificate_can_be_downloaded(sso, node, page, idp_keys):
    node.add_firm()
    enter_console(page, node, "/admin/certificates")
    links = [link.get_attribute("href") for link in page.get_by_role("link", name="Download").all()]
    files = [page.request.get(node.url + link).text() for link in links]

    ours = [path.read_text() for path in (sso.folder / "certs").rglob("*.crt")]
    assert sorted(files) == sorted(ours + [idp_keys.certificate_file.read_text()] * 2)


def test_a_capture_is_inspected_and_stays_unused(sso, node, idp, page):
    good, wrong = sso.response(), idp.response("urn:another-app", f"{node.url}/elsewhere")
    posts = [{"post": [["SAMLResponse", base64.b64encode(xml.encode()).decode()]]} for xml in [good, wrong]]
    enter_console(page, node, "/admin/connections/orion")
    follow(page, "Inspect a capture")
    page.get_by_label("Capture", exact=True).fill(json.dumps({"requests": posts}))
    press(page, "Inspect")

    expect(page.locator(".callout h3")).to_have_text(["Accepted", "Refused: audience_mismatch"])
    assert posts[0]["post"][0][1][:60] not in page.content() and node.call("GET", "/attempts")["items"] == []
    assert code_of(node.post(good))


def test_a_federations_member_says_so(sso, node, page):
    add_firm(node, "member", "Member")
    add_firm(node, "single", "Single")
    node.call("PUT", "/federations/network", {"name": "Network", "organization_ids": ["member"]})
    node.call("PUT", "/federations/network/sso", {"enabled": True, "metadata_xml": sso.idp.metadata()})
    enter_console(page, node, "/admin/organizations")

    expect(rows(page).locator(".state")).to_have_text(["Through its federation", "Not set up"])
    follow(page, "Member")
    follow(page, "network")
    expect(page.get_by_role("heading", level=1)).to_have_text("Network")


def test_shadow_sign_ins_are_counted_with_the_setting_that_would_mend_the_rest(sso, node, idp, page):
    for xml in [sso.response(), *[idp.response("urn:old", f"{node.url}/acs")] * 2]:
        forwarded = {"saml_response": base64.b64encode(xml.encode()).decode(), "expected_user_id": USER}
        node.call("POST", "/connections/orion/shadow", forwarded)
    enter_console(page, node, "/admin/shadow")

    expect(page.locator("main .state")).to_have_text("1 of 3 agreed")
    assert rows(page).locator("td").all_inner_texts()[:3] == ["audience_mismatch", "2", 'sp_entity_id = "urn:old"']
