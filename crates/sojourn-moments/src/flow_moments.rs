//! Moments of the time of first arrival in the sink of a flow graph.
//!
//! They come from the series of the gains at s = 0, by Osaki's recurrence: each order solves the
//! same graph, with gains q_ij(0), for a right side made of the orders below.

use std::cmp::Ordering;
use std::collections::hash_map::Entry;

use petgraph::graph::NodeIndex;
use petgraph::visit::{Dfs, EdgeRef, Reversed};
use rustc_hash::FxHashMap;
use sojourn_algebra::{Expr, Law, LawKind, Probe, Quantity, Zero};
use sojourn_graph::{FlowGraph, Setup};
use sojourn_mason::{Coupling, Equations, RightSide, Row, Rows};
use sojourn_numeric::Evaluate;
use sojourn_numeric::SamplePoint;
use sojourn_print::brief;
use sojourn_source::{Cause, Error, Result, WarningCause};

use crate::arrival::never;
use crate::indices::Indices;
use crate::paper::{self, Purpose, RowSums};
use crate::style::Style;

/// A sum of integrals counts as zero if it is so at this many sample points. That is evidence and
/// no proof; a second point guards against a root at the first.
const SAMPLE_POINTS: u64 = 2;
/// The bits that it is evaluated with, which are more than quadrature delivers.
const SAMPLE_PRECISION: u32 = 128;
/// The widest enclosure that counts as zero: nested integrals have hardly more digits.
const SAMPLE_RADIUS: f64 = 1e-8;
/// More warnings of one kind than this would bury the result.
const MOST_WARNINGS: usize = 8;

/// A node that the source reaches, with the moments of its branches.
struct Node {
    index: NodeIndex,
    /// Each branch's end, and (−1)ᵏ times the k-th derivative of its gain at 0.
    branches: Vec<(NodeIndex, Vec<Expr>)>,
    /// Whether a gain is opaque, so that the gains are assumed to add up to 1.
    is_opaque: bool,
    /// What the gains add up to at s = 0, less 1; zero if they are assumed to.
    excess: Expr,
}

/// Whether `gain` holds a function of which nothing is known.
fn is_opaque(gain: Expr) -> bool {
    gain.unknowns().into_iter().filter_map(Law::of).any(|law| law.kind() == LawKind::Opaque)
}

/// The moments of `gain`, up to `order`.
pub(crate) fn moments_of(gain: Expr, order: u32) -> Result<Vec<Expr>> {
    let series = gain.taylor(Expr::s(), Expr::zero(), order as usize)?;
    Ok(series
        .into_iter()
        .enumerate()
        .map(|(k, term)| term * Expr::from(-1).powi(k as i64) * Expr::factorial(k))
        .collect())
}

/// The nodes that the source reaches before the sink.
fn nodes(flow: &FlowGraph, order: u32) -> Result<Vec<Node>> {
    let (graph, mut probe) = (&flow.graph, Probe::default());
    let (mut search, mut nodes, mut known) =
        (Dfs::new(graph, flow.source), Vec::new(), FxHashMap::default());
    while search.next(graph).is_some() {}
    for index in search.discovered.ones().map(NodeIndex::new).filter(|&node| node != flow.sink) {
        let (mut branches, mut any_opaque) = (Vec::new(), false);
        for edge in graph.edges(index) {
            let gain = *edge.weight();
            if let Entry::Vacant(entry) = known.entry(gain) {
                let placed = |error: Error| {
                    flow.spans
                        .get(edge.id().index())
                        .iter()
                        .fold(error, |error, span| error.at(span))
                };
                let moments = moments_of(gain, order).map_err(|error| {
                    placed(error.help("a moment needs every gain to be smooth at s = 0"))
                })?;
                let simplest =
                    |moment: Expr| if probe.vanishes(moment) { Expr::zero() } else { moment };
                entry.insert((
                    moments.into_iter().map(simplest).collect::<Vec<_>>(),
                    is_opaque(gain),
                ));
            }
            any_opaque |= known[&gain].1;
            branches.push((edge.target(), known[&gain].0.clone()));
        }
        let excess = branches.iter().map(|(_, moments)| moments[0]).sum::<Expr>() - Expr::one();
        let is_whole =
            any_opaque || probe.vanishes(excess) || (excess.has_integral() && adds_up(excess));
        nodes.push(Node {
            index,
            branches,
            is_opaque: any_opaque,
            excess: if is_whole { Expr::zero() } else { excess },
        });
    }
    Ok(nodes)
}

