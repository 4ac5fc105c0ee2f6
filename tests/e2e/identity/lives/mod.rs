//! Random lives of firms and their people, which the app and the firms' directories report in any order.
//!
//! `SSO_HISTORIES=100` plays that many more. `scripts/test-rules` shows that these tests notice each rule's absence.

mod events;
mod play;
mod truth;

use play::Play;

use super::model::Dice;

const ORDERS: u64 = 3;

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual + std::env::var("SSO_HISTORIES").map_or(0, |count| count.parse().unwrap())
}

#[tokio::test(flavor = "multi_thread")]
async fn everyone_who_works_at_a_firm_enters_their_own_account_and_no_leaver_gets_in() {
    for seed in seeds(6) {
        let mut play = Play::new(Dice(seed), true).await;
        for step in events::history(seed) {
            if let Err(fault) = play.step(&step).await {
                panic!("seed {seed}: {fault}\n{}", play.story.join("\n"));
            }
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn every_order_of_the_same_reports_ends_in_the_same_access() {
    for seed in seeds(2) {
        let mut plays = Vec::new();
        for order in 0..ORDERS {
            plays.push(Play::new(Dice(seed * ORDERS + order), false).await);
        }
        for step in events::history(100 + seed) {
            let mut outcomes = Vec::new();
            for play in &mut plays {
                let outcome = play.step(&step).await;
                outcomes
                    .push(outcome.unwrap_or_else(|fault| panic!("seed {seed}: {fault}\n{}", play.story.join("\n"))));
            }
            for (play, outcome) in plays.iter().zip(&outcomes) {
                assert_eq!(
                    *outcome,
                    outcomes[0],
                    "seed {seed}:\n{}\n\nand:\n{}",
                    play.story.join("\n"),
                    plays[0].story.join("\n")
                );
            }
        }
    }
}

/// On one thread, so that the log can be read.
#[tokio::test]
async fn after_a_restore_and_a_replay_everyone_has_the_access_and_the_id_that_they_had() {
    for seed in seeds(2) {
        let history = events::history(200 + seed);
        let mut play = Play::new(Dice(seed), true).await;
        let (backup, disaster) = (history.len() / (2 + seed as usize % 3), history.len() - 4);
        for (place, step) in history.iter().enumerate() {
            if place == backup {
                play.back_up().await;
            } else if place == disaster {
                play = play.survive_disaster().await;
            }
            if let Err(fault) = play.step(step).await {
                panic!("seed {seed}: {fault}\n{}", play.story.join("\n"));
            }
        }
    }
}
