//! Every connection and outbound provider, with what needs attention first.

use std::cmp::Reverse;

use askama::Template;
use sso_core::Service;
use sso_core::config::Fault;
use sso_core::directory::FirmConnection;
use sso_core::ids::ConnectionId;
use sso_core::records::{Page, Paging};

use super::health::{Expiry, Health, Tone};
use super::period::Period;
use super::traffic::{self, Count, Traffic};
use super::{Visit, firms};
use crate::pages::Outcome;

struct Row {
    /// A connection, or `outbound:<provider>`.
    id: String,
    name: String,
    kind: &'static str,
    health: Health,
    traffic: Traffic,
}

#[derive(Template)]
#[template(path = "console/overview.html")]
struct Overview<'a> {
    visit: &'a Visit,
    period: Period,
    total: Count,
    needing_attention: usize,
    next_expiry: Option<Expiry>,
    faults: Vec<Fault>,
    warnings: Vec<Fault>,
    rows: Page<Row>,
}

pub(super) async fn show(visit: Visit) -> Outcome {
    let service = visit.service();
    let period = Period::chosen(&visit);
    let mut traffic = traffic::measure(service, period.length).await?;
    let total = Count::sum(traffic.values().map(Traffic::total));
    let mut rows: Vec<_> = (all_rows(service).await?.into_iter())
        .map(|row| match traffic.remove(&row.id) {
            Some(traffic) => Row { health: row.health.with_traffic(&traffic), traffic, ..row },
            None => row,
        })
        .collect();
    rows.sort_by_cached_key(|row| (row.health.tone, Reverse(row.traffic.total().all())));

    let mut report = service.report().await?;
    // What a row says is not said again above it.
    report.warnings.retain(|warning| rows.iter().all(|row| row.id != warning.place));
    report.faults.retain(|fault| rows.iter().all(|row| row.health.note != Some(fault.to_string())));
    let needing_attention =
        rows.iter().filter(|row| row.health.needs_attention()).count() + report.faults.len() + report.warnings.len();
    let ours = service.certificates_in_files().first().map(|first| Expiry::new(first.facts.not_after, service.now()));
    let in_use = rows.iter().filter(|row| row.health.tone != Tone::Off);
    let next_expiry = in_use.filter_map(|row| row.health.expiry).chain(ours).min_by_key(|expiry| expiry.at);

    let mut rows = visit.paging().slice(rows)?;
    for row in &mut rows.items {
        // Firms may be thousands, so only those on this page are looked up.
        if let Some(firm) = row.id.parse::<ConnectionId>().ok().filter(|id| !id.is_vendor()) {
            row.name = firms::Firm::load(service, &firm).await?.name.to_string();
        }
    }
    let (faults, warnings) = (report.faults, report.warnings);
    visit.show(
        "Overview",
        &Overview { visit: &visit, period, total, needing_attention, next_expiry, faults, warnings, rows },
    )
}

async fn all_rows(service: &Service) -> sso_core::Result<Vec<Row>> {
    let (settings, now, mut rows) = (service.settings(), service.now(), Vec::new());
    let mut add = |id: String, name: &str, kind, health| {
        rows.push(Row { id, name: name.to_owned(), kind, health, traffic: Traffic::default() });
    };
    for vendor in settings.vendors() {
        let health = Health::of_inbound(&*service.connection(&vendor.id).await?, now);
        add(vendor.id.to_string(), &vendor.name, "Vendor", health);
    }
    for target in settings.targets() {
        let health = Health::of_outbound(service, target).await?;
        add(format!("outbound:{}", target.id), &target.name, "Outbound", health);
    }
    let health = |firm: FirmConnection| (Health::of_firm(Some(&firm), now), firm.connection);
    for (health, id) in
        Paging::all(|paging| async move { Ok(service.firm_connections(&paging).await?.map(health)) }).await?
    {
        add(id.to_string(), "", firms::kind_of(&id), health);
    }
    Ok(rows)
}
