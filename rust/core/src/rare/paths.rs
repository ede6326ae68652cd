//! Random paths across a matching graph, and sums over all of them.
//!
//! A node's *layer* is its distance in edges from the source. A path never returns to an earlier
//! layer, and within a layer it visits nodes in only rising or only falling order of their index.
//! So it uses no edge twice. Such paths are those of a directed acyclic graph with four states for
//! each node, and any sum of products over them is one pass over its arcs.

use super::error_model::Graph;
use rand::{Rng, RngExt};
use std::array::from_fn;
use std::collections::VecDeque;

/// The number of tilts, which are all summed in the same pass.
pub const TILTS: usize = 4;
type PerTilt = [f64; TILTS];

/// One way to choose a path and to redraw its edges.
#[derive(Clone, Copy, Debug)]
pub struct Tilt {
    /// An edge with odds o is redrawn with odds o^(1 - 2 `strength`), so one half makes it even.
    pub strength: f64,
    /// A path is chosen in proportion to the product of `length_factor` sqrt(o) over its edges.
    pub length_factor: f64,
}

#[derive(Clone, Copy, Debug)]
struct Arc {
    from: u32,
    /// An arc between two states of one node has the index after the last edge, whose factor is 1.
    edge: u32,
}

/// The acyclic graph of the allowed paths. State 0 is the source and the last state is the sink.
#[derive(Clone, Debug)]
struct States {
    /// The arcs into state i are `arcs[starts[i]..starts[i + 1]]`, and come from earlier states.
    starts: Vec<usize>,
    arcs: Vec<Arc>,
}

impl States {
    fn new(graph: &Graph) -> Self {
        let mut neighbours = vec![Vec::new(); graph.sink() + 1];
        for (index, edge) in graph.edges.iter().enumerate() {
            neighbours[edge.ends[0]].push((edge.ends[1], index as u32));
            neighbours[edge.ends[1]].push((edge.ends[0], index as u32));
        }
        let layer_of = layers(graph, &neighbours);
        let mut nodes: Vec<usize> = (0..graph.detectors).filter(|&n| layer_of[n] > 0).collect();
        nodes.sort_by_key(|&node| layer_of[node]);

        let mut states = Self { starts: vec![0, 0], arcs: Vec::new() };
        let no_edge = graph.edges.len() as u32;
        // The states of each node: just entered from the layer before, reached in rising order or
        // just entered, reached in falling order, and about to leave the layer.
        let [mut entered, mut rising, mut falling, mut leaving] =
            from_fn(|_| vec![None; neighbours.len()]);
        leaving[graph.source()] = Some(0);
        for layer in nodes.chunk_by(|&a, &b| layer_of[a] == layer_of[b]) {
            let beside = |node: usize| {
                let layer_of = &layer_of;
                neighbours[node].iter().filter(move |(other, _)| layer_of[*other] == layer_of[node])
            };
            for &node in layer {
                entered[node] = states.add(neighbours[node].iter().map(|&(n, e)| (leaving[n], e)));
                let steps = beside(node).map(|&(n, e)| (rising[n], e));
                rising[node] = states.add(steps.chain([(entered[node], no_edge)]));
            }
            for &node in layer.iter().rev() {
                let higher = beside(node).filter(|(other, _)| *other > node);
                falling[node] =
                    states.add(higher.flat_map(|&(n, e)| [(entered[n], e), (falling[n], e)]));
            }
            for &node in layer {
                leaving[node] = states.add([(rising[node], no_edge), (falling[node], no_edge)]);
            }
        }
        states.add(neighbours[graph.sink()].iter().map(|&(n, e)| (leaving[n], e)));
        states
    }

    /// Adds a state, with an arc along each edge whose other end already has a state.
    fn add(&mut self, steps: impl IntoIterator<Item = (Option<u32>, u32)>) -> Option<u32> {
        let arcs = steps.into_iter().filter_map(|(from, edge)| Some(Arc { from: from?, edge }));
        self.arcs.extend(arcs);
        self.starts.push(self.arcs.len());
        Some(self.starts.len() as u32 - 2)
    }

    #[inline]
    fn arcs_into(&self, state: usize) -> &[Arc] {
        &self.arcs[self.starts[state]..self.starts[state + 1]]
    }

