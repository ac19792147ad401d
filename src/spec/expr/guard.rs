//! Tells from the inputs alone whether a count or sum gets past its guards to an output.

use super::{Leaf, Node, Op, Reducer, Relation};

/// The condition on inputs under which `claim` depends on an output, if it reads them only in counts
/// and sums with guards.
pub(super) fn condition_to_reach<L: Leaf + Clone>(claim: &Node<L>) -> Option<Node<L>> {
    let above_zero =
        |node| Node::apply(Op::Compare(Relation::Greater), [node, Node::constant(0.0)]);
    match claim {
        Node::Apply(Op::Count | Op::Reduce(_) | Op::Statistic(_), lists) => {
            // The guard may be a list or a single value.
            let flags = [any(lists, guard)?, Node::constant(1.0), Node::constant(0.0)];
            let flags = Node::apply(Op::List, [Node::apply(Op::If, flags)]);
            Some(above_zero(Node::apply(Op::Count, [above_zero(flags)])))
        }
        Node::Apply(_, parts) => any(parts, condition_to_reach),
        _ => None,
    }
}

/// At which entries `node`, which reads an output, depends on one. `None` if all may.
fn guard<L: Leaf + Clone>(node: &Node<L>) -> Option<Node<L>> {
    let Node::Apply(op, parts) = node else {
        return None;
    };
    match op {
        Op::And | Op::Or => all([needs(node, *op == Op::And), any(parts, guard)]),
        Op::If => {
            let branch = |index: usize| all([needs(&parts[0], index == 1), guard(&parts[index])]);
            let ways = (0..3).filter(|&index| parts[index].reads_output());
            let ways = ways.map(|index| {
                if index == 0 {
                    guard(&parts[0])
                } else {
                    branch(index)
                }
            });
            Some(Node::apply(Op::Or, ways.collect::<Option<Vec<_>>>()?))
        }
        Op::Function(function) if function.name == "*" => {
            let factor = parts.iter().find(|part| !part.reads_output());
            let sides = factor.map(|factor| [factor.clone(), Node::constant(0.0)]);
            let is_not_zero = sides.map(|it| Node::apply(Op::Compare(Relation::Unequal), it));
            all([is_not_zero, any(parts, guard)])
        }
        Op::Function(_) | Op::Compare(_) | Op::Not => any(parts, guard),
        _ => None,
    }
}

/// What the inputs must meet for `test` to come out as `truth`.
fn needs<L: Leaf + Clone>(test: &Node<L>, truth: bool) -> Option<Node<L>> {
    match test {
        _ if !test.reads_output() => Some(match truth {
            true => test.clone(),
            false => Node::apply(Op::Not, [test.clone()]),
        }),
        Node::Apply(op @ (Op::And | Op::Or), parts) if (*op == Op::And) == truth => {
            all(parts.iter().map(|part| needs(part, truth)))
        }
        _ => None,
    }
}

/// That all of those `conditions` hold that are given.
fn all<L>(conditions: impl IntoIterator<Item = Option<Node<L>>>) -> Option<Node<L>> {
    let given = Vec::from_iter(conditions.into_iter().flatten());
    (!given.is_empty()).then(|| Node::apply(Op::And, given))
}

/// That the `condition` of one of `parts` holds, if each that reads an output has one.
fn any<L: Leaf>(parts: &[Node<L>], condition: fn(&Node<L>) -> Option<Node<L>>) -> Option<Node<L>> {
    // In `count(…) == len(x)`, the length tests no entry.
    let is_length = |part: &Node<L>| matches!(part, Node::Apply(Op::Reduce(Reducer::Len), _));
    let parts = (parts.iter()).filter(|part| part.reads_output() && !is_length(part));
    let conditions = parts.map(condition).collect::<Option<Vec<_>>>()?;
    (!conditions.is_empty()).then(|| Node::apply(Op::Or, conditions))
}
