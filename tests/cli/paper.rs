//! Findings of docs/paper.md that no table shows by itself.

use wordcrush::generator::{Generator, Seeding};

use crate::support::{REPOSITORY, Row, cells, column, committed, rows};

fn sum(row: &Row, columns: [&str; 2]) -> u32 {
    let counts = columns.map(|column| row[column].parse::<u32>().unwrap());
    counts.iter().sum()
}

/// The authors' script counts every statistic with q < 1e-3.
fn as_the_script_counts(row: &Row) -> u32 {
    sum(row, ["failed", "suspect_1e-3"])
}

fn published(table: &str) -> Vec<Row> {
    let file = format!("{REPOSITORY}/src/report/published/paper_{table}.csv");
    rows(&std::fs::read_to_string(file).unwrap())
}

/// The script has room for 19 statistics.
#[test]
fn table2_in_the_authors_byte_order_gives_the_papers_counts() {
    let ours: Vec<_> = committed("byte_order", "rows")
        .iter()
        .map(|row| as_the_script_counts(row).min(19).to_string())
        .collect();
    assert_eq!(ours, column(&published("table2"), "bigcrush_failed"));
}

/// How many rows of a group of Table 3 have the paper's count as the authors' program gives them,
/// and how many rows the group has.
fn matches_of_the_authors_program(word: &str, group: &str) -> (usize, usize) {
    let ours = committed("table3_authors", "rows");
    let mut paper = published("table3");
    paper.retain(|row| cells(row, ["word", "group"]) == [word, group]);
    let is_matched = |row: &&Row| {
        let components = cells(row, ["g0", "g1", "g2"]).join(",");
        let components = components.trim_end_matches(',');
        let stream = format!("swap({}:{components})", word.to_lowercase());
        let is_of_row =
            |own: &&Row| own["generator"].replace("seeded(0,L64_39)", "L64_39") == stream;
        let own = ours.iter().find(is_of_row).expect(&stream);
        as_the_script_counts(own) == sum(row, ["bigcrush_failed", "bigcrush_suspect"])
    };
    (paper.iter().filter(is_matched).count(), paper.len())
}

#[test]
fn two_of_the_authors_three_programs_give_the_papers_counts() {
    assert_eq!(matches_of_the_authors_program("Fib2", "A"), (14, 14));
    assert_eq!(matches_of_the_authors_program("Trib", "C"), (6, 6));
    assert_eq!(matches_of_the_authors_program("Fib", "C"), (1, 6));
}

#[test]
fn practrand_gives_the_papers_length_in_seven_rows_of_the_main_job() {
    let ours = committed("fib_groupA_practrand_low1", "rows");
    let paper = published("table3");
    let differences = ours.iter().zip(&paper).map(|(own, theirs)| {
        let name = ["word", "g0", "g1"];
        assert_eq!(cells(own, name), cells(theirs, name));
        let lengths = [&own["long_log2"], &theirs["practrand_log2"]];
        let [own, theirs] = lengths.map(|log2| log2.parse::<i32>().unwrap());
        own - theirs
    });
    assert_eq!(Vec::from_iter(differences), [0, 0, 0, 0, 0, 0, -1, 1, 0]);
}

/// Pearson's statistic, on 255 degrees of freedom, for the low bytes of the differences of order 8
/// of values that lie `distance` apart. It shares no code with `longrun-full`.
fn far_differences(generator: &str, distance: u64) -> f64 {
    const TUPLES: usize = 1 << 16;
    let generator: Generator = generator.parse().unwrap();
    let (mut values, mut differences) = (vec![0; TUPLES], vec![0u32; TUPLES]);
    for (index, weight) in (0..).zip([1, -8, 28, -56, 70, -56, 28, -8, 1i32]) {
        let stream = generator.open(Seeding::equal(1), 1_000_000_000 + index * distance);
        stream.unwrap().fill(&mut values).unwrap();
        for (sum, value) in differences.iter_mut().zip(&values) {
            *sum = sum.wrapping_add(value.wrapping_mul(weight as u32));
        }
    }
    let mut counts = [0.0; 256];
    for difference in differences {
        counts[usize::from(difference as u8)] += 1.0;
    }
    let expected = TUPLES as f64 / 256.0;
    let terms = counts.map(|count: f64| (count - expected).powi(2) / expected);
    terms.iter().sum()
}

#[test]
fn both_words_leave_an_lcgs_differences_uneven_at_some_distance() {
    // 46,368 is a Fibonacci number.
    let distance_of_fib = 8 * 46_368;
    for (generator, distance, is_uneven) in [
        ("trib:L64_39,L64_32,L64_28", 1 << 25, true),
        ("fib:L64_32,L64_28", 1 << 25, false),
        ("fib:L64_32,L64_28", distance_of_fib, true),
        ("chacha8", 1 << 25, false),
        ("chacha8", distance_of_fib, false),
    ] {
        let statistic = far_differences(generator, distance);
        // Chance passes 400 once in 10^8 times.
        let range = if is_uneven {
            4000.0..f64::MAX
        } else {
            0.0..400.0
        };
        assert!(
            range.contains(&statistic),
            "{generator} at {distance}: {statistic}"
        );
    }
}
