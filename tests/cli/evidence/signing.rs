//! Keys, decisions, and who may sign what.

use super::*;

const BOTH: [&str; 2] = ["--require", "validator,approver"];

#[test]
fn two_signatures_verify_with_tieout_and_by_the_note_in_the_pack() {
    let project = signed();
    let all = [BOTH[0], BOTH[1], "--replay"];
    project
        .authenticate(&all)
        .exits(0)
        .stored("verify-signed-off");
    project
        .verify(&[])
        .exits(0)
        .stored("verify-unauthenticated");
    project.verify(&BOTH).exits(2).says("--signers");
    let by_hand = project.verify_by_hand(&project.entries()).exits(0);
    assert_eq!(by_hand.stderr, "");
    by_hand.says("Good \"tieout-approver\" signature for approver@example.com");
}

#[test]
fn every_usual_kind_of_key_signs_what_openssh_accepts() {
    let project = packed();
    for (name, options, file) in [
        ("rsa", "-t rsa -b 2048", "rsa"),
        ("p256", "-t ecdsa", "p256"),
        ("p384", "-t ecdsa -b 384", "p384"),
        ("p521", "-t ecdsa -b 521", "p521"),
        ("pem", "-t ecdsa -m PEM", "pem"),
        ("held", "", "held.pub"),
    ] {
        project.key(name, options);
        project.enrol(name, "");
        project.approve(file, name).exits(0);
    }
    project
        .authenticate(&["--require", "rsa,p256,p384,p521,pem,held"])
        .exits(0);
    project.verify_by_hand(&project.entries()).exits(0);
    project
        .approve("signers", "validator")
        .exits(2)
        .stored("sign-not-a-key");
}

#[test]
fn a_passphrase_comes_from_a_file_a_variable_or_a_prompt() {
    let project = packed();
    project.key("key", "-a 1 -N 'two words'");
    project
        .approve("key", "a")
        .exits(2)
        .stored("sign-no-passphrase");
    project.write("wrong", "two").write("right", "two words\r");
    project
        .approve("key --passphrase-file wrong", "a")
        .exits(2)
        .stored("sign-wrong-passphrase");
    project
        .approve("key --passphrase-file right", "a")
        .exits(0)
        .stored("sign-approved");
    let sign = "tieout sign pack.zip --key key --decision approve --role";
    project
        .shell(&format!("TIEOUT_PASSPHRASE='two words' {sign} b"))
        .exits(0);
    let typist = "
import os, pty, sys, termios, time
child, terminal = pty.fork()
if child == 0:
    os.execvp(sys.argv[1], sys.argv[1:])
seen = b''
while b'Passphrase for' not in seen:
    seen += os.read(terminal, 4096)
while termios.tcgetattr(terminal)[3] & termios.ECHO:
    time.sleep(0.01)
os.write(terminal, b'two words\\n')
while b'Signed' not in seen:
    seen += os.read(terminal, 4096)
sys.exit(os.waitpid(child, 0)[1] != 0 or b'two words' in seen)
";
    project.write("typist.py", typist);
    project
        .shell(&format!(
            "unset TIEOUT_PASSPHRASE; python3 typist.py {sign} c"
        ))
        .exits(0);
    project.verify(&[]).exits(0).says("c: approve");
}

#[test]
fn a_rejection_fails_a_requirement_and_conditions_are_shown() {
    let project = signed();
    let decide = |rest: &str| project.sign(&format!("--key approver --role approver {rest}"));
    decide("--decision reject").exits(2).stored("sign-twice");
    decide("--decision conditional")
        .exits(2)
        .stored("sign-no-conditions");
    decide("--decision approve --conditions x")
        .exits(2)
        .says("is a conditional one");
    decide("--decision conditional --conditions 'a\nrole: b'")
        .exits(2)
        .says("one line");
    project.approve("approver", "../x").exits(2);

    decide(
        "--replace --decision conditional --conditions 'Up to 5 years' --conditions 'Puts: only'",
    )
    .exits(0);
    project
        .authenticate(&BOTH)
        .exits(0)
        .stored("verify-conditional");
    let strict = project.authenticate(&[BOTH[0], BOTH[1], "--unconditional"]);
    strict
        .exits(1)
        .says("the approval as approver has conditions");

    decide("--replace --decision reject").exits(0);
    project
        .authenticate(&[])
        .exits(0)
        .says("A signer REJECTED it");
    project
        .authenticate(&["--require", "validator"])
        .exits(1)
        .stored("verify-rejected");
}

