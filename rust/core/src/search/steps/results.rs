//! A code's acceptance, block error and output channel in all six orientations, from as few tables
//! as will do.
//!
//! Building a table can take far longer than a whole search that does without it. So an approximate
//! step goes from the leading terms to the totals and then the classes of the errors of low weight
//! (see `lanes`), and after each asks the filter whether any orientation is still useful. An exact step sums in full.

use super::Filter;
use super::lanes::{AcceptedSums, LaneSums, LaneValues, SHORT};
use crate::algebra::binomial::power;
use crate::algebra::{I, Orientation};
use crate::codes::{Code, Kind};
use crate::models::RowNoise;
use crate::models::column::{Column, unoriented};
use crate::noise::Channel;
use crate::simd::{Lanes, Weight, dispatch};
use crate::tables::Tabulated;
use fearless_simd::{Simd, prelude::*};

/// An approximate step skips a long code if less than this share of its accepted blocks would be
/// right. A heuristic, with an empirical value.
const LEAST_CORRECT_SHARE: f64 = 0.05;
/// If a block expects no more errors than this, its leading terms stand in for a truncated sum. A
/// heuristic, with an empirical value: each further weight adds a share of about this order.
const FEW_ERRORS: f64 = 0.03;
/// With up to this many checks, a table of classes is quick enough to build for any answer.
/// Empirical.
const FEW_CHECKS: usize = 12;

/// A perfect batch's results in each lane. Errors are conditional on acceptance.
pub struct OrientedResults {
    pub accept: LaneValues,
    pub block_error: LaneValues,
    /// The mean output's pI, px, py and pz, on the code's own axes.
    pub channel: [LaneValues; 4],
}

impl OrientedResults {
    /// The output in this lane, on the code's own axes.
    #[inline]
    pub fn output(&self, lane: usize) -> Channel {
        let [i, x, y, z] = &self.channel;
        Channel([i[lane], x[lane], y[lane], z[lane]])
    }

    /// The output of the code in this orientation.
    #[inline]
    pub fn channel(&self, orientation: Orientation) -> Channel {
        Channel(orientation.push(self.channel.each_ref().map(|class| class[orientation.index()])))
    }
}

