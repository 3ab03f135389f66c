//! Minima that are the same, and families of them.

use crate::common::*;

const PAIR: &str = "--equation 'x + y = 3' --equation 'x*y = 2' --var x=0:3 --var y=0:3 --seed 1";

#[test]
fn copies_are_listed_once_from_flags_and_files() {
    let desk = Desk::new();
    let solve = |flags: &str| desk.json(&format!("solve {PAIR} --budget 2000 {flags}"));
    assert_points(&solve("--interchangeable x/y")["minima"], &[[1.0, 2.0]]);
    desk.write("p.toml", "interchangeable = 'x / y'");
    assert_points(&solve("p.toml")["minima"], &[[1.0, 2.0]]);
    desk.write("p.toml", "fingerprint = ['x^2 + y^2', 'x*y']");
    assert_eq!(count(&solve("p.toml")["minima"]), 1);
    assert_eq!(count(&solve("p.toml --fingerprint 1j*x")["minima"]), 2);
}

#[test]
fn a_false_or_senseless_claim_is_refused() {
    for (flags, words) in [
        ("--interchangeable x,y", "a / between"),
        ("--interchangeable x/w", "no variable `w`"),
        ("--interchangeable x/x", "variable x"),
        ("--interchangeable x/y --equation 'x = 1'", "aren't interchangeable"),
        ("--fingerprint w", "--fingerprint"),
        ("--fingerprint 1", "no variable"),
    ] {
        Desk::new().assert_refused(&format!("solve {PAIR} {flags}"), &[words]);
    }
}

#[test]
fn a_family_is_one_row_and_is_marked_in_each_file() {
    let desk = Desk::new();
    let line = "solve --expr '(x^2 + family^2 - 1)^2 * (x^2 + family^2)' --var x=-2:2 \
        --var family=-2:2 --seed 1 --budget 5000 --out m.csv --plot m.svg";
    let (stdout, _) = desk.run(line, 0);
    assert!(stdout.starts_with("2 families of global minima\nfamily  dimension"), "{stdout}");
    assert_eq!(stdout.matches(" listed\n").count(), 2);
    assert_has(&stdout, &["x from -"]);
    assert!(desk.read("m.csv").starts_with("x,family,value,family_,dimension\n"));
    assert_has(&desk.read("m.svg"), &["dimension 1"]);
    let json = desk.json(line);
    let minima = json["minima"].as_array().unwrap();
    assert_eq!(minima.iter().filter(|it| it["dimension"] == 0).count(), 1);
}
