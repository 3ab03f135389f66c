//! A tree of modules in either language, and which of them use which.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

/// The names that lead from the root to a module, or on to something in it.
pub(super) type Route = Vec<String>;

/// Gives the text of a file, if there is one.
pub(super) type Read<'a> = &'a dyn Fn(&Path) -> Option<String>;

/// Names that import each other in a ring don't compile, but must not hang the check.
const MAX_REEXPORTS: usize = 32;

/// One crate, or one Python package.
#[derive(Default)]
pub(super) struct Tree(pub(super) BTreeMap<Route, Module>);

#[derive(Default)]
pub(super) struct Module {
    pub(super) file: PathBuf,
    /// Whether it is compiled only for tests.
    pub(super) is_test: bool,
    /// What each name that it imports stands for.
    pub(super) imports: BTreeMap<String, Route>,
    /// Everything that it names, in an import or elsewhere.
    pub(super) mentions: Vec<Route>,
}

/// For each child of a module, the siblings that it uses, each with a file that shows it.
type Uses<'a> = BTreeMap<&'a str, BTreeMap<&'a str, &'a Path>>;

impl Tree {
    /// A sentence for each cycle among siblings. A module's own tests may use anything.
    pub(super) fn cycles(&self) -> Vec<String> {
        let mut faults = Vec::new();
        for parent in self.0.keys() {
            let (uses, mut seen) = (self.uses(parent, false), BTreeSet::new());
            for cycle in uses.keys().filter_map(|start| shortest_cycle(&uses, start)) {
                if seen.insert(cycle.iter().copied().collect::<BTreeSet<_>>()) {
                    let step = |pair: &[&str]| {
                        let file = uses[pair[0]][pair[1]].display();
                        format!("{} uses {} in {file}", pair[0], pair[1])
                    };
                    let steps: Vec<String> = cycle.windows(2).map(step).collect();
                    faults.push(format!("a cycle: {}", steps.join(", and ")));
                }
            }
        }
        faults
    }

    /// A sentence for each child of `parent` that is missing, or uses a later one in `order`.
    pub(super) fn disorder(&self, parent: &[String], order: &[&str]) -> Vec<String> {
        let (uses, mut faults) = (self.uses(parent, true), Vec::new());
        for (place, &name) in order.iter().enumerate() {
            let route = [parent, &[name.to_owned()]].concat();
            if !self.0.contains_key(&route) {
                faults.push(format!("there is no module {}", route.join("::")));
            }
            for later in &order[place + 1..] {
                if let Some(file) = uses.get(name).and_then(|used| used.get(later)) {
                    faults.push(format!("{} must not use {later}", file.display()));
                }
            }
        }
        faults
    }

    /// What lies within a module counts as that module, as a user and as the one used.
    fn uses(&self, parent: &[String], with_tests: bool) -> Uses<'_> {
        let mut uses = Uses::new();
        for (route, module) in self.0.iter().filter(|(_, module)| with_tests || !module.is_test) {
            let Some(user) = child_of(parent, route) else { continue };
            let homes = module.mentions.iter().flat_map(|mention| self.homes(mention));
            for used in homes.filter_map(|home| child_of(parent, home)).filter(|&it| it != user) {
                uses.entry(user).or_default().entry(used).or_insert(&module.file);
            }
        }
        uses
    }

    /// The module that `mention` leads to, and then each one that the name is re-exported from.
    fn homes(&self, mention: &[String]) -> Vec<&Route> {
        let (mut homes, mut route) = (Vec::new(), mention.to_vec());
        while homes.len() < MAX_REEXPORTS
            && let Some((home, module)) =
                (0..=route.len()).rev().find_map(|length| self.0.get_key_value(&route[..length]))
        {
            homes.push(home);
            let Some(source) = route.get(home.len()).and_then(|name| module.imports.get(name))
            else {
                break;
            };
            route = [source, &route[home.len() + 1..]].concat();
        }
        homes
    }
}

/// The child of `parent` that `route` passes through.
fn child_of<'a>(parent: &[String], route: &'a [String]) -> Option<&'a str> {
    route.strip_prefix(parent)?.first().map(String::as_str)
}

/// It begins and ends with `start`.
fn shortest_cycle<'a>(uses: &Uses<'a>, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut ways, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(way) = ways.pop_front() {
        for &next in uses.get(way[way.len() - 1]).into_iter().flat_map(BTreeMap::keys) {
            let longer = [&way[..], &[next]].concat();
            if next == start {
                return Some(longer);
            } else if seen.insert(next) {
                ways.push_back(longer);
            }
        }
    }
    None
}
