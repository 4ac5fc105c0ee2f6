"""python3-saml, in strict mode and told nothing but our IdP metadata, as the vendor."""

import base64
import json

import pytest
from lxml import html
from onelogin.saml2.authn_request import OneLogin_Saml2_Authn_Request
from onelogin.saml2.idp_metadata_parser import OneLogin_Saml2_IdPMetadataParser
from onelogin.saml2.response import OneLogin_Saml2_Response
from onelogin.saml2.settings import OneLogin_Saml2_Settings

from generated_text import names
from installation import USER, VENDOR, WEALTHBOX
from key_pair import KeyPair

# Nothing is ever sent there: the tests take each response from the API or from the page.
ENTITY_ID, ACS_URL = "https://vendor.example/saml", "https://vendor.example/saml/acs"
NAME, NAME_ID = 'Zoë "李" Smith & <Sons> 🙂', "smith&<sons>-é"
SIGN = ["both", "response", "assertion"]


class Vendor:
    """Keeps the metadata that the node publishes at this moment."""

    def __init__(self, node, sign="both", keys=None):
        idp = OneLogin_Saml2_IdPMetadataParser.parse(node.http.get(f"{WEALTHBOX}/metadata").text)["idp"]
        security = {"wantMessagesSigned": sign != "assertion", "wantAssertionsSigned": sign != "response"}
        entity_id = node.installation.config["sso.wealthbox.outbound.entity_id"]
        sp = {"entityId": entity_id, "assertionConsumerService": {"url": ACS_URL}}
        if keys:
            sp |= {"x509cert": keys.base64, "privateKey": keys.key_file.read_text()}
            security["wantAssertionsEncrypted"] = True
        self.settings = OneLogin_Saml2_Settings({"strict": True, "idp": idp, "sp": sp, "security": security})

    def accept(self, field, request_id=None):
        response = OneLogin_Saml2_Response(self.settings, field)
        posted_to = {"https": "on", "http_host": "vendor.example", "script_name": "/saml/acs"}
        assert response.is_valid(posted_to, request_id, raise_exceptions=True)
        assert response.get_in_response_to() == request_id
        return response

    def refuses_the_signature_of(self, field):
        with pytest.raises(Exception, match="Signature validation failed"):
            self.accept(field)


def start(sso, sign="both", entity_id=ENTITY_ID, **integration):
    sso.enable_wealthbox(entity_id, ACS_URL, sign=sign)
    node = sso.start().add_user(name=NAME)
    node.call("PUT", f"/users/{USER}/integrations/wealthbox", integration)
    return node


def launch(node, **request):
    handoff = node.call("POST", "/outbound/wealthbox", {"user_id": USER, "impersonator_id": None, **request})
    assert (handoff["method"], handoff["url"]) == ("POST", ACS_URL)
    return handoff["body"]["SAMLResponse"]


@pytest.mark.parametrize("sign", SIGN)
def test_responses_are_accepted_before_during_and_after_a_rotation(sso, sign):
    node = start(sso, sign)
    before = Vendor(node, sign)
    name_id = before.accept(launch(node)).get_nameid()

    sso.run("certs", "rotate", "wealthbox")
    assert node.reload()
    during, signed_with_the_old_key = Vendor(node, sign), launch(node)
    before.accept(signed_with_the_old_key)
    during.accept(signed_with_the_old_key)

    sso.run("certs", "promote", "wealthbox")
    during.accept(launch(node))
    assert node.reload()
    after, signed_with_the_new_key = Vendor(node, sign), launch(node)
    during.accept(signed_with_the_new_key)
    assert after.accept(signed_with_the_new_key).get_nameid() == name_id

    before.refuses_the_signature_of(signed_with_the_new_key)
    after.refuses_the_signature_of(signed_with_the_old_key)


@pytest.mark.parametrize("sign", SIGN)
def test_markup_and_text_outside_ascii_arrive_unchanged_and_under_the_signature(sso, sign):
    node = start(sso, sign, f"{ENTITY_ID}?tenant=1&kind=sp", name_id=NAME_ID)
    vendor, field = Vendor(node, sign), launch(node)

    response = vendor.accept(field)

    assert response.get_nameid() == NAME_ID
    assert response.get_attributes() == {"email": [f"{USER}@firm.example"], "name": [NAME]}
    vendor.refuses_the_signature_of(base64.b64encode(base64.b64decode(field).replace(b"Smith", b"Smyth")))


