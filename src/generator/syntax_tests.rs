use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::tests::{any_lcg, generator};
use super::*;
use crate::word::tests::any_word;

#[test]
fn spellings_have_one_canonical_form() {
    let forms = [
        ("l64_28", "L64_28"),
        (" L64-28 ", "L64_28"),
        ("FIB : l63_25 , l59", "fib:L63-25,L59"),
        ("lcg(2^59, 13^13, 0)", "L59"),
        ("LCG(2147483647, 7^5, 0)", "lcg(2^31-1,16807,0)"),
        ("lcg(0x100,137,187)", "lcg(256,137,187)"),
        ("XoShiRo256SS", "xoshiro256**"),
        ("none((mt19937))", "mt19937"),
        ("Top( 16 , fib:L59,L63 )", "top(16,fib:L59,L63)"),
        (
            "ar(01):( fib:L59,L63 ),high( stdin64 )",
            "ar(01):(fib:L59,L63),high(stdin64)",
        ),
        (
            "WHOLE( (fib: pcg64, swap(pcg64)) )",
            "whole(fib:pcg64,swap(pcg64))",
        ),
        (
            "Interleave( (fib:L59,L63), pcg32 )",
            "interleave((fib:L59,L63),pcg32)",
        ),
        (
            "streams( 4, Step = 1, Bottom(31, L59) )",
            "streams(4,bottom(31,L59))",
        ),
        ("stdin32", "stdin"),
        ("Decimal( stdin32 )", "decimal(stdin32)"),
        ("F64(file64(a))", "f64(file(a))"),
        (
            "high(plugin( 'a,b.so' , avx2 ))",
            "high(plugin(\"a,b.so\",avx2))",
        ),
        ("fib:Stdin8,FILE8( a )", "fib:stdin8,file8(a)"),
        ("file( my values, v2.bin )", "file(\"my values, v2.bin\")"),
        (
            "command64(python3  'a b.py' --seed={seed})",
            "command64(python3 \"a b.py\" --seed={seed})",
        ),
    ];
    for (text, canonical) in forms {
        assert_eq!(generator(text).to_string(), canonical);
    }
}

#[test]
fn the_catalogs_tell_the_truth() {
    for (name, description) in catalog() {
        if description.starts_with("lcg(") {
            assert_eq!(generator(description).to_string(), name);
        } else if !name.contains(['(', ':']) {
            assert_eq!(generator(name).to_string(), name);
        }
    }
    for (name, _) in Filter::catalog() {
        assert_eq!(name.parse::<Filter>().unwrap().to_string(), name);
    }
}

