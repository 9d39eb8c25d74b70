//! Words as text.

use std::fmt;
use std::str::FromStr;

use super::arnoux_rauzy::Directive;
use super::morphism::{Morphism, set_of};
use super::sturmian::{MAX_TERM, Rotation};
use super::{Definition, MAX_ALPHABET, Word, WordError};
use crate::text::{UnknownName, fold_name, parse_count};

const MAX_TEXT: usize = 1024;
const MAX_NESTING: usize = 8;

/// Name, label in a table, and definition.
const NAMED: [(&str, &str, &str); 4] = [
    ("fib", "Fib", "morphism(01,0)"),
    ("fib2", "Fib2", "image(02,12,morphism(01,0))"),
    ("trib", "Trib", "morphism(01,02,0)"),
    ("thue-morse", "Thue-Morse", "morphism(01,10)"),
];

const CATALOG: [(&str, &str); 10] = [
    ("fib", "Fibonacci: the fixed point of 0→01, 1→0"),
    ("fib2", "Fibonacci with a 2 after each letter"),
    ("trib", "Tribonacci: the fixed point of 0→01, 1→02, 2→0"),
    ("thue-morse", "the fixed point of 0→01, 1→10"),
    (
        "morphism(01,02,0)",
        "the fixed point of the morphism with these images of 0, 1, …",
    ),
    (
        "ar(0120)",
        "Arnoux-Rauzy, from a repeated directive sequence; ar(22,012) has 22 once first",
    ),
    (
        "ar-seed(3,42)",
        "Arnoux-Rauzy on 3 letters, its directive sequence drawn from the seed 42",
    ),
    (
        "sturmian(2,(1),1/3)",
        "the slope [0; 2, 1, 1, …] and the intercept 1/3, by default the slope",
    ),
    ("join(2,0,WORD)", "WORD with the letter 2 turned into 0"),
    (
        "image(01,0,WORD)",
        "the image of WORD under the morphism 0→01, 1→0",
    ),
];

/// The syntax of each kind of word, with a line on what it is.
pub fn catalog() -> Vec<(&'static str, &'static str)> {
    CATALOG.to_vec()
}

impl Word {
    /// The word's name in a table: `Fib`, `Fib2`, `Trib`, `Thue-Morse`, or else its syntax.
    pub fn label(&self) -> String {
        let text = self.to_string();
        let named = NAMED.iter().find(|(name, ..)| *name == text);
        named.map_or(text, |(_, label, _)| (*label).to_owned())
    }

    /// The definition, with the inner word of an image spelled by `inner`.
    fn spell(&self, inner: &dyn Fn(&Word) -> String) -> String {
        let digits = |letters: &Vec<u8>| letters.iter().map(u8::to_string).collect::<String>();
        let images = |morphism: &Morphism| morphism.0.iter().map(digits).collect::<Vec<_>>();
        let numbers = |terms: &[u64]| terms.iter().map(u64::to_string).collect::<Vec<_>>();
        match &self.0 {
            Definition::FixedPoint(morphism) => format!("morphism({})", images(morphism).join(",")),
            Definition::ArnouxRauzy(Directive::Periodic { start, period }) if start.is_empty() => {
                format!("ar({})", digits(period))
            }
            Definition::ArnouxRauzy(Directive::Periodic { start, period }) => {
                format!("ar({},{})", digits(start), digits(period))
            }
            Definition::ArnouxRauzy(Directive::Drawn { letters, seed }) => {
                format!("ar-seed({letters},{seed})")
            }
            Definition::Sturmian(rotation) => {
                let mut arguments = numbers(&rotation.start);
                arguments.push(format!("({})", numbers(&rotation.period).join(",")));
                arguments.extend(rotation.intercept.map(|(s, t)| format!("{s}/{t}")));
                format!("sturmian({})", arguments.join(","))
            }
            Definition::Image(morphism, word) => match morphism.as_join() {
                Some((from, to)) => format!("join({from},{to},{})", inner(word)),
                None => format!("image({},{})", images(morphism).join(","), inner(word)),
            },
        }
    }

    fn spell_in_full(&self) -> String {
        self.spell(&Self::spell_in_full)
    }

    fn depth(&self) -> usize {
        match &self.0 {
            Definition::Image(_, word) => word.depth() + 1,
            _ => 0,
        }
    }
}