@pytest.mark.parametrize("sign", SIGN)
def test_generated_names_and_attributes_are_accepted_unchanged(sso, sign):
    attribute, *texts = names(41)
    sso.config[f"sso.wealthbox.outbound.attributes.{json.dumps(attribute, ensure_ascii=False)}"] = "name"
    node = start(sso, sign)
    vendor = Vendor(node, sign)

    for name, name_id in zip(texts[::2], texts[1::2], strict=True):
        node.add_user(name=name)
        node.call("PUT", f"/users/{USER}/integrations/wealthbox", {"name_id": name_id})
        response = vendor.accept(launch(node))
        assert (response.get_nameid(), response.get_attributes()) == (name_id, {attribute: [name]})


@pytest.mark.parametrize("deflated", [True, False], ids=["redirect", "post"])
def test_its_request_is_answered_through_the_api(sso, deflated):
    node = start(sso)
    vendor = Vendor(node)
    request = OneLogin_Saml2_Authn_Request(vendor.settings)

    field = launch(node, saml_request=request.get_request(deflate=deflated))

    assert vendor.accept(field, request.get_id()).get_attributes()["name"] == [NAME]


@pytest.mark.parametrize("binding", ["redirect", "post"])
def test_its_request_is_answered_at_the_url_in_our_metadata(sso, binding):
    node = start(sso)
    vendor, browser = Vendor(node), node.client(follow_redirects=True)
    node.post(sso.response(), browser=browser)
    request, url = OneLogin_Saml2_Authn_Request(vendor.settings), vendor.settings.get_idp_sso_url()
    fields = {"SAMLRequest": request.get_request(deflate=binding == "redirect"), "RelayState": '/a?b=1&c="<é>"'}

    page = browser.get(url, params=fields) if binding == "redirect" else browser.post(url, data=fields)

    (form,) = html.fromstring(page.text).forms
    assert (form.action, form.fields["RelayState"]) == (ACS_URL, fields["RelayState"])
    vendor.accept(form.fields["SAMLResponse"], request.get_id())


@pytest.mark.parametrize("sign", SIGN)
def test_it_decrypts_an_assertion_that_was_encrypted_to_its_own_metadata(sso, sign):
    node = start(sso, sign)
    vendor = Vendor(node, sign, KeyPair(sso.folder, "vendor"))
    metadata = vendor.settings.get_sp_metadata()
    (sso.folder / "sp.xml").write_bytes(metadata if isinstance(metadata, bytes) else metadata.encode())
    del sso.config["sso.wealthbox.outbound.destination"]
    sso.config |= {"sso.wealthbox.outbound.sp_metadata_file": "sp.xml", "sso.wealthbox.outbound.encrypt": True}
    assert node.reload()

    response = vendor.accept(launch(node))

    assert response.encrypted and response.get_attributes()["name"] == [NAME]


def test_its_request_is_resumed_after_a_sign_in(sso):
    node = start(sso)
    vendor, browser = Vendor(node), node.client(follow_redirects=True)
    request = OneLogin_Saml2_Authn_Request(vendor.settings)
    login = browser.get(vendor.settings.get_idp_sso_url(), params={"SAMLRequest": request.get_request()})

    (at_the_idp,) = html.fromstring(browser.get(f"{VENDOR}/login", params=login.url.params).text).forms
    (form,) = html.fromstring(browser.post(at_the_idp.action, data=dict(at_the_idp.fields)).text).forms

    vendor.accept(form.fields["SAMLResponse"], request.get_id())


def test_it_reads_no_passive(sso):
    node = start(sso)
    vendor = Vendor(node)
    request = OneLogin_Saml2_Authn_Request(vendor.settings, is_passive=True)

    page = node.http.get(vendor.settings.get_idp_sso_url(), params={"SAMLRequest": request.get_request()})

    with pytest.raises(Exception, match=r"was Responder -> .*NoPassive"):
        vendor.accept(html.fromstring(page.text).forms[0].fields["SAMLResponse"], request.get_id())
