//! `allmin solve` with formulas and problem files.

use crate::common::*;

const PROBLEM: &str =
    "expr = '(x^2+y-11)^2 + (x+y^2-7)^2'\nseed = 1\n\n[variables]\nx = [-6, 6]\ny = [-6, 6]\n";

#[test]
fn a_formula_gives_a_table_and_leaves_no_file() {
    let desk = Desk::new();
    let (stdout, stderr) = desk.run(&format!("solve {HIMMELBLAU} --seed 1"), 0);
    assert_has(&stdout, &["4 global minima", "3.000000", "-2.805118", "seed 1"]);
    assert_eq!((stderr.as_str(), files(&desk.path("")).len()), ("", 0));
}

#[test]
fn json_and_csv_agree_at_full_precision() {
    let desk = Desk::new();
    let json = desk.json(
        "solve --expr 'sin(x) + x/100' --var x=0:4*pi --maximize --tolerance 0.1 --out m.csv",
    );
    assert_eq!(
        (count(&json["minima"]), count(&json["local_minima"]), count(&json["warnings"])),
        (2, 1, 0)
    );
    assert_eq!((&json["status"], &json["evaluations"]), (&"budget_used".into(), &10_000.into()));
    let best = &json["minima"][0];
    assert!(json["seed"].is_u64() && best["value"].as_f64().unwrap() > 1.07);
    assert!(
        desk.read("m.csv").starts_with(&format!("x,value\n{},{}\n", best["x"][0], best["value"]))
    );
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let desk = Desk::new();
    desk.assert_refused("solve --expr 'x + zz' --var x=0:1", &["zz", "    ^"]);
    desk.assert_refused("solve --expr x --var x=1:0", &["variable x", "low above high"]);
    desk.assert_refused("solve --expr x --var x=0:nan", &["variable x", "finite"]);
    desk.assert_refused("solve --expr x --var x=0:1 --budget 0", &["budget"]);
    desk.assert_refused("solve --expr x", &["no variables"]);
    desk.assert_refused("solve --var x=0:1", &["--expr"]);
    desk.assert_refused(&format!("solve --var x=0:1 --expr '{}x'", "(".repeat(50_000)), &["limit"]);
    for name in ["a b", "$(id)", "<b>", "=1+1", "a\"b"] {
        desk.assert_refused(
            &format!("solve --expr 1 --var '{name}=0:1'"),
            &[name, "can't name a variable"],
        );
    }
}

#[test]
fn no_finite_value_is_a_failure() {
    let (stdout, _) =
        Desk::new().run("solve --expr 'sqrt(x)' --var x=-2:-1 --budget 500 --json", 1);
    assert_has(&stdout, &["no_finite_value"]);
}

#[test]
fn a_problem_file_is_read_as_editors_save_it() {
    let desk = Desk::new();
    let by_flags = desk.json(&format!("solve {HIMMELBLAU} --seed 1"));
    for text in [PROBLEM.to_owned(), format!("\u{feff}{}", PROBLEM.replace('\n', "\r\n"))] {
        desk.write("problem.toml", text);
        assert_eq!(desk.json("solve problem.toml"), by_flags);
    }
    assert_eq!(count(&desk.json("solve problem.toml --var x=0:6")["minima"]), 2);
    desk.write("problem.toml", PROBLEM.replace("seed", "sead"));
    desk.assert_refused("solve problem.toml", &["line 2", "`sead`", "`seed`"]);
}

#[test]
fn a_checkpoint_of_another_formula_is_refused() {
    let desk = Desk::new();
    desk.run("solve --expr x^2 --var x=-1:1 --budget 50 --checkpoint run.ckpt", 0);
    let before = desk.read("run.ckpt");
    desk.assert_refused(
        "solve --expr x^4 --var x=-1:1 --checkpoint run.ckpt",
        &["run.ckpt", "different problem"],
    );
    desk.assert_refused(
        "solve --expr x^2 --var x=-1:1 --checkpoint run.ckpt --out run.ckpt",
        &["checkpoint"],
    );
    assert_eq!(desk.read("run.ckpt"), before);
}

#[test]
fn a_plot_names_its_variables_in_any_dimension() {
    let desk = Desk::new();
    let names = ["alpha", "beta", "gamma"];
    for dim in 1..=3 {
        let variables: String =
            names[..dim].iter().map(|name| format!(" --var {name}=-2:2")).collect();
        desk.run(
            &format!("solve --expr '({}-1)^2' --plot m.svg{variables}", names[..dim].join("*")),
            0,
        );
        assert_has(&desk.read("m.svg"), &[&names[..dim], &["<svg", "global minima"]].concat());
    }
}