    /// Sets `sums` to the sum, over the paths to each state, of the product of their edges'
    /// `factors`. Returns that of the sink.
    fn sum(&self, factors: &[PerTilt], sums: &mut Vec<PerTilt>) -> PerTilt {
        sums.resize(self.starts.len() - 1, [1.0; TILTS]);
        for state in 1..sums.len() {
            let mut sum = [0.0; TILTS];
            for arc in self.arcs_into(state) {
                let (before, factor) = (&sums[arc.from as usize], &factors[arc.edge as usize]);
                for tilt in 0..TILTS {
                    sum[tilt] += before[tilt] * factor[tilt];
                }
            }
            sums[state] = sum;
        }
        sums[sums.len() - 1]
    }
}

/// Each detector's layer, by breadth-first search. It is 0 for all nodes that no path visits.
fn layers(graph: &Graph, neighbours: &[Vec<(usize, u32)>]) -> Vec<u32> {
    let mut layer_of = vec![0; neighbours.len()];
    let mut queue = VecDeque::from([graph.source()]);
    while let Some(node) = queue.pop_front() {
        for &(other, _) in &neighbours[node] {
            if other < graph.detectors && layer_of[other] == 0 {
                layer_of[other] = layer_of[node] + 1;
                queue.push_back(other);
            }
        }
    }
    layer_of
}

/// The distribution of paths across one graph, and of their redrawn edges, for each tilt.
#[derive(Clone, Debug)]
pub struct Paths {
    states: States,
    /// A path's probability is proportional to the product of these over its edges.
    weights: Vec<PerTilt>,
    /// For each state, the sum of that product over the paths that reach it.
    weight_sums: Vec<PerTilt>,
    /// The probability that each edge is flipped once it has been redrawn.
    redrawn: Vec<PerTilt>,
    /// Each edge's weight, times the redrawn over the true probability that it is not flipped.
    unflipped_factors: Vec<PerTilt>,
    /// The same for the probability that it is flipped.
    flipped_factors: Vec<PerTilt>,
}

/// Memory that [`Paths::likelihood_ratios`] reuses from one shot to the next.
pub struct Workspace {
    /// Equal to `unflipped_factors` between calls.
    factors: Vec<PerTilt>,
    sums: Vec<PerTilt>,
}

impl Paths {
    /// `None` if no path crosses the graph, so that the observable is never in doubt.
    pub fn new(graph: &Graph, tilts: &[Tilt; TILTS]) -> Option<Self> {
        let table = |entry: &dyn Fn(f64, f64, f64) -> f64| -> Vec<PerTilt> {
            let rows = graph.edges.iter().map(|edge| {
                let p = edge.probability();
                let odds = p / (1.0 - p);
                tilts.map(|tilt| {
                    let redrawn = 1.0 / (1.0 + odds.powf(2.0 * tilt.strength - 1.0));
                    entry(tilt.length_factor * odds.sqrt(), redrawn, p)
                })
            });
            rows.chain([[1.0; TILTS]]).collect()
        };
        let (states, weights) = (States::new(graph), table(&|weight, _, _| weight));
        let mut weight_sums = Vec::new();
        let totals = states.sum(&weights, &mut weight_sums);
        totals.iter().all(|total| total.is_normal()).then(|| Self {
            states,
            weights,
            weight_sums,
            redrawn: table(&|_, q, _| q),
            unflipped_factors: table(&|weight, q, p| weight * (1.0 - q) / (1.0 - p)),
            flipped_factors: table(&|weight, q, p| weight * q / p),
        })
    }

    /// Draws a path, from the sink backwards. Returns its edges, and whether each is now flipped.
    pub fn draw(&self, tilt: usize, rng: &mut impl Rng) -> Vec<(usize, bool)> {
        let (mut state, mut path) = (self.weight_sums.len() - 1, Vec::new());
        while state != 0 {
            let share = |arc: &Arc| {
                self.weight_sums[arc.from as usize][tilt] * self.weights[arc.edge as usize][tilt]
            };
            let arc = choose(self.states.arcs_into(state), share, rng);
            let edge = arc.edge as usize;
            if edge + 1 < self.weights.len() {
                path.push((edge, rng.random::<f64>() < self.redrawn[edge][tilt]));
            }
            state = arc.from as usize;
        }
        path
    }

