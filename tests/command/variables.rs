//! The kinds of `--var`.

use serde_json::json;

use crate::common::*;

#[test]
fn a_small_space_of_whole_numbers_is_gone_through() {
    let desk = Desk::new();
    let json =
        desk.json("solve --expr '(a + b - 3)^2' --var a=0:3:int --var b=0:3:int --out m.csv");
    assert_points(&json["minima"], &[[0.0, 3.0], [1.0, 2.0], [2.0, 1.0], [3.0, 0.0]]);
    // Two more than there are points, to see whether the function is noisy.
    assert!(json["status"] == "complete" && json["evaluations"] == 16 + 2);
    assert_has(&desk.read("m.csv"), &["\n1,2,0.0\n"]);
}

#[test]
fn a_logarithmic_variable_is_searched_and_drawn_by_decades() {
    let desk = Desk::new();
    let (stdout, _) = desk.run(
        "solve --expr '((log10(c) + 6)^2 - 4)^2' --var c=1e-9:1e-2:log --seed 1 --plot p.svg",
        0,
    );
    assert!(stdout.starts_with("2 global minima"), "{stdout}");
    assert_has(&desk.read("p.svg"), &["\n1e-8\n", "\n1e-6\n", "\n1e-4\n"]);
}

#[test]
fn a_minimum_on_the_seam_is_listed_once() {
    let json =
        Desk::new().json("solve --expr 'cos(a)' --var a=-pi:pi:periodic --seed 1 --budget 1000");
    assert_eq!((count(&json["minima"]), count(&json["local_minima"])), (1, 0));
}

#[test]
fn with_no_bound_the_plot_takes_in_what_was_found() {
    let desk = Desk::new();
    let line = "solve --equation '(x - 0.01)*(x - 3000)' --var x=0:inf --seed 1 --plot p.svg";
    assert_has(&desk.run(line, 0).0, &["2 roots", "3000.0000"]);
    assert_has(&desk.read("p.svg"), &["\n0.01\n", "\n100\n", "\n10000\n"]);
}

#[test]
fn fractions_are_declared_together() {
    let desk = Desk::new();
    desk.write(
        "p.toml",
        "expr = '(a - b)^2 + (c - 0.5)^2'\nbudget = 2000\n[var]\n'a,b,c' = 'fractions'",
    );
    let json = desk.json("solve p.toml --seed 1 --x0 1,0,0 --plot p.svg");
    assert_points(&json["minima"], &[[0.25, 0.25, 0.5]]);
    assert!(desk.read("p.svg").contains("<polygon"));
    desk.assert_refused("solve p.toml --var b=0:1", &["`b` is given twice"]);
    desk.assert_refused("solve p.toml --x0 1,1,0", &["variable a", "sum"]);
}

#[test]
fn a_complex_variable_is_a_pair_in_json_and_two_columns_in_csv() {
    let desk = Desk::new();
    let line = "solve --equation 'z^2 = -n' --var n=4:int --var z=-1+1j:1+2j:complex --seed 1";
    let json = desk.json(&format!("{line} --x0 4,2j --prove --out m.csv"));
    assert_eq!(json["variables"], json!(["n", "z"]));
    assert_eq!(json["minima"][0]["x"], json!([4, [0.0, 2.0]]));
    assert_eq!(json["minima"][0]["on_bound"], json!(["z"]));
    assert_eq!(desk.read("m.csv"), "n,z.real,z.imag,value\n4,0.0,2.0,0.0\n");
    let known = desk.json(&format!("{line} --known m.csv --budget 50"));
    assert_eq!(known["minima"][0]["x"], json["minima"][0]["x"]);
    let plane =
        desk.json("solve --equation 'z = 2 - 30j' --var z=-inf-infj:inf+infj:complex --budget 500");
    assert!((plane["minima"][0]["x"][0][1].as_f64().unwrap() + 30.0).abs() < 1e-6);
    desk.assert_refused("solve --command 'echo {z}' --var z=0:1j:complex", &["{z.real}"]);
}

#[test]
fn a_bad_variable_is_refused_by_name_in_flags_and_files() {
    let desk = Desk::new();
    for (text, words) in [
        ("0:1:log", "above 0"),
        ("0.5:3:int", "whole number"),
        ("1:1:periodic", "no period"),
        (":choice", "empty"),
        ("a,,b:choice", "empty"),
        ("a,b,a:choice", "`a` is repeated"),
        ("1,1.0:choice", "repeated"),
        ("-1,1", "isn't a number"),
        ("1:9:integer", ":int"),
        ("0:inf:int", "whole number"),
        ("-1j:1j", ":complex"),
        ("0:1+j:complex", "such as 2-1j"),
        ("-2:2:complex", "both corners are real"),
        ("fractions", "name each"),
    ] {
        desk.assert_refused(&format!("solve --expr 1 --var zeta={text}"), &["zeta", words]);
        desk.write("p.toml", format!("expr = '1'\n[variables]\nzeta = '{text}'\n"));
        desk.assert_refused("solve p.toml", &["zeta", words]);
    }
    desk.assert_refused("solve --expr m --var m=a,b:choice --x0 c", &["variable m", "`c`"]);
    desk.assert_refused(
        "solve --command cat --persistent --var 'm=a b,c:choice'",
        &["--persistent", "`a b`"],
    );
}

#[test]
#[cfg(unix)]
fn a_choice_stays_text_everywhere() {
    let desk = crate::scripts::desk_with(r#"echo "$#|$1|$2|$(cat deck)" >> "$3"; echo $2"#);
    desk.write("deck", "{m}/{size}");
    let line = format!(
        "solve --command 'sh f.sh {{m}} {{n}} {}' --template deck --var 'm==cmd(),<b>,a b,$(id):choice' \
        --var n=1:2:int --var size=010:choice --out m.csv --plot m.svg --checkpoint run.ckpt",
        desk.path("calls").display()
    );
    let json = desk.json(&line);
    let mut points: Vec<_> =
        json["minima"].as_array().unwrap().iter().map(|minimum| &minimum["x"]).collect();
    points.sort_by_key(|x| x.to_string());
    assert_eq!(
        json!(points),
        json!(["$(id)", "<b>", "=cmd()", "a b"].map(|m| json!([m, 1, 10.0])))
    );
    assert_has(&desk.read("calls"), &["3|a b|1|a b/010\n", "3|$(id)|2|$(id)/010\n", "3|=cmd()|1|"]);
    assert_has(&desk.read("m.csv"), &["\n'=cmd(),1,010,1.0\n", "\n<b>,1,"]);
    assert_has(&desk.read("m.svg"), &["&lt;b&gt;", "=cmd()", "a b"]);
    desk.assert_refused(&line.replace("a b", "oak"), &["different problem"]);
}

#[test]
fn a_start_and_known_points_take_choices_by_name() {
    let desk = Desk::new();
    let line = "solve --expr 'm + x^2' --var m=steel,=oak,pine:choice --var x=-1:1 --budget 1";
    assert_eq!(desk.json(&format!("{line} --x0 pine,0.5"))["minima"][0]["x"], json!(["pine", 0.5]));
    desk.write("old.csv", "x,m,value\n0,'=oak,1\n0,brass,-5\n");
    let (stdout, stderr) = desk.run(&format!("{line} --x0 pine,0.5 --known old.csv"), 0);
    assert_has(&stdout, &["=oak"]);
    assert_has(&stderr, &["1 of the 2 rows"]);
}
