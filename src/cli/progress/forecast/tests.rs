use std::path::Path;

use super::*;
use crate::battery::{FAST_VALUE_SECONDS, Tools};
use crate::experiment::Experiment;

const FIRST: Track = Track { battery: 0, row: 0 };
const SECOND: Track = Track { battery: 0, row: 1 };
const LONGRUN: &str = "[[batteries]]\nname = 'longrun'\n";
/// The time for a value of the generators that count as slow here.
const SLOW: f64 = 2e-9;

fn plan(text: &str) -> Plan {
    let experiment = Experiment::from_bytes(Path::new("e.toml"), text.as_bytes()).unwrap();
    let plan = experiment.plan(&mut Tools::default(), &mut |_| Ok(String::new()));
    plan.unwrap()
}

/// They stand in for measured ones, so that no test depends on a clock.
fn speeds(kernel_slowdown: f64) -> Speeds {
    let speeds = [
        ("pcg32", FAST_VALUE_SECONDS),
        ("chacha20", SLOW),
        ("mt19937", SLOW),
    ];
    let speeds = speeds.map(|(name, seconds)| (name.parse().unwrap(), seconds));
    Speeds::new(speeds.into(), kernel_slowdown)
}

fn afresh(plan: &Plan, speeds: &Speeds) -> Forecast {
    let work = |track| Work::new(plan, track, &plan.outlook(track), Effort::default(), speeds);
    Forecast::new(plan, &Vec::from_iter(plan.tracks()), work)
}

fn forecast(text: &str) -> (Plan, Forecast) {
    let plan = plan(text);
    let forecast = afresh(&plan, &speeds(1.0));
    (plan, forecast)
}

fn experiment(battery: &str, generator: &str) -> String {
    format!("{battery}\n[[rows]]\ngenerators = ['{generator}']")
}

fn likely(battery: &str, generator: &str) -> Span {
    forecast(&experiment(battery, generator))
        .1
        .time_left()
        .likely
}

fn likely_share(forecast: &Forecast) -> f64 {
    let left = forecast.time_left();
    left.likely.cpu / left.longest.cpu
}

/// With `share` of its greatest length stored.
fn progress_at(plan: &Plan, track: Track, share: f64) -> Progress {
    let mut progress = plan.outlook(track);
    progress.done = Effort {
        seconds: share * progress.in_all.seconds,
        values: share * progress.in_all.values,
    };
    progress
}

fn advance(plan: &Plan, forecast: &mut Forecast, track: Track, share: f64) {
    assert!(forecast.follow(track, &progress_at(plan, track, share)));
}

/// Ends the first row at `share` of its greatest length, and gives that work's estimate.
fn finish(plan: &Plan, forecast: &mut Forecast, share: f64) -> f64 {
    let mut progress = progress_at(plan, FIRST, share);
    (progress.is_finished, progress.ready) = (true, Vec::new());
    assert!(forecast.follow(FIRST, &progress));
    progress.done.seconds
}

/// The first row, with a share of its length stored and a share in its checkpoint.
fn resumed(plan: &Plan, stored: f64, kept: f64) -> Forecast {
    let [stored, kept] = [stored, kept].map(|share| progress_at(plan, FIRST, share));
    let work = |track| Work::new(plan, track, &stored, kept.done, &speeds(1.0));
    Forecast::new(plan, &[FIRST], work)
}

#[track_caller]
fn assert_near(found: f64, wanted: f64) {
    assert!((found / wanted - 1.0).abs() < 0.01, "{found}, not {wanted}");
}

#[test]
fn a_stream_of_the_paper_is_likely_to_end_where_the_papers_did() {
    let row = "[[rows]]\ngenerators = ['fib:L64_28,L64_28']";
    let (plan, mut papers) = forecast(&format!("skip = 1e9\n{LONGRUN}{row}"));
    assert_near(likely_share(&papers), 1.0 / 8.0);
    // Past 2^41 bytes, it goes on to 2^42.
    advance(&plan, &mut papers, FIRST, 3.0 / 16.0);
    assert_near(likely_share(&papers), 1.0 / 13.0);
    let keeps_going = format!("skip = 1e9\n{LONGRUN}keep_going = true\n{row}");
    for other in [format!("{LONGRUN}{row}"), keeps_going] {
        assert_near(likely_share(&forecast(&other).1), 1.0);
    }
}

#[test]
fn other_streams_follow_those_that_have_ended_and_the_pace_so_far() {
    let (plan, mut forecast) = forecast(&(experiment(LONGRUN, "pcg32") + "\nseeds = '1-3'"));
    let estimate = finish(&plan, &mut forecast, 0.25);
    assert_near(forecast.time_left().likely.cpu, 2.0 * estimate);
    forecast.charge(FIRST, 3.0 * estimate);
    assert_near(forecast.time_left().likely.cpu, 6.0 * estimate);
    assert_near(forecast.time_left().longest.cpu, 24.0 * estimate);
    let running = HashMap::from([(SECOND, estimate)]);
    let left = forecast.time_left_after(&running);
    assert_near(left.likely.cpu, 5.0 * estimate);
}

