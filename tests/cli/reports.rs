//! `report`, on fresh stores and on the committed ones.

use std::fs;

use crate::support::{REPOSITORY, SMALL, Scratch, column, rows};

#[test]
fn every_form_comes_from_the_store_alone_and_names_stay_text() {
    let scratch = Scratch::with_experiment(&SMALL.replace("\"A\"", r"'=1+1 <b>&\x_'"));
    scratch.run("run e.toml --out o").exits(0);
    let table = fs::read_to_string(scratch.path("o/table.csv")).unwrap();
    scratch.shell("rm e.toml o/table.csv").exits(0);
    let report = |form| {
        scratch
            .run(&format!("report o --format {form}"))
            .exits(0)
            .stdout
    };

    assert_eq!(report("csv"), table);
    assert!(table.contains(r",'=1+1 <b>&\x_,"));
    let json: serde_json::Value = serde_json::from_str(&report("json")).unwrap();
    assert_eq!(
        (json[0]["group"].as_str(), json[0]["failed"].as_u64()),
        (Some(r"=1+1 <b>&\x_"), Some(1))
    );
    assert!(report("markdown").contains(r"=1+1 \<b>\&\\x\_"));
    assert!(report("latex").contains(r"=1+1 $<$b$>$\&\textbackslash{}x\_"));

    let page = report("html");
    assert!(page.contains(r"=1+1 &lt;b&gt;&amp;\x_") && page.contains("BirthdaySpacings"));
    assert!(page.contains("<td class=\"published\">19</td>"));
    assert!(
        !["<script", "<link", "src="]
            .iter()
            .any(|outside| page.contains(outside))
    );
    assert_links_stay_within(&page);
}

fn assert_links_stay_within(page: &str) {
    let targets = page.split("href=\"").skip(1);
    let targets = Vec::from_iter(targets.map(|rest| rest.split_once('"').unwrap().0));
    assert!(!targets.is_empty());
    for target in targets {
        let id = format!("id=\"{}\"", target.strip_prefix('#').unwrap());
        assert_eq!(page.matches(&id).count(), 1, "{target}");
    }
}

fn committed_page(folder: &str) -> String {
    let command = format!("cd '{REPOSITORY}'; wordcrush report results/{folder} --format html");
    Scratch::new().shell(&command).exits(0).stdout
}

/// The text that opens a page, and its first picture.
fn opening_and_picture(page: &str) -> (String, &str) {
    let (opening, rest) = page
        .split_once("<body>")
        .unwrap()
        .1
        .split_once("<h2>")
        .unwrap();
    let texts = opening
        .split('<')
        .map(|part| part.split_once('>').map_or(part, |(_, text)| text));
    (
        texts.collect(),
        rest.split_once("</svg>")
            .unwrap()
            .0
            .split_once("<svg")
            .unwrap()
            .1,
    )
}

#[test]
fn the_page_opens_with_what_was_found_and_marks_where_the_paper_differs() {
    let page = committed_page("table2");
    let (opening, picture) = opening_and_picture(&page);
    for words in [
        "7 rows: 6 rejected, 1 passed.",
        "longrun on the lowest bit rejects 5 rows, at 2^28 to 2^34 bytes",
        "is equal in 3 rows; is within 2 doublings in 3 rows; differs in 1 row (L47-115).",
    ] {
        assert!(opening.contains(words), "{opening}");
    }
    assert!(page.contains("<th>longrun: lowest bit</th>"));
    assert!(page.contains("<td class=\"differs\">&gt;44</td><td class=\"published\">40</td>"));
    assert!(page.contains("<td class=\"near\">19(1)</td>") && !page.contains("<td>0.0</td>"));
    assert_links_stay_within(&page);

    let listed =
        format!("cd '{REPOSITORY}'; wordcrush report results/table2 --show tests --format csv");
    let mut failed = Scratch::new().shell(&listed).exits(0).rows();
    failed.retain(|row| row["verdict"] == "failed");
    failed.dedup_by_key(|row| (row["generator"].clone(), row["test"].clone()));
    assert_eq!(picture.matches("<title>test ").count(), 7 * 106);
    assert_eq!(
        picture.matches("\"fail\"><title>test ").count(),
        failed.len()
    );
    assert_eq!(picture.matches("\"fail\"><title>2^").count(), 5);
}

#[test]
fn the_page_compares_only_like_with_like_and_passes_no_unfinished_row() {
    let scratch = Scratch::with_experiment(SMALL);
    scratch.run("run e.toml --out o --rows 1").exits(0);
    let (opening, _) = opening_and_picture(&scratch.report("o --format html"));
    assert!(
        opening.contains("2 rows: 1 rejected, 1 with no verdict."),
        "{opening}"
    );
    assert!(
        !opening.contains("smallcrush differs") && !opening.contains("pass"),
        "{opening}"
    );
}

#[test]
fn the_page_opens_with_any_error_and_tells_rows_apart_by_their_warm_up() {
    let scratch = Scratch::with_experiment(
        "[[batteries]]\nname = 'smallcrush'\ntests = 1\n[[rows]]\ngenerators = ['command(false)', 'L59']\n[[rows]]\nskip = 7\ngenerators = ['L59']",
    );
    scratch
        .run("run e.toml --out o")
        .exits(1)
        .says("rejected: L59 (skip 7): ");
    let (opening, _) = opening_and_picture(&scratch.report("o --format html"));
    for words in [
        "The work on 1 row ended in an error (command(false))",
        "rejects 2 rows (L59; L59 (skip 7))",
    ] {
        assert!(opening.contains(words), "{opening}");
    }
}

