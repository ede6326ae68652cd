//! Draws shots in which logical errors are common, each with its exact importance weight.
//!
//! A shot is ordinary noise. Most shots then have one path across one graph redrawn, so that about
//! half of its edges or more are flipped. docs/boosting-checks.md proves the weights exact.

use super::error_model::{Edge, ErrorModel, Graph};
use super::paths::{Paths, TILTS, Tilt, choose};
use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The share of shots that are left as ordinary noise. No weight is above its inverse.
const PLAIN_SHARE: f64 = 0.2;

pub struct Sampler {
    model: ErrorModel,
    /// The sum of the rates of the faults up to and including each one.
    cumulative_rates: Vec<f64>,
    /// The paths of each graph that has any, with that graph's index.
    paths: Vec<(usize, Paths)>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Shots {
    /// For each graph, one row of [`Sampler::row_bytes`] bytes a shot. Bit i of a row, counted from
    /// the lowest bit of its first byte, is detector i. The bit after those is the observable.
    pub syndromes: [Vec<u8>; 2],
    /// Each shot's true probability, over the probability with which it was drawn.
    pub weights: Vec<f64>,
}

impl Sampler {
    pub fn new(model: ErrorModel, tilts: &[Tilt; TILTS]) -> Self {
        let accumulate = |sum: &mut f64, rate: f64| {
            *sum += rate;
            Some(*sum)
        };
        let cumulative_rates = model.faults.iter().map(|f| f.rate).scan(0.0, accumulate).collect();
        let paths =
            (0..2).filter_map(|i| Some((i, Paths::new(&model.graphs[i], tilts)?))).collect();
        Self { model, cumulative_rates, paths }
    }

    pub fn graphs(&self) -> &[Graph; 2] {
        &self.model.graphs
    }

    pub fn row_bytes(graph: &Graph) -> usize {
        (graph.detectors + 1).div_ceil(8)
    }

    /// Draws independent shots, which depend only on `seed` and `batch`.
    pub fn sample(&self, shots: usize, seed: u64, batch: u64) -> Shots {
        let stream = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(stream ^ batch);
        let plain_share = if self.paths.is_empty() { 1.0 } else { PLAIN_SHARE };
        let tilt_share = (1.0 - plain_share) / (TILTS * self.paths.len().max(1)) as f64;
        let mut workspaces: Vec<_> = self.paths.iter().map(|(_, p)| p.workspace()).collect();
        let mut result = Shots::default();
        for _ in 0..shots {
            let mut events = self.ordinary_events(rng);
            if rng.random::<f64>() >= plain_share {
                let (graph, paths) = &self.paths[rng.random_range(0..self.paths.len())];
                for (edge, flipped) in paths.draw(rng.random_range(0..TILTS), rng) {
                    events.retain(|&fault| self.model.faults[fault].edges[*graph] != Some(edge));
                    self.add_events(&self.graphs()[*graph].edges[edge], flipped, &mut events, rng);
                }
            }
            let flipped = [0, 1].map(|graph| self.flipped_edges(graph, &events));
            let ratios = self
                .paths
                .iter()
                .zip(&mut workspaces)
                .flat_map(|((graph, paths), w)| paths.likelihood_ratios(&flipped[*graph], w));
            result.weights.push(1.0 / (plain_share + tilt_share * ratios.sum::<f64>()));
            for (which, graph) in self.graphs().iter().enumerate() {
                append_syndrome(graph, &flipped[which], &mut result.syndromes[which]);
            }
        }
        result
    }

    /// The fault of each event in one run of the circuit, found by exponential waiting times.
    fn ordinary_events(&self, rng: &mut impl Rng) -> Vec<usize> {
        let (mut events, mut time) = (Vec::new(), 0.0);
        loop {
            time -= (1.0 - rng.random::<f64>()).ln();
            let fault = self.cumulative_rates.partition_point(|&sum| sum <= time);
            if fault == self.cumulative_rates.len() {
                return events;
            }
            events.push(fault);
        }
    }

