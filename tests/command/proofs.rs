//! `--prove`

use serde_json::json;

use crate::common::{Desk, HIMMELBLAU, assert_has, assert_points, count};

#[test]
fn poles_and_close_roots_are_told_apart() {
    for (equation, bounds, roots) in
        [("tan(x) = x", "1:20", 5), ("1/x = 3", "-1:1", 1), ("(x - 1)*(x - 1.000000001)", "0:3", 2)]
    {
        let json =
            Desk::new().json(&format!("solve --equation '{equation}' --var x={bounds} --prove"));
        assert!(json["status"] == "proved" && json["proof"]["undecided"] == json!([]), "{json}");
        assert_eq!([count(&json["minima"]), count(&json["proof"]["boxes"])], [roots; 2]);
    }
}

#[test]
fn no_root_is_a_result_that_can_be_proved() {
    let (json, said) = Desk::new().in_vain("solve --equation 'x^2 + 1e-30' --var x=-1:1 --prove");
    assert!(json["status"] == "no_root" && json["proof"]["is_complete"] == true);
    assert_has(&said, &["it is proved that there is none"]);
}

#[test]
fn a_problem_file_proves_a_fit_and_goes_on_from_a_checkpoint_with_no_proof() {
    let desk = Desk::new();
    desk.write("data.csv", "t,y,dy\n0,2.02,0.1\n1,0.71,0.1\n2,0.29,0.05\n3,0.09,0.05\n");
    let fit = "fit data.csv --model 'y = a*exp(-b^2*t)' --sigma dy --var a=0:9 --var b=-3:3 --budget 900 --checkpoint c";
    let found = desk.json(fit);
    desk.write("proof.toml", "prove = true\nproof_budget = 10000\n");
    let proved = desk.json(&format!("{fit} proof.toml"));
    assert!(
        found["proof"].is_null() && proved["status"] == "proved" && count(&proved["minima"]) == 2
    );
    let error =
        |json: &serde_json::Value| json["minima"][0]["standard_errors"][1].as_f64().unwrap();
    assert!((error(&proved) / error(&found) - 1.0).abs() < 1e-4);
}

#[test]
fn what_is_undecided_is_explained_and_shaded() {
    let desk = Desk::new();
    for more in ["--var y=1:1 --var z=0:0", "--var y=0:2 --var z=0:0", "--var y=0:2 --var z=-1:1"] {
        let json = desk.json(&format!(
            "solve --expr 'abs(x) + (y - 1)^2 + z^2' --var x=-1:2 {more} --prove --plot p.svg"
        ));
        assert_points(&json["minima"], &[[0.0, 1.0, 0.0]]);
        assert!(
            json["warning_kinds"] == json!(["unproved"]) && json["proof"]["boxes"] == json!([null])
        );
        assert_has(&json["warnings"].to_string(), &["of the volume is undecided", "kink"]);
        assert_has(&desk.read("p.svg"), &["undecided"]);
    }
}

#[test]
fn what_cannot_be_proved_is_refused() {
    let desk = Desk::new();
    desk.assert_refused("solve --command 'echo 1' --var x=0:1 --prove", &["formula"]);
    desk.assert_refused(&format!("solve {HIMMELBLAU} --proof-budget 9"), &["--prove"]);
}
