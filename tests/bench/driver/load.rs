//! A closed loop: each client starts its next job when its last one ends.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crate::Result;
use crate::client::Client;

pub const CLIENTS: usize = 16;
const LONGEST_RUN: Duration = Duration::from_secs(300);

/// How long each of some jobs took, and all of them together.
#[derive(Default)]
pub struct Timings {
    each: Vec<Duration>,
    elapsed: Duration,
}

/// Does every job once, with the clients spread over `ports`. One failure fails the run, so only successes count.
pub fn run<T: Sync>(
    ports: &[u16],
    clients: usize,
    jobs: &[T],
    work: impl Fn(&mut Client, &T) -> Result + Sync,
) -> Result<Timings> {
    let (next, started) = (AtomicUsize::new(0), Instant::now());
    let client = |port| -> Result<Timings> {
        let (mut client, mut timings) = (Client::connect(port)?, Timings::default());
        while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
            if started.elapsed() > LONGEST_RUN {
                return Err(format!("the load did not end within {LONGEST_RUN:?}").into());
            }
            timings.time(|| work(&mut client, job)).inspect_err(|_| next.store(jobs.len(), Ordering::Relaxed))?;
        }
        Ok(timings)
    };
    thread::scope(|scope| {
        let threads: Vec<_> =
            ports.iter().cycle().take(clients).map(|&port| scope.spawn(move || client(port))).collect();
        let mut each = Vec::new();
        for thread in threads {
            each.extend(thread.join().map_err(|_| "a client panicked")??.each);
        }
        Ok(Timings { each, elapsed: started.elapsed() })
    })
}

impl Timings {
    pub fn time<T>(&mut self, job: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let outcome = job();
        self.record(started.elapsed());
        outcome
    }

    pub fn record(&mut self, took: Duration) {
        self.each.push(took);
        self.elapsed += took;
    }

    pub fn add(&mut self, later: Self) {
        self.each.extend(later.each);
        self.elapsed += later.elapsed;
    }

    pub fn per_second(&self) -> f64 {
        self.each.len() as f64 / self.elapsed.as_secs_f64()
    }

    pub fn p50_ms(&self) -> f64 {
        self.percentile_ms(50)
    }

    pub fn p99_ms(&self) -> f64 {
        self.percentile_ms(99)
    }

    /// The median and the 99th percentile, for a cell of the table.
    pub fn spread(&self) -> String {
        let (p50, p99) = (self.p50_ms(), self.p99_ms());
        let digits = if p50 < 10.0 { 2 } else { 0 };
        format!("p50 {p50:.digits$} ms, p99 {p99:.digits$} ms")
    }

    pub fn rate_and_spread(&self) -> String {
        format!("{:.0} a second; {}", self.per_second(), self.spread())
    }

    fn percentile_ms(&self, percent: usize) -> f64 {
        let mut sorted = self.each.clone();
        sorted.sort_unstable();
        sorted.get(sorted.len() * percent / 100).map_or(f64::NAN, |took| took.as_secs_f64() * 1e3)
    }
}
