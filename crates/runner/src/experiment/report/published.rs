//! Other people's results on the suites.

use mmo_problems::Suite;

pub(super) struct Published {
    pub(super) suite: Suite,
    pub(super) method: &'static str,
    /// The peak ratio and F1 at D = 2, 5, 10 and 20.
    pub(super) by_dimension: [(f64, f64); 4],
    pub(super) score: f64,
    pub(super) source: &'static str,
}

const SLIDES: &str = "the organisers' results slides of the GECCO 2024 niching competition";

pub(super) const PUBLISHED: [Published; 4] = [
    Published {
        suite: Suite::Gecco2024,
        method: "TRDE-LR",
        by_dimension: [(0.984, 0.991), (0.810, 0.879), (0.538, 0.678), (0.302, 0.439)],
        score: 0.703,
        source: SLIDES,
    },
    Published {
        suite: Suite::Gecco2024,
        method: "RR-CMA-ES",
        by_dimension: [(0.958, 0.803), (0.844, 0.585), (0.651, 0.495), (0.476, 0.413)],
        score: 0.653,
        source: SLIDES,
    },
    Published {
        suite: Suite::Gecco2024,
        method: "modified CMA-ES",
        by_dimension: [(0.143, 0.021), (0.097, 0.021), (0.078, 0.020), (0.056, 0.017)],
        score: 0.057,
        source: SLIDES,
    },
    Published {
        suite: Suite::Cec2026,
        method: "S-CARD-CMSA",
        by_dimension: [(0.9779, 0.9200), (0.9429, 0.9435), (0.8076, 0.8554), (0.4982, 0.6227)],
        score: 0.821,
        source: "Dikshit Chauhan's submission to the CEC 2026 competition, as allmin scores it",
    },
];
