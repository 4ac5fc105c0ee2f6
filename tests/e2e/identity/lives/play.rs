//! Telling a running service of a history's steps, in one of the possible orders, and trying every way in and out.

use std::collections::{HashMap, VecDeque};

use serde_json::{Value, json};
use sso_core::saml;

use super::truth::{Employee, Firm, Report, Step};
use crate::identity::model::Dice;
use crate::kit::{Browser, Idp, Site, take_log};
use crate::providers::shared_outbound::{for_user, site_with};
use crate::scim::kit::Directory;

type Verdict<T = ()> = Result<T, String>;

pub struct Play {
    site: Site,
    dice: Dice,
    /// Whether people also try to sign in between two reports.
    is_impatient: bool,
    directories: HashMap<String, Directory>,
    /// By firm and person: the path of their entry, as the firm's client knows it.
    entries: HashMap<(String, String), String>,
    /// By person.
    told: HashMap<String, Told>,
    /// Whose each provisional user is: the first who entered it.
    owners: HashMap<String, String>,
    browsers: Vec<(String, Browser)>,
    pub story: Vec<String>,
}

/// The addresses that the service has been told for someone.
#[derive(Default)]
struct Told {
    app: Option<String>,
    directory: Option<String>,
    /// The one that the app has taken from them, while the directory still has it.
    outdated: Option<String>,
}

impl Play {
    pub async fn new(dice: Dice, is_impatient: bool) -> Self {
        Self {
            site: site_with(&["wealthbox"]).await,
            dice,
            is_impatient,
            directories: HashMap::new(),
            entries: HashMap::new(),
            told: HashMap::new(),
            owners: HashMap::new(),
            browsers: Vec::new(),
            story: Vec::new(),
        }
    }

    /// Returns what the app is told of those concerned once every report has arrived, and which of their ways are open.
    pub async fn step(&mut self, Step { title, senders, concerned, firms }: &Step) -> Verdict<Vec<Value>> {
        self.story.push(format!("# {title}"));
        self.found(firms).await;
        let mut senders: Vec<VecDeque<_>> = senders.iter().map(|reports| reports.iter().collect()).collect();
        loop {
            senders.retain(|reports| !reports.is_empty());
            for person in concerned.iter().filter(|it| it.works() && it.is_known_to_idp) {
                if self.is_impatient && !senders.is_empty() && self.dice.flip() && !self.seems_a_colleagues(person) {
                    self.send(&person.at_idp(firms)).await?;
                }
            }
            let place = self.dice.below(senders.len().max(1));
            let Some(reports) = senders.get_mut(place) else { break };
            if self.send(reports[0]).await? {
                reports.pop_front();
            }
        }
        let mut outcome = Vec::new();
        for person in concerned {
            outcome.push(self.access_of(&person.id).await);
            self.check(person, firms).await?;
        }
        Ok(outcome)
    }

    pub async fn back_up(&self) {
        self.site.back_up().await;
    }

    /// Loses the database, restores the backup and replays the log, which arrives shuffled and partly twice. The
    /// directories keep their tokens and their ids.
    pub async fn survive_disaster(mut self) -> Self {
        let access = self.everyones_access().await;
        let rows = self.site.folder.replayable_rows().await;
        let log = take_log();
        let mut lines = Vec::from_iter(log.split_inclusive('\n').chain(log.split_inclusive('\n').step_by(3)));
        let shuffled = String::from_iter((1..=lines.len()).rev().map(|left| lines.swap_remove(self.dice.below(left))));

        let earlier_url = self.site.url.clone();
        let folder = self.site.lose_database().await;
        assert_ne!(folder.replayable_rows().await, rows);
        folder.write("nodes.log", shuffled);
        folder.run("replay nodes.log").await.expect(0, &["Repeated"]);
        assert_eq!(folder.replayable_rows().await, rows);

        self.site = Site::serve(folder, "").await;
        self.directories.values_mut().for_each(|it| it.url = it.url.replace(&earlier_url, &self.site.url));
        assert_eq!(self.everyones_access().await, access);
        self
    }

    async fn everyones_access(&self) -> Vec<Value> {
        let mut all = Vec::new();
        for user in self.site.list("/users?limit=1000").await {
            all.push(self.access_of(user["id"].as_str().unwrap()).await);
        }
        all
    }

