//! Finding attempts, users and changes by part of a text, and by time.

use sea_orm::ConnectionTrait;
use serde_json::{Value, json};
use time::Duration;

use crate::kit::{Browser, Site, eventually, query};

/// The same, before and after the index has caught up.
async fn found(site: &Site, path: &str, text: &str, field: &str) -> Vec<Value> {
    let path = format!("{path}?{}", query(&[("q", text)]));
    let before = site.list(&path).await;
    index(site).await;
    assert_eq!(site.list(&path).await, before, "{text}");
    before.iter().map(|item| item[field].clone()).collect()
}

/// The node's own job may be at it too.
async fn index(site: &Site) {
    if !is_indexed(site).await {
        site.clock.advance(Duration::minutes(6));
    }
    eventually(async || site.node.service().index_for_search().await.is_ok() && is_indexed(site).await).await;
}

async fn is_indexed(site: &Site) -> bool {
    let behind = "SELECT id FROM attempts WHERE id > (SELECT last_attempt FROM search_progress)";
    !site.stored("SELECT name FROM search_progress").await.is_empty()
        && site.stored("SELECT owner FROM search_backlog").await.is_empty()
        && site.stored(behind).await.is_empty()
}

async fn is_a_term(site: &Site, text: &str) -> bool {
    site.stored("SELECT words FROM search_terms").await.iter().any(|words| words.contains(text))
}

/// Élodie signs in, and then a stranger is refused.
async fn site() -> Site {
    let site = Site::start("").await;
    site.call("PUT", "/organizations/17", json!({ "name": "Harbor Ωmega", "domains": [] })).await;
    let user = json!({ "email": "E.Roux@firm.test", "name": "ÉLODIE Roux", "organization_id": "17" });
    site.call("PUT", "/users/u2", user).await;
    site.bind("orion", "Rep_200%", "u2").await;
    site.sign_in(&site.message("orion", "Rep_200%")).await;
    let stranger =
        site.message("orion", "X-77").attribute("email", "Kim@Else.test").attribute("name", "Kim Søndergård");
    Browser::default().bring(&stranger).await;
    site
}

#[tokio::test]
async fn a_part_in_any_case_finds_users_and_attempts_and_refused_strangers_too() {
    let site = site().await;
    for text in ["e.roux@", "élodie", "rep_2", "0%", "harbor", "ωMEGA"] {
        assert_eq!(found(&site, "/users", text, "id").await, ["u2"], "{text}");
        assert_eq!(found(&site, "/attempts", text, "outcome").await, ["success"], "{text}");
    }
    let reference = site.list("/attempts").await[0]["id"].as_str().unwrap().to_lowercase();
    for text in ["x-77", "KIM@else", "SØNDERGÅRD", &reference[7..], &reference.replace('-', " ")] {
        assert_eq!(found(&site, "/attempts", text, "error").await, ["user_not_found"], "{text}");
    }
    // Wildcards, quotes and the words of the evidence itself are only text.
    for text in ["e_roux", "r%x", "' OR ''='", "\\", "!", "signature", "email"] {
        assert!(
            found(&site, "/attempts", text, "id").await.is_empty()
                && found(&site, "/users", text, "id").await.is_empty(),
            "{text}"
        );
    }
}

#[tokio::test]
async fn a_renamed_or_deleted_user_is_still_found_by_what_arrived() {
    let site = site().await;
    site.user("u2", "new@firm.test", None).await;
    assert_eq!(found(&site, "/attempts", "NEW@", "user_id").await, ["u2"]);
    site.call("DELETE", "/users/u2", Value::Null).await;
    assert_eq!(found(&site, "/attempts", "rep_200", "user_id").await, ["u2"]);
}

#[tokio::test]
async fn a_range_includes_both_of_its_days() {
    let site = site().await;
    let first = site.list("/attempts").await[1]["at"].as_str().unwrap()[..10].to_owned();
    site.clock.advance(Duration::days(3));
    site.sign_in(&site.message("orion", "rep-1")).await;
    let between = site.clock.now() - Duration::DAY;

    for (range, count) in [
        (format!("since={first}&until=9999-12-31"), 3),
        (format!("until={first}&outcome=success"), 1),
        (format!("since={between}"), 1),
        (format!("until={between}&q=kim"), 1),
    ] {
        assert_eq!(site.list(&format!("/attempts?{range}")).await.len(), count, "{range}");
    }
    site.problem("GET", "/attempts?since=yesterday", Value::Null, 400, "invalid_request").await;
    assert!(site.list(&format!("/changes?since={between}")).await.is_empty());
}

#[tokio::test]
async fn changes_are_filtered_by_text_and_by_action() {
    let site = site().await;
    assert_eq!(found(&site, "/changes", "élodie", "action").await, ["user.put"]);
    assert_eq!(site.list("/changes?action=binding").await.len(), 2);
    assert_eq!(site.list("/changes?action=binding.create&q=U2").await.len(), 1);
}

