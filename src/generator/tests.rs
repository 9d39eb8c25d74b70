use super::*;

fn generator(text: &str) -> Generator {
    text.parse()
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn take(stream: &mut dyn Stream, count: usize) -> Vec<u32> {
    let mut values = vec![0; count];
    stream.fill(&mut values).unwrap();
    values
}

/// The file comes from an exact big-integer model of the paper's protocol, with seed 1.
#[test]
fn reference_streams_match_on_every_back_end() {
    let rows = csv::Reader::from_reader(&include_bytes!("../../tests/data/streams.csv")[..]);
    let rows: Vec<(String, u64, String)> = rows.into_deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 36);
    for backend in Backend::under_test() {
        for (text, position, expected) in &rows {
            assert_eq!(generator(text).to_string(), *text);
            // Starting earlier puts the reference values in the middle of a vector loop.
            for lead in [0, 1000.min(*position)] {
                let stream = generator(text).open_on(backend, Seeding::equal(1), position - lead);
                let values = take(&mut *stream.unwrap(), 2000);
                let hex: Vec<_> = values[lead as usize..][..8]
                    .iter()
                    .map(|value| format!("{value:08x}"))
                    .collect();
                assert_eq!(
                    hex.join(" "),
                    *expected,
                    "{text} at {position} on {backend}"
                );
            }
        }
    }
}
