//! What a search for a plan asks, and how it judges a plan.

use crate::Result;
use crate::control::Control;
use crate::error::choose;
use crate::hardware::accounting::INJECTED;
use crate::hardware::patches::patch_qubits;
use crate::hardware::plan::design::{Plan, Rung};
use crate::hardware::plan::evaluate::Report;
use crate::hardware::plan::noise::Dose;
use crate::hardware::plan::resources::{Ledger, Setting};
use crate::hardware::plan::search::cost_to_go::Prospects;
use crate::hardware::plan::search::planner::{Class, Planner};
use crate::models::{Goal, RowNoise};
use crate::search::candidates::Menu;
use crate::search::engine::{Incumbents, Node, State};

/// A choice holds its distance in these low bits, and its code above them.
pub const DISTANCE_BITS: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    Rate,
    Overhead,
}

impl Objective {
    pub const NAMES: [(&str, Self); 2] = [("rate", Self::Rate), ("overhead", Self::Overhead)];

    pub fn named(name: &str) -> Result<Self> {
        choose("objective", name, &Self::NAMES)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Draft {
    pub noise: RowNoise,
    pub ledger: Ledger,
    pub cost: f64,
}

impl State for Draft {
    #[inline]
    fn cost(&self) -> f64 {
        self.cost
    }

    #[inline]
    fn size(&self) -> u32 {
        self.ledger.least as u32
    }
}

/// What all the passes of one search share.
pub struct Question<'a> {
    pub planner: &'a Planner,
    /// Any distance's, for what they share.
    pub menu: &'a Menu,
    pub setting: Setting,
    pub goal: Goal,
    pub objective: Objective,
    pub max_levels: usize,
    /// The least distance at which pairs may be delivered.
    pub delivery: u32,
    /// Those that a level may have, in rising order.
    pub distances: Vec<u32>,
    /// By distance: one dose, and the dose of growth from it.
    pub doses: Vec<[Dose; 2]>,
    pub classes: &'a [Class],
    pub prospects: Prospects,
    /// No plan that costs more is looked for.
    pub cap: f64,
}

/// How one pass goes about it.
#[derive(Clone, Copy, Default)]
pub struct Manner {
    /// The low bits of an error's magnitude that do not count.
    pub grain: u32,
    pub families_only: bool,
    /// Whether noise cuts nothing, so that every plan that might win is evaluated.
    pub is_blind: bool,
    /// At least this many ticks are taken to lie between the pairs that the node takes.
    pub intake: f64,
}

impl Question<'_> {
    /// No further level lowers it, and it scales as the ledger does.
    #[inline]
    pub fn cost(&self, ledger: &Ledger) -> f64 {
        match self.objective {
            Objective::Rate => self.setting.period(ledger).0,
            Objective::Overhead => ledger.overhead,
        }
    }

    #[inline]
    pub fn draft(&self, noise: RowNoise, ledger: Ledger) -> Draft {
        Draft { noise, ledger, cost: self.cost(&ledger) }
    }

    /// The rows that fit beside what `ledger` holds. It is negative if that does not fit.
    #[inline]
    pub fn room(&self, ledger: &Ledger) -> f64 {
        (self.setting.qubits - ledger.least) / (ledger.outputs * patch_qubits(ledger.distance))
    }

    /// Growth from a smaller patch would itself miss the target.
    #[inline]
    pub fn can_end_at(&self, distance: u32) -> bool {
        distance.max(INJECTED) >= self.delivery
    }

    /// No last level that takes rows of `width` to `k` each meets the target with a larger block error.
    #[inline]
    pub fn block_limit(&self, width: f64, k: f64) -> f64 {
        let block = if self.setting.protocol.drops_grid { width * k } else { k };
        self.goal.target
            * if self.setting.accounting.runs_circuits() { block } else { block / (width * k) }
    }

