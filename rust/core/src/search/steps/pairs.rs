//! Steps from rows of independent pairs: every level of `pauli`, and the first levels of `twirled`.
//!
//! Every step starts from the code's sums as a batch with perfect operations (`results`). Then:
//!
//! | the level has | its estimate |
//! | --- | --- |
//! | neither early checks nor faults | is those sums |
//! | early checks | has its efficiency raised by n over the rows that an attempt spends |
//! | faults, in an approximate pass | adds the faults to first order, which is a heuristic |
//! | faults, in a proof | is the model's own step, or lower bounds where that is not exact |

use super::lanes::LaneSums;
use super::optimistic::{OptimisticFilter, saving_bound};
use super::results::OrientedResults;
use super::{Filter, LevelEstimate, Searchable, Sink, Steps, TRUNCATION_TOLERANCE};
use crate::algebra::binomial::power;
use crate::algebra::{I, X, Y, Z};
use crate::codes::Kind;
use crate::control::Control;
use crate::limits::{MAX_NOISY_LENGTH, SMALLEST_ERROR};
use crate::models::column::Column;
use crate::models::faults::{Effort, FirstOrder, Spectrum};
use crate::models::pauli::{PauliModel, one_column_within};
use crate::models::sums::repetition_survival;
use crate::models::{Detail, Request, RowNoise, Stage};
use crate::noise::Channel;
use crate::search::candidates::{Candidate, Candidates};
use crate::tables::dual::least_eigenvalue;
use std::cell::OnceCell;

/// With n + k up to this, an approximate step sums the faults in full where first order is too
/// inexact. The full sum has 2^(n + k) terms. Empirical.
const FULL_FAULT_SUM_SIZE: usize = 14;

/// The steps from independent pairs with one channel.
pub struct PairSteps<'a> {
    lanes: LaneSums<'a>,
    channel: Channel,
    /// Whether a code with k > 1 leaves a block, rather than independent pairs.
    drops_grid: bool,
    control: &'a Control,
    /// pI^-n for each n.
    inverse_no_error: OnceCell<[f64; MAX_NOISY_LENGTH + 1]>,
}

impl<'a> PairSteps<'a> {
    pub fn new(channel: Channel, longest: usize, drops_grid: bool, control: &'a Control) -> Self {
        Self {
            lanes: LaneSums::new(channel, longest, drops_grid, control),
            channel,
            drops_grid,
            control,
            inverse_no_error: OnceCell::new(),
        }
    }

    /// pI^-n. It is tabulated, since most codes that a search tries need this and little else.
    #[inline]
    fn inverse_no_error(&self, n: usize) -> f64 {
        let factor = || 1.0 / self.channel.0[I];
        let all = self.inverse_no_error.get_or_init(|| {
            let (factor, mut next) = (factor(), 1.0);
            std::array::from_fn(|_| {
                let own = next;
                next *= factor;
                own
            })
        });
        all.get(n).copied().unwrap_or_else(|| power(factor(), n))
    }

    #[inline]
    fn step(
        &self,
        entry: &Candidate,
        efficiency: f64,
        block_error: f64,
        channel: Channel,
    ) -> LevelEstimate {
        let is_block = self.drops_grid && entry.k > 1;
        let noise = if is_block { RowNoise::Block(block_error) } else { RowNoise::Pairs(channel) };
        LevelEstimate { efficiency, block_error, marginal_error: channel.error(), noise }
    }

