//! Matching a typed name against the valid ones.

/// A name that is none of the valid ones.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown {kind} `{}`; the nearest valid name is `{nearest}`", given.escape_debug())]
pub struct UnknownName {
    kind: &'static str,
    given: String,
    nearest: String,
}

impl UnknownName {
    /// `kind` says what was expected, such as "generator".
    pub(crate) fn new<'a>(
        kind: &'static str,
        given: &str,
        valid: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        // The edit distance is quadratic, and a message has no use for a longer name.
        let given: String = given.trim().chars().take(60).collect();
        let folded = fold_name(&given);
        let distance = |name: &&str| strsim::damerau_levenshtein(&folded, &fold_name(name));
        let nearest = valid.into_iter().min_by_key(distance).unwrap_or_default();
        Self {
            kind,
            given,
            nearest: nearest.to_owned(),
        }
    }
}

/// The form in which names are compared: letter case, outer spaces and `-` or `_` do not matter.
pub(crate) fn fold_name(name: &str) -> String {
    name.trim().to_lowercase().replace('_', "-")
}

/// The value that `given` names among `choices`.
pub(crate) fn choose<T: Clone>(
    kind: &'static str,
    given: &str,
    choices: &[(&str, T)],
) -> Result<T, UnknownName> {
    let folded = fold_name(given);
    let found = choices.iter().find(|(name, _)| fold_name(name) == folded);
    found
        .map(|(_, value)| value.clone())
        .ok_or_else(|| UnknownName::new(kind, given, choices.iter().map(|(name, _)| *name)))
}

/// At most so many letters of `name`, with a mark if more follow.
pub(crate) fn shortened(name: &str, most_letters: usize) -> String {
    match name.char_indices().nth(most_letters) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHOICES: [(&str, u8); 3] = [("L64_28", 0), ("L63-25", 1), ("bigcrush", 2)];

    #[test]
    fn case_and_separators_do_not_matter() {
        for (given, value) in [("l64-28", 0), (" L63_25 ", 1), ("BigCrush", 2)] {
            assert_eq!(choose("name", given, &CHOICES), Ok(value));
        }
    }

    #[test]
    fn a_typo_gets_the_nearest_name() {
        let error = choose("generator", "L64_29", &CHOICES).unwrap_err();
        assert_eq!(
            error.to_string(),
            "unknown generator `L64_29`; the nearest valid name is `L64_28`"
        );
    }
}
