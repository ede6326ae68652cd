//! A plan's noise, level by level, for given waits.

use crate::control::Control;
use crate::hardware::accounting::{BARE, INJECTED};
use crate::hardware::plan::design::Plan;
use crate::hardware::plan::evaluate::attempts::{Attempts, Waits};
use crate::hardware::plan::noise::{Dose, spread};
use crate::hardware::plan::resources::Ledger;
use crate::models::joint::Block;
use crate::models::pauli::grid_state;
use crate::models::{Detail, Level, Model, Request, RowNoise, Stage, grow};
use crate::noise::Channel;
use crate::{Result, with_model};

/// The input, a level with the growth before it, or the growth after the last level.
#[derive(Clone, Debug)]
pub struct Row {
    pub level: Level,
    pub ledger: Ledger,
    /// From the start of its growth to its last check, less the waiting.
    pub ticks: f64,
    /// The mean ticks for which a row waits for others.
    pub waiting: f64,
    /// The shares of the error from the input, growth, operations and waiting.
    pub shares: [f64; 4],
}

/// The noise that is counted. Each takes in those before it.
#[derive(Clone, Copy)]
pub enum Counted<'a> {
    Input,
    Growth,
    Operations,
    /// With this many ticks between the pairs that the node takes.
    MeanWaits(f64),
    /// With the waits of some attempts at each level.
    RealWaits(&'a [Vec<Waits>]),
}

impl Counted<'_> {
    fn has_growth(self) -> bool {
        !matches!(self, Self::Input)
    }

    fn has_operations(self) -> bool {
        !matches!(self, Self::Input | Self::Growth)
    }
}

impl Plan {
    /// `detail` is for the last level.
    pub(crate) fn rows(
        &self,
        counted: Counted,
        detail: Detail,
        control: &Control,
    ) -> Result<Vec<Row>> {
        let (setting, accounting) = (&self.setting, &self.setting.accounting);
        let input = Level::input(&setting.source);
        let mut row = Row {
            level: input,
            ledger: setting.start(),
            ticks: 0.0,
            waiting: 0.0,
            shares: [1.0, 0.0, 0.0, 0.0],
        };
        // A model that cannot be searched knows more of a row than its `RowNoise`.
        let block = with_model!(self.model, _model => None, model => Some(model.start(setting.source.channel)));
        let mut state = (setting.first_noise(), block);
        let enlarge = |row: &mut Row, (noise, block): &mut (RowNoise, Option<Block>), to: u32| {
            let (way, before) = ([row.ledger.distance, to], row.ledger);
            let dose = if counted.has_growth() { setting.growth(way) } else { Dose::default() };
            let change =
                |noise, width| setting.dosed(setting.injected(noise, width, way), dose, width);
            setting.worsen(&mut row.level.outcome, change);
            *noise = change(*noise, before.outputs);
            if let Some(block) = block {
                let channel = spread(&change(RowNoise::Pairs(Channel::NOISELESS), 1.0));
                *block = block.stored(channel, before.outputs);
            }
            if let (RowNoise::Block(error), true) = (*noise, setting.is_one_number()) {
                (row.level.outcome.block_error, row.level.outcome.worst_marginal) = (error, error);
            }
            row.ledger = setting.grown(before, to);
            (row.level.overhead, row.ticks, row.waiting) =
                (row.ledger.overhead, setting.growing_ticks(way), 0.0);
            let kept = before.overhead / row.ledger.overhead;
            (row.level.outcome.p_accept, row.level.outcome.p_fail) = (kept, 1.0 - kept);
        };
        if row.ledger.distance == BARE && self.rungs.first().is_none_or(|rung| rung.distance > BARE)
        {
            enlarge(&mut row, &mut state, INJECTED);
        }
        let mut rows = vec![row.clone()];
        for (i, rung) in self.rungs.iter().enumerate() {
            control.check()?;
            enlarge(&mut row, &mut state, rung.distance);
            let (code, shape, ledger) = (rung.stage.code(), &*rung.shape, row.ledger);
            let interval = match counted {
                Counted::MeanWaits(ticks) => ticks * ledger.overhead * ledger.outputs,
                _ => 0.0,
            };
            let (stage, [before, after]) = match counted.has_operations() {
                true => {
                    (rung.stage.clone(), setting.level_doses(code, shape, rung.distance, interval))
                }
                false => (Stage::new(code.clone()), [0.0; 2]),
            };
            let dose = setting.dose(rung.distance);
            let detail = if i + 1 == self.rungs.len() { detail } else { Detail::Channel };
            let request =
                Request { width: row.level.outputs, detail, is_exact: false, inputs: &[], control };
            let attempts = Attempts {
                plan: self,
                noise: setting.seen_by(state.0, code),
                stage: &stage,
                request,
            };
            let mut outcome = match (counted, &mut state.1) {
                (_, Some(block)) => {
                    attempts.on_block(block, dose.times(before), dose.times(after))?
                }
                (Counted::RealWaits(all), None) => attempts.sampled(&all[i])?,
                _ => attempts.alike(dose.times(before), dose.times(after))?,
            };
            let has_waited = accounting.runs_circuits() && before + after > 0.0;
            outcome.exact &= row.level.outcome.exact && !has_waited;
            state.0 = match outcome.channel {
                Some(channel) if !setting.protocol.drops_grid => RowNoise::Pairs(channel),
                _ => grid_state(&outcome),
            };
            let loss = outcome.overhead(code.n(), code.k()) * shape.k / shape.n;
            row.ledger = setting.distilled(ledger, shape).scaled(loss);
            let (outputs, _) = grow(row.level.outputs, row.level.memory, &stage)?;
            let memory = row.level.memory + (shape.peak as u64 - 1) * row.level.outputs;
            row.level = Level {
                outcome,
                outputs,
                memory,
                overhead: row.ledger.overhead,
                operations_share: 0.0,
            };
            row.ticks += shape.layers * accounting.layer_ticks(rung.distance)
                + setting.twirl_ticks(ledger.outputs, rung.distance);
            row.waiting = interval * shape.waiting;
            rows.push(row.clone());
        }
        if self.final_distance > row.ledger.distance {
            enlarge(&mut row, &mut state, self.final_distance);
            rows.push(row);
        }
        Ok(rows)
    }
}
