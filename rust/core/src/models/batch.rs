//! Evaluates one sequence on many channels.
//!
//! Threads take chunks of the channels. The first levels, as long as each is one column with
//! perfect operations, run on vectors of eight channels. The remaining levels, and any channel
//! whose figures underflow, go through the ordinary [`super::Evaluator`].

use super::column::{column, prepare};
use super::evaluate::{AnyEvaluator, Level, grow, operations_share, without_faults};
use super::outcome::Outcome;
use super::stage::{Stage, widest};
use super::table::{Columns, ROWS_IN_A_HUGE_PAGE};
use crate::control::Control;
use crate::limits::SMALLEST_ERROR;
use crate::noise::{Channel, Source};
use crate::parallel::Threads;
use crate::simd::{Isa, LANES, Lanes, Weight, dispatch};
use crate::{Error, Result};
use fearless_simd::{Simd, prelude::*};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The input noise of each row of the result: one depolarizing error, or (px, py, pz).
#[derive(Clone, Copy)]
pub enum Channels<'a> {
    Depolarizing(&'a [f64]),
    Triples(&'a [[f64; 3]]),
}

impl Channels<'_> {
    #[inline(always)]
    fn get(self, row: usize) -> Result<Channel> {
        match self {
            Self::Depolarizing(errors) => Channel::depolarizing(errors[row]),
            Self::Triples(triples) => {
                Channel::new(triples[row][0], triples[row][1], triples[row][2])
            }
        }
    }
}

/// One sequence, and the channels to evaluate it on.
pub struct Batch<'a> {
    pub evaluator: &'a dyn AnyEvaluator,
    pub sequence: &'a [Stage],
    pub channels: Channels<'a>,
    /// One for each channel, or none for no rejection.
    pub rejections: &'a [f64],
    /// The instruction set for the vector code.
    pub isa: Isa,
    pub control: &'a Control,
}

/// The first levels of a sequence, which run on vectors, and the totals after them.
struct VectorPrefix {
    levels: usize,
    outputs: u64,
    memory: u64,
}

