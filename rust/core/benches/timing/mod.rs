//! The clock that the benchmarks share.

use std::hint::black_box;
use std::time::Instant;

/// The median time of so many `runs` of `work`.
pub fn median_seconds<T>(runs: usize, work: impl Fn() -> T) -> f64 {
    let time = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    let mut times: Vec<_> = (0..runs).map(time).collect();
    times.sort_by(f64::total_cmp);
    times[runs / 2]
}
