//! The matrix passes against what the machine can do.

use crate::measure::{Contender, race, short, table, verdict};
use lightons::internals::{BLOCK, Padded, Panel, Triangle, add_scaled, dot};
use ndarray::Array2;
use ndarray::linalg::general_mat_mul;
use std::hint::black_box;

fn repeated<'a>(times: usize, mut work: impl FnMut() + 'a) -> Contender<'a> {
    Box::new(move || {
        for _ in 0..times {
            work();
        }
        times
    })
}

pub fn against_the_machine() {
    let columns = [
        "d",
        "Fused pass, GB/s",
        "Streaming the same bytes, GB/s",
        "Block pass, GFLOP/s",
        "dgemm, GFLOP/s",
        "Block pass over dgemm",
    ];
    table("The kernels against the machine", &columns);
    let side = 768;
    let factor = Array2::from_elem((side, side), 0.5);
    let mut product = Array2::zeros((side, side));
    for d in [256, 1024, 2048, 4096] {
        let entries = d * d / 2;
        let repeats = (1 << 27) / (d * d);
        let mut fused = Triangle::new(d, 1.0);
        let mut blocked = Triangle::new(d, 1.0);
        let mut small = Padded::zeros(d);
        let mut out = Padded::zeros(d);
        let mut flat = Padded::zeros(entries);
        small.fill(1e-6);
        let updates = vec![small.clone(); BLOCK];
        let rows = Panel::zeros(d);
        let mut products = Panel::zeros(d);
        let [fused, streaming, block, gemm] = race(
            31,
            [
                repeated(repeats, || fused.update_and_multiply(&small, &small, &mut out)),
                repeated(repeats, || {
                    for chunk in flat.chunks_mut(d) {
                        add_scaled(chunk, 1.0, &small);
                    }
                }),
                repeated(repeats / 8, || {
                    blocked.update_block(&updates, Some((&rows, &mut products)))
                }),
                repeated(1, || general_mat_mul(1.0, &factor, &factor, 0.0, &mut product)),
            ],
        );
        black_box(dot(&flat, &flat));
        // Each number is read and written once.
        let bytes = 16.0 * entries as f64;
        let work = [
            bytes / fused,
            bytes / streaming,
            (3 * BLOCK * d * d) as f64 / block,
            2.0 * side.pow(3) as f64 / gemm,
        ];
        let rates = work.map(|rate| short(rate / 1e3)).join(" | ");
        println!("| {d} | {rates} | {} |", verdict(work[2] / work[3], 0.9));
    }
}
