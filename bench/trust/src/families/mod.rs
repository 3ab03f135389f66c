//! The kinds of problem. Each family's comment says why its answer is whole.
//!
//! The numbers in a family are the ranges that it draws from, in natural units. Its `GAP` is a
//! lower bound for [`Landscape::gap`], which the tests try to undercut.

mod constraints;
mod discrete;
mod fits;
mod local;
mod minima;
mod noise;
mod parts;
mod roots;
mod unusual;
mod valleys;

use crate::draw::Draw;
use crate::landscape::Landscape;

type Build = fn(&mut Draw) -> Landscape;

/// Families that share a row of the results.
pub struct Group {
    /// Its name.
    pub name: &'static str,
    families: &'static [(&'static str, Build)],
}

const GROUPS: &[Group] = &[
    Group {
        name: "minima",
        families: &[
            ("wells", minima::wells),
            ("craters", minima::craters),
            ("distances", minima::distances),
            ("double-wells", minima::double_wells),
            ("ripples", minima::ripples),
            ("twins", minima::twins),
            ("corners", minima::corners),
            ("chirp", minima::chirp),
            ("narrow-valley", valleys::narrow),
            ("curved-valley", valleys::curved),
            ("steep-equal", valleys::steep_equal),
            ("steep-unequal", valleys::steep_unequal),
            ("angles", unusual::angles),
            ("decades", unusual::decades),
            ("pole", unusual::pole),
            ("ring", unusual::ring),
        ],
    },
    Group {
        name: "local minima",
        families: &[
            ("local-wells", local::wells),
            ("local-quartics", local::quartics),
            ("local-tables", local::tables),
        ],
    },
    Group {
        name: "roots",
        families: &[
            ("polynomials", roots::polynomials),
            ("multiple-roots", roots::multiple),
            ("tiny-root", roots::tiny),
            ("uneven-equations", roots::uneven),
            ("near-miss", roots::near_miss),
            ("no-root", roots::none),
            ("rational", roots::rational),
        ],
    },
    Group {
        name: "fits",
        families: &[
            ("decays", fits::decays),
            ("peaks", fits::peaks),
            ("signs", fits::signs),
            ("scattered-wave", fits::scattered_wave),
        ],
    },
    Group {
        name: "constraints",
        families: &[
            ("obstacles", constraints::obstacles),
            ("islands", constraints::islands),
            ("vertices", constraints::vertices),
            ("sphere", constraints::sphere),
            ("track", constraints::track),
        ],
    },
    Group {
        name: "mixed and discrete",
        families: &[
            ("mixed-valleys", discrete::mixed_valleys),
            ("choices", discrete::choices),
            ("steep-choices", discrete::steep_choices),
            ("lattice", discrete::lattice),
            ("chain", discrete::chain),
        ],
    },
    Group {
        name: "noise",
        families: &[
            ("noisy-wells", noise::wells),
            ("noisy-lattice", noise::lattice),
            ("noisy-constraints", noise::constraints),
        ],
    },
];

impl Group {
    /// Every group.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        GROUPS.iter()
    }
}

/// A kind of problem.
#[derive(Clone, Copy)]
pub struct Family {
    /// Its name.
    pub name: &'static str,
    /// The name of its group.
    pub group: &'static str,
    pub(crate) build: Build,
}

impl Family {
    /// Every family.
    pub fn all() -> impl Iterator<Item = Self> {
        Group::all().flat_map(|group| {
            group.families.iter().map(|&(name, build)| Self { name, group: group.name, build })
        })
    }

    /// The family of the problem with this seed. The families take turns.
    pub fn of(seed: u64) -> Self {
        let all: Vec<Self> = Self::all().collect();
        all[(seed % all.len() as u64) as usize]
    }
}
