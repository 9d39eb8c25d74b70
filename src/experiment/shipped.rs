//! The experiments built into the binary, so that it needs no checkout.

use std::path::Path;

use crate::text::fold_name;

/// Each name with the text of its file in `experiments/`.
macro_rules! shipped {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../experiments/", $name, ".toml")))),*]
    };
}

pub(crate) const SHIPPED: &[(&str, &str)] = shipped![
    "smoke",
    "table2",
    "table3",
    "fib_groupA",
    "byte_order",
    "second_look",
    "table3_authors",
    "longrun_full",
    "all_foldings",
    "replay",
    "mt19937",
    "mt19937_bigcrush",
    "short_period",
    "upper_bits",
    "arnoux_rauzy",
];

/// The text that `NAME`, `NAME.toml` or `experiments/NAME.toml` stands for.
pub(super) fn find(path: &Path) -> Option<&'static str> {
    let path = path.to_str()?;
    let name = path.strip_prefix("experiments/").unwrap_or(path);
    let name = fold_name(name.strip_suffix(".toml").unwrap_or(name));
    SHIPPED
        .iter()
        .find(|(shipped, _)| fold_name(shipped) == name)
        .map(|(_, text)| *text)
}