/// Whether `excess`, which holds integrals, is zero: once they are joined, or else at sample values.
fn adds_up(excess: Expr) -> bool {
    excess.with_integrals_joined().is_zero()
        || (!excess.may_have_corner()
            && !excess.has_hidden_corner()
            && (0..SAMPLE_POINTS).all(|number| {
                let value = SamplePoint::ordinary(number).value_of(excess).0.ball(SAMPLE_PRECISION);
                value.is_ok_and(|value| {
                    value.contains_zero() && value.radius().to_f64() < SAMPLE_RADIUS
                })
            }))
}

/// Whether the gains out of every node that the source reaches add up to 1 at s = 0, or are opaque,
/// so that the graph may be that of a Markov renewal process.
pub fn is_stochastic(flow: &FlowGraph) -> bool {
    let gains = || flow.graph.edge_weights();
    let is_sum = |gain: &Expr| gain.terms().len() > 1;
    gains().any(|gain| gain.depends_on(Expr::s()))
        && gains().all(|gain| is_sum(gain) || gain.visible_sign() != Some(Ordering::Less))
        && nodes(&flow.stopped(), 0).is_ok_and(|nodes| {
            nodes.iter().all(|node| node.excess.is_zero() || node.branches.is_empty())
        })
}

/// Warns of each node whose gains visibly add up to more than 1, and says if there is one.
fn warn_of_excess(flow: &FlowGraph, nodes: &[Node], setup: &Setup) -> bool {
    let over: Vec<&Node> =
        nodes.iter().filter(|node| node.excess.visible_sign() == Some(Ordering::Greater)).collect();
    for node in over.iter().take(MOST_WARNINGS) {
        let (name, sum) = (&flow.graph[node.index], brief(node.excess + Expr::one()));
        setup.notes().warn(WarningCause::NotADistribution.warning(format!("the gains out of node `{name}` add up to {sum} at s = 0, which is more than 1, so they are not those of a Markov renewal process")));
    }
    !over.is_empty()
}

/// The same warnings, for a transform, which needs no series and may have none.
pub(crate) fn check_sums(flow: &FlowGraph, setup: &Setup) {
    if flow.graph.edge_weights().any(|gain| gain.depends_on(Expr::s())) {
        _ = nodes(flow, 0).map(|nodes| warn_of_excess(flow, &nodes, setup));
    }
}

/// The value at s = 0 of each opaque gain that the assumption determines, in terms of the others.
pub(crate) fn assumed_values(flow: &FlowGraph) -> Vec<(Expr, Expr)> {
    let solved = |node: &Node| {
        let probabilities: Vec<Expr> =
            node.branches.iter().map(|(_, moments)| moments[0]).collect();
        let atom = probabilities
            .iter()
            .copied()
            .find(|&probability| is_opaque(probability) && probability.is_atom())?;
        let rest = Expr::one() + atom - probabilities.into_iter().sum();
        (rest.substitute(atom, Expr::zero()) == rest).then_some((atom, rest))
    };
    nodes(flow, 0)
        .unwrap_or_default()
        .iter()
        .filter(|node| node.is_opaque)
        .filter_map(solved)
        .collect()
}