#[test]
fn a_later_pass_hides_no_rejection_in_the_same_folder() {
    let scratch = Scratch::new();
    for tests in ["smallcrush --tests 1", "longrun --max-length 2^20"] {
        scratch
            .run(&format!("test L59 --battery {tests} --out o"))
            .exits(0);
    }
    let page = scratch.report("o --format html");
    let (opening, picture) = opening_and_picture(&page);
    assert!(
        opening.contains("L59 passed longrun.") && opening.contains("L59 is rejected."),
        "{opening}"
    );
    assert!(picture.contains("2^20 bytes, [") && !picture.contains("\"fail\""));
    assert_links_stay_within(&page);
}

#[test]
fn published_figures_come_with_their_source_and_caveats() {
    let report = |arguments: &str| {
        let command = format!("cd '{REPOSITORY}'; wordcrush report results/{arguments} 2>&1");
        Scratch::new().shell(&command).exits(0).stdout
    };
    for form in ["table", "markdown", "latex", "html"] {
        let both = report(&format!("table2 --format {form} --published"));
        assert!(both.contains("Puzynina") && both.contains("reverses the bytes"));
        let no_bigcrush = report(&format!(
            "table2_practrand_low1 --format {form} --published"
        ));
        assert!(no_bigcrush.contains("Puzynina") && !no_bigcrush.contains("reverses the bytes"));
    }
    assert!(!report("table2 --format markdown").contains("Puzynina"));
    assert!(!report("byte_order --format html").contains("Puzynina"));
}

#[test]
fn the_pages_commands_reproduce_a_row() {
    let scratch = Scratch::with_experiment(&format!("seed = 5\nseeding = 'apart'\n{SMALL}"));
    scratch.run("run e.toml --out o").exits(0);
    let page = scratch.run("report o --format html").exits(0).stdout;
    let commands = page.rsplit_once("<pre>").unwrap().1.lines().take(2);
    let again: Vec<_> = commands
        .flat_map(|line| {
            scratch
                .shell(&format!("{line} --format csv"))
                .exits(0)
                .rows()
        })
        .collect();
    let stored = scratch
        .statistics("o")
        .into_iter()
        .filter(|row| row["generator"] != "L59");
    assert!(
        stored
            .map(|row| row["p_value"].clone())
            .eq(again.iter().map(|row| row["p_value"].clone()))
    );
}

#[cfg(testu01)]
#[test]
fn the_stock_engines_own_report_is_kept() {
    let scratch = Scratch::new();
    scratch
        .run("test L59 --battery smallcrush --tests 8 --engine stock --out o")
        .exits(0);
    assert!(
        scratch
            .run("report o --show stock-reports")
            .exits(0)
            .stdout
            .contains("smarsa_MatrixRank test")
    );
    scratch
        .run("test L59 --battery smallcrush --tests 8 --out fast")
        .exits(0);
    scratch
        .run("report fast --show stock-reports")
        .exits(0)
        .says("no test here was run with --engine stock");
}

#[test]
fn the_committed_tables_follow_from_the_committed_stores() {
    let folders = fs::read_dir(format!("{REPOSITORY}/results"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let with_stores: Vec<_> = folders
        .filter(|folder| folder.join("store").is_dir())
        .collect();
    assert!(!with_stores.is_empty());
    for folder in with_stores {
        let scratch = Scratch::new();
        std::os::unix::fs::symlink(&folder, scratch.path("o")).unwrap();
        for (subject, file) in [("rows", "table.csv"), ("batteries", "results.csv")] {
            let outcome = scratch.run(&format!("report o --show {subject} --format csv"));
            assert_eq!(outcome.stderr, "");
            let committed = fs::read_to_string(folder.join(file)).unwrap();
            assert_eq!(outcome.exits(0).stdout, committed, "{folder:?}");
        }
    }
}

/// In a build without TestU01 too.
#[test]
fn stored_results_of_the_library_report_and_merge() {
    let scratch = Scratch::new();
    let copy = format!("cp -R '{REPOSITORY}/tests/data/stock' o");
    scratch.shell(&copy).exits(0);
    let stored = scratch.read("o/results.csv");
    scratch
        .run("test L59 --battery smallcrush --tests 8 --out fast")
        .exits(0);
    scratch.run("merge both o fast").exits(0);
    for folder in ["o", "both"] {
        scratch.run(&format!("status {folder}")).exits(0);
        let results = scratch.report(&format!("{folder} --show batteries --format csv"));
        assert!(results.starts_with(&stored), "{results}");
        let reports = scratch.report(&format!("{folder} --show stock-reports"));
        assert!(reports.contains("smarsa_MatrixRank test") && reports.contains("sstring_Run test"));
    }
    let all = rows(&scratch.report("both --all --show tests --format csv"));
    assert_eq!(
        column(&all, "engine"),
        [&["stock"; 8][..], &["fast"]].concat()
    );
}
