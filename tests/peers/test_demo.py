"""Every flow that the demo's first page offers, in Chromium."""

import os
import re
import subprocess

import pytest
from playwright.sync_api import expect

from chromium import accessibility_faults
from loopback import DEADLINE, SERVICE_HOST, free_port, wait_until
from prerequisites import ROOT, binary
from test_console import follow, press
from test_console_setup import SWITCH_ON, choose


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    address, output = f"{SERVICE_HOST}:{free_port()}", tmp_path_factory.mktemp("demo") / "output"
    environment = {name: value for name, value in os.environ.items() if not name.startswith("ADVISOR_SSO_")}
    with output.open("w") as log:
        process = subprocess.Popen([binary(), "demo", "--listen", address], env=environment, stdout=log, stderr=log)
    try:
        wait_until(lambda: process.poll() is not None or "The demo is running" in output.read_text(), "the demo")
        assert process.poll() is None, output.read_text()
        assert "sample data" not in output.read_text()
        yield f"http://{address}"
    finally:
        process.terminate()
        process.wait(DEADLINE)


@pytest.fixture
def page(demo, page):
    page.goto(demo)
    return page


def click(page, name):
    """For a button that leads through pages which post themselves."""
    page.get_by_role("button", name=name, exact=True).click()


def expect_heading(page, text):
    expect(page.get_by_role("heading", name=text)).to_be_visible()


def test_a_vendor_signs_the_advisor_in_and_signing_out_ends_it(demo, page):
    click(page, "Sign in")
    expect_heading(page, "Signed in as advisor@harbor.example")
    assert page.request.get(f"{demo}/session").json()["connection"] == "orion"

    press(page, "Sign out")
    assert page.request.get(f"{demo}/session").status == 401


def test_a_vendors_sign_in_is_sent_to_the_firm_for_a_second_factor(demo, page):
    click(page, "Arrive without a second factor")
    page.get_by_label("Authenticate with").select_option(label="A password alone")
    assert accessibility_faults(page) == []
    click(page, "Sign in")
    expect_heading(page, "We could not sign you in")

    page.goto(demo)
    click(page, "Arrive without a second factor")
    expect_heading(page, "Test IdP")
    click(page, "Sign in")
    expect_heading(page, "Signed in as advisor@granite.example")
    expect(page.get_by_text("You came through")).to_contain_text(re.compile("orion.*A second factor was shown", re.S))


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        ("expired", "expired"),
        ("other_key", "invalid_signature"),
        ("other_audience", "audience_mismatch"),
        ("unknown_user", "user_not_found"),
    ],
)
def test_each_wrong_response_is_refused_and_leads_to_its_diagnosis(page, fault, error):
    page.get_by_label("Response").select_option(fault)
    click(page, "Sign in")
    reference = page.locator(".reference").inner_text()

    follow(page, "Demo: see the diagnosis that an operator gets")

    assert page.url.endswith(f"/admin/attempts/{reference}")
    expect(page.locator(".heading .state")).to_have_text(error)
    expect_heading(page, "What to do")


def test_a_mapped_household_opens(page):
    page.get_by_label("Coming from").select_option("H-1001")
    click(page, "Sign in")
    expect_heading(page, "household 1001")


def test_an_unmapped_household_opens_once_it_has_been_linked(demo, page):
    def come_from_the_household():
        page.goto(demo)
        page.get_by_label("Coming from").select_option("H-2002")
        click(page, "Sign in")

    come_from_the_household()
    expect_heading(page, "Link this household?")
    press(page, "Link household")
    come_from_the_household()
    expect_heading(page, "household 2002")


def test_a_first_arrival_links_the_account_and_still_opens_the_household(page):
    click(page, "Arrive for the first time")
    click(page, "Link accounts")
    expect_heading(page, "household 1001")


def test_an_organization_creates_a_newcomer_just_in_time(page):
    follow(page, "advisor@harbor.example")
    page.get_by_label("Sign in as").fill("newcomer@harbor.example")
    click(page, "Sign in")

    expect_heading(page, "Signed in as newcomer@harbor.example")
    expect(page.locator("main")).to_contain_text("This sign-in created your account")