/// The moments from order 1 to `order` of the time of arrival in the sink, which has no way out.
pub(crate) fn moments(
    flow: &FlowGraph,
    order: u32,
    style: Style,
    setup: &Setup,
) -> Result<Vec<Expr>> {
    let (graph, sink) = (&flow.graph, flow.sink);
    if flow.source == sink {
        return Ok(vec![Expr::zero(); order as usize]);
    }
    let all = nodes(flow, order)?;
    let exceeds = warn_of_excess(flow, &all, setup);
    let any_opaque = all.iter().any(|node| node.is_opaque);
    if any_opaque {
        setup.notes().warn(
            WarningCause::Assumption
                .warning("moments assume that the gains out of each node add up to 1 at s = 0"),
        );
    }
    let mut leads_on = Dfs::new(Reversed(graph), sink);
    while leads_on.next(Reversed(graph)).is_some() {}
    let is_certain =
        all.iter().all(|node| node.excess.is_zero() && leads_on.discovered[node.index.index()]);
    let nodes: Vec<Node> =
        all.into_iter().filter(|node| leads_on.discovered[node.index.index()]).collect();
    let rows: FxHashMap<NodeIndex, usize> = nodes.iter().map(|node| node.index).zip(0..).collect();
    let target = format!("`{}`", graph[sink]);
    let Some(&wanted) = rows.get(&flow.source) else {
        return Ok(vec![never(Expr::zero(), &target, setup); order as usize]);
    };

    let into_sink = |node: &Node, k: usize| {
        node.branches
            .iter()
            .filter(|branch| branch.0 == sink)
            .map(|branch| branch.1[k])
            .sum::<Expr>()
    };
    let indices = Indices::new(graph.node_weights());
    let onward = |node: &Node| {
        node.branches
            .iter()
            .filter_map(|(to, moments)| {
                let name = || indices.pair("p", node.index.index(), to.index());
                let is_named = style == Style::Paper;
                Some((
                    *rows.get(to)?,
                    if is_named {
                        paper::named(moments[0], &name(), Quantity::TransitionProbability)
                    } else {
                        moments[0]
                    },
                ))
            })
            .filter(|branch| !branch.1.is_zero())
            .collect()
    };
    let is_positive = || {
        nodes
            .iter()
            .flat_map(|node| &node.branches)
            .all(|branch| branch.1[0].visible_sign() != Some(Ordering::Less))
    };
    let left = || match is_certain && !any_opaque && !style.is_named() && is_positive() {
        true => Rows::Conserving(
            nodes
                .iter()
                .map(|node| Row { branches: onward(node), leak: into_sink(node, 0) })
                .collect(),
        ),
        false => Rows::General(nodes.iter().map(onward).collect()),
    };

    // Where arrival is certain, the order 0 is 1 everywhere, and needs no side.
    let (lowest, is_in_cofactors) = (usize::from(is_certain), is_certain && style == Style::Paper);
    let arrivals = || nodes.iter().map(|node| into_sink(node, 0)).collect::<Vec<_>>().into();
    let mut sides: Vec<RightSide<Expr>> = (!is_certain).then(arrivals).into_iter().collect();
    for n in 1..=order as usize {
        let mut side = RightSide::default();
        for (row, node) in nodes.iter().enumerate() {
            let sojourn_time: Expr = if is_certain {
                node.branches.iter().map(|branch| branch.1[n]).sum()
            } else {
                into_sink(node, n)
            };
            let name = paper::of_order(indices.single("xi", node.index.index()), n);
            let quantity = if n == 1 { Quantity::SojournTime } else { Quantity::SojournMoment };
            side.constants.push(if is_in_cofactors {
                paper::named(sojourn_time, &name, quantity)
            } else if is_certain && (node.is_opaque || style == Style::Named) {
                sojourn_time.named(&name, quantity)
            } else {
                sojourn_time
            });
            for (to, moments) in &node.branches {
                let Some(&next) = rows.get(to) else { continue };
                let timed = |order: usize| match is_in_cofactors && !node.is_opaque {
                    true => {
                        let name = indices.pair("b", node.index.index(), to.index());
                        let name = paper::of_order(name, order);
                        paper::named(moments[order], &name, Quantity::BranchMoment)
                    }
                    false => moments[order],
                };
                side.couplings.extend((lowest..n).map(|k| Coupling {
                    row,
                    side: k - lowest,
                    node: next,
                    weight: Expr::from(n as i64).binomial(k) * timed(n - k),
                }));
            }
        }
        sides.push(side);
    }
    let equations = Equations { rows: left(), wanted, sides };
    let solution = match is_in_cofactors {
        true => {
            Some(paper::solve(&equations, &RowSums::default(), Purpose::Mean, &|stem, row| {
                indices.single(stem, nodes[row].index.index())
            })?)
        }
        false => style.method().solve(equations, setup.limits())?,
    };
    let solution = solution.filter(|solution| !solution.denominator.is_zero());
    let solution = solution.ok_or_else(|| Cause::Undefined.error("the determinant of the graph is zero at s = 0, so there are no moments: a loop is never left"))?;
    if !is_certain && !exceeds {
        let shortfall = Expr::one() - solution.value(0);
        let is_zero = shortfall.zero_test();
        if is_zero == Zero::Unknown && shortfall.has_hidden_corner() {
            return Err(Cause::Unsupported
                .error(format!("it cannot be told whether arrival in {target} is certain"))
                .help("give values to the fixed times in the integrals"));
        }
        if is_zero != Zero::Yes && shortfall.visible_sign() != Some(Ordering::Less) {
            // Values of the symbols may make arrival certain, so none can be vouched for.
            setup.notes().depend_on(shortfall);
            if !graph.edge_weights().any(|gain| gain.depends_on(Expr::s()))
                && graph.edge_weights().any(|gain| gain.depends_on(Expr::symbol("z")))
            {
                setup.notes().warn(WarningCause::Slip.warning("the gains have `z` and no `s`; if `z` counts steps, `--set 'z=exp(-s)'` gives the moments of their number"));
            }
            return Ok(vec![never(solution.value(0), &target, setup); order as usize]);
        }
    }
    Ok((1..=order as usize).map(|n| solution.value(n - lowest)).collect())
}
