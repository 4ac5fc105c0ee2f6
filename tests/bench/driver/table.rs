//! The results, as Markdown.

use std::fmt;

pub struct Table {
    rows: Vec<[String; 4]>,
    conditions: String,
}

impl Table {
    pub fn new(conditions: String) -> Self {
        Self { rows: Vec::new(), conditions }
    }

    /// `words` follow the ratio.
    pub fn row(&mut self, work: &str, words: &str, ours: String, peer: String, ratio: f64) {
        self.rows.push([work.to_owned(), ours, peer, format!("{ratio:.2}x {words}")]);
    }

    /// A row that compares nothing.
    pub fn figure(&mut self, work: &str, ours: String) {
        self.rows.push([work.to_owned(), ours, String::new(), String::new()]);
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "| Work | advisor-sso | Compared with | Ratio |\n|---|---|---|---|")?;
        for row in &self.rows {
            writeln!(f, "| {} |", row.join(" | "))?;
        }
        write!(f, "\n{}", self.conditions)
    }
}
