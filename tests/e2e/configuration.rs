use crate::kit::Folder;

#[tokio::test]
async fn a_bad_configuration_stops_start_up_with_the_file_the_key_and_the_remedy() {
    let cases = [
        ("server.lisen = '127.0.0.1:1'", "server.lisen", "did you mean `listen`"),
        (
            "sso.orion.inbound.allow_idp_initated = false",
            "sso.orion.inbound.allow_idp_initated",
            "did you mean `allow_idp_initiated`",
        ),
        ("sso.black_diamond.inbound.enabled = true", "sso.black_diamond", "did you mean `black-diamond`"),
        ("sso.orion.outbound.enabled = true", "sso.orion.outbound", "unknown outbound provider"),
        ("sso.lpl.inbound.enabled = true", "sso.lpl.inbound", "set one of idp_metadata_file"),
        ("sso.orion.inbound.idp_metadata_url = 'https://idp.test/m'", "sso.orion.inbound", "more than one way"),
        ("sso.orion.inbound.idp_metadata_file = 'absent.xml'", "sso.orion.inbound.idp_metadata_file", "absent.xml"),
        ("sso.lpl.inbound = { enabled = true, idp_certs = ['x.crt'] }", "sso.lpl.inbound.idp_entity_id", "Issuer"),
        ("sso.orion.inbound.acs_url = 'https://sso.test/login'", "sso.orion.inbound.acs_url", "another route"),
        (
            "sso.orion.inbound.acs_url = 'https://a.test/x'\nsso.lpl.inbound.acs_url = 'https://b.test/x'",
            "acs_url",
            "the same path",
        ),
        ("sso.orion.inbound.enabled = 'yes'", "sso.orion.inbound.enabled", "give a boolean"),
        ("sso.sei.outbound.enabled = true", "sso.sei.outbound.entity_id", "the vendor's SP entity ID"),
        ("sso.redtail.outbound.destination = 'https://a.test'", "sso.redtail.outbound.destination", "remove it"),
        ("server.public_url = 'http://sso.test'", "server.public_url", "https://"),
        ("app.url =", "app.url", "add it"),
        ("app.household_path = '//evil.test/{id}'", "app.household_path", "/households/{id}"),
        ("sessions.idle_minutes = 0", "sessions.idle_minutes", "use 1 to"),
        ("log.format = 'xml'", "log.format", "text, json"),
        ("database.url = 'oracle://db'", "database.url", "postgres://"),
    ];
    for (setting, key, remedy) in cases {
        let folder = Folder::new(setting).await;
        // `check` goes first: were the fault accepted, `serve` would never return.
        for command in ["check", "serve"] {
            folder.run(command).await.expect(1, &["config.toml", key, remedy]);
        }
    }
}

#[tokio::test]
async fn no_error_repeats_a_password_or_a_webhook() {
    let mut folder = Folder::new("").await;
    for setting in [
        "database.url = 'postgres://sso:hunter2@[/db'",
        "database.url = 'mysql://sso:hunter2@db",
        "database.url = 'x'\nalerts.webhook_url = 'http://hooks.test/hunter2'",
    ] {
        folder.configure(setting);
        let ran = folder.run("check").await.expect(1, &["config.toml"]);
        assert!(!ran.text.contains("hunter2"), "{}", ran.text);
    }
}

#[tokio::test]
async fn the_environment_overrides_the_file_and_is_blamed_for_its_own_faults() {
    let folder = Folder::new("sso.black-diamond.inbound.idp_metadata_file = 'idp.xml'").await;
    let overrides = [
        ("ADVISOR_SSO_SSO__BLACK_DIAMOND__INBOUND__ENABLED", "true"),
        ("ADVISOR_SSO_SSO__BLACK_DIAMOND__INBOUND__SP_ENTITY_ID", "12345"),
        ("ADVISOR_SSO_SERVER__PUBLIC_URL", "https://sso.test/"),
    ];
    let listed =
        ["black-diamond    inbound   enabled", "entity ID  12345", "https://sso.test/sso/black-diamond/saml2/acs"];
    folder.run_with(&overrides, "providers").await.expect(0, &listed);
    folder
        .run_with(&[("ADVISOR_SSO_DATABASE__URI", "x")], "check")
        .await
        .expect(1, &["ADVISOR_SSO_DATABASE__URI", "did you mean `url`"]);
}

