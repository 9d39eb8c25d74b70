//! Tests a `rand_core` generator through the library.

use rand_core::SeedableRng;
use wordcrush::backend::Backend;
use wordcrush::battery::longrun::{Fold, LongRun};
use wordcrush::battery::testu01::{Battery, Engine, Session, Thresholds};
use wordcrush::generator::RngStream;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let stream = || RngStream::new(rand_pcg::Pcg32::seed_from_u64(1));

    for result in Battery::SmallCrush.run(&mut stream())? {
        for (statistic, verdict) in result.verdicts(Thresholds::default()) {
            println!(
                "{:<18} {verdict:<8} {:?}",
                statistic.name, statistic.p_value
            );
        }
    }

    let stock = Session::new(&mut stream(), Engine::Stock).run(Battery::SmallCrush, 1)?;
    println!("{}", stock.report.unwrap_or_default());

    let mut long = LongRun::new(Fold::Standard, Backend::chosen());
    long.advance(&mut stream(), 1 << 28)?;
    let least = long
        .statistics()
        .into_iter()
        .map(|statistic| statistic.q)
        .fold(0.5, f64::min);
    println!("longrun to 2^28 bytes: the least q is {least:.1e}");
    Ok(())
}
