//! Keeping a spreadsheet from taking a cell for anything but text.

/// Puts an apostrophe before what would be a formula. Where rows are split at semicolons, what follows one starts a
/// cell too.
pub(super) fn inert(cell: &str) -> String {
    each_part(cell, |part| if needs_mark(part) { format!("'{part}") } else { part.to_owned() })
}

/// Undoes [`inert`].
pub(super) fn revived(cell: &str) -> String {
    each_part(cell, |part| part.strip_prefix('\'').filter(|rest| needs_mark(rest)).unwrap_or(part).to_owned())
}

/// `1.23457E+11`: what is left of a long numeric id.
pub(super) fn is_rounded_number(text: &str) -> bool {
    text.split_once("E+").is_some_and(|(digits, exponent)| {
        digits.replace(',', ".").parse::<f64>().is_ok() && exponent.parse::<u8>().is_ok()
    })
}

fn each_part(cell: &str, change: impl Fn(&str) -> String) -> String {
    cell.split(';').map(change).collect::<Vec<_>>().join(";")
}

/// Apostrophes that are there already count for nothing, so that taking one off again is never wrong.
fn needs_mark(part: &str) -> bool {
    let bare = part.trim_start_matches([' ', '"', '\'']);
    bare.starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠']) || is_rounded_number(bare)
}
