//! Formulas such as `(x^2 + y - 11)^2`, with the precedence of mathematics.

mod grammar;
mod relation;
mod rows;

use std::f64::consts::{E, PI, TAU};

use anyhow::Result;

use self::grammar::Grammar;
pub(super) use self::grammar::{Comparison, Side};
pub(super) use self::relation::{Relation, names_in};

const CONSTANTS: [(&str, f64); 4] = [("pi", PI), ("π", PI), ("tau", TAU), ("e", E)];

/// Between two of these, any text is a name.
const QUOTES: [char; 3] = ['"', '`', '\''];

/// One instruction of a stack machine.
#[derive(Clone, Copy)]
enum Step {
    Number(f64),
    Variable(usize),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
}

type Code = Vec<Step>;

#[derive(Clone)]
pub(super) struct Formula(Code);

impl Formula {
    /// A variable hides a constant of the same name.
    pub(super) fn parse(text: &str, variables: &[String]) -> Result<Self> {
        grammar::parse(text, &|name| look_up(name, variables), Grammar::sum).map(Self)
    }

    pub(super) fn zero() -> Self {
        Self(vec![Step::Number(0.0)])
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        Self([&self.0[..], &other.0, &[Step::Binary(|a, b| a - b)]].concat())
    }

    /// The index of each variable, as often as it occurs.
    pub(super) fn variables(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|step| if let Step::Variable(i) = step { Some(*i) } else { None })
    }

    pub(super) fn value(&self, x: &[f64]) -> f64 {
        let (mut top, mut below) = (f64::NAN, Vec::with_capacity(16));
        for step in &self.0 {
            match *step {
                Step::Number(number) => below.push(std::mem::replace(&mut top, number)),
                Step::Variable(i) => below.push(std::mem::replace(&mut top, x[i])),
                Step::Unary(f) => top = f(top),
                Step::Binary(f) => top = f(below.pop().unwrap_or(f64::NAN), top),
            }
        }
        top
    }
}

pub(super) fn constant(name: &str) -> Option<f64> {
    CONSTANTS.iter().find(|(known, _)| *known == name).map(|&(_, value)| value)
}

/// The index of the column that a name like `$1` stands for.
pub(super) fn place_of(name: &str) -> Option<usize> {
    name.strip_prefix('$')?.parse::<u32>().ok()?.checked_sub(1).map(|place| place as usize)
}

/// A name without the quotes that it may be in.
pub(super) fn unquoted(name: &str) -> &str {
    QUOTES.iter().find_map(|&quote| name.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(name)
}

fn look_up(name: &str, variables: &[String]) -> Result<Step, String> {
    let variable = variables.iter().position(|variable| variable == name).map(Step::Variable);
    (variable.or(constant(name).map(Step::Number)))
        .ok_or_else(|| format!("`{name}` is unknown (the variables are {})", variables.join(", ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_three(text: &str) -> Result<f64> {
        Ok(Formula::parse(text, &["x".to_owned(), "inf".to_owned()])?.value(&[3.0, 7.0]))
    }

    #[test]
    fn precedence_is_that_of_mathematics() {
        for (text, value) in [
            ("-x^2", -9.0),
            ("2^3^2", 512.0),
            ("x**2", 9.0),
            ("1/2", 0.5),
            ("1e-3*x", 0.003),
            ("pi", PI),
            ("2^-1*x", 1.5),
            ("1 - 2 - x", -4.0),
            ("12 / 2 / x + 2*-x", -4.0),
            (" min(x, .5, 2.) + atan2 (0, 1)\n− inf ", -6.5),
            ("(-x)^3", -27.0),
        ] {
            assert_eq!(at_three(text).unwrap(), value, "{text}");
        }
        assert!(at_three("min(sqrt(-1), x)").unwrap().is_nan());
        assert_eq!(at_three(&format!("{}0", "1+".repeat(40_000))).unwrap(), 40_000.0);
    }

    #[test]
    fn an_error_points_at_its_place() {
        for (text, reason, column) in [
            ("x + zeta^2", "`zeta` is unknown", 4),
            ("1 + sine(x)", "`sine` is no function", 4),
            ("sin(x, 1)", "`sin` takes one argument", 0),
            ("2x", "expected an operator", 1),
            ("(x + 1", "expected an operator or `)`", 6),
            ("x * ", "expected a number", 4),
            ("", "expected a number", 0),
            ("1 + \"x", "expected a closing \"", 6),
            (&"(".repeat(50_000), "the nesting is deeper", 60),
            (&"-".repeat(50_000), "the nesting is deeper", 60),
        ] {
            let message = at_three(text).unwrap_err().to_string();
            assert!(
                message.contains(reason)
                    && message.ends_with(&format!("\n  {}^", " ".repeat(column))),
                "{message}"
            );
        }
    }
}
