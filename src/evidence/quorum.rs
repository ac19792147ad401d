//! Whether the required roles have signed, each through a person of its own.

use super::Decision;

/// A sign-off whose signer the list allows.
pub(super) struct Vote<'a> {
    pub(super) role: &'a str,
    pub(super) decision: Decision,
    pub(super) key: String,
    pub(super) names: Vec<String>,
}

/// What keeps the votes from meeting the `required` roles. One rejection, in any role, does.
pub(super) fn objections(votes: &[Vote], required: &[String], unconditional: bool) -> Vec<String> {
    let rejections = votes.iter().filter(|it| it.decision == Decision::Reject);
    let mut objections: Vec<String> = rejections
        .filter(|_| !required.is_empty())
        .map(|vote| format!("{} rejected it as {}", vote.names.join(","), vote.role))
        .collect();
    let counts = |vote: &Vote| match vote.decision {
        Decision::Approve => true,
        Decision::Conditional => !unconditional,
        Decision::Reject => false,
    };
    let people = people(votes);
    let candidates = |role: &String| {
        let able = (votes.iter().zip(&people)).filter(|(it, _)| it.role == role && counts(it));
        able.map(|(_, person)| *person).collect()
    };
    let candidates: Vec<Vec<usize>> = required.iter().map(candidates).collect();
    let mut seats = vec![None; votes.len()];
    for (index, role) in required.iter().enumerate() {
        if seat(
            index,
            &candidates,
            &mut seats,
            &mut vec![false; votes.len()],
        ) {
            continue;
        }
        let has_conditions = |it: &Vote| it.role == role && it.decision == Decision::Conditional;
        objections.push(if !candidates[index].is_empty() {
            format!("the role {role} needs a signer who fills no other required role")
        } else if votes.iter().any(has_conditions) {
            format!("the approval as {role} has conditions")
        } else {
            format!("no allowed signer has approved as {role}")
        });
    }
    objections
}

/// A number for each vote, which is the same where votes share a key or a name.
fn people(votes: &[Vote]) -> Vec<usize> {
    let mut people: Vec<usize> = (0..votes.len()).collect();
    for (later, vote) in votes.iter().enumerate() {
        for (earlier, other) in votes[..later].iter().enumerate() {
            // A pattern such as `*@example.com` names nobody in particular.
            let is_shared =
                |name: &String| !name.contains(['*', '?']) && other.names.contains(name);
            let (old, new) = (people[later], people[earlier]);
            if old != new && (vote.key == other.key || vote.names.iter().any(is_shared)) {
                let same = people.iter_mut().filter(|person| **person == old);
                same.for_each(|person| *person = new);
            }
        }
    }
    people
}

/// Finds a person for `role`, moving others to roles that they can also fill (Kuhn's algorithm).
fn seat(
    role: usize,
    candidates: &[Vec<usize>],
    seats: &mut [Option<usize>],
    tried: &mut [bool],
) -> bool {
    for &person in &candidates[role] {
        if !std::mem::replace(&mut tried[person], true)
            && seats[person].is_none_or(|held| seat(held, candidates, seats, tried))
        {
            seats[person] = Some(role);
            return true;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether approvals, each as role, key and name, give a validator and an approver.
    fn suffice(approvals: &[(&'static str, &str, &str)]) -> bool {
        let vote = |&(role, key, name): &(&'static str, &str, &str)| Vote {
            role,
            decision: Decision::Approve,
            key: key.to_owned(),
            names: vec![name.to_owned()],
        };
        let votes: Vec<Vote> = approvals.iter().map(vote).collect();
        objections(&votes, &["v".to_owned(), "a".to_owned()], false).is_empty()
    }

    #[test]
    fn one_key_or_one_name_fills_one_role() {
        assert!(!suffice(&[("v", "1", "x"), ("a", "1", "y")]));
        assert!(!suffice(&[("v", "1", "x"), ("a", "2", "x")]));
        assert!(suffice(&[("v", "1", "*@b"), ("a", "2", "*@b")]));
    }

    #[test]
    fn someone_who_signed_twice_takes_the_role_that_is_left() {
        assert!(suffice(&[
            ("v", "1", "x"),
            ("a", "1", "x"),
            ("v", "2", "y")
        ]));
    }
}
