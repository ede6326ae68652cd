//! The error message of a search that found no answer.
//!
//! It gives the nearest miss, and names the limit that stopped it. A quick search with more levels,
//! and then with a larger buffer too, shows whether either would be enough. If not, the faults of the
//! operations are tested, by evaluating the nearest miss again without them. Then come the time, the
//! number of levels, the catalog and the buffer.

use super::candidates::Candidates;
use super::engine::{Effort, Incumbents, Node, Pareto};
use super::overhead::LeastOverhead;
use super::prefix::{Prefix, SearchPass};
use super::query::Query;
use super::steps::Searchable;
use crate::Error;
use crate::codes::print_sequence;
use crate::limits::{MAX_BUFFER, MAX_LEVELS};
use crate::models::{Evaluator, Model, Stage};
use crate::noise::{Channel, Source};

/// The further levels that are tried. It is a cap on the time.
const MORE_LEVELS: usize = 4;

/// `nearest` is the least error reached, with its sequence. `is_proved` says that the search lost
/// nothing. `families` are the codes with closed forms, which are enough for the quick searches.
pub fn infeasible<M: Searchable>(
    pass: &SearchPass<M>,
    families: &Candidates,
    nearest: &(f64, Node<Prefix>),
    is_proved: bool,
) -> Error {
    let (node, stages) = (&nearest.1, pass.stages(&nearest.1));
    let error = pass.confirm(pass.model, node).map_or(nearest.0, |exact| exact.1);
    let by = match stages.is_empty() {
        true => "the input itself".to_owned(),
        false => print_sequence(stages.iter().map(Stage::code)),
    };
    let limit = match enough(pass, families) {
        Ok(remedy) => remedy,
        Err(wider) => {
            // The quick search has fewer codes. If it did no better, it says nothing about a floor.
            let better = wider.filter(|(_, own)| *own <= error);
            let in_wider = better.and_then(|(stages, error)| gate_floor(pass, &stages, error));
            let floor = |floor: f64| {
                format!(
                    "the faults of the operations leave a floor of about {floor:.2e}, so lower them or raise the target"
                )
            };
            match (gate_floor(pass, &stages, error), in_wider) {
                (Some(own), wider) => {
                    format!("The gates bind: {}", floor(own.min(wider.unwrap_or(own))))
                }
                (None, Some(wider)) => {
                    format!("{}. Then the gates bind: {}", binding_limit(pass, node), floor(wider))
                }
                (None, None) => binding_limit(pass, node),
            }
        }
    };
    Error::Infeasible(format!(
        "no sequence {} the target {:e}: the best error reached is {error:.3e}, by {by}. {limit}",
        if is_proved { "can meet" } else { "was found that meets" },
        pass.query.goal.target,
    ))
}

/// Says what would be enough, if a few more levels or about twice the buffer would. If not, it gives
/// the nearest miss with those, and its error.
fn enough<M: Searchable>(
    pass: &SearchPass<M>,
    families: &Candidates,
) -> Result<String, Option<(Vec<Stage>, f64)>> {
    let Query { buffer, max_levels, .. } = *pass.query;
    let mut nearest = None;
    for wider in [buffer, (2 * buffer + 4).min(MAX_BUFFER)] {
        let deeper = (max_levels + MORE_LEVELS).min(MAX_LEVELS);
        // With an answer for each buffer, the first is the one that needs the least memory.
        let per_buffer = wider > buffer;
        let query = &Query { buffer: wider, max_levels: deeper, per_buffer, ..*pass.query };
        let quick = LeastOverhead(SearchPass { query, candidates: families, ..*pass });
        let (root, mut found) = (Node::root(Prefix::input(query)), Incumbents::new(per_buffer));
        Pareto::fine(&quick).run(&[root], &mut found, &mut Effort::default());
        if let Some(answer) = found.answers.first() {
            let (levels, memory) = (answer.levels as usize, u64::from(answer.state.memory));
            return match (memory > buffer, levels > max_levels) {
                (false, false) => Err(None),
                (false, true) => Ok(format!(
                    "The limit max_levels = {max_levels} binds: {levels} would be enough"
                )),
                (true, false) => {
                    Ok(format!("The buffer of {buffer} binds: {memory} would be enough"))
                }
                (true, true) => Ok(format!(
                    "The buffer of {buffer} binds: {memory} would be enough, with max_levels = {levels}"
                )),
            };
        }
        nearest = found.nearest_miss.map(|(error, node)| (quick.0.stages(&node), error));
    }
    Err(nearest)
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
