//! The experiments built into the binary, so that it needs no checkout.

use std::path::Path;

use crate::text::fold_name;

pub(crate) const SHIPPED: [(&str, &str); 10] = [
    ("smoke", include_str!("../../experiments/smoke.toml")),
    ("table2", include_str!("../../experiments/table2.toml")),
    ("table3", include_str!("../../experiments/table3.toml")),
    (
        "fib_groupA",
        include_str!("../../experiments/fib_groupA.toml"),
    ),
    (
        "byte_order",
        include_str!("../../experiments/byte_order.toml"),
    ),
    ("replay", include_str!("../../experiments/replay.toml")),
    ("mt19937", include_str!("../../experiments/mt19937.toml")),
    (
        "short_period",
        include_str!("../../experiments/short_period.toml"),
    ),
    (
        "upper_bits",
        include_str!("../../experiments/upper_bits.toml"),
    ),
    (
        "arnoux_rauzy",
        include_str!("../../experiments/arnoux_rauzy.toml"),
    ),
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
