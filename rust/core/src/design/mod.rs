//! Designs a stabilizer code for a given channel, by simulated annealing.
//!
//! The objective is the probability of an undetected error. Eight independent annealing chains each
//! start from a random or an algebraic code, and the best result is kept. Its logical operators are
//! then chosen to keep the error of each output low. [`Method`] lists the starting codes.
//!
//! The catalog records the call that made each of its codes. So what a seed gives must never
//! change, and an improvement must come as a new option. That holds for every constant in this
//! folder. Unless its comment says otherwise, such a constant is empirical, and no measurement of
//! it is on record.
//!
//! | file | job |
//! | --- | --- |
//! | `chains`, `anneal` | the eight chains, and the annealing of one |
//! | `undetected_error`, `outer` | the objective for single pairs, and for twirled blocks |
//! | `initial_code` | the code that a chain starts from |
//! | `twisted`, `cyclic`, `reshape` | random quasi-twisted codes, quasi-cyclic codes, and relatives of a given code |
//! | `screen` | a quick test that rejects most long codes before they are scored |
//! | `peak` | a limit on the memory that a code needs when it is streamed |
//! | `basis` | the choice of logical operators |

mod anneal;
mod basis;
mod chains;
mod cyclic;
mod initial_code;
mod outer;
mod peak;
mod reshape;
mod screen;
mod twisted;
mod undetected_error;

use crate::Result;
use crate::algebra::{PauliString, Span, StabilizerCode, standard_logicals};
use crate::control::Control;
use crate::error::{choose, refuse};
use crate::limits::{MAX_CHECKS, MAX_LENGTH};
use crate::noise::Channel;
use crate::parallel::Threads;
use crate::tables::walk::lightest;
use outer::OuterCodeError;
use peak::PeakLimit;
use rand::SeedableRng;
use undetected_error::{MacWilliamsTerms, UndetectedError};

type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// The kind of code that the chains start from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Five chains start from random codes, and three from quasi-twisted ones.
    Mixed,
    /// Random codes.
    Anneal,
    /// Quasi-twisted codes, which are linear over GF(4). Checks beyond the 18th are random.
    Twisted,
    /// Additive quasi-cyclic codes.
    Cyclic,
    /// Quasi-twisted codes with any number of checks, which are screened before they are scored.
    Long,
}

impl Method {
    const NAMES: [(&str, Self); 5] = [
        ("mixed", Self::Mixed),
        ("anneal", Self::Anneal),
        ("twisted", Self::Twisted),
        ("cyclic", Self::Cyclic),
        ("long", Self::Long),
    ];

    pub fn named(name: &str) -> Result<Self> {
        choose("method", name, &Self::NAMES)
    }
}

/// A request for an [[n, k]] code. The same request gives the same code on any number of threads.
#[derive(Clone, Debug)]
pub struct Design {
    pub n: usize,
    pub k: usize,
    /// The noise on each input pair.
    pub channel: Channel,
    pub seed: u64,
    /// How many candidate codes are tried, over all chains.
    pub steps: u64,
    pub method: Method,
    /// If above 1, each qubit of the code stands for a twirled block of this many pairs, and the
    /// error of `channel` is the chance that a block is wrong.
    pub width: u32,
    /// Whether only Z checks are allowed.
    pub classical: bool,
    /// The length and the checks of a code from which every chain starts.
    pub start: Option<(usize, Vec<PauliString>)>,
    /// The most qubits that the code may hold at once, when they are streamed in order.
    pub peak: Option<usize>,
}

impl Design {
    /// A number of steps that takes a second or two. Scoring a candidate visits all 2^checks
    /// stabilizers, so each further check halves it.
    pub fn default_steps(n: usize, k: usize, width: u32, method: Method) -> u64 {
        let checks = n.saturating_sub(k);
        if method == Method::Long {
            512
        } else if width > 1 {
            200_000 >> checks.clamp(4, 9).saturating_sub(4)
        } else {
            (2_000_000_000_u64 >> checks.clamp(11, MAX_CHECKS)).max(256)
        }
    }

    /// The logical basis gets at most a quarter as many sums over the stabilizers as the code did.
    fn basis_steps(k: usize, steps: u64) -> u64 {
        (steps / 4 / basis::WALKS_PER_STEP).min(200 * (k * k) as u64)
    }

