//! The tables that `allmin eval` reads.

use crate::common::*;

const EVAL: &str = "eval --problem 6 --dim 2";

fn desk_with(stdin: &str) -> Desk {
    let desk = Desk::new();
    desk.write("stdin", stdin);
    desk
}

#[test]
fn each_value_stays_beside_its_point() {
    let clean = desk_with("0.0,1.0\n0.5,2.0\n").run(EVAL, 0);
    assert_eq!((clean.0.lines().count(), clean.1.as_str()), (2, ""));
    for table in
        [",0,1\n0,0.0,1.0\n1,0.5,2.0\n", "x,y\n0,1\n0.5,2.0\n", "\t0\t1\na\t0\t1\nb\t.5\t2\n"]
    {
        assert_eq!(desk_with(table).run(EVAL, 0), clean, "{table}");
    }
    assert_eq!(desk_with("0,1").run(EVAL, 0), desk_with("0.0,1").run(EVAL, 0));
}

#[test]
fn a_row_that_could_shift_the_values_is_named() {
    desk_with("NA,NA\n1,2\n").assert_refused(EVAL, &["line 1", "`NA`"]);
    desk_with("x,y\nnull,null\n1,2\n").assert_refused(EVAL, &["line 2", "`null`"]);
    desk_with("0,1\n0.5,2.0\n").assert_refused(EVAL, &["line 1", "pandas"]);
    assert_has(&desk_with("0,1\n2,3\n").run(EVAL, 0).1, &["line 1", "pandas"]);
    assert_has(&desk_with("x,y\n,\n2,3\n").run(EVAL, 0).1, &["line 2", "empty"]);
}