#[test]
fn errors_name_the_cause() {
    let wide = format!(
        "ar(012345678):{}",
        ["(ar(01234567):L59,L59,L59,L59,L59,L59,L59,L59)"; 9].join(",")
    );
    let cases = [
        ("L64_29", "nearest valid name is `L64_28`"),
        ("revers(L59)", "nearest valid name is `reverse`"),
        ("fibo:L59,L59", "unknown word `fibo`"),
        ("trib:L59,L59", "3 generators, not 2"),
        ("fib", "is a word"),
        ("fib:L59,", "missing"),
        ("L59,L63", "a word and a colon"),
        ("fib:fib:L59,L59,L59", "needs parentheses"),
        ("lcg(65539,2^31,0)", "below the modulus"),
        ("lcg(2^65,3,1)", "from 2 to 2^64"),
        ("lcg(7,3)", "an increment"),
        ("lcg(2^31,65539,0", "do not match"),
        ("file", "`file(PATH)`"),
        ("file(Bob's)", "never closed"),
        ("file(a)(b)", "follows a closing parenthesis"),
        ("command()", "needs a program"),
        ("high(L64_28)", "needs a 64-bit source"),
        ("low(stdin16)", "needs a 64-bit source"),
        ("high(top(32,pcg64))", "needs a 64-bit source"),
        ("high(fib:pcg64,pcg64)", "needs a 64-bit source"),
        ("top(9,stdin8)", "9 bits of the 8-bit values"),
        (
            "fib:L59,stdin8",
            "8-bit values of `stdin8` with the 32-bit values of `L59`",
        ),
        (
            "fib:stdin16,file8(a)",
            "16-bit values of `stdin16` with the 8-bit",
        ),
        ("whole(pcg64)", "around a shuffle"),
        ("whole", "`whole(SHUFFLE)`"),
        ("whole(fib:pcg64,pcg32)", "`pcg32` gives 32-bit values"),
        ("file16", "`file16(PATH)`"),
        ("bottom(33,L59)", "33 bits of the 32-bit values"),
        ("swap64(file(a))", "needs a 64-bit source"),
        ("high(decimal(stdin))", "needs a 64-bit source"),
        ("f64(pcg64)", "directly around `stdin`"),
        ("hex(raw(stdin))", "directly around `stdin`"),
        ("interleave(pcg64)", "two generators or more"),
        ("interleave(fib:L59,L63,L59)", "needs parentheses"),
        ("interleave(pcg64,pcg32)", "cannot mix the 64-bit"),
        ("streams(pcg64)", "as in `streams(8,pcg64)`"),
        ("streams(2,seeded(1,L59))", "around `streams`"),
        ("seeded(L59)", "as in `seeded(0,L64_39)`"),
        ("seeded(2^64,L59)", "below 2^64"),
        ("seeded(1,file(a))", "ignores the seed"),
        ("seeded(1,seeded(2,L59))", "ignores the seed"),
        ("streams(2,file(a))", "`interleave(file(a),file(b))`"),
        ("streams(64,streams(64,pcg64))", "1024 instances"),
        ("streams(257,command(a))", "256 of commands"),
        ("plugin()", "needs the path"),
        ("top(33,L59)", "1 to 32 bits"),
        ("fib:stdin,reverse(stdin)", "only once"),
        (
            &format!("{}L59{}", "swap(".repeat(9), ")".repeat(9)),
            "8 deep",
        ),
        (
            &format!("{}L59{}", "(".repeat(5000), ")".repeat(5000)),
            "8 deep",
        ),
        (&"x".repeat(20_000), "16384 bytes"),
        (&wide, "64 sources"),
    ];
    for (text, cause) in cases {
        let message = text.parse::<Generator>().unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

fn any_generator() -> impl Strategy<Value = Generator> {
    let awkward = || {
        "[a-c ,:()'\"é{}\n]{1,6}".prop_map(|word| format!("'{}'", word.replace('\'', "'\"'\"'")))
    };
    let source = prop_oneof![
        select(vec![
            "L47-115",
            "L64_28",
            "pcg64",
            "xoshiro256++",
            "stdin64",
            "stdin8",
            "command16(a b)",
            "whole(fib:pcg64,file64(a))",
            "hex(file32(a))",
            "decimal(file(a))",
            "streams(3,step=2^40,fib:L59,L63)",
            "interleave(pcg64,plugin(a,b))",
        ])
        .prop_map(String::from),
        any_lcg(),
        awkward().prop_map(|path| format!("file64({path})")),
        awkward().prop_map(|path| format!("plugin({path})")),
        vec(awkward(), 1..4).prop_map(|words| format!("command({} '')", words.join(" "))),
    ];
    source
        .prop_map(|text| generator(&text))
        .prop_recursive(4, 20, 3, |inner| {
            let filter = select(vec![
                "reverse",
                "swap",
                "high",
                "both",
                "top(7)",
                "bottom(9)",
                "swap64",
            ]);
            prop_oneof![
                (inner.clone(), filter).prop_map(|(inner, filter)| inner
                    .clone()
                    .filtered(&filter.parse().unwrap())
                    .unwrap_or(inner)),
                (any_word(), vec(inner, 3)).prop_map(|(word, pool)| {
                    let components = pool
                        .iter()
                        .cycle()
                        .take(word.alphabet_size())
                        .cloned()
                        .collect();
                    Generator::shuffle(word, components).unwrap_or(pool[0].clone())
                }),
            ]
        })
}

proptest! {
    #![proptest_config(crate::properties::seeded(1000))]

    #[test]
    fn the_canonical_form_parses_back(generator in any_generator()) {
        let json = serde_json::to_string(&generator).unwrap();
        prop_assert_eq!(&serde_json::from_str::<Generator>(&json).unwrap(), &generator);
        prop_assert_eq!(generator.to_string().parse(), Ok(generator));
    }

    #[test]
    fn a_damaged_text_is_refused_or_parses_back(
        generator in any_generator(),
        edits in vec((any::<prop::sample::Index>(), 0..3usize, "[(),:'\"0-9^e/ é-]{0,2}"), 1..4),
    ) {
        let mut text: Vec<char> = generator.to_string().chars().collect();
        for (place, removed, inserted) in edits {
            let start = place.index(text.len() + 1);
            text.splice(start..(start + removed).min(text.len()), inserted.chars());
        }
        if let Ok(parsed) = String::from_iter(text).parse::<Generator>() {
            prop_assert_eq!(parsed.to_string().parse(), Ok(parsed));
        }
    }
}
