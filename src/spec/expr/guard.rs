//! Finds the entries of a list at which an expression gets past its guards to an output.

use super::{Leaf, Node, Op};

/// For each count or sum in `claim` whose outputs are all behind guards on inputs, an expression
/// that counts the entries that get past them.
pub(super) fn counts_past_guards<L: Leaf + Clone>(claim: &Node<L>) -> Vec<Node<L>> {
    let mut counts = Vec::new();
    claim.visit(&mut |node| {
        if let Node::Apply(Op::Count | Op::Reduce(_) | Op::Statistic(_), lists) = node
            && node.reads_output()
            && let Some(guard) = any_guard(lists.iter())
        {
            counts.push(Node::apply(Op::Count, [guard]));
        }
    });
    counts
}

/// The condition on inputs under which `node`, which reads an output, depends on one. `None` if it
/// always may.
fn guard<L: Leaf + Clone>(node: &Node<L>) -> Option<Node<L>> {
    let not = |node: &Node<L>| Node::apply(Op::Not, [node.clone()]);
    let Node::Apply(op, parts) = node else {
        return None;
    };
    match op {
        Op::And | Op::Or => {
            let on_inputs = parts.iter().filter(|part| !part.reads_output());
            let open = |part: &Node<L>| {
                if *op == Op::Or {
                    not(part)
                } else {
                    part.clone()
                }
            };
            let all = Vec::from_iter(on_inputs.map(open).chain(any_guard(parts.iter())));
            (!all.is_empty()).then(|| Node::apply(Op::And, all))
        }
        Op::If if !parts[0].reads_output() => {
            let branches = std::iter::zip([parts[0].clone(), not(&parts[0])], &parts[1..]);
            let taken = |(test, branch): (Node<L>, &Node<L>)| {
                let all = Vec::from_iter([test].into_iter().chain(guard(branch)));
                branch.reads_output().then(|| Node::apply(Op::And, all))
            };
            let either = Vec::from_iter(branches.filter_map(taken));
            Some(Node::apply(Op::Or, either))
        }
        Op::Function(_) | Op::Compare(_) | Op::Not => any_guard(parts.iter()),
        _ => None,
    }
}

/// The condition under which some of `parts` depends on an output.
fn any_guard<'a, L: Leaf + Clone + 'a>(
    parts: impl Iterator<Item = &'a Node<L>>,
) -> Option<Node<L>> {
    let guards = parts.filter(|part| part.reads_output()).map(guard);
    Some(Node::apply(Op::Or, guards.collect::<Option<Vec<_>>>()?))
}
