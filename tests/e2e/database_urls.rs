//! The parameters of a server's URL. tests/peers has the tests with certificates.

use crate::kit::Folder;

/// No server is reached: nothing listens in the test's folder.
fn with_query(folder: &mut Folder, kind: &str, query: &str) {
    let place = if kind == "mysql" { "socket" } else { "host" };
    let nowhere = format!("{place}={}", folder.path("nowhere").display());
    folder.configure(&format!("database.url = '{kind}://sso:hunter2@localhost/sso?{nowhere}&{query}'"));
}

#[tokio::test]
async fn an_unknown_parameter_that_looks_like_one_for_tls_is_refused_without_its_value() {
    let mut folder = Folder::new("").await;
    folder.skip_verification();
    let both = ["ssl_mode", "sslMode", "slmode", "ssl", "useSSL", "tls", "sslpassword", "verifyServerCertificate"];
    for (kind, of_the_other_kind) in [("postgres", "sslca"), ("mysql", "sslrootcert")] {
        for name in both.into_iter().chain([of_the_other_kind]) {
            with_query(&mut folder, kind, &format!("{name}=hunter2"));
            let ran = folder.run("check").await.expect(1, &[&format!("`{name}` is unknown, so it would not secure")]);
            assert!(!ran.text.contains("hunter2"), "{}", ran.text);
        }
        with_query(&mut folder, kind, "ssl_mode=verify-full");
        folder.run("serve").await.expect(1, &["`ssl_mode` is unknown", "did you mean `ssl"]);
        for query in ["charset=utf8mb4?sslmode=required", "charset=utf8mb4#&sslmode=required"] {
            with_query(&mut folder, kind, query);
            folder.run("check").await.expect(1, &["`sslmode` is not read where it stands"]);
        }
    }
}

#[tokio::test]
async fn any_other_unknown_parameter_gets_a_warning_without_its_value() {
    let mut folder = Folder::new("").await;
    folder.skip_verification();
    for kind in ["postgres", "mysql"] {
        with_query(&mut folder, kind, "pwd=hunter2&sql_mode=ANSI&statement-cache-capacity=50");
        let ran =
            folder.run("check").await.expect(1, &["`pwd` is unknown, and is ignored", "`sql_mode` is unknown, and"]);
        assert!(!ran.text.contains("hunter2") && !ran.text.contains("`statement-cache"), "{}", ran.text);
        assert!(!folder.run("serve").await.text.contains("hunter2"));
    }
}

#[tokio::test]
async fn a_password_with_a_question_mark_is_not_quoted_as_a_parameter() {
    let mut folder = Folder::new("").await;
    let nowhere = folder.path("nowhere");
    folder.configure(&format!("database.url = 'postgres://sso:12?hunter2ssl@db/sso&host={}'", nowhere.display()));
    folder.skip_verification();
    assert!(!folder.run("check").await.expect(1, &["one of its parameters is unknown"]).text.contains("hunter2"));
}
