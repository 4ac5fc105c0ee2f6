//! What a dismissal closes when its user is at another firm, and what opens that again.

use serde_json::{Value, json};

use super::kit::{Directory, PAT, person, with_firm};
use crate::kit::{Browser, Idp, Site};
use crate::providers::shared_outbound::{for_user, site_with};

const NEW: &str = "pat@next.test";

/// Pat works at `firm`, where Orion and Wealthbox know them. The firm `next` has an IdP too.
async fn two_firms() -> (Site, Directory, String) {
    let (site, directory) = with_firm(site_with(&["wealthbox"]).await).await;
    site.call("PUT", "/users/pat/integrations/wealthbox", json!({ "name_id": "old-seat" })).await;
    site.organization("next").await;
    site.connect("/organizations/next", &Idp::usual(), json!({})).await;
    let entry = directory.add(person(PAT, "Pat")).await;
    (site, directory, entry)
}

async fn after_dismissal_and_move() -> (Site, Directory, String) {
    let (site, directory, entry) = two_firms().await;
    directory.set_active(&entry, false).await;
    site.user("pat", NEW, Some("next")).await;
    (site, directory, entry)
}

/// Whether Pat has access, gets in through Orion, and can be launched.
async fn ways(site: &Site) -> [bool; 3] {
    let launch = site.api("POST", "/outbound/wealthbox", for_user("pat")).await;
    assert!(launch.status == 200 || launch.json()["code"] == "user_inactive", "{}", launch.text);
    [site.get("/users/pat").await["deprovisioned"] == false, site.enters("pat").await, launch.status == 200]
}

#[tokio::test]
async fn a_moved_leaver_stays_out_until_the_new_firm_vouches_and_the_old_ways_stay_closed_even_then() {
    for voucher in ["directory", "IdP", "operator"] {
        let (site, ..) = after_dismissal_and_move().await;
        assert_eq!(ways(&site).await, [false; 3]);
        match voucher {
            "directory" => drop(site.directory("next").await.add(person(NEW, "Pat")).await),
            "IdP" => drop(site.sign_in(&site.message("organization:next", NEW)).await),
            _ => assert_eq!(site.raw_api("POST", "/api/v1/users/pat/reinstate", String::new()).await.status, 200),
        }
        assert_eq!(ways(&site).await, [true, false, false], "{voucher}");
        assert_eq!(site.events_of_type("user.reactivated").await.len(), 1);
    }
}

#[tokio::test]
async fn posting_a_closed_way_again_leaves_it_closed_and_a_new_one_works() {
    let (site, ..) = after_dismissal_and_move().await;
    site.sign_in(&site.message("organization:next", NEW)).await;
    site.bind("orion", "pat", "pat").await;
    site.call("PUT", "/users/pat/integrations/wealthbox", json!({ "name_id": "old-seat" })).await;
    site.folder.write("bindings.csv", "connection,subject,user_id\norion,pat,pat\n");
    site.folder.run("import bindings bindings.csv").await.expect(0, &[]);
    assert_eq!(ways(&site).await, [true, false, false]);
    assert!(site.refuses(&site.message("orion", "pat"), "user_inactive").await.contains("keep_bindings"));

    site.bind("orion", "new-rep", "pat").await;
    site.call("PUT", "/users/pat/integrations/wealthbox", json!({ "name_id": "new-seat" })).await;
    assert!(site.enters("new-rep").await);
    assert_eq!(ways(&site).await, [true, false, true]);
}

#[tokio::test]
async fn an_export_has_the_new_ways_and_not_the_closed_ones() {
    let (site, ..) = after_dismissal_and_move().await;
    site.sign_in(&site.message("organization:next", NEW)).await;
    site.bind("orion", "new-rep", "pat").await;
    let bindings = site.folder.run("export bindings").await.stdout;
    assert!(bindings.contains("orion,new-rep,pat") && !bindings.contains("orion,pat,pat"), "{bindings}");
    assert!(!site.folder.run("export integrations").await.expect(0, &["u1,wealthbox"]).stdout.contains("pat"));

    site.call("POST", "/users/pat/reinstate", json!({ "keep_bindings": true })).await;
    site.folder.run("export bindings").await.expect(0, &["orion,pat,pat"]);
    site.folder.run("export integrations").await.expect(0, &["pat,wealthbox,old-seat"]);
}

#[tokio::test]
async fn a_dismissal_after_the_move_ends_the_sessions_of_the_old_ways_and_no_other() {
    let (site, directory, entry) = two_firms().await;
    site.user("pat", NEW, Some("next")).await;
    site.bind("orion", "new-rep", "pat").await;
    let mut browsers = [(); 3].map(|()| Browser::default());
    let messages =
        [site.message("orion", "pat"), site.message("orion", "new-rep"), site.message("organization:next", NEW)];
    for (browser, message) in browsers.iter_mut().zip(&messages) {
        site.redeem(&browser.bring(message).await).await;
    }

    directory.delete(&entry).await;

    for (browser, stays) in browsers.iter_mut().zip([false, true, true]) {
        assert_eq!(site.has_session(browser).await, stays);
    }
    assert_eq!(ways(&site).await, [true, false, false]);
}

