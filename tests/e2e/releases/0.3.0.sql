-- Release 0.3.0 in use, with made-up data. The next line has the time and what others held. Never edit it.
-- {"at":1798143710248,"events":13,"merged":"scim-90129ad2d9644b45d64b2059","read_only_link":"/setup/advsso_setup_hv1sUvTfDjHBbib5mP2r5ncgzza79DRppvidmTF_1ns","refused":"1K30-M83Q-1VRY-HCGA","scim_path":"/organizations/harbor/scim/v2","scim_token":"_pkzfseBs00wjN9fSz2PB1nIVq2TOKAq9j3c3xlQJy4","with_mfa":{"sso_device_51eea77a":"Gc-EtXtSKLSj38UmlHzRJQVaLDyh04TDAksGe1dcjZY","sso_session":"10L8qp6x-S5YUsxxAUvWcJaMtnobk6rkrgirWrNWvak"}}
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE alerts (id TEXT PRIMARY KEY, message TEXT NOT NULL, due_at BIGINT, error TEXT);
CREATE TABLE attempts (id TEXT PRIMARY KEY, at BIGINT NOT NULL, connection TEXT NOT NULL, outcome TEXT NOT NULL,
         error TEXT, user_id TEXT, evidence TEXT NOT NULL, agrees BOOLEAN, who TEXT, is_signed BOOLEAN, is_logout BOOLEAN, organization_id TEXT, user_email TEXT, ip TEXT, user_agent TEXT, mfa BOOLEAN);
