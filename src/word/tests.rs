use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::*;

pub(crate) fn word(text: &str) -> Word {
    text.parse()
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

pub(crate) fn prefix(word: &Word, length: usize) -> Vec<u8> {
    let mut letters = vec![0; length];
    word.cursor().fill(&mut letters).unwrap();
    letters
}

fn digits(letters: &[u8]) -> String {
    letters.iter().map(u8::to_string).collect()
}

fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(",")
}

/// Short images, so that erasing and polynomial morphisms are common.
fn any_morphism() -> impl Strategy<Value = (Vec<Vec<u8>>, Word)> {
    let images = (2..=4u8).prop_flat_map(|size| vec(vec(0..size, 0..=3), usize::from(size)));
    images.prop_filter_map("not prolongable", |mut images| {
        images[0].insert(0, 0);
        let word = format!(
            "morphism({})",
            list(images.iter().map(|image| digits(image)))
        );
        Some((images, word.parse().ok()?))
    })
}

/// A start and a period that has every letter.
fn any_directive(sizes: std::ops::RangeInclusive<u8>) -> impl Strategy<Value = (Vec<u8>, Vec<u8>)> {
    sizes.prop_flat_map(|size| {
        let period =
            vec(0..size, 0..6).prop_map(move |more| (0..size).chain(more).collect::<Vec<_>>());
        (vec(0..size, 0..4), period.prop_shuffle())
    })
}

pub(crate) fn any_word() -> impl Strategy<Value = Word> {
    let term = || prop_oneof![4 => 1..5u64, 1 => 1..=1u64 << 31];
    let intercept = prop_oneof![
        Just(String::new()),
        (0..7u8).prop_map(|s| format!(",{s}/7"))
    ];
    let plain = prop_oneof![
        select(vec![
            "fib",
            "fib2",
            "trib",
            "thue-morse",
            "morphism(01,12,2)"
        ])
        .prop_map(word),
        any_morphism().prop_map(|(_, word)| word),
        any_directive(2..=10).prop_map(|(start, period)| word(&format!(
            "ar({},{})",
            digits(&start),
            digits(&period)
        ))),
        (2..=10, any::<u64>()).prop_map(|(size, seed)| word(&format!("ar-seed({size},{seed})"))),
        (term(), vec(term(), 1..4), intercept).prop_map(|(first, period, intercept)| word(
            &format!("sturmian({first},({}){intercept})", list(period))
        )),
    ];
    (plain, 0..4).prop_map(|(inner, wrapper)| match (wrapper, inner.alphabet_size()) {
        (0, 3..) => word(&format!("join(0,2,{inner})")),
        (1, size) => word(&format!(
            "image({},{inner})",
            list((0..size).map(|a| format!("{a}{}", "1".repeat(a))))
        )),
        _ => inner,
    })
}

/// The shortest palindrome that starts with `word`.
fn palindromic_closure(word: &[u8]) -> Vec<u8> {
    let is_palindrome = |part: &[u8]| part.iter().eq(part.iter().rev());
    let start = (0..word.len())
        .find(|&start| is_palindrome(&word[start..]))
        .unwrap();
    word.iter()
        .chain(word[..start].iter().rev())
        .copied()
        .collect()
}

fn iterated_closure(mut directive: impl Iterator<Item = u8>) -> Vec<u8> {
    let mut closure = Vec::new();
    while closure.len() < 5000 {
        closure.extend(directive.next());
        closure = palindromic_closure(&closure);
    }
    closure
}

fn parikh(letters: &[u8], size: usize) -> Vec<u64> {
    let count = |a| letters.iter().filter(|&&b| b == a).count() as u64;
    (0..size as u8).map(count).collect()
}

