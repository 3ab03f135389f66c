//! The constraints of a problem.

use crate::Error;
use crate::formula::Formula;
use crate::grammar::Comparison;
use crate::graph::Graph;
use crate::relation::Relation;
use crate::system::System;

/// One real condition.
pub struct Constraint {
    /// As the user would write it.
    pub text: String,
    /// What is 0 where an equality holds, and at most 0 where an inequality does.
    pub excess: Formula,
}

/// Each kind in the order that a search numbers them in.
#[derive(Default)]
pub struct Constraints {
    /// Those with `<=` or `>=`.
    pub inequalities: Vec<Constraint>,
    /// Those with `=`. A complex one counts as its two parts.
    pub equalities: Vec<Constraint>,
}

impl Constraints {
    /// Each text has one comparison, or a chain of them.
    pub fn parse(texts: &[impl AsRef<str>], variables: &[String]) -> Result<Self, Error> {
        let mut constraints = Self::default();
        for text in texts.iter().map(AsRef::as_ref) {
            let links = Relation::parse(text, variables)?;
            if links.is_empty() {
                return Err(Error(format!("the constraint `{text}` has no `<=`, `>=` or `=`")));
            }
            for link in &links {
                let list = match link.comparison {
                    Comparison::Equal => &mut constraints.equalities,
                    _ => &mut constraints.inequalities,
                };
                let text = if links.len() == 1 { text.trim().to_owned() } else { link.text() };
                let parts = link.excess().each_output().into_iter();
                list.extend(parts.map(|excess| Constraint { text: text.clone(), excess }));
            }
        }
        Ok(constraints)
    }

    /// The inequalities, and then the equalities.
    pub fn all(&self) -> impl Iterator<Item = &Constraint> {
        self.inequalities.iter().chain(&self.equalities)
    }

    /// The problem that they make with a value, or with residuals.
    pub fn around(&self, objective: &Formula, has_residuals: bool) -> System {
        let mut graph = Graph::default();
        let objective = graph.include(objective);
        let [inequalities, equalities] = [&self.inequalities, &self.equalities]
            .map(|list| Vec::from_iter(list.iter().flat_map(|it| graph.include(&it.excess))));
        System::new(&graph, has_residuals, [&objective, &inequalities, &equalities])
    }
}