#[tokio::test]
async fn accents_and_the_order_of_words_do_not_matter_on_either_side() {
    let site = site().await;
    let names = ["Zoe\u{308} Nguye\u{302}\u{303}n", "Łukasz STRAẞE-Æby", "Jose Plain", "ΟΔΥΣΣΕΎΣ [é*?.] 한글"];
    for (number, name) in names.iter().enumerate() {
        site.call("PUT", &format!("/users/n{number}"), json!({ "email": format!("n{number}@x.test"), "name": name }))
            .await;
    }

    for (text, user) in [
        ("elodie", "u2"),
        ("Roux, Elodie", "u2"),
        ("harbor e\u{301}lodie", "u2"),
        ("nguyễn zoe", "n0"),
        ("strasse-aeby lukasz", "n1"),
        ("straße", "n1"),
        ("PLÄIN josé", "n2"),
        ("οδυσσευς [e*?.] 한", "n3"),
    ] {
        assert_eq!(found(&site, "/users", text, "id").await, [user], "{text}");
    }
    assert_eq!(found(&site, "/attempts", "sondergard KIM", "error").await, ["user_not_found"]);
    assert_eq!(found(&site, "/attempts", "roux orion elodie", "outcome").await, ["success"]);
    assert_eq!(found(&site, "/changes", "roux elodie", "action").await, ["user.put"]);
    let (long, many) = ("ö".repeat(1000), "ä ".repeat(300) + "nobody");
    for text in ["elodie plain", "el.die", "el?die", "e*die", "[a-z]", "(", "\\w", "^e", ",", &long] {
        assert!(found(&site, "/users", text, "id").await.is_empty(), "{text}");
    }
    site.list(&format!("/attempts?{}", query(&[("q", &many)]))).await;
}

#[tokio::test]
async fn a_search_tries_only_the_rows_that_the_index_names() {
    let site = site().await;
    index(&site).await;

    site.folder.database().await.execute_unprepared("DELETE FROM search_terms").await.unwrap();

    for path in ["/attempts?q=elodie", "/attempts?q=sondergard", "/users?q=harbor"] {
        assert!(site.list(path).await.is_empty(), "{path}");
    }
    assert_eq!(site.list("/attempts?q=x-").await.len(), 1, "a word of two letters is not looked up");
}

#[tokio::test]
async fn whatever_changes_after_the_index_was_made_is_found_at_once() {
    let site = site().await;
    index(&site).await;

    site.bind("orion", "later-subject", "u2").await;
    assert_eq!(found(&site, "/attempts", "later-sub", "user_id").await, ["u2"]);
    site.call("PUT", "/organizations/17", json!({ "name": "Lighthouse", "domains": [] })).await;
    assert_eq!(found(&site, "/attempts", "lighthouse", "user_id").await, ["u2"]);
    assert!(found(&site, "/users", "harbor", "id").await.is_empty());
    site.user("u1", "one@firm.test", Some("17")).await;
    assert_eq!(found(&site, "/users", "lighthouse", "id").await, ["u1", "u2"]);
    site.sign_in(&site.message("orion", "rep-1").attribute("name", "Nick Name")).await;
    assert_eq!(found(&site, "/attempts", "nick", "user_id").await, ["u1"]);
    site.call("DELETE", "/users/u2", Value::Null).await;
    assert_eq!(found(&site, "/attempts", "lighthouse roux", "user_id").await, ["u2"]);
}

#[tokio::test]
async fn a_word_that_too_many_have_is_found_in_all_of_them() {
    let site = site().await;
    let rows = String::from_iter((0..450).map(|number| format!("c{number},common{number}@x.test,17\n")));
    site.folder.write("users.csv", format!("id,email,organization_id\n{rows}"));
    site.folder.run("import users users.csv").await.expect(0, &[]);

    assert_eq!(found(&site, "/users", "common44", "id").await.len(), 11);
    assert_eq!(site.list("/users?q=common&limit=1000").await.len(), 450);
    assert_eq!(found(&site, "/attempts", "harbor", "user_id").await, ["u2"]);
}

#[tokio::test]
async fn the_terms_of_attempts_go_when_their_attempts_do() {
    let mut site = site().await;
    site.sign_in(&site.message("orion", "rep-1").attribute("name", "Nick Name")).await;
    index(&site).await;
    assert!(is_a_term(&site, "kim@else").await);

    site.reconfigure("attempts.max_failures = 1").await;
    Browser::default().bring(&site.message("orion", "X-78")).await;
    site.node.service().sweep().await.unwrap();
    eventually(async || !is_a_term(&site, "kim@else").await).await;
    assert!(is_a_term(&site, "nick name").await);

    site.clock.advance(Duration::days(1000));
    site.node.service().sweep().await.unwrap();
    assert!(!is_a_term(&site, "nick name").await && is_a_term(&site, "elodie").await);
}

#[tokio::test]
async fn what_a_restore_and_then_a_replay_bring_back_is_found() {
    let site = site().await;
    index(&site).await;
    site.folder.run("backup kept").await.expect(0, &[]);
    site.folder.write("late.csv", "id,email\nlate,latecomer@x.test\n");
    site.folder.write("import.log", site.folder.run("import users late.csv").await.expect(0, &[]).stdout);
    site.node.stop().await;
    let mut folder = site.folder;
    folder.use_new_database().await;
    folder.run("restore kept").await.expect(0, &[]);
    let site = Site::serve_by(site.clock, folder, "").await;
    assert_eq!(found(&site, "/attempts", "sondergard", "error").await, ["user_not_found"]);

    site.folder.run("replay import.log").await.expect(0, &[]);

    assert_eq!(found(&site, "/users", "latecomer", "id").await, ["late"]);
}
