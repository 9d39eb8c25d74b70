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
    assert_eq!(page.matches("<svg").count(), 4);
    assert!(
        !["<script", "<link", "src=", "href="]
            .iter()
            .any(|outside| page.contains(outside))
    );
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
