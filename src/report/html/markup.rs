//! Text, lists, links and numbers as HTML.

use crate::battery::Statistic;
use crate::report::sheet::Cell;

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Of plain text.
pub(super) fn list(lines: impl IntoIterator<Item = String>) -> String {
    marked_up_list(lines.into_iter().map(|line| escape(&line)))
}

pub(super) fn marked_up_list(items: impl IntoIterator<Item = String>) -> String {
    let items = items.into_iter().map(|item| format!("<li>{item}</li>"));
    format!("<ul>{}</ul>", String::from_iter(items))
}

/// From rows of `<th>` or `<td>` elements.
pub(super) fn table(rows: impl IntoIterator<Item = String>) -> String {
    let rows = rows.into_iter().map(|row| format!("<tr>{row}</tr>\n"));
    let rows = String::from_iter(rows);
    format!("<div class=\"scroll\"><table>\n{rows}</table></div>")
}

/// A battery gives 0 for any tail that it cannot tell from 0.
pub(super) fn q_text(q: f64) -> String {
    match q {
        0.0 => "q ≈ 0".into(),
        _ => format!("q = {}", Cell::rounded(q, 2)),
    }
}

/// With the digits of its nearer end, or nothing if it has no p-value.
pub(super) fn p_text(statistic: &Statistic) -> String {
    match statistic.p().zip(statistic.q()) {
        None => String::new(),
        Some((p, 0.0)) => format!("≈ {p:.0}"),
        Some((p, q)) if p > 0.5 => format!("1 - {}", Cell::rounded(q, 2)),
        Some((p, _)) => Cell::rounded(p, 2).to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_p_value_at_an_end_is_not_shown_as_exact() {
        let shown = [0.0, 1.0, 1.0 - 2.5e-7, 3.14e-9].map(|p| p_text(&Statistic::new("", Some(p))));
        assert_eq!(shown, ["≈ 0", "≈ 1", "1 - 2.5e-7", "3.1e-9"]);
    }
}
