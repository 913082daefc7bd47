//! The table in which a store keeps each distinct node once.

use std::hash::BuildHasher;
use std::ops::Deref;
use std::sync::{LazyLock, Mutex, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use sojourn_source::progress;

use super::{Expr, FREE_S, FREE_TIME, Function, Node};
use crate::Name;
use crate::name::scramble;
use crate::store::{Hold, Owner, hold};

/// Threads that make expressions at the same time seldom want the same one of so many locks.
const SHARDS: usize = 16;

/// What is asked of a node so often that its handle carries the answer.
#[derive(Clone, Copy)]
pub(super) struct Traits(u8);

impl Traits {
    pub const NUMBER: u8 = 1;
    pub const ARITHMETIC: u8 = 2;
    pub const ATOM: u8 = 4;
    pub const CONSTANT: u8 = 8;
    pub const MAY_HAVE_CORNER: u8 = 16;
    pub const HAS_S: u8 = 32;
    pub const HAS_TIME: u8 = 64;
    /// Of two terms or more.
    pub const SUM: u8 = 128;

    fn of(node: &Node, free: u64) -> Self {
        let kind = match node {
            Node::Number(_) => Self::NUMBER,
            Node::Symbol(_) => 0,
            Node::Sum(terms) if terms.len() > 1 => Self::ARITHMETIC | Self::SUM,
            Node::Sum(_) | Node::Product(_) => Self::ARITHMETIC,
            Node::Call(..) => Self::ATOM,
        };
        // A condition on an index is no corner in the parameters.
        let is_indexed = node.as_call().is_some_and(|call| call.0.binds_index());
        let may_have_corner = free != 0
            && !is_indexed
            && (node.operands().any(Expr::may_have_corner) || node.may_be_corner());
        let others = [
            (free == 0, Self::CONSTANT),
            (may_have_corner, Self::MAY_HAVE_CORNER),
            (free & FREE_S != 0, Self::HAS_S),
            (free & FREE_TIME != 0, Self::HAS_TIME),
        ];
        Self(others.into_iter().filter(|it| it.0).fold(kind, |bits, it| bits | it.1))
    }

    #[inline]
    pub fn has(self, bit: u8) -> bool {
        self.0 & bit != 0
    }
}

/// The expressions that every store begins with, in order.
#[derive(Clone, Copy)]
pub(super) enum Common {
    Zero,
    One,
    S,
    Time,
    Infinity,
    Undefined,
}

const COMMON: usize = Common::Undefined as usize + 1;

fn common_nodes() -> [Node; COMMON] {
    let bare = |function| Node::Call(function, Box::default());
    [
        Node::Number(0.into()),
        Node::Number(1.into()),
        Node::Symbol(Name::s()),
        Node::Symbol(Name::time()),
        bare(Function::Infinity),
        bare(Function::Undefined),
    ]
}

impl Common {
    #[inline]
    pub fn expr(self) -> Expr {
        static HANDLES: LazyLock<[Expr; COMMON]> = LazyLock::new(|| {
            let nodes = common_nodes();
            std::array::from_fn(|index| {
                let (node, index) = (&nodes[index], index as u32);
                let traits = Traits::of(node, node.free());
                Expr { hash: hash_of(node), index, owner: Owner::EVERY, traits }
            })
        });
        HANDLES[self as usize]
    }
}

fn hash_of(node: &Node) -> u64 {
    scramble(FxBuildHasher.hash_one(node))
}

struct Entry {
    node: Node,
    free: u64,
}

pub(crate) struct Nodes {
    entries: boxcar::Vec<Entry>,
    handles: [Mutex<HashTable<Expr>>; SHARDS],
}

fn shard_of(hash: u64) -> usize {
    (hash >> 32) as usize % SHARDS
}

impl Default for Nodes {
    fn default() -> Self {
        use Common::{Infinity, One, S, Time, Undefined, Zero};
        let mut handles: [HashTable<Expr>; SHARDS] = Default::default();
        for expr in [Zero, One, S, Time, Infinity, Undefined].map(Common::expr) {
            handles[shard_of(expr.hash)].insert_unique(expr.hash, expr, |known| known.hash);
        }
        let entries = common_nodes().into_iter().map(|node| Entry { free: node.free(), node });
        Self { entries: entries.collect(), handles: handles.map(Mutex::new) }
    }
}

/// The [`Node`] of an expression, on loan from its store.
pub struct NodeRef {
    store: Hold,
    index: u32,
}

impl NodeRef {
    #[inline]
    fn entry(&self) -> &Entry {
        &self.store.nodes.entries[self.index as usize]
    }
}

impl Deref for NodeRef {
    type Target = Node;

    #[inline]
    fn deref(&self) -> &Node {
        &self.entry().node
    }
}

impl Expr {
    /// The expression with this node, which must keep the rules that [`Node`] states.
    pub(crate) fn intern(node: Node) -> Self {
        progress::checkpoint();
        let (store, hash) = (hold(), hash_of(&node));
        let Nodes { entries, handles } = &store.nodes;
        let shard = || handles[shard_of(hash)].lock().unwrap_or_else(PoisonError::into_inner);
        let is_same = |known: &Expr, node: &Node| {
            known.hash == hash && entries[known.index as usize].node == *node
        };
        // Most nodes are known, and what is free in a new one is found with no lock held.
        if let Some(&known) = shard().find(hash, |known| is_same(known, &node)) {
            return known;
        }
        let free = node.free();
        let traits = Traits::of(&node, free);
        let mut table = shard();
        if let Some(&known) = table.find(hash, |known| is_same(known, &node)) {
            return known;
        }
        // Memory runs out long before the indices do: a node takes over 60 bytes.
        let index = entries.push(Entry { node, free }) as u32;
        let new = Expr { hash, index, owner: store.owner, traits };
        table.insert_unique(hash, new, |known| known.hash);
        new
    }

    /// What this is at the top.
    #[inline]
    pub fn node(self) -> NodeRef {
        let store = hold();
        store.owner.check(self.owner);
        NodeRef { store, index: self.index }
    }

    /// A bit for each symbol or general law that is free in this. Several may share one.
    #[inline]
    pub fn free(self) -> u64 {
        if self.is_constant() { 0 } else { self.node().entry().free }
    }
}
