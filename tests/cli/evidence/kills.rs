//! A command that is killed at any moment leaves the old file or the new one, whole.

use std::process::Stdio;
use std::time::Instant;

use super::*;
use crate::support::TIEOUT;

fn kill_each_command(times: u32) {
    let project = packed();
    project.key("key", "");
    project.edit("specs/put.yaml", "[98, 2.348]", "[98, 2.348], [97, 3.112]");
    for (file, line) in [
        (
            "snapshots/put.json",
            "accept --as-of 2026-02-01 --by tester --reason more",
        ),
        (PACK, "pack --as-of 2026-02-01 --out pack.zip"),
        (
            PACK,
            "sign pack.zip --key key --role validator --decision approve --date 2026-02-01",
        ),
    ] {
        let arguments: Vec<&str> = line.split(' ').collect();
        let (old, start) = (project.bytes(file), Instant::now());
        project.run(&arguments).exits(0);
        let (span, new) = (start.elapsed(), project.bytes(file));
        assert!(old != new);
        for time in 0..times {
            project.write(file, &old);
            let mut command = project.command(TIEOUT);
            command.args(&arguments).stdout(Stdio::null());
            let mut child = command.spawn().unwrap();
            // Steps of the golden ratio scatter the moments evenly, and a little past the end.
            let share = (f64::from(time + 1) * 0.618_033_988_75).fract();
            std::thread::sleep(span.mul_f64(1.2 * share));
            child.kill().unwrap();
            child.wait().unwrap();
            let found = project.bytes(file);
            assert!(found == old || found == new, "{line}");
        }
        // Nothing that a kill left behind is in the way.
        project.write(file, &old).run(&arguments).exits(0);
        assert!(project.bytes(file) == new);
    }
}

#[test]
fn a_few_kills_lose_nothing() {
    kill_each_command(4);
}

#[test]
#[ignore = "starts 600 processes"]
fn two_hundred_kills_of_each_command_lose_nothing() {
    kill_each_command(200);
}