    /// The effects of single faults, if the stage has faults and a circuit short enough to list
    /// them.
    fn first_order<'s>(&self, stage: &'s Stage) -> Option<&'s FirstOrder> {
        let has_one = !stage.operations().is_perfect() && stage.noisy().has_spectrum();
        has_one.then(|| stage.noisy().first_order(self.control).ok()).flatten()
    }

    /// The model's own step. Where that gives only upper bounds, they are replaced by lower ones:
    /// the `perfect_error` and that of single faults, in the runs with no other fault.
    fn by_model(
        &self,
        entry: &Candidate,
        stage: &Stage,
        detail: Detail,
        perfect_error: f64,
    ) -> Option<LevelEstimate> {
        let request =
            Request { width: 1, detail, is_exact: true, inputs: &[], control: self.control };
        let mut outcome = one_column_within(&self.channel, stage, request, Effort::Quick).ok()?;
        let error = match self.first_order(stage).filter(|_| !outcome.exact) {
            Some(faults) => {
                let margin =
                    2.0 * Spectrum::rounding(faults.total, entry.n as usize) / outcome.p_accept;
                outcome.channel = outcome
                    .channel
                    .map(|channel| Channel(channel.0.map(|p| (p - margin).max(0.0))));
                let alone = faults.undetected() * power(self.channel.0[I], entry.n as usize);
                faults.no_fault * (perfect_error + alone / outcome.p_accept)
            }
            None => outcome.block_error,
        };
        let efficiency = entry.ratio / outcome.overhead(entry.n as usize, entry.k as usize);
        let no_mean = Channel([1.0, error / f64::from(entry.k), 0.0, 0.0]);
        Some(self.step(entry, efficiency, error, outcome.channel.unwrap_or(no_mean)))
    }

    /// n over the rows that an attempt spends without faults, in each lane.
    fn savings(&self, stage: &Stage) -> Option<[f64; 6]> {
        let n = stage.code().n();
        let spent = match stage.code().kind() {
            _ if stage.check_ends().is_empty() => return Some([1.0; 6]),
            Kind::Explicit(explicit) => {
                self.lanes.evaluate(&explicit.survival(self.control).ok()?.spent)
            }
            _ => crate::algebra::Orientation::ALL.map(|orientation| {
                let p = orientation.pull(self.channel.0);
                repetition_survival(n, &[p[I] + p[Z], p[X] + p[Y]]).iter().sum()
            }),
        };
        Some(spent.map(|spent| n as f64 / spent))
    }

    /// An approximate step with faults: the perfect sums in `all`, plus single faults, plus
    /// measurement errors that hide a light input error.
    fn with_faults(
        &self,
        entry: &Candidate,
        stage: &Stage,
        all: &OrientedResults,
        saving: f64,
        filter: &dyn Filter,
    ) -> Option<LevelEstimate> {
        let (n, orientation) = (entry.n as usize, stage.code().orientation());
        let (lane, faults) = (orientation.index(), self.first_order(stage)?);
        let accept = all.accept[lane];
        let classes = all.channel.each_ref().map(|class| class[lane] * accept);
        let perfect = Column {
            accept,
            reject: 1.0 - accept,
            undetected: all.block_error[lane] * accept,
            classes,
        };
        let (p, clean) = (orientation.pull(self.channel.0), power(self.channel.0[I], n));
        let mut sums = faults.added_to(perfect, p, clean);
        // `omitted` estimates what a second fault, or a second input error, would add.
        let errors = n as f64 * self.channel.error();
        let omitted =
            faults.total * (faults.total + errors * errors) * power(0.5, n + 1 - entry.k as usize);
        let least = if self.drops_grid && entry.k > 1 { sums.undetected } else { sums.smallest() };
        if n + entry.k as usize <= FULL_FAULT_SUM_SIZE && omitted > TRUNCATION_TOLERANCE * least {
            return self.by_model(entry, stage, Detail::Channel, all.block_error[lane]);
        }
        // Faults also stop streamed attempts early. On average that is taken to be halfway.
        let efficiency = (sums.accept * saving
            / if saving > 1.0 { faults.no_fault.sqrt() } else { 1.0 })
        .min(1.0);
        // `beside` bounds the chance of a measurement error together with `weight` input errors.
        // Weights are added until that is negligible.
        let mut beside = faults.check * (n - entry.k as usize) as f64 * errors;
        for weight in 2.. {
            beside *= errors / weight as f64;
            let error = sums.undetected / sums.accept;
            let is_worth_it =
                weight == 2 || (filter.may_finish(error) && filter.wants(efficiency, error));
            if beside <= TRUNCATION_TOLERANCE * sums.undetected || !is_worth_it {
                break;
            }
            let Some(more) = stage.noisy().masked_errors(weight, self.control).ok()? else { break };
            more.add_to(&mut sums, p, faults.check, clean * faults.no_fault);
        }
        let channel = Channel(orientation.push(sums.channel()));
        Some(self.step(entry, efficiency, sums.undetected / sums.accept, channel))
    }

    /// The steps of an entry that has early checks or faults.
    #[inline(never)]
    fn offer_in_general(
        &self,
        candidates: &Candidates,
        entry: &Candidate,
        sink: &mut dyn Sink,
    ) -> Option<()> {
        let (stage, is_approximate) = (&entry.stage, sink.allows_approximation());
        let stages =
            entry.choices.iter().map(|&(choice, _)| (choice, &candidates.choices[choice as usize]));
        let is_noisy = !stage.operations().is_perfect();
        if stage.code().twirls_to_werner() || (is_noisy && !stage.noisy().has_spectrum()) {
            for (choice, stage) in stages {
                self.by_model(entry, stage, Detail::Channel, 0.0)
                    .inspect(|&step| sink.take(choice, step));
            }
            return Some(());
        }
        let least = least_eigenvalue(self.channel.0);
        let remaining = if is_approximate {
            1.0
        } else {
            self.first_order(stage).map_or(1.0, |faults| faults.no_fault)
        };
        let saving = saving_bound(stage, self.channel.0[I], least, 0.5) / remaining;
        let all = self
            .lanes
            .results(stage.code(), &OptimisticFilter { filter: &*sink, saving, remaining })?;
        let savings = self.savings(stage)?;
        for (choice, stage) in stages {
            let lane = stage.code().orientation().index();
            let (efficiency, error) =
                ((all.accept[lane] * savings[lane]).min(1.0), all.block_error[lane]);
            let best_efficiency = efficiency / remaining;
            let step = if all.accept[lane] < SMALLEST_ERROR
                || !sink.wants(best_efficiency, error * remaining)
            {
                None
            } else if !is_noisy {
                Some(self.step(entry, efficiency, error, all.channel(stage.code().orientation())))
            } else if is_approximate {
                self.with_faults(entry, stage, &all, savings[lane], &*sink)
            } else {
                let can_continue = sink.wants(best_efficiency, f64::INFINITY);
                let detail = if can_continue { Detail::Channel } else { Detail::Block };
                self.by_model(entry, stage, detail, error)
            };
            step.inspect(|&step| sink.take(choice, step));
        }
        Some(())
    }
}

