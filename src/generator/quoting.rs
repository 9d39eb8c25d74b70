//! Paths and arguments in the syntax of generators: `'…'` and `"…"` keep what is between them as
//! it is. There are no escapes, variables or patterns.

/// The words of `text`, which has no open quote, split where `is_separator` outside quotes.
pub(super) fn unquote(text: &str, is_separator: fn(char) -> bool) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None, None);
    for character in text.trim().chars() {
        match (quote, character) {
            (Some(open), _) if open == character => quote = None,
            (None, '"' | '\'') => {
                quote = Some(character);
                word.get_or_insert_with(String::new);
            }
            (None, _) if is_separator(character) => words.extend(word.take()),
            _ => word.get_or_insert_with(String::new).push(character),
        }
    }
    words.extend(word);
    words
}

/// `word`, in quotes if it needs them.
pub(super) fn quote(word: &str) -> String {
    let is_special = |character: char| character.is_whitespace() || "()'\"".contains(character);
    if !word.is_empty() && !word.contains(is_special) {
        word.to_owned()
    } else if !word.contains('"') {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', "'\"'\"'"))
    }
}

/// As [`quote`], where a comma would end the word.
pub(super) fn quote_in_list(word: &str) -> String {
    match quote(word) {
        bare if bare == word && word.contains(',') => format!("\"{word}\""),
        quoted => quoted,
    }
}
