//! The order of the parts under "where": as a paper has them, and each after those that it uses.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_algebra::Name;

use crate::formula::Part;
use crate::role::Role;

/// `parts`, and those that they use and that `find` has.
pub(crate) fn in_order<'a>(
    parts: Vec<&'a Part>,
    find: impl Fn(Name) -> Option<&'a Part>,
) -> Vec<&'a Part> {
    let ranked = parts
        .into_iter()
        .sorted_by_cached_key(|part| (part.role, (part.role < Role::Side).then_some(part.name)));
    let mut pending = ranked.rev().map(|part| (part, false)).collect_vec();
    let (mut ordered, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some((part, is_ready)) = pending.pop() {
        if is_ready {
            ordered.push(part);
        } else if seen.insert(part.name) {
            pending.push((part, true));
            let mut used = Vec::new();
            part.value.shape.for_each_name(&mut |name| {
                used.extend(find(name).filter(|_| !seen.contains(&name)))
            });
            pending.extend(used.into_iter().rev().map(|part| (part, false)));
        }
    }
    ordered
}

impl Part {
    /// The `parts` of several formulas of one output as one list.
    pub fn merged<'a>(parts: impl IntoIterator<Item = &'a Part>) -> Vec<&'a Part> {
        let parts = parts.into_iter().collect_vec();
        let by_name: FxHashMap<Name, &Part> = parts.iter().map(|&part| (part.name, part)).collect();
        let Some(notation) = parts.first().map(|part| &part.value.notation) else { return parts };
        notation.enter(|| in_order(parts, |name| by_name.get(&name).copied()))
    }
}