def test_a_federation_signs_in_a_members_advisor(page):
    follow(page, "advisor@summit.example")
    click(page, "Sign in")

    expect_heading(page, "Signed in as advisor@summit.example")
    expect(page.locator("main")).to_contain_text("federation:network")


@pytest.mark.parametrize("vendor", ["Wealthbox", "Redtail", "SEI"])
def test_the_app_opens_each_outbound_vendor(page, vendor):
    click(page, "Sign in")
    page.get_by_role("button", name=f"Open in {vendor}").click()
    expect_heading(page, f"You are in the stand-in for {vendor}")


def test_the_firms_page_shows_a_sign_in_from_a_vendor(demo, page):
    click(page, "Sign in")
    expect_heading(page, "Signed in as advisor@harbor.example")
    page.goto(f"{demo}/demo")
    press(page, "Open it read-only")
    expect(page.locator("#sign-ins")).to_contain_text("Orion")
    expect(page.locator("#renew")).to_have_count(0)


def test_the_firm_without_sso_is_set_up_as_the_first_page_says(demo, page):
    follow(page, "Open the console")
    follow(page, "Organizations")
    follow(page, "Meadow Wealth")
    press(page, "New set-up link")
    page.goto(page.locator("#link code").inner_text())
    choose(page, "Other")
    follow(page, "Continue")
    page.get_by_label("Metadata URL").fill(f"{demo}/demo/idp/metadata")
    press(page, "Save metadata")
    press(page, "Test sign-in")
    click(page, "Sign in")
    expect_heading(page, "The test passed")
    follow(page, "Continue")
    press(page, SWITCH_ON)

    page.goto(f"{demo}/login?email=advisor@meadow.example")
    click(page, "Sign in")
    expect_heading(page, "Signed in as advisor@meadow.example")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_no_fault_on_the_demos_pages(demo, page, scheme):
    page.emulate_media(color_scheme=scheme)
    faults = accessibility_faults(page)
    for button, heading in [
        ("Arrive for the first time", "link your account"),
        ("Link accounts", "Signed in as"),
        ("Open in Wealthbox", "stand-in"),
    ]:
        click(page, button)
        expect_heading(page, heading)
        page.wait_for_load_state()
        faults += accessibility_faults(page)
    page.goto(f"{demo}/login?email=advisor@harbor.example")
    assert faults + accessibility_faults(page) == []


def test_serve_has_none_of_the_demos_routes(node):
    table = (ROOT / "server/src/demo/mod.rs").read_text()
    routes = re.findall(r'(GET|POST) "(/demo[^"]*)"', table)
    assert ("GET", "/demo/console") in routes
    assert {node.http.request(method, re.sub("[{}]", "", path)).status_code for method, path in routes} == {404}


def test_a_firm_on_openid_connect_signs_its_advisor_in(page):
    follow(page, "advisor@lakeside.example")
    assert accessibility_faults(page) == []
    click(page, "Sign in")

    expect_heading(page, "Signed in as advisor@lakeside.example")
    expect(page.locator("main")).to_contain_text("organization:lakeside")


def test_a_dismissed_advisor_is_signed_out_and_kept_out_and_the_review_shows_it(demo, page):
    click(page, "Sign in")
    expect_heading(page, "Signed in as advisor@harbor.example")
    page.goto(demo)
    follow(page, "Open the firm's directory")
    press(page, "Dismiss")
    faults = accessibility_faults(page)
    try:
        follow(page, "Open the sample app")
        expect_heading(page, "The sample app has signed you out")
        page.go_back()
        click(page, "Sign in from Orion")
        expect(page.locator("main")).to_contain_text("Your account has been deactivated")

        page.goto(f"{demo}/demo/directory")
        follow(page, "See the access review")
        expect(page.locator("main")).to_contain_text("Deprovisioned by the firm's directory")
        assert faults + accessibility_faults(page) == []
    finally:
        page.goto(f"{demo}/demo/directory")
        press(page, "Hire again")
