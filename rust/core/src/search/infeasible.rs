//! The error message of a search that found no answer.
//!
//! It gives the nearest miss, and names the limit that stopped it. The faults of the operations are
//! tested first, by evaluating that miss again without them. Then come the time, the number of
//! levels, the catalog and the buffer.

use super::engine::Node;
use super::prefix::{Prefix, SearchPass};
use super::query::Query;
use crate::Error;
use crate::codes::print_sequence;
use crate::models::{Evaluator, Model, Stage};
use crate::noise::{Channel, Source};

/// `nearest` is the least error reached, with its sequence. `is_proved` says that the search lost
/// nothing. `levels_enough` looks for a number of levels that would meet the target.
pub fn infeasible<M: Model>(
    pass: &SearchPass<M>,
    nearest: &(f64, Node<Prefix>),
    is_proved: bool,
    levels_enough: impl FnOnce() -> Option<u32>,
) -> Error {
    let (node, stages) = (&nearest.1, pass.stages(&nearest.1));
    let error = pass.confirm(pass.model, node).map_or(nearest.0, |exact| exact.1);
    let by = match stages.is_empty() {
        true => "the input itself".to_owned(),
        false => print_sequence(stages.iter().map(Stage::code)),
    };
    let limit = match gate_floor(pass, &stages, error) {
        Some(floor) => format!(
            "The gates bind: the faults of the operations leave a floor of about {floor:.2e}, so lower them or raise the target"
        ),
        // The nearest miss can be out of room while a longer sequence of shorter codes would fit.
        None => match levels_enough() {
            Some(levels) => format!(
                "The limit max_levels = {} binds: {levels} would be enough",
                pass.query.max_levels
            ),
            None => binding_limit(pass, node),
        },
    };
    Error::Infeasible(format!(
        "no sequence {} the target {:e}: the best error reached is {error:.3e}, by {by}. {limit}",
        if is_proved { "can meet" } else { "was found that meets" },
        pass.query.goal.target,
    ))
}

/// The part of `error` that the operations cause, if that is most of it and misses the target
/// alone.
fn gate_floor<M: Model>(pass: &SearchPass<M>, stages: &[Stage], error: f64) -> Option<f64> {
    let Query { source, goal, .. } = pass.query;
    let evaluator = Evaluator::new(pass.model, pass.control).with_detail(goal.metric.detail());
    // If no level lowered the error, the shortest code on perfect pairs shows what the gates add.
    let Some(last) = stages.last() else {
        let simplest = pass.candidates.entries.iter().min_by_key(|entry| entry.n)?;
        let perfect = Source::new(Channel::NOISELESS, 0.0).ok()?;
        let floor = goal
            .error(&evaluator.last(&perfect, std::slice::from_ref(&simplest.stage)).ok()?.outcome);
        return (floor >= goal.target && simplest.waiting < pass.buffer()).then_some(floor);
    };
    (!last.operations().is_perfect()).then_some(())?;
    let perfect: Vec<Stage> = stages.iter().map(|stage| Stage::new(stage.code().clone())).collect();
    let floor = error - goal.error(&evaluator.last(source, &perfect).ok()?.outcome);
    (floor >= goal.target.max(error / 2.0)).then_some(floor)
}

/// The limit that keeps the nearest miss from being extended.
fn binding_limit<M: Model>(pass: &SearchPass<M>, nearest: &Node<Prefix>) -> String {
    let Query { buffer, max_levels, .. } = *pass.query;
    let room = nearest.state.room(pass.buffer());
    let everything_fits = pass.candidates.fitting(room).len() == pass.candidates.entries.len();
    if pass.must_stop() {
        "The time limit binds: raise time_limit".to_owned()
    } else if nearest.levels as usize == max_levels && room > 0 && !everything_fits {
        format!(
            "The limit max_levels = {max_levels} binds, and the buffer of {buffer} may: raise them"
        )
    } else if nearest.levels as usize == max_levels && room > 0 {
        format!("The limit max_levels = {max_levels} binds: raise it")
    } else if everything_fits {
        "The catalog binds: none of its codes lowers that error".to_owned()
    } else {
        format!("The buffer of {buffer} binds: raise it")
    }
}
