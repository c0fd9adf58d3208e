//! The policy on many machines and jobs. The figures span what is sold; none is measured.

use rayon::prelude::*;

use super::machine::{Case, Gpu, Told, Trouble};
use super::policy::{REPAYS_A_DEVICE, Side};

const FAST: Gpu = Gpu { opening: 0.1, compiling: 0.02, latency: 3e-4, bus: 20e9, power: 400.0 };
const MODEST: Gpu = Gpu { opening: 0.2, compiling: 0.05, latency: 1e-3, bus: 6e9, power: 12.0 };
const SLOW: Gpu = Gpu { opening: 0.1, compiling: 0.1, latency: 2e-3, bus: 1e9, power: 0.3 };
const SLOW_TO_OPEN: Gpu = Gpu { opening: 2.0, compiling: 0.5, ..FAST };

const CHEAP: (f64, f64) = (0.5e-9, 24.0);
const COSTLY: (f64, f64) = (60e-9, 6.0);
const HD: usize = 1920 * 1080;

const VIDEO: Case = Case {
    cores: 2,
    gpu: FAST,
    is_open: false,
    knows_opening: false,
    plan: (5e-9, 4.5),
    job: (20_000, HD),
    callers: 1,
    told: Told::Length,
    trouble: Trouble::None,
    noise: 0.0,
};

/// Each job with each plan, on each machine.
fn cases_of(jobs: impl IntoIterator<Item = (usize, usize)>) -> Vec<Case> {
    let mut cases = Vec::new();
    for job in jobs {
        for plan in [CHEAP, (1e-9, 4.5), (5e-9, 15.0), (20e-9, 6.0), COSTLY] {
            for gpu in [FAST, MODEST, SLOW, SLOW_TO_OPEN] {
                for (cores, is_open) in [(2, false), (2, true), (32, false), (32, true)] {
                    cases.push(Case { cores, gpu, is_open, plan, job, ..VIDEO });
                }
            }
        }
    }
    cases
}

fn cases() -> Vec<Case> {
    let pictures = [1, 8, 24, 100, 1000].map(|megapixels| (1, megapixels * 1_000_000));
    let bands = [2, 46, 200, 2000].map(|bands| (bands, 522_000));
    let videos = [(3, HD), (25, HD), (250, HD), (5000, HD), (500, 4 * HD), (5000, 320 * 240)];
    cases_of(pictures.into_iter().chain(bands).chain(videos))
}

/// `excuse` gives the time that `auto` may take on top, from its own and whether it opened the device.
fn assert_near_the_best(
    cases: Vec<Case>,
    change: impl Fn(Case) -> Case + Sync,
    excuse: fn(&Case, f64, bool) -> f64,
) {
    let misses = cases.into_par_iter().map(&change).filter_map(|case| {
        let (auto, best) = (case.run(None), case.best());
        let time = auto.time - excuse(&case, auto.time, auto.is_opened);
        (time > (best * 1.1).max(best + 0.05)).then(|| format!("{time:.3} for {best:.3}: {case:?}"))
    });
    let misses: Vec<_> = misses.collect();
    assert!(misses.is_empty(), "{} misses:\n{}", misses.len(), misses.join("\n"));
}

fn no_excuse(_: &Case, _: f64, _: bool) -> f64 {
    0.0
}

#[test]
fn it_is_within_a_tenth_or_50_ms_of_the_better_back_end() {
    for told in [Told::Length, Told::Endless, Told::Guess] {
        for noise in [0.0, 0.1] {
            assert_near_the_best(cases(), |case| Case { told, noise, ..case }, no_excuse);
        }
    }
}

#[test]
fn so_it_is_when_calls_stall_on_the_gpu() {
    for (count, told) in [(2, Told::Length), (3, Told::Endless), (8, Told::Length)] {
        let trouble = Trouble::Stalls(count);
        assert_near_the_best(cases(), |case| Case { trouble, told, noise: 0.1, ..case }, no_excuse);
    }
}

#[test]
fn so_it_is_with_a_caller_for_each_core_and_small_bands() {
    // Python's bands of 8 and 100 Mpx, and Dask's chunks.
    let cases = cases_of([
        (500, 1 << 14),
        (6000, 1 << 14),
        (100, 1 << 18),
        (2000, 1 << 18),
        (400, 1 << 21),
    ]);
    for trouble in [Trouble::None, Trouble::Stalls(4)] {
        let change = |case: Case| Case { callers: case.cores, trouble, noise: 0.1, ..case };
        assert_near_the_best(cases.clone(), change, no_excuse);
    }
}

#[test]
fn the_work_leaves_a_busy_back_end_and_comes_back() {
    // The GPU is seven times as fast, or has 0.6 of the speed of a CPU with sixteen cores.
    for (cores, side) in [(2, Side::Gpu), (16, Side::Cpu)] {
        for (from, to) in [(0.0, 0.1), (0.3, 0.4)] {
            let free = Case { cores, ..VIDEO };
            let busy = Case { trouble: Trouble::Busy(side, from, to), ..free };
            let other = if side == Side::Gpu { Side::Cpu } else { Side::Gpu };
            let best = 0.9 * free.best() + 0.1 * free.run(Some(other)).time;
            let time = busy.run(None).time;
            assert!(time < 1.1 * best, "{time:.3} for {best:.3}: {busy:?}");
        }
    }
}

#[test]
fn a_job_that_is_not_announced_loses_only_the_time_that_shows_it_to_be_long() {
    let change = |case| Case { told: Told::Nothing, ..case };
    assert_near_the_best(cases(), change, |_, _, _| 2.0 * REPAYS_A_DEVICE);
}

#[test]
fn a_driver_that_takes_a_core_to_start_costs_only_that_core() {
    let change = |case| Case { trouble: Trouble::Hindrance, ..case };
    assert_near_the_best(cases(), change, |case, time, is_opened| {
        if is_opened { case.start_up().min(time) / case.cores as f64 } else { 0.0 }
    });
}

#[test]
fn no_device_is_opened_for_what_cannot_repay_it() {
    let opens = |cores, plan, job| Case { cores, plan, job, ..VIDEO }.run(None).is_opened;
    // 60 ms of work, whole and in bands; then a long job at the speed of a copy.
    assert!(!opens(2, (5e-9, 15.0), (1, 24_000_000)) && !opens(2, (5e-9, 15.0), (46, 522_000)));
    assert!(!opens(32, CHEAP, (20_000, HD)));
    // The same picture, with few cores and with many.
    assert!(opens(2, COSTLY, (1, 24_000_000)) && !opens(32, COSTLY, (1, 24_000_000)));
}

#[test]
fn an_opening_that_is_known_to_be_slow_is_left_to_jobs_that_outlast_it() {
    let known = |case| Case { knows_opening: true, ..case };
    let opens = |case: Case| case.run(None).is_opened;
    // The CPU takes 0.72 s over the first, and 7.2 s over the second.
    let [short, long] = [1, 10].map(|calls| Case {
        gpu: SLOW_TO_OPEN,
        plan: COSTLY,
        job: (calls, 24_000_000),
        ..VIDEO
    });
    assert!(opens(short) && !opens(known(short)) && opens(known(long)));
    assert_near_the_best(cases(), known, no_excuse);
}