impl Morphism {
    /// Turns `from` into `to`; the letters above `from` move down by one.
    fn join(alphabet_size: usize, from: u8, to: u8) -> Self {
        let renamed = |letter: u8| vec![letter - u8::from(letter > from)];
        let image = |letter| renamed(if letter == from { to } else { letter });
        Self((0..alphabet_size as u8).map(image).collect())
    }

    fn as_join(&self) -> Option<(u8, u8)> {
        let size = self.domain_size();
        let mut pairs = (0..size as u8).flat_map(|from| (0..from).map(move |to| (from, to)));
        pairs.find(|&(from, to)| *self == Self::join(size, from, to))
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let in_full = self.spell_in_full();
        match NAMED.iter().find(|(.., definition)| *definition == in_full) {
            Some((name, ..)) => f.pad(name),
            None => f.pad(&self.spell(&Self::to_string)),
        }
    }
}

impl FromStr for Word {
    type Err = WordError;

    fn from_str(text: &str) -> Result<Self, WordError> {
        let too_long = || syntax(format!("a word may be written in {MAX_TEXT} bytes at most"));
        if text.len() > MAX_TEXT {
            return Err(too_long());
        }
        let word = parse(text)?;
        if word.depth() > MAX_NESTING {
            return Err(syntax(format!("words may nest {MAX_NESTING} deep at most")));
        }
        // The canonical form has to parse too, and `2^31` grows in it.
        if word.to_string().len() > MAX_TEXT {
            return Err(too_long());
        }
        Ok(word)
    }
}

fn syntax(problem: impl Into<String>) -> WordError {
    WordError::Syntax(problem.into())
}

fn parse(text: &str) -> Result<Word, WordError> {
    let (name, arguments) = match text.trim().split_once('(') {
        None => (text, None),
        Some((name, rest)) => (name, Some(split_arguments(rest)?)),
    };
    let folded = fold_name(name);
    let named = NAMED.iter().find(|(name, ..)| *name == folded);
    let definition = match (folded.as_str(), arguments.as_deref(), named) {
        (_, None, Some((.., definition))) => return parse(definition),
        ("morphism", Some(images), _) => {
            let morphism = parse_morphism(images)?;
            morphism.check_fixed_point()?;
            Definition::FixedPoint(morphism)
        }
        ("ar", Some([period]), _) => periodic_directive("", period)?,
        ("ar", Some([start, period]), _) => periodic_directive(start, period)?,
        ("ar-seed", Some([letters, seed]), _) => drawn_directive(letters, seed)?,
        ("sturmian", Some(arguments), _) => Definition::Sturmian(parse_rotation(arguments)?),
        ("join", Some([a, b, word]), _) => join(a, b, parse(word)?)?,
        ("image", Some([images @ .., word]), _) => image(parse_morphism(images)?, parse(word)?)?,
        _ => return Err(misuse(name)),
    };
    Ok(Word(definition))
}

