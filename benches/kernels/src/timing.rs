//! Timing several ways to do one thing.

use std::hint::black_box;

use web_time::Instant;

/// A name, and the work. What it returns is freed off the clock.
pub type Contender<'a> = (&'static str, Box<dyn FnMut() -> Vec<u8> + 'a>);

/// The median milliseconds of each contender. They take turns, so that noise hits them alike.
pub fn race(rounds: usize, mut contenders: Vec<Contender>) -> Vec<(&'static str, f64)> {
    let mut times = vec![Vec::new(); contenders.len()];
    for _ in 0..rounds {
        for ((_, run), times) in contenders.iter_mut().zip(&mut times) {
            let start = Instant::now();
            let _result = black_box(run());
            times.push(start.elapsed().as_secs_f64() * 1e3);
        }
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    contenders.iter().zip(times).map(|((name, _), times)| (*name, times[rounds / 2])).collect()
}
