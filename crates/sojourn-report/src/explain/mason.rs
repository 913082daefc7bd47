//! The second half of a derivation: paths, loops, and Mason's formula.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use sojourn_algebra::{Expr, Name, Quantity};
use sojourn_analysis::math;
use sojourn_analysis::session::Session;
use sojourn_graph::FlowGraph;
use sojourn_mason::Route;
use sojourn_page::{Document, Math, Phrase, Table};
use sojourn_print::{Typeset, Typesetter};
use sojourn_source::Result;

use super::stem::free_stem;
use crate::key::Key;

/// A sum of more terms is given in the names of the loops alone.
const MOST_TERMS_IN_GAINS: usize = 100;

/// A path or a loop.
struct Walk {
    name: Math,
    nodes: Vec<String>,
    gain: Math,
}

/// A determinant or the gain: in the names of loops and paths, and if that is short, in gains.
#[derive(Clone)]
struct Sum {
    name: Math,
    in_names: Typeset,
    in_gains: Option<Typeset>,
}

pub(crate) struct Mason {
    source: String,
    sink: String,
    /// Nodes that are on no way from the source to the sink.
    left_out: Vec<String>,
    paths: Vec<Walk>,
    loops: Vec<Walk>,
    /// Sets of two loops or more, by index.
    sets: Vec<Vec<usize>>,
    determinant: Sum,
    cofactors: Vec<Sum>,
    gain: Sum,
}

/// Takes the first of `stems` that is free both bare and with the numbers up to `count`.
fn claim(
    typesetter: &mut Typesetter,
    stems: [&str; 3],
    count: usize,
    quantity: Quantity,
) -> (Name, Vec<Expr>) {
    let numbered = |stem: &str| (1..=count).map(|k| Name::new(&format!("{stem}{k}"))).collect_vec();
    let stem = Name::new(&free_stem(stems, |stem| {
        numbered(stem).into_iter().chain([Name::new(stem)]).all(|name| typesetter.is_free(name))
    }));
    typesetter.claim(stem, quantity);
    (
        stem,
        numbered(&stem.text()).into_iter().map(|name| typesetter.claim(name, quantity)).collect(),
    )
}

