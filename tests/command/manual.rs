//! The help texts.

use crate::common::*;

#[test]
fn every_command_has_an_example_in_its_help() {
    for command in ["solve", "sweep", "eval", "score", "report", "pack"] {
        let (help, _) = Desk::new().run(&format!("{command} --help"), 0);
        assert_has(help.split_once("Example").unwrap().1, &[&format!("allmin {command} ")]);
    }
}
