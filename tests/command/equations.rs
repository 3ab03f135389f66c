//! `allmin solve --equation`

use crate::common::*;

const PLANE: &str = "--var x=-3:3 --var y=-3:3 --seed 1 --budget 4000";
const CROSSING: &str = "--equation 'x^2 + y^2 = 4' --equation 'x*y = 1'";

/// Where x² + y² = 4 and xy = 1.
fn crossings() -> [[f64; 2]; 4] {
    let (a, b) = ((2.0 + 3_f64.sqrt()).sqrt(), (2.0 - 3_f64.sqrt()).sqrt());
    [[a, b], [b, a], [-a, -b], [-b, -a]]
}

#[test]
fn hundreds_of_roots_are_found_and_no_pole() {
    for (equation, end, roots) in
        [("cos(x)*cosh(x) = 1", "1:500", 158), ("tan(x) = 2*x/(x^2 - 1)", "0:1000", 320)]
    {
        let line = format!("solve --equation '{equation}' --var x={end} --budget 50000 --seed 1");
        assert_eq!(count(&Desk::new().json(&line)["minima"]), roots, "{equation}");
    }
}

#[test]
fn close_and_multiple_roots_are_each_listed_once() {
    let desk = Desk::new();
    let close =
        "solve --equation '(x-0.5)*(x-0.5001)*(x-4)*(x-4.05)*(x-9.3)' --var x=0:10 --seed 1";
    assert_points(&desk.json(close)["minima"], &[[0.5], [0.5001], [4.0], [4.05], [9.3]]);
    let multiple = "solve --equation '(x^2 - 1)^4 = 0' --var x=-2:2 --seed 1";
    assert_points(&desk.json(multiple)["minima"], &[[-1.0], [1.0]]);
}

#[test]
fn a_near_miss_is_no_root() {
    let desk = Desk::new();
    for flags in ["'(x^2-1)/x^2 = 0' --var x=1.1:2", "'sign(x) + 0.5 = 0' --var x=-1:1"] {
        assert_eq!(
            desk.in_vain(&format!("solve --seed 1 --equation {flags}")).0["status"],
            "no_root"
        );
    }
    desk.write("roots.csv", "x,value\n1,0\n");
    let (json, stderr) = desk.in_vain(
        "solve --equation 'x^2 + 1e-6 = 0' --var x=-1:1 --seed 1 --out roots.csv --plot p.svg",
    );
    assert_points(&json["local_minima"], &[[0.0]]);
    assert_has(&stderr, &["no root was found"]);
    assert_has(&desk.read("p.svg"), &["near misses"]);
    assert_eq!(desk.read("roots.csv"), "x,value\n");
}

#[test]
fn a_system_may_have_any_scales_and_any_number_of_equations() {
    let desk = Desk::new();
    for scale in ["1", "1e12", "1e-12"] {
        let line =
            format!("solve --equation 'x^2 + y^2 = 4' --equation '{scale}*x*y = {scale}' {PLANE}");
        assert_points(&desk.json(&line)["minima"], &crossings());
    }
    let (stdout, _) = desk.run(&format!("solve --equation 'x^2 + y^2 = 4' {PLANE}"), 0);
    assert!(stdout.contains("the roots aren't isolated") && !stdout.contains("minim"), "{stdout}");
    let (json, _) = desk.in_vain(&format!("solve {CROSSING} --equation 'x + y = 9' {PLANE}"));
    assert_eq!(json["status"], "no_root");
}

#[test]
fn a_residual_that_is_no_number_is_a_failed_evaluation() {
    let json =
        Desk::new().json("solve --equation 'sqrt(x) = 1' --var x=-3:3 --seed 1 --budget 500");
    assert_points(&json["minima"], &[[1.0]]);
    assert!(json["failed_evaluations"].as_u64() > Some(0));
}

#[test]
fn equations_come_from_a_problem_file_and_resume() {
    let desk = Desk::new();
    desk.write("p.toml", "equation = ['x^2 + y^2 = 4', 'x*y = 1']\ncheckpoint = 'run.ckpt'\n");
    let first = desk.json(&format!("solve p.toml {PLANE}"));
    assert_points(&first["minima"], &crossings());
    assert_eq!(desk.json(&format!("solve {CROSSING} {PLANE} --checkpoint run.ckpt")), first);
    desk.assert_refused(
        &format!("solve p.toml --equation 'x = y' {PLANE}"),
        &["different problem"],
    );
}

#[test]
#[cfg(unix)]
fn a_programs_outputs_are_residuals_and_known_ones_are_read() {
    let script = r#"awk -v x="$1" 'BEGIN { printf "square = %.17g\nunused = 1\n", x * x }'"#;
    let desk = crate::scripts::desk_with(script);
    let line = crate::scripts::solve("--outputs square,unused --equation 'square = 2'");
    let json = desk.json(&format!("{line} --budget 150 --workers 3 --asynchronous"));
    assert_points(&json["minima"], &[[2_f64.sqrt()], [-2_f64.sqrt()]]);

    desk.write("old.csv", "x,value\n1,1\n");
    desk.assert_refused(&format!("{line} --known old.csv"), &["--known", "`square`"]);
    desk.write("old.csv", "x,square\n1.4142,1.99996164\n");
    assert_points(
        &desk.json(&format!("{line} --known old.csv --budget 60"))["minima"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|root| root["x"][0].as_f64() > Some(0.0))
            .cloned()
            .collect(),
        &[[2_f64.sqrt()]],
    );
}

#[test]
fn what_cannot_go_with_equations_is_refused() {
    for (flags, words) in [
        ("'x = 1' --expr x", "--expr can't go with --equation"),
        ("'x = 1' --maximize", "maximized"),
        ("'x = 1' --command true", "--outputs"),
        ("'x = 1' --sigma dy", "--sigma"),
        ("'x <= 1'", "--constraint"),
        ("'x = '", "expected a number"),
    ] {
        Desk::new().assert_refused(&format!("solve --var x=0:2 --equation {flags}"), &[words]);
    }
}

#[test]
fn a_complex_equation_is_two_but_has_no_order() {
    let (desk, plane) = (Desk::new(), "--var real=-2:2 --var j=-2:2 --seed 1 --budget 2000");
    let json = desk.json(&format!("solve --equation '(real + 1j*j)^2 = 2j' {plane} --prove"));
    assert_points(&json["minima"], &[[1.0, 1.0], [-1.0, -1.0]]);
    assert_eq!(json["status"], "proved");
    let line = format!("solve --expr 'imag(real*1j)' --constraint '(real + 1j*j)^2 = 2j' {plane}");
    assert_points(&desk.json(&line)["minima"], &[[-1.0, -1.0]]);
    for flags in ["--expr 1j*j", "--expr j --constraint '0 <= 1j*j'"] {
        desk.assert_refused(&format!("solve {flags} {plane}"), &["`1j*j` is complex"]);
    }
}
