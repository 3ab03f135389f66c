use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const HIMMELBLAU: &str = "--expr '(x^2+y-11)^2 + (x+y^2-7)^2' --var x=-6:6 --var y=-6:6";

/// An empty folder to run the command in.
pub(crate) struct Desk(TempDir);

impl Desk {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A desk with a copy of a folder of the repository.
    pub(crate) fn with(folder: &str) -> Self {
        let desk = Self::new();
        files(&repository().join(folder))
            .into_iter()
            .for_each(|(name, bytes)| desk.write(name, bytes));
        desk
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command with these arguments, split as a shell would.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_allmin-under-test"));
        command.args(shlex::split(line).unwrap()).current_dir(self.path(""));
        command.stdin(fs::File::open(self.path("stdin")).map_or(Stdio::null(), Stdio::from));
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Its stdout and stderr, if it exits with `status`.
    #[track_caller]
    pub(crate) fn run(&self, line: &str, status: i32) -> (String, String) {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "allmin {line}\n{stdout}{stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"), 0).0).unwrap()
    }

    /// The JSON and stderr of a run that finds nothing.
    #[track_caller]
    pub(crate) fn in_vain(&self, line: &str) -> (Value, String) {
        let (stdout, stderr) = self.run(&format!("{line} --json"), 1);
        let json: Value = serde_json::from_str(&stdout).unwrap();
        assert_eq!(count(&json["minima"]), 0, "{line}");
        (json, stderr)
    }

    /// It is refused as bad input, with all these words in the message.
    #[track_caller]
    pub(crate) fn assert_refused(&self, line: &str, words: &[&str]) {
        let (stdout, stderr) = self.run(line, 2);
        assert_eq!(stdout, "");
        assert_has(&stderr, words);
    }
}

#[track_caller]
pub(crate) fn assert_has(text: &str, words: &[&str]) {
    assert!(words.iter().all(|word| text.contains(word)), "not all of {words:?} are in:\n{text}");
}

pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Every file under a folder, by its path from there.
pub(crate) fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in folder.read_dir().into_iter().flatten().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        match fs::read(entry.path()) {
            Ok(bytes) => drop(found.insert(name, bytes)),
            Err(_) => found.extend(
                files(&entry.path()).into_iter().map(|(path, bytes)| (name.join(path), bytes)),
            ),
        }
    }
    found
}

#[track_caller]
pub(crate) fn wait_until(mut holds: impl FnMut() -> bool) {
    let has_held = (0..60_000).any(|_| {
        std::thread::sleep(Duration::from_millis(2));
        holds()
    });
    assert!(has_held, "it never came about");
}

pub(crate) fn count(list: &Value) -> usize {
    list.as_array().unwrap().len()
}

/// The list has each of these points once, to five decimals, and no other.
#[track_caller]
pub(crate) fn assert_points<const N: usize>(list: &Value, points: &[[f64; N]]) {
    let is_at = |minimum: &Value, point: &[f64; N]| {
        (0..N).all(|i| (minimum["x"][i].as_f64().unwrap() - point[i]).abs() < 2e-5)
    };
    let is_listed = |point| list.as_array().unwrap().iter().any(|minimum| is_at(minimum, point));
    assert!(
        count(list) == points.len() && points.iter().all(is_listed),
        "{list}\nisn't {points:?}"
    );
}
