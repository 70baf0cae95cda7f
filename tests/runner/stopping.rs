//! Progress and stopping are the caller's.

use crate::*;
use lightons::experiment::Status;
use lightons::{Error, Progress, Unit};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops after a round, and notes where each run started.
struct StopAfter {
    round: u64,
    reached: AtomicBool,
    starts: Mutex<Vec<u64>>,
}

impl StopAfter {
    fn new(round: u64) -> Self {
        Self { round, reached: AtomicBool::new(false), starts: Mutex::default() }
    }
}

impl Observer for StopAfter {
    fn started(&self, progress: &Progress<'_>) {
        if progress.unit == Unit::Rounds {
            self.starts.lock().unwrap().push(progress.done);
        }
    }

    fn advanced(&self, progress: &Progress<'_>) {
        if progress.unit == Unit::Rounds && progress.done >= self.round {
            self.reached.store(true, Ordering::Relaxed);
        }
    }

    fn should_stop(&self) -> bool {
        self.reached.load(Ordering::Relaxed)
    }
}

#[test]
fn a_stopped_run_goes_on_if_it_can_save_and_starts_again_if_not() {
    for (saves, average) in [(true, false), (true, true), (false, false), (false, true)] {
        let config = own_regression(5000)
            .set("average", average)
            .algorithm("descent")
            .set("algorithm.saves", saves);
        let [whole, parts] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        run_watched(&config, whole.path(), &()).records().unwrap();

        let stopped = run_watched(&config, parts.path(), &StopAfter::new(2000));
        assert!(matches!(stopped.runs()[0].status(), Status::Stopped));
        assert!(matches!(stopped.records(), Err(Error::Interrupted)));
        let second = StopAfter::new(u64::MAX);
        run_watched(&config, parts.path(), &second).records().unwrap();

        assert_eq!(*second.starts.lock().unwrap(), [if saves { 2048 } else { 0 }]);
        let [whole, parts] = [whole, parts]
            .map(|out| std::fs::read(out.path().join("e/descent/seed-1.csv")).unwrap());
        assert!(whole == parts);
    }
}

#[test]
fn a_stop_during_the_search_for_the_best_point_is_not_remembered() {
    struct StopAtStart(AtomicBool);

    impl Observer for StopAtStart {
        fn started(&self, progress: &Progress<'_>) {
            self.0.store(progress.unit == Unit::Rounds, Ordering::Relaxed);
        }

        fn should_stop(&self) -> bool {
            self.0.should_stop()
        }
    }

    let out = tempfile::tempdir().unwrap();
    let experiment = plan(&regression(100).algorithm("ogd")).unwrap();
    let options = RunOptions::new(&out);
    let stopped = experiment.run(&options, &StopAtStart(AtomicBool::new(false))).unwrap();
    assert!(stopped.records().is_err());
    assert_eq!(experiment.run(&options, &()).unwrap().records().unwrap()[0].rounds, 100);
}

#[test]
fn planning_can_be_stopped() {
    let config = regression(10).algorithm("ogd");
    let planned = Experiment::plan(&config, &parts::registry(), &AtomicBool::new(true));
    assert!(matches!(planned, Err(Error::Interrupted)));
}

#[test]
fn a_learner_that_cannot_restore_starts_again_and_says_why() {
    let config = regression(5000)
        .algorithm("descent")
        .set("algorithm.saves", true)
        .set("algorithm.restores", false);
    let out = tempfile::tempdir().unwrap();
    assert!(run_watched(&config, out.path(), &StopAfter::new(2000)).records().is_err());
    let again = run_watched(&config, out.path(), &());
    assert_eq!(again.records().unwrap()[0].regret, records(&config)[0].regret);
    assert_mentions(&again.notes()[0], &["descent/seed-1 starts again", "told not to restore"]);
}

#[test]
fn leaving_the_domain_is_remembered_across_a_stop() {
    // Its first steps are far too long, and by the stop it is back for good.
    let config = own_regression(5000)
        .algorithm("descent")
        .set("algorithm.saves", true)
        .set("algorithm.projects", false)
        .set("algorithm.rate", 5);
    let out = tempfile::tempdir().unwrap();
    assert!(run_watched(&config, out.path(), &StopAfter::new(2000)).records().is_err());
    assert_mentions(&run_watched(&config, out.path(), &()).notes()[0], &["outside the domain"]);
}
