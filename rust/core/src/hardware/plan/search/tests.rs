//! Whole searches against the enumeration of every plan. `cargo test` runs them in an incremental
//! build with debug assertions and overflow checks, which the Python tests never use.

use super::problem::PlanProblem;
use super::{Objective, PlanOptions, Planner, Sources};
use crate::circuits::Schedule;
use crate::codes::parse_code;
use crate::control::Control;
use crate::hardware::accounting::{GrowAndDistil, distance_for, distances};
use crate::hardware::plan::Setting;
use crate::hardware::plan::testing::{NODE, assert_close, options, plan, setting};
use crate::models::ModelName;

/// The least cost of any plan from `names` at distances up to `largest`, by evaluating each.
fn enumerated(
    setting: &Setting,
    names: &[&str],
    largest: u32,
    options: &PlanOptions,
) -> Option<f64> {
    let (accounting, goal) = (&*setting.accounting, options.goal);
    let delivery = distance_for(accounting, goal.target)?;
    let (mut open, mut costs) = (vec![Vec::<(&str, u32)>::new()], Vec::new());
    while let Some(levels) = open.pop() {
        let (last, reached) = levels.last().copied().unwrap_or(("[2,1,2]", 3));
        if reached >= delivery
            && let Ok(report) = plan(setting, &levels, None).totals(&Control::default())
        {
            let per_pair = goal.error(&report.last.level.outcome);
            if goal.admits(if accounting.targets_all_outputs() {
                report.block_error
            } else {
                per_pair
            }) {
                let is_rate = options.objective == Objective::Rate;
                costs.push(if is_rate { report.period } else { report.last.totals.overhead });
            }
        }
        // In the `bound` model, [2,1,2] levels come first.
        let is_repetition = |name: &str| name.starts_with("[2,1,2]");
        let may_follow = |name: &&&str| {
            !setting.has_scalar_noise() || is_repetition(last) || !is_repetition(name)
        };
        for name in names.iter().filter(may_follow).filter(|_| levels.len() < options.max_levels) {
            for distance in distances(accounting).filter(|d| (reached..=largest).contains(d)) {
                open.push([&levels[..], &[(*name, distance)]].concat());
            }
        }
    }
    costs.into_iter().reduce(f64::min)
}

/// The cost of the plan that the search finds, which it must call optimal.
fn searched(setting: &Setting, names: &[&str], options: &PlanOptions) -> Option<f64> {
    let codes: Vec<_> = names.iter().map(|name| parse_code(name).unwrap()).collect();
    let planner =
        Planner::new(setting.accounting.clone(), setting.model, &[], &codes, &[Schedule::Batch]);
    let found =
        planner.unwrap().search(setting, Sources::OWN, options, &Control::default()).unwrap()?;
    assert!(found.optimal);
    let report = found.plan.totals(&Control::default()).unwrap();
    Some(if options.objective == Objective::Rate {
        report.period
    } else {
        report.last.totals.overhead
    })
}

/// Compares the two for both objectives, and returns how many plans were found.
fn compare(setting: &Setting, names: &[&str], largest: u32, options: PlanOptions) -> usize {
    let has_plan = |&objective: &Objective| {
        let options = PlanOptions { objective, ..options };
        let (found, best) =
            (searched(setting, names, &options), enumerated(setting, names, largest, &options));
        assert_eq!(found.is_some(), best.is_some());
        found.zip(best).inspect(|&(found, best)| assert_close(found, best)).is_some()
    };
    [Objective::Rate, Objective::Overhead].into_iter().filter(has_plan).count()
}

#[test]
fn the_bound_model_finds_the_best_of_all_plans() {
    let names = ["[2,1,2]_X", "[2,1,2]_Y", "[[4,2,2]]", "[[5,1,3]]", "[[8,3,3]]"];
    let mut plans = 0;
    for (qubits, error, pair_ticks) in
        [(300.0, 0.01, 0.0), (1500.0, 0.01, 0.0), (4000.0, 0.04, 1.0), (9000.0, 0.01, 300.0)]
    {
        let setting = setting(GrowAndDistil, ModelName::Bound, qubits, error, pair_ticks);
        // 0.08 (1 / 7.5)^(d / 2) first falls below 1e-4 at d = 7, and below 1e-5 at d = 9.
        plans += compare(&setting, &names, 7, options(1e-4))
            + compare(&setting, &names, 9, options(1e-5));
    }
    assert!((8..16).contains(&plans), "{plans} of the 16 cases have a plan");
}

#[test]
fn an_exhaustive_search_with_faults_and_waiting_finds_the_best_of_all_plans() {
    let setting = setting(NODE, ModelName::Pauli, 700.0, 0.01, 3.0);
    let options = PlanOptions { exhaustive: true, ..options(2e-4) };
    // Two patches of distance 15 would not fit.
    assert_eq!(compare(&setting, &["[2,1,2]_X", "[2,1,2]_Y", "[[4,2,2]]"], 13, options), 2);
}

#[test]
fn the_cost_to_go_by_channel_admits_the_best_plan_and_rules_out_far_cheaper_ones() {
    let names = ["[2,1,2]_X", "[2,1,2]_Y", "[3,1,3]_X", "[[4,2,2]]"];
    let (options, control) = (options(2e-4), Control::default());
    let codes: Vec<_> = names.iter().map(|name| parse_code(name).unwrap()).collect();
    // The link sets the rate in the first, and the space in the second.
    for (pair_ticks, far) in [(30.0, 10.0), (0.0, 100.0)] {
        let setting = setting(NODE, ModelName::Pauli, 700.0, 0.01, pair_ticks);
        let (accounting, batch) = (setting.accounting.clone(), [Schedule::Batch]);
        let planner = Planner::new(accounting, setting.model, &[], &codes, &batch).unwrap();
        let problem = PlanProblem::new(&planner, &setting, Sources::OWN, &options, &control);
        let mut problem = problem.unwrap().unwrap();
        problem.use_channels(&control);
        let root = problem.roots().unwrap()[0].state;
        let best = enumerated(&setting, &names, 9, &options).unwrap();
        assert!(problem.may_complete(&root, false, best), "{pair_ticks} ticks");
        assert!(!problem.may_complete(&root, false, best / far), "{pair_ticks} ticks");
    }
}