    /// Draws the events on `edge` from their true distribution, given whether their number is odd.
    fn add_events(&self, edge: &Edge, odd: bool, events: &mut Vec<usize>, rng: &mut impl Rng) {
        // The terms of the series for sinh and cosh are the Poisson weights of odd and even counts.
        let (mut count, mut term, total) =
            if odd { (1, edge.rate, edge.rate.sinh()) } else { (0, 1.0, edge.rate.cosh()) };
        let mut rest = rng.random::<f64>() * total - term;
        while rest > 0.0 && term > 0.0 {
            term *= edge.rate * edge.rate / f64::from((count + 1) * (count + 2));
            count += 2;
            rest -= term;
        }
        let rate = |&fault: &usize| self.model.faults[fault].rate;
        events.extend((0..count).map(|_| *choose(&edge.faults, rate, rng)));
    }

    /// The edges of a graph that have an odd number of events.
    fn flipped_edges(&self, graph: usize, events: &[usize]) -> Vec<usize> {
        let mut edges: Vec<usize> =
            events.iter().filter_map(|&fault| self.model.faults[fault].edges[graph]).collect();
        edges.sort_unstable();
        edges.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect()
    }
}

fn append_syndrome(graph: &Graph, flipped: &[usize], rows: &mut Vec<u8>) {
    let start = rows.len();
    rows.resize(start + Sampler::row_bytes(graph), 0);
    for node in flipped.iter().flat_map(|&edge| graph.edges[edge].ends) {
        if node != graph.sink() {
            rows[start + node / 8] ^= 1 << (node % 8);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each fault's probability and the bits that it flips: D0, L0, D1 and L1, from the lowest.
    const FAULTS: [(f64, &str, usize); 6] = [
        (1e-6, "D0 L0", 0b0011),
        (2e-6, "D0 D1 L0", 0b0111),
        (0.2, "D0", 0b0001),
        (0.3, "D0 D1 L1", 0b1101),
        (1e-4, "D1", 0b0100),
        (0.1, "D1 L1", 0b1100),
    ];

    fn sampler() -> Sampler {
        let text = FAULTS.map(|(p, targets, _)| format!("error({p}) {targets}\n")).concat();
        let tilts = [0.5, 0.6, 0.7, 0.8].map(|strength| Tilt { strength, length_factor: 1.5 });
        Sampler::new(ErrorModel::parse(&text, &[0, 1]).unwrap(), &tilts)
    }

    #[test]
    fn weighted_shots_have_the_joint_distribution_of_both_graphs() {
        let mut exact = [0.0; 16];
        exact[0] = 1.0;
        for (p, _, bits) in FAULTS {
            exact = std::array::from_fn(|i| (1.0 - p) * exact[i] + p * exact[i ^ bits]);
        }
        let count = 400_000;
        let Shots { syndromes: [first, second], weights } = sampler().sample(count, 1, 0);
        let (mut sums, mut squares) = ([0.0; 16], [0.0; 16]);
        for (shot, weight) in weights.iter().enumerate() {
            let outcome = usize::from(first[shot] | second[shot] << 2);
            sums[outcome] += weight / count as f64;
            squares[outcome] += (weight / count as f64).powi(2);
        }
        for outcome in 0..16 {
            let error = squares[outcome].sqrt();
            assert!(error < 0.05 * exact[outcome], "{outcome:04b} is not resolved");
            assert!((sums[outcome] - exact[outcome]).abs() < 4.5 * error, "{outcome:04b}");
        }
    }

    #[test]
    fn shots_depend_on_the_seed_and_the_batch_alone() {
        let sampler = sampler();
        assert_eq!(sampler.sample(50, 1, 2), sampler.sample(50, 1, 2));
        assert_ne!(sampler.sample(50, 1, 2), sampler.sample(50, 2, 1));
        assert_ne!(sampler.sample(50, 1, 2), sampler.sample(50, 1, 3));
    }
}