    /// The least cost of a plan with a further level, and the least factor by which that multiplies
    /// the cost. Both are infinite if none fits.
    #[inline]
    pub fn onward(&self, ledger: &Ledger) -> (f64, f64) {
        let last = match self.can_end_at(ledger.distance) {
            true => *ledger,
            // A later growth shares its serial time among more outputs, so none is counted.
            false => Ledger { serial: ledger.serial, ..self.setting.grown(*ledger, self.delivery) },
        };
        let room = self.room(&last);
        let ending = self.planner.ending(room);
        if room < 0.0 || ending.ratio.is_infinite() {
            return (f64::INFINITY, f64::INFINITY);
        }
        let ticks = ending.hold * self.setting.accounting.layer_ticks(last.distance);
        (self.cost(&self.setting.holding(last.scaled(ending.ratio), ticks)), ending.ratio)
    }

    #[inline]
    pub fn ceiling(&self, best: &Incumbents<Draft>) -> f64 {
        best.ceiling(0).min(self.cap)
    }

    /// The size of the error that the prospects go by. A biased channel does about as well as an
    /// unbiased one that is close to its second part.
    #[inline]
    pub fn size(&self, noise: &RowNoise, width: f64) -> usize {
        self.prospects.size(match *noise {
            _ if self.setting.is_one_number() => noise.error(),
            RowNoise::Block(error) => error / width,
            RowNoise::Pairs(channel) => {
                let [first, second, _] = channel.largest_first();
                2.0 * ((first * second).sqrt() * second).sqrt()
            }
        })
    }

    /// Whether a plan through this state might stay within `ceiling`. Where a row is one number, a
    /// [2,1,2] level may follow only while it `takes_pairs`.
    #[inline]
    pub fn has_hope(
        &self,
        noise: &RowNoise,
        ledger: &Ledger,
        takes_pairs: bool,
        ceiling: f64,
    ) -> bool {
        let least = || match *noise {
            RowNoise::Pairs(channel) => channel.largest_first()[2],
            RowNoise::Block(error) => error / 3.0,
        };
        self.prospects.admits(ledger, false, self.size(noise, ledger.outputs), ceiling)
            || (takes_pairs
                && self.setting.is_one_number()
                && self.prospects.admits(ledger, true, self.prospects.size(least()), ceiling))
    }

    #[inline]
    pub fn can_win(&self, Draft { noise, ledger, .. }: &Draft, best: &Incumbents<Draft>) -> bool {
        let ceiling = self.ceiling(best);
        self.has_hope(noise, ledger, matches!(noise, RowNoise::Pairs(_)), ceiling)
            && self.onward(ledger).0 <= ceiling
    }

    pub fn plan(&self, node: &Node<Draft>, control: &Control) -> Result<Plan> {
        let planner = self.planner;
        let rung = |choice: u32| {
            let (code, distance) =
                ((choice >> DISTANCE_BITS) as usize, choice % (1 << DISTANCE_BITS));
            let stage = planner.menu(distance, control)?.choices[code].clone();
            Ok(Rung {
                stage,
                distance,
                shape: planner.shape(planner.entry_of(code), control)?.clone(),
            })
        };
        let rungs: Vec<Rung> = node.choices().into_iter().map(rung).collect::<Result<_>>()?;
        let final_distance = rungs.last().map_or(0, |rung| rung.distance).max(self.delivery);
        Ok(Plan { setting: self.setting, model: planner.model, rungs, final_distance })
    }

    /// The error that the target is on.
    fn error(&self, report: &Report) -> f64 {
        match self.setting.accounting.runs_circuits() {
            true => self.goal.error(&report.last.level.outcome),
            false => report.block_error,
        }
    }

    /// Evaluates the plan of `node` in full, offers it to `found`, and says if it is an answer.
    pub fn judge(
        &self,
        mut node: Node<Draft>,
        found: &mut Incumbents<Draft>,
        control: &Control,
    ) -> bool {
        let report = self
            .plan(&node, control)
            .and_then(|plan| plan.settle(self.goal.metric.detail(), control));
        let Some(report) = report.ok().filter(|report| self.room(&report.last.ledger) >= 0.0)
        else {
            return false;
        };
        node.state = self.draft(node.state.noise, report.last.ledger);
        let error = self.error(&report);
        if self.goal.admits(error) {
            found.offer(node);
        } else {
            found.offer_miss(error, node);
        }
        self.goal.admits(error)
    }
}