    async fn found(&mut self, firms: &[Firm]) {
        for Firm { id, .. } in &firms[self.directories.len()..] {
            self.site.organization(id).await;
            self.site.connect(&format!("/organizations/{id}"), &Idp::usual(), json!({ "jit": true })).await;
            self.directories.insert(id.clone(), self.site.directory(id).await);
        }
    }

    /// Whether all that the service has been told gives their address to someone else, and to nobody besides.
    fn seems_a_colleagues(&self, person: &Employee) -> bool {
        let address = Some(&person.address);
        let is_contested =
            self.told.get(&person.id).is_some_and(|it| it.app.is_some() && it.directory.as_ref() == address);
        // An earlier firm's dismissal may have arrived after a move.
        let is_at_firm = |other: &&String| other.split('@').next_back() == person.address.split('@').next_back();
        let has_it = |it: &Told| {
            it.directory.as_ref().filter(is_at_firm).or(it.app.as_ref()) == address && it.outdated.as_ref() != address
        };
        !is_contested && self.told.iter().any(|(id, told)| *id != person.id && has_it(told))
    }

    /// Returns `false` if the service wants it sent again later.
    async fn send(&mut self, report: &Report) -> Verdict<bool> {
        self.story.push(format!("{report:?}"));
        let site = &self.site;
        match report.clone() {
            Report::User { id, email, name, firm, active } => {
                let fields = json!({ "email": email, "name": name, "organization_id": firm, "active": active });
                site.call("PUT", &format!("/users/{id}"), fields).await;
                let told = self.told.entry(id.clone()).or_default();
                told.directory.take_if(|address| !address.ends_with(&format!("@{firm}.test")));
                told.outdated =
                    told.app.replace(email.clone()).filter(|old| *old != email && told.directory.as_ref() == Some(old));
                self.owners.insert(id.clone(), id);
            }
            Report::Seat { id, seat } => {
                site.bind("orion", &seat, &id).await;
                site.call("PUT", &format!("/users/{id}/integrations/wealthbox"), json!({ "name_id": seat })).await;
            }
            Report::Binding { id, connection, subject } => drop(site.bind(&connection, &subject, &id).await),
            Report::Reinstatement { id } => drop(site.call("POST", &format!("/users/{id}/reinstate"), json!({})).await),
            Report::Entry { id, firm, user_name, external_id, name, address, active } => {
                let entry = json!({ "userName": user_name, "externalId": external_id, "displayName": name, "active": active,
                    "emails": [{ "value": address, "primary": true }] });
                if !self.save_entry(firm, id.clone(), entry).await {
                    return Ok(false);
                }
                let told = self.told.entry(id).or_default();
                told.outdated.take_if(|outdated| *outdated != address);
                told.directory = Some(address);
            }
            Report::Deletion { id, firm } => {
                self.directories[&firm].delete(&self.entries.remove(&(firm.clone(), id)).unwrap()).await;
            }
            Report::NewDirectory { firm } => {
                let tokens = format!("/organizations/{firm}/scim-tokens");
                let old = site.list(&tokens).await[0]["id"].as_str().unwrap().to_owned();
                site.call("DELETE", &format!("{tokens}/{old}"), Value::Null).await;
                self.directories.insert(firm.clone(), site.directory(&firm).await);
                self.entries.retain(|(other, _), _| *other != firm);
            }
            Report::SignIn { .. } => drop(self.sign_in(report).await?),
        }
        Ok(true)
    }

    /// A client looks for the `userName` first, and updates what it finds.
    async fn save_entry(&mut self, firm: String, id: String, entry: Value) -> bool {
        let directory = &self.directories[&firm];
        let known = match self.entries.get(&(firm.clone(), id.clone())) {
            Some(path) => Some(path.clone()),
            None => directory.find("/Users", &format!("userName eq {}", entry["userName"])).await.pop(),
        };
        let path = match known {
            None => directory.add(entry).await,
            Some(path) => match directory.send("PUT", &path, entry).await.status {
                200 => path,
                409 => return false,
                status => panic!("PUT {path} got {status}"),
            },
        };
        self.entries.retain(|_, other| *other != path);
        self.entries.insert((firm, id), path);
        true
    }