/// The error for a name that is unknown, or has the wrong arguments.
fn misuse(name: &str) -> WordError {
    let stem = |form: &'static str| form.split('(').next().unwrap_or(form);
    let mut forms = CATALOG.iter().map(|(form, _)| *form);
    match forms.clone().find(|form| stem(form) == fold_name(name)) {
        Some(form) => syntax(format!("`{}` is written as in `{form}`", stem(form))),
        None => UnknownName::new("word", name, forms.by_ref().map(stem)).into(),
    }
}

/// Splits what follows an opening parenthesis at the commas outside further parentheses.
fn split_arguments(text: &str) -> Result<Vec<&str>, WordError> {
    let unbalanced = || syntax("the parentheses of the word do not match");
    let inside = text.strip_suffix(')').ok_or_else(unbalanced)?;
    let (mut arguments, mut start, mut depth) = (Vec::new(), 0, 0usize);
    for (index, character) in inside.char_indices() {
        match character {
            '(' => depth += 1,
            ')' => depth = depth.checked_sub(1).ok_or_else(unbalanced)?,
            ',' if depth == 0 => {
                arguments.push(inside[start..index].trim());
                start = index + 1;
            }
            _ => {}
        }
    }
    arguments.push(inside[start..].trim());
    (depth == 0).then_some(arguments).ok_or_else(unbalanced)
}

fn parse_letters(text: &str) -> Result<Vec<u8>, WordError> {
    let letter = |character: char| match character.to_digit(10) {
        Some(digit) => Ok(digit as u8),
        None => Err(syntax(format!(
            "{character:?} is not a letter: letters are the digits 0 to 9"
        ))),
    };
    text.chars().map(letter).collect()
}

fn parse_morphism(images: &[&str]) -> Result<Morphism, WordError> {
    if !(2..=MAX_ALPHABET).contains(&images.len()) {
        return Err(syntax(
            "a morphism needs the images of 2 to 10 letters, with commas between",
        ));
    }
    let images = images.iter().map(|image| parse_letters(image));
    Ok(Morphism(images.collect::<Result<_, _>>()?))
}

fn periodic_directive(start: &str, period: &str) -> Result<Definition, WordError> {
    Directive::periodic(parse_letters(start)?, parse_letters(period)?).map(Definition::ArnouxRauzy)
}

fn drawn_directive(letters: &str, seed: &str) -> Result<Definition, WordError> {
    let letters = parse_count(letters)?;
    if !(2..=MAX_ALPHABET as u64).contains(&letters) {
        return Err(syntax("an Arnoux-Rauzy word has 2 to 10 letters"));
    }
    Ok(Definition::ArnouxRauzy(Directive::Drawn {
        letters: letters as u8,
        seed: parse_count(seed)?,
    }))
}

fn parse_rotation(arguments: &[&str]) -> Result<Rotation, WordError> {
    let (quotients, intercept) = match arguments {
        [quotients @ .., last] if last.contains('/') => (quotients, Some(*last)),
        [quotients @ .., period, last] if period.starts_with('(') => {
            (&arguments[..=quotients.len()], Some(*last))
        }
        _ => (arguments, None),
    };
    let (start, period) = match quotients {
        [] => return Err(misuse("sturmian")),
        [start @ .., last] if last.starts_with('(') => (start, split_arguments(&last[1..])?),
        period => (&[][..], period.to_vec()),
    };
    let terms = |texts: &[&str]| -> Result<Vec<u64>, WordError> {
        let term = |text: &&str| match parse_count(text)? {
            term @ 1..=MAX_TERM => Ok(term),
            _ => Err(syntax(
                "a partial quotient of the slope must be from 1 to 2^31",
            )),
        };
        texts.iter().map(term).collect()
    };
    Ok(Rotation {
        start: terms(start)?,
        period: terms(&period)?,
        intercept: intercept.map(parse_intercept).transpose()?,
    })
}

fn parse_intercept(text: &str) -> Result<(u64, u64), WordError> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    match (parse_count(numerator), parse_count(denominator)) {
        (Ok(s), Ok(t)) if s < t && t <= MAX_TERM => Ok((s, t)),
        _ => Err(syntax(
            "the intercept must be a fraction in [0, 1) such as 1/3, its denominator at most 2^31",
        )),
    }
}

fn join(a: &str, b: &str, word: Word) -> Result<Definition, WordError> {
    let size = word.alphabet_size();
    let (a, b) = (parse_count(a)?, parse_count(b)?);
    if size < 3 {
        return Err(syntax(
            "joining two letters needs a word of three letters or more",
        ));
    }
    if a == b || a.max(b) >= size as u64 {
        return Err(syntax(format!(
            "join needs two different letters from 0 to {}",
            size - 1
        )));
    }
    image(Morphism::join(size, a.max(b) as u8, a.min(b) as u8), word)
}

fn image(morphism: Morphism, word: Word) -> Result<Definition, WordError> {
    let (given, needed) = (morphism.domain_size(), word.alphabet_size());
    if given != needed {
        return Err(syntax(format!(
            "`{word}` has {needed} letters, and the morphism {given} images"
        )));
    }
    if morphism.0.iter().any(Vec::is_empty) {
        return Err(syntax("the image of a word may not erase a letter"));
    }
    let first_missing = set_of(&morphism.0.concat()).trailing_ones() as u8;
    if usize::from(first_missing) < morphism.range_size().max(2) {
        return Err(WordError::UnusedLetter(first_missing));
    }
    Ok(Definition::Image(morphism, Box::new(word)))
}
