//! Files that are not what was asked for, made by the `openssl` command.

use std::process::Command;

use secrecy::ExposeSecret;

use crate::kit::{Folder, key};

/// Runs a command of `openssl` in the folder.
pub fn openssl(folder: &Folder, arguments: &str) {
    let ran = Command::new("openssl").args(arguments.split(' ')).current_dir(folder.path("")).output().unwrap();
    assert!(ran.status.success(), "openssl {arguments}: {}", String::from_utf8_lossy(&ran.stderr));
}

async fn with_files() -> Folder {
    let folder = Folder::new("").await;
    folder.write("c.pem", key(0).certificate().pem());
    folder.write("c.der", key(0).certificate().der());
    folder.write("k.pem", key(0).key().to_pem().unwrap().expose_secret());
    folder.write("a.zip", b"PK\x03\x04\x14\x00\x00\x00\x08\x00");
    openssl(&folder, "pkcs12 -export -in c.pem -inkey k.pem -passout pass: -out c.pfx");
    openssl(&folder, "pkey -in k.pem -outform DER -out k.der");
    openssl(&folder, "crl2pkcs7 -nocrl -certfile c.pem -outform DER -out c.p7b");
    folder
}

#[tokio::test(flavor = "multi_thread")]
async fn a_file_that_is_given_as_metadata_or_as_a_capture_is_called_what_it_is() {
    let folder = with_files().await;
    for (file, name) in [
        ("c.pem", "this is a certificate,"),
        ("c.der", "this is a certificate in DER,"),
        ("c.p7b", "(.p7b)"),
        ("c.pfx", "(.pfx or .p12)"),
        ("k.der", "this is a private key in DER,"),
        ("a.zip", "`unzip FILE`"),
    ] {
        let file = folder.path(file).display().to_string();
        folder.run(&format!("metadata {file}")).await.expect(1, &[name, "not metadata"]);
        folder.run(&format!("inspect {file} --connection orion")).await.expect(1, &[name, "not a SAML response"]);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_command_that_a_refusal_gives_turns_the_file_into_a_key_that_is_read() {
    let (folder, slot) = (with_files().await, "secrets/sp_decryption.key");
    folder.write("certs/sso/sp/encryption/saml.crt", key(0).certificate().pem());
    for (file, password) in [("c.pfx", " -passin pass:"), ("k.der", "")] {
        folder.write(slot, std::fs::read(folder.path(file)).unwrap());
        let refusal = folder.run("check").await.text;
        let command = refusal.split("`openssl ").nth(1).expect(&refusal).split('`').next().unwrap();
        openssl(&folder, &(command.replace("FILE", file).replace("NEW", slot) + password));
        folder.run("check").await.expect(0, &[]);
    }
}
