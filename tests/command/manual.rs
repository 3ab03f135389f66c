//! The help texts, and the commands in the manual.

use crate::common::*;

#[test]
fn every_command_has_an_example_in_its_help() {
    for command in ["solve", "fit", "sweep", "eval", "score", "report", "pack"] {
        let (help, _) = Desk::new().run(&format!("{command} --help"), 0);
        assert_has(help.split_once("Example").unwrap().1, &[&format!("allmin {command} ")]);
    }
}

#[test]
fn the_readme_begins_with_a_proved_list() {
    let readme = std::fs::read_to_string(repository().join("README.md")).unwrap();
    let command = readme.lines().find_map(|line| line.split_once("-p runner -- ")).unwrap().1;
    let shown = readme.split("```").find_map(|block| block.strip_prefix("console\n")).unwrap();
    assert_eq!(Desk::new().run(command, 0).0, shown);
}

/// A block of text or TOML becomes the file that was named last before it.
#[test]
fn the_commands_in_the_manual_run() {
    let docs = [
        "minima",
        "roots-and-fits",
        "designs",
        "sameness",
        "proofs",
        "simulators",
        "programs",
        "experiments",
    ];
    for page in docs.map(|name| format!("docs/{name}.md")).into_iter().chain(["README.md".into()]) {
        let (desk, mut commands) = (Desk::new(), 0);
        let text = std::fs::read_to_string(repository().join(&page)).unwrap();
        for part in text.split("```").collect::<Vec<_>>().as_chunks::<2>().0 {
            match part[1].split_once('\n').unwrap() {
                ("text" | "toml", file) => desk.write(part[0].rsplit('`').nth(1).unwrap(), file),
                ("sh", lines) => {
                    let lines = lines.replace("\\\n", "");
                    for line in lines.lines().filter_map(|line| line.strip_prefix("allmin ")) {
                        desk.run(line, 0);
                        commands += 1;
                    }
                }
                _ => {}
            }
        }
        assert!(commands > 0, "{page} has no commands");
    }
}
