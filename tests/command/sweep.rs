//! `allmin sweep` and `allmin eval`.

use crate::common::*;

const SWEEP: &str = "sweep --suite cec2026 --instances 1 --dims 2";

fn assert_same_results(desk: &Desk, a: &str, b: &str) {
    let [a, b] = [a, b].map(|name| {
        (files(&desk.path(name).join("solutions")), desk.read(&format!("{name}/scores.json")))
    });
    assert!(a.0.len() == 16 && a == b);
}

#[test]
fn jobs_shards_and_kills_do_not_change_the_results() {
    let desk = Desk::new();
    let (table, _) = desk.run(&format!("{SWEEP} --jobs 1 --out unbroken"), 0);
    assert_has(&table, &["peak ratio", "D = 2"]);
    assert!(desk.json("score unbroken")["score"].as_f64().unwrap() > 0.95);

    let shards = [1, 2, 3]
        .map(|i| desk.command(&format!("{SWEEP} --shard {i}/3 --out shards")).spawn().unwrap());
    assert!(shards.into_iter().all(|shard| shard.wait_with_output().unwrap().status.success()));
    assert_same_results(&desk, "unbroken", "shards");

    let mut child = desk.command(&format!("{SWEEP} --jobs 1 --out killed")).spawn().unwrap();
    wait_until(|| files(&desk.path("killed/records")).len() >= 3);
    child.kill().unwrap();
    child.wait().unwrap();
    let kept = files(&desk.path("killed/records"));
    assert_eq!(desk.run(&format!("{SWEEP} --jobs 3 --out killed"), 0).0, table);
    assert_same_results(&desk, "unbroken", "killed");
    // A record holds its run's duration, so one that was made again would differ.
    assert!(kept.iter().all(|(name, bytes)| files(&desk.path("killed/records"))[name] == *bytes));
}

#[test]
fn a_folder_of_other_settings_is_refused() {
    let desk = Desk::new();
    desk.run(&format!("{SWEEP} --problems 1 --out a"), 0);
    let before = files(&desk.path("a"));
    for (flag, key) in
        [("--seed 2", "seed"), ("--method paper", "method"), ("--backend nalgebra", "backend")]
    {
        desk.assert_refused(&format!("{SWEEP} --problems 1 --out a {flag}"), &[key, "--out"]);
    }
    assert!(files(&desk.path("a")) == before);
}

#[test]
fn flags_override_a_config_file() {
    let desk = Desk::new();
    desk.write("my.toml", "method = 'restart'\nbackend = 'nalgebra'\nproblems = [1, 2]\ninstances = '1-2'\ndims = 2\n");
    desk.run("sweep my.toml --instances 3 --out a", 0);
    assert_eq!(desk.json("score a")["runs"], 2);
    assert_has(&desk.read("a/sweep.toml"), &["restart", "nalgebra", "version"]);
    desk.write("my.toml", "dims = 2\nmetod = 'paper'\n");
    desk.assert_refused("sweep my.toml", &["line 2", "`method`"]);
}

#[test]
fn bad_selections_are_refused() {
    let desk = Desk::new();
    for (flag, word) in [
        ("--dims 51", "50"),
        ("--problems 0", "16"),
        ("--instances 5-1", "5-1"),
        ("--shard 3/2", "i/n"),
    ] {
        desk.assert_refused(&format!("sweep {flag}"), &[word]);
    }
    assert!(files(&desk.path("")).is_empty());
}

#[test]
fn eval_gives_the_values_of_a_result_file() {
    let desk = Desk::new();
    desk.run(&format!("{SWEEP} --problems 6 --out a"), 0);
    let rows = desk.read("a/solutions/pid06_pin01_dim02.csv");
    let (points, values): (Vec<&str>, Vec<&str>) =
        rows.lines().map(|row| row.rsplit_once(',').unwrap()).unzip();
    let eval = "eval --suite cec2026 --problem 6 --instance 1 --dim 2";
    desk.write("stdin", points.join("\n"));
    assert_eq!(desk.run(eval, 0).0, values.join("\n") + "\n");
    desk.write("stdin", "0,0\n1\n");
    desk.assert_refused(eval, &["line 2"]);
}