#[test]
fn the_time_limit_ends_a_run_with_a_result() {
    let json = Desk::new().json(&format!("solve {HIMMELBLAU} --budget 1000000000000 --max-time 1"));
    assert_eq!(json["status"], "time_limit");
}

#[test]
fn known_evaluations_are_read_by_name_and_cost_no_budget() {
    let (desk, line) =
        (Desk::new(), format!("solve {HIMMELBLAU} --seed 1 --budget 5 --known old.csv"));
    for table in [
        "x,y,value\n3,2,0\n0.5,0,\n",
        "\u{feff}My runs\r\nnote;Value;y;x\r\n\"a;\nb\";0,0;2;3\r\n;;;\r\n5\" pipe;NA;0;0,5\r\n",
        "Runs over x and y\nx,y,value\n3,2,0\n",
        "# x y value\n3 2 0\n.5 0 nan\n",
        "run,x,y,value\n,mm,mm,kg\n#1,3,2,0\nsecond,0.5,0,9\n[End]\n",
    ] {
        desk.write("old.csv", table);
        let json = desk.json(&line);
        assert_eq!(
            (&json["minima"][0]["x"], &json["evaluations"]),
            (&[3.0, 2.0].into(), &5.into()),
            "{table}"
        );
    }
    desk.write("old.csv", "x,y,value\n3,2,0\n7,0,-1\n");
    assert_has(&desk.run(&line, 0).1, &["1 of the 2 rows", "outside"]);
    for (table, words) in [
        ("x,value\n1,2\n", "no column `y`"),
        ("x,y,value\n1,2,3\n1,two,3\n", "line 3: y is `two`"),
        ("x,y,value\n1,,3\n", "line 2: y"),
        ("x,y,value\n1,5,2,3\n", "line 2: expected 3 cells"),
        ("x,y,value\n1,2,\"1,250\"\n", "thousands"),
        ("x,y,x,value\n", "two columns"),
    ] {
        desk.write("old.csv", table);
        desk.assert_refused(&line, &["old.csv", words]);
    }
}

#[test]
fn local_minima_are_sought_and_a_run_stops_early_on_request() {
    let desk = Desk::new();
    let json = desk.json("solve --expr 'cos(x) + 2*sin(5*x)' --var x=0:8*pi --local --seed 1");
    assert_eq!(count(&json["minima"]) + count(&json["local_minima"]), 21);
    desk.write("problem.toml", format!("stop_early = true\n{PROBLEM}"));
    let json = desk.json("solve problem.toml");
    assert_eq!((count(&json["minima"]), &json["status"]), (4, &"stopped_early".into()));
    assert!(json["minima"][0]["hits"].as_u64() >= Some(1) && json["minima"][0]["error"] == 0.0);
}

#[test]
fn a_checkpoint_that_cannot_be_retraced_gives_a_notice_and_the_true_minima() {
    let desk = Desk::new();
    let line = "solve --expr '(x^2-1)^2 + (y^2-1)^2 + (z^2-1)^2' --var x=-2:2 --var y=-2:2 --var z=-2:2 \
        --seed 1 --budget 3000 --checkpoint run.ckpt";
    desk.run(line, 0);
    let whole = desk.read("run.ckpt");
    let damaged = whole.replacen(whole.lines().nth(100).unwrap(), "damaged", 1);
    for (file, flag, cause) in [(whole, "--tolerance 0.01", "tolerance"), (damaged, "", "damaged")]
    {
        desk.write("run.ckpt", file);
        let (stdout, stderr) = desk.run(&format!("{line} {flag}"), 0);
        assert!(stdout.starts_with("8 global minima"), "{stdout}");
        assert_has(&stderr, &["warning", cause]);
    }
}

#[test]
fn warnings_have_kinds_and_variables_on_a_bound_are_named() {
    let line = "solve --expr '(x - y)^2 + z' --var x=0:1 --var y=0:1 --var z=0:1 --seed 1";
    let json = Desk::new().json(line);
    assert_eq!(json["warning_kinds"], serde_json::json!(["not_isolated"]));
    let mut minima = json["minima"].as_array().unwrap().iter();
    let inner = minima.find(|it| (0.1..0.9).contains(&it["x"][0].as_f64().unwrap())).unwrap();
    assert_eq!(inner["on_bound"], serde_json::json!(["z"]));

    let (stdout, stderr) = Desk::new().run(line, 0);
    let warning = format!("warning: {}\n", json["warnings"][0].as_str().unwrap());
    assert!(stdout.ends_with(&warning) && stderr == warning, "{stdout}{stderr}");
}
