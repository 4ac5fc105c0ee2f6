use std::path::Path;

use sso_core::settings::Listing;

use super::outcome::Outcome;
use crate::install::load_config;

pub(super) fn run(config: &Path, wanted: Option<&str>) -> Outcome {
    let (config, registry) = load_config(config)?;
    let mut all = Listing::all(&config, &registry)?;
    if let Some(wanted) = wanted {
        let mut slugs = Vec::from_iter(all.iter().map(|listing| listing.slug.clone()));
        all.retain(|listing| listing.slug == wanted);
        if all.is_empty() {
            slugs.sort();
            slugs.dedup();
            return Err(format!("there is no vendor {wanted:?}; choose from {}", slugs.join(", ")).into());
        }
    }
    all.sort_by_key(|listing| !listing.enabled);
    for Listing { slug, direction, title, enabled, values, .. } in all {
        say!("{slug:<16} {direction:<9} {:<9} {title}", if enabled { "enabled" } else { "disabled" });
        values.iter().for_each(|(label, value)| say!("    {label:<9}  {value}"));
    }
    Ok(true)
}
