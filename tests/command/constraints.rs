//! `--constraint`

use serde_json::json;

use crate::common::*;

const PLANE: &str = "--var x=-2:2 --var y=-2:2 --seed 1 --budget 4000";

#[test]
fn an_equality_gives_the_same_minima_at_any_scale() {
    let (x, y) = ((2.0_f64 / 3.0).sqrt(), -(1.0_f64 / 3.0).sqrt());
    for scale in ["1", "1e9", "1e-9"] {
        let line =
            format!("solve --expr 'x^2*y' --constraint '{scale}*(x^2 + y^2) = {scale}' {PLANE}");
        assert_points(&Desk::new().json(&line)["minima"], &[[x, y], [-x, y]]);
    }
}

#[test]
fn an_active_constraint_is_named_by_its_text() {
    let desk = Desk::new();
    let line = format!(
        "solve --expr '(x-2)^2 + (y-2)^2' --constraint '0<=x + y<=1' --constraint 'x >= -1' {PLANE}"
    );
    let minima = &desk.json(&line)["minima"];
    assert_points(minima, &[[0.5, 0.5]]);
    assert_eq!(minima[0]["active"], json!(["x + y <= 1"]));
    assert_has(&desk.run(&line, 0).0, &["active", "x + y <= 1"]);
    assert_points(
        &desk.json(&format!("{line} --constraint 'x + y <= 1'"))["minima"],
        &[[0.5, 0.5]],
    );
}

#[test]
fn a_line_of_minima_gets_its_warning() {
    let json = Desk::new()
        .json("solve --expr 'x + y' --constraint 'x + y >= 3' --var x=0:3 --var y=0:3 --seed 1");
    assert_has(&json["warnings"].to_string(), &["aren't isolated"]);
    let values =
        json["minima"].as_array().unwrap().iter().map(|minimum| minimum["value"].as_f64().unwrap());
    assert!(values.len() > 3 && values.into_iter().all(|value| (3.0..3.0001).contains(&value)));
}

#[test]
fn with_no_feasible_point_the_constraint_and_the_amount_are_named() {
    let desk = Desk::new();
    let (json, _) = desk
        .in_vain("solve --expr x --constraint 'x >= 2' --constraint 'x <= 1' --var x=0:3 --seed 1");
    assert_eq!(json["status"], "no_feasible_point");
    let (json, stderr) = desk.in_vain(&format!(
        "solve --expr x --constraint 'y <= 1' --constraint 'x >= 5' {PLANE} --plot p.svg"
    ));
    assert_eq!(json["violation"]["constraint"], "x >= 5");
    assert_has(&stderr, &["no feasible point", "`x >= 5` is missed by 3\n"]);
}

#[test]
fn roots_and_fits_take_constraints() {
    let desk = Desk::new();
    let json = desk.json(&format!(
        "solve --equation 'x^2 = 1' --equation 'y^2 = 1' --constraint 'x + y >= -1' {PLANE}"
    ));
    assert_points(&json["minima"], &[[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0]]);
    desk.write("data.csv", "s,t,z\n1,0,1\n0,1,1\n1,1,2\n");
    let json = desk.json(&format!(
        "fit data.csv --model 'z = x*s + y*t' --constraint 'x + y = 1' {PLANE} --plot p.svg"
    ));
    assert_points(&json["minima"], &[[0.5, 0.5]]);
    assert_has(&desk.read("p.svg"), &["line of the file"]);
}

#[test]
#[cfg(unix)]
fn a_simulators_outputs_are_constrained_and_known_ones_are_read() {
    let script = r#"awk -v x="$1" 'BEGIN { printf "%.17g %.17g\n", x * x, 2 - x * x }'"#;
    let desk = crate::scripts::desk_with(script);
    let line =
        crate::scripts::solve("--outputs mass,stress --expr mass --constraint 'stress <= 1'");
    let run = format!("{line} --budget 300 --workers 2 --checkpoint run.ckpt");
    let json = desk.json(&run);
    assert_points(&json["minima"], &[[-1.0], [1.0]]);
    assert_eq!(desk.json(&run), json);
    desk.assert_refused(&run.replace("<= 1", "<= 1.5"), &["different problem"]);

    let known = format!("{line} --known old.csv --budget 1");
    desk.write("old.csv", "x,value\n0,0\n");
    desk.assert_refused(&known, &["--known", "`stress`"]);
    desk.write("old.csv", "x,mass,stress\n0,0,2\n1,1,1\n");
    assert_points(&desk.json(&known)["minima"], &[[1.0]]);
}

#[test]
#[cfg(unix)]
fn a_program_may_fail_wherever_a_constraint_of_the_variables_does() {
    let script =
        r#"awk -v x="$1" 'BEGIN { if (x < 1.95) exit 1; printf "%.17g\n", (x - 1.97) ^ 2 }'"#;
    let line = crate::scripts::solve("--constraint 'x >= 1.95' --budget 200");
    let json = crate::scripts::desk_with(script).json(&line);
    assert_points(&json["minima"], &[[1.97]]);
    assert_eq!(json["failed_evaluations"], 0);
}

#[test]
fn what_is_no_constraint_is_refused() {
    for (text, words) in [
        ("x", "has no `<=`"),
        ("x < 1", "boundary"),
        ("x != 1", "`<=`"),
        ("z <= 1", "`z` is unknown"),
    ] {
        Desk::new()
            .assert_refused(&format!("solve --expr x --constraint '{text}' {PLANE}"), &[words]);
    }
}