    /// The user whom they entered, provided that it is their own.
    async fn sign_in(&mut self, report: &Report) -> Verdict<Option<String>> {
        let Report::SignIn { id, firm, subject, address, name } = report else { return Ok(None) };
        let message = self.site.message(&format!("organization:{firm}"), subject);
        let mut browser = Browser::default();
        let page = browser.bring(&message.attribute("email", address).attribute("displayName", name)).await;
        if page.status == 403 {
            return Ok(None);
        }
        let redeemed = self.site.redeem(&page).await;
        let user = redeemed["user"]["id"].as_str().unwrap().to_owned();
        let is_claimed = self.told.values().any(|told| [&told.app, &told.directory].contains(&&Some(address.clone())));
        if redeemed["user_created"] == true && is_claimed {
            return Err(format!("{user} was created at {address}, which a source still gives to someone"));
        }
        let owner = self.owners.entry(user.clone()).or_insert_with(|| id.clone());
        if owner != id {
            return Err(format!("{id} entered {user}, which is {owner}'s"));
        }
        self.browsers.push((id.clone(), browser));
        Ok(Some(user))
    }

    async fn access_of(&self, id: &str) -> Value {
        let access = self.site.get(&format!("/users/{id}/access")).await;
        let ways =
            access["ways"].as_array().unwrap().iter().map(|it| json!([it["connection"], it["subject"], it["open"]]));
        let user = ["id", "email", "organization_id", "active", "deprovisioned"].map(|field| &access["user"][field]);
        json!([user, Vec::from_iter(ways)])
    }

    async fn check(&mut self, person: &Employee, firms: &[Firm]) -> Verdict {
        let id = &person.id;
        let expected = person.works().then(|| id.clone());
        if !person.works() {
            for (_, browser) in self.browsers.iter_mut().filter(|(whose, _)| whose == id) {
                if self.site.has_session(browser).await {
                    return Err(format!("{id} is out, and still has a session"));
                }
            }
            self.browsers.retain(|(whose, _)| whose != id);
        }
        if person.works() && person.is_known_to_idp && firms[person.firm].directories > 0 {
            let at_address = self.site.holders_of(&person.address).await;
            let is_theirs =
                |user: &&Value| self.owners.get(user["id"].as_str().unwrap()).is_none_or(|owner| owner == id);
            if let Some(twin) = at_address.iter().filter(is_theirs).find(|user| user["provisional"] == true) {
                return Err(format!("{id} has an active entry, and still has the twin {}", twin["id"]));
            }
        }
        if person.is_known_to_idp {
            let entered = self.sign_in(&person.at_idp(firms)).await?;
            if entered != expected {
                return Err(format!("{id} signed in at their firm as {entered:?}, and not as {expected:?}"));
            }
        }
        if self.enters_at_vendor(&person.seat).await != person.works() || self.launches(person).await != person.works()
        {
            return Err(format!("{id}'s vendors should be {}", if person.works() { "open" } else { "closed" }));
        }
        for seat in &person.closed_seats {
            if self.enters_at_vendor(seat).await {
                return Err(format!("{seat}, which {id} had at an earlier firm, is open"));
            }
        }
        for user in [Some(id), person.second_account.as_ref()].into_iter().flatten() {
            let stored = self.site.get(&format!("/users/{user}")).await;
            if (stored["active"] == true && stored["deprovisioned"] == false) != person.works() {
                return Err(format!("the app is told {stored} of {id}"));
            }
        }
        Ok(())
    }

    async fn enters_at_vendor(&self, seat: &str) -> bool {
        Browser::default().bring(&self.site.message("orion", seat)).await.status == 303
    }

    async fn launches(&self, person: &Employee) -> bool {
        let reply = self.site.api("POST", "/outbound/wealthbox", for_user(&person.id)).await;
        let response = reply.json()["body"]["SAMLResponse"].as_str().map(|field| saml::decode_post(field).unwrap());
        response.is_some_and(|xml| String::from_utf8_lossy(&xml).contains(&format!(">{}<", person.seat)))
    }
}
