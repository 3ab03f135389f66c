//! Equations and inequalities, such as `x*y = 1` and `0 <= x + y <= 1`.

use std::cell::RefCell;

use crate::Error;
use crate::formula::Formula;
use crate::grammar::{self, Comparison, Grammar, Side};
use crate::parse::look_up;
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
        Ok(links.into_iter().map(relation).collect())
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
    /// What is 0 where each link of an equation holds. A formula with no `=` is itself to be 0.
    pub fn parse_equation(text: &str, variables: &[String]) -> Result<Vec<Self>, Error> {
        let links = Relation::parse(text, variables)?;
        if links.is_empty() {
            Ok(vec![Self::parse(text, variables)?])
        } else if links.iter().all(|link| link.comparison == Comparison::Equal) {
            Ok(links.iter().map(Relation::excess).collect())
        } else {
            Err(Error(format!("`{text}` is no equation: give it as a --constraint")))
        }
    }
}

/// Each name in a formula or a relation that isn't a function's, as often as it occurs.
pub fn names_in(text: &str) -> Result<Vec<String>, Error> {
    let names = RefCell::new(Vec::new());
    let note = |name: &str| {
        names.borrow_mut().push(name.to_owned());
        Ok(Step::Variable(0))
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