#[tokio::test]
async fn what_kubernetes_sets_for_a_service_of_our_name_is_ignored_but_a_guess_at_a_setting_is_not() {
    let folder = Folder::new("").await;
    let suffixes = [
        ("SERVICE_HOST", "fd00::1"),
        ("SERVICE_PORT", "443"),
        ("SERVICE_PORT_HTTP_METRICS", "9090"),
        ("SERVICE_PORT_PORT", "53"),
        ("PORT", "udp://[fd00::1]:53"),
        ("PORT_443_TCP", "tcp://[fd00::1]:443"),
        ("PORT_53_UDP_PROTO", "udp"),
        ("PORT_53_UDP_PORT", "53"),
        ("PORT_9_SCTP_ADDR", "fd00::1"),
    ];
    let services = ["", "DATABASE_", "SERVER_", "BLUE_2_"];
    let links =
        services.map(|service| suffixes.map(|(suffix, value)| (format!("ADVISOR_SSO_{service}{suffix}"), value)));
    let links: Vec<_> = links.iter().flatten().map(|(name, value)| (name.as_str(), *value)).collect();
    folder.run_with(&links, "providers").await.expect(0, &[]);

    for guess in ["PORT", "SERVER_PORT", "SERVER__PORT", "SERVER__SERVICE_HOST", "DATABASE_URL", "PORT_HTTP_TCP"] {
        let name = format!("ADVISOR_SSO_{guess}");
        folder
            .run_with(&[&links[..], &[(name.as_str(), "8080")]].concat(), "providers")
            .await
            .expect(1, &[name.as_str()]);
    }
}

#[tokio::test]
async fn files_are_read_as_windows_saves_them_and_from_the_configs_folder() {
    let folder = Folder::new("").await;
    for name in [
        "config.toml",
        "secrets/api_token",
        "secrets/master.key",
        "secrets/sp_signing.key",
        "certs/sso/sp/signing/saml.crt",
    ] {
        let text = format!("\u{feff}{}", folder.read(name).replace('\n', "\r\n"));
        folder.write(name, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    }
    folder.write("secrets/admin_token", "# old line endings\rthe-first-admin-token\rshort\r");
    folder.run("check").await.expect(1, &["admin_token: the token on line 3"]);
    folder.write("secrets/admin_token", "");
    crate::kit::run(&["check", "--config", folder.path("config.toml").to_str().unwrap()])
        .expect(0, &["our keys match"]);
}

#[tokio::test]
async fn a_missing_or_weak_secret_stops_start_up() {
    let folder = Folder::new("").await;
    folder.write("secrets/api_token", "short\n");
    std::fs::remove_file(folder.path("secrets/master.key")).unwrap();
    folder
        .run("check")
        .await
        .expect(1, &["api_token: the token on line 1 is shorter", "master.key", "restore it from the backup"]);
    folder.write("secrets/api_token", "\n");
    folder.run("serve").await.expect(1, &["api_token: it holds no token"]);
}

#[tokio::test]
async fn four_slashes_mean_an_absolute_path_unless_the_first_release_has_left_a_database_at_the_relative_one() {
    for has_earlier in [false, true] {
        let mut folder = Folder::new("").await;
        let absolute = folder.path("elsewhere/sso.db");
        let relative = folder.path(absolute.strip_prefix("/").unwrap());
        folder.configure(&format!("database.url = 'sqlite:///{}'", absolute.display()));
        if has_earlier {
            folder.write(&relative, "");
        }
        folder.run("certs list").await.expect(0, &[]);
        assert_eq!([absolute.exists(), relative.exists()], [!has_earlier, has_earlier]);
    }
}
