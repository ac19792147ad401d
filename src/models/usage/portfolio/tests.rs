use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::atoms;
use super::book::{Book, Holding};
use super::common::Common;
use super::lattice::Lattice;
use super::moments::Moments;
use super::smoothed::Plan;
use crate::models::usage::borrower::Borrower;
use crate::models::usage::factor::Factor;
use crate::models::usage::inputs::Outlook;
use crate::models::usage::schedule::Schedule;
use crate::models::usage::summary::Tail;
use crate::models::usage::tests::Draw;

const CONFIDENCE: f64 = 0.99;

fn outlook(common: Factor, horizon: f64, jumps: usize) -> Outlook {
    Outlook {
        common,
        schedule: Schedule::constant(horizon),
        jumps,
        confidence: CONFIDENCE,
    }
}

/// Lines of these limits and counts, which are a tenth to nine tenths drawn in a year.
fn book(draw: &mut Draw, jumps: usize, held: &[(f64, f64)]) -> Book {
    let factor = |draw: &mut Draw| Factor {
        start: draw.between(0.002, 0.05),
        kappa: draw.between(0.1, 2.0),
        theta: draw.between(0.002, 0.05),
        sigma: draw.between(0.02, 0.4),
    };
    let outlook = outlook(factor(draw), 1.0, jumps);
    let holding = |&(limit, count): &(f64, f64)| {
        let borrower = Borrower {
            alpha: draw.between(3.0, 15.0) * jumps as f64,
            base_rate: 0.02,
            own: factor(draw),
            loading: draw.between(0.05, 1.0),
        };
        Holding {
            borrower,
            limit,
            count,
            end: 1.0,
        }
    };
    Book::new(
        &held.iter().map(holding).collect::<Vec<_>>(),
        &outlook,
        &outlook.schedule,
    )
}

fn smoothed_tail(plan: &Plan, book: &Book, confidence: f64) -> Tail {
    plan.tail(&plan.series(book).unwrap(), confidence)
}

#[test]
fn the_nodes_of_the_common_factor_give_back_its_transform() {
    let mut draw = Draw::new(1);
    for case in 0..400 {
        let mut outlook = outlook(draw.factor(), draw.between(0.01, 30.0), 100);
        if case >= 200 {
            // A brief, steep first stretch is all but certain, beside a widely spread rest.
            let first = outlook.schedule.end() * draw.between(1e-7, 0.5);
            let steep = outlook.schedule.end() / first;
            let scales = [steep, 1.0, 1.0].map(|scale| scale * draw.among(&[0.0, 0.01, 1.0, 3.0]));
            let ends = [first, 0.7 * outlook.schedule.end(), outlook.schedule.end()];
            outlook.schedule = Schedule::of_steps(ends, scales.map(|scale| (scale, 1.0)));
        }
        let (common, schedule) = (&outlook.common, &outlook.schedule);
        let mean = common.scaled_integral(schedule).mean.max(1e-200);
        let nodes = Common::new(&outlook, schedule, 30.0 / mean).nodes(draw.among(&[1, 3]));
        for u in [0.1 / mean, 2.0 / mean, 30.0 / mean] {
            let average: f64 = nodes
                .iter()
                .map(|node| node.weight * libm::exp(-u * node.y))
                .sum();
            let expected = libm::exp(common.scaled_log_transform(u.into(), schedule).re);
            let allowed = if case < 200 { 1e-11 } else { 1e-9 };
            assert!(
                (average - expected).abs() < allowed,
                "{average} {expected} {common:?} {schedule:?}"
            );
        }
    }
}

#[test]
fn enumeration_and_the_lattice_agree() {
    let mut draw = Draw::new(2);
    for _ in 0..10 {
        let book = book(&mut draw, 12, &[(0.7, 1.0), (0.5, 3.0), (0.3, 2.0)]);
        let listed = atoms::law(&book, 1e4).unwrap().tail(CONFIDENCE);
        let convolved = Lattice::of(&book)
            .unwrap()
            .law(&book, 1e4)
            .unwrap()
            .tail(CONFIDENCE);
        assert_abs_diff_eq!(listed.quantile, convolved.quantile, epsilon = 1e-13);
        assert_abs_diff_eq!(listed.excess, convolved.excess, epsilon = 1e-13);
    }
}

#[test]
fn smoothing_stays_within_its_resolution_of_the_exact_tail() {
    let mut draw = Draw::new(3);
    let mut worst = [0.0f64; 2];
    for _ in 0..12 {
        let held = [1.0, 1.0, 2.0].map(|count| (draw.between(0.05, 2.0), count));
        let book = book(&mut draw, 25, &held);
        let confidence = draw.among(&[0.1, 0.9, 0.99, 0.9999]);
        let plan = Plan::new(&book, &Moments::of(&book)).unwrap();
        let exact = atoms::law(&book, 1e4).unwrap().tail(confidence);
        let smoothed = smoothed_tail(&plan, &book, confidence);
        let gaps = [
            smoothed.quantile - exact.quantile,
            smoothed.shortfall(confidence, 9.0) - exact.shortfall(confidence, 9.0),
        ];
        worst = [0, 1].map(|which| worst[which].max(gaps[which].abs() / plan.resolution()));
    }
    println!("in resolutions, quantile and shortfall: {worst:?}");
    assert!(worst[0] < 4.0 && worst[1] < 1.0, "{worst:?}");
}

#[test]
fn the_bulk_expansion_stays_near_the_exact_transforms() {
    let mut draw = Draw::new(4);
    let mut worst = [0.0f64; 2];
    for (kinds, count) in [(20, 1.0), (60, 1.0), (150, 1.0), (17, 8.0), (3, 1000.0)] {
        let held: Vec<_> = (0..kinds)
            .map(|_| (draw.between(0.1, 2.0), count))
            .collect();
        let book = book(&mut draw, 20, &held);
        let mut plan = Plan::new(&book, &Moments::of(&book)).unwrap();
        assert!(plan.has_bulk());
        let expanded = smoothed_tail(&plan, &book, CONFIDENCE);
        plan.exact = kinds;
        let exact = smoothed_tail(&plan, &book, CONFIDENCE);
        let ratios = [
            expanded.quantile / exact.quantile,
            expanded.shortfall(CONFIDENCE, 1e9) / exact.shortfall(CONFIDENCE, 1e9),
        ];
        worst = [0, 1].map(|which| worst[which].max((ratios[which] - 1.0).abs()));
    }
    println!("relative, quantile and shortfall: {worst:?}");
    assert!(worst[0] < 1e-4 && worst[1] < 1e-4, "{worst:?}");
}

#[test]
fn a_giant_among_small_lines_keeps_its_own_transform() {
    let book = book(&mut Draw::new(5), 2, &[(1.0, 1.0), (3e-4, 2100.0)]);
    let plan = Plan::new(&book, &Moments::of(&book)).unwrap();
    assert_eq!((plan.exact, plan.has_bulk()), (1, true));
    let mut whole = Plan::new(&book, &Moments::of(&book)).unwrap();
    whole.exact = 2;
    let exact = smoothed_tail(&whole, &book, 0.9);
    assert_relative_eq!(
        smoothed_tail(&plan, &book, 0.9).quantile,
        exact.quantile,
        epsilon = 1e-6
    );
}
