<!-- scripts/test-package fills in the words between at signs, and has xmlsec1 sign the assertion. -->
<p:Response xmlns:p="urn:oasis:names:tc:SAML:2.0:protocol" xmlns="urn:oasis:names:tc:SAML:2.0:assertion"
    ID="_response@NUMBER@" Version="2.0" IssueInstant="@NOW@" Destination="http://127.0.0.1:8080/sso/orion/saml2/acs">
  <Issuer>https://idp.example</Issuer>
  <p:Status><p:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/></p:Status>
  <Assertion ID="_assertion@NUMBER@" Version="2.0" IssueInstant="@NOW@">
    <Issuer>https://idp.example</Issuer>
    <Signature xmlns="http://www.w3.org/2000/09/xmldsig#">
      <SignedInfo>
        <CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
        <SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
        <Reference URI="#_assertion@NUMBER@">
          <Transforms>
            <Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/>
            <Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
          </Transforms>
          <DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>
          <DigestValue/>
        </Reference>
      </SignedInfo>
      <SignatureValue/>
    </Signature>
    <Subject>
      <NameID Format="urn:oasis:names:tc:SAML:2.0:nameid-format:persistent">rep-1001</NameID>
      <SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:bearer">
        <SubjectConfirmationData Recipient="http://127.0.0.1:8080/sso/orion/saml2/acs" NotOnOrAfter="@EXPIRY@"/>
      </SubjectConfirmation>
    </Subject>
    <Conditions NotBefore="@NOW@" NotOnOrAfter="@EXPIRY@">
      <AudienceRestriction><Audience>http://127.0.0.1:8080/sso/orion/saml2/metadata</Audience></AudienceRestriction>
    </Conditions>
    <AuthnStatement AuthnInstant="@NOW@">
      <AuthnContext>
        <AuthnContextClassRef>urn:oasis:names:tc:SAML:2.0:ac:classes:Password</AuthnContextClassRef>
      </AuthnContext>
    </AuthnStatement>
  </Assertion>
</p:Response>
