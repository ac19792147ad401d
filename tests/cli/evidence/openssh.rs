//! `verify` and the script in `VERIFY.txt`, which asks `ssh-keygen`, give the same answers.

use super::*;

const NOON: &str = "2026-12-01T12:00:00Z";

impl Project {
    /// Asserts that `verify` exits with `code`, and that the script agrees, away from UTC.
    #[track_caller]
    fn both_give(&self, code: i32, time: &str, revoked: &str) {
        let mut arguments = vec!["--as-of", time];
        if !revoked.is_empty() {
            arguments.extend(["--revoked", revoked]);
        }
        let (ours, list) = (self.authenticate(&arguments), self.read("signers"));
        assert_eq!(ours.code, code, "{time} {revoked} {list}{}", ours.text());
        self.write_script(&self.entries());
        let script = format!("TZ=JST-9 TMPDIR=$PWD sh verify.sh pack.zip signers {time} {revoked}");
        let theirs = self.shell(&script);
        let is_same = (theirs.code == 0) == (code == 0);
        assert!(is_same, "{time} {revoked} {list}{}", theirs.text());
    }

    /// Writes `signers`, with each `<FILE>` replaced by that public key.
    fn list(&self, lines: &str) -> &Self {
        let parts = lines.split(['<', '>']).enumerate();
        let parts = parts.map(|(index, part)| match index % 2 {
            0 => part.to_owned(),
            _ => self.read(&format!("{part}.pub")).trim().to_owned(),
        });
        self.write("signers", parts.collect::<String>())
    }
}

/// A pack signed with a certificate for `a@x` and `b@x`, from an authority with a key of `kind`.
fn certified(kind: &str, options: &str) -> Project {
    let project = packed();
    project.key("user", kind);
    project.key("ca", kind);
    let issue = format!("ssh-keygen -q -s ca -I one -z 7 -n a@x,b@x {options} user.pub");
    project.shell(&issue).exits(0);
    project.approve("user-cert.pub", "validator").exits(0);
    project.list("*@x cert-authority <ca>");
    project
}

#[test]
fn names_and_options_mean_what_they_do_to_ssh_keygen() {
    let project = packed();
    project.key("k", "");
    project.approve("k", "validator").exits(0);
    for (code, lines) in [
        (0, "a@x,b@x <k>"),
        (0, "\"A Name\" <k>"),
        (
            0,
            "a@x namespaces=\"git\" <k>\nb@x namespaces=\"tieout-*\" <k>",
        ),
        (0, "a@x valid-before=\"20200101\" <k>\nb@x <k>"),
        (0, "!a@x,*@x <k>"),
        (0, "a@x,b@x,!a@x <k>"),
        (1, "!a@x <k>"),
        (1, "a@x,!a@x <k>"),
        (1, "a@x,!*@x <k>"),
        (1, "a@x namespaces=\"*,!tieout-validator\" <k>"),
        (2, "a@x namespaces=tieout-validator <k>"),
        (2, "a@x valid-after=20200101 <k>"),
        (2, "a@x namespaces=\"tieout-validator\", <k>"),
        (2, "a@x cert-authority=\"no\" <k>"),
        (0, "a@x valid-before=\"20261201120000UTC\" <k>"),
        (1, "a@x valid-before=\"20261201115959utc\" <k>"),
        (0, "a@x valid-after=\"202612011200\" <k>"),
        (1, "a@x valid-after=\"202612011201\" <k>"),
        (0, "a@x valid-before=\"99991231\" <k>"),
        (2, "a@x valid-before=\"20300101ZZ\" <k>"),
        (
            2,
            "a@x valid-after=\"202612011200\",valid-before=\"202612011200\" <k>",
        ),
    ] {
        project.list(lines).both_give(code, NOON, "");
    }
}

#[test]
fn a_shared_exclusion_does_not_make_two_signers_one() {
    let project = signed();
    project.list("a@x,!c@x <validator>\nb@x,!c@x <approver>");
    let outcome = project.authenticate(&["--require", "validator,approver"]);
    outcome.exits(0).says("by a@x (");
}

#[test]
fn a_certificate_for_one_working_day_verifies_at_a_time_within_it() {
    let project = certified("", "-V 20261201090000Z:20261201170000Z");
    for (code, time) in [
        (1, "2026-12-01"),
        (0, "2026-12-01T09:00:00Z"),
        (0, "2026-12-01T16:59"),
        (0, "2026-12-01T17:30:00+01:00"),
        (0, "20261201120000Z"),
        (1, "2026-12-01T17:00:00Z"),
        (2, "2026-13-01"),
    ] {
        project.both_give(code, time, "");
    }
}

