//! A detector error model, split into the matching graphs of its two observables.
//!
//! A fault of probability p is treated as a Poisson process of rate -ln(1 - 2p) / 2, which has an
//! odd number of events with probability exactly p. Two events of one fault cancel, and the rates
//! of the faults that flip one edge add.

use crate::Result;
use crate::error::{excerpt, refuse};
use rustc_hash::FxHashMap;

/// All the faults that flip the same two nodes of one graph.
#[derive(Clone, Debug)]
pub struct Edge {
    /// The two nodes, the lower first.
    pub ends: [usize; 2],
    /// The sum of the rates of `faults`.
    pub rate: f64,
    /// Indices into [`ErrorModel::faults`].
    pub faults: Vec<usize>,
}

impl Edge {
    /// The probability that the edge is flipped, which is below one half.
    pub fn probability(&self) -> f64 {
        -(-2.0 * self.rate).exp_m1() / 2.0
    }
}

/// The matching graph of one observable.
///
/// Its nodes are the detectors, then the [source](Self::source) and then the [sink](Self::sink).
/// A set of edges flips the observable and no detector exactly when it joins those two.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub detectors: usize,
    pub edges: Vec<Edge>,
}

impl Graph {
    /// The boundary on which the observable lies. Every edge that flips the observable ends here.
    pub fn source(&self) -> usize {
        self.detectors
    }

    /// The rest of the boundary.
    pub fn sink(&self) -> usize {
        self.detectors + 1
    }
}

/// One independent error mechanism. A Y error, for one, flips an edge in both graphs.
#[derive(Clone, Debug)]
pub struct Fault {
    pub rate: f64,
    /// The edge that it flips in each graph, if any.
    pub edges: [Option<usize>; 2],
}

#[derive(Clone, Debug, Default)]
pub struct ErrorModel {
    pub graphs: [Graph; 2],
    pub faults: Vec<Fault>,
}

impl ErrorModel {
    /// Reads a flattened detector error model in Stim's format, whose errors are not decomposed.
    ///
    /// Detector i belongs to the graph of observable `graph_of[i]`, which is 0 or 1.
    pub fn parse(text: &str, graph_of: &[u8]) -> Result<Self> {
        let mut model = Self::default();
        let mut places = Vec::with_capacity(graph_of.len());
        for graph in graph_of.iter().map(|&graph| usize::from(graph != 0)) {
            places.push((graph, model.graphs[graph].detectors));
            model.graphs[graph].detectors += 1;
        }
        let sources = [0, 1].map(|graph| (graph, model.graphs[graph].source()));
        let place = |target: &str| match target.split_at_checked(1)? {
            ("D", index) => places.get(index.parse::<usize>().ok()?).copied(),
            ("L", index) => sources.get(index.parse::<usize>().ok()?).copied(),
            _ => None,
        };
        let mut edge_indices = FxHashMap::default();
        let mut nodes = [Vec::new(), Vec::new()];
        for line in text.lines().filter_map(|line| line.strip_prefix("error(")) {
            let (probability, targets) = line.split_once(')').unwrap_or_default();
            let Some(p) = probability.parse().ok().filter(|&p: &f64| 0.0 < p && p < 0.5) else {
                refuse!("a fault's probability must be above 0 and below 0.5: {}", excerpt(line))
            };
            for target in targets.split_ascii_whitespace() {
                let Some((graph, node)) = place(target) else {
                    refuse!("a fault flips an unknown target: {}", excerpt(line))
                };
                nodes[graph].push(node);
            }
            let mut fault = Fault { rate: -(-2.0 * p).ln_1p() / 2.0, edges: [None; 2] };
            for (which, graph) in model.graphs.iter_mut().enumerate() {
                let ends = match nodes[which][..] {
                    [] => continue,
                    [node] => [node, graph.sink()],
                    [a, b] => [a.min(b), a.max(b)],
                    _ => refuse!("a fault is not an edge of a matching graph: {}", excerpt(line)),
                };
                nodes[which].clear();
                let index = *edge_indices.entry((which, ends)).or_insert_with(|| {
                    graph.edges.push(Edge { ends, rate: 0.0, faults: Vec::new() });
                    graph.edges.len() - 1
                });
                graph.edges[index].rate += fault.rate;
                graph.edges[index].faults.push(model.faults.len());
                fault.edges[which] = Some(index);
            }
            model.faults.push(fault);
        }
        Ok(model)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faults_on_one_edge_combine_by_parity() {
        let text = "error(0.1) D0 L0\nerror(0.2) D0 D1 L0\ndetector(1, 2) D0";
        let model = ErrorModel::parse(text, &[0, 1]).unwrap();
        let [first, second] = &model.graphs;
        assert_eq!((first.edges[0].ends, second.edges[0].ends), ([0, 1], [0, 2]));
        assert!((first.edges[0].probability() - (0.1 * 0.8 + 0.9 * 0.2)).abs() < 1e-15);
    }

    #[test]
    fn what_matching_cannot_decode_is_refused() {
        for text in ["error(0.1) D0 D1 L0", "error(0.5) D0", "error(0.1) D2", "error(0.1) L2"] {
            assert!(ErrorModel::parse(text, &[0, 0]).is_err(), "{text}");
        }
    }
}
