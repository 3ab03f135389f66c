//! Counts the wrong lists over a range of seeds, or shows one seed in full.

use std::ops::Range;

use clap::builder::PossibleValuesParser;
use clap::{ArgAction, ArgGroup, Parser};
use tracing::Level;
use trust::report::{self, CaseRun, ProofRun, Run};
use trust::{Case, Family, Grade, Problem};

/// Searches random problems whose whole answer is known, and counts the wrong lists.
#[derive(Parser)]
#[command(group(ArgGroup::new("task").required(true)))]
struct Arguments {
    /// Tally the problems from seed A up to but not including B
    #[arg(long, value_name = "A..B", value_parser = parse_range, group = "task")]
    seeds: Option<Range<u64>>,
    /// Only those of this family
    #[arg(long, value_name = "NAME", conflicts_with = "show", value_parser = family_names())]
    family: Option<String>,
    /// Prove them as formulas, and count the wrong proofs
    #[arg(long, conflicts_with = "show")]
    prove: bool,
    /// Draw from the families for sameness, special variables, hard fits and structure instead
    #[arg(long, conflicts_with = "prove")]
    features: bool,
    /// Search with this variant of the method, or with `everything`, and print only the count of
    /// wrong lists and the mean cost
    #[arg(long, value_name = "NAME", conflicts_with_all = ["show", "prove", "features"])]
    variant: Option<String>,
    /// Print this problem, and all that its search lists
    #[arg(long, value_name = "SEED", group = "task")]
    show: Option<u64>,
    /// With --seeds, list each run that isn't cleanly right, and tally by family and nuisance.
    /// With --show, print the search's events, and with -vv all of them
    #[arg(short, long, action = ArgAction::Count)]
    verbose: u8,
}

fn family_names() -> PossibleValuesParser {
    PossibleValuesParser::new(Family::all().map(|family| family.name).chain(Case::families()))
}

fn parse_range(text: &str) -> Result<Range<u64>, String> {
    let ends = text.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
    ends.filter(|range| !range.is_empty()).ok_or("write two rising seeds, as in 0..500".into())
}

fn tally(seeds: impl Iterator<Item = u64>, is_verbose: bool) {
    let runs = Run::each(seeds);
    if is_verbose {
        for run in runs.iter().filter(|run| run.verdict.grade() != Grade::Right) {
            println!("{run}");
        }
        println!("\n{}\n{}", report::by_family(&runs), report::by_nuisance(&runs));
    }
    print!("{}", report::by_group(&runs));
}

fn tally_proofs(seeds: impl Iterator<Item = u64>, is_verbose: bool) {
    let runs = ProofRun::each(seeds);
    if is_verbose {
        runs.iter()
            .filter(|run| !run.is_complete || run.is_wrong())
            .for_each(|run| println!("{run}"));
        println!();
    }
    print!("{}", report::proofs_by_group(&runs));
}

fn tally_cases(seeds: impl Iterator<Item = u64>, is_verbose: bool) {
    let runs = CaseRun::each(seeds);
    if is_verbose {
        runs.iter()
            .filter(|run| run.verdict.grade() != Grade::Right)
            .for_each(|run| println!("{run}"));
        println!();
    }
    print!("{}", report::cases_by_family(&runs));
}

fn show(seed: u64, features: bool, verbosity: u8) {
    let level = match verbosity {
        0 => Level::WARN,
        1 => Level::DEBUG,
        _ => Level::TRACE,
    };
    tracing_subscriber::fmt().with_max_level(level).without_time().with_target(false).init();
    if features {
        return println!("{}", report::describe_case(seed).unwrap_or_else(|it| it.to_string()));
    }
    let problem = Problem::new(seed);
    println!("{}\n", report::describe_problem(&problem));
    println!("{}", report::describe_outcome(&problem, &problem.solve()));
}

fn main() {
    let Arguments { seeds, family, prove, features, variant, show: seed, verbose } =
        Arguments::parse();
    if let Some(seeds) = seeds {
        let name = |seed| if features { Case::family(seed) } else { Family::of(seed).name };
        let seeds = seeds.filter(|&seed| family.as_ref().is_none_or(|it| it == name(seed)));
        match (features, prove, variant) {
            (true, ..) => tally_cases(seeds, verbose > 0),
            (_, true, _) => tally_proofs(seeds, verbose > 0),
            (.., Some(name)) => {
                let (wrong, cost) =
                    report::ablation(seeds, Some(&*name).filter(|&it| it != "everything"));
                println!("{wrong} {cost:.0}");
            }
            _ => tally(seeds, verbose > 0),
        }
    } else if let Some(seed) = seed {
        show(seed, features, verbose);
    }
}
