//! Generators against the plain scalar loop, and the paper's Table 1.
//!
//! `cargo bench --bench generators [-- FILTER]`. Times are CPU time, the median of rounds in which
//! the contestants take turns, so that a busy machine slows them alike.

mod clock;

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use clock::cpu_seconds;
use wordcrush::backend::Backend;
use wordcrush::generator::{Access, Generator, Seeding};
use wordcrush::word::Word;

const ROUNDS: usize = 9;
/// Values to a call, as the batteries draw them.
const BUFFER: usize = 4096;

/// Makes one buffer of values or letters.
type Contestant = Box<dyn FnMut()>;
type Fill = Box<dyn FnMut(&mut [u32])>;

/// The system's allocator, and how many bytes are in use.
struct Counting(AtomicUsize);

#[global_allocator]
static HEAP: Counting = Counting(AtomicUsize::new(0));

// SAFETY: every call goes to the system's allocator as it came.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.0.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        self.0.fetch_sub(layout.size(), Relaxed);
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// The nanoseconds that each contestant takes for one item.
fn race(contestants: &mut [Contestant]) -> Vec<f64> {
    let mut times = vec![Vec::new(); contestants.len()];
    for _ in 0..ROUNDS {
        for (contestant, times) in contestants.iter_mut().zip(&mut times) {
            let (start, mut buffers) = (cpu_seconds(), 0);
            while cpu_seconds() - start < 0.008 {
                (0..256).for_each(|_| contestant());
                buffers += 256;
            }
            times.push((cpu_seconds() - start) * 1e9 / (buffers * BUFFER) as f64);
        }
    }
    let median = |mut times: Vec<f64>| {
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    };
    times.into_iter().map(median).collect()
}

/// The baseline: read a letter, step that LCG. Its letters come in blocks, as ours do, and its
/// constants are known to the compiler.
fn plain_loop<const M: u128, const A: u64, const C: u64>(word: Option<&Word>) -> Fill {
    let step = |x: &mut u64| {
        *x = ((u128::from(*x) * u128::from(A) + u128::from(C)) % M) as u64;
        (*x << ((M - 1) as u64).leading_zeros() >> 32) as u32
    };
    let mut states = [1; 4];
    let Some(word) = word else {
        return Box::new(move |values| values.fill_with(|| step(&mut states[0])));
    };
    let (mut cursor, mut letters) = (word.cursor_with_blocks(4096).unwrap(), [0; BUFFER]);
    Box::new(move |values| {
        cursor.fill(&mut letters).unwrap();
        for (value, letter) in values.iter_mut().zip(&letters) {
            *value = step(&mut states[usize::from(letter & 3)]);
        }
    })
}

fn baseline(generator: &Generator) -> Option<Contestant> {
    let word = generator.word();
    let mut fill = match generator
        .components()
        .first()
        .unwrap_or(generator)
        .to_string()
        .as_str()
    {
        "L64_28" => plain_loop::<{ 1 << 64 }, 2_862_933_555_777_941_757, 1>(word),
        "L63-25" => plain_loop::<{ (1 << 63) - 25 }, 2_307_085_864, 0>(word),
        "L47-115" => plain_loop::<{ (1 << 47) - 115 }, 71_971_110_957_370, 0>(word),
        _ => return None,
    };
    let (mut values, mut ours) = (vec![0; BUFFER], vec![0; BUFFER]);
    fill(&mut values);
    generator
        .open(Seeding::equal(1), 0)
        .unwrap()
        .fill(&mut ours)
        .unwrap();
    assert_eq!(values, ours, "the baseline must compute the same stream");
    Some(Box::new(move || fill(black_box(&mut values))))
}

fn on_backend(generator: &Generator, backend: Backend) -> Contestant {
    let mut stream = generator.open_on(backend, Seeding::equal(1), 0).unwrap();
    // One value into its allocation, so that no vector store is aligned.
    let mut values = vec![0; BUFFER + 1];
    Box::new(move || stream.fill(black_box(&mut values[1..])).unwrap())
}

fn generators(filter: &str) {
    let names = [
        "L64_28",
        "L63-25",
        "L47-115",
        "fib:L64_28,L64_28",
        "fib:L63-25,L63-25",
        "fib:L47-115,L47-115",
        "trib:L63-25,L63-25,L63-25",
        "fib2:L64_28,L64_28,L64_28",
        "trib:L64_28,L64_28,L64_28",
        "ar(0123):L64_28,L64_28,L64_28,L64_28",
        "lcg(2^64-59,13891176665706064842,0)",
        "reverse(L64_28)",
        "top(16,L64_28)",
        "mt19937",
        "chacha8",
        "chacha20",
        "pcg64",
        "high(xoshiro256**)",
    ];
    let backends = Backend::available();
    print!("{:38}{:>8}", "ns a value (times the plain loop)", "plain");
    backends
        .iter()
        .for_each(|backend| print!("{:>16}", backend.to_string()));
    println!("{:>10}{:>6}", "open, µs", "KiB");
    for name in names.into_iter().filter(|name| name.contains(filter)) {
        let generator: Generator = name.parse().unwrap();
        let ours = backends
            .iter()
            .map(|&backend| on_backend(&generator, backend));
        let times = race(&mut ours.chain(baseline(&generator)).collect::<Vec<_>>());
        let plain = times.get(backends.len());
        print!(
            "{name:38}{:>8}",
            plain.map_or(String::new(), |time| format!("{time:.2}"))
        );
        for time in &times[..backends.len()] {
            let ratio = plain.map_or(String::new(), |plain| format!("({:.1})", plain / time));
            print!("{time:>9.3}{ratio:>7}");
        }
        let (microseconds, bytes) = cost_of_opening(&generator);
        println!("{microseconds:>10.0}{:>6}", bytes.div_ceil(1024));
    }
}

/// The microseconds to open, and the bytes held once in use: at 2^60 if it can jump, else at 0.
fn cost_of_opening(generator: &Generator) -> (f64, usize) {
    let position = if generator.access() == Access::Jump {
        1 << 60
    } else {
        0
    };
    let open = || generator.open(Seeding::equal(1), position).unwrap();
    let start = cpu_seconds();
    (0..20).for_each(|_| drop(black_box(open())));
    let microseconds = (cpu_seconds() - start) * 1e6 / 20.0;
    let before = HEAP.0.load(Relaxed);
    let mut stream = open();
    stream.fill(&mut vec![0; 1 << 20]).unwrap();
    (microseconds, HEAP.0.load(Relaxed) - before)
}

fn table_1() {
    const BLOCK_SIZES: [usize; 3] = [1, 4096, 16_384];
    println!("\nseconds for 10^10 letters, scaled; blocks of {BLOCK_SIZES:?}");
    for name in ["fib", "trib"] {
        let word: Word = name.parse().unwrap();
        let contestant = |block_size| -> Contestant {
            let mut cursor = word.cursor_with_blocks(block_size).unwrap();
            let mut letters = vec![0; BUFFER];
            Box::new(move || cursor.fill(black_box(&mut letters)).unwrap())
        };
        let times = race(&mut BLOCK_SIZES.map(contestant));
        let seconds: Vec<_> = times.iter().map(|nanoseconds| nanoseconds * 10.0).collect();
        println!("{name:8}{seconds:>9.3?}");
    }
}

fn main() {
    let filter = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'));
    generators(filter.as_deref().unwrap_or(""));
    if filter.is_none() {
        table_1();
    }
}
