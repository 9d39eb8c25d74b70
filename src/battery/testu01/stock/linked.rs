//! The stock engine in a build that links TestU01.

use std::ffi::{CStr, CString, c_int};

use super::{BitBattery, BitTest, NotLinked, Outcome};
use crate::battery::testu01::ffi::{Library, sys};
use crate::battery::testu01::reader::Reader;
use crate::battery::testu01::{Battery, Statistic};

#[derive(Clone, Copy)]
pub(crate) struct Stock(());

impl Stock {
    /// It fails only in a build without the library.
    pub(crate) fn needed_by(_work: &'static str) -> Result<Self, NotLinked> {
        Ok(Self(()))
    }

    pub(in super::super) fn run(
        self,
        battery: Battery,
        number: usize,
        name: &str,
        reader: &mut Reader<'_>,
    ) -> Outcome {
        let repeat = match battery {
            Battery::SmallCrush => sys::bbattery_RepeatSmallCrush,
            Battery::Crush => sys::bbattery_RepeatCrush,
            Battery::BigCrush => sys::bbattery_RepeatBigCrush,
        };
        let mut repetitions = just_once(number, battery.test_count());
        let name = CString::new(name).unwrap_or_default();
        let library = Library::acquire();
        // SAFETY: the closure owns nothing, and `repetitions` has an entry for every test.
        unsafe {
            library.feed(&name, reader, &mut |generator| {
                repeat(generator, repetitions.as_mut_ptr())
            })
        }?;
        Ok((latest_statistics(&library), library.printed()))
    }

    pub(in super::super) fn run_on_bits(
        self,
        test: BitTest,
        name: &CStr,
        reader: &mut Reader<'_>,
    ) -> Outcome {
        let mut repetitions = just_once(test.number, test.battery.test_count());
        let (repetitions, bits) = (repetitions.as_mut_ptr(), 32.0 * test.words as f64);
        let library = Library::acquire();
        // SAFETY: the closure owns nothing, every generator of the library's has `GetBits`, and
        // `repetitions` has an entry for every test.
        unsafe {
            library.feed(name, reader, &mut |plain| {
                let generator = match test.block_width {
                    Some(width) => sys::unif01_CreateBitBlockGen(plain, 0, 32, width as c_int),
                    None => plain,
                };
                let next = (*generator).GetBits.unwrap_unchecked();
                for _ in 0..test.passed_over {
                    next((*generator).param, (*generator).state);
                }
                match test.battery {
                    BitBattery::Rabbit => sys::bbattery_RepeatRabbit(generator, bits, repetitions),
                    BitBattery::Alphabit | BitBattery::BlockAlphabit => {
                        sys::bbattery_RepeatAlphabit(generator, bits, 0, 32, repetitions);
                    }
                }
                if generator != plain {
                    sys::unif01_DeleteBitBlockGen(generator);
                }
            })
        }?;
        Ok((latest_statistics(&library), library.printed()))
    }
}

/// How often a battery of `count` tests is to run each, from 1.
fn just_once(number: usize, count: usize) -> Vec<c_int> {
    (0..=count).map(|test| (test == number).into()).collect()
}

/// What the last battery left in the library's arrays.
fn latest_statistics(_library: &Library) -> Vec<Statistic> {
    // SAFETY: the lock is held, and a battery fills the first `bbattery_NTests` entries of both.
    let read = |index| unsafe {
        let name = *(&raw const sys::bbattery_TestNames)
            .cast::<*const std::ffi::c_char>()
            .add(index);
        let p_value = *(&raw const sys::bbattery_pVal).cast::<f64>().add(index);
        Statistic::new(&CStr::from_ptr(name).to_string_lossy(), p_value)
    };
    // SAFETY: the lock is held.
    let count = unsafe { sys::bbattery_NTests };
    (0..count as usize).map(read).collect()
}