    pub fn workspace(&self) -> Workspace {
        Workspace { factors: self.unflipped_factors.clone(), sums: Vec::new() }
    }

    /// For each tilt, its probability of flipping just these edges, over their true probability.
    pub fn likelihood_ratios(&self, flipped: &[usize], workspace: &mut Workspace) -> PerTilt {
        let Workspace { factors, sums } = workspace;
        flipped.iter().for_each(|&edge| factors[edge] = self.flipped_factors[edge]);
        let sum = self.states.sum(factors, sums);
        flipped.iter().for_each(|&edge| factors[edge] = self.unflipped_factors[edge]);
        let totals = self.weight_sums[self.weight_sums.len() - 1];
        from_fn(|tilt| sum[tilt] / totals[tilt])
    }
}

/// Draws one of `items`, which must not be empty, in proportion to its share.
pub fn choose<'a, T>(items: &'a [T], share: impl Fn(&T) -> f64, rng: &mut impl Rng) -> &'a T {
    let point = rng.random::<f64>() * items.iter().map(&share).sum::<f64>();
    let mut sum = 0.0;
    let passes_point = |item: &&T| {
        sum += share(item);
        sum > point
    };
    items.iter().find(passes_point).unwrap_or(&items[0])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rare::ErrorModel;
    use rand::SeedableRng;
    use rand_xoshiro::Xoshiro256PlusPlus;

    /// Two layers, of three detectors in a triangle and of one, and an edge that no detector sees.
    const MODEL: &str = "error(0.02) D0 L0\nerror(0.05) D1 L0\nerror(0.1) D2 L0\n\
        error(0.2) D0 D1\nerror(0.1) D1 D2\nerror(0.3) D0 D2\nerror(0.04) D0 D3\n\
        error(0.1) D2\nerror(0.15) D3\nerror(0.001) L0";

    /// Enumerates every set of edges. The stated probabilities must add up to 1, and match counts.
    #[test]
    fn likelihood_ratios_are_those_of_the_draws() {
        let graph = &ErrorModel::parse(MODEL, &[0; 4]).unwrap().graphs[0];
        let tilts = [0.5, 0.6, 0.7, 0.8].map(|strength| Tilt { strength, length_factor: 1.5 });
        let paths = Paths::new(graph, &tilts).unwrap();
        let chances: Vec<f64> = graph.edges.iter().map(|edge| edge.probability()).collect();
        let (mut rng, draws) = (Xoshiro256PlusPlus::seed_from_u64(0), 200_000);
        for tilt in [0, TILTS - 1] {
            let mut counts = vec![0.0; 1 << chances.len()];
            for _ in 0..draws {
                let mut flips: Vec<bool> = chances.iter().map(|&p| rng.random_bool(p)).collect();
                paths.draw(tilt, &mut rng).into_iter().for_each(|(edge, on)| flips[edge] = on);
                counts[flips.iter().rev().fold(0, |set, &on| 2 * set + usize::from(on))] += 1.0;
            }
            let mut total = 0.0;
            for (set, count) in counts.iter().enumerate() {
                let flipped: Vec<usize> =
                    (0..chances.len()).filter(|e| set >> e & 1 == 1).collect();
                let chance = |(e, &p): (usize, &f64)| if set >> e & 1 == 1 { p } else { 1.0 - p };
                let stated = chances.iter().enumerate().map(chance).product::<f64>()
                    * paths.likelihood_ratios(&flipped, &mut paths.workspace())[tilt];
                let expected = stated * f64::from(draws);
                assert!((count - expected).abs() < 5.0 * expected.sqrt() + 3.0, "{set:b}");
                total += stated;
            }
            assert!((total - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn a_graph_that_nothing_crosses_has_no_paths() {
        let model = ErrorModel::parse("error(0.1) D0 L0\nerror(0.1) D1", &[0, 0]).unwrap();
        let tilts = [Tilt { strength: 0.5, length_factor: 1.0 }; TILTS];
        assert!(model.graphs.iter().all(|graph| Paths::new(graph, &tilts).is_none()));
    }
}