INSERT INTO attempts VALUES('1K30-M83K-X90N-3F2V',1797723258484,'outbound:wealthbox','success',NULL,'user-42','{"hint":null,"checks":[{"name":"Provider","status":"passed","detail":"enabled"},{"name":"Impersonation","status":"passed","detail":"nobody is impersonating the user"},{"name":"User","status":"passed","detail":"active"},{"name":"Policy","status":"passed","detail":"the user''s firm allows this vendor"},{"name":"Integration","status":"passed","detail":"set up"},{"name":"Authentication","status":"warning","detail":"no sign-in of this user is known, so AuthnInstant is now; have the app send authenticated_at"},{"name":"Issue","status":"passed","detail":"a signed response"},{"name":"Audit file","status":"passed","detail":"/srv/sso/logs/sso/info/outbound/wealthbox/user-42/20261219T233418Z-16b6d4c046e133c8.xml"}],"subject":null,"email":null,"name":null}',NULL,'',NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO attempts VALUES('1K30-M83P-K71X-B4D8',1797723258572,'organization:harbor','success',NULL,'kim','{"hint":null,"checks":[{"name":"XML","status":"passed"},{"name":"Status","status":"passed"},{"name":"Structure","status":"passed"},{"name":"Signature","status":"passed","detail":"Assertion signed by c9dcb2eeeb986378cbe81985030ada1fb6ad28aaef3ea313f8f11019bf214fa4 (CN=idp)."},{"name":"Issuer","status":"passed"},{"name":"Audience","status":"passed"},{"name":"Validity period","status":"passed"},{"name":"Recipient","status":"passed"},{"name":"Bearer confirmation","status":"passed"},{"name":"Destination","status":"passed"},{"name":"Authentication","status":"passed"},{"name":"Subject","status":"passed"},{"name":"Conditions","status":"passed"},{"name":"Attributes","status":"passed"},{"name":"InResponseTo","status":"passed"},{"name":"Request","status":"passed","detail":"begun at the IdP, which is allowed"},{"name":"User","status":"passed","detail":"kim, found by email"},{"name":"Replay","status":"passed","detail":"first use of this assertion"}],"subject":"00u-kim","email":"kim@harbor.test","name":null}',NULL,replace('00u-kim\nkim@harbor.test','\n',char(10)),NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO attempts VALUES('1K30-M83Q-1VRY-HCGA',1797723258588,'orion','failure','user_not_found',NULL,'{"hint":"There is no binding for \"unknown\" on orion. Bind this subject to the advisor''s user.","checks":[{"name":"XML","status":"passed"},{"name":"Status","status":"passed"},{"name":"Structure","status":"passed"},{"name":"Signature","status":"passed","detail":"Assertion signed by 313919859386fdb944391eb744d6e69e986df3045dbeba0ba91ba9f51661a37d (CN=idp)."},{"name":"Issuer","status":"passed"},{"name":"Audience","status":"passed"},{"name":"Validity period","status":"passed"},{"name":"Recipient","status":"passed"},{"name":"Bearer confirmation","status":"passed"},{"name":"Destination","status":"passed"},{"name":"Authentication","status":"passed"},{"name":"Subject","status":"passed"},{"name":"Conditions","status":"passed"},{"name":"Attributes","status":"passed"},{"name":"InResponseTo","status":"passed"},{"name":"Request","status":"passed","detail":"begun at the IdP, which is allowed"},{"name":"User","status":"failed","detail":"no binding on orion has the subject \"unknown\""}],"subject":"unknown","email":null,"name":null}',NULL,'unknown',1,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO attempts VALUES('1K3C-VTHC-56RB-NDTG',1798143709943,'organization:north','success',NULL,'ann','{"hint":null,"checks":[{"name":"XML","status":"passed"},{"name":"Status","status":"passed"},{"name":"Structure","status":"passed"},{"name":"Signature","status":"passed","detail":"Assertion signed by 9fbe5af38e748ee1ac042da25070b2ae5e6523fd0f36272f24df4bad98ca65b9 (CN=key 0)."},{"name":"Issuer","status":"passed"},{"name":"Audience","status":"passed"},{"name":"Validity period","status":"passed"},{"name":"Recipient","status":"passed"},{"name":"Bearer confirmation","status":"passed"},{"name":"Destination","status":"passed"},{"name":"Authentication","status":"passed"},{"name":"Subject","status":"passed"},{"name":"Conditions","status":"passed"},{"name":"Attributes","status":"passed"},{"name":"InResponseTo","status":"passed"},{"name":"Request","status":"passed","detail":"begun at the IdP, which is allowed"},{"name":"User","status":"passed","detail":"ann, found by email"},{"name":"Second factor","status":"passed","detail":"one was shown"},{"name":"Replay","status":"passed","detail":"first use of this assertion"}],"subject":"ann@north.test","email":"ann@north.test","name":null}',NULL,replace('ann@north.test\nann@north.test','\n',char(10)),1,0,'north','ann@north.test','127.0.0.1',NULL,1);
CREATE TABLE authorities (connection TEXT PRIMARY KEY, authority TEXT, enabled BOOLEAN NOT NULL, replaced_at BIGINT);
INSERT INTO authorities VALUES('a360-gwn',NULL,0,NULL);
INSERT INTO authorities VALUES('a360-mml',NULL,0,NULL);
INSERT INTO authorities VALUES('advyzon',NULL,0,NULL);
INSERT INTO authorities VALUES('assetmark',NULL,0,NULL);
INSERT INTO authorities VALUES('black-diamond',NULL,0,NULL);
INSERT INTO authorities VALUES('commonwealth',NULL,0,NULL);
INSERT INTO authorities VALUES('lpl',NULL,0,NULL);
INSERT INTO authorities VALUES('massmutual',NULL,0,NULL);
INSERT INTO authorities VALUES('orion','{"entity_id":"https://idp.test","subject_attribute":null}',1,1798143709432);
INSERT INTO authorities VALUES('pershing-net',NULL,0,NULL);
INSERT INTO authorities VALUES('pershing-wealth',NULL,0,NULL);
INSERT INTO authorities VALUES('pwc',NULL,0,NULL);
INSERT INTO authorities VALUES('sei',NULL,0,NULL);
INSERT INTO authorities VALUES('xypn',NULL,0,NULL);
INSERT INTO authorities VALUES('organization:harbor','{"entity_id":"https://idp.test","subject_attribute":null}',1,NULL);
INSERT INTO authorities VALUES('organization:north','{"entity_id":"https://idp.test","subject_attribute":null}',1,NULL);
CREATE TABLE bindings (id TEXT PRIMARY KEY, connection TEXT NOT NULL, subject TEXT NOT NULL, user_id TEXT NOT NULL,
         created_at BIGINT NOT NULL, folded_key TEXT NOT NULL, origin TEXT NOT NULL DEFAULT 'unrecorded', address_key TEXT, membership BIGINT NOT NULL DEFAULT 1,
         FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE) WITHOUT ROWID;
INSERT INTO bindings VALUES('010fdc3c5deaa6ef8f5b76460d76918c','organization:harbor','00u-kim','kim',1797723258571,'010fdc3c5deaa6ef8f5b76460d76918c','automatic',NULL,1);
INSERT INTO bindings VALUES('0cb6cd0a7ac13ffb4e91302972e86121','orion','rep-kim','kim',1797723258509,'0cb6cd0a7ac13ffb4e91302972e86121','explicit',NULL,1);
INSERT INTO bindings VALUES('534cd194027e279604a12c7aa6d917b0','orion','rep-mover','mover',1798143709800,'534cd194027e279604a12c7aa6d917b0','explicit',NULL,1);
INSERT INTO bindings VALUES('ec0f7d86bbb1e074bfddb8a516668440','orion','Rep-ü42','user-42',1797723258451,'208c27d84563970a1d69f92f24d6067a','explicit',NULL,1);
CREATE TABLE changes (id TEXT PRIMARY KEY, at BIGINT NOT NULL, actor TEXT NOT NULL, action TEXT NOT NULL,
         target TEXT NOT NULL, detail TEXT NOT NULL);
INSERT INTO changes VALUES('1K30-M82W-R28S-SCY5',1797723257725,'command line (certs)','key.generate','wealthbox','{"not_after":"2029-12-18T23:34:17Z","not_before":"2026-12-19T22:34:17Z","sha256":"2c05e684b06571ec9b6dbb54d3877c3da8f3c3b4f716cb32cf04fad9b4d87916","subject":"CN=advisor-sso wealthbox"}');
INSERT INTO changes VALUES('1K30-M83H-0G88-4GGX',1797723258389,'api (token 1) from 127.0.0.1','organization.put','harbor','{"domains":["harbor.test"],"id":"harbor","name":"Harbor"}');
INSERT INTO changes VALUES('1K30-M83H-99GS-84PS',1797723258398,'api (token 1) from 127.0.0.1','connection.put','organization:harbor','{"allow_idp_initiated":true,"allow_legacy_crypto":false,"certificates":[{"not_after":"2027-12-19T23:34:18Z","not_before":"2026-12-19T23:34:18Z","sha256":"c9dcb2eeeb986378cbe81985030ada1fb6ad28aaef3ea313f8f11019bf214fa4","subject":"CN=idp"}],"connection":"organization:harbor","enabled":true,"force_authn":false,"jit":true,"sign_requests":false,"single_logout":false,"tolerate":[]}');
INSERT INTO changes VALUES('1K30-M83H-H3GJ-HPMD',1797723258406,'api (token 1) from 127.0.0.1','federation.put','network','{"id":"network","name":"Network","organization_ids":["harbor"]}');
INSERT INTO changes VALUES('1K30-M83J-AG0B-5M8P',1797723258432,'api (token 1) from 127.0.0.1','policy.put','harbor','{"allowed_vendors":["wealthbox"],"require_sso":false}');
INSERT INTO changes VALUES('1K30-M83J-M8G7-T9YJ',1797723258442,'api (token 1) from 127.0.0.1','user.put','user-42','{"active":true,"email":"advisor@other.test"}');
INSERT INTO changes VALUES('1K30-M83J-Y100-H172',1797723258452,'api (token 1) from 127.0.0.1','binding.create','user-42','{"connection":"orion","created_at":"2026-12-19T23:34:18.451Z","id":"ec0f7d86bbb1e074bfddb8a516668440","origin":"explicit","subject":"Rep-ü42","user_id":"user-42"}');
INSERT INTO changes VALUES('1K30-M83K-2X86-432E',1797723258457,'api (token 1) from 127.0.0.1','integration.put','user-42','{"has_user_key":false,"provider":"wealthbox","user_id":"user-42"}');
INSERT INTO changes VALUES('1K30-M83K-BPGX-1E4D',1797723258466,'api (token 1) from 127.0.0.1','integration.put','user-42','{"has_user_key":true,"provider":"redtail","user_id":"user-42"}');
INSERT INTO changes VALUES('1K30-M83K-FKGV-WR7H',1797723258470,'api (token 1) from 127.0.0.1','household_mapping.put','user-42','{"connection":"orion","household_id":"77","id":"24ca75a45e76dc8161dfd94465ec26a3","reference":"H-1","user_id":"user-42"}');
INSERT INTO changes VALUES('1K30-M83M-34GC-ZY7V',1797723258490,'api (token 1) from 127.0.0.1','user.put','kim','{"active":true,"email":"kim@harbor.test","organization_id":"harbor"}');
INSERT INTO changes VALUES('1K30-M83M-80R3-ET4S',1797723258495,'api (token 1) from 127.0.0.1','user.put','lee','{"active":true,"email":"lee@harbor.test","organization_id":"harbor"}');
INSERT INTO changes VALUES('1K30-M83M-DW8Y-VJXQ',1797723258501,'api (token 1) from 127.0.0.1','user.put','pat','{"active":true,"email":"pat@harbor.test","organization_id":"harbor"}');
INSERT INTO changes VALUES('1K30-M83M-PNGN-4PRH',1797723258510,'api (token 1) from 127.0.0.1','binding.create','kim','{"connection":"orion","created_at":"2026-12-19T23:34:18.509Z","id":"0cb6cd0a7ac13ffb4e91302972e86121","origin":"explicit","subject":"rep-kim","user_id":"kim"}');
INSERT INTO changes VALUES('1K30-M83M-TJGX-9CQ1',1797723258514,'api (token 1) from 127.0.0.1','scim_token.create','harbor','{"id":"b8f857cb20a52a7842f3aa596eced40e"}');
INSERT INTO changes VALUES('1K30-M83N-0E07-KHHH',1797723258520,'scim (harbor, token b8f857cb) from 127.0.0.1','directory_user.put','1k30m83mzerskt95','{"active":true,"email":"kim@harbor.test","organization_id":"harbor","user_name":"kim@harbor.test"}');
INSERT INTO changes VALUES('1K30-M83N-5A8N-EYY9',1797723258525,'scim (harbor, token b8f857cb) from 127.0.0.1','directory_user.link','kim','{"entry":"1k30m83mzerskt95"}');
INSERT INTO changes VALUES('1K30-M83N-H18X-FZFJ',1797723258537,'scim (harbor, token b8f857cb) from 127.0.0.1','directory_group.put','1k30m83nb5ra6k6f','{"added":1,"name":"Planners","organization_id":"harbor","removed":0}');
INSERT INTO changes VALUES('1K30-M83N-QW08-BHZF',1797723258544,'scim (harbor, token b8f857cb) from 127.0.0.1','directory_user.put','1k30m83npwrzprep','{"active":false,"email":"lee@harbor.test","organization_id":"harbor","user_name":"lee@harbor.test"}');
INSERT INTO changes VALUES('1K30-M83N-STGJ-ZT6A',1797723258546,'scim (harbor, token b8f857cb) from 127.0.0.1','directory_user.link','lee','{"entry":"1k30m83npwrzprep"}');
INSERT INTO changes VALUES('1K30-M83N-TSRN-JV4V',1797723258547,'scim (harbor, token b8f857cb) from 127.0.0.1','user.put','lee','{"active":true,"deprovisioned":true,"email":"lee@harbor.test","organization_id":"harbor"}');
INSERT INTO changes VALUES('1K30-M83P-1MGR-VRKV',1797723258554,'api (token 1) from 127.0.0.1','user.put','pat','{"active":false,"email":"pat@harbor.test","organization_id":"harbor"}');
INSERT INTO changes VALUES('1K30-M83P-8F8Y-9QG8',1797723258561,'api (token 1) from 127.0.0.1','user.put','pat','{"active":false,"email":"former@harbor.test","organization_id":"harbor"}');
INSERT INTO changes VALUES('1K30-M83P-K70N-VTG2',1797723258572,'sign-in (organization:harbor)','binding.create','kim','{"connection":"organization:harbor","created_at":"2026-12-19T23:34:18.571Z","id":"010fdc3c5deaa6ef8f5b76460d76918c","origin":"automatic","subject":"00u-kim","user_id":"kim"}');
INSERT INTO changes VALUES('1K3C-VTGS-T9G6-W71E',1798143709342,'upgrade (memberships)','directory_user.link','kim','{"entry":"1k30m83mzerskt95"}');
INSERT INTO changes VALUES('1K3C-VTGS-T9H2-DSAV',1798143709342,'upgrade (memberships)','directory_user.link','lee','{"entry":"1k30m83npwrzprep"}');
INSERT INTO changes VALUES('1K3C-VTGT-60GE-DH4V',1798143709354,'command line (certs)','key.generate','wealthbox','{"not_after":"2029-12-23T20:21:48Z","not_before":"2026-12-24T19:21:48Z","sha256":"d40540df1896a9ca5df4dde33b00c0d75aec4142db2f72f0adab8d85261d6788","subject":"CN=advisor-sso wealthbox"}');
INSERT INTO changes VALUES('1K3C-VTGW-P30C-D04B',1798143709436,'configuration (/tmp/.tmpXRMDWL/config.toml)','connection.authority','orion','{"bindings":"kept","from":{"entity_id":"https://idp.example","subject_attribute":null},"sessions_ended":0,"to":{"entity_id":"https://idp.test","subject_attribute":null}}');
INSERT INTO changes VALUES('1K3C-VTGW-VYGW-93HX',1798143709442,'configuration (/tmp/.tmpXRMDWL/config.toml)','settings.change','settings','{"changed":["app.callback_url","app.household_path","app.url","audit.dir","secrets/admin_token","secrets/api_token","server.public_url","sso.wealthbox.outbound.destination","sso.wealthbox.outbound.entity_id","the IdP of orion","the sp-decryption key pair","the sp-signing key pair","the wealthbox key pair"]}');
INSERT INTO changes VALUES('1K3C-VTGY-BSR7-GJXE',1798143709491,'api (token 1) from 127.0.0.1','organization.put','north','{"domains":["north.test"],"id":"north","name":"north"}');
INSERT INTO changes VALUES('1K3C-VTH1-N8R9-8W7A',1798143709599,'api (token 1) from 127.0.0.1','connection.put','organization:north','{"allow_idp_initiated":true,"allow_legacy_crypto":false,"certificates":[{"not_after":"2027-12-24T20:21:28Z","not_before":"2026-12-23T20:21:28Z","sha256":"9fbe5af38e748ee1ac042da25070b2ae5e6523fd0f36272f24df4bad98ca65b9","subject":"CN=key 0"}],"connection":"organization:north","enabled":true,"force_authn":false,"jit":false,"mfa_values":[],"sign_requests":false,"single_logout":false,"tolerate":[],"trust_unverified_email":false}');
INSERT INTO changes VALUES('1K3C-VTH2-XA0K-HKV0',1798143709640,'api (token 1) from 127.0.0.1','scim_token.create','north','{"id":"250c6b8e001c838affcaea29fcdea1d1"}');
INSERT INTO changes VALUES('1K3C-VTH3-SM8J-ZS5D',1798143709669,'scim (north, token 250c6b8e) from 127.0.0.1','directory_user.put','1k3cvth3gv0ph2b6','{"active":true,"email":"ann@north.test","external_id":"id-Ann","organization_id":"north","user_name":"ann@north.test"}');
INSERT INTO changes VALUES('1K3C-VTH4-1E8J-G1D0',1798143709677,'scim (north, token 250c6b8e) from 127.0.0.1','user.put','scim-90129ad2d9644b45d64b2059','{"active":true,"email":"ann@north.test","name":"Ann Lee","organization_id":"north","provisional":true}');
INSERT INTO changes VALUES('1K3C-VTH4-1E9W-367V',1798143709677,'scim (north, token 250c6b8e) from 127.0.0.1','directory_user.link','scim-90129ad2d9644b45d64b2059','{"entry":"1k3cvth3gv0ph2b6"}');
INSERT INTO changes VALUES('1K3C-VTH5-7H0X-ZEP8',1798143709716,'api (token 1) from 127.0.0.1','user.put','ann','{"active":true,"email":"ann@north.test","name":"Ann Ångström","organization_id":"north"}');
INSERT INTO changes VALUES('1K3C-VTH5-7H16-V0G0',1798143709716,'api (token 1) from 127.0.0.1','directory_user.link','ann','{"entry":"1k3cvth3gv0ph2b6"}');
INSERT INTO changes VALUES('1K3C-VTH5-FB0X-E1TQ',1798143709724,'api (token 1) from 127.0.0.1','user.merge','scim-90129ad2d9644b45d64b2059','{"into":"ann"}');
INSERT INTO changes VALUES('1K3C-VTH6-4TGG-YFFE',1798143709746,'api (token 1) from 127.0.0.1','user.put','gone','{"active":true,"email":"gone@north.test","organization_id":"north"}');
INSERT INTO changes VALUES('1K3C-VTH7-3380-3SSP',1798143709777,'api (token 1) from 127.0.0.1','user.delete','gone','{"email":"gone@north.test"}');
INSERT INTO changes VALUES('1K3C-VTH7-KPGN-Y8BZ',1798143709794,'api (token 1) from 127.0.0.1','user.put','mover','{"active":true,"email":"mover@north.test","organization_id":"north"}');
INSERT INTO changes VALUES('1K3C-VTH7-TH89-VJGR',1798143709801,'api (token 1) from 127.0.0.1','binding.create','mover','{"connection":"orion","created_at":"2026-12-24T20:21:49.8Z","id":"534cd194027e279604a12c7aa6d917b0","origin":"explicit","subject":"rep-mover","user_id":"mover"}');
INSERT INTO changes VALUES('1K3C-VTH8-HZ8X-GR2R',1798143709825,'scim (north, token 250c6b8e) from 127.0.0.1','directory_user.put','1k3cvth8f1gc8s8f','{"active":true,"email":"mover@north.test","external_id":"id-Mover","organization_id":"north","user_name":"mover@north.test"}');
INSERT INTO changes VALUES('1K3C-VTH8-PVGC-QJG7',1798143709830,'scim (north, token 250c6b8e) from 127.0.0.1','directory_user.link','mover','{"entry":"1k3cvth8f1gc8s8f"}');
INSERT INTO changes VALUES('1K3C-VTH9-9D88-GFR2',1798143709849,'scim (north, token 250c6b8e) from 127.0.0.1','directory_user.put','1k3cvth8f1gc8s8f','{"active":false,"email":"mover@north.test","external_id":"id-Mover","organization_id":"north","user_name":"mover@north.test"}');
INSERT INTO changes VALUES('1K3C-VTH9-J6G9-KHRZ',1798143709858,'scim (north, token 250c6b8e) from 127.0.0.1','user.put','mover','{"active":true,"deprovisioned":true,"email":"mover@north.test","organization_id":"north"}');
INSERT INTO changes VALUES('1K3C-VTHA-NBG5-EF27',1798143709894,'api (token 1) from 127.0.0.1','user.put','mover','{"active":true,"closed_through":1,"deprovisioned":true,"email":"mover@south.test"}');
INSERT INTO changes VALUES('1K3C-VTHA-NBHT-955J',1798143709894,'api (token 1) from 127.0.0.1','directory_user.unlink','mover','{"entry":"1k3cvth8f1gc8s8f"}');
INSERT INTO changes VALUES('1K3C-VTHB-FQ8E-1VNZ',1798143709921,'api (token 1) from 127.0.0.1','policy.put','north','{"require_mfa":true,"require_sso":false}');
INSERT INTO changes VALUES('1K3C-VTHD-AA8W-64AC',1798143709981,'api (token 1) from 127.0.0.1','setup_link.create','north','{"created_at":"2026-12-24T20:21:49.98Z","expires_at":"2026-12-31T20:21:49.98Z","id":"6c287313bd3656ae303eb6258d82661c","organization_id":"north","read_only":true}');
INSERT INTO changes VALUES('1K3C-VTHM-9YGR-V2MP',1798143710210,'command line (import)','user.put','late','{"active":true,"email":"late@north.test","organization_id":"north"}');
INSERT INTO changes VALUES('1K3C-VTHM-AXR2-ZTMK',1798143710211,'command line (import)','import','users','{"created":1,"unchanged":0,"updated":0}');
CREATE TABLE connections (id TEXT PRIMARY KEY, settings TEXT, acs_key TEXT, metadata_url TEXT, idp_xml TEXT,
         certificates TEXT NOT NULL, fetched_at BIGINT, refresh_at BIGINT, refresh_error TEXT,
         revision TEXT NOT NULL, oidc TEXT);
INSERT INTO connections VALUES('organization:harbor','{"enabled":true,"metadata_url":null,"oidc":null,"jit":true,"email_attribute":null,"idp_entity_id":null,"sp_entity_id":null,"acs_url":null,"subject_attribute":null,"household_attribute":null,"groups_attribute":null,"allow_idp_initiated":true,"allow_legacy_crypto":false,"clock_skew_seconds":null,"sign_requests":false,"name_id_format":null,"authn_context":null,"force_authn":false,"single_logout":false,"tolerate":[]}',NULL,NULL,'<?xml version="1.0" encoding="UTF-8"?><md:EntityDescriptor xmlns:md="urn:oasis:names:tc:SAML:2.0:metadata" xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" xmlns:mdrpi="urn:oasis:names:tc:SAML:metadata:rpi" xmlns:mdattr="urn:oasis:names:tc:SAML:metadata:attribute" xmlns:mdui="urn:oasis:names:tc:SAML:metadata:ui" xmlns:ds="http://www.w3.org/2000/09/xmldsig#" xmlns:idpdisc="urn:oasis:names:tc:SAML:profiles:SSO:idp-discovery-protocol" entityID="https://idp.test"><md:IDPSSODescriptor WantAuthnRequestsSigned="false" protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol"><md:KeyDescriptor use="signing"><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIC/TCCAeWgAwIBAgIUBqM5Qu+qXC0P8FIX9apk+h9rnJUwDQYJKoZIhvcNAQELBQAwDjEMMAoGA1UEAwwDaWRwMB4XDTI2MTIxOTIzMzQxOFoXDTI3MTIxOTIzMzQxOFowDjEMMAoGA1UEAwwDaWRwMIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEAuseWXRmeUjcYvlVwv82uUaC2+qCHDyWDIE4MjZ4xkPdeaeqD4OEf6VQ9cHhQ7QOrwlVVl1F1CQYLopPn7NppWcQDXWsP0Xgbm429yMcgknW+YJLvFaPT0csXQdqR4jMBYbaqF3bCrs2CZnKSR5JrFfllLyErs5HVyPb+oTyf2nG/zHDU8dpHqTJ/zEfnguM++FhYKY2nUPhaTkzPBQbSuzXABq87TjQhQTgLQZfMCPL5C3ISlmp9x0TQ+9mOMSmW7Dn8l84k+zl+cMAg1U5PVMAGVcs09MXmrTO5anJFhLgf7kh9Ua7PLE0PqBjKAp5O/u7h8YbtnISjJOZO5HQM9QIDAQABo1MwUTAdBgNVHQ4EFgQU9X4z6YRbexHxaUKqgSGjUucbFXswHwYDVR0jBBgwFoAU9X4z6YRbexHxaUKqgSGjUucbFXswDwYDVR0TAQH/BAUwAwEB/zANBgkqhkiG9w0BAQsFAAOCAQEAFhwjuE8u1Idbg7Zp2kiG/JgvfKxOGPE3DYqIPUACSmO3LZh7X1gYA2NnTtjUe14nY67l359lxtnRpQnwizvO1S0AOAZkgutZ5YVeQCGQNKF56iP7V5sQfb68QJJD6l03jzfa5I9eXcPmgilltMbNnXSKHeJKXSV0GLfzwM5/ZRGUhXOe4S6r4rhNsKGV3YVOnoNxpOVvuEbj+AUhwSLrqSID1L/Uv3qmvYJ8v01v/8dJ7fq8l6QyGZM/KhzUiRxEtb8TYjJJNMy551xisGCSr8SUfa6HHogqJEsXys12vn0fNw3uEZDc9TrvALM3Hd541iSH1vKSDs4FV+fEinZ21Q==</ds:X509Certificate></ds:X509Data></ds:KeyInfo></md:KeyDescriptor><md:SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://idp.example/sso"></md:SingleSignOnService></md:IDPSSODescriptor></md:EntityDescriptor>','[{"sha256":"c9dcb2eeeb986378cbe81985030ada1fb6ad28aaef3ea313f8f11019bf214fa4","subject":"CN=idp","not_before":"2026-12-19T23:34:18Z","not_after":"2027-12-19T23:34:18Z"}]',NULL,NULL,NULL,'72a5e71fbc9694faab0cb1d89128895c',NULL);
INSERT INTO connections VALUES('organization:north','{"enabled":true,"metadata_url":null,"oidc":null,"jit":false,"email_attribute":null,"trust_unverified_email":false,"idp_entity_id":null,"sp_entity_id":null,"acs_url":null,"subject_attribute":null,"household_attribute":null,"groups_attribute":null,"allow_idp_initiated":true,"allow_legacy_crypto":false,"clock_skew_seconds":null,"sign_requests":false,"name_id_format":null,"authn_context":null,"mfa_values":[],"force_authn":false,"single_logout":false,"tolerate":[]}',NULL,NULL,'<?xml version="1.0" encoding="UTF-8"?><md:EntityDescriptor xmlns:md="urn:oasis:names:tc:SAML:2.0:metadata" xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" xmlns:mdrpi="urn:oasis:names:tc:SAML:metadata:rpi" xmlns:mdattr="urn:oasis:names:tc:SAML:metadata:attribute" xmlns:mdui="urn:oasis:names:tc:SAML:metadata:ui" xmlns:ds="http://www.w3.org/2000/09/xmldsig#" xmlns:idpdisc="urn:oasis:names:tc:SAML:profiles:SSO:idp-discovery-protocol" entityID="https://idp.test"><md:IDPSSODescriptor WantAuthnRequestsSigned="false" protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol"><md:KeyDescriptor use="signing"><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIICtzCCAZ+gAwIBAgIQaYgiRp49qpbVzNP9DilxYjANBgkqhkiG9w0BAQsFADAQMQ4wDAYDVQQDDAVrZXkgMDAeFw0yNjEyMjMyMDIxMjhaFw0yNzEyMjQyMDIxMjhaMBAxDjAMBgNVBAMMBWtleSAwMIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEAunik7J5mkuMq0lmZJgBmCEQIUShm/+hso75chpiC9vNMx2MU6m5XP0IxlzL1jFrxDkc9jsYHyyKcq23hsWQeYMbqIkH2TfbUI4kZQMZdiJa+skBZK5QPYkpkIICHZKIkUKmAFdVXbFTbn95sLG6BxhlELLzaN1Q73Ydcv4IP2CH03SGg1RDQIMJU1u7nAgO0q8623xdFvyUc5P0S6x2siijyUlK7/mz3P7r8wdlH+K5MR0pPBcWLg5o6ZwqexJ3UScWVawBcKSZiTS8hPTs7CFn/bkKhBL+Zhk9axqf0w3mQgVcw2aYGODNKryDyswHmFum3RbCyD2DaDW4Je0Ka6wIDAQABow0wCzAJBgNVHRMEAjAAMA0GCSqGSIb3DQEBCwUAA4IBAQAhi4qfhRNz5jSt1AI/OVlHCmJdE5A1fanutwg+xDRCX4Brvq7k718LlWkUx0Mxl5IumePzDZeDKCBIgUIuxYDjvi14e/JgdK+65NVdjSM/rGsWDsnenw31r5ZoZ9Ag8eNzKDeTFmI0n9uZU/+tOkxlqKFdc4mXmkJn5GfzfxEaAGggmHiuN31GD0pJ+01EwiXeooa7dqRcJkbPeyy+kIjUmTvTQbiZJTscSK7gnqLsaw5IbjFAmCdTQTlZJ3yAICJY7Y4X7HJ/KqR3SmA9G65F/GhdXFuflVd3oxXCKR2NboFzpHANSvca8Sw/tcFoFEln6e9scVRzZgZyLlAIbngw</ds:X509Certificate></ds:X509Data></ds:KeyInfo></md:KeyDescriptor><md:SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://idp.test/sso"></md:SingleSignOnService></md:IDPSSODescriptor></md:EntityDescriptor>','[{"sha256":"9fbe5af38e748ee1ac042da25070b2ae5e6523fd0f36272f24df4bad98ca65b9","subject":"CN=key 0","not_before":"2026-12-23T20:21:28Z","not_after":"2027-12-24T20:21:28Z"}]',NULL,NULL,NULL,'0a103b26858292fc55bde8dfb2bfcbec',NULL);
CREATE TABLE counters (name TEXT PRIMARY KEY, value BIGINT NOT NULL);
INSERT INTO counters VALUES('events',25);
INSERT INTO counters VALUES('journal',1798143710212);
CREATE TABLE deliveries (id TEXT PRIMARY KEY, endpoint TEXT NOT NULL, event_id TEXT NOT NULL, due_at BIGINT,
         tries BIGINT NOT NULL, error TEXT, is_withdrawal BOOLEAN NOT NULL DEFAULT FALSE, is_set_aside BOOLEAN NOT NULL DEFAULT FALSE);
CREATE TABLE domains (name TEXT PRIMARY KEY, organization_id TEXT NOT NULL,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE) WITHOUT ROWID;
INSERT INTO domains VALUES('harbor.test','harbor');
INSERT INTO domains VALUES('north.test','north');
CREATE TABLE events (id TEXT PRIMARY KEY, kind TEXT NOT NULL, at BIGINT NOT NULL, data TEXT NOT NULL, about TEXT,
         acknowledged_at BIGINT);
INSERT INTO events VALUES('evt_000000000001ff6644a4','connection.enabled',1797723258398,'{"actor":"api (token 1) from 127.0.0.1","connection":"organization:harbor","organization_id":"harbor"}',NULL,NULL);
INSERT INTO events VALUES('evt_000000000002476d5e99','policy.updated',1797723258433,'{"actor":"api (token 1) from 127.0.0.1","organization_id":"harbor","allowed_vendors":["wealthbox"],"firm_sign_in_hours":null,"require_sso":false}','policy harbor',NULL);
INSERT INTO events VALUES('evt_0000000000037e9014d0','user.created',1797723258443,'{"actor":"api (token 1) from 127.0.0.1","user_id":"user-42","active":true,"deprovisioned":false,"email":"advisor@other.test","name":null}','user user-42',NULL);
INSERT INTO events VALUES('evt_000000000004bcd11097','binding.created',1797723258452,'{"actor":"api (token 1) from 127.0.0.1","user_id":"user-42","connection":"orion","subject":"Rep-ü42"}',NULL,NULL);
INSERT INTO events VALUES('evt_0000000000055ae2f34c','user.created',1797723258490,'{"actor":"api (token 1) from 127.0.0.1","user_id":"kim","organization_id":"harbor","active":true,"deprovisioned":false,"email":"kim@harbor.test","name":null}','user kim',NULL);
INSERT INTO events VALUES('evt_0000000000063a490e38','user.created',1797723258496,'{"actor":"api (token 1) from 127.0.0.1","user_id":"lee","organization_id":"harbor","active":true,"deprovisioned":false,"email":"lee@harbor.test","name":null}','user lee',NULL);
INSERT INTO events VALUES('evt_000000000007c8c1bb14','user.created',1797723258502,'{"actor":"api (token 1) from 127.0.0.1","user_id":"pat","organization_id":"harbor","active":true,"deprovisioned":false,"email":"pat@harbor.test","name":null}','user pat',NULL);
INSERT INTO events VALUES('evt_000000000008de9f61a1','binding.created',1797723258510,'{"actor":"api (token 1) from 127.0.0.1","user_id":"kim","connection":"orion","subject":"rep-kim"}',NULL,NULL);
INSERT INTO events VALUES('evt_0000000000098d439059','group.updated',1797723258537,'{"actor":"scim (harbor, token b8f857cb) from 127.0.0.1","organization_id":"harbor","added":["kim"],"group_id":"1k30m83nb5ra6k6f","name":"Planners","removed":[]}',NULL,NULL);
INSERT INTO events VALUES('evt_00000000000a1d60c703','user.deactivated',1797723258547,'{"actor":"scim (harbor, token b8f857cb) from 127.0.0.1","user_id":"lee","organization_id":"harbor","active":true,"deprovisioned":true,"email":"lee@harbor.test","name":null}','user lee',NULL);
INSERT INTO events VALUES('evt_00000000000b53c79105','user.deactivated',1797723258555,'{"actor":"api (token 1) from 127.0.0.1","user_id":"pat","organization_id":"harbor","active":false,"deprovisioned":false,"email":"pat@harbor.test","name":null}','user pat',NULL);
INSERT INTO events VALUES('evt_00000000000c799455d1','user.updated',1797723258561,'{"actor":"api (token 1) from 127.0.0.1","user_id":"pat","organization_id":"harbor","active":false,"deprovisioned":false,"email":"former@harbor.test","name":null}','user pat',NULL);
INSERT INTO events VALUES('evt_00000000000db705a5f3','binding.created',1797723258573,'{"actor":"sign-in (organization:harbor)","user_id":"kim","connection":"organization:harbor","organization_id":"harbor","subject":"00u-kim"}',NULL,NULL);
INSERT INTO events VALUES('evt_00000000000eebcda48f','connection.enabled',1798143709599,'{"actor":"api (token 1) from 127.0.0.1","connection":"organization:north","organization_id":"north"}',NULL,NULL);
INSERT INTO events VALUES('evt_00000000000f20f9ca2e','user.created',1798143709680,'{"actor":"scim (north, token 250c6b8e) from 127.0.0.1","user_id":"scim-90129ad2d9644b45d64b2059","organization_id":"north","active":true,"deprovisioned":false,"email":"ann@north.test","name":"Ann Lee"}','user scim-90129ad2d9644b45d64b2059',NULL);
INSERT INTO events VALUES('evt_000000000010fe3b24df','user.created',1798143709725,'{"actor":"api (token 1) from 127.0.0.1","user_id":"ann","organization_id":"north","active":true,"deprovisioned":false,"email":"ann@north.test","name":"Ann Ångström"}','user ann',NULL);
INSERT INTO events VALUES('evt_000000000011fe3b24df','user.merged',1798143709725,'{"actor":"api (token 1) from 127.0.0.1","user_id":"scim-90129ad2d9644b45d64b2059","organization_id":"north","into":"ann"}',NULL,NULL);
INSERT INTO events VALUES('evt_000000000012be7ade26','user.created',1798143709747,'{"actor":"api (token 1) from 127.0.0.1","user_id":"gone","organization_id":"north","active":true,"deprovisioned":false,"email":"gone@north.test","name":null}','user gone',NULL);
INSERT INTO events VALUES('evt_0000000000130815ea12','user.deleted',1798143709778,'{"actor":"api (token 1) from 127.0.0.1","user_id":"gone","organization_id":"north","active":true,"deprovisioned":false,"email":"gone@north.test","name":null}','user gone',NULL);
INSERT INTO events VALUES('evt_000000000014288e6679','user.created',1798143709794,'{"actor":"api (token 1) from 127.0.0.1","user_id":"mover","organization_id":"north","active":true,"deprovisioned":false,"email":"mover@north.test","name":null}','user mover',NULL);
INSERT INTO events VALUES('evt_000000000015de29a0dd','binding.created',1798143709804,'{"actor":"api (token 1) from 127.0.0.1","user_id":"mover","connection":"orion","subject":"rep-mover"}',NULL,NULL);
INSERT INTO events VALUES('evt_000000000016e3fdf134','user.deactivated',1798143709860,'{"actor":"scim (north, token 250c6b8e) from 127.0.0.1","user_id":"mover","organization_id":"north","active":true,"deprovisioned":true,"email":"mover@north.test","name":null}','user mover',NULL);
INSERT INTO events VALUES('evt_000000000017d3e8789c','user.updated',1798143709897,'{"actor":"api (token 1) from 127.0.0.1","user_id":"mover","active":true,"closed_through":1,"deprovisioned":true,"email":"mover@south.test","name":null}','user mover',NULL);
INSERT INTO events VALUES('evt_00000000001896387b16','policy.updated',1798143709921,'{"actor":"api (token 1) from 127.0.0.1","organization_id":"north","allowed_vendors":null,"firm_sign_in_hours":null,"require_mfa":true,"require_sso":false,"session_minutes":null}','policy north',NULL);
INSERT INTO events VALUES('evt_0000000000196cafa45a','user.created',1798143710212,'{"actor":"command line (import)","user_id":"late","organization_id":"north","active":true,"deprovisioned":false,"email":"late@north.test","name":null}','user late',NULL);
CREATE TABLE expiries (id TEXT PRIMARY KEY, connection TEXT NOT NULL, facts TEXT NOT NULL, is_last BOOLEAN NOT NULL);
INSERT INTO expiries VALUES('001829259258000:organization:harbor:000','organization:harbor','{"sha256":"c9dcb2eeeb986378cbe81985030ada1fb6ad28aaef3ea313f8f11019bf214fa4","subject":"CN=idp","not_before":"2026-12-19T23:34:18Z","not_after":"2027-12-19T23:34:18Z"}',1);
INSERT INTO expiries VALUES('001829679688000:organization:north:000','organization:north','{"sha256":"9fbe5af38e748ee1ac042da25070b2ae5e6523fd0f36272f24df4bad98ca65b9","subject":"CN=key 0","not_before":"2026-12-23T20:21:28Z","not_after":"2027-12-24T20:21:28Z"}',1);
CREATE TABLE federations (id TEXT PRIMARY KEY, name TEXT NOT NULL);
INSERT INTO federations VALUES('network','Network');
CREATE TABLE household_mappings (id TEXT PRIMARY KEY, connection TEXT NOT NULL, user_id TEXT NOT NULL, reference TEXT NOT NULL,
         household_id TEXT NOT NULL, FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE);
INSERT INTO household_mappings VALUES('24ca75a45e76dc8161dfd94465ec26a3','orion','user-42','H-1','77');
CREATE TABLE integrations (user_id TEXT NOT NULL, provider TEXT NOT NULL, name_id TEXT, sealed_user_key TEXT, membership BIGINT NOT NULL DEFAULT 1,
         PRIMARY KEY (user_id, provider), FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE);
INSERT INTO integrations VALUES('user-42','wealthbox',NULL,NULL,1);
INSERT INTO integrations VALUES('user-42','redtail',NULL,'5pWoDLJRPrk5DUdUEdf5G99gAtqVzHuKqg7FXWh0F3gMbiA1HOe2GHfCMnU4OQ==',1);
CREATE TABLE leavers (email_key TEXT PRIMARY KEY, user_id TEXT NOT NULL);
INSERT INTO leavers VALUES('458face7177595fba30e8d23291571a7','pat');
INSERT INTO leavers VALUES('3094f50cf53fae330a1d89573ad99c8c','mover');
CREATE TABLE memberships (federation_id TEXT NOT NULL, organization_id TEXT NOT NULL, PRIMARY KEY (federation_id, organization_id),
         FOREIGN KEY (federation_id) REFERENCES federations (id) ON DELETE CASCADE,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE) WITHOUT ROWID;
INSERT INTO memberships VALUES('network','harbor');
CREATE TABLE messages (attempt_id TEXT PRIMARY KEY, sealed_xml TEXT NOT NULL, sealed_attributes TEXT);
CREATE TABLE organizations (id TEXT PRIMARY KEY, name TEXT NOT NULL);
INSERT INTO organizations VALUES('harbor','Harbor');
INSERT INTO organizations VALUES('north','north');
CREATE TABLE outages (id TEXT PRIMARY KEY, connection TEXT NOT NULL, began_at BIGINT NOT NULL, ended_at BIGINT,
    is_proven BOOLEAN NOT NULL);
CREATE TABLE pins (name TEXT PRIMARY KEY, fingerprint TEXT NOT NULL);
INSERT INTO pins VALUES('master_key','ba09dedb3a33a369a7d69fc5ed7277f8');
INSERT INTO pins VALUES('setting:app.callback_url','2f7ff5a0775ed06efd23745b41c9d67c');
INSERT INTO pins VALUES('setting:app.url','de983079ef2c8660fc3d8e66945ff6fb');
INSERT INTO pins VALUES('setting:secrets/admin_token','2b254982c11558dde60663241a3b9939');
INSERT INTO pins VALUES('setting:secrets/api_token','48342c57ebc8af32a6cb29cd8015679a');
INSERT INTO pins VALUES('setting:server.public_url','84506a43beded80b1433097adb4f43ec');
INSERT INTO pins VALUES('setting:sso.orion.inbound.enabled','8987529978121c0cb03b10271c64738c');
INSERT INTO pins VALUES('setting:sso.orion.inbound.household_attribute','b543cc35076bb4b318ca80a4b842a6d7');
INSERT INTO pins VALUES('setting:sso.orion.inbound.idp_metadata_file','0e64377b0185a96d0c1a7356ec580bb5');
INSERT INTO pins VALUES('setting:sso.wealthbox.outbound.destination','50044e3ea91ed890a28dbb4be98ae116');
INSERT INTO pins VALUES('setting:sso.wealthbox.outbound.enabled','8987529978121c0cb03b10271c64738c');
INSERT INTO pins VALUES('setting:sso.wealthbox.outbound.entity_id','e7e45e38f3a1f1871c788486265905c1');
INSERT INTO pins VALUES('setting:the IdP of orion','e556db5b6fac7b8b038dd6c0fedcb997');
INSERT INTO pins VALUES('setting:the sei key pair','6a6b7978d06bbbe59c1653824282f676');
INSERT INTO pins VALUES('setting:the sp-decryption key pair','89f24f00cccacde59470aa8c8aa48ca6');
INSERT INTO pins VALUES('setting:the sp-signing key pair','3adf53e4a21ccc4bad16971883a83e90');
INSERT INTO pins VALUES('setting:the wealthbox key pair','463b193a6260e7dabe3b17cd1048c16e');
CREATE TABLE policies (organization_id TEXT PRIMARY KEY, policy TEXT NOT NULL,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE);
INSERT INTO policies VALUES('harbor','{"allowed_vendors":["wealthbox"],"firm_sign_in_hours":null,"require_sso":false}');
INSERT INTO policies VALUES('north','{"allowed_vendors":null,"firm_sign_in_hours":null,"require_sso":false,"require_mfa":true,"session_minutes":null}');
CREATE TABLE scim_entries (id TEXT PRIMARY KEY, organization_id TEXT NOT NULL, kind TEXT NOT NULL, attributes TEXT NOT NULL,
         active BOOLEAN NOT NULL, address_key TEXT, created_at BIGINT NOT NULL, modified_at BIGINT NOT NULL, is_in_domains BOOLEAN NOT NULL DEFAULT TRUE, person_id TEXT NOT NULL DEFAULT '', precedence BIGINT NOT NULL DEFAULT 0,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE);
INSERT INTO scim_entries VALUES('1k30m83mzerskt95','harbor','User','{"active":true,"userName":"kim@harbor.test"}',1,'69479a85baa1072243e49fead1a854ac',1797723258519,1797723258519,1,'1k30m83mzerskt95',1797723258519);
INSERT INTO scim_entries VALUES('1k30m83nb5ra6k6f','harbor','Group','{"displayName":"Planners"}',1,NULL,1797723258531,1797723258531,1,'1k30m83nb5ra6k6f',1797723258531);
INSERT INTO scim_entries VALUES('1k30m83npwrzprep','harbor','User','{"active":false,"userName":"lee@harbor.test"}',0,'e9d44f5db217e3d294963e76d180e2e6',1797723258543,1797723258543,1,'1k30m83npwrzprep',1797723258543);
INSERT INTO scim_entries VALUES('1k3cvth3gv0ph2b6','north','User','{"active":true,"emails":[{"primary":true,"type":"work","value":"ann@north.test"}],"externalId":"id-Ann","name":{"familyName":"Lee","givenName":"Ann"},"userName":"ann@north.test"}',1,'bf1e15e05a5a4c3823a9cfbb31af2b55',1798143709660,1798143709660,1,'1k3cvth3gv0ph2b6',1798143709660);
INSERT INTO scim_entries VALUES('1k3cvth8f1gc8s8f','north','User','{"active":false,"emails":[{"primary":true,"type":"work","value":"mover@north.test"}],"externalId":"id-Mover","name":{"familyName":"Lee","givenName":"Mover"},"userName":"mover@north.test"}',0,'559d1a7d181704c563fa1c7033bcf1b5',1798143709822,1798143709846,1,'1k3cvth8f1gc8s8f',1798143709822);
CREATE TABLE scim_lookups (lookup_key TEXT NOT NULL, entry_id TEXT NOT NULL, PRIMARY KEY (lookup_key, entry_id),
         FOREIGN KEY (entry_id) REFERENCES scim_entries (id) ON DELETE CASCADE);
INSERT INTO scim_lookups VALUES('7a36376fb6da93507caa0d37e8e138d1','1k30m83mzerskt95');
INSERT INTO scim_lookups VALUES('0ee5e2535177afcc79a603c04ff6e611','1k30m83nb5ra6k6f');
INSERT INTO scim_lookups VALUES('43627687d201f58472a42980bd17071f','1k30m83npwrzprep');
INSERT INTO scim_lookups VALUES('533110483b762f30cb5bf2728f44ba5e','1k3cvth3gv0ph2b6');
INSERT INTO scim_lookups VALUES('869249a30a1cb88db778f9021c4b59d9','1k3cvth3gv0ph2b6');
INSERT INTO scim_lookups VALUES('cdeb595e4b555566cf0b58b1bc7763ae','1k3cvth3gv0ph2b6');
INSERT INTO scim_lookups VALUES('390135dcab232af3ae1751470162ea16','1k3cvth8f1gc8s8f');
INSERT INTO scim_lookups VALUES('9674a02f7d29b2b57a537778bce2e104','1k3cvth8f1gc8s8f');
INSERT INTO scim_lookups VALUES('9bd3018bc4ce76c9b6c4a2d878b0d617','1k3cvth8f1gc8s8f');
CREATE TABLE scim_members (group_id TEXT NOT NULL, entry_id TEXT NOT NULL, sent TEXT NOT NULL, PRIMARY KEY (group_id, entry_id),
         FOREIGN KEY (group_id) REFERENCES scim_entries (id) ON DELETE CASCADE,
         FOREIGN KEY (entry_id) REFERENCES scim_entries (id) ON DELETE CASCADE);
INSERT INTO scim_members VALUES('1k30m83nb5ra6k6f','1k30m83mzerskt95','{"value":"1k30m83mzerskt95"}');
CREATE TABLE scim_requests (id TEXT PRIMARY KEY, organization_id TEXT NOT NULL, outcome TEXT NOT NULL, at BIGINT NOT NULL,
         request TEXT NOT NULL, status BIGINT NOT NULL, cause TEXT,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE);
INSERT INTO scim_requests VALUES('1K30-M83N-69GE-JEN5','harbor','success',1797723258526,'POST /Users',201,NULL);
INSERT INTO scim_requests VALUES('1K30-M83N-JZR8-8M1T','harbor','success',1797723258539,'POST /Groups',201,NULL);
INSERT INTO scim_requests VALUES('1K30-M83N-WR8M-1T4Q','harbor','success',1797723258549,'POST /Users',201,NULL);
INSERT INTO scim_requests VALUES('1K3C-VTH4-C60T-TVX5','north','success',1798143709688,'POST /Users',201,NULL);
INSERT INTO scim_requests VALUES('1K3C-VTH8-XP85-H7XZ','north','success',1798143709837,'POST /Users',201,NULL);
INSERT INTO scim_requests VALUES('1K3C-VTHA-0V88-HGV0','north','success',1798143709873,'PATCH /Users/1k3cvth8f1gc8s8f',200,NULL);
CREATE TABLE scim_tokens (id TEXT PRIMARY KEY, organization_id TEXT NOT NULL, created_at BIGINT NOT NULL,
         created_by TEXT NOT NULL, last_used_at BIGINT,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE);
INSERT INTO scim_tokens VALUES('b8f857cb20a52a7842f3aa596eced40e','harbor',1797723258513,'api (token 1) from 127.0.0.1',1797723258517);
INSERT INTO scim_tokens VALUES('250c6b8e001c838affcaea29fcdea1d1','north',1798143709634,'api (token 1) from 127.0.0.1',1798143709647);
CREATE TABLE IF NOT EXISTS "seaql_migrations" ( "version" varchar NOT NULL PRIMARY KEY, "applied_at" integer NOT NULL );
INSERT INTO seaql_migrations VALUES('m0001_schema',1797723257);
INSERT INTO seaql_migrations VALUES('m0002_authority',1797723257);
INSERT INTO seaql_migrations VALUES('m0003_vendor_metadata',1797723257);
INSERT INTO seaql_migrations VALUES('m0004_events',1797723257);
INSERT INTO seaql_migrations VALUES('m0005_directory',1797723257);
INSERT INTO seaql_migrations VALUES('m0006_logout',1797723257);
INSERT INTO seaql_migrations VALUES('m0007_openid_idps',1797723257);
INSERT INTO seaql_migrations VALUES('m0008_operations',1797723257);
INSERT INTO seaql_migrations VALUES('m0009_scale',1797723257);
INSERT INTO seaql_migrations VALUES('m0010_memberships',1798143709);
INSERT INTO seaql_migrations VALUES('m0011_attempt_facts',1798143709);
INSERT INTO seaql_migrations VALUES('m0012_browsers',1798143709);
INSERT INTO seaql_migrations VALUES('m0013_firm_sign_ins',1798143709);
INSERT INTO seaql_migrations VALUES('m0014_read_only_links',1798143709);
INSERT INTO seaql_migrations VALUES('m0015_nodes',1798143709);
INSERT INTO seaql_migrations VALUES('m0016_journal',1798143709);
INSERT INTO seaql_migrations VALUES('m0017_search_terms',1798143709);
CREATE TABLE sessions (id TEXT PRIMARY KEY, user_id TEXT NOT NULL, connection TEXT NOT NULL, created_at BIGINT NOT NULL,
         last_seen_at BIGINT NOT NULL, expires_at BIGINT NOT NULL, code_hash TEXT, code_grant TEXT, auth_time BIGINT, authn_context TEXT, binding_id TEXT, group_names TEXT, upstream TEXT, upstream_key TEXT, clients TEXT, device TEXT, upstream_index TEXT, mfa BOOLEAN, amr TEXT,
         FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE);
INSERT INTO sessions VALUES('2de6f10372b7fca340321a3226670348','ann','organization:north',1798143709943,1798143709943,1798186909943,NULL,NULL,1798143709928,'urn:oasis:names:tc:SAML:2.0:ac:classes:unspecified',NULL,NULL,NULL,NULL,NULL,'ba3a391db64463990b321c9011de6deb',NULL,1,'["mfa"]');
CREATE TABLE setup_links (id TEXT PRIMARY KEY, organization_id TEXT NOT NULL, created_at BIGINT NOT NULL,
         expires_at BIGINT NOT NULL, state TEXT NOT NULL, revision TEXT NOT NULL, read_only BOOLEAN NOT NULL DEFAULT FALSE,
         FOREIGN KEY (organization_id) REFERENCES organizations (id) ON DELETE CASCADE);
INSERT INTO setup_links VALUES('6c287313bd3656ae303eb6258d82661c','north',1798143709980,1798748509980,'{"product":null,"wants_oidc":false,"is_renewal":false,"idp_xml":null,"oidc":null,"metadata_url":null,"email_attribute":null,"test":null}','f2b36c36ef60c376b10ca843305b917e',1);
CREATE TABLE sp_metadata (id TEXT PRIMARY KEY, xml TEXT, refresh_at BIGINT NOT NULL, refresh_error TEXT);
CREATE TABLE spent (id TEXT PRIMARY KEY, expires_at BIGINT NOT NULL) WITHOUT ROWID;
INSERT INTO spent VALUES('3cc8fd29cac9988006070df08f522788',1798144189000);
CREATE TABLE tickets (id TEXT PRIMARY KEY, kind TEXT NOT NULL, payload TEXT NOT NULL, expires_at BIGINT NOT NULL, connection TEXT, user_id TEXT, withdrawn TEXT);
CREATE TABLE users (id TEXT PRIMARY KEY, email TEXT NOT NULL, name TEXT, organization_id TEXT, active BOOLEAN NOT NULL,
         created_at BIGINT NOT NULL, email_key TEXT NOT NULL, just_in_time BOOLEAN NOT NULL DEFAULT FALSE, deprovisioned BOOLEAN NOT NULL DEFAULT FALSE, provisional BOOLEAN NOT NULL DEFAULT FALSE, merged_into TEXT, holds_email BOOLEAN NOT NULL DEFAULT TRUE, other_email_key TEXT, entry_id TEXT, membership BIGINT NOT NULL DEFAULT 1, closed_through BIGINT NOT NULL DEFAULT 0, awaits_confirmation BOOLEAN NOT NULL DEFAULT FALSE) WITHOUT ROWID;
INSERT INTO users VALUES('ann','ann@north.test','Ann Ångström','north',1,1798143709700,'b7ce0eecbd07fb0be720e8762e388b2b',0,0,0,NULL,1,NULL,'1k3cvth3gv0ph2b6',1,0,0);
INSERT INTO users VALUES('kim','kim@harbor.test',NULL,'harbor',1,1797723258488,'044cdcad9d3f8e4735a4572862c94b4a',0,0,0,NULL,1,NULL,'1k30m83mzerskt95',1,0,0);
INSERT INTO users VALUES('late','late@north.test',NULL,'north',1,1798143710199,'76803bf01a7df6cccaa0ed726f72323e',0,0,0,NULL,1,NULL,NULL,1,0,0);
INSERT INTO users VALUES('lee','lee@harbor.test',NULL,'harbor',1,1797723258494,'9a2f118690e22e59d6bd7d75837d3f1d',0,1,0,NULL,1,NULL,'1k30m83npwrzprep',1,0,0);
INSERT INTO users VALUES('mover','mover@south.test',NULL,NULL,1,1798143709787,'0afde0ffc8ed797b0cb8bfdd22afb6dc',0,1,0,NULL,1,NULL,NULL,2,1,1);
INSERT INTO users VALUES('pat','former@harbor.test',NULL,'harbor',0,1797723258500,'b34519e130ede3a5e454b05059ff484a',0,0,0,NULL,1,NULL,NULL,1,0,0);
INSERT INTO users VALUES('scim-90129ad2d9644b45d64b2059','ann@north.test','Ann Lee',NULL,0,1798143709660,'b7ce0eecbd07fb0be720e8762e388b2b',0,0,1,'ann',0,NULL,NULL,2,0,0);
INSERT INTO users VALUES('user-42','advisor@other.test',NULL,NULL,1,1797723258441,'35ff5653536967533485f0390f9b201b',0,0,0,NULL,1,NULL,NULL,1,0,0);
CREATE TABLE firm_memberships (user_id TEXT NOT NULL, number BIGINT NOT NULL, organization_id TEXT, began_at BIGINT NOT NULL,
         ended_at BIGINT, email TEXT NOT NULL, address_key TEXT, addresses TEXT NOT NULL, person_id TEXT,
         verdict BOOLEAN, overrides_directory BOOLEAN NOT NULL, deactivated_with TEXT, PRIMARY KEY (user_id, number),
         FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE);
INSERT INTO firm_memberships VALUES('kim',1,'harbor',1797723258488,NULL,'kim@harbor.test','69479a85baa1072243e49fead1a854ac','{"own":["69479a85baa1072243e49fead1a854ac"],"directory":["69479a85baa1072243e49fead1a854ac"]}','1k30m83mzerskt95',1,0,NULL);
INSERT INTO firm_memberships VALUES('lee',1,'harbor',1797723258494,NULL,'lee@harbor.test','e9d44f5db217e3d294963e76d180e2e6','{"own":["e9d44f5db217e3d294963e76d180e2e6"],"directory":["e9d44f5db217e3d294963e76d180e2e6"]}','1k30m83npwrzprep',0,0,NULL);
INSERT INTO firm_memberships VALUES('pat',1,'harbor',1797723258500,NULL,'former@harbor.test','ff7d5ce440ddbe2a382f375529204f97','{"own":[],"directory":[]}',NULL,NULL,0,NULL);
INSERT INTO firm_memberships VALUES('user-42',1,NULL,1797723258441,NULL,'advisor@other.test',NULL,'{}',NULL,NULL,0,NULL);
INSERT INTO firm_memberships VALUES('scim-90129ad2d9644b45d64b2059',1,'north',1798143709660,1798143709700,'ann@north.test',NULL,'{"own":["bf1e15e05a5a4c3823a9cfbb31af2b55"],"directory":["bf1e15e05a5a4c3823a9cfbb31af2b55"]}',NULL,NULL,0,NULL);
INSERT INTO firm_memberships VALUES('ann',1,'north',1798143709700,NULL,'ann@north.test','bf1e15e05a5a4c3823a9cfbb31af2b55','{"own":["bf1e15e05a5a4c3823a9cfbb31af2b55"],"directory":["bf1e15e05a5a4c3823a9cfbb31af2b55"]}','1k3cvth3gv0ph2b6',1,0,NULL);
INSERT INTO firm_memberships VALUES('scim-90129ad2d9644b45d64b2059',2,NULL,1798143709700,NULL,'ann@north.test',NULL,'{"own":[],"directory":[]}',NULL,NULL,0,NULL);
INSERT INTO firm_memberships VALUES('mover',1,'north',1798143709787,1798143709880,'mover@north.test',NULL,'{"own":["559d1a7d181704c563fa1c7033bcf1b5"],"directory":["559d1a7d181704c563fa1c7033bcf1b5"]}','1k3cvth8f1gc8s8f',0,0,NULL);
INSERT INTO firm_memberships VALUES('mover',2,NULL,1798143709880,NULL,'mover@south.test',NULL,'{"own":[],"directory":[]}',NULL,NULL,0,NULL);
INSERT INTO firm_memberships VALUES('late',1,'north',1798143710199,NULL,'late@north.test','f8985900c2855db6bd38f44cb11839ee','{"own":[],"directory":[]}',NULL,NULL,0,NULL);
CREATE TABLE deleted_users (id TEXT PRIMARY KEY, user_id TEXT NOT NULL, email TEXT NOT NULL, name TEXT, organization_id TEXT,
         active BOOLEAN NOT NULL, deprovisioned BOOLEAN NOT NULL, created_at BIGINT NOT NULL, deleted_at BIGINT NOT NULL,
         ways TEXT NOT NULL, subjects TEXT NOT NULL);
INSERT INTO deleted_users VALUES('1K3C-VTH6-TA09-CW6H','gone','gone@north.test',NULL,'north',1,0,1798143709741,1798143709768,'{"bindings":[],"integrations":[]}','');
CREATE TABLE nodes (id TEXT PRIMARY KEY, settings TEXT NOT NULL, beats BIGINT NOT NULL);
CREATE TABLE settings_versions (id TEXT PRIMARY KEY, number BIGINT NOT NULL);
INSERT INTO settings_versions VALUES('986556b2a7ab77dc736ee756902d07cf',1);
CREATE TABLE senders (endpoint TEXT PRIMARY KEY, due_at BIGINT NOT NULL);
CREATE TABLE journal (id TEXT PRIMARY KEY, number BIGINT NOT NULL, previous BIGINT NOT NULL, parts BIGINT NOT NULL,
    format BIGINT NOT NULL, content TEXT NOT NULL);
INSERT INTO journal VALUES('001798143709442-0000000',1798143709442,0,1,17,'rVLRbhMxEPyVk59ASnxJE1GSR1oJECBVCLVFHDr57E3OxLEte00bRffvrJNLlIhCH+DlTprZm5ud2S1Tjs1Z8kogsAFD0RggQCRsXdCoIRL60EIgdMuksxYkamdphnh6dwMWAdl8yw7fbIjbVgwsatzUWlVsXrEW0cd5WWrlOULEig0qFlPzAyTWAjHoJiHQqE3GdPTPAN4ICYpINh9fzl6Pp5PL0Ww6uei63rW2EQLS7MG1bIVdnjvWityMP0yuhrdf3t4Nbyajq+H1aPqGnfg+LCSP23HR778hdSHRBVIheqGXKQik/YsXJa59yelx//nT9d3Hck9zdGvzMn9FmZzafjVgClBoQ0qUTqOt0nYZaeOKrcDvA1kEtyaE+D+nB49i7Q1F9bcAMwcxktFYg1WQSxgRiO45+efLye2gCMvcOuuP4B8quf1Kvcwm7+6fqoROC3NMfF9tzvV/tDG9OG9jr55D+lYx4T2XwphGyFWdgtmdagZblyK0zqjaC2yP8HEkKY1c6bBjIsgAGEuh1trW6FZgz3Gvz9DwEwL3qTFaHn8ao+MPIAy2jXvkLmHjklVcQaRQBGrXSz49dnJCufkWivfqpnCLYtfZzgwSGP1QkdeNz3rFCjaFF/0OPR310lIJv3NHbyfU97PzOPTHuu4X');
INSERT INTO journal VALUES('001798143709491-0000000',1798143709491,1798143709442,1,17,'dZBBS8NAEIX/SpiTQhK6thCToyIFvamI4oqMzZosNrtlMyIY9r/70vawIGVu32PmzXsTtZ4asm40QSgn4Y+tAfChY2d/Wax3I/hPbwL4RLaF6nyQnmJOoxFqJnI8QKQjjqeOtn5gOKXn0s1SzCjJ1fSH99T3pMGmZ9eZ//+qu+V18fS4fimuHu6rYn37fJP48GZOiVipYbn7nvuA5gMk3tnsTPyXcZk6zz6DHzJ1UZULjEIeRg2qqi/Valkt6lWtcmqNsN1iddLoeB9cU/OqDy3ts2p6yzUaBT9iTQBzJymKMBAO3dz1YZti/AM=');
INSERT INTO journal VALUES('001798143709599-0000000',1798143709599,1798143709491,2,17,'1Vhbc+I6Ev4rKe/LbuWCMZiLa3ZOGQzBEEi4JmE4RcmybAvbsrFkDEzlv2+bAIc5yZkztQ9btZWH2K3u1qevL2rzXbIjSZMo4yQR0o0kkBUQEKBUeFFCBSUcpJlHEpB+l3DEGMGCRgx0osRFjO5R/qqxKBGe9HYjcSIk7bt0crADxe8LiTBBxW5J7YWkLSRPiJhrhQK14ztBuFhINwuJp9aKYLFEQiTUSgUBVZYGwRsAIAwBLlvSRJKSGykhcYAwsUFX0g46b8eD2CQggoDF6SAAJ42XAWU+B+n5IJfYARWAPB7g5OgDI/h89B8cUQAlXXr7yATmS58ADznQGwkD0dShGMHBYdtvQA73kKJW4LgLqe5YREVOqUaq5RohRYTlsmLDslyVLQURlVRUpeTYslOqKFXFUcq2U7aQXa9hVFGt+iWTB4fNwb99sruSDwssEkuLOFFCDmuKrFRui8qtUpoosqYUNaU2P+shR5DkpFY9qJUv1d5+Bz4dIrB3EYcbCUK63IYBnOzLb/D/akMSDuny74VUvAMQV4ThyKbMBcF00r6tLaTfvn4Jba11SBCDcJzQWETJFRgzroU2KKYJ0yLEKdcYCgnXBNbGev9BU+5kLSQC2UighXS04CgM/sYGcZ4HIWJno9BOYvoTq9MuGqhdGCFI1V+xyvWOKX1EGdrpL+2X0vN2Noet8sqBwsmy7C4r3UWJW1BkWS7I9QLwZXPq/uOsT+3YphyD0V/xFyeRQwMgdDx+1ED9NtePIGK7W1gSEY4C8PZeuqYBjvLdf6zbQ+xM4wk8XMTuGTGhQwdhI7JOCRd8TF1G8lA6KOCQfFcn/+M0jqFztFgakgSJ90z5K7x5vE+GC+mwdY/sLvZNOQGUwAKDDMs1bK6Bhsmc6OsXeH5R5bqBBDq/NPM8eC/Gr33TbIp9s6nPr109Mxu6aw7Rq0tHcbm+jq3ZfvBUN2iwfV3pg4brrz2f3tczuaEPeVs39GF/WM4M/dWYDYeGoc+S+Yvv9g2dtDN5N1i1dv1Vf9c3zG1/5aGDbJ/LhmdZv6FvjZXeb7iDWUPv9xvPIiBjPQNcDfPDnq22rj829WFNz9ebbg+eW3rKqF/tqqGf9tdyEM67biNstobmdOyFhWuPR1UVezFt1jeD/lbpTyuh+vIkm9tg/1BctZOt4eP6ir92drseXisljz8PyWvfWpt+R5k41tQs+/Nhf27TLrrmfmPeU4dPr37sA3Wdec/0p71Qb9uzF6s9sVhd5Q/3lcbWC1oPD3s0KA6rpVcbb8rmk9LsyKXxvVscGUOz350W0yrT3Ud5Xasopa3d3uymWH2Sx5Wtwild7aZBr1oI96WnalLL7KBz3VP7Izl+auDnB1eNKvNsTbbd0nSMn2coa+DeeE4n45r3NOHVZpsVLL/nNR6u555fR9u1I2elcOjOcKag1/tHY9BLdsaOZ52wnYalkdXcGYqBjOdyl8g9VMlMiK7eiDI5a+71bh6fzqjf0le63tfl++Z4fT82rZIxbDWa2VTXy5A7Q92j5bXjjQZ7dTUWRd0sPM6CTjPs2i1VLzqIpSJzr7fGqPlSbiSbddWvFmsPwbM/3cr9baCaUBBPe2NOjF6zYbpTM92+GqsNLZZJoevaveuKOpjZq3G/kNzzZ4MzwrJSMVHn0byuuzUy2PcMMmmHpszq6XxauBaP/jZY99o2Locvod9l6r2zd7YtpN+7btih6aBUvDfkuHstF1sZfSFRhKr2eoS7vvVEdrtr31xNw8lmMrTovDvheNyrumz9wFGmmtaqrYdNezKcBPNuaaebze5r9bX8Uu10C731qDQO9fp9RW0X7j37pZ06wcwuRduXZm+kDKyovY87+mC8wag2zgoCt6N2K2AVUud4NtrP3fnuIdBNi7nZl4LNtbyKLwv3LDSQgNLOVc5FX4CrBV6M871y6BpjaA9QW9Rlj2xMkg3F5KpB2fFe+ln7sd61uNaZTJ5uR8SmCcEwv1w9RHCjv7cvT4iYQ5Omx+mmwHm0gHaVY/lk569f8gXzTz30XdpigordBXq4c0MikI0EWqZJ8D793EgRtfHpOSFOQri3ROLPEpIkUfKHcEM5AIabWkZFuWQplZpaU+qKg1XVsknNdizFcrBFMGwKY5QA0jhow8BCGLICks9yIkkJzG6XmBbHHRYHVH+8rSjwpDn5BQAWJEQ0AIwioVYq4Eo4zHGwAB65WKZsQxLqUGIvD5rg5mRJ7XhJDrzA4AZyBjMi2PFPpQjznKcLtfTzKRM8eBHcH14U2J/BcpMojflnKygIogygxEvKqKAw110Q874YEBfh3RInu1hAKpxJwEGE/SX3SbbkBEfM5hdAITuXCVkf7k8Qn46fj0Cw29KJkhDljB7Pj1LhsSU4EWR7IQ4dtNyg');
INSERT INTO journal VALUES('001798143709599-0000001',1798143709599,1798143709491,2,17,'ALyAj2+/wzGdKMFkeVAH0ckth+gGZBlEbpTm5ie5iAKSwJlA9dvvb9LbaT62SUAEgcwQeSpAWpBtTBNKOIjOUzagYQQLGjFQiBIXMbpH+etpSD55o4yTRIDpz7wdRm1ZLkKSVqr1Sq0my7L20asG4osPkb/DcCM5CItjYnMP/R9O4sAb5csAcah4KB9yDtIHWrGHmPtjjA6sFnul5u1s0ineDmqj+m3tuapfUIhOIfyDy7s4zcMFK3lHkVBMr/4pIp+wq+K/rpwkCq+KSvVOhr8ioMtbUbFarxXLpapcV+v1G8kmAhoApAW0ExT89xUEaUMdiiFD89r5Bt5YJJbIESSBlF1Iiqx88vECZZCr/cq30P8mJd7yysQRO5bLAfrH1D58nBGWV9xFj3E+Legf2234oQ3wQ38h65RwkVPnHBsz/5VGAPxBov2kT79B1AVK3PzHgE8/j9/+Aw==');
INSERT INTO journal VALUES('001798143709640-0000000',1798143709640,1798143709599,1,17,'hZDNasMwEIRfxeypBSdIthv/3EovAV9L6MFg1pJsizpSkRRKa/zu3Zg2lJYQdNIOuzPfzCAtVKCNVy5ADAG7SdHAC31sg31VxtP0fVSOpjNoSVrywMSuKxRjXBRpgX0vUGFS9kIq5JLDEoNXAaoZhFMYlGyRfjwvC56lOSt3aRZfpO6DTuKbju5Wu4jfR72zx4gn+ZbR4+Q/oQ/tyX8fMqdpisG6AY3+xKCtaddcxrowwrJcYxIjmkH95+F1+rQ5PO+Tzcsjqzf7+sB+IaA4O1BGf6lkK1YsCkaidaTdyP8HP2MxSBVQT7Q6N9RqA1UDt3ptYCHLgG44lws/uF8=');
INSERT INTO journal VALUES('001798143709680-0000000',1798143709680,1798143709640,1,17,'tVbbjuM2DP2VQE8t4Ax8iW95atEtetv2Zdst0HVh6EInamwpkOSk6SD/XlrOGJvJZaboLvJkShTJw8PDPBKhyZJIZcE4EhBHWQtosFx2NShnJFg079dg0PxIpMDDaJPwnVsnq124XccsI8eAWHBk+Ugod3KHN53pISBUCAPW1hs4oBtrIohSCFOa0gVPijihJW8YSyLaxCxNMQ51GJH1DoMuyWN1eq4iS/9eRaCjsrX4/QEPt0Z21Bzw63TqDlvAr4rstdlUJKjIjrb9aKJKfaW0cesHfNxV5PgnHsPfDoyi7Q/Cu0kx/1op76hoN/hhlIZ2sj38Mn5X5C2gHV1XWKaarN7tiOYecZysFzGxQm6AOhA1RbiivCyiRZKHZZaFAZG2lqoWGmtU9lQy2Ug1QP4bvovenRaykdfdtVlRJf+hTmpV+z75etFrC8Y+2S56F5CtAQ4CFMe+naV0PN6lR6v1pt+e0WNgzGEMfiXQ6HBiQ5okURQuioTlWdwkIWcpa+I8LprFgtEUyGeNXmRlvChpEtKIs6IQLM+LpgzjiC9YWory80bnAjBKChgrTdMs403I0oJFjOd5ltB7tQ8EO4Pcd9riuM7LMIpLKmJRZgjhIhXZgsVhirXcGs89lc7WXKtGms4Thywb2loICG+1RZ65tdH9ak2WyM871BWwNXonLVIPxPQGIJNbHPzzOUBC+oMTD1jOIQTgTIR5w0IGeRxCkWcxJEXBYjZcV87cZtVat8LW/smnofmrt26YJSc75PSpog46hoOwlluyjALSgVlhgVI5FEDVt21AhqHHdHGYZ28BMLC+OVLarcGMQcc6xhcmFCjWPajSbRIPkNfdlNNZT1U/pOrT7HHwx4Gyr+3xfxbd0eFJc/UeJXD5oSIv6XVFBg0VEuXDaTPo8OucjogsgxVV10RQAOVO7rxG7qVD5infm1N/ySWXlMA2DnI6XrzTsx0YIwXYesp5ouoLEomeQnKU7Ps95WuqVohjQJ4tzJ+Sb+bvf/0+mb/7ufhx/se79A0535laIfGmtOoeu/6w7R0ihXBog4eWy272hZf0YOb0BtQsTkOesQK+nDVGd7Mozh9C/EWDF+b6sZaXARHgqERa3tyrfgee41sNS/RpSyIN/RUppjWpzwfEH/sUvWNvwdTDUHn785cHGjiKQ4ipkottcXtwXgJ5MY++RZC/i96E10AekvqU0Ob5/4B2AuekOdWA931QP5IYhNXzEfs9AWmRJnc2wc2N/hpUy9/nSZa/v4bqM+q2Um0wq0/C3ecA+/8YWHp1QZqKnHHqJSj+BQ==');
INSERT INTO journal VALUES('001798143709725-0000000',1798143709725,1798143709680,1,17,'vVVLbtswEL2KMasWkANJ/sj2qh+0DdBNCwRB0ToQKHFssbFIg6QcpIaXvVIvkIt1SBqKf0jTpCi0ooYcznvzHmcNXMEEhDSoLURgWbFA+tHQ2tD6pkJN6zUITn+ZlLCJwKCFyRpYacWKglY3GAG7YcKavFRyJnTNrFASJjO2MBQrF8ogz22lVTOvYBJHUGpklv4xSpVk41HS72XxOIspxHGp1UoYoSTSrdscWDOxCDW8kkrb6syicSX7QH6NtxQsshJjxLLgcTYr4gKzNMZRNkyxNxoVaUGIUFp9m3s4yXWvXNmqN1/FyyothhSt1IKb3KeESQD2vTE2FzK3oiaw22pqrAvUphJLmCQR1KjnBEZIS2zKZrGIQDK3HV5L2bn7KefG6rtfNd2g9JxJ8YM5gkIZHo2LWCI73B3ghEQtGYzgzxyhm822bc2SE4l09OG2mVLU3XGcpGPGUz4e9vtFf8CH/SKNB+MTDfWXRHDPVChkj5vtnnqHh/SAB3ByieAIsMvWQjhSnlNPfp92T4Sycax7xhsSaKDP3bIjSs41GhMIhGKWYDLAeMAGrF/2RmmPjctZUfQSNkuLwYCoY+EAGpLPegrqRk5h8m36x6NTuIqmwIXG0ip9++hDG7qzwDmT+Unps9KKFXPOuBGWrCK9mLaCdIweiF9y5D5T2HhENrTqWqHWgqPJ25pbfy5RGyUDnSdMQSe5KMmozhDP6xxp5L5zpnykLvlOTwNOFn4ddO2oI1f/me1QnCLCHkF12Ex7uSfXLVtyj5z917Z4BrnYiurgZd7Rias2gtPFH3m6rJicU68i2J8nycfe2+7lxfmgm53HX7pf330awY6VyQqKhgg05PWzZeMee7KH0uRUthSdF1Zdo+wkLzszrepOkmZnMX0JGezAWskwAo42DBAyOWURKyTLOkGTi729aDk9MNgUKOgech/bf8p9TO0/5n6bN9wUnPIso7FAvnFpoe3tk+hJht3L+EN8ip7Wz7knaiHktaPAPUvPZsrPAA8rORiW/xjh+zckgHfJxedTCD0uP2OfDCzt70vAjWqPi8bHARRTiofG5eY3');
INSERT INTO journal VALUES('001798143709747-0000000',1798143709747,1798143709725,1,17,'fVPRitswEPyVsE8t+IId++zYT4XSu0Jfj0Kpi5Gtja2eLQVJTkiD/70rKYQm9I4Q8K5Wu7MzozNwBRUIaVBbiMCydkRKzBQbio8DaorPIDhleyURlggMWqjOwDorDnRq9YwRsCMT1jSdkjuhJ2aFklDt2GjorBuVQd7YQau5H6CKI+g0Mks5Rq2SotwmWVrEZZElEXDca3UQRtA4GnvpgRMT4wXEJ6m0HdYWjQPtT5pXPNFpts1b+m/ydNvFbZYnZR4ji9t0m7VxmrW0E0qrT41bSM7jGMGgRm4a3wSqsMvv2dhGyMaKifa7AJhwalGbQeyhIpQT6p7wC2mJwdBJMlcevpXumRR/mOPBDwOPmeYrS6SGeQF0uHDdmdGWO8fbsrwlj2O4ma54bpSSs4PpIToVw+x75TjXaEwYD+XuMU1YWSaPWGAXF2wb826TlQVSIm1LwszCBTRE8bkGdZQ1VD9/RTVwobGzSp98YqHaFnsmm//qyjorDszJfhSWfCC9ABfqwYG8U1Zyoti1CpXvkHpArQVH01wBXd23R22U9ESENlTLRUfGc+HbLHcDkz2tHMHtM0i+pZ8fvr98zR+yl+fnhx9PT1/uXoWzPjj21/vZOZT2VpqoY3ux+mDVK8pV8nG102paJZtiHdMvIebcov++hdy9BRtsT6xTF3FA4tmbtAbPG4X1PXM1kDDq1oC+zluwBqeSZWRfosDfhWX5Cw==');
INSERT INTO journal VALUES('001798143709778-0000000',1798143709778,1798143709747,1,17,'dVLLbsIwEPyVaE+tlKCkQQQ4teKC1EslUHtoKmSSJbgNNrIdUBv537t2CipBKKfM7Oxjxi2UEqbAhUZlIATD1jUSUGKNBstVQ7gm/LhFRXgLvCQ2eU5n0etyPoqWT/Ekmr2N5mBD0Ghg2gIrDD9QsVENhlAoZK4TIy7JJuNkmGbxJBsmIZyG9KjR2FF7JQ9ccymQJm5YrakX7hivaX5F6KOQymwHBrXbW7AdTRRNXYcgVcUE/2GGxCu/ry+lK3Sz/sTCaGpBf+62jnf9CDiyb0e1Oay5KLmodA7T948wJ38MVsp37DAL1v55111B8pN3NbIDqgvXeqNua13hhdLv7/c7i67CKrZMVHgtO8WURWk6jqN0sXjpxSQFWeFmDs5XUHpSEcr2PLgz8gtFkNwHGyV3QfKQDWL6Ejq2l1mWucxMFw8Z6JMi93Jwu//LKgdLasNUhfQgPAvW/gI=');
INSERT INTO journal VALUES('001798143709794-0000000',1798143709794,1798143709778,1,17,'fVPNjtMwEH6Vak4gZauYNKTJCcEBpJUQB4QEBEWuPWnMJnZlO61K1XdnbJeK7rIol9gez3x/PoE00IDSDq2HDDzfjEgbM60drQ8DWlqfQEnancweLZwzcOihOQEXXu3p2NsZM+AHrrzrhNG9shP3ymhoej46OhOjcSg7P1gzbwdo8gyERe5pj1MrVtVrtiqqvK7WVQYSd9bslVNGI8299MCJq/EPijfaWD8sPboAOx51D3ik4yKvV32Zi74seo5FkXMm13VZFVzWtVgLYoXa22MXKOl5HDMYzChdF5tAk8j8nJ3vlO68mojgBcGE0watG9QOGpbBhHZLBJT2pGHqpHkoT//GbrlWv3gQIg6DiJnmG0+ypnkJdLpwJc2JZh+EO5+fMyhI3E1XPDde6TnAjBCDj2n2E++ktOhcmg9lWUvGK8nWrMpXonxN2jFR5UWxET3blASapwvoSONTC+agW2i+/8hakMqi8MYe48aZaje45br7p7NceLXnwfiD8gM0Ojpw0R4iykfeakkih16p9D+yUjqtkui6K6JrAHdondFRitSGaqUSlL2wfF5nMXC9Jc4Z3D4Fdl+8u/vy+UN1d//p/ce7r+u33x49jJB+CPovd3PIKBE3lrTjO7V44c0D6gV7ueitmRbsVbXM6WMkXSD613OoV+E5+JR8kp26qD2S0DGmLUThaNk+ka4FssbcZjAWxhS2EHzynBJMGqTLcD7/Bg==');
INSERT INTO journal VALUES('001798143709804-0000000',1798143709804,1798143709794,1,17,'hZJfa8IwFMW/itynDVpJYmdtX/cw2d6G+DAKkjZXzayJJHF/KP3uu40KsjEkD4FzbnJyfqQDZaEEbTy6AAkEWbdIQq2N0mbjSfrcoiOpA63IeJhkjeJFxkSOIi+mLJNcNLmUU1XwvGbQJ+AxQNmBVMqh96sdfkNpjm2bQGONwSZoa+gq64adRIcyoFpJOsXzYsazSc6KGWMJrG2ryIk3wMOt6AT2uK/R+a0+QMkToISNHqLw69DqRg8N/bF+pydQvsNDurcf6Kjk0aNb6aHgSen7/8g0W2k2+BcMf5k8psvFPE8X81mRLp+fXq9ZXEqfwY4bh1SakmUTrKPXyIMe3QW7QzPi96O1s/sRF/mY0eLD2C841E5hkLqlo111BbaCshqKW1NBQkbMGeBGQzAxTblIRbYQrBS8zIrx7C1OahUnblGOsyewcf6CNur+BDca7oI3OmfA0YmIK+ipVpBuM/wWiBr0/Q8=');
INSERT INTO journal VALUES('001798143709832-0000000',1798143709832,1798143709804,1,17,'tVVda9swFP0r4T5t4BTLjmMnT4M9dN9sZStj9TCydJ2I2FKQ5bZZyX/flZNmdRvaQSl+0pXu17n3HN+ANDAHpVu0DgJwvKyRDK1QTYHaWYUtma+WaMl8A0rSJVvF4tIts4otRNZmFWwDaNHB/Aa4cOqSXjrbYQBcSottW6xwQ25JMpOMp5JlLA0nIpnGFWciDeO4FBUrE8rDHWUsO0dJ53CT78PlMO/j5YANV3VL5wu6XFvVcLuh0/7WbdZIpxyujF3lEORwyetuZ2rMJdo32li3PKHwLoftb3qA1w6t5vV72TsqOf7sH/bOmjfelzJVvFH15svunMMnJDs5L6hVfbDuHbd00RGaB/uRzNSpsMgdyoITbCydZWwSp+Esi6IAVFsoXUhDvep23zqslPbQ/6DI5N0YqSp13N3YBdfqD3fK6KKfV981ea3Rtre2BzMMYG1RoEQtaH6DkrbbR9ekNmbVrQdr4jdns0t+JNHOYb8V8SxkcSIFL6M44lXMkaUJm6Qhm0bI2RReNPtsmk54GFWpjGZlVCYpT+I0TbNSYIQsnLxw9lLGIaNkE4HpVMzKqZjwSGaUP5RTlv7L3q0ld0gzvCWoX7EB5P2k+127Q8fH5nDA9UHsStmmaLApaV+WajhZ3XkzzFkAvoTdjO+n5Tve37LYXGli10UOTylADp6TUtEiOmM9s//PaUvAPLHcxH6pBJHNa8Wh9Qe6J5ZcL6juAO5J3sf47fj8+7ts/O5X9nN8ehadwVD1jCaJO5ReeHBO1p2jykgTjaXLVqhm9KonYzByZoV6FCWhmJYZvh5V1jQjFqUnIX3Me1Gtd1mYBCDRcVVTJJIkCkrqQ7D6fkhykNSipmMO/TAGSuevr3c6R/PqH6m7QmeGitE/6MvsZbBr0RZ7LTwW3YPvuF34HwA8YPtzoP56fvp2/O3DKfFg8IM5BnWt9MqjJmhxCKH2OVjH4RDrnkU9Kvfby2HQfQ89bLd/AQ==');
INSERT INTO journal VALUES('001798143709860-0000000',1798143709860,1798143709832,1,17,'rZPdjtMwEIVfpZorkNKqaXfbJFdIIHZhgYsV4gKCIjeeNFZjO3Kc7JYq787Y/VF/tiAhlCufsY/H35xsgGtIoK05swgBWLaokIQmFzJDZY3AhuSnEg3JGxCciuFqmne2jIpwmUdNVEAfQIMWkg2w3IqOdhasajAAZslh0VoySWCT7sopJNt6CiiZqBoSflC1NkIys6aVNS0GKdh1jbRK4UmbVQqkdKxqt5LUHZo3ShtbjsjfptD/pA34bNEoVn3g/qDgw89uoz+smHRn6aaCSVGtv2zXKXxC0unwknpXB3V3sKdC26A56C/cTIik5qIQyDNGIMJ5HIU30/k4jm5mfX+NsrO9xOv9j5hyrI3uRCO0QsLv2Fy3LISRmUS5QNOUoj5xV62TIQkDcDdnfpjntxFVLnJ6Q+FGeLhIKEJg6Z37hOQlU0uaawBn4XiYvh1++3ofD+N3UTS8e/84OXqLy4dWlCEuDOZWm3XmWhnVrfOmqjZUbHIhB6/8bIOB1StUg8ntOJ8tInw9KIyWg3AyH43pC6mjc+BxABwtExU50azJVHQ038Q/iIaJLnM+Hf7tJxly5edtggiP33QSIW2WTIlfzNIw9ht8nz5gbYMm26UshUv3nrq1zCyR8MLlX7TPyT+w/ji7i4cP94/fX2Lt2vqfhG+jK4RdNIkgPw4sMdzJf+H+B7Qn3DxW6Pvf');
INSERT INTO journal VALUES('001798143709897-0000000',1798143709897,1798143709860,1,17,'pVRNi9swEP0rYU4tOIsdb+qPUz9ou7TQ09JLU4wsjWMRWwqSnLAN+e8dybsm2WxgS8lJo8nTe2/e+ABCQwnDVjCHEIFjdYe+YNFYOu9bNHQ+gBRU7fUODRwjsOigPADbM+lsxbVqpOmZk1pB6cyAEfBOWxSVa40e1i2USQTYM9k9oby3enDtjUPr6JlwVW3wga5j1giMm4bnKLIiq2Ne53UjxGLBmvqd4L5dOfNQeUpq6LoIeuxr4tvKLZSLCLRZMyX/BD5T1/H4qFUq0uYffdLquVf9BHEmWw0eOaAO9LeABhc2CGHQ2pG/CozYWEJLgg4r0Hu1gvLX72gFQhrkTpuHUDiSmhqJbsXI0SQr8uQ2zeIiz+MIBDLu5I45MnIvXQvlCB7cIuDA45mRSlCzxxpbX7SCHKI5GinQVhMdKBvWWZrcFo3VKigdMahXSE70/HGy8SIyr7GRUvBPNuIk58yaicTFLDtkRPdshMGtcTaQxsVts4x5s0wbhmkas0TkxTJLmSgKnvOTbF/wvJof3jK1pklHcL4tyff00/zn/d2H+Y+PX5fzz18W2Qm+H61fF/AP3WwHn0iqaUODZVs5e+P0BtUseTtrjO5nySK7iemXUGD8eE/8KG59VNy4XBQ2QpE7pHiFTVw9W0WqJz6GuDV6J63UCgXVHnuDWXRcjSE/CdcKfFYdM2u/++M1XB/Ea0y5u58Xy+W3l0yZYlkFewbVSbXx0v3q/LdDqOj7EVQmm5TvXJs3yZrnNm+uqPwL');
INSERT INTO journal VALUES('001798143709921-0000000',1798143709921,1798143709897,1,17,'dZDBaoNAEIZfRebUgoZsUjB6bGkpFAqFkkMRZKujLl137eza0Irv3jEimEPY2zf7D/P9A5QWUlDGIXkIwctPjQw6q1Wh0DE6NUiMBrBUS6P+pFfW5KrkX8aSb2AMwaGHdIBz6pcHQwZSa3vCMv9BU1pyGaSm1zrMoFLU5k7VvMPkje3XM8LvXhHmzlkOVFI75MRC20oy9dRP0KFz0yGtMr3HZf8I43jNqWikqS+VzhbiZf8QHd+f76Ont8NjJI6vHysnWUy+7DTLbbp+6ompJYayU8GNt19oAnEbVGTbQOzizZaf4O4k1yLi5CDu9vE2SXYihBK9VJqj3BHhrHshtsBVByOv8pLqqWUwc+njPw==');
INSERT INTO journal VALUES('001798143709981-0000000',1798143709981,1798143709921,1,17,'hVJNi9swEP0rYU4t2MGSHPnjFraHQq9LC8VgZGmSiHVkI8nNtsH/vRMn3aa7lMUnv3lvNPPenMEMUIN1AX2EBKLqeiQgYJzGtrfuKRB6OqAn9AzWUE1qXhaCic4IuZEKRSawk3xTmpJLyTTMCZAe6jNojyqiaVWEmhVVyXJRZFVVZgng82g9hpdSkZebW2nwe+XsLxXt4NrlSTf4eKBBqJ1pB9f/hDr6CRPw+MMGotFYO94JqYXEncy0KGTHMq3KXIhs01WsQJKHSNMQ9dzA6Acz6dhA7aa+Txo4KRdDO1ijCdupPiCBNrQeHZ5Ufw+asX0+XpCb9Ca6/R0xKqOiaid/x8Gjsj0tG73tpojUzk3LuxHDnylmmOf/BaIPyu3xbRjsi3hIvz5+/pRut+W3VObbhzv/lY5Xc8JLnutrJuQGFQdPbqjRrj7E4Qndin1c7fxwXDFerDP62IX2KjuWgKEVbU9SMlJTJteIaacGeMZlynjK80ee1ZzVebWuyu8NkJt/I/+HKthbqjULRb5zakvbV+eyCJeDWao03vVkCL/czEwrReX3SGvBQoN5/g0=');
INSERT INTO journal VALUES('001798143710212-0000000',1798143710212,1798143709981,1,17,'pVRLi9swEP4ry5xacBY/NontU0sPLSyBsixLHy5GlsaxWlsKkpyQhvz3jqyQNmG3UHrzSKOZ+R7jAwgNJUhl0TiIwLGmRzoYKbYU7zo0FB9ACjrtmUM4RmDRQXkAxp3c0q0zI0bAdkw6W3OtWmkG5qRWULast3THe21R1K4zelx3UMYRcINUTdSMSiXLIk/usmUSJ0URgcCN0VtppVZIbU81cGCyPw3xRmnjuluH1g893dQ/cE+3y0UeZ00bJ2wp2gXnnLEYxTJdtMs0SzMkTKic2dcekBr7PoJO98LWUxEoA5bvo3W1VLWTA+E7DTDg0KCxndxAmUQwoFkTJqkcMRgqKebTw7c2a6bkT+Z5mJrBNDP1145IDf3C0OHBGTMjlK3n7Xh8SR7PcD2c57lQSo1+zGlEr2Lofa2cEAatDe2hzYt8XsQxT/P5XDSLRmR5e3fHmyTJswI9Zyw8QEsUHyrQO1VB+fVbVIGQBrnTZj8dHAlfg2umnteVcSe3zBFtO+nIB2oS4EQ9+CGvlFWCcr1FQuZfSN2iMVKgrc8Dnd23QWO1mogIZShXSE7G8+HLLPOOqTVBjuByDZL77N3s6fHDalZ8fv8we0pXH6+2wlsfPPu3m9E7lHBrQ9RxPQxMiZteKrx5JYcN2fg1UeYR/l6CNKH9EOiC34luei63SARP7qxgIozC6pqyCkgRfem8KW/yXgVeHsfIt4R9egv/g/7tp4d09uVxdf8c+gDOY/Pu+AfstFp/YufhP1F5Q1cwqiCKoDgmrONGeDv56AKb597C8fgL');
CREATE TABLE search_terms (number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, kind TEXT NOT NULL, owner TEXT NOT NULL, words TEXT NOT NULL, last_attempt TEXT);
INSERT INTO search_terms VALUES(1,'29109980b452dd6e5e0b87ea5f3db579','federation','network',replace('network\nnetwork','\n',char(10)),NULL);
INSERT INTO search_terms VALUES(2,'7d8cc6a75851a3032589e10833b33400','organization','harbor',replace('harbor\nharbor\nharbor.test','\n',char(10)),NULL);
INSERT INTO search_terms VALUES(3,'4495e8bd3710d5dc1468e8c811304504','organization','north',replace('north\nnorth.test','\n',char(10)),NULL);
INSERT INTO search_terms VALUES(4,'0385f99584112e7b7faaee517978acfd','user','kim',replace('00u-kim\nharbor\nkim\nkim@harbor.test\nrep-kim','\n',char(10)),NULL);
INSERT INTO search_terms VALUES(5,'935a3c020ed0d3c6255eaec51d4c5391','user','lee',replace('harbor\nlee\nlee@harbor.test','\n',char(10)),NULL);
INSERT INTO search_terms VALUES(6,'e9d5a944d390d0e349b428fac0cb9067','user','pat',replace('former@harbor.test\nharbor\npat','\n',char(10)),NULL);
INSERT INTO search_terms VALUES(7,'80c89edab4b699092929f0e1959ae778','user','user-42',replace('rep-u42\nadvisor@other.test\nuser-42','\n',char(10)),NULL);
INSERT INTO search_terms VALUES(8,'0a005c354e055bd270f2c09d07b09e0d','connection','organization:harbor','organization:harbor','1K30-M83P-K71X-B4D8');
INSERT INTO search_terms VALUES(9,'2af2ab744de5ce8752780b94145ec941','failures','','1k30m83q1vryhcga unknown','1K30-M83Q-1VRY-HCGA');
INSERT INTO search_terms VALUES(10,'329542d550a7b2bebf2754b4cdc2e43b','connection','orion','orion','1K30-M83Q-1VRY-HCGA');
INSERT INTO search_terms VALUES(11,'40ad64d50e767476c5da0ce4331ee9fb','attempts','',replace('1k30m83kx90n3f2v\n1k30m83pk71xb4d8','\n',char(10)),'1K30-M83P-K71X-B4D8');
INSERT INTO search_terms VALUES(12,'61e7f50e545cda73e59c59bf37a88092','connection','outbound:wealthbox','outbound:wealthbox','1K30-M83K-X90N-3F2V');
INSERT INTO search_terms VALUES(13,'9bc2b5c731a61a3ee650c275e76c4b2d','user','user-42',replace('user-42\n','\n',char(10)),'1K30-M83K-X90N-3F2V');
INSERT INTO search_terms VALUES(14,'ffbda1d16ddb70aec7445e9106d34e28','user','kim',replace('kim\n00u-kim\nkim@harbor.test','\n',char(10)),'1K30-M83P-K71X-B4D8');
INSERT INTO search_terms VALUES(15,'b233d6cff2e4a56a242e81169a980d92','user','ann',replace('ann angstrom\nann\nann@north.test\nnorth','\n',char(10)),NULL);
INSERT INTO search_terms VALUES(16,'9f6c6460d8caeb2f0ab39e35c263dea2','user','gone',replace('\ngone\ngone@north.test\nnorth','\n',char(10)),NULL);
INSERT INTO search_terms VALUES(17,'18c7182cfd75f29c2c0f0d2c8cf13b4a','user','mover',replace('mover\nmover@south.test\nrep-mover','\n',char(10)),NULL);
INSERT INTO search_terms VALUES(18,'3ddf63a8ed7f4c675122b363e7ce752d','user','scim-90129ad2d9644b45d64b2059',replace('ann lee\nann@north.test\nscim-90129ad2d9644b45d64b2059','\n',char(10)),NULL);
PRAGMA writable_schema=ON;
INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','search_trigrams','search_trigrams',0,'CREATE VIRTUAL TABLE search_trigrams USING fts5(words, content = ''search_terms'', content_rowid = ''number'',
     tokenize = ''trigram case_sensitive 1'', detail = none, columnsize = 0)');
CREATE TABLE IF NOT EXISTS 'search_trigrams_data'(id INTEGER PRIMARY KEY, block BLOB);
INSERT INTO search_trigrams_data VALUES(1,X'128331');
INSERT INTO search_trigrams_data VALUES(10,X'000000000105050005010101020101030101040101050101');
INSERT INTO search_trigrams_data VALUES(137438953473,X'0000003404300a6e650101036574770101036b0a6e0101036e65740101036f726b010103726b0a01010374776f010103776f72010406060606060606');
INSERT INTO search_trigrams_data VALUES(274877906945,X'0000007204300a68610202026e6f0301032e746502010103617262020103626f7202010365737402010103680a6e0302022e7403020261720201036e6f720301036f720a0203012e02030174030103720a680202022e74020202626f020202746803010374657302010202680a0303012e030406050706060706050506060404060505050705');
INSERT INTO search_trigrams_data VALUES(412316860417,X'0000019504300a61640702026861040202026b690402026c650502027061060202726504020275730701032d34320702026b6904020275340701032e7465040101010103303075040202752d040103320a6107010334320a07010340686104010102026f7407010361647607020272620401010103626f720401010103647669070103650a6c0502024068050202650a05030140050202702d04030202722d0703012e070301400602027374040101010103666f7206010368617204010102026572070103696d0a04030140040202736f0701036b696d0401036c65650501036d0a680403016b040202406804020265720601036f720a04010103012e0401010301400703016d0602027468070103702d6b040301750702026174060103720a6b0403016c050301700602022d340702022e7404010101020240680603016f070202626f04010102026570040302026d650601037365720702026f72070202740a0402010103740a68060301720403017507020265730401010102026865070103752d6b0402023432070202736507010376697307040606050505050506050509060506060805060708060605050406050404080608050604050606060405050806040405060405060404050805040706050605070604040805060505');
INSERT INTO search_trigrams_data VALUES(549755813889,X'0000022804300a30300e0202316b0b02026b690e010320756e0901032d34320d02026b690e01032e74650e01033030750e02026d38090202026e330b0202752d0e0103316b3309020202767209020278620b010332760a0b010333306d0902020266320b02026b780b0202706b0b0202713109010334320a0d020264380b01033731780b010338336b0b0301700b03017109010339306e0b01033a686108020277650c01034068610e01036120750902026c740c02026e6908020272620806020274690801036234640b02026f7208060301750c0301780c0103636761090103643a770c010365616c0c0202722d0d020273740e01036632760b01036761200903016e08010368617208060202626f0c02026367090103696d0a0e0301400e02026f6e080202027a610801036b33300902020237310b0202696d0e02026e6f09020278390b01036c74680c01036d0a300e03016b0e020238330902020240680e01036e33660b02023a68080202643a0c0202697a0802026b6e0902026f770901036f6e3a080202722e0e030167080301690a0202756e0c0301740c0202776e090103706b370b0103713176090103722d340d02022e740e0202626f080602026761080202696f0a020279680901037365720d010374626f0c020265730e020268620c0202696f080103752d6b0e02026e640c03016b09020273650d020274620c0103760a310b020272790901037765610c01037839300b020262340b01037968630901037a617408040605050606050606060505070505060705050505060506060404060605060605050605060604040606060505060604070505060406050705050505060604060506050505050506050404050405060606050605050506060505050605040505060506060506');
INSERT INTO search_trigrams_data VALUES(687194767361,X'000001ef04300a616e0f030202676f1002026d6f1102026e6f0f0102027265110202736312010320616e0f02026c651201032d39301202026d6f1101032e74650f010101010330313212020235391201033132391201033230351202023961120202643912010334346212020235641202026232120301341201033564361201033634341203016212010339303112020236341202026164120103406e6f0f01020202736f1101036164321202026e670f03016e0f030103623230120202343512010363696d12010364326412020236341202023936120103650a6112030167100202406e100202650a120202702d110202720a1103014011020273740f0101010103676f6e10020273740f0103682e740f0101010103696d2d1201036c65651201036d0a610f02022d391202026f761101036e0a610f020220610f03016c120202406e0f030202650a1003014010020267730f02026e0a0f0301200f030301400f0302026f720f010201036f6d0a0f02026e6510020272740f0102020275741102027665110103702d6d110103720a6d110202407311020265701102026f6d0f020274680f010201037363691202026f75110202740a0f0101010301720f0103740a6e0f010301721103017312020265730f0101010202682e0f0101010202726f0f01037574681101037665721104070505060505060506050906050606050506050504060604060505080506050506050606050506040505050504080605090606060505060504060504050505050706050705050606050505070605080407040408080506');
CREATE TABLE IF NOT EXISTS 'search_trigrams_idx'(segid, term, pgno, PRIMARY KEY(segid, term)) WITHOUT ROWID;
INSERT INTO search_trigrams_idx VALUES(1,X'',2);
INSERT INTO search_trigrams_idx VALUES(2,X'',2);
INSERT INTO search_trigrams_idx VALUES(3,X'',2);
INSERT INTO search_trigrams_idx VALUES(4,X'',2);
INSERT INTO search_trigrams_idx VALUES(5,X'',2);
CREATE TABLE IF NOT EXISTS 'search_trigrams_config'(k PRIMARY KEY, v) WITHOUT ROWID;
INSERT INTO search_trigrams_config VALUES('version',4);
CREATE TABLE search_backlog (kind TEXT NOT NULL, owner TEXT NOT NULL, mark TEXT NOT NULL, PRIMARY KEY (kind, owner, mark));
INSERT INTO search_backlog VALUES('user','late','e72650c471d4f86a');
CREATE TABLE search_progress (name TEXT PRIMARY KEY, last_attempt TEXT NOT NULL);
INSERT INTO search_progress VALUES('attempts','1K30-M83Q-1VRY-HCGA');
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
CREATE INDEX scim_tokens_by_organization_id ON scim_tokens (organization_id);
CREATE INDEX scim_requests_by_organization_id_outcome_id ON scim_requests (organization_id, outcome, id);
CREATE INDEX outages_by_connection_began_at ON outages (connection, began_at);
CREATE INDEX outages_by_ended_at ON outages (ended_at);
CREATE INDEX expiries_by_connection ON expiries (connection);
CREATE INDEX connections_by_refresh_error ON connections (id) WHERE refresh_error IS NOT NULL;
CREATE INDEX sessions_by_code_hash ON sessions (code_hash) WHERE code_hash IS NOT NULL;
CREATE INDEX sessions_by_upstream_key ON sessions (upstream_key) WHERE upstream_key IS NOT NULL;
CREATE INDEX firm_memberships_by_address_key ON firm_memberships (address_key);
CREATE INDEX firm_memberships_by_person_id ON firm_memberships (person_id);
CREATE INDEX firm_memberships_by_organization_id ON firm_memberships (organization_id);
CREATE INDEX deleted_users_by_user_id ON deleted_users (user_id);
CREATE INDEX deleted_users_by_organization_id_id ON deleted_users (organization_id, id);
CREATE INDEX users_by_other_email_key ON users (other_email_key);
CREATE INDEX users_by_entry_id ON users (entry_id);
CREATE INDEX scim_entries_by_person_id ON scim_entries (person_id);
CREATE INDEX sessions_by_device ON sessions (device);
CREATE INDEX sessions_by_upstream_index ON sessions (upstream_index) WHERE upstream_index IS NOT NULL;
CREATE INDEX attempts_by_organization_id_id ON attempts (organization_id, id) WHERE organization_id IS NOT NULL;
CREATE INDEX deliveries_by_endpoint_is_withdrawal_due_at ON deliveries (endpoint, is_withdrawal, due_at);
CREATE INDEX deliveries_by_endpoint_is_set_aside_id ON deliveries (endpoint, is_set_aside, id);
CREATE TRIGGER search_term_added AFTER INSERT ON search_terms BEGIN
     INSERT INTO search_trigrams (rowid, words) VALUES (new.number, new.words); END;
CREATE TRIGGER search_term_deleted AFTER DELETE ON search_terms BEGIN
     INSERT INTO search_trigrams (search_trigrams, rowid, words) VALUES ('delete', old.number, old.words); END;
CREATE INDEX search_terms_by_last_attempt ON search_terms (last_attempt);
PRAGMA writable_schema=OFF;
COMMIT;