#[test]
fn named_words_start_as_in_the_paper() {
    let starts = [
        ("fib", "Fib", "0100101001001"),
        ("fib2", "Fib2", "0212020212021202"),
        ("trib", "Trib", "0102010010201"),
        (
            "thue-morse",
            "Thue-Morse",
            "01101001100101101001011001101001",
        ),
        ("join(2,0,trib)", "join(2,0,trib)", "0100010010001"),
        ("image(1,10,fib)", "image(1,10,fib)", "1101110110"),
    ];
    for (text, label, start) in starts {
        assert_eq!(digits(&prefix(&word(text), start.len())), start);
        assert_eq!(
            (word(text).to_string().as_str(), word(text).label().as_str()),
            (text, label)
        );
    }
}

#[test]
fn three_constructions_of_fibonacci_agree_to_the_last_position() {
    let end = |text| {
        let (mut cursor, mut letters) = (word(text).cursor(), [0; 5000]);
        let parikh = cursor.seek(POSITION_LIMIT - 5000).unwrap();
        cursor.fill(&mut letters).unwrap();
        assert_eq!(cursor.fill(&mut [0]), Err(WordError::TooFar));
        assert_eq!(cursor.seek(POSITION_LIMIT), Err(WordError::TooFar));
        (parikh, letters)
    };
    assert_eq!(end("ar(01)"), end("fib"));
    assert_eq!(end("sturmian(2,(1))"), end("fib"));
}

#[test]
fn a_polynomial_word_seeks_far() {
    // 0 1 12 122 1222 …: the k-th 1 follows 1 + k(k - 1)/2 letters.
    let k = 4_000_000_000;
    let (mut cursor, mut letters) = (word("morphism(01,12,2)").cursor(), [0; 3]);
    let position = k * (k - 1) / 2;
    assert_eq!(cursor.seek(position).unwrap(), [1, k - 1, position - k]);
    cursor.fill(&mut letters).unwrap();
    assert_eq!(letters, [2, 1, 2]);
}

#[test]
fn letters_that_go_round_a_cycle_keep_their_phase_far_out() {
    // 0 123 123 123 …
    let (mut cursor, mut letters) = (word("morphism(01,2,3,1)").cursor(), [0; 4]);
    cursor.seek(3_000_000_000_002).unwrap();
    cursor.fill(&mut letters).unwrap();
    assert_eq!(letters, [2, 3, 1, 2]);
}

#[test]
fn errors_give_the_reason() {
    let cases = [
        ("morphism(10,0)", "must start with 0"),
        ("morphism(0,1)", "two letters or more"),
        ("morphism(01,)", "the word is finite"),
        ("morphism(02,0)", "letter 2 and gives it no image"),
        ("morphism(01,0,2)", "letter 2 never occurs"),
        ("morphism(0a,0)", "'a' is not a letter"),
        ("ar(02)", "leaves out the letter 1"),
        ("ar(012,01)", "leaves out the letter 2"),
        ("ar(0)", "leaves out the letter 1"),
        ("ar", "as in `ar(0120)`"),
        ("sturmian(0)", "from 1 to 2^31"),
        ("sturmian(1,3/2)", "in [0, 1)"),
        ("join(1,0,fib)", "three letters or more"),
        ("image(0,1,trib)", "3 letters"),
        ("image(0,0,fib)", "letter 1 never occurs"),
        ("fibb", "nearest valid name is `fib`"),
        ("ar(01", "do not match"),
        (&format!("ar({})", "01".repeat(600)), "1024 bytes"),
        (
            &format!("{}fib{}", "image(1,0,".repeat(9), ")".repeat(9)),
            "8 deep",
        ),
    ];
    for (text, reason) in cases {
        let message = text.parse::<Word>().unwrap_err().to_string();
        assert!(message.contains(reason), "{text}: {message}");
    }
}

#[test]
fn spellings_have_one_canonical_form() {
    let forms = [
        (" Thue_Morse ", "thue-morse"),
        ("Morphism( 01, 0 )", "fib"),
        ("image(02,12,fib)", "fib2"),
        ("sturmian(1, 2)", "sturmian((1,2))"),
        ("sturmian(2,(1),0)", "sturmian(2,(1),0/1)"),
        ("join(0, 2, TRIB)", "join(2,0,trib)"),
    ];
    for (text, canonical) in forms {
        assert_eq!(word(text).to_string(), canonical);
    }
    for (example, _) in catalog() {
        word(&example.replace(
            "WORD",
            if example.starts_with("join") {
                "trib"
            } else {
                "fib"
            },
        ));
    }
}

