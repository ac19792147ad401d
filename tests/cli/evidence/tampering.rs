//! Packs that are not what was signed.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;

fn with(entries: &Entries, name: &str) -> Entries {
    [entries.clone(), vec![(name.to_owned(), b"x".to_vec())]].concat()
}

/// Replaces bytes of the zip itself, to make one that the zip crate will not write.
fn patch(project: &Project, old: &[u8], new: &[u8]) {
    let mut bytes = project.bytes(PACK);
    while let Some(at) = bytes.windows(old.len()).position(|found| found == old) {
        bytes[at..at + old.len()].copy_from_slice(new);
    }
    project.write(PACK, bytes);
}

#[test]
fn an_entry_that_is_changed_missing_added_repeated_linked_or_astray_is_named() {
    let project = signed();
    let entries = project.entries();
    let fails = |name: &str| {
        project.verify(&[]).exits(1).stored(name);
        assert_ne!(project.verify_by_hand(&entries).code, 0, "{name}");
    };
    project.repack(&edited(&entries, "files/specs", "1.688", "1.689"));
    fails("verify-changed");
    let before = project.bytes(PACK);
    project
        .approve("validator", "auditor")
        .exits(1)
        .says("was changed");
    assert!(project.bytes(PACK) == before);

    let mut fewer = entries.clone();
    fewer.remove(position(&entries, "calls.jsonl"));
    project.repack(&fewer);
    fails("verify-missing");
    let mut zip = zipped(&fewer);
    zip.add_symlink("calls.jsonl", "result.json", SimpleFileOptions::DEFAULT)
        .unwrap();
    project.write(PACK, zip.finish().unwrap().into_inner());
    fails("verify-symlink");
    project.repack(&with(&entries, "files/specs/more.yaml"));
    fails("verify-added");
    project.repack(&with(&entries, "../x"));
    fails("verify-astray");
    project.repack(&with(&entries, "report.htm2"));
    patch(&project, b"report.htm2", b"report.html");
    fails("verify-repeated");
    project.repack(&edited(
        &entries,
        "SHA256SUMS",
        "calls.jsonl\n",
        "calls.jsonl\njunk\n",
    ));
    fails("verify-malformed-manifest");
    project.write(PACK, &before[..before.len() / 2]);
    fails("verify-truncated");
}

#[test]
fn a_pack_that_was_unzipped_and_zipped_again_still_verifies() {
    let project = signed();
    project
        .shell(
            "unzip -q pack.zip -d x && rm pack.zip && cd x && python3 -m zipfile -c ../pack.zip *",
        )
        .exits(0);
    project.approve("validator", "auditor").exits(0);
    project.authenticate(&["--replay"]).exits(0);
}

#[test]
fn one_signed_statement_binds_manifest_role_decision_conditions_and_date() {
    let project = packed();
    project.enrol("validator", "");
    project
        .sign("--key validator --role validator --decision conditional --conditions Puts")
        .exits(0);
    let entries = project.entries();
    project.forge(edited(&entries, "report.html", "<html", "<HTML"));
    project
        .verify(&[])
        .exits(1)
        .stored("verify-manifest-regenerated");
    assert_ne!(project.verify_by_hand(&entries).code, 0);
    for (old, new) in [
        ("role: validator", "role: approver"),
        ("conditional", "reject"),
        ("Puts", "Puts and calls"),
        ("2026-02-01", "2026-01-01"),
    ] {
        project.repack(&edited(&entries, "signatures/", old, new));
        project
            .verify(&[])
            .exits(1)
            .stored("verify-statement-edited");
        assert_ne!(project.verify_by_hand(&entries).code, 0);
    }

    let (mut elsewhere, statement) = (entries.clone(), text(&entries, "signatures/"));
    project.write("statement", statement);
    project
        .shell("SSH_AUTH_SOCK= ssh-keygen -q -Y sign -f validator -n git statement")
        .exits(0);
    let signature = elsewhere.iter_mut().find(|it| it.0.ends_with(".sig"));
    signature.unwrap().1 = project.bytes("statement.sig");
    project
        .repack(&elsewhere)
        .verify(&[])
        .exits(1)
        .says("its namespace is `git`");

    std::fs::remove_file(project.path(PACK)).unwrap();
    project.pack(&["--seed", "1"]).exits(0);
    let signatures = entries.iter().filter(|it| it.0.starts_with("signatures/"));
    project.repack(&[project.entries(), signatures.cloned().collect()].concat());
    project.verify(&[]).exits(1).says("it is from another pack");
}

#[test]
fn no_entry_of_a_signed_pack_can_be_altered() {
    let project = signed();
    let entries = project.entries();
    project.repack(&entries).verify(&[]).exits(0);
    for index in 0..entries.len() {
        let mut runner = TestRunner::new(Config {
            cases: 8,
            rng_seed: RngSeed::Fixed(index as u64),
            failure_persistence: None,
            ..Config::default()
        });
        let alter = |(kind, at, byte): (u8, Index, u8)| {
            let mut altered = entries.clone();
            let (name, bytes) = &mut altered[index];
            let at = at.index(bytes.len());
            match kind {
                0 => bytes.truncate(at),
                1 => bytes.insert(at, byte),
                2 => bytes.push(byte),
                3 => name.push('x'),
                4 => drop(altered.remove(index)),
                _ => bytes[at] ^= byte,
            }
            let outcome = project.repack(&altered).verify(&[]);
            prop_assert_eq!(outcome.code, 1, "{}: {}", entries[index].0, outcome.text());
            Ok(())
        };
        runner
            .run(&(0..8_u8, any::<Index>(), 1..=255_u8), alter)
            .unwrap();
    }
}

#[test]
fn a_later_format_is_refused_and_an_understated_size_fails() {
    let project = packed();
    let entries = project.entries();
    project.forge(edited(
        &entries,
        "pack.json",
        "\"format\": 1",
        "\"format\": 2",
    ));
    project.verify(&[]).exits(2).stored("verify-later-format");

    // Each entry states its size after its packed size, which is the same while it is stored.
    const SIZE: u32 = 77_777;
    let sizes = |stated: u32| [SIZE.to_le_bytes(), stated.to_le_bytes()].concat();
    let large = |name: &str| (name.to_owned(), vec![0; SIZE as usize]);
    let padded = [entries, ["a", "b", "c"].map(large).into()].concat();
    project.forge(padded);
    patch(&project, &sizes(SIZE), &sizes(10));
    project.verify(&[]).exits(1).says("does not verify");
}
