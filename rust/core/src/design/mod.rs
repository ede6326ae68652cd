//! The search for a code that fits a channel. `docs/codes.md` describes the method.
//!
//! The catalog records the call that made each entry, so a change to what a seed gives must come
//! as a new option.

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
use crate::tables::walk::lightest;
use outer::OuterScore;
use peak::Peak;
use rand::SeedableRng;
use rayon::prelude::*;
use undetected_error::{Score, Terms};

type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// Where the chains start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Five chains anneal from random codes, and three from quasi-twisted ones.
    Mixed,
    Anneal,
    Twisted,
    Cyclic,
    /// Quasi-twisted codes that keep their symmetry in all checks, however many, and are screened.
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

#[derive(Clone, Debug)]
pub struct Design {
    pub n: usize,
    pub k: usize,
    pub channel: Channel,
    pub seed: u64,
    /// How many candidate codes are tried.
    pub steps: u64,
    pub method: Method,
    /// Above 1, the code is for twirled rows of this many pairs, each wrong with the channel's error.
    pub width: u32,
    /// Allows Z checks alone.
    pub classical: bool,
    /// The length and checks of a code that every chain starts from.
    pub start: Option<(usize, Vec<PauliString>)>,
    /// The most rows that the code may hold at once, when its qubits are streamed in order.
    pub peak: Option<usize>,
}

impl Design {
    /// A budget that takes a second or two.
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

    fn basis_steps(k: usize, steps: u64) -> u64 {
        (steps / 4 / basis::WALKS_PER_STEP).min(200 * (k * k) as u64)
    }

    /// What the control's count reaches: the candidates, then the walks for the logical basis.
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

    fn limit(&self) -> Option<Peak> {
        self.peak.filter(|&most| most < self.n).map(|most| Peak { n: self.n, most })
    }

    /// The channel with a bias and an error that are both nearer to 1, where the barriers
    /// between codes of one distance are lower.
    fn warmed(&self, channel: &Channel) -> Result<Channel> {
        let largest = channel.0[1..].iter().copied().fold(0.0, f64::max);
        let goal = (0.5 / self.n as f64).min(0.04).max(largest);
        let exponent = if largest < goal { goal.ln() / largest.ln() } else { 1.0 };
        let [_, x, y, z] = channel.0.map(|p| p.powf(exponent));
        Channel::new(x, y, z)
    }

    pub fn run(&self, control: &Control) -> Result<StabilizerCode> {
        self.validate()?;
        let (n, r) = (self.n, self.n - self.k);
        // With no noise all codes tie, so take the limit of weak depolarizing noise.
        let channel =
            if self.channel.error() > 0.0 { self.channel } else { Channel::depolarizing(1e-6)? };
        // No Z check sees a Z error, so those would only hide the differences between codes.
        let visible = if self.classical {
            Channel::new((channel.0[1] + channel.0[2]).clamp(1e-30, 1.0), 0.0, 0.0)?
        } else {
            channel
        };
        let warmed = self.warmed(&visible)?;
        let mut rng = Rng::seed_from_u64(self.seed);
        let best = if self.width > 1 {
            let errors = [visible.error(), warmed.error()];
            self.chains(
                |warm| OuterScore { n, width: self.width, error: errors[usize::from(warm)] },
                &mut rng,
                control,
            )?
        } else {
            let terms = [visible, warmed].map(|channel| Terms::new(n, r, &channel));
            self.chains(|warm| Score::new(&terms[usize::from(warm)]), &mut rng, control)?
        };

        let checks = Span::of(&best.checks).rows().to_vec();
        let terms = Terms::new(n, r, &channel);
        let steps = Self::basis_steps(self.k, self.steps);
        rng.jump();
        let logicals = basis::choose(
            standard_logicals(n, &checks),
            Score::new(&terms).flips(&checks),
            steps,
            &mut rng,
            control,
        )?;
        let lighten = |pair: [PauliString; 2]| {
            control.check()?;
            control.advance(2);
            Ok(pair.map(|logical| lightest(logical, &checks)))
        };
        let logicals = logicals.into_par_iter().map(lighten).collect::<Result<_>>()?;
        Ok(StabilizerCode::assemble(n, checks, logicals))
    }
}