impl LaneSums<'_> {
    /// Whether `filter` could keep any lane to extend. It is asked once, about the best value of
    /// each sorted component over all lanes.
    #[inline(always)]
    fn is_promising<S: Simd>(
        &self,
        sums: &AcceptedSums<S>,
        code: &Code,
        filter: &dyn Filter,
    ) -> bool {
        let (scale, [_, x, y, z]) = (sums.total.constant(1.0) / sums.total, sums.classes);
        let best = if self.drops_grid && code.k() > 1 {
            RowNoise::Block((sums.undetected * scale).reduce_min())
        } else {
            let (high, low) = (x.max(y) * scale, x.min(y) * scale);
            let (largest, middle, least) =
                (high.max(z * scale), high.min(z * scale).max(low), low.min(z * scale));
            RowNoise::Pairs(Channel([
                1.0,
                largest.reduce_min(),
                middle.reduce_min(),
                least.reduce_min(),
            ]))
        };
        filter.could_keep((sums.total.reduce_max() * sums.unit).min(1.0), best)
    }

    /// Whether `filter` wants any lane. With `as_answer`, only lanes that could be answers count.
    #[inline(always)]
    fn is_wanted<S: Simd>(sums: &AcceptedSums<S>, filter: &dyn Filter, as_answer: bool) -> bool {
        let (accepts, errors) =
            ((sums.total * sums.unit).to_array(), (sums.undetected / sums.total).to_array());
        let is_wanted = |lane: usize| {
            (!as_answer || filter.may_finish(errors[lane]))
                && filter.wants(accepts[lane], errors[lane])
        };
        (0..6).any(is_wanted)
    }

    /// Truncated sums, or nothing if `filter` has no use for them.
    #[inline(always)]
    fn approximate_sums<S: Simd>(
        &self,
        simd: S,
        code: &Code,
        tables: &Tabulated,
        filter: &dyn Filter,
    ) -> Option<AcceptedSums<S>> {
        let leading = self.leading_sums(simd, code, tables)?;
        let may_continue = self.is_promising(&leading, code, filter);
        let may_finish = filter.may_finish(0.0) && Self::is_wanted(&leading, filter, true);
        let is_block = self.drops_grid && code.k() > 1;
        if code.n() > SHORT && code.n() as f64 * self.channel.error() <= FEW_ERRORS {
            return (may_continue || may_finish).then_some(leading);
        }
        let mut totals = None;
        if may_finish || (may_continue && is_block) {
            totals =
                Some(self.truncated_sums(simd, tables.truncated_totals(self.control).ok()?, code));
        }
        let is_answer =
            may_finish && totals.as_ref().is_some_and(|sums| Self::is_wanted(sums, filter, true));
        let sums = if is_block || !(may_continue || is_answer) {
            totals.filter(|_| may_continue || is_answer)?
        } else if is_answer && code.n() - code.k() > FEW_CHECKS {
            // An answer is seldom extended, so its channel is not worth a table.
            AcceptedSums { classes: leading.classes, ..totals? }
        } else if code.n() - code.k() >= filter.many_checks() {
            // Such a code is nearly always the last. As a heuristic, a quarter of its undetected
            // errors is taken to fall on each axis.
            let sums = match totals {
                Some(sums) => sums,
                None => {
                    self.truncated_sums(simd, tables.truncated_totals(self.control).ok()?, code)
                }
            };
            let [i, x, y, z] = leading.classes;
            let even = sums.undetected * 0.25;
            AcceptedSums { classes: [i, x.max(even), y.max(even), z.max(even)], ..sums }
        } else {
            let classes =
                self.truncated_sums(simd, tables.truncated_classes(self.control).ok()?, code);
            // The mean output's error must not pass for the block error of an answer.
            let undetected =
                totals.map_or(leading.undetected.max(classes.undetected), |sums| sums.undetected);
            AcceptedSums { undetected, ..classes }
        };
        (is_answer || self.is_promising(&sums, code, filter)).then_some(sums)
    }

    /// The sums that `filter` calls for. Without a filter, a code with tables gives its leading
    /// sums.
    #[inline(always)]
    fn sums<S: Simd>(
        &self,
        simd: S,
        code: &Code,
        filter: Option<&dyn Filter>,
    ) -> Option<AcceptedSums<S>> {
        let is_approximate = filter.is_none_or(|filter| filter.allows_approximation());
        let explicit =
            if let Kind::Explicit(explicit) = code.kind() { Some(explicit) } else { None };
        match (explicit, filter) {
            (Some(tables), None) => return self.leading_sums(simd, code, tables),
            (Some(tables), Some(filter)) if is_approximate => {
                return self.approximate_sums(simd, code, tables, filter);
            }
            _ => {}
        }
        let mut p = [Lanes::splat(simd, 0.0); 4];
        for (p, lanes) in p.iter_mut().zip(&self.lanes) {
            *p = Lanes::load_array_ref(simd, lanes);
        }
        let Column { accept, undetected, classes, .. } = unoriented::<_, false>(code, p);
        let mut sums = AcceptedSums { unit: 1.0, total: accept, undetected, classes };
        let Some(filter) = filter else { return Some(sums) };
        let is_useful = match is_approximate {
            true => Self::is_wanted(&sums, filter, true) || self.is_promising(&sums, code, filter),
            false => Self::is_wanted(&sums, filter, false),
        };
        if let Some(tables) = explicit.filter(|_| is_useful) {
            sums.classes = tables.try_classes(self.control).ok()?.evaluate(p);
        }
        is_useful.then_some(sums)
    }

    /// Whether nearly every block that `code` accepts is wrong. A share of about 2^-checks passes
    /// however bad the noise, and only pI^n is free of errors. A very degenerate code can defy
    /// this.
    pub fn accepts_mostly_errors(&self, code: &Code) -> bool {
        matches!(code.kind(), Kind::Explicit(_))
            && power(self.channel.0[I], code.n()) * f64::from(1 << (code.n() - code.k()))
                < LEAST_CORRECT_SHARE
    }

    /// The results, or nothing if `filter` has no use for any lane or the work was stopped.
    pub fn results(&self, code: &Code, filter: &dyn Filter) -> Option<OrientedResults> {
        if filter.allows_approximation() && code.n() > SHORT && self.accepts_mostly_errors(code) {
            return None;
        }
        self.dispatched(code, Some(filter))
    }

    /// Results that are likely to be optimistic, and need no table to be built.
    pub fn leading_results(&self, code: &Code) -> Option<OrientedResults> {
        self.dispatched(code, None)
    }

    #[inline(never)]
    fn dispatched(&self, code: &Code, filter: Option<&dyn Filter>) -> Option<OrientedResults> {
        dispatch!(self.level, simd => self.results_in(simd, code, filter))
    }

    #[inline(always)]
    fn results_in<S: Simd>(
        &self,
        simd: S,
        code: &Code,
        filter: Option<&dyn Filter>,
    ) -> Option<OrientedResults> {
        let AcceptedSums { unit, total, undetected, classes: [i, x, y, z] } =
            self.sums(simd, code, filter)?;
        let scale = total.constant(1.0) / total;
        Some(OrientedResults {
            accept: (total * unit).min(1.0).to_array(),
            block_error: (undetected * scale).to_array(),
            channel: [
                (i * scale).to_array(),
                (x * scale).to_array(),
                (y * scale).to_array(),
                (z * scale).to_array(),
            ],
        })
    }
}