impl Steps for PairSteps<'_> {
    #[inline]
    fn exceeds(&self, entry: &Candidate, limit: f64, approximate: bool) -> bool {
        let code = entry.stage.code();
        let limit = limit * self.inverse_no_error(entry.n as usize);
        if code.twirls_to_werner() {
            return false;
        }
        if entry.stage.operations().is_perfect() {
            return self.lanes.light_errors_exceed(code, limit);
        }
        // An approximate pass first ignores the faults, which needs no circuit. That is a
        // heuristic, since faults can detect an input error.
        (approximate && self.lanes.light_errors_exceed(code, limit))
            || self.first_order(&entry.stage).is_some_and(|faults| {
                let alone = if entry.shares_faults { faults.undetected() } else { 0.0 };
                self.lanes.light_errors_exceed(code, limit / faults.no_fault - alone)
            })
    }

    #[inline]
    fn offer(&self, candidates: &Candidates, entry: &Candidate, sink: &mut impl Sink) {
        if !entry.is_plain {
            self.offer_in_general(candidates, entry, sink);
        } else if let Some(all) = self.lanes.results(entry.stage.code(), sink as &dyn Filter) {
            for &(choice, orientation) in &entry.choices {
                let lane = orientation.index();
                let (accept, error) = (all.accept[lane], all.block_error[lane]);
                if accept >= SMALLEST_ERROR {
                    sink.take(choice, self.step(entry, accept, error, all.channel(orientation)));
                }
            }
        }
    }
}

impl Searchable for PauliModel {
    const ERROR_ORDERS_STATES: bool = false;
    const READS_TABLES: bool = true;
    const HAS_COST_TO_GO: bool = true;
    type Steps<'a> = PairSteps<'a>;

    #[inline]
    fn steps<'a>(noise: &RowNoise, _: u64, longest: usize, control: &'a Control) -> PairSteps<'a> {
        match noise {
            RowNoise::Pairs(channel) => PairSteps::new(*channel, longest, false, control),
            RowNoise::Block(_) => unreachable!("the pauli model always has a channel"),
        }
    }
}