#[test]
fn a_stream_that_far_outlives_the_others_is_likely_to_pass() {
    let (plan, mut forecast) = forecast(&(experiment(LONGRUN, "pcg32") + "\nseeds = '1-2'"));
    let estimate = finish(&plan, &mut forecast, 1.0 / 1024.0);
    advance(&plan, &mut forecast, SECOND, 3.0 / 1024.0);
    assert_near(forecast.time_left().likely.cpu, estimate);
    advance(&plan, &mut forecast, SECOND, 4.0 / 1024.0);
    assert_near(forecast.time_left().likely.cpu, 1020.0 * estimate);
}

#[test]
fn a_stream_needs_the_time_past_its_checkpoint_and_keeps_the_pace() {
    let (plan, fresh) = forecast(&experiment(LONGRUN, "pcg32"));
    let whole = fresh.time_left().likely.cpu;
    for kept in [0.0, 0.25, 0.5] {
        let mut again = resumed(&plan, 0.5, kept);
        assert_near(again.time_left().likely.cpu, (1.0 - kept) * whole);
        again.charge(FIRST, (0.5 - kept) * whole);
        assert_near(again.time_left().likely.cpu, 0.5 * whole);
        advance(&plan, &mut again, FIRST, 0.75);
        again.charge(FIRST, 0.25 * whole);
        assert_near(again.time_left().likely.cpu, 0.25 * whole);
    }
}

#[test]
fn a_slow_generator_adds_its_time_for_every_value_drawn() {
    // BigCrush draws 3.57e11 values.
    for (battery, values) in [
        ("name = 'longrun'\nmax_length = '2^40'", 38f64.exp2()),
        ("name = 'bigcrush'", 3.57e11),
        ("name = 'timing'\nvalues = '1e10'", 1e10),
    ] {
        let cpu = |generator| likely(&format!("[[batteries]]\n{battery}"), generator).cpu;
        let extra = (SLOW - FAST_VALUE_SECONDS) * values;
        assert_near(cpu("chacha20") - cpu("pcg32"), extra);
    }
}

#[test]
fn a_slower_back_end_slows_our_own_tests_and_not_the_generator_again() {
    let extra = |battery: &str| {
        let plan = plan(&experiment(
            &format!("[[batteries]]\n{battery}"),
            "chacha20",
        ));
        let cpu = |slowdown| afresh(&plan, &speeds(slowdown)).time_left().likely.cpu;
        let Effort { seconds, values } = plan.outlook(FIRST).in_all;
        (cpu(2.0) - cpu(1.0)) / (seconds - FAST_VALUE_SECONDS * values)
    };
    assert_near(extra("name = 'longrun'"), 1.0);
    assert_near(extra("name = 'crush'"), 1.0);
    if cfg!(testu01) {
        assert_eq!(extra("name = 'crush'\nengine = 'stock'"), 0.0);
    }
}

#[test]
fn a_generator_that_cannot_jump_draws_its_warm_up_and_what_was_kept_again() {
    let battery = format!("skip = 1e13\n{LONGRUN}");
    let left = |generator, share: Option<f64>| {
        let plan = plan(&experiment(&battery, generator));
        let mut forecast = resumed(&plan, 0.5, 0.5);
        share.inspect(|&share| advance(&plan, &mut forecast, FIRST, share));
        forecast.time_left().likely.cpu
    };
    let drawn_again = SLOW * (1e13 + 41f64.exp2());
    assert_near(left("mt19937", None) - left("chacha20", None), drawn_again);
    assert_near(left("mt19937", Some(0.75)), left("chacha20", Some(0.75)));
}

#[test]
fn a_shortcut_promises_the_time_of_the_run_that_it_names() {
    for generator in ["pcg32", "chacha20", "mt19937"] {
        let (plan, standard) = forecast(&experiment(LONGRUN, generator));
        let promised = standard.with_shortcut(0, &plan.battery(FIRST).shortcut().unwrap());
        let low1 = likely(&format!("{LONGRUN}fold = 'low1'"), generator);
        assert_near(promised.on(Some(2)), low1.on(Some(2)));
    }
}

#[test]
fn jobs_beyond_the_cores_gain_nothing() {
    let seconds = |jobs| {
        let forecast = forecast(&experiment(LONGRUN, "pcg32")).1;
        let left = forecast.with_jobs(Some(jobs)).time_left();
        left.likely.on(Some(jobs))
    };
    let cores = system::core_count();
    assert_near(seconds(10 * cores), seconds(cores));
}

#[test]
fn a_second_core_does_not_help_a_pipe() {
    for (generators, gain) in [
        ("'stdin'", 1.0),
        ("'pcg32'", 2.0),
        ("'stdin', 'mt19937'", 2.0),
    ] {
        for battery in ["longrun", "crush"] {
            let text =
                format!("[[batteries]]\nname = '{battery}'\n[[rows]]\ngenerators = [{generators}]");
            let likely = forecast(&text).1.time_left().likely;
            assert_near(likely.on(Some(1)) / likely.on(Some(2)), gain);
        }
    }
}

#[test]
fn a_stream_that_is_read_ahead_takes_the_time_of_its_slower_half() {
    let (plan, mut forecast) = forecast(&experiment(&format!("{LONGRUN}fold = 'low1'"), "mt19937"));
    let wall = SLOW * 42f64.exp2();
    assert_near(forecast.time_left().likely.on(Some(2)), wall);
    // It holds two cores, and one of them mostly waits.
    advance(&plan, &mut forecast, FIRST, 0.25);
    forecast.charge(FIRST, forecast.busy_cores(FIRST, 2) * 0.25 * wall);
    assert_near(forecast.time_left().likely.on(Some(2)), 0.75 * wall);
}