#[test]
fn a_list_of_signers_demands_known_keys_in_their_own_roles() {
    let project = packed();
    project.enrol("validator", "namespaces=\"tieout-validator\"");
    project.authenticate(&[]).exits(1).stored("verify-unsigned");
    project.approve("validator", "Validator").exits(0);
    project
        .authenticate(&BOTH)
        .exits(1)
        .stored("verify-role-absent");
    project.approve("validator", "approver").exits(0);
    project
        .authenticate(&[])
        .exits(1)
        .stored("verify-wrong-namespace");
    assert_ne!(project.verify_by_hand(&project.entries()).code, 0);
    project.edit("signers", "tieout-validator", "git,tieout-*");
    project.authenticate(&[]).exits(0);
    project
        .authenticate(&BOTH)
        .exits(1)
        .stored("verify-one-key-twice");
    project.write("signers", "").enrol("other", "");
    project
        .authenticate(&[])
        .exits(1)
        .stored("verify-unknown-key");
    assert_ne!(project.verify_by_hand(&project.entries()).code, 0);
}

#[test]
fn a_key_is_valid_now_or_on_the_day_that_the_verifier_gives() {
    let project = packed();
    project.enrol(
        "validator",
        "valid-after=\"20000101\",Valid-Before=\"20010101Z\"",
    );
    // The signer's own date is no evidence.
    let backdated = "tieout sign pack.zip --key validator --role validator --decision approve --date 2000-06-01";
    project.shell(backdated).exits(0);
    project
        .authenticate(&[])
        .exits(1)
        .stored("verify-expired-key");
    project.authenticate(&["--as-of", "2000-06-01"]).exits(0);
    project
        .authenticate(&["--as-of", "1999-06-01"])
        .exits(1)
        .says("valid only from");
    project.edit("signers", "Valid-Before", "valid-befor");
    project
        .authenticate(&[])
        .exits(2)
        .stored("signers-unknown-option");
    project.write(
        "signers",
        format!("\u{feff}# keys\r\n\r\n{}", project.read("validator.pub")),
    );
    project.authenticate(&[]).exits(2).stored("signers-no-name");
}

#[test]
fn a_list_of_signers_loses_no_key_and_no_limit_in_silence() {
    let project = signed();
    let list = project.read("signers");
    for end in ["\r", "\r\n"] {
        project.write("signers", format!("# keys\n{list}").replace('\n', end));
        project.authenticate(&BOTH).exits(0);
    }
    for (text, cause) in [
        ("# nobody\n".to_owned(), "lists no signer"),
        (list.replace('\n', " "), "holds two keys"),
        (
            list.replace('\n', " valid-before=\"20010101\"\n"),
            "stands after the key",
        ),
    ] {
        project.write("signers", text);
        project.authenticate(&BOTH).exits(2).says(cause);
    }
}

#[test]
fn an_authority_vouches_for_the_names_and_term_of_a_certificate() {
    let project = packed();
    project.key("user", "");
    project.enrol("authority", "cert-authority");
    project
        .shell("ssh-keygen -q -s authority -I id -n user@example.com -V -1d:+1d user.pub")
        .exits(0);
    project.approve("user-cert.pub", "validator").exits(0);
    project.authenticate(&[]).exits(1).says("names none of");
    project.edit("signers", "authority@", "*@");
    project
        .authenticate(&[])
        .exits(0)
        .says("by user@example.com");
    project.verify_by_hand(&project.entries()).exits(0);
    project
        .authenticate(&["--as-of", "2000-01-01"])
        .exits(1)
        .says("not yet valid");
    project.edit("signers", "cert-authority", "");
    project
        .authenticate(&[])
        .exits(1)
        .says("not among the allowed");
}

#[test]
fn signers_at_the_same_time_lose_nothing() {
    let project = packed();
    let roles = ["a", "b", "c", "d", "e", "f"];
    roles.iter().for_each(|role| project.enrol(role, ""));
    std::thread::scope(|scope| {
        for role in roles {
            let project = &project;
            scope.spawn(move || project.approve(role, role).exits(0));
        }
    });
    project
        .authenticate(&["--require", &roles.join(",")])
        .exits(0);
}