proptest! {
    #![proptest_config(crate::properties::seeded(200))]

    #[test]
    fn a_fixed_point_is_its_own_image((images, word) in any_morphism()) {
        let letters = prefix(&word, 5000);
        let image = letters.iter().flat_map(|&letter| &images[usize::from(letter)]);
        prop_assert_eq!(letters[0], 0);
        prop_assert!(image.zip(&letters).all(|(a, b)| a == b));
    }

    #[test]
    fn arnoux_rauzy_is_the_iterated_palindromic_closure((start, period) in any_directive(2..=4)) {
        let closure = iterated_closure(start.iter().chain(period.iter().cycle()).copied());
        let word = word(&format!("ar({},{})", digits(&start), digits(&period)));
        prop_assert_eq!(prefix(&word, closure.len()), closure);
    }

    #[test]
    fn so_is_one_drawn_from_a_seed(letters in 2..=4u8, seed: u64) {
        let closure = iterated_closure(Directive::Drawn { letters, seed }.letters());
        prop_assert_eq!(prefix(&word(&format!("ar-seed({letters},{seed})")), closure.len()), closure);
    }

    /// The slope [0; k, k, …] is (√(k² + 4) - k)/2, so integer square roots give the floors.
    #[test]
    fn sturmian_words_code_their_rotation(k in 1..30u128, t in 1..9u128, s in 0..8u128, start in 0..1u64 << 54) {
        let s = s % t;
        let floor = |n: u128| (((n * t).pow(2) * (k * k + 4)).isqrt() - n * t * k + 2 * s) / (2 * t);
        let mut cursor = word(&format!("sturmian({k},{s}/{t})")).cursor();
        for start in [0, start] {
            let mut letters = [0; 300];
            prop_assert_eq!(u128::from(cursor.seek(start).unwrap()[1]), floor(start.into()));
            cursor.fill(&mut letters).unwrap();
            for (n, letter) in (u128::from(start)..).zip(letters) {
                prop_assert_eq!(u128::from(letter), floor(n + 1) - floor(n));
            }
        }
    }

    #[test]
    fn seeking_equals_reading_from_the_start(
        word in any_word(),
        block_size in select(vec![1, 2, 50, 4096]),
        positions in vec(0..9000usize, 4),
    ) {
        let letters = prefix(&word, 10_000);
        let mut cursor = word.cursor_with_blocks(block_size).unwrap();
        for position in positions {
            let mut read = [0; 1000];
            prop_assert_eq!(cursor.seek(position as u64).unwrap(), parikh(&letters[..position], word.alphabet_size()));
            cursor.fill(&mut read).unwrap();
            prop_assert_eq!(&read[..], &letters[position..][..1000]);
        }
    }

    #[test]
    fn far_seeks_agree_with_the_letters_between(word in any_word(), start in 0..POSITION_LIMIT - 9000) {
        let (mut cursor, mut letters) = (word.cursor(), [0; 5000]);
        let before = cursor.seek(start).unwrap();
        cursor.fill(&mut letters).unwrap();
        let after = cursor.seek(start + 5000).unwrap();
        let between: Vec<_> = after.iter().zip(&before).map(|(after, before)| after - before).collect();
        prop_assert_eq!(before.iter().sum::<u64>(), start);
        prop_assert_eq!(between, parikh(&letters, word.alphabet_size()));
        prop_assert!(cursor.state_bytes() + cursor.table_bytes() < 1 << 19);
    }

    #[test]
    fn a_word_parses_back(word in any_word()) {
        prop_assert_eq!(word.to_string().parse(), Ok(word));
    }
}
