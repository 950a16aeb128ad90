//! Timing, counting the heap, and printing tables.

use std::{alloc::System, hint::black_box, time::Instant};

use cap::Cap;

#[global_allocator]
static HEAP: Cap<System> = Cap::new(System, usize::MAX);

pub const MIB: f64 = (1 << 20) as f64;

#[derive(PartialEq)]
pub enum Pages {
    /// The allocator may hand the same memory out again.
    Warm,
    /// Every result goes to memory that has not been touched.
    Cold,
}

/// The median milliseconds of each contender. They take turns, so that noise hits them alike. Each
/// returns what it made, which is freed off the clock.
pub fn race<const N: usize>(
    rounds: usize,
    pages: Pages,
    mut contenders: [&mut dyn FnMut() -> Vec<u8>; N],
) -> [f64; N] {
    /// glibc returns larger blocks than this to the system, and may reuse smaller ones.
    const RECYCLED: usize = 32 << 20;
    let mut times = [const { Vec::new() }; N];
    let mut held = Vec::new();
    for _ in 0..rounds {
        for (run, times) in contenders.iter_mut().zip(&mut times) {
            let start = Instant::now();
            let result = black_box(run());
            times.push(start.elapsed().as_secs_f64() * 1e3);
            if pages == Pages::Cold && result.len() <= RECYCLED {
                held.push(result);
            }
        }
    }
    times.map(median)
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The most MiB that `run` holds at once, and those of its result.
pub fn peak_heap(run: impl FnOnce() -> Vec<u8>) -> [f64; 2] {
    // The allocator's record cannot be reset, so untouched ballast lifts the heap up to it.
    let _ballast =
        black_box(Vec::<u8>::with_capacity(HEAP.max_allocated().saturating_sub(HEAP.allocated())));
    let before = HEAP.allocated();
    let len = run().len();
    [HEAP.max_allocated() - before, len].map(|bytes| bytes as f64 / MIB)
}

pub fn table(title: &str, columns: &[&str]) {
    println!("\n| {title} | {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len()));
}

pub fn row(case: &str, cells: &[f64]) {
    let cells = cells.iter().map(|&value| match value.is_nan() {
        true => " |".into(),
        false => format!(" {value:.*} |", if value < 100.0 { 2 } else { 0 }),
    });
    println!("| {case} |{}", cells.collect::<String>());
}
