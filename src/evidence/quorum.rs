//! Whether the required roles have signed, each through a person of its own.

use super::Decision;

/// A sign-off whose signer the list allows.
pub(super) struct AllowedSignOff<'a> {
    pub(super) role: &'a str,
    pub(super) decision: Decision,
    pub(super) key: String,
    pub(super) names: Vec<String>,
}

/// What keeps the sign-offs from meeting the `required` roles. One rejection, in any role, does.
pub(super) fn objections(
    sign_offs: &[AllowedSignOff],
    required: &[String],
    unconditional: bool,
) -> Vec<String> {
    let rejections = sign_offs
        .iter()
        .filter(|it| it.decision == Decision::Reject);
    let mut objections: Vec<String> = rejections
        .filter(|_| !required.is_empty())
        .map(|sign_off| {
            format!(
                "{} rejected it as {}",
                sign_off.names.join(","),
                sign_off.role
            )
        })
        .collect();
    let counts = |sign_off: &AllowedSignOff| match sign_off.decision {
        Decision::Approve => true,
        Decision::Conditional => !unconditional,
        Decision::Reject => false,
    };
    let people = people(sign_offs);
    let candidates = |role: &String| {
        let able = (sign_offs.iter().zip(&people)).filter(|(it, _)| it.role == role && counts(it));
        able.map(|(_, person)| *person).collect()
    };
    let candidates: Vec<Vec<usize>> = required.iter().map(candidates).collect();
    let mut role_of = vec![None; sign_offs.len()];
    for (index, role) in required.iter().enumerate() {
        if assign(
            index,
            &candidates,
            &mut role_of,
            &mut vec![false; sign_offs.len()],
        ) {
            continue;
        }
        let has_conditions =
            |it: &AllowedSignOff| it.role == role && it.decision == Decision::Conditional;
        objections.push(if !candidates[index].is_empty() {
            format!("the role {role} needs a signer who fills no other required role")
        } else if sign_offs.iter().any(has_conditions) {
            format!("the approval as {role} has conditions")
        } else {
            format!("no allowed signer has approved as {role}")
        });
    }
    objections
}

/// A number for each sign-off, which is the same where they share a key or a name.
fn people(sign_offs: &[AllowedSignOff]) -> Vec<usize> {
    let mut people: Vec<usize> = (0..sign_offs.len()).collect();
    for (later, sign_off) in sign_offs.iter().enumerate() {
        for (earlier, other) in sign_offs[..later].iter().enumerate() {
            // A pattern such as `*@example.com` names nobody in particular.
            let is_shared =
                |name: &String| !name.contains(['*', '?']) && other.names.contains(name);
            let (old, new) = (people[later], people[earlier]);
            if old != new && (sign_off.key == other.key || sign_off.names.iter().any(is_shared)) {
                let same = people.iter_mut().filter(|person| **person == old);
                same.for_each(|person| *person = new);
            }
        }
    }
    people
}

/// Finds a person for `role`, moving others to roles that they can also fill (Kuhn's algorithm).
fn assign(
    role: usize,
    candidates: &[Vec<usize>],
    role_of: &mut [Option<usize>],
    tried: &mut [bool],
) -> bool {
    for &person in &candidates[role] {
        if !std::mem::replace(&mut tried[person], true)
            && role_of[person].is_none_or(|held| assign(held, candidates, role_of, tried))
        {
            role_of[person] = Some(role);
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
        let sign_off = |&(role, key, name): &(&'static str, &str, &str)| AllowedSignOff {
            role,
            decision: Decision::Approve,
            key: key.to_owned(),
            names: vec![name.to_owned()],
        };
        let sign_offs: Vec<AllowedSignOff> = approvals.iter().map(sign_off).collect();
        objections(&sign_offs, &["v".to_owned(), "a".to_owned()], false).is_empty()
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
