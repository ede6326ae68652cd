//! The search for a plan, as the engine sees it. A move is a distance, and tries every code there.

use crate::control::Control;
use crate::hardware::accounting::INJECTED;
use crate::hardware::patches::patch_qubits;
use crate::hardware::plan::noise::Dose;
use crate::hardware::plan::resources::Ledger;
use crate::hardware::plan::search::children::Family;
use crate::hardware::plan::search::problem::{Draft, Manner, Objective, Question};
use crate::models::RowNoise;
use crate::search::Seen;
use crate::search::engine::{Expansion, Incumbents, Node, Problem, Resolution, magnitude};
use crate::search::steps::Searchable;
use std::marker::PhantomData;

const COORDINATES: usize = 8;

pub struct Pass<'a, M> {
    pub question: &'a Question<'a>,
    pub manner: Manner,
    pub control: &'a Control,
    pub model: PhantomData<M>,
}

impl<M: Searchable> Problem<COORDINATES> for Pass<'_, M> {
    type State = Draft;
    const DOMINANCE_IS_PROVED: bool = M::ERROR_ORDERS_STATES;
    const ROUNDED: [bool; COORDINATES] = [true, false, false, false, false, false, true, true];
    const BUILDS_TABLES: bool = M::READS_TABLES;

    fn control(&self) -> &Control {
        self.control
    }

    #[inline]
    fn moves(&self, draft: &Draft) -> &[u32] {
        let all = &self.question.distances;
        &all[all.partition_point(|&distance| distance < draft.ledger.distance)..]
    }

    #[inline]
    fn position(&self, draft: &Draft, resolution: Resolution) -> Option<[i32; COORDINATES]> {
        match resolution.dropped_bits.max(self.manner.grain) {
            0 if M::ERROR_ORDERS_STATES => self.question.proved_position(draft),
            grain => Some(self.question.rough_position(draft, grain)),
        }
    }

    #[inline]
    fn can_win(&self, draft: &Draft, best: &Incumbents<Draft>) -> bool {
        self.question.can_win(draft, best)
    }

    fn expand(
        &self,
        node: &Node<Draft>,
        distances: &[u32],
        best: &Incumbents<Draft>,
        keep: &impl Fn(&Draft) -> bool,
        out: &mut Expansion<Draft>,
    ) {
        let (question, mut trail) = (self.question, None);
        let keep = &|draft: &Draft| self.can_win(draft, best) && keep(draft);
        let (setting, Draft { noise, ledger, .. }) = (&question.setting, node.state);
        for &distance in distances {
            let grown = setting.grown(ledger, distance);
            let ceiling = question.ceiling(best).min(out.found.ceiling(0));
            if self.control.is_interrupted() {
                return;
            }
            if question.onward(&grown).0 > ceiling {
                // Below the last distance the bound counts a second growth, so it can fall again.
                if question.can_end_at(distance) {
                    return;
                }
                continue;
            }
            let mut noise = setting.injected(noise, ledger.outputs, [ledger.distance, distance]);
            if distance > ledger.distance.max(INJECTED) {
                noise = setting.dosed(
                    noise,
                    question.doses[ledger.distance as usize][1],
                    ledger.outputs,
                );
            }
            // Repetition codes come first, where only one number is left after any other.
            let takes_pairs = node.levels == 0 || matches!(noise, RowNoise::Pairs(_));
            if !(self.manner.is_blind || question.has_hope(&noise, &grown, takes_pairs, ceiling)) {
                continue;
            }
            let mut family = Family {
                question,
                manner: self.manner,
                control: self.control,
                model: self.model,
                parent: node,
                trail: &mut trail,
                keep,
                out,
                ceiling,
                shaped: question.draft(noise, grown),
                after: Dose::default(),
                error_limit: 0.0,
                to_go_on: 0.0,
                seen: Seen::default(),
            };
            if family.try_codes(takes_pairs).is_none() {
                return;
            }
        }
    }
}

impl Question<'_> {
    /// The noise once the pairs have taken the growth that they cannot avoid.
    #[inline]
    fn after_growth(&self, draft: &Draft) -> RowNoise {
        let Ledger { distance, outputs, .. } = draft.ledger;
        if distance >= self.delivery {
            return draft.noise;
        }
        let injected = self.setting.injected(draft.noise, outputs, [distance, self.delivery]);
        self.setting.dosed(injected, self.doses[distance as usize][1], outputs)
    }

    /// Where a state stands in a proof. The link needs no coordinate: where it binds it is the cost,
    /// and once the space binds it does so for good.
    #[inline]
    fn proved_position(&self, draft: &Draft) -> Option<[i32; COORDINATES]> {
        let RowNoise::Block(error) = draft.noise else { return None };
        let Ledger { distance, outputs, least, idle, volume, .. } = draft.ledger;
        let (idle, volume) = match self.objective {
            Objective::Rate => ((2.0 * idle) as i32, volume),
            Objective::Overhead => (0, draft.cost),
        };
        let (distance, cost) = (distance as i32, magnitude(draft.cost));
        Some([
            magnitude(error),
            -distance,
            idle,
            distance,
            outputs as i32,
            least as i32,
            magnitude(volume),
            cost,
        ])
    }

    /// Where it stands in a guess, which lets a smaller patch cover a larger one.
    #[inline]
    fn rough_position(&self, draft: &Draft, grain: u32) -> [i32; COORDINATES] {
        let [a, b, c] = match self.after_growth(draft) {
            RowNoise::Pairs(channel) => {
                self.menu.components(&channel).map(|p| magnitude(p) >> grain)
            }
            // The last two keep blocks and channels from covering each other.
            RowNoise::Block(error) => [magnitude(error) >> grain, i32::MAX, -1],
        };
        let Ledger { distance, outputs, least, volume, .. } = draft.ledger;
        let count = |value: f64| magnitude(value) >> grain.saturating_sub(3);
        // Qubits count beside the last patch, and the volume only where the space is not far from binding.
        let least = count(least + patch_qubits(self.delivery));
        let volume = match self.objective {
            Objective::Rate => count(volume + draft.cost * self.setting.qubits / 8.0),
            Objective::Overhead => 0,
        };
        [
            a,
            b,
            c,
            count(patch_qubits(distance)),
            count(outputs),
            least,
            volume,
            magnitude(draft.cost),
        ]
    }
}
