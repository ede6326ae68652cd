//! The children of a plan under construction.

use crate::control::Control;
use crate::hardware::accounting::profile::is_two_to_one;
use crate::hardware::plan::noise::{Dose, spread};
use crate::hardware::plan::resources::Ledger;
use crate::hardware::plan::search::planner::MANY_CHECKS;
use crate::hardware::plan::search::problem::{DISTANCE_BITS, Draft, Manner, Question};
use crate::models::RowNoise;
use crate::search::Seen;
use crate::search::engine::{Expansion, Node, SLACK, Trail};
use crate::search::steps::{Filter, Searchable, Sink, Step, Steps};

use std::marker::PhantomData;
use std::sync::Arc;

/// A rough step leaves out a dose that is below this share of the least part of the noise.
const NEGLIGIBLE: f64 = 1e-3;

/// The children of one node at one distance. The last five fields are for the code in hand.
pub struct Family<'a, M, K> {
    pub question: &'a Question<'a>,
    pub manner: Manner,
    pub control: &'a Control,
    pub model: PhantomData<M>,
    pub parent: &'a Node<Draft>,
    pub trail: &'a mut Option<Arc<Trail>>,
    pub keep: &'a K,
    pub out: &'a mut Expansion<Draft>,
    pub ceiling: f64,
    /// The child if nothing fails.
    pub shaped: Draft,
    pub after: Dose,
    /// The block error up to which a child may be an answer, or less than zero.
    pub error_limit: f64,
    /// The cost up to which a child is of use to go on from.
    pub to_go_on: f64,
    pub seen: Seen,
}

impl<M: Searchable, K: Fn(&Draft) -> bool> Family<'_, M, K> {
    /// Gives nothing if the search must stop.
    pub fn try_codes(&mut self, takes_pairs: bool) -> Option<()> {
        let Self { question, manner, control, .. } = *self;
        let (setting, planner) = (&question.setting, question.planner);
        let Draft { noise, ledger: grown, cost } = self.shaped;
        let Ledger { distance, outputs: width, .. } = grown;
        let (menu, dose) =
            (planner.menu(distance, control).ok()?, question.doses[distance as usize][0]);
        let is_last_level = self.parent.levels as usize + 1 >= question.max_levels;
        let size = question.size(&noise, width);
        let summed = if setting.is_one_number() { RowNoise::Block(noise.error()) } else { noise };
        let steps_from =
            |noise: &RowNoise, longest| M::steps(noise, width as u64, longest, control);
        let undosed = steps_from(&summed, usize::MAX);
        let negligible = NEGLIGIBLE
            * match noise {
                _ if !M::READS_TABLES => 0.0,
                RowNoise::Pairs(channel) => channel.0.into_iter().fold(1.0, f64::min),
                RowNoise::Block(error) => error / width,
            };
        let (room, (most, affords)) =
            (question.room(&grown), question.prospects.means(&grown, self.ceiling));
        let listed = if manner.is_blind {
            &[]
        } else {
            question.prospects.shortlist(distance, size, question.classes)
        };
        let hopeful = listed
            .iter()
            .take_while(|class| class.1.factor <= most)
            .filter(|class| affords(&class.1));
        let every = if manner.is_blind { question.classes } else { &[] };
        for item in hopeful
            .map(|class| &question.classes[class.0])
            .chain(every)
            .flat_map(|class| &class.items)
        {
            if item.waiting > room || cost * item.ratio > self.ceiling {
                continue;
            }
            let entry = &menu.entries[item.entry];
            let is_followed = setting.is_one_number() && is_two_to_one(entry.stage.code());
            if (manner.families_only && !item.is_family) || (is_followed && !takes_pairs) {
                continue;
            }
            let shape = planner.shape(item.entry, control).ok()?;
            let shaped = setting.distilled(grown, shape);
            let (left, loss) = question.prospects.after(distance, item.class, size);
            if !(manner.is_blind
                || is_followed
                || question.prospects.admits(&shaped.scaled(loss), false, left, self.ceiling))
            {
                continue;
            }
            self.shaped = question.draft(noise, shaped);
            let (onward, factor) = question.onward(&shaped);
            let can_go_on = !is_last_level && onward <= self.ceiling;
            let limit = question.block_limit(width, shape.k) * SLACK;
            let can_end = question.can_end_at(distance)
                && self.shaped.cost <= self.ceiling
                && (manner.is_blind || is_followed || !undosed.exceeds(entry, limit, true));
            if !can_go_on && !can_end {
                continue;
            }
            self.out.steps += 1;
            if (M::READS_TABLES || self.out.steps.is_multiple_of(256)) && control.check().is_err() {
                return None;
            }
            self.to_go_on = if can_go_on { self.ceiling / factor } else { -1.0 };
            self.error_limit = if can_end { limit } else { -1.0 };
            if manner.is_blind {
                entry.choices.iter().for_each(|choice| self.take_blindly(choice.0));
                continue;
            }
            let intake = match setting.accounting.runs_circuits() {
                true => manner
                    .intake
                    .max(setting.period(&self.shaped.ledger).0 / self.shaped.ledger.overhead),
                false => 0.0,
            };
            let [before, after] = setting.level_doses(
                entry.stage.code(),
                shape,
                distance,
                intake * grown.overhead * width,
            );
            let before = dose.times(before);
            (self.after, self.seen) = (dose.times(after), Seen::default());
            if is_followed {
                steps_from(&RowNoise::Pairs(spread(&noise)), 2).offer(menu, entry, self);
            } else if before.size() < negligible {
                undosed.offer(menu, entry, self);
            } else {
                steps_from(&setting.dosed(summed, before, width), entry.n as usize)
                    .offer(menu, entry, self);
            }
        }
        Some(())
    }

    fn node(&mut self, choice: u32, draft: Draft) -> Node<Draft> {
        self.parent.child_sharing(
            self.trail,
            choice << DISTANCE_BITS | draft.ledger.distance,
            draft,
        )
    }

    #[inline]
    fn child(&self, efficiency: f64, noise: RowNoise) -> Draft {
        let Draft { ledger, cost, .. } = self.shaped;
        let noise = self.question.setting.dosed(noise, self.after, ledger.outputs);
        Draft { noise, ledger: ledger.scaled(1.0 / efficiency), cost: cost / efficiency }
    }

    /// Whether the child is an answer.
    fn ends(&mut self, choice: u32, draft: Draft) -> bool {
        let child = self.node(choice, draft);
        let is_answer = self.question.judge(child, &mut self.out.found, self.control);
        self.ceiling = self.ceiling.min(self.out.found.ceiling(0));
        is_answer
    }

    fn take_blindly(&mut self, choice: u32) {
        let draft = self.shaped;
        let is_answer =
            self.error_limit > 0.0 && draft.cost <= self.ceiling && self.ends(choice, draft);
        if !is_answer && draft.cost <= self.to_go_on {
            let child = self.node(choice, draft);
            self.out.children.push(child);
        }
    }
}

