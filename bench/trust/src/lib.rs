//! Random problems whose whole answer is known by construction, to measure how often the search
//! gives a wrong list, and how often it then fails to say so.
//!
//! A [`Family`] draws a [`Landscape`]: a clean function in *natural units*, in which its features
//! are about 1 in size. [`Nuisance`]s disguise it as a [`Problem`], which is all that the search
//! sees. The [`Verdict`] takes the search's list back to natural units, and compares it there.
//! A [`Trial`] does the same for a proof. A [`Case`] is a problem for a feature that no landscape has.
//!
//! ```
//! let problem = trust::Problem::new(7);
//! let verdict = trust::Verdict::of(&problem, &problem.solve());
//! println!("{}: {verdict}", problem.family.name);
//! ```

mod axis;
mod distortion;
mod draw;
mod families;
mod features;
mod geometry;
mod landscape;
mod nuisance;
mod problem;
mod proof;
pub mod report;
mod term;
mod verdict;

pub use axis::Axis;
pub use draw::Draw;
pub use families::{Family, Group};
pub use features::{Case, Piece};
pub use geometry::Point;
pub use landscape::{Landscape, Reading, Shape};
pub use nuisance::Nuisance;
pub use problem::Problem;
pub use proof::{Flaw, Trial};
pub use verdict::{Claim, Fault, Grade, List, Verdict};