impl Batch<'_> {
    /// Writes the last level of each channel, and returns the outputs and memory that they share.
    pub fn run(&self, out: Columns) -> Result<(u64, u64)> {
        self.evaluator.admit(self.sequence)?;
        let (mut outputs, mut memory) = (1, 1);
        let mut prefix = VectorPrefix { levels: 0, outputs, memory };
        let perfect = without_faults(self.sequence);
        let mut on_vectors = perfect.is_none();
        for (i, stage) in self.sequence.iter().enumerate() {
            on_vectors &= self.evaluator.is_one_column(outputs, stage);
            (outputs, memory) = grow(outputs, memory, stage)?;
            // A model can take over from a channel only while the block is one pair.
            if on_vectors && (outputs == 1 || i + 1 == self.sequence.len()) {
                prefix = VectorPrefix { levels: i + 1, outputs, memory };
            }
        }
        for stage in &self.sequence[..prefix.levels] {
            prepare(stage.code(), self.control)?;
        }
        let rows = out.exact.len();
        // The size of a chunk affects only how evenly the threads are loaded.
        let size = if self.evaluator.is_heavy(widest(self.sequence)) {
            rows.max(1)
        } else {
            (rows / 64).clamp(1, 4096).next_multiple_of(LANES)
        };
        let fill = |start: usize, out: &mut Columns| {
            match self.isa {
                Isa::Vector(level) if prefix.levels > 0 => {
                    dispatch!(level, simd => self.by_lanes(simd, &prefix, start, out))?
                }
                _ => (0..out.exact.len())
                    .try_for_each(|j| self.one(start, j, perfect.as_deref(), out))?,
            }
            match self.isa {
                Isa::Vector(level) => dispatch!(level, _ => out.derive()),
                Isa::Scalar => out.derive(),
            }
            Ok(())
        };
        // Two threads that first touch a huge page at the same time would both clear one. So
        // successive tasks are on different pages: the first chunk of each, then the second, and so on.
        let mut chunks: Vec<Option<Columns>> = out.chunks(size).map(Some).collect();
        let (count, step) = (chunks.len(), ROWS_IN_A_HUGE_PAGE.div_ceil(size));
        let order = (0..step.min(count)).flat_map(|first| (first..count).step_by(step));
        let tasks: Vec<_> = order.filter_map(|i| Some((i * size, chunks[i].take()?))).collect();
        // The error that is reported is that of the earliest row.
        let failed_at = AtomicUsize::new(usize::MAX);
        let failures = Threads::Pool.map(tasks.into_iter(), |(start, mut out)| {
            let error: Error =
                (start < failed_at.load(Relaxed)).then(|| fill(start, &mut out))?.err()?;
            failed_at.fetch_min(start, Relaxed);
            Some((start, error))
        });
        let first = failures.into_iter().flatten().min_by_key(|&(start, _)| start);
        first.map_or(Ok((outputs, memory)), |(_, error)| Err(error))
    }

    #[inline(always)]
    fn source(&self, row: usize) -> Result<Source> {
        let rejection = self.rejections.get(row).copied().unwrap_or(0.0);
        (self.channels.get(row))
            .and_then(|channel| Source::new(channel, rejection))
            .map_err(|e| at_row(e, row))
    }

    /// Evaluates row `start + j` without vectors, into row `j` of `out`. `perfect` is the sequence
    /// without its faults, if it has any.
    #[inline(never)]
    fn one(
        &self,
        start: usize,
        j: usize,
        perfect: Option<&[Stage]>,
        out: &mut Columns,
    ) -> Result<()> {
        let source = self.source(start + j)?;
        let run = |sequence| self.evaluator.finish(source.channel, Level::input(&source), sequence);
        let mut last = run(self.sequence).map_err(|e| at_row(e, start + j))?;
        if let Some(perfect) = perfect.map(run) {
            self.control.check()?;
            last.operations_share =
                operations_share(&last.outcome, perfect.ok().map(|level| level.outcome).as_ref());
        }
        out.write(j, &last);
        Ok(())
    }

    /// The channels of `count` rows, and the shares of their pairs that are not rejected.
    #[inline(always)]
    fn load<S: Simd>(
        &self,
        simd: S,
        row: usize,
        count: usize,
    ) -> Result<([Lanes<S>; 4], Lanes<S>)> {
        let one = Lanes::splat(simd, 1.0);
        if count == LANES && self.rejections.is_empty() {
            let [x, y, z] = match self.channels {
                Channels::Depolarizing(errors) => {
                    [Lanes::from_slice(simd, &errors[row..][..LANES]) / 3.0; 3]
                }
                Channels::Triples(triples) => {
                    // A plain loop, since `map` on an array is not inlined here.
                    let [mut x, mut y, mut z] = [[0.0; LANES]; 3];
                    for (lane, &triple) in triples[row..][..LANES].iter().enumerate() {
                        [x[lane], y[lane], z[lane]] = triple;
                    }
                    [
                        Lanes::load_array(simd, x),
                        Lanes::load_array(simd, y),
                        Lanes::load_array(simd, z),
                    ]
                }
            };
            // Anything but plainly valid noise goes through the checks below.
            let error = x + y + z;
            if (x.simd_gt(0.0) & y.simd_gt(0.0) & z.simd_gt(0.0) & error.simd_lt(0.5)).all_true() {
                return Ok(([one - error, x, y, z], one));
            }
        }
        let (mut p, mut kept) = ([one * 0.25; 4], one);
        for lane in 0..count {
            let source = self.source(row + lane)?;
            p.iter_mut().zip(source.channel.0).for_each(|(p, value)| p[lane] = value);
            kept[lane] = 1.0 - source.rejection;
        }
        Ok((p, kept))
    }

    /// Evaluates the rows from `start` into `out`, with the `prefix` on vectors.
    #[inline(always)]
    fn by_lanes<S: Simd>(
        &self,
        simd: S,
        prefix: &VectorPrefix,
        start: usize,
        out: &mut Columns,
    ) -> Result<()> {
        let (stages, remaining) = self.sequence.split_at(prefix.levels);
        let (rows, block_size) = (out.exact.len(), stages[prefix.levels - 1].code().k() as f64);
        for first in (0..rows).step_by(LANES) {
            self.control.check()?;
            let count = LANES.min(rows - first);
            let one = Lanes::splat(simd, 1.0);
            let (mut p, kept) = self.load(simd, start + first, count)?;
            let mut overhead = one / kept;
            let (mut smallest, mut undetected, mut p_accept, mut p_fail) = (one, one, one, one);
            for code in stages.iter().map(Stage::code) {
                let sums = column(code, p);
                p = sums.channel();
                for class in sums.classes {
                    smallest = smallest.min(class);
                }
                smallest = smallest.min(sums.reject);
                (undetected, p_accept, p_fail) = (sums.undetected, sums.accept, sums.reject);
                // Grouped as in `Outcome::overhead`, so that both paths round alike.
                overhead *= one.constant(code.n() as f64 / code.k() as f64) / p_accept.min(one);
                // A lane that accepts nothing is redone below; keep NaN out of `smallest` till then.
                for component in &mut p {
                    *component =
                        smallest.simd_gt(0.0).select(component.min(one), one.constant(0.25));
                }
            }
            let (block_error, p_fail) = ((undetected / p_accept).min(one), p_fail.min(one));
            if remaining.is_empty() && count == LANES && smallest.simd_ge(SMALLEST_ERROR).all_true()
            {
                let values =
                    [p[1], p[2], p[3], block_error, block_error / block_size, p_fail, overhead];
                for (column, values) in out.figures.iter_mut().zip(values) {
                    values.store_slice(&mut column[first..first + LANES]);
                }
                out.exact[first..first + LANES].fill(true);
                continue;
            }
            for lane in 0..count {
                // The scalar path tells an exact zero from an underflow.
                if smallest[lane] < SMALLEST_ERROR {
                    self.one(start, first + lane, None, out)?;
                    continue;
                }
                let channel = Channel([p[0][lane], p[1][lane], p[2][lane], p[3][lane]]);
                let block = Outcome::of_block(
                    block_error[lane],
                    block_size,
                    [p_accept[lane], p_fail[lane]],
                );
                let outcome = Outcome { channel: Some(channel), exact: true, ..block };
                let level = Level {
                    outcome,
                    outputs: prefix.outputs,
                    overhead: overhead[lane],
                    memory: prefix.memory,
                    operations_share: 0.0,
                };
                let last = self.evaluator.finish(channel, level, remaining);
                out.write(first + lane, &last.map_err(|e| at_row(e, start + first + lane))?);
            }
        }
        Ok(())
    }
}

#[cold]
fn at_row(error: Error, row: usize) -> Error {
    match error {
        Error::Input(cause) => Error::Noise { index: row, cause },
        other => other,
    }
}
