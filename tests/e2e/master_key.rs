//! Rotating the master key.

use std::cell::Cell;
use std::fs;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sea_orm::ConnectionTrait;
use secrecy::ExposeSecret;
use serde_json::{Value, json};

use crate::kit::{Browser, Folder, Idp, Site, StandIn, eventually};
use crate::providers::shared_outbound::{DESTINATION, ENTITY_ID, for_user, launch};

const ACTIVE: &str = "secrets/master.key";
const ROTATION: &str = "secrets/master_rotation.key";
const PREVIOUS: &str = "secrets/master_previous.key";
const ROTATE: &str = "master-key rotate";
const PROMOTE: &str = "master-key promote";

/// A node on which `u1` has a derived NameID at Wealthbox and a key at Redtail.
struct Installation {
    site: Site,
    redtail: StandIn,
    name_id: String,
}

impl Installation {
    async fn start() -> Self {
        let redtail = StandIn::answering(200, r#"{"Status": 1, "ReturnURL": "https://crm.test/in"}"#).await;
        let folder = Folder::new(&vendors(&redtail)).await;
        folder.write("secrets/redtail_api_key", "ours");
        folder.run("certs generate wealthbox").await.expect(0, &[]);
        let site = Site::serve(folder, "").await.seeded().await;
        integrate(&site, "u1").await;
        let name_id = launch(&site, "wealthbox", for_user("u1")).await.name_id().to_owned();
        Self { site, redtail, name_id }
    }

    /// Another folder with the same files, and an empty database.
    async fn copy(&self) -> Folder {
        let folder = Folder::new(&vendors(&self.redtail)).await;
        copy_files(&self.site.folder, &folder);
        folder
    }

    /// The same on this installation's database.
    async fn copy_on_same_database(&self) -> Folder {
        let (mut folder, settings) = (self.copy().await, self.site.node.service().settings());
        let own_folder = format!("sqlite://{}", self.site.folder.path("").display());
        let url = settings.config.database.url.expose_secret().replace("sqlite://", &own_folder);
        folder.configure(&format!("database.url = \"{url}\""));
        folder
    }

    async fn assert_works_at(&self, site: &Site) {
        assert_eq!(launch(site, "wealthbox", for_user("u1")).await.name_id(), self.name_id);
        self.assert_key_reaches_redtail(site, "u1").await;
    }

    async fn assert_key_reaches_redtail(&self, site: &Site, user: &str) {
        let expected = format!("Userkeyauth {}", STANDARD.encode(format!("ours:key of {user}")));
        let sent = || self.redtail.requests().iter().filter(|it| it.authorization.as_ref() == Some(&expected)).count();
        let before = sent();
        site.call("POST", "/outbound/redtail", for_user(user)).await;
        assert!(sent() > before, "{user}");
    }

    /// How many of the stored secrets one key opens, and how many it does not: what a rotation of it reports, in a copy
    /// of the database.
    async fn opened_by(&self, key: &str) -> (Value, Value) {
        let copy = Folder::new("").await;
        let backup = copy.path("sso.backup");
        self.site.folder.run(&format!("backup {}", backup.display())).await.expect(0, &[]);
        copy.write(ACTIVE, key);
        for command in ["restore sso.backup --other-master-key", "accept-master-key", ROTATE, PROMOTE] {
            copy.run(command).await.expect(0, &[]);
        }
        let last = Site::serve(copy, "").await.list("/changes?action=key.master_reseal").await.remove(0);
        let counts: Value = serde_json::from_str(last["detail"].as_str().unwrap()).unwrap();
        (counts["resealed"].clone(), counts["unreadable"].clone())
    }
}

fn vendors(redtail: &StandIn) -> String {
    format!(
        "sso.wealthbox.outbound = {{ enabled = true, entity_id = '{ENTITY_ID}', destination = '{DESTINATION}' }}
        sso.redtail.outbound = {{ enabled = true, api_url = '{}' }}",
        redtail.url
    )
}

/// Without deletions, as a careless operator would.
fn copy_files(from: &Folder, to: &Folder) {
    for file in [from.files("secrets"), from.files("certs")].concat() {
        let name = file.strip_prefix(from.path("")).unwrap();
        to.write("arriving", fs::read(&file).unwrap());
        fs::create_dir_all(to.path(name).parent().unwrap()).unwrap();
        fs::rename(to.path("arriving"), to.path(name)).unwrap();
    }
}

/// Returns the NameID that the reply names.
async fn integrate(site: &Site, user: &str) -> Value {
    let key = json!({ "user_key": format!("key of {user}") });
    site.call("PUT", &format!("/users/{user}/integrations/redtail"), key).await;
    site.call("PUT", &format!("/users/{user}/integrations/wealthbox"), json!({})).await["current_name_id"].clone()
}

#[tokio::test(flavor = "multi_thread")]
async fn two_nodes_serve_every_request_through_a_rotation_and_the_old_key_then_opens_nothing() {
    let it = Installation::start().await;
    let (first, second) = (&it.site, &Site::serve(it.copy_on_same_database().await, "").await);
    let (old_key, mut browser) = (first.folder.read(ACTIVE), first.signed_in_browser().await);
    let (rounds, is_over) = (Cell::new(0), Cell::new(false));

    let traffic = async {
        let mut name_ids = Vec::new();
        while !is_over.get() {
            let (writer, reader) = if rounds.get() % 2 == 0 { (first, second) } else { (second, first) };
            let user = format!("new-{}", rounds.get());
            writer.user(&user, &format!("{user}@firm.test"), None).await;
            name_ids.push((user.clone(), integrate(writer, &user).await));
            it.assert_key_reaches_redtail(reader, &user).await;
            it.assert_works_at(reader).await;
            // Only so many refusals a minute have their messages kept.
            if rounds.get() < 100 {
                Browser::default().bring(&writer.message("orion", "stranger")).await;
            }
            rounds.set(rounds.get() + 1);
        }
        name_ids
    };
    let rotation = async {
        let both_have_served = async || {
            let goal = rounds.get() + 3;
            eventually(async || rounds.get() >= goal).await;
        };
        for step in [ROTATE, PROMOTE] {
            both_have_served().await;
            first.folder.run(step).await.expect(0, &[]);
            both_have_served().await;
            first.node.reload().await.unwrap();
            both_have_served().await;
            copy_files(&first.folder, &second.folder);
            second.node.reload().await.unwrap();
        }
        both_have_served().await;
        is_over.set(true);
    };
    let (name_ids, ()) = tokio::join!(traffic, rotation);

    for (user, name_id) in &name_ids {
        assert_eq!(&second.get(&format!("/users/{user}/integrations/wealthbox")).await["current_name_id"], name_id);
    }
    assert!(second.has_session(&mut browser).await);
    let messages = first.stored("SELECT sealed_xml FROM messages").await.len();
    let attributes = first.stored("SELECT sealed_attributes FROM messages").await.len();
    let secrets = json!(1 + name_ids.len() + messages + attributes);
    assert!(messages > 0);
    assert_eq!(it.opened_by(&old_key).await, (json!(0), secrets.clone()));
    assert_eq!(it.opened_by(&first.folder.read(ACTIVE)).await, (secrets, json!(0)));
}

#[tokio::test]
async fn a_node_without_the_new_key_launches_by_saml_stores_no_secret_and_recovers_once_it_has_the_file() {
    let it = Installation::start().await;
    let late = Site::serve(it.copy_on_same_database().await, "").await;
    it.site.folder.run(ROTATE).await.expect(0, &[]);
    it.site.folder.run(PROMOTE).await.expect(0, &["Encrypted 1 secret"]);

    assert_eq!(launch(&late, "wealthbox", for_user("u1")).await.name_id(), it.name_id);
    late.problem("POST", "/outbound/redtail", for_user("u1"), 503, "signing_unavailable").await;
    late.problem("PUT", "/users/u1/integrations/redtail", json!({ "user_key": "x" }), 503, "signing_unavailable").await;
    late.refuses(&late.message("orion", "stranger"), "user_not_found").await;
    assert!(it.site.stored("SELECT sealed_xml FROM messages").await.is_empty());
    late.folder.run("check").await.expect(1, &["not the master key"]);
    late.folder.run(ROTATE).await.expect(1, &["not the master key"]);

    copy_files(&it.site.folder, &late.folder);
    it.assert_works_at(&late).await;
}

#[tokio::test]
async fn a_merge_waits_for_a_node_that_has_the_key_and_then_keeps_the_name_id_and_the_user_key() {
    let it = Installation::start().await;
    let (site, late) = (&it.site, Site::serve(it.copy_on_same_database().await, "").await);
    site.organization("firm").await;
    site.connect("/organizations/firm", &Idp::usual(), json!({ "jit": true })).await;
    let arrival = || site.message("organization:firm", "00u-kim").attribute("email", "kim@firm.test");
    let twin = site.sign_in(&arrival()).await["user"]["id"].as_str().unwrap().to_owned();
    let name_id = integrate(site, &twin).await;
    site.call("PUT", &format!("/users/{twin}/integrations/redtail"), json!({ "user_key": "key of kim" })).await;
    site.folder.run(ROTATE).await.expect(0, &[]);
    site.folder.run(PROMOTE).await.expect(0, &[]);

    let kim = json!({ "email": "kim@firm.test", "organization_id": "firm" });
    late.api("PUT", "/users/kim", kim.clone()).await;
    assert_eq!(site.get(&format!("/users/{twin}")).await["merged_into"], Value::Null);
    site.call("PUT", "/users/kim", kim).await;
    assert_eq!(site.sign_in(&arrival()).await["user"]["id"], "kim");

    assert_eq!(launch(site, "wealthbox", for_user("kim")).await.name_id(), name_id);
    it.assert_key_reaches_redtail(site, "kim").await;
}

#[tokio::test]
async fn each_step_can_be_run_twice_and_neither_logs_a_key_or_a_change_of_settings() {
    let it = Installation::start().await;
    let (site, folder) = (&it.site, &it.site.folder);
    folder.run(PROMOTE).await.expect(1, &["master-key rotate"]);
    for _ in 0..2 {
        let (old, rotated) = (folder.read(ACTIVE), folder.run(ROTATE).await.expect(0, &["key.master_rotate"]));
        let new = folder.read(ROTATION);
        folder.run(ROTATE).await.expect(0, &["there already"]);
        folder.run("check").await.expect(0, &["a rotation of the master key has begun"]);
        let promoted = folder.run(PROMOTE).await.expect(0, &["key.master_promote", "key.master_reseal"]);
        folder.run(PROMOTE).await.expect(0, &["under the new key already"]);

        assert_eq!((folder.read(PREVIOUS), folder.read(ACTIVE)), (old.clone(), new.clone()));
        assert!(!folder.run("check").await.expect(0, &[]).text.contains("master-key"));
        assert!([old, new.clone()].iter().all(|key| !(rotated.text.clone() + &promoted.text).contains(&key[..64])));
        // As on a node to which the files were copied without the deletion.
        folder.write(ROTATION, new);
        site.node.reload().await.unwrap();
        it.assert_works_at(site).await;
    }
    assert_eq!(site.list("/changes?action=key.master").await.len(), 6);
    assert!(site.list("/changes?action=settings").await.is_empty());

    fs::remove_file(folder.path(ROTATION)).unwrap();
    folder.write(ACTIVE, folder.read(PREVIOUS));
    assert!(site.node.reload().await.unwrap_err().to_string().contains("changed back"));
}

#[tokio::test]
async fn a_promotion_that_stopped_anywhere_leaves_a_working_service_and_is_finished_by_the_next() {
    let mut it = Installation::start().await;
    for steps_taken in 1..=3 {
        let folder = &it.site.folder;
        let (old, database) = (folder.read(ACTIVE), folder.database().await);
        let sealed = it.site.stored("SELECT sealed_user_key FROM integrations").await.remove(0);
        let pin = it.site.stored("SELECT fingerprint FROM pins WHERE name = 'master_key'").await.remove(0);
        folder.run(ROTATE).await.expect(0, &[]);
        folder.write(PREVIOUS, &old);
        if steps_taken >= 2 {
            fs::rename(folder.path(ROTATION), folder.path(ACTIVE)).unwrap();
        }
        if steps_taken == 3 {
            // The database has switched keys, and no row has been encrypted again yet.
            folder.run(PROMOTE).await.expect(0, &[]);
            let row = format!("UPDATE integrations SET sealed_user_key = '{sealed}' WHERE provider = 'redtail'");
            database.execute_unprepared(&row).await.unwrap();
            let mark = format!("INSERT INTO pins (name, fingerprint) VALUES ('retiring_master_key', '{pin}')");
            database.execute_unprepared(&mark).await.unwrap();
            fs::remove_file(folder.path(PREVIOUS)).unwrap();
            folder.run(PROMOTE).await.expect(1, &["master_previous.key", "has not finished"]);
            folder.write(PREVIOUS, &old);
        }
        database.close().await.unwrap();
        folder.run("check").await.expect(0, &["master-key promote"]);

        it.site = it.site.restart().await;
        it.assert_works_at(&it.site).await;
        it.site.folder.run(PROMOTE).await.expect(0, &["Encrypted 1 secret"]);
        assert_eq!(it.site.folder.read(PREVIOUS), old);
        fs::remove_file(it.site.folder.path(PREVIOUS)).unwrap();
        it.site = it.site.restart().await;
        it.assert_works_at(&it.site).await;
    }
}

#[tokio::test]
async fn a_backup_from_before_a_rotation_takes_the_old_key_for_its_secrets_and_not_for_its_name_ids() {
    let it = Installation::start().await;
    let (folder, old) = (&it.site.folder, it.site.folder.read(ACTIVE));
    for command in ["backup old.backup", ROTATE, PROMOTE] {
        folder.run(command).await.expect(0, &[]);
    }
    fs::remove_file(folder.path(PREVIOUS)).unwrap();
    let (with_key, without) = (it.copy().await, it.copy().await);
    [&with_key, &without].iter().for_each(|copy| copy.write("old.backup", folder.read("old.backup")));

    with_key.run("restore old.backup").await.expect(1, &["secrets/master_previous.key"]);
    with_key.write(PREVIOUS, old);
    with_key.run("restore old.backup").await.expect(0, &["before the master key was rotated", PROMOTE]);
    with_key.run("check").await.expect(0, &["still opens secrets", PROMOTE]);
    // A further rotation must not overwrite the key that the database is under.
    with_key.run(ROTATE).await.expect(0, &[]);
    with_key.run(PROMOTE).await.expect(0, &[]);
    fs::remove_file(with_key.path(PREVIOUS)).unwrap();
    it.assert_works_at(&Site::serve(with_key, "").await).await;

    without.run("restore old.backup --other-master-key").await.expect(0, &[]);
    without.run("check").await.expect(1, &["restored from before a rotation"]);
    without.run("accept-master-key").await.expect(0, &[]);
    assert_eq!(launch(&Site::serve(without, "").await, "wealthbox", for_user("u1")).await.name_id(), it.name_id);
}

#[tokio::test]
async fn a_key_of_another_installation_is_never_promoted() {
    let it = Installation::start().await;
    let (folder, own) = (&it.site.folder, it.site.folder.read(ACTIVE));
    folder.write(ROTATION, "ab".repeat(32));

    folder.run(PROMOTE).await.expect(1, &["no key to promote"]);
    folder.run(ROTATE).await.expect(1, &["other NameIDs"]);
    folder.run("check").await.expect(0, &["other NameIDs"]);
    assert_eq!(folder.read(ACTIVE), own);
}