#[test]
fn a_certificate_counts_through_its_authority_or_by_being_listed() {
    for kind in ["-t ecdsa -b 521", "-t rsa -b 2048"] {
        certified(kind, "").both_give(0, NOON, "");
    }
    certified("", "-h").both_give(1, NOON, "");
    let project = certified("", "");
    let issue = "cp user.pub again.pub && ssh-keygen -q -s ca -I two -n a@x again.pub";
    project.shell(issue).exits(0);
    for (code, lines) in [
        (0, "*@x,!a@x cert-authority <ca>"),
        (1, "*@x,!a@x,!b@x cert-authority <ca>"),
        (
            0,
            "a@x cert-authority,namespaces=\"git\" <ca>\nb@x cert-authority <ca>",
        ),
        (0, "c@x <user-cert>"),
        (1, "a@x <again-cert>"),
        (1, "a@x <user>"),
        (1, "a@x cert-authority <user-cert>"),
    ] {
        project.list(lines).both_give(code, NOON, "");
    }
}

#[test]
fn a_certificate_that_its_authority_did_not_sign_is_refused() {
    use base64ct::{Base64, Encoding};
    let project = certified("", "");
    let mut entries = project.entries();
    let (_, armoured) = entries
        .iter_mut()
        .find(|it| it.0.ends_with(".sig"))
        .unwrap();
    let text = String::from_utf8(armoured.clone()).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    let mut blob = Base64::decode_vec(&lines[1..lines.len() - 1].concat()).unwrap();
    let name = blob.windows(3).position(|it| it == b"a@x").unwrap();
    blob[name] = b'c';
    let (first, last) = (lines[0], lines[lines.len() - 1]);
    *armoured = format!("{first}\n{}\n{last}\n", Base64::encode_string(&blob)).into();
    project.repack(&entries).both_give(1, NOON, "");
    project.authenticate(&[]).says("not one that the authority");
}

#[test]
fn a_revoked_key_certificate_or_authority_fails() {
    let project = certified("", "");
    project.key("other", "");
    let krl = "rm -f revoked; ssh-keygen -q -k -f revoked";
    for (code, command) in [
        (0, "cp other.pub revoked".to_owned()),
        (
            1,
            "(echo '# lost'; cat other.pub user.pub) > revoked".to_owned(),
        ),
        (1, "cp user-cert.pub revoked".to_owned()),
        (1, "cp ca.pub revoked".to_owned()),
        (0, format!("{krl} other.pub")),
        (1, format!("{krl} user.pub")),
        (1, format!("{krl} ca.pub")),
        (0, format!("echo 'serial: 8-9' > s; {krl} -s ca.pub s")),
        (1, format!("echo 'serial: 5-9' > s; {krl} -s ca.pub s")),
        (1, format!("echo 'id: one' > s; {krl} -s ca.pub s")),
        (2, "truncate -s -3 revoked".to_owned()),
        (2, "rm revoked".to_owned()),
    ] {
        project.shell(&command).exits(0);
        project.both_give(code, NOON, "revoked");
    }
    // `ssh-keygen` passes over what it cannot read, and so would leave these keys in force.
    let (user, other) = (project.read("user.pub"), project.read("other.pub"));
    for (text, cause) in [
        (format!("a@x {user}"), "not a public key"),
        (format!("{} {user}", other.trim()), "holds two keys"),
    ] {
        project.write("revoked", text);
        let outcome = project.authenticate(&["--revoked", "revoked"]);
        outcome.exits(2).says(cause);
    }
}

#[test]
fn a_file_that_is_added_anywhere_fails() {
    let project = signed();
    let entries = project.entries();
    project.both_give(0, NOON, "");
    let (name, statement) = &entries[position(&entries, "signatures/validator")];
    let signature = &entries[position(&entries, &format!("{name}.sig"))].1;
    for name in [
        "signatures/approver-1.TXT",
        "signatures/approver-1.txt",
        "signatures/.approver.txt",
        "signatures/more/approver.txt",
        "signatures/lone.txt.sig",
        "signatures/report.html",
        "files/SHA256SUMS",
        "./report.html",
        "report.html\u{1}",
    ] {
        let mut more = [entries.clone(), vec![(name.to_owned(), statement.clone())]].concat();
        project.repack(&more).both_give(1, NOON, "");
        // Nor may a true statement stand again under another name.
        more.push((format!("{name}.sig"), signature.clone()));
        project.repack(&more).both_give(1, NOON, "");
    }
}
