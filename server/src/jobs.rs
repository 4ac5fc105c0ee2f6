//! Background work. Every node runs every job; the database keeps them from doing anything twice.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use sso_core::check::{CLOCK_TOLERANCE, Report};
use sso_core::{Error, Result, Service};
use tokio::sync::watch;
use tokio::task::JoinSet;

const SECOND: Duration = Duration::from_secs(1);
const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(3600);
/// How often a node tells the others that it runs, and looks whether its settings are in force.
const BEAT: Duration = Duration::from_secs(2);
/// A database that falls silent must not stop a job for good. Every job can be cut short and carry on at its next run.
const LONGEST_RUN: Duration = Duration::from_secs(600);

/// The running jobs, which stop when this is dropped.
pub(crate) struct Jobs {
    service: Arc<Service>,
    tasks: JoinSet<()>,
    /// Those with a database connection of their own. Cut short, they would leave it open.
    finishing: JoinSet<()>,
    wake: watch::Sender<()>,
}

impl Jobs {
    /// Most jobs run at once, and then at their interval.
    pub fn start(service: &Arc<Service>) -> Self {
        let tasks = JoinSet::new();
        let finishing = JoinSet::new();
        let mut jobs = Self { service: Arc::clone(service), tasks, finishing, wake: watch::Sender::new(()) };
        jobs.tasks.spawn(in_step(Arc::clone(service), "heartbeat", beat));
        jobs.tasks.spawn(in_step(Arc::clone(service), "settings watch", |service| async move {
            service.keep_settings_in_force().await
        }));
        jobs.every(10 * SECOND, "metadata refresh", |service| async move { service.refresh_due_metadata().await });
        jobs.every(
            10 * SECOND,
            "SP metadata refresh",
            |service| async move { service.refresh_due_sp_metadata().await },
        );
        jobs.every(MINUTE, "sweep", |service| async move { service.sweep().await.map(drop) });
        jobs.every(5 * SECOND, "statistics", |service| async move { service.renew_statistics().await });
        jobs.every(10 * SECOND, "search index", |service| async move { service.index_for_search().await });
        jobs.every(MINUTE, "traffic count", |service| async move { service.count_ended_bars().await });
        jobs.finishing.spawn(jobs.repeating(24 * HOUR, "database check", check_database));
        jobs.every(30 * SECOND, "clock check", check_clock);
        jobs.every(HOUR, "expiry check", |service| async move {
            service.raise_expiry_alerts().await?;
            deliver_alerts(service).await
        });
        jobs.every(10 * SECOND, "connection watch", |service| async move { service.watch_connections().await });
        jobs.every(10 * SECOND, "alert delivery", deliver_alerts);
        jobs.tasks.spawn(deliver_events(Arc::clone(service)));
        jobs.every(10 * SECOND, "audit folder watch", |service| async move { service.watch_audit_folder().await });
        jobs.every(24 * HOUR, "audit retention", |service| async move { service.sweep_audit_files().await.map(drop) });
        jobs
    }

    /// Runs every job now, as new settings call for.
    pub fn wake(&self) {
        self.wake.send_replace(());
    }

    /// Returns once no job has the database open.
    pub async fn stop(self) {
        let Self { mut tasks, mut finishing, wake, .. } = self;
        drop(wake);
        tasks.shutdown().await;
        while finishing.join_next().await.is_some() {}
    }

    fn every<F: Future<Output = Result<()>> + Send + 'static>(
        &mut self,
        interval: Duration,
        name: &'static str,
        job: fn(Arc<Service>) -> F,
    ) {
        self.tasks.spawn(self.repeating(interval, name, job));
    }

    /// It ends between two runs, once `wake` has been dropped.
    fn repeating<F: Future<Output = Result<()>> + Send + 'static>(
        &self,
        interval: Duration,
        name: &'static str,
        job: fn(Arc<Service>) -> F,
    ) -> impl Future<Output = ()> + use<F> {
        let service = Arc::clone(&self.service);
        let mut wake = self.wake.subscribe();
        async move {
            loop {
                let pause = if run(name, job(Arc::clone(&service))).await { interval } else { interval.min(MINUTE) };
                if let Ok(Err(_)) = tokio::time::timeout(pause, wake.changed()).await {
                    return;
                }
            }
        }
    }
}

/// Runs a job at every [`BEAT`]. No reload brings it forward, because nodes measure each other by their own beats, and
/// of failures in a row only the first is logged.
async fn in_step<F: Future<Output = Result<()>>>(
    service: Arc<Service>,
    name: &'static str,
    job: fn(Arc<Service>) -> F,
) {
    let mut was_well = true;
    loop {
        tokio::time::sleep(BEAT).await;
        let running = job(Arc::clone(&service));
        was_well = if was_well { run(name, running).await } else { within(LONGEST_RUN, running).await.is_ok() };
    }
}

/// One that hangs on a dead connection must not keep the next from being heard.
async fn beat(service: Arc<Service>) -> Result<()> {
    within(2 * BEAT, service.beat()).await
}

/// Each endpoint has rounds of its own, so that one which hangs delays no other.
async fn deliver_events(service: Arc<Service>) {
    let mut rounds = JoinSet::new();
    let mut busy = HashSet::new();
    loop {
        for endpoint in service.event_endpoints().into_iter().filter(|endpoint| busy.insert(endpoint.clone())) {
            let service = Arc::clone(&service);
            rounds.spawn(async move {
                if !run("event delivery", service.deliver_events(&endpoint)).await {
                    tokio::time::sleep(10 * SECOND).await;
                }
                endpoint
            });
        }
        tokio::time::sleep(SECOND / 2).await;
        while let Some(ended) = rounds.try_join_next() {
            match ended {
                Ok(endpoint) => drop(busy.remove(&endpoint)),
                Err(_) => busy.clear(),
            }
        }
    }
}

/// Returns whether it went well.
async fn run(name: &'static str, job: impl Future<Output = Result<()>>) -> bool {
    let outcome = within(LONGEST_RUN, job).await;
    outcome.inspect_err(|error| tracing::warn!(job = name, %error, "a background job failed")).is_ok()
}

async fn within(limit: Duration, job: impl Future<Output = Result<()>>) -> Result<()> {
    tokio::time::timeout(limit, job).await.unwrap_or_else(|elapsed| Err(Error::Internal(elapsed.to_string())))
}

async fn deliver_alerts(service: Arc<Service>) -> Result<()> {
    service.deliver_alerts().await?.failure.map_or(Ok(()), |failure| Err(Error::Internal(failure)))
}

async fn check_clock(service: Arc<Service>) -> Result<()> {
    let offset = service.database_clock_offset().await?;
    if offset.abs() > CLOCK_TOLERANCE {
        tracing::warn!(
            seconds = offset.whole_seconds(),
            "this node's clock disagrees with the database's; run NTP on both"
        );
    }
    Ok(())
}

/// It reads all of an SQLite file, so start-up does not wait for it.
async fn check_database(service: Arc<Service>) -> Result<()> {
    let mut report = Report::default();
    report.add_database(&service.settings(), || service.now()).await;
    log(&report);
    Ok(())
}

pub(crate) fn log(report: &Report) {
    report.faults.iter().for_each(|fault| tracing::error!(%fault, "part of the service cannot work"));
    report.warnings.iter().for_each(|warning| tracing::warn!(%warning, "something needs attention"));
}
