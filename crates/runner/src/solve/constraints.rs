//! The conditions of `--constraint`.

use anyhow::{Result, ensure};
use mmo_formula::{Comparison, Formula, Relation};
use mmo_search::Evaluation;

pub(super) struct Constraint {
    pub(super) text: String,
    pub(super) excess: Formula,
}

/// Each kind in the order that the search numbers them in.
#[derive(Default)]
pub(super) struct Constraints {
    pub(super) inequalities: Vec<Constraint>,
    pub(super) equalities: Vec<Constraint>,
}

impl Constraints {
    pub(super) fn parse(texts: &[String], names: &[String]) -> Result<Self> {
        let mut constraints = Self::default();
        for text in texts {
            let links = Relation::parse(text, names)?;
            ensure!(!links.is_empty(), "the constraint `{text}` has no `<=`, `>=` or `=`");
            for link in &links {
                let is_equality = link.comparison == Comparison::Equal;
                let list = if is_equality {
                    &mut constraints.equalities
                } else {
                    &mut constraints.inequalities
                };
                let text = if links.len() == 1 { text.trim().to_owned() } else { link.text() };
                list.push(Constraint { text, excess: link.excess() });
            }
        }
        Ok(constraints)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Constraint> {
        self.inequalities.iter().chain(&self.equalities)
    }

    pub(super) fn add_to(&self, evaluation: Evaluation, numbers: &[f64]) -> Evaluation {
        let excesses =
            |list: &[Constraint]| list.iter().map(|it| it.excess.value(numbers)).collect();
        evaluation
            .with_inequalities(excesses(&self.inequalities))
            .with_equalities(excesses(&self.equalities))
    }
}