    /// The total that the control's progress reaches: one for each candidate, and then one for each
    /// sum over the stabilizers that the logical basis takes.
    pub fn work(k: usize, steps: u64) -> u64 {
        let annealing = if k > 1 { Self::basis_steps(k, steps) * basis::WALKS_PER_STEP } else { 0 };
        steps.saturating_add(annealing + 8 * k as u64)
    }

    fn validate(&self) -> Result<()> {
        let Self { n, k, .. } = *self;
        if n > MAX_LENGTH {
            refuse!("n = {n} is above the limit of {MAX_LENGTH} qubits");
        }
        if k == 0 || k >= n {
            refuse!("k = {k} must be at least 1 and below n = {n}");
        }
        if n - k > MAX_CHECKS {
            refuse!("n - k = {} checks are more than the limit of {MAX_CHECKS}", n - k);
        }
        if let Some(peak) = self.peak.filter(|&peak| peak < k) {
            refuse!(
                "no code with k = {k} has a peak of {peak}: the least possible is {k}, for its outputs, \
                 and it takes {} to check every pair",
                k + 1
            );
        }
        if self.classical && self.start.iter().flat_map(|start| &start.1).any(|check| check.x != 0)
        {
            refuse!("a classical design must start from a code with Z checks alone");
        }
        Ok(())
    }

    /// The limit on the peak, unless every code meets it.
    fn limit(&self) -> Option<PeakLimit> {
        self.peak.filter(|&most| most < self.n).map(|most| PeakLimit { n: self.n, most })
    }

    /// A noisier and less biased channel, with each probability raised to one power below 1. On it
    /// the barriers between codes of the same distance are lower, so annealing moves more freely.
    fn smoothed_channel(&self, channel: &Channel) -> Result<Channel> {
        let largest = channel.0[1..].iter().copied().fold(0.0, f64::max);
        let goal = (0.5 / self.n as f64).min(0.04).max(largest);
        let exponent = if largest < goal { goal.ln() / largest.ln() } else { 1.0 };
        let [_, x, y, z] = channel.0.map(|p| p.powf(exponent));
        Channel::new(x, y, z)
    }

    /// Designs the code.
    pub fn run(&self, control: &Control) -> Result<StabilizerCode> {
        self.validate()?;
        let (n, r) = (self.n, self.n - self.k);
        // With no noise all codes tie, so weak depolarizing noise stands in for it.
        let channel =
            if self.channel.error() > 0.0 { self.channel } else { Channel::depolarizing(1e-6)? };
        // No Z check detects a Z error, so those errors would only hide the differences between
        // codes.
        let visible = if self.classical {
            Channel::new((channel.0[1] + channel.0[2]).clamp(1e-30, 1.0), 0.0, 0.0)?
        } else {
            channel
        };
        let smoothed_channel = self.smoothed_channel(&visible)?;
        let mut rng = Rng::seed_from_u64(self.seed);
        let best = if self.width > 1 {
            let errors = [visible.error(), smoothed_channel.error()];
            self.chains(
                |is_smoothed| OuterCodeError {
                    n,
                    width: self.width,
                    error: errors[usize::from(is_smoothed)],
                },
                &mut rng,
                control,
            )?
        } else {
            let terms =
                [visible, smoothed_channel].map(|channel| MacWilliamsTerms::new(n, r, &channel));
            self.chains(
                |is_smoothed| UndetectedError::new(&terms[usize::from(is_smoothed)]),
                &mut rng,
                control,
            )?
        };

        let checks = Span::of(&best.checks).rows().to_vec();
        let terms = MacWilliamsTerms::new(n, r, &channel);
        let steps = Self::basis_steps(self.k, self.steps);
        rng.jump();
        let logicals = basis::choose(
            standard_logicals(n, &checks),
            UndetectedError::new(&terms).flips(&checks),
            steps,
            &mut rng,
            control,
        )?;
        let lighten = |pair: [PauliString; 2]| {
            control.advance(2);
            Ok(pair.map(|logical| lightest(logical, &checks)))
        };
        let logicals = Threads::Pool.try_map(logicals.into_iter(), control, lighten)?;
        Ok(StabilizerCode { n, checks, logicals })
    }
}
