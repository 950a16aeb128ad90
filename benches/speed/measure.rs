//! Timing, counting the heap, and printing the table.

use std::{alloc::System, hint::black_box, ops::Index, time::Instant};

use cap::Cap;

#[global_allocator]
static HEAP: Cap<System> = Cap::new(System, usize::MAX);

#[derive(Clone, Copy)]
pub enum Column {
    Ours,
    Dds,
    Bcdec,
    BlockCompression,
    Bevy,
    Read,
    Fill,
}

const HEADINGS: [&str; 7] =
    ["bevy_dds", "dds", "bcdec_rs", "block_compression", "Bevy", "File read", "Buffer fill"];

/// Each returns what it made, which is freed off the clock.
pub type Contender<'a> = (Column, Box<dyn FnMut() -> Vec<u8> + 'a>);

#[derive(PartialEq)]
pub enum Pages {
    /// The allocator may hand the same memory out again.
    Warm,
    /// Every result goes to memory that has not been touched.
    Cold,
}

#[derive(Default)]
pub struct Row([Option<f64>; HEADINGS.len()]);

/// The median milliseconds of each contender. They take turns, so that noise hits them alike.
pub fn race(rounds: usize, pages: Pages, mut contenders: Vec<Contender>) -> Row {
    /// glibc returns larger blocks than this to the system, and may reuse smaller ones.
    const RECYCLED: usize = 32 << 20;
    let mut times = vec![Vec::new(); contenders.len()];
    let mut held = Vec::new();
    for _ in 0..rounds {
        for ((_, run), times) in contenders.iter_mut().zip(&mut times) {
            let start = Instant::now();
            let result = black_box(run());
            times.push(start.elapsed().as_secs_f64() * 1e3);
            if pages == Pages::Cold && result.len() <= RECYCLED {
                held.push(result);
            }
        }
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    Row::from(contenders.iter().zip(times).map(|((column, _), times)| (*column, times[rounds / 2])))
}

/// The most MiB that `run` holds at once, and the length of its result.
pub fn peak_heap(run: impl FnOnce() -> Vec<u8>) -> (f64, usize) {
    // The allocator's record cannot be reset, so untouched ballast lifts the heap up to it.
    let _ballast =
        black_box(Vec::<u8>::with_capacity(HEAP.max_allocated().saturating_sub(HEAP.allocated())));
    let before = HEAP.allocated();
    let len = run().len();
    ((HEAP.max_allocated() - before) as f64 / crate::MIB, len)
}

impl Row {
    pub fn from(cells: impl IntoIterator<Item = (Column, f64)>) -> Self {
        let mut row = Self::default();
        cells.into_iter().for_each(|(column, value)| row.0[column as usize] = Some(value));
        row
    }

    pub fn get(&self, column: Column) -> Option<f64> {
        self.0[column as usize]
    }

    pub fn print(&self, case: &str, ratio: f64) {
        let digits = |value: f64| format!("{value:.*}", if value < 10.0 { 2 } else { 1 });
        print_line(
            case,
            self.0.map(|cell| cell.map_or(String::new(), digits)),
            &format!("{ratio:.2}"),
        );
    }
}

impl Index<Column> for Row {
    type Output = f64;

    fn index(&self, column: Column) -> &f64 {
        self.0[column as usize].as_ref().expect("that column was measured")
    }
}

pub fn print_heading() {
    print_line("Case", HEADINGS.map(String::from), "Ratio");
    print_line("---", HEADINGS.map(|_| "--:".into()), "--:");
}

pub fn print_section(title: &str, ratio: &str) {
    print_line(&format!("**{title}**"), Default::default(), ratio);
}

fn print_line(case: &str, cells: [String; HEADINGS.len()], ratio: &str) {
    let cells = cells
        .iter()
        .zip(HEADINGS)
        .map(|(cell, heading)| format!(" {cell:>0$} |", heading.len().max(5)));
    println!("| {case:62} |{} {ratio:>5} |", cells.collect::<String>());
}
