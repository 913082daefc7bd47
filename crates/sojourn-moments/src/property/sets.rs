//! Sets of states, as one truth value for each.

pub(super) fn not(states: &[bool]) -> Vec<bool> {
    states.iter().map(|holds| !holds).collect()
}

pub(super) fn both(a: &[bool], b: &[bool]) -> Vec<bool> {
    a.iter().zip(b).map(|(a, b)| a & b).collect()
}

pub(super) fn meet(a: &[bool], b: &[bool]) -> bool {
    a.iter().zip(b).any(|(a, b)| a & b)
}