impl Mason {
    /// The derivation on `flow`, which is the part of `whole` that matters.
    pub fn new(
        session: &Session,
        flow: &FlowGraph,
        whole: &FlowGraph,
        typesetter: &mut Typesetter,
    ) -> Result<Self> {
        let derivation = sojourn_moments::derivation(flow, session.setup().limits())?;
        let (path_count, loop_count) = (derivation.paths.len(), derivation.loops.len());
        let (_, paths) = claim(typesetter, ["P", "F", "Forward"], path_count, Quantity::Route);
        let (_, loops) = claim(typesetter, ["L", "C", "Circuit"], loop_count, Quantity::Route);
        let (delta, cofactors) =
            claim(typesetter, ["Delta", "D", "Determinant"], path_count, Quantity::Determinant);
        let mut typeset = |expr: Expr| typesetter.in_full(expr);
        let mut walks = |names: &[Expr], routes: &[Route], gains: &[Expr], closes: bool| {
            let walk = |(&name, route, &gain): (&Expr, &Route, &Expr)| {
                let nodes = route
                    .nodes
                    .iter()
                    .chain(route.nodes.first().filter(|_| closes))
                    .map(|&node| flow.graph[node].clone())
                    .collect();
                Walk { name: math::of(&typeset(name)), nodes, gain: math::of(&typeset(gain)) }
            };
            itertools::izip!(names, routes, gains).map(walk).collect_vec()
        };
        let (path_walks, loop_walks) = (
            walks(&paths, &derivation.paths, &derivation.path_gains, false),
            walks(&loops, &derivation.loops, &derivation.loop_gains, true),
        );

        let alternating = |sets: &mut dyn Iterator<Item = &[usize]>| -> Expr {
            sets.map(|set| set.iter().map(|&index| -loops[index]).product::<Expr>())
                .chain([Expr::one()])
                .sum()
        };
        let mut sum = |name: &str, in_names: Expr, in_gains: Expr, terms: usize| Sum {
            name: math::of(&Name::new(name).into()),
            in_names: typeset(in_names),
            in_gains: (terms <= MOST_TERMS_IN_GAINS && in_names != in_gains)
                .then(|| typeset(in_gains)),
        };
        let singles = (0..loops.len()).map(|index| [index]).collect_vec();
        let all_sets = singles
            .iter()
            .map(|single| &single[..])
            .chain(derivation.sets.iter().map(Vec::as_slice));
        let terms = loops.len() + derivation.sets.len();
        let determinant = sum(
            &delta.text(),
            alternating(&mut all_sets.into_iter()),
            derivation.determinant,
            terms,
        );
        // Paths through the same nodes have the same cofactor.
        let mut known = FxHashMap::<&[Vec<usize>], Sum>::default();
        let mut cofactor_sums = Vec::new();
        for (name, sets, &value) in
            itertools::izip!(&cofactors, &derivation.cofactor_sets, &derivation.cofactors)
        {
            let shared = known.entry(sets).or_insert_with(|| {
                sum("", alternating(&mut sets.iter().map(Vec::as_slice)), value, sets.len())
            });
            cofactor_sums.push(Sum {
                name: name.as_symbol().map(|name| math::of(&name.into())).unwrap_or_default(),
                ..shared.clone()
            });
        }
        let in_names =
            paths.iter().zip(&cofactors).map(|(&path, &cofactor)| path * cofactor).sum::<Expr>()
                / Expr::from(delta);
        let all_terms =
            terms + derivation.cofactor_sets.iter().map(|sets| sets.len() + 1).sum::<usize>();
        let in_gains = derivation.numerator / derivation.determinant;
        let gain = sum(
            "gain",
            in_names,
            in_gains,
            if in_gains.is_undefined() { usize::MAX } else { all_terms },
        );

        let kept: FxHashSet<&String> = flow.graph.node_weights().collect();
        Ok(Self {
            source: flow.graph[flow.source].clone(),
            sink: flow.graph[flow.sink].clone(),
            left_out: whole
                .graph
                .node_weights()
                .filter(|node| !kept.contains(node))
                .cloned()
                .collect(),
            paths: path_walks,
            loops: loop_walks,
            sets: derivation.sets,
            determinant,
            cofactors: cofactor_sums,
            gain,
        })
    }

    fn write_sets(&self, document: &mut Document) {
        document.heading("Loops that do not touch");
        if self.sets.is_empty() {
            document.paragraph("There are none.");
        }
        for (order, sets) in &self.sets.iter().chunk_by(|set| set.len()) {
            let mut phrase = Phrase::from(format!("Sets of {order}: "));
            for (place, set) in sets.enumerate() {
                let names = || set.iter().map(|&index| &self.loops[index].name);
                let product = Math::new(
                    names().map(|name| &name.text).join("*"),
                    names().map(|name| &name.latex).join(" "),
                );
                phrase = phrase.text(if place == 0 { "" } else { ", " }).math(product);
            }
            document.paragraph(phrase.text("."));
        }
    }

