-- Release 0.2.0 in use, with made-up data. The next line has the time and what others held. Never edit it.
-- {"at": 1797723258594, "at_firm": {"sso_session": "sW5DjSfPsfZaO_CcvWKrnQnLeyGnAqbR_yo4YN-tXBU"}, "scim_path": "/organizations/harbor/scim/v2", "scim_token": "_pkzfseBs00wjN9fSz2PB1nIVq2TOKAq9j3c3xlQJy4", "refused": "1K30-M83Q-1VRY-HCGA", "events": 13}
PRAGMA foreign_keys = OFF;
BEGIN TRANSACTION;
CREATE TABLE alerts (id TEXT PRIMARY KEY, message TEXT NOT NULL, due_at BIGINT, error TEXT);
CREATE TABLE attempts (id TEXT PRIMARY KEY, at BIGINT NOT NULL, connection TEXT NOT NULL, outcome TEXT NOT NULL,
         error TEXT, user_id TEXT, evidence TEXT NOT NULL, agrees BOOLEAN, who TEXT);
INSERT INTO "attempts" VALUES('1K30-M83K-X90N-3F2V',1797723258484,'outbound:wealthbox','success',NULL,'user-42','{"hint":null,"checks":[{"name":"Provider","status":"passed","detail":"enabled"},{"name":"Impersonation","status":"passed","detail":"nobody is impersonating the user"},{"name":"User","status":"passed","detail":"active"},{"name":"Policy","status":"passed","detail":"the user''s firm allows this vendor"},{"name":"Integration","status":"passed","detail":"set up"},{"name":"Authentication","status":"warning","detail":"no sign-in of this user is known, so AuthnInstant is now; have the app send authenticated_at"},{"name":"Issue","status":"passed","detail":"a signed response"},{"name":"Audit file","status":"passed","detail":"/srv/sso/logs/sso/info/outbound/wealthbox/user-42/20261219T233418Z-16b6d4c046e133c8.xml"}],"subject":null,"email":null,"name":null}',NULL,'');
INSERT INTO "attempts" VALUES('1K30-M83P-K71X-B4D8',1797723258572,'organization:harbor','success',NULL,'kim','{"hint":null,"checks":[{"name":"XML","status":"passed"},{"name":"Status","status":"passed"},{"name":"Structure","status":"passed"},{"name":"Signature","status":"passed","detail":"Assertion signed by c9dcb2eeeb986378cbe81985030ada1fb6ad28aaef3ea313f8f11019bf214fa4 (CN=idp)."},{"name":"Issuer","status":"passed"},{"name":"Audience","status":"passed"},{"name":"Validity period","status":"passed"},{"name":"Recipient","status":"passed"},{"name":"Bearer confirmation","status":"passed"},{"name":"Destination","status":"passed"},{"name":"Authentication","status":"passed"},{"name":"Subject","status":"passed"},{"name":"Conditions","status":"passed"},{"name":"Attributes","status":"passed"},{"name":"InResponseTo","status":"passed"},{"name":"Request","status":"passed","detail":"begun at the IdP, which is allowed"},{"name":"User","status":"passed","detail":"kim, found by email"},{"name":"Replay","status":"passed","detail":"first use of this assertion"}],"subject":"00u-kim","email":"kim@harbor.test","name":null}',NULL,'00u-kim
kim@harbor.test');
INSERT INTO "attempts" VALUES('1K30-M83Q-1VRY-HCGA',1797723258588,'orion','failure','user_not_found',NULL,'{"hint":"There is no binding for \"unknown\" on orion. Bind this subject to the advisor''s user.","checks":[{"name":"XML","status":"passed"},{"name":"Status","status":"passed"},{"name":"Structure","status":"passed"},{"name":"Signature","status":"passed","detail":"Assertion signed by 313919859386fdb944391eb744d6e69e986df3045dbeba0ba91ba9f51661a37d (CN=idp)."},{"name":"Issuer","status":"passed"},{"name":"Audience","status":"passed"},{"name":"Validity period","status":"passed"},{"name":"Recipient","status":"passed"},{"name":"Bearer confirmation","status":"passed"},{"name":"Destination","status":"passed"},{"name":"Authentication","status":"passed"},{"name":"Subject","status":"passed"},{"name":"Conditions","status":"passed"},{"name":"Attributes","status":"passed"},{"name":"InResponseTo","status":"passed"},{"name":"Request","status":"passed","detail":"begun at the IdP, which is allowed"},{"name":"User","status":"failed","detail":"no binding on orion has the subject \"unknown\""}],"subject":"unknown","email":null,"name":null}',NULL,'unknown');
CREATE TABLE authorities (connection TEXT PRIMARY KEY, authority TEXT, enabled BOOLEAN NOT NULL, replaced_at BIGINT);
INSERT INTO "authorities" VALUES('a360-gwn',NULL,0,NULL);
INSERT INTO "authorities" VALUES('a360-mml',NULL,0,NULL);
INSERT INTO "authorities" VALUES('advyzon',NULL,0,NULL);
INSERT INTO "authorities" VALUES('assetmark',NULL,0,NULL);
INSERT INTO "authorities" VALUES('black-diamond',NULL,0,NULL);
INSERT INTO "authorities" VALUES('commonwealth',NULL,0,NULL);
INSERT INTO "authorities" VALUES('lpl',NULL,0,NULL);
INSERT INTO "authorities" VALUES('massmutual',NULL,0,NULL);
INSERT INTO "authorities" VALUES('orion','{"entity_id":"https://idp.example","subject_attribute":null}',1,NULL);
INSERT INTO "authorities" VALUES('pershing-net',NULL,0,NULL);
INSERT INTO "authorities" VALUES('pershing-wealth',NULL,0,NULL);
INSERT INTO "authorities" VALUES('pwc',NULL,0,NULL);
INSERT INTO "authorities" VALUES('sei',NULL,0,NULL);
INSERT INTO "authorities" VALUES('xypn',NULL,0,NULL);
INSERT INTO "authorities" VALUES('organization:harbor','{"entity_id":"https://idp.test","subject_attribute":null}',1,NULL);
CREATE TABLE bindings (id TEXT PRIMARY KEY, connection TEXT NOT NULL, subject TEXT NOT NULL, user_id TEXT NOT NULL,
         created_at BIGINT NOT NULL, folded_key TEXT NOT NULL, origin TEXT NOT NULL DEFAULT 'unrecorded', address_key TEXT,
         FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE) WITHOUT ROWID;
INSERT INTO "bindings" VALUES('010fdc3c5deaa6ef8f5b76460d76918c','organization:harbor','00u-kim','kim',1797723258571,'010fdc3c5deaa6ef8f5b76460d76918c','automatic',NULL);
INSERT INTO "bindings" VALUES('0cb6cd0a7ac13ffb4e91302972e86121','orion','rep-kim','kim',1797723258509,'0cb6cd0a7ac13ffb4e91302972e86121','explicit',NULL);
INSERT INTO "bindings" VALUES('ec0f7d86bbb1e074bfddb8a516668440','orion','Rep-ü42','user-42',1797723258451,'208c27d84563970a1d69f92f24d6067a','explicit',NULL);
CREATE TABLE changes (id TEXT PRIMARY KEY, at BIGINT NOT NULL, actor TEXT NOT NULL, action TEXT NOT NULL,
         target TEXT NOT NULL, detail TEXT NOT NULL);
INSERT INTO "changes" VALUES('1K30-M82W-R28S-SCY5',1797723257725,'command line (certs)','key.generate','wealthbox','{"not_after":"2029-12-18T23:34:17Z","not_before":"2026-12-19T22:34:17Z","sha256":"2c05e684b06571ec9b6dbb54d3877c3da8f3c3b4f716cb32cf04fad9b4d87916","subject":"CN=advisor-sso wealthbox"}');
INSERT INTO "changes" VALUES('1K30-M83H-0G88-4GGX',1797723258389,'api (token 1) from 127.0.0.1','organization.put','harbor','{"domains":["harbor.test"],"id":"harbor","name":"Harbor"}');
INSERT INTO "changes" VALUES('1K30-M83H-99GS-84PS',1797723258398,'api (token 1) from 127.0.0.1','connection.put','organization:harbor','{"allow_idp_initiated":true,"allow_legacy_crypto":false,"certificates":[{"not_after":"2027-12-19T23:34:18Z","not_before":"2026-12-19T23:34:18Z","sha256":"c9dcb2eeeb986378cbe81985030ada1fb6ad28aaef3ea313f8f11019bf214fa4","subject":"CN=idp"}],"connection":"organization:harbor","enabled":true,"force_authn":false,"jit":true,"sign_requests":false,"single_logout":false,"tolerate":[]}');
INSERT INTO "changes" VALUES('1K30-M83H-H3GJ-HPMD',1797723258406,'api (token 1) from 127.0.0.1','federation.put','network','{"id":"network","name":"Network","organization_ids":["harbor"]}');
INSERT INTO "changes" VALUES('1K30-M83J-AG0B-5M8P',1797723258432,'api (token 1) from 127.0.0.1','policy.put','harbor','{"allowed_vendors":["wealthbox"],"require_sso":false}');
INSERT INTO "changes" VALUES('1K30-M83J-M8G7-T9YJ',1797723258442,'api (token 1) from 127.0.0.1','user.put','user-42','{"active":true,"email":"advisor@other.test"}');
INSERT INTO "changes" VALUES('1K30-M83J-Y100-H172',1797723258452,'api (token 1) from 127.0.0.1','binding.create','user-42','{"connection":"orion","created_at":"2026-12-19T23:34:18.451Z","id":"ec0f7d86bbb1e074bfddb8a516668440","origin":"explicit","subject":"Rep-ü42","user_id":"user-42"}');
INSERT INTO "changes" VALUES('1K30-M83K-2X86-432E',1797723258457,'api (token 1) from 127.0.0.1','integration.put','user-42','{"has_user_key":false,"provider":"wealthbox","user_id":"user-42"}');
INSERT INTO "changes" VALUES('1K30-M83K-BPGX-1E4D',1797723258466,'api (token 1) from 127.0.0.1','integration.put','user-42','{"has_user_key":true,"provider":"redtail","user_id":"user-42"}');
INSERT INTO "changes" VALUES('1K30-M83K-FKGV-WR7H',1797723258470,'api (token 1) from 127.0.0.1','household_mapping.put','user-42','{"connection":"orion","household_id":"77","id":"24ca75a45e76dc8161dfd94465ec26a3","reference":"H-1","user_id":"user-42"}');
INSERT INTO "changes" VALUES('1K30-M83M-34GC-ZY7V',1797723258490,'api (token 1) from 127.0.0.1','user.put','kim','{"active":true,"email":"kim@harbor.test","organization_id":"harbor"}');
INSERT INTO "changes" VALUES('1K30-M83M-80R3-ET4S',1797723258495,'api (token 1) from 127.0.0.1','user.put','lee','{"active":true,"email":"lee@harbor.test","organization_id":"harbor"}');
INSERT INTO "changes" VALUES('1K30-M83M-DW8Y-VJXQ',1797723258501,'api (token 1) from 127.0.0.1','user.put','pat','{"active":true,"email":"pat@harbor.test","organization_id":"harbor"}');
INSERT INTO "changes" VALUES('1K30-M83M-PNGN-4PRH',1797723258510,'api (token 1) from 127.0.0.1','binding.create','kim','{"connection":"orion","created_at":"2026-12-19T23:34:18.509Z","id":"0cb6cd0a7ac13ffb4e91302972e86121","origin":"explicit","subject":"rep-kim","user_id":"kim"}');
INSERT INTO "changes" VALUES('1K30-M83M-TJGX-9CQ1',1797723258514,'api (token 1) from 127.0.0.1','scim_token.create','harbor','{"id":"b8f857cb20a52a7842f3aa596eced40e"}');
INSERT INTO "changes" VALUES('1K30-M83N-0E07-KHHH',1797723258520,'scim (harbor, token b8f857cb) from 127.0.0.1','directory_user.put','1k30m83mzerskt95','{"active":true,"email":"kim@harbor.test","organization_id":"harbor","user_name":"kim@harbor.test"}');
INSERT INTO "changes" VALUES('1K30-M83N-5A8N-EYY9',1797723258525,'scim (harbor, token b8f857cb) from 127.0.0.1','directory_user.link','kim','{"entry":"1k30m83mzerskt95"}');
INSERT INTO "changes" VALUES('1K30-M83N-H18X-FZFJ',1797723258537,'scim (harbor, token b8f857cb) from 127.0.0.1','directory_group.put','1k30m83nb5ra6k6f','{"added":1,"name":"Planners","organization_id":"harbor","removed":0}');
INSERT INTO "changes" VALUES('1K30-M83N-QW08-BHZF',1797723258544,'scim (harbor, token b8f857cb) from 127.0.0.1','directory_user.put','1k30m83npwrzprep','{"active":false,"email":"lee@harbor.test","organization_id":"harbor","user_name":"lee@harbor.test"}');
INSERT INTO "changes" VALUES('1K30-M83N-STGJ-ZT6A',1797723258546,'scim (harbor, token b8f857cb) from 127.0.0.1','directory_user.link','lee','{"entry":"1k30m83npwrzprep"}');
INSERT INTO "changes" VALUES('1K30-M83N-TSRN-JV4V',1797723258547,'scim (harbor, token b8f857cb) from 127.0.0.1','user.put','lee','{"active":true,"deprovisioned":true,"email":"lee@harbor.test","organization_id":"harbor"}');
INSERT INTO "changes" VALUES('1K30-M83P-1MGR-VRKV',1797723258554,'api (token 1) from 127.0.0.1','user.put','pat','{"active":false,"email":"pat@harbor.test","organization_id":"harbor"}');
INSERT INTO "changes" VALUES('1K30-M83P-8F8Y-9QG8',1797723258561,'api (token 1) from 127.0.0.1','user.put','pat','{"active":false,"email":"former@harbor.test","organization_id":"harbor"}');
INSERT INTO "changes" VALUES('1K30-M83P-K70N-VTG2',1797723258572,'sign-in (organization:harbor)','binding.create','kim','{"connection":"organization:harbor","created_at":"2026-12-19T23:34:18.571Z","id":"010fdc3c5deaa6ef8f5b76460d76918c","origin":"automatic","subject":"00u-kim","user_id":"kim"}');
CREATE TABLE connections (id TEXT PRIMARY KEY, settings TEXT, acs_key TEXT, metadata_url TEXT, idp_xml TEXT,
         certificates TEXT NOT NULL, fetched_at BIGINT, refresh_at BIGINT, refresh_error TEXT,
         revision TEXT NOT NULL, oidc TEXT);
INSERT INTO "connections" VALUES('organization:harbor','{"enabled":true,"metadata_url":null,"oidc":null,"jit":true,"email_attribute":null,"idp_entity_id":null,"sp_entity_id":null,"acs_url":null,"subject_attribute":null,"household_attribute":null,"groups_attribute":null,"allow_idp_initiated":true,"allow_legacy_crypto":false,"clock_skew_seconds":null,"sign_requests":false,"name_id_format":null,"authn_context":null,"force_authn":false,"single_logout":false,"tolerate":[]}',NULL,NULL,'<?xml version="1.0" encoding="UTF-8"?><md:EntityDescriptor xmlns:md="urn:oasis:names:tc:SAML:2.0:metadata" xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" xmlns:mdrpi="urn:oasis:names:tc:SAML:metadata:rpi" xmlns:mdattr="urn:oasis:names:tc:SAML:metadata:attribute" xmlns:mdui="urn:oasis:names:tc:SAML:metadata:ui" xmlns:ds="http://www.w3.org/2000/09/xmldsig#" xmlns:idpdisc="urn:oasis:names:tc:SAML:profiles:SSO:idp-discovery-protocol" entityID="https://idp.test"><md:IDPSSODescriptor WantAuthnRequestsSigned="false" protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol"><md:KeyDescriptor use="signing"><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIC/TCCAeWgAwIBAgIUBqM5Qu+qXC0P8FIX9apk+h9rnJUwDQYJKoZIhvcNAQELBQAwDjEMMAoGA1UEAwwDaWRwMB4XDTI2MTIxOTIzMzQxOFoXDTI3MTIxOTIzMzQxOFowDjEMMAoGA1UEAwwDaWRwMIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEAuseWXRmeUjcYvlVwv82uUaC2+qCHDyWDIE4MjZ4xkPdeaeqD4OEf6VQ9cHhQ7QOrwlVVl1F1CQYLopPn7NppWcQDXWsP0Xgbm429yMcgknW+YJLvFaPT0csXQdqR4jMBYbaqF3bCrs2CZnKSR5JrFfllLyErs5HVyPb+oTyf2nG/zHDU8dpHqTJ/zEfnguM++FhYKY2nUPhaTkzPBQbSuzXABq87TjQhQTgLQZfMCPL5C3ISlmp9x0TQ+9mOMSmW7Dn8l84k+zl+cMAg1U5PVMAGVcs09MXmrTO5anJFhLgf7kh9Ua7PLE0PqBjKAp5O/u7h8YbtnISjJOZO5HQM9QIDAQABo1MwUTAdBgNVHQ4EFgQU9X4z6YRbexHxaUKqgSGjUucbFXswHwYDVR0jBBgwFoAU9X4z6YRbexHxaUKqgSGjUucbFXswDwYDVR0TAQH/BAUwAwEB/zANBgkqhkiG9w0BAQsFAAOCAQEAFhwjuE8u1Idbg7Zp2kiG/JgvfKxOGPE3DYqIPUACSmO3LZh7X1gYA2NnTtjUe14nY67l359lxtnRpQnwizvO1S0AOAZkgutZ5YVeQCGQNKF56iP7V5sQfb68QJJD6l03jzfa5I9eXcPmgilltMbNnXSKHeJKXSV0GLfzwM5/ZRGUhXOe4S6r4rhNsKGV3YVOnoNxpOVvuEbj+AUhwSLrqSID1L/Uv3qmvYJ8v01v/8dJ7fq8l6QyGZM/KhzUiRxEtb8TYjJJNMy551xisGCSr8SUfa6HHogqJEsXys12vn0fNw3uEZDc9TrvALM3Hd541iSH1vKSDs4FV+fEinZ21Q==</ds:X509Certificate></ds:X509Data></ds:KeyInfo></md:KeyDescriptor><md:SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://idp.example/sso"></md:SingleSignOnService></md:IDPSSODescriptor></md:EntityDescriptor>','[{"sha256":"c9dcb2eeeb986378cbe81985030ada1fb6ad28aaef3ea313f8f11019bf214fa4","subject":"CN=idp","not_before":"2026-12-19T23:34:18Z","not_after":"2027-12-19T23:34:18Z"}]',NULL,NULL,NULL,'72a5e71fbc9694faab0cb1d89128895c',NULL);
CREATE TABLE counters (name TEXT PRIMARY KEY, value BIGINT NOT NULL);
INSERT INTO "counters" VALUES('events',13);
CREATE TABLE deliveries (id TEXT PRIMARY KEY, endpoint TEXT NOT NULL, event_id TEXT NOT NULL, due_at BIGINT,
         tries BIGINT NOT NULL, error TEXT);
CREATE TABLE domains (name TEXT PRIMARY KEY, organization_id TEXT NOT NULL,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE) WITHOUT ROWID;
INSERT INTO "domains" VALUES('harbor.test','harbor');
CREATE TABLE events (id TEXT PRIMARY KEY, kind TEXT NOT NULL, at BIGINT NOT NULL, data TEXT NOT NULL, about TEXT,
         acknowledged_at BIGINT);
INSERT INTO "events" VALUES('evt_000000000001ff6644a4','connection.enabled',1797723258398,'{"actor":"api (token 1) from 127.0.0.1","connection":"organization:harbor","organization_id":"harbor"}',NULL,NULL);
INSERT INTO "events" VALUES('evt_000000000002476d5e99','policy.updated',1797723258433,'{"actor":"api (token 1) from 127.0.0.1","organization_id":"harbor","allowed_vendors":["wealthbox"],"firm_sign_in_hours":null,"require_sso":false}','policy harbor',NULL);
INSERT INTO "events" VALUES('evt_0000000000037e9014d0','user.created',1797723258443,'{"actor":"api (token 1) from 127.0.0.1","user_id":"user-42","active":true,"deprovisioned":false,"email":"advisor@other.test","name":null}','user user-42',NULL);
INSERT INTO "events" VALUES('evt_000000000004bcd11097','binding.created',1797723258452,'{"actor":"api (token 1) from 127.0.0.1","user_id":"user-42","connection":"orion","subject":"Rep-ü42"}',NULL,NULL);
INSERT INTO "events" VALUES('evt_0000000000055ae2f34c','user.created',1797723258490,'{"actor":"api (token 1) from 127.0.0.1","user_id":"kim","organization_id":"harbor","active":true,"deprovisioned":false,"email":"kim@harbor.test","name":null}','user kim',NULL);
INSERT INTO "events" VALUES('evt_0000000000063a490e38','user.created',1797723258496,'{"actor":"api (token 1) from 127.0.0.1","user_id":"lee","organization_id":"harbor","active":true,"deprovisioned":false,"email":"lee@harbor.test","name":null}','user lee',NULL);
INSERT INTO "events" VALUES('evt_000000000007c8c1bb14','user.created',1797723258502,'{"actor":"api (token 1) from 127.0.0.1","user_id":"pat","organization_id":"harbor","active":true,"deprovisioned":false,"email":"pat@harbor.test","name":null}','user pat',NULL);
INSERT INTO "events" VALUES('evt_000000000008de9f61a1','binding.created',1797723258510,'{"actor":"api (token 1) from 127.0.0.1","user_id":"kim","connection":"orion","subject":"rep-kim"}',NULL,NULL);
INSERT INTO "events" VALUES('evt_0000000000098d439059','group.updated',1797723258537,'{"actor":"scim (harbor, token b8f857cb) from 127.0.0.1","organization_id":"harbor","added":["kim"],"group_id":"1k30m83nb5ra6k6f","name":"Planners","removed":[]}',NULL,NULL);
INSERT INTO "events" VALUES('evt_00000000000a1d60c703','user.deactivated',1797723258547,'{"actor":"scim (harbor, token b8f857cb) from 127.0.0.1","user_id":"lee","organization_id":"harbor","active":true,"deprovisioned":true,"email":"lee@harbor.test","name":null}','user lee',NULL);
INSERT INTO "events" VALUES('evt_00000000000b53c79105','user.deactivated',1797723258555,'{"actor":"api (token 1) from 127.0.0.1","user_id":"pat","organization_id":"harbor","active":false,"deprovisioned":false,"email":"pat@harbor.test","name":null}','user pat',NULL);
INSERT INTO "events" VALUES('evt_00000000000c799455d1','user.updated',1797723258561,'{"actor":"api (token 1) from 127.0.0.1","user_id":"pat","organization_id":"harbor","active":false,"deprovisioned":false,"email":"former@harbor.test","name":null}','user pat',NULL);
INSERT INTO "events" VALUES('evt_00000000000db705a5f3','binding.created',1797723258573,'{"actor":"sign-in (organization:harbor)","user_id":"kim","connection":"organization:harbor","organization_id":"harbor","subject":"00u-kim"}',NULL,NULL);
CREATE TABLE expiries (id TEXT PRIMARY KEY, connection TEXT NOT NULL, facts TEXT NOT NULL, is_last BOOLEAN NOT NULL);
INSERT INTO "expiries" VALUES('001829259258000:organization:harbor:000','organization:harbor','{"sha256":"c9dcb2eeeb986378cbe81985030ada1fb6ad28aaef3ea313f8f11019bf214fa4","subject":"CN=idp","not_before":"2026-12-19T23:34:18Z","not_after":"2027-12-19T23:34:18Z"}',1);
CREATE TABLE federations (id TEXT PRIMARY KEY, name TEXT NOT NULL);
INSERT INTO "federations" VALUES('network','Network');
CREATE TABLE household_mappings (id TEXT PRIMARY KEY, connection TEXT NOT NULL, user_id TEXT NOT NULL, reference TEXT NOT NULL,
         household_id TEXT NOT NULL, FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE);
INSERT INTO "household_mappings" VALUES('24ca75a45e76dc8161dfd94465ec26a3','orion','user-42','H-1','77');
CREATE TABLE integrations (user_id TEXT NOT NULL, provider TEXT NOT NULL, name_id TEXT, sealed_user_key TEXT,
         PRIMARY KEY (user_id, provider), FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE);
INSERT INTO "integrations" VALUES('user-42','wealthbox',NULL,NULL);
INSERT INTO "integrations" VALUES('user-42','redtail',NULL,'5pWoDLJRPrk5DUdUEdf5G99gAtqVzHuKqg7FXWh0F3gMbiA1HOe2GHfCMnU4OQ==');
CREATE TABLE leavers (email_key TEXT PRIMARY KEY, user_id TEXT NOT NULL);
INSERT INTO "leavers" VALUES('458face7177595fba30e8d23291571a7','pat');
CREATE TABLE memberships (federation_id TEXT NOT NULL, organization_id TEXT NOT NULL, PRIMARY KEY (federation_id, organization_id),
         FOREIGN KEY (federation_id) REFERENCES federations (id) ON DELETE CASCADE,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE) WITHOUT ROWID;
INSERT INTO "memberships" VALUES('network','harbor');
CREATE TABLE messages (attempt_id TEXT PRIMARY KEY, sealed_xml TEXT NOT NULL, sealed_attributes TEXT);
INSERT INTO "messages" VALUES('1K30-M83Q-1VRY-HCGA','Q2KYFeN97kpNZA1nyacUm/pyNL/XBtaA7UxShiJwLsZ8dq887sS19LEOrLEwP91v5HXyGxtvIwB5umZA/vIlGgHil3KgMW+VxGdJlQVPEMWlVOZrvFixIcBL3WJERWofNMk8DnVoZKBazzIKcMwzLhPzyvSDcPTDA0Xah35di/CiRgS2LT7Xxk4qI2fv1ZzHY6mwCvAT943NKcYOKZzfSBblmaiVn39I7tW0rvUlumsO0zYhTPEcjfv4bGcY7K9p+7LXlOsFbV84xM5c7vBiV5/tlcl6p7PY4kAG5UGIdp7lwiH7UsEZlmKe5zpXeZ7fHSNHQaY24Y5cPjSDyFcOjvg43iQbO/T65kOFTbXD++y2cRGddhYzulIeuFqOYkdNSmalmvoXxdxC0fw9DCPKWDMYSm1brBsEHYfkyRy2fCIlHA9H/mBU3HqN17mHBDwSgCiSAiRESKIngfqJaFi07BIdoslZ75Iv86tDuesa/hsylLncylSapu2nS3thrqE+vZpQUE2dQssbfoENWNka1Fd897sMxIHJSEDsz7Xer9kZxlJnN2PnOhAOPInO21NhmO4XwyoF+RE1UKd9ZM5W20pm0ye2BckKiY44DUgmzu4dRIC5SifUS5ndEolSWJj+xztloPj1kBBjw9HNlOzp8Lik5EIF12YPirg3CYGSn0HUfq45ge6xZtep5TnTRm1nKGN6gg0pdVkLpxPiIQCIg7UmAdMhYVeulgHO5FCYIqxx14Awffv/NzYbc3aXcFBU4/+dQ/Cbc8Vj/PxA/p41INA1K4aYu7Hvbh4YMrE9JAQbbMgI/iAfSV8r0kWroPcmr8DAmaY0igWecfCg3adYo+HIfl/n2CrK6s7Tyvl3fgLJ1kB41XA4XmE1QPEhfNxVNU7w5OSXbAkkv2GfRTtoBK05aFe3fRmJOFRf0sO4poVu0FE/dKdaAnFIb6g+RemDX2ehgjX979QTVPTK3t9rqM++pVpKqCY5yietx9iZAZ7PkvDcX5uA80FjES41/6nNUoCpy3TMOO3iS/Bd+5JhkwXsin3O0qxQi3ZSK3fvbhkwai7HGxnNQ8ZA/LNsTiuylO88KOilNKbLPVuY+OvkObiUtcughXideu+D874VKEOMqT7sNklGUhCPgnFupoZMd9LoE/2/QnxvpCZm5wamt1Ss2T/QNrdf9TLonfRvkHYyZMKi2UvApc9zOrrGoLlyWeMUrcnfk3jGe7QPQNeku8kHDjcB0piAxyqYsEK/hlH7s2amVSvGKb7rSBMwANzPdVp/63XHdLYyS83FNhIcCGJBBtge/5GObpoQ8HhgJ7FJJkVw1hTFZaREXtGgN/o5w0adQlLrywrluK9+OJE6a78/+Wyby3zasKXNENBROUPT4uwkLuo7Gv5fDGzWQZf3RkDwcskT/UvsczUPwGJTFgn3vcrihxeirtZz6s9bOQBpJx3zNieaoFsiUXGxOt4AYB2GKH/wlYfTElYcqUgTcQT3FnGXugK9GZ/aLWXjgMPDpuBgtJ9yERDmTct3tZTyQzqBpipfFJmZPgXDhLKyEiWROJP7y6SjRnsBHJkvBUqAx8Rk2KL6JeceJ8SB5J8CZ3VpXnnEk0qjeNlNnUE4GYRC2Km/s58GgUvp1W0KMPe32D+xCNqOIx58h8YDF8xR9YPupRAn5JwLf9JOVtie/9giGvf7ZDUEXvzsogDtvPVAjjbpGNxneR6z8aroJpZUY4R8mQyNCslhWQEZVPamgSov9PzTpfEKZTjuRbfyOYlX+LDeeAxgm2cijHIKLQ7O8w0lKE5E2Gz5N1nzjXqVUoUEO7ekY1IBAMw5JL1wLZSxnxjX0BSXONGcNnKAm8H7vcR9xeMyp8QBg8IIiacONx/MWB9k4botC6ymW3UnESjreAmqsrtvBqhnRyVhKjsGFLgqwUlqDUK2hHcEOXBTNzG/1JPeDUworsTa/xe592xzVwdzj5dIuuzgZlqQ6nER/hNTikMIxps8iX3pWqUZbvtgdRfqJ09tvX/Odh3AcvSasn/cTf+Nv9IOPmV6psrfJZ03d+oHPjtqm5KNrB5X72H53nc2bOivrFLio4S2gEXHTfxGOj85DXLV3T7nTdY37Yc1dq5J6eZpcDVxlmVLr6q5ZPuziA9HbPPJNmzTWsp2xYb/PpJIvee7IQKPV+cd0wUEeG5+AYUE7cgNTXWYuUAWhXsK56eYtru5TalJ4e7ciQmWA1YOWgFJ0/CITyXEb7ilrcrDCtpR6x7eBhMxv9nRMM8brD75+/fZx5RrMnLhHN4BToHUqjEPEyEfHgABxd6xU8z6j7siusr90yIoqOyeBPLZbtwdZKGMnicLcskJzCHDDfuO31CseU6puICYsJOtRvWrFEX3o5kEs4QYNyztqm6cDdObaah6j7zovL2MQHI4N/enKmDIwDraPTwrATp2lxsFQBd6m03yDiNhunM8rHH5z3Ek3VEcLdhdhK4FmhhG+lIddsf7HYYdsMpr8mqI6Hctd0KoJQx39Bx+4/6uZmenmn3AKYT+qZLTxbJyB4Ip0UXWOMFohgs2J5lJQO2yx4ii7E9pAuk0MSfGr60pRUui/N8jwROA96GQtUz8PwGP3ESz8efMW9rk58X8yTBGPKIJj4OPdzQnkVSe4u04etmi5xy3irMG1SD9m7+xoY5DwI1UqXH3LXb1tOyMt7HnKnSZ/QCXazFQsCrrR+VnNMWTC6iii7r0B7I6WfxTxCFUpa4T49UzOM+GzTH7kS16Q4W7oWikSQMiGkCd4GdHyVyjjj5nz4EnTtHdWMUipUGnDEnlJFJu3EPmQABVBRm3x4qfbTbqCg65u6TsYKfBDUipkzEQrvkmtaRFrabCEDPJRM60wBOIEBB2/hPij1w7bO8b8/tmm/JMc9Tbnas0ovoax5SGVxEk5INc64NVd3RIpDU7z8DaP5HOnjhH88aZOAiW1o0JXMWgYHgl+CZGcbHNz5mnO1bm/pq3/PkOWE8gaQWWkqxsXKXqk11b4TGMkexBrYY2E/wYjqd30drRDt/7a7jbNix8c2MP6ygB6u/89SOU67kBVqM6xv0OJUjzOD4W83KkEIEwBU130IRNRJfHoldb64i0NRkQcmCk5aF7ZGjldpOp9PxrZzC/wbLN6JMFnU8lMNM2VlA7VesG4XYfwm+6DcDwflWEcCj1vqldbdZYipclRnTrrkevx6w7r54tItKtGSwVIMuNlcpigKtushAd4esnA3K437NwQGXkUmF3QQnzl1eFjKt/QjzH1tIjRUmmKedu8Inj3eVlozSl+kCFdeqMtb8vGhlVkuXzMqcsrUXety00n13ms0dclcp0VqqjRjemLppY1sUWEaqq5ulCRdRdotKopAWxXQlxPFlpQN3ER/fMc9tD+ulkaclgvlqjmB1+WDork0kbLn3jEHqnlsBxNStnqNBu6xOXdwzFUwaZWcKeng+5jh52LnPvi3h+EUv8YKM7WxyS0O0ofyDXU6WDP0yqto5SSqjYIYV1kdIrhQ1NuzYvslJAmEcCsZQbPVhbWDs30Pz7nHdiXJgiyI5vXm3w5IGRZfPaVl7JcXAvjLrHo/Y0J4fOYUwCDXFqCC9x/57QbWoHvIjkRej81PEHovLENOtEl3JYV1bNqH+PLG7WOyBRANJgpvbiC2qxmLFBy1lUV2jqtg8YPgt2SgNtQ2F1FIhZjCFTbhaj9kfZSTxzB10py1Bd1lmryT9P6PVLOoVU0+8LA3+8Sb8tbJp/dweqqVlSHZVcTmCl8cxXIvIijqCcDzgu9cZ7k3+Qp1mFJGYmHoN0uBdkz38uLLSItoAWWd3lghT+vNs1j37wQjcbFkTrMFAwxdZkK2DF8sFxH0oe9Kz/Blhn6lsXjGe3kCRAMTzwFZTiEwUSlI+32P/1GdTgZaISWte1T0U6SsJF1ff9ahDHFym8f9+eFmSHjqj9zjgw6hbRE9QP2Q/87zUZGQgj5KbJin0CaI5MqrHsAapuuzMTwh8f8yv+At+b3ZrtFWX45QMkXwrP7OnHA9WvkqFp+CdnxvlDXJ6yrz9II1eUH9IErMLpBQKXDXQ1QUFTbOPsbGa7+DsiGzglWUj/M0On6JKnaJpJLKnqtuw3FpVZrxl7e8Z7kRzn2RKfLgedGSjzR4kG63OD4fx2zm5X+MusbN9dgI9576MBf1cO2edfdYPpqitGuynArF5SP2u7atAts+amYiKSnowOL3Qn3bJgD4g7TQAYbenfyJRPHBIuTbYULB3EWfdjODPrWzF4YMFos4CmjBIQHdODbeVC55yx3JHuLvzfvdNrGKmdlIW0W9b+O7N7Z1F7qhBJOzqyrLLHfjhupRhwvMgr53eIZ9VQtX/IxG5d4cGjriwlQwn0Me5H+tB0jQkSM1b4c2h1d3AKjUgz/r7v2mKy3pgc21ahejlE0f48olZ3ju0woW+UGu358X188OPmyi2nFawLtutAPVx2hZBE+9DZ09j3814HG+rg9vlhcxLhZa1C0JlQs1KUJk9aujZNPxHfDt7DYV96tf7ub7o9DxbYtNKgl0324mpXish7sw0Ovqiql2YAI5ZE3KFwbQQbcQxAAmDmx+eHQ5kU/aSUmNZ95okPDTfbDcZCsncc7V31/o5W6BdkEIqNPz+hHDm+GGs8MqSa15/pot4CMNB76BCFMHetOwBpuhncxWnXo9G9yqDFqA61HU+pJHRxynz7EJ68ONC/g63Oe4JOmJfM+rvRin4xVaOyfiSCcc27ADWdeQheQ/CZNRkBCYXd653iZhANhrx5HQLMclj/6psMWQRfTW9TwToumqDV1JAJt9/Udd+pP30cxItyeIXEHrjY','zGM+tIMzNAYsM45dDLpABM/BbtJsPB2raVyPknko4ZN09g1Uf6vcofK9apJnXHEFllfuvh8rPatu');
CREATE TABLE organizations (id TEXT PRIMARY KEY, name TEXT NOT NULL);
INSERT INTO "organizations" VALUES('harbor','Harbor');
CREATE TABLE outages (id TEXT PRIMARY KEY, connection TEXT NOT NULL, began_at BIGINT NOT NULL, ended_at BIGINT,
    is_proven BOOLEAN NOT NULL);
CREATE TABLE pins (name TEXT PRIMARY KEY, fingerprint TEXT NOT NULL);
INSERT INTO "pins" VALUES('setting:app.callback_url','b1d7eb1d42f711bfc7c51c991a900f6e');
INSERT INTO "pins" VALUES('setting:app.household_path','77069966d66c8ae1be92b7e35f0fbc61');
INSERT INTO "pins" VALUES('setting:app.url','323c62f6bde2454ea9670586b18781f9');
INSERT INTO "pins" VALUES('setting:audit.dir','624cf2e2ae990ac6ffed60e47c002218');
INSERT INTO "pins" VALUES('setting:secrets/admin_token','65536ba2eb1c879f79614262157375f0');
INSERT INTO "pins" VALUES('setting:secrets/api_token','035d9c1eb642d125703aaa69fd3c1281');
INSERT INTO "pins" VALUES('setting:server.public_url','863145a0380d31843476a3f52f3529bc');
INSERT INTO "pins" VALUES('setting:sso.orion.inbound.enabled','8987529978121c0cb03b10271c64738c');
INSERT INTO "pins" VALUES('setting:sso.orion.inbound.household_attribute','b543cc35076bb4b318ca80a4b842a6d7');
INSERT INTO "pins" VALUES('setting:sso.orion.inbound.idp_metadata_file','0e64377b0185a96d0c1a7356ec580bb5');
INSERT INTO "pins" VALUES('setting:sso.wealthbox.outbound.destination','d6e5b70b7992698ee11af57a09836436');
INSERT INTO "pins" VALUES('setting:sso.wealthbox.outbound.enabled','8987529978121c0cb03b10271c64738c');
INSERT INTO "pins" VALUES('setting:sso.wealthbox.outbound.entity_id','79328a84caa70c4357d057e59a09a0cb');
INSERT INTO "pins" VALUES('setting:the IdP of orion','48644f1316b9e831bd4a5e82c81ad1a1');
INSERT INTO "pins" VALUES('setting:the sei key pair','6a6b7978d06bbbe59c1653824282f676');
INSERT INTO "pins" VALUES('setting:the sp-decryption key pair','fd3744471281503640ba1974c454b7d3');
INSERT INTO "pins" VALUES('setting:the sp-signing key pair','3ba3cf0af7baa1b39ed37c431887fc30');
INSERT INTO "pins" VALUES('setting:the wealthbox key pair','4a31b695b1b7b2e9e6ca001f0af04fad');
INSERT INTO "pins" VALUES('master_key','ba09dedb3a33a369a7d69fc5ed7277f8');
CREATE TABLE policies (organization_id TEXT PRIMARY KEY, policy TEXT NOT NULL,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE);
INSERT INTO "policies" VALUES('harbor','{"allowed_vendors":["wealthbox"],"firm_sign_in_hours":null,"require_sso":false}');
CREATE TABLE scim_entries (id TEXT PRIMARY KEY, organization_id TEXT NOT NULL, kind TEXT NOT NULL, attributes TEXT NOT NULL,
         active BOOLEAN NOT NULL, address_key TEXT, created_at BIGINT NOT NULL, modified_at BIGINT NOT NULL,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE);
INSERT INTO "scim_entries" VALUES('1k30m83mzerskt95','harbor','User','{"active":true,"userName":"kim@harbor.test"}',1,'69479a85baa1072243e49fead1a854ac',1797723258519,1797723258519);
INSERT INTO "scim_entries" VALUES('1k30m83nb5ra6k6f','harbor','Group','{"displayName":"Planners"}',1,NULL,1797723258531,1797723258531);
INSERT INTO "scim_entries" VALUES('1k30m83npwrzprep','harbor','User','{"active":false,"userName":"lee@harbor.test"}',0,'e9d44f5db217e3d294963e76d180e2e6',1797723258543,1797723258543);
CREATE TABLE scim_links (user_id TEXT PRIMARY KEY, entry_id TEXT NOT NULL, is_dormant BOOLEAN NOT NULL,
         is_stand_in BOOLEAN NOT NULL, is_spare BOOLEAN NOT NULL,
         FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE,
         FOREIGN KEY (entry_id) REFERENCES scim_entries (id) ON DELETE CASCADE);
INSERT INTO "scim_links" VALUES('kim','1k30m83mzerskt95',0,0,0);
INSERT INTO "scim_links" VALUES('lee','1k30m83npwrzprep',0,0,0);
CREATE TABLE scim_lookups (lookup_key TEXT NOT NULL, entry_id TEXT NOT NULL, PRIMARY KEY (lookup_key, entry_id),
         FOREIGN KEY (entry_id) REFERENCES scim_entries (id) ON DELETE CASCADE);
INSERT INTO "scim_lookups" VALUES('7a36376fb6da93507caa0d37e8e138d1','1k30m83mzerskt95');
INSERT INTO "scim_lookups" VALUES('0ee5e2535177afcc79a603c04ff6e611','1k30m83nb5ra6k6f');
INSERT INTO "scim_lookups" VALUES('43627687d201f58472a42980bd17071f','1k30m83npwrzprep');
CREATE TABLE scim_members (group_id TEXT NOT NULL, entry_id TEXT NOT NULL, sent TEXT NOT NULL, PRIMARY KEY (group_id, entry_id),
         FOREIGN KEY (group_id) REFERENCES scim_entries (id) ON DELETE CASCADE,
         FOREIGN KEY (entry_id) REFERENCES scim_entries (id) ON DELETE CASCADE);
INSERT INTO "scim_members" VALUES('1k30m83nb5ra6k6f','1k30m83mzerskt95','{"value":"1k30m83mzerskt95"}');
CREATE TABLE scim_requests (id TEXT PRIMARY KEY, organization_id TEXT NOT NULL, outcome TEXT NOT NULL, at BIGINT NOT NULL,
         request TEXT NOT NULL, status BIGINT NOT NULL, cause TEXT,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE);
INSERT INTO "scim_requests" VALUES('1K30-M83N-69GE-JEN5','harbor','success',1797723258526,'POST /Users',201,NULL);
INSERT INTO "scim_requests" VALUES('1K30-M83N-JZR8-8M1T','harbor','success',1797723258539,'POST /Groups',201,NULL);
INSERT INTO "scim_requests" VALUES('1K30-M83N-WR8M-1T4Q','harbor','success',1797723258549,'POST /Users',201,NULL);
CREATE TABLE scim_tokens (id TEXT PRIMARY KEY, organization_id TEXT NOT NULL, created_at BIGINT NOT NULL,
         created_by TEXT NOT NULL, last_used_at BIGINT,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE);
INSERT INTO "scim_tokens" VALUES('b8f857cb20a52a7842f3aa596eced40e','harbor',1797723258513,'api (token 1) from 127.0.0.1',1797723258517);
CREATE TABLE "seaql_migrations" ( "version" varchar NOT NULL PRIMARY KEY, "applied_at" integer NOT NULL );
INSERT INTO "seaql_migrations" VALUES('m0001_schema',1797723257);
INSERT INTO "seaql_migrations" VALUES('m0002_authority',1797723257);
INSERT INTO "seaql_migrations" VALUES('m0003_vendor_metadata',1797723257);
INSERT INTO "seaql_migrations" VALUES('m0004_events',1797723257);
INSERT INTO "seaql_migrations" VALUES('m0005_directory',1797723257);
INSERT INTO "seaql_migrations" VALUES('m0006_logout',1797723257);
INSERT INTO "seaql_migrations" VALUES('m0007_openid_idps',1797723257);
INSERT INTO "seaql_migrations" VALUES('m0008_operations',1797723257);
INSERT INTO "seaql_migrations" VALUES('m0009_scale',1797723257);
CREATE TABLE sessions (id TEXT PRIMARY KEY, user_id TEXT NOT NULL, connection TEXT NOT NULL, created_at BIGINT NOT NULL,
         last_seen_at BIGINT NOT NULL, expires_at BIGINT NOT NULL, code_hash TEXT, code_grant TEXT, auth_time BIGINT, authn_context TEXT, binding_id TEXT, group_names TEXT, upstream TEXT, upstream_key TEXT, clients TEXT, device TEXT,
         FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE);
INSERT INTO "sessions" VALUES('2aa03a9615960cd0e031aa983bf523b8','kim','organization:harbor',1797723258571,1797723258571,1797766458571,NULL,NULL,1797723258000,'urn:oasis:names:tc:SAML:2.0:ac:classes:Password','010fdc3c5deaa6ef8f5b76460d76918c',NULL,NULL,NULL,NULL,NULL);
CREATE TABLE setup_links (id TEXT PRIMARY KEY, organization_id TEXT NOT NULL, created_at BIGINT NOT NULL,
         expires_at BIGINT NOT NULL, state TEXT NOT NULL, revision TEXT NOT NULL,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE);
CREATE TABLE sp_metadata (id TEXT PRIMARY KEY, xml TEXT, refresh_at BIGINT NOT NULL, refresh_error TEXT);
CREATE TABLE spent (id TEXT PRIMARY KEY, expires_at BIGINT NOT NULL) WITHOUT ROWID;
INSERT INTO "spent" VALUES('23a1e207c3575345e48a732286b05013',0);
INSERT INTO "spent" VALUES('57a6558ec2b4533907d3c74effdba059',1797723738000);
CREATE TABLE tickets (id TEXT PRIMARY KEY, kind TEXT NOT NULL, payload TEXT NOT NULL, expires_at BIGINT NOT NULL, connection TEXT, user_id TEXT, withdrawn TEXT);
CREATE TABLE users (id TEXT PRIMARY KEY, email TEXT NOT NULL, name TEXT, organization_id TEXT, active BOOLEAN NOT NULL,
         created_at BIGINT NOT NULL, email_key TEXT NOT NULL, just_in_time BOOLEAN NOT NULL DEFAULT FALSE, deprovisioned BOOLEAN NOT NULL DEFAULT FALSE) WITHOUT ROWID;
INSERT INTO "users" VALUES('kim','kim@harbor.test',NULL,'harbor',1,1797723258488,'044cdcad9d3f8e4735a4572862c94b4a',0,0);
INSERT INTO "users" VALUES('lee','lee@harbor.test',NULL,'harbor',1,1797723258494,'9a2f118690e22e59d6bd7d75837d3f1d',0,1);
INSERT INTO "users" VALUES('pat','former@harbor.test',NULL,'harbor',0,1797723258500,'b34519e130ede3a5e454b05059ff484a',0,0);
INSERT INTO "users" VALUES('user-42','advisor@other.test',NULL,NULL,1,1797723258441,'35ff5653536967533485f0390f9b201b',0,0);
CREATE INDEX users_by_email_key ON users (email_key);
CREATE INDEX users_by_organization_id_id ON users (organization_id, id);
CREATE INDEX bindings_by_user_id ON bindings (user_id);
CREATE INDEX bindings_by_folded_key ON bindings (folded_key);
CREATE INDEX bindings_by_connection_id ON bindings (connection, id);
CREATE INDEX household_mappings_by_user_id ON household_mappings (user_id);
CREATE INDEX sessions_by_user_id ON sessions (user_id);
CREATE INDEX sessions_by_expires_at ON sessions (expires_at);
CREATE INDEX spent_by_expires_at ON spent (expires_at);
CREATE INDEX tickets_by_kind_expires_at ON tickets (kind, expires_at);
CREATE INDEX attempts_by_connection_id ON attempts (connection, id);
CREATE INDEX attempts_by_user_id_id ON attempts (user_id, id);
CREATE INDEX attempts_by_outcome_id ON attempts (outcome, id);
CREATE INDEX domains_by_organization_id ON domains (organization_id);
CREATE INDEX memberships_by_organization_id ON memberships (organization_id);
CREATE UNIQUE INDEX connections_by_acs_key ON connections (acs_key);
CREATE INDEX connections_by_refresh_at ON connections (refresh_at);
CREATE INDEX setup_links_by_organization_id ON setup_links (organization_id);
CREATE INDEX alerts_by_due_at ON alerts (due_at);
CREATE INDEX bindings_by_address_key ON bindings (address_key);
CREATE INDEX sessions_by_connection_id ON sessions (connection, id);
CREATE INDEX tickets_by_connection ON tickets (connection);
CREATE INDEX tickets_by_user_id ON tickets (user_id);
CREATE INDEX leavers_by_user_id ON leavers (user_id);
CREATE INDEX events_by_about_id ON events (about, id);
CREATE INDEX deliveries_by_endpoint_due_at ON deliveries (endpoint, due_at);
CREATE INDEX scim_entries_by_organization_id_kind_id ON scim_entries (organization_id, kind, id);
CREATE INDEX scim_entries_by_address_key ON scim_entries (address_key);
CREATE INDEX scim_lookups_by_entry_id ON scim_lookups (entry_id);
CREATE INDEX scim_members_by_entry_id ON scim_members (entry_id);
CREATE INDEX scim_links_by_entry_id ON scim_links (entry_id);
CREATE INDEX scim_tokens_by_organization_id ON scim_tokens (organization_id);
CREATE INDEX scim_requests_by_organization_id_outcome_id ON scim_requests (organization_id, outcome, id);
CREATE INDEX outages_by_connection_began_at ON outages (connection, began_at);
CREATE INDEX outages_by_ended_at ON outages (ended_at);
CREATE INDEX expiries_by_connection ON expiries (connection);
CREATE INDEX connections_by_refresh_error ON connections (id) WHERE refresh_error IS NOT NULL;
CREATE INDEX sessions_by_code_hash ON sessions (code_hash) WHERE code_hash IS NOT NULL;
CREATE INDEX sessions_by_upstream_key ON sessions (upstream_key) WHERE upstream_key IS NOT NULL;
COMMIT;
