//! Pairs the operations that two runs make on one line.

use oldiron_ir::{Op, Position, Type};

use super::side::Event;

/// Longer lines are paired only as far as their ends are alike.
const MAX_TABLE: usize = 1 << 20;

/// An event of each side, or of one alone.
pub type Step = [Option<usize>; 2];

/// As many pairs as can be had in order. A later event is preferred to an earlier one like it,
/// since what one machine needs in addition comes before the operation that it prepares for.
pub fn align(a: &[Event], b: &[Event], steps: &mut Vec<Step>) {
    steps.clear();
    let (mut i, mut j) = (a.len(), b.len());
    let mut table = Vec::new();
    let mut width = 0;
    while i > 0 || j > 0 {
        if i > 0 && j > 0 && alike(&a[i - 1], &b[j - 1]) {
            (i, j) = (i - 1, j - 1);
            steps.push([Some(i), Some(j)]);
            continue;
        }
        if table.is_empty() && i * j <= MAX_TABLE {
            (table, width) = (common_lengths(&a[..i], &b[..j]), j + 1);
        }
        let keeps_more =
            |i: usize, j: usize| table.get((i - 1) * width + j) >= table.get(i * width + j - 1);
        if j == 0 || (i > 0 && keeps_more(i, j)) {
            i -= 1;
            steps.push([Some(i), None]);
        } else {
            j -= 1;
            steps.push([None, Some(j)]);
        }
    }
    steps.reverse();
}

/// For each pair of beginnings, the length of their longest common subsequence.
fn common_lengths(a: &[Event], b: &[Event]) -> Vec<u16> {
    let width = b.len() + 1;
    let mut table = vec![0; (a.len() + 1) * width];
    for (i, first) in a.iter().enumerate() {
        for (j, second) in b.iter().enumerate() {
            let at = (i + 1) * width + j + 1;
            table[at] = if alike(first, second) {
                table[at - width - 1] + 1
            } else {
                table[at - 1].max(table[at - width])
            };
        }
    }
    table
}

fn alike(a: &Event, b: &Event) -> bool {
    let column = |Position { column, .. }| column;
    let same_op = match (a.op(), b.op()) {
        (Some(Op::Call(_)), Some(Op::Call(_))) => true,
        (first, second) => first == second,
    };
    // A run that has just faulted has no result.
    column(a.site.position) == column(b.site.position)
        && same_op
        && std::mem::discriminant(&a.action) == std::mem::discriminant(&b.action)
        && a.operands.len() == b.operands.len()
        && a.operands
            .iter()
            .zip(&b.operands)
            .chain(a.results.iter().zip(&b.results))
            .all(|(a, b)| same_sort(a.ty, b.ty))
}

fn same_sort(a: Type, b: Type) -> bool {
    a == b || (a.is_integer() && b.is_integer())
}
