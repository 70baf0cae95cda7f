//! Two threads in one learner, against one, and against what two cores can give.

use crate::measure::{Contender, race, short, table, verdict};
use crate::streams::{Stream, settings};
use lightons::{Learner, LightOns, set_threads};
use std::thread;

/// Plays for about a tenth of a second, since waking a core takes a while. Returns the rounds.
fn play(stream: &Stream, learner: &mut LightOns, threads: usize) -> usize {
    set_threads(threads);
    let rounds = (1 << 30) / stream.dimension.pow(2);
    let batches = stream.rows.chunks(64 * stream.dimension).zip(stream.targets.chunks(64));
    let mut played = Vec::new();
    for (rows, targets) in batches.cycle().take(rounds / 64) {
        learner.learn(rows, targets, stream.loss, &mut played).unwrap();
    }
    rounds
}

fn compare(place: &str, stream: &Stream) {
    let fresh = || LightOns::new(&stream.problem, &settings()).unwrap();
    let [mut alone, mut shared, mut first, mut second] = [(); 4].map(|()| fresh());
    let contenders: [Contender<'_>; 3] = [
        Box::new(|| play(stream, &mut alone, 1)),
        Box::new(|| play(stream, &mut shared, 2)),
        Box::new(|| {
            thread::scope(|scope| {
                let other = scope.spawn(|| play(stream, &mut second, 1));
                play(stream, &mut first, 1) + other.join().unwrap()
            })
        }),
    ];
    let [one, two, separate] = race(31, contenders);
    assert_eq!(alone.point(), shared.point());
    let d = stream.dimension;
    let ratio = if d < 1024 { format!("{}×", short(one / two)) } else { verdict(one / two, 1.5) };
    let limit = short(one / separate);
    println!("| {place} | {d} | {} | {} | {ratio} | {limit}× |", short(one), short(two));
}

pub fn two_against_one() {
    let columns = ["Optimum", "d", "One", "Two", "Ratio", "That of two separate learners"];
    table("LightONS on two threads (µs a round)", &columns);
    for d in [512, 1024, 2048] {
        compare("on the boundary", &Stream::boundary(d));
        compare("inside", &Stream::interior(d, 1.0));
    }
}