    /// Nodes go by their symbols in `key`.
    pub fn write(&self, document: &mut Document, key: &Key, width: f64) {
        let ends = Phrase::from("From ")
            .then(key.show(&self.source))
            .text(" to ")
            .then(key.show(&self.sink));
        document.heading("Forward paths").paragraph(ends.text("."));
        if !self.left_out.is_empty() {
            let nodes = Phrase::listing(self.left_out.iter().map(|node| key.show(node)), ", ");
            document.paragraph(
                Phrase::from("On no way between them, and so left out: ").then(nodes).text("."),
            );
        }
        write_walks(document, "path", &self.paths, key);
        write_walks(document.heading("Loops"), "loop", &self.loops, key);
        if self.loops.len() > 1 {
            self.write_sets(document);
        }
        let equations = |sums: &[Sum]| {
            let of_sum = |sum: &Sum| {
                [Some(&sum.in_names), sum.in_gains.as_ref()]
                    .into_iter()
                    .flatten()
                    .map(|side| math::equation(sum.name.clone(), side, width))
                    .collect_vec()
            };
            sums.iter().flat_map(of_sum).collect_vec()
        };
        document.heading("Mason's formula").paragraph(
            "The determinant adds the products of loops that do not touch, with alternating signs:",
        );
        document.equation_set(equations(std::slice::from_ref(&self.determinant)));
        if !self.cofactors.is_empty() {
            document
                .paragraph(
                    "The cofactor of a path does the same for the loops that do not touch it:",
                )
                .equation_set(equations(&self.cofactors));
        }
        // The results give it again, in named cofactors.
        let mut gain = equations(std::slice::from_ref(&self.gain));
        gain.truncate(if gain.last().is_some_and(|it| it.lines.is_empty()) { 2 } else { 1 });
        document.paragraph("The gain weighs each path by its cofactor:").equation_set(gain);
    }

    pub fn to_json(&self) -> MasonJson<'_> {
        fn walks(walks: &[Walk]) -> Vec<WalkJson<'_>> {
            walks
                .iter()
                .map(|walk| WalkJson {
                    name: &walk.name.text,
                    nodes: &walk.nodes,
                    text: &walk.gain.text,
                    latex: &walk.gain.latex,
                })
                .collect()
        }
        fn sum(sum: &Sum) -> SumJson<'_> {
            let in_gains = sum
                .in_gains
                .as_ref()
                .map(|side| Written { text: side.text(), latex: side.latex() });
            SumJson {
                name: &sum.name.text,
                text: sum.in_names.text(),
                latex: sum.in_names.latex(),
                in_gains,
            }
        }
        MasonJson {
            source: &self.source,
            sink: &self.sink,
            left_out: &self.left_out,
            paths: walks(&self.paths),
            loops: walks(&self.loops),
            non_touching_sets: self
                .sets
                .iter()
                .map(|set| set.iter().map(|&index| self.loops[index].name.text.as_str()).collect())
                .collect(),
            determinant: sum(&self.determinant),
            cofactors: self.cofactors.iter().map(sum).collect(),
            gain: sum(&self.gain),
        }
    }
}

fn write_walks(document: &mut Document, kind: &str, walks: &[Walk], key: &Key) {
    if walks.is_empty() {
        document.paragraph("There are none.");
        return;
    }
    let mut table = Table::new([kind, "nodes", "gain"]);
    for walk in walks {
        table.row([
            Phrase::from(walk.name.clone()),
            walk.nodes
                .iter()
                .map(|node| key.show(node))
                .reduce(|all, next| all.text(" → ").then(next))
                .unwrap_or_default(),
            walk.gain.clone().into(),
        ]);
    }
    table.caption(format!("The {kind}s."));
    document.table(table);
}

#[derive(Serialize)]
struct Written {
    text: String,
    latex: String,
}

#[derive(Serialize)]
struct WalkJson<'a> {
    name: &'a str,
    nodes: &'a [String],
    text: &'a str,
    latex: &'a str,
}

#[derive(Serialize)]
struct SumJson<'a> {
    name: &'a str,
    text: String,
    latex: String,
    in_gains: Option<Written>,
}

#[derive(Serialize)]
pub(crate) struct MasonJson<'a> {
    source: &'a str,
    sink: &'a str,
    left_out: &'a [String],
    paths: Vec<WalkJson<'a>>,
    loops: Vec<WalkJson<'a>>,
    non_touching_sets: Vec<Vec<&'a str>>,
    determinant: SumJson<'a>,
    cofactors: Vec<SumJson<'a>>,
    gain: SumJson<'a>,
}