#[tokio::test]
async fn the_review_dates_a_closed_way_by_the_dismissal_whichever_came_first() {
    for is_late in [false, true] {
        let (site, directory, entry) = if is_late { two_firms().await } else { after_dismissal_and_move().await };
        site.user("pat", NEW, Some("next")).await;
        site.sign_in(&site.message("organization:next", NEW)).await;
        directory.set_active(&entry, false).await;
        let all = site.get("/users/pat/access").await["ways"].clone();
        let closed = Vec::from_iter(all.as_array().unwrap().iter().filter(|way| way["open"] == false));
        assert_eq!(Vec::from_iter(closed.iter().map(|way| &way["connection"])), ["orion", "outbound:wealthbox"]);
        for way in closed {
            assert!(way["closed_because"] == "deprovisioned" && way["closed_by"].as_str().unwrap().starts_with("scim"));
        }
    }
}

#[tokio::test]
async fn the_old_firms_rehire_opens_its_ways_again_also_under_a_new_entry() {
    for entry_again in [person(PAT, "Pat"), person("married@firm.test", "Married")] {
        let (site, directory, _) = after_dismissal_and_move().await;
        site.user("pat", entry_again["userName"].as_str().unwrap(), Some("firm")).await;
        assert_eq!(ways(&site).await, [false; 3]);
        site.refuses(&site.at_firm(entry_again["userName"].as_str().unwrap()), "user_inactive").await;
        directory.add(entry_again).await;
        assert_eq!(ways(&site).await, [true; 3]);
    }
}

#[tokio::test]
async fn with_keep_bindings_the_old_ways_become_the_present_firms_and_the_old_firm_has_no_more_say() {
    for is_dismissed_first in [true, false] {
        let (site, directory, entry) =
            if is_dismissed_first { after_dismissal_and_move().await } else { two_firms().await };
        site.user("pat", NEW, Some("next")).await;
        site.call("POST", "/users/pat/reinstate", json!({ "keep_bindings": true })).await;
        directory.delete(&entry).await;
        assert_eq!(ways(&site).await, [true; 3]);
    }
}

#[tokio::test]
async fn a_dismissal_cannot_be_lifted_while_its_directory_is_in_charge_and_holds_again_if_that_repeats_it() {
    let (site, directory, entry) = two_firms().await;
    directory.set_active(&entry, false).await;
    site.problem("POST", "/users/pat/reinstate", json!({ "keep_bindings": true }), 409, "conflict").await;
    let token = site.list("/organizations/firm/scim-tokens").await[0]["id"].as_str().unwrap().to_owned();
    site.call("DELETE", &format!("/organizations/firm/scim-tokens/{token}"), Value::Null).await;
    assert_eq!(site.call("POST", "/users/pat/reinstate", json!({})).await["deprovisioned"], false);
    site.user("pat", PAT, Some("firm")).await;
    assert_eq!(ways(&site).await, [true; 3]);
    site.folder.run("check").await.expect(0, &["their directory says otherwise: pat"]);

    site.directory("firm").await.set_active(&entry, false).await;
    assert_eq!(ways(&site).await, [false; 3]);
}

#[tokio::test]
async fn deleting_a_firm_readmits_none_of_its_leavers_and_a_later_firm_with_its_id_reopens_nothing() {
    let (site, directory, entry) = two_firms().await;
    directory.set_active(&entry, false).await;
    site.call("DELETE", "/organizations/firm", Value::Null).await;
    site.user("pat", PAT, Some("firm")).await;
    assert_eq!(ways(&site).await, [false; 3]);
    site.organization("firm").await;
    site.directory("firm").await.add(person(PAT, "Pat")).await;
    assert_eq!(ways(&site).await, [true, false, false]);
}

#[tokio::test]
async fn a_federations_idp_readmits_nobody_and_finds_a_hire_anew_at_their_present_firm() {
    let (site, directory, entry) = two_firms().await;
    site.call("PUT", "/federations/net", json!({ "name": "Net", "organization_ids": ["firm", "next"] })).await;
    site.connect("/federations/net", &Idp::usual(), json!({})).await;
    let at_net = |email| site.message("federation:net", "00u-pat").attribute("email", email);
    site.sign_in(&at_net(PAT)).await;
    directory.set_active(&entry, false).await;
    site.user("pat", NEW, Some("next")).await;
    site.refuses(&at_net(NEW), "user_inactive").await;

    site.directory("next").await.add(person(NEW, "Pat")).await;

    site.refuses(&at_net(PAT), "user_inactive").await;
    assert_eq!(site.sign_in(&at_net(NEW)).await["user"]["id"], "pat");
    assert_eq!(ways(&site).await, [true, false, false]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_move_and_a_dismissal_that_meet_on_two_nodes_close_the_old_ways() {
    let (site, directory, _) = two_firms().await;
    let peer = site.another_node().await;
    let elsewhere = Directory { url: directory.url.replace(&site.url, &peer.url), ..directory };
    for round in 0..12 {
        let (id, email) = (format!("mover{round}"), format!("mover{round}@firm.test"));
        site.advisor(&id, &email).await;
        let entry = elsewhere.add(person(&email, &id)).await;
        let (message, mut browser) = (site.message("orion", &id), Browser::default());
        tokio::join!(
            elsewhere.set_active(&entry, false),
            site.user(&id, &email, Some("next")),
            browser.bring(&message)
        );
        assert!(!site.enters(&id).await && !site.has_session(&mut browser).await);
    }
}
