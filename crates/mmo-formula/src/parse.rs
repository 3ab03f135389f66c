//! Formulas such as `(x^2 + y - 11)^2`, with the precedence of mathematics.

use std::f64::consts::{E, PI, TAU};

use crate::Error;
use crate::formula::Formula;
use crate::grammar::{self, Grammar, QUOTES};
use crate::step::{Literal, Step};

const CONSTANTS: [(&str, f64); 4] = [("pi", PI), ("π", PI), ("tau", TAU), ("e", E)];

impl Formula {
    /// Reads a text. A variable hides a constant of the same name.
    pub fn parse(text: &str, variables: &[String]) -> Result<Self, Error> {
        grammar::parse(text, &|name| look_up(name, variables), Grammar::formula)
    }
}

/// The number that a name like `pi` stands for.
pub fn constant(name: &str) -> Option<f64> {
    CONSTANTS.iter().find(|(known, _)| *known == name).map(|&(_, value)| value)
}

/// A name without the quotes that it may be in.
pub fn unquoted(name: &str) -> &str {
    QUOTES.iter().find_map(|&quote| name.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(name)
}

pub(crate) fn look_up(name: &str, variables: &[String]) -> Result<Step, String> {
    let variable = variables.iter().position(|variable| variable == name).map(Step::Variable);
    (variable.or(constant(name).map(|value| Step::Constant(Literal(value)))))
        .ok_or_else(|| format!("`{name}` is unknown (the variables are {})", variables.join(", ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_three(text: &str) -> Result<f64, Error> {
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
    fn steps_are_shared_but_no_rounding_or_failure_is_simplified_away() {
        let size = |text: &str| Formula::parse(text, &["x".to_owned()]).unwrap().steps().len();
        assert_eq!(size("sin(2*x) + sin(x*2)"), 5);
        assert_eq!([size("2^10/4 - 1"), size("1/3"), size("0.1*0.1")], [1, 3, 2]);
        assert!(at_three("0*sqrt(-x)").unwrap().is_nan());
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