impl<M: Searchable, K: Fn(&Draft) -> bool> Filter for Family<'_, M, K> {
    #[inline]
    fn allows_rough(&self) -> bool {
        M::READS_TABLES
    }

    fn many_checks(&self) -> usize {
        MANY_CHECKS
    }

    #[inline]
    fn may_finish(&self, block_error: f64) -> bool {
        block_error <= self.error_limit
    }

    #[inline]
    fn wants(&self, efficiency: f64, block_error: f64) -> bool {
        self.shaped.cost
            <= efficiency * if self.may_finish(block_error) { self.ceiling } else { self.to_go_on }
    }

    #[inline]
    fn could_keep(&self, efficiency: f64, noise: RowNoise) -> bool {
        // A bound on sorted components says nothing about unsorted ones.
        let comparable = self.question.menu.symmetric || matches!(noise, RowNoise::Block(_));
        self.shaped.cost <= efficiency * self.to_go_on
            && (!comparable || (self.keep)(&self.child(efficiency, noise)))
    }
}

impl<M: Searchable, K: Fn(&Draft) -> bool> Sink for Family<'_, M, K> {
    #[inline]
    fn take(&mut self, choice: u32, step: Step) {
        let draft = self.child(step.efficiency, step.noise);
        if !self.seen.is_new(self.question.menu.twin_key(draft.cost, &draft.noise)) {
            return;
        }
        let error = self.after.on_block(step.block_error, 1.0) / SLACK;
        if self.may_finish(error) && draft.cost <= self.ceiling && self.ends(choice, draft) {
            return;
        }
        if draft.cost <= self.to_go_on && (self.keep)(&draft) {
            let child = self.node(choice, draft);
            self.out.children.push(child);
        }
    }
}
