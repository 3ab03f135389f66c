//! Equations and inequalities, such as `x*y = 1` and `0 <= x + y <= 1`.

use std::cell::RefCell;

use crate::Error;
use crate::complex::{Operation, Quantity};
use crate::formula::Formula;
use crate::grammar::{self, Comparison, Grammar, Side};
use crate::graph::Graph;
use crate::operation::Binary;
use crate::parse::{look_up, unordered};
use crate::step::Step;

/// Two formulas and their comparison.
pub struct Relation {
    /// What stands before it.
    pub left: Side,
    /// Its sign.
    pub comparison: Comparison,
    /// What stands after it.
    pub right: Side,
}

impl Relation {
    /// One for each comparison in the text, and so none for a plain formula.
    pub fn parse(text: &str, variables: &[String]) -> Result<Vec<Self>, Error> {
        let (mut left, links) =
            grammar::parse(text, &|name| look_up(name, variables), Grammar::chain)?;
        let relation = |(comparison, right): (Comparison, Side)| Self {
            left: std::mem::replace(&mut left, right.clone()),
            comparison,
            right,
        };
        let links: Vec<Self> = links.into_iter().map(relation).collect();
        for link in links.iter().filter(|link| link.comparison != Comparison::Equal) {
            if let Some(side) = [&link.left, &link.right].iter().find(|it| it.formula.is_complex())
            {
                return Err(unordered(&side.text));
            }
        }
        Ok(links)
    }

    /// What is 0 where an equation holds, and at most 0 where an inequality does.
    pub fn excess(&self) -> Formula {
        match self.comparison {
            Comparison::AtLeast => self.right.formula.minus(&self.left.formula),
            Comparison::AtMost | Comparison::Equal => self.left.formula.minus(&self.right.formula),
        }
    }

    /// As it would be written alone.
    pub fn text(&self) -> String {
        let sign = match self.comparison {
            Comparison::AtMost => "<=",
            Comparison::AtLeast => ">=",
            Comparison::Equal => "=",
        };
        format!("{} {sign} {}", self.left.text, self.right.text)
    }
}

impl Formula {
    /// What is 0 where each link of some equations holds, with two outputs for a complex one. A
    /// formula with no `=` is itself to be 0.
    pub fn parse_equations(texts: &[impl AsRef<str>], variables: &[String]) -> Result<Self, Error> {
        let mut residuals = Vec::new();
        for text in texts.iter().map(AsRef::as_ref) {
            let links = Relation::parse(text, variables)?;
            if links.is_empty() {
                residuals.push(Self::parse(text, variables)?);
            } else if links.iter().all(|link| link.comparison == Comparison::Equal) {
                residuals.extend(links.iter().map(Relation::excess));
            } else {
                return Err(Error(format!("`{text}` is no equation: give it as a --constraint")));
            }
        }
        Ok(Self::joined(&residuals))
    }

    /// Its real or complex number less that of another.
    #[must_use]
    pub fn minus(&self, other: &Self) -> Self {
        let mut graph = Graph::default();
        let sides = [self, other].map(|side| Quantity::of(&graph.include(side)));
        let difference = graph.apply(Operation::Binary(Binary::Sub), &sides);
        graph.formula(&difference.expect("any two numbers have one").nodes())
    }
}

/// Each name in a formula or a relation that isn't a function's, as often as it occurs.
pub fn names_in(text: &str) -> Result<Vec<String>, Error> {
    let names = RefCell::new(Vec::new());
    let note = |name: &str| {
        names.borrow_mut().push(name.to_owned());
        Ok((Step::Variable(0), None))
    };
    grammar::parse(text, &note, Grammar::chain)?;
    Ok(names.into_inner())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_gives_each_of_its_links() {
        let chain = Relation::parse("1≤2*x <= 5 >=-x== 4", &["x".to_owned()]).unwrap();
        let texts: Vec<String> = chain.iter().map(Relation::text).collect();
        assert_eq!(texts, ["1 <= 2*x", "2*x <= 5", "5 >= -x", "-x = 4"]);
        let excesses: Vec<f64> = chain.iter().map(|link| link.excess().value(&[3.0])).collect();
        assert_eq!(excesses, [-5.0, 1.0, -8.0, -7.0]);
    }

    #[test]
    fn a_name_in_quotes_is_kept_as_it_is() {
        let names = names_in("`τ (N·m)` = a·sin(\"it's >= 1\") − pi").unwrap();
        assert_eq!(names, ["`τ (N·m)`", "a", "\"it's >= 1\"", "pi"]);
    }
}
