//! Formulas such as `(x^2 + y - 11)^2`, with the precedence of mathematics.

use std::f64::consts::{E, PI, TAU};

use crate::Error;
use crate::formula::Formula;
use crate::grammar::{self, Grammar, Operand, QUOTES};
use crate::step::{Literal, Step};

const CONSTANTS: [(&str, f64); 4] = [("pi", PI), ("π", PI), ("tau", TAU), ("e", E)];

impl Formula {
    /// Reads a text. A variable hides a constant of the same name. Two with the [`part_names`] of
    /// a name are that complex variable.
    pub fn parse(text: &str, variables: &[String]) -> Result<Self, Error> {
        grammar::parse(text, &|name| look_up(name, variables), Grammar::formula)
    }

    /// Reads a value to minimise, which must be real.
    pub fn parse_value(text: &str, variables: &[String]) -> Result<Self, Error> {
        let formula = Self::parse(text, variables)?;
        if formula.is_complex() { Err(unordered(text)) } else { Ok(formula) }
    }

    /// Whether the text that it was read from is complex. Its outputs are then the two parts.
    pub fn is_complex(&self) -> bool {
        self.outputs.len() == 2
    }
}

pub(crate) fn unordered(text: &str) -> Error {
    Error(format!("`{text}` is complex, and so has no order: take its abs, real or imag"))
}

/// What the real and the imaginary part of a complex variable are called.
pub fn part_names(name: &str) -> [String; 2] {
    ["real", "imag"].map(|part| format!("{name}.{part}"))
}

/// The number that a name like `pi` stands for.
pub fn constant(name: &str) -> Option<f64> {
    CONSTANTS.iter().find(|(known, _)| *known == name).map(|&(_, value)| value)
}

/// A name without the quotes that it may be in.
pub fn unquoted(name: &str) -> &str {
    QUOTES.iter().find_map(|&quote| name.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(name)
}

pub(crate) fn look_up(name: &str, variables: &[String]) -> Result<Operand, String> {
    let variable = |name: &str| variables.iter().position(|it| it == name).map(Step::Variable);
    let complex = || {
        let [real, imag] = part_names(name).map(|part| variable(&part));
        Some((real?, Some(imag?)))
    };
    let known = variable(name).map(|step| (step, None)).or_else(complex);
    known.or(constant(name).map(|value| (Step::Constant(Literal(value)), None))).ok_or_else(|| {
        let hint = if ["i", "j"].contains(&name) { ", and the imaginary unit is 1j" } else { "" };
        let wholes = variables.iter().filter(|it| !it.ends_with(".imag"));
        let wholes: Vec<&str> = wholes.map(|it| it.trim_end_matches(".real")).collect();
        format!("`{name}` is unknown (the variables are {}{hint})", wholes.join(", "))
    })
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
    fn complex_functions_take_their_principal_values() {
        let names = [part_names("z").to_vec(), vec!["real".into(), "j".into()]].concat();
        let at = |text: &str| Formula::parse(text, &names).unwrap().values(&[-0.6, 1.7, 2.0, 5.0]);
        // From Python's cmath.
        for (text, parts) in [
            ("(1 - z)/(2.5e-1j + z)*z", [1.47387387387387, -1.44324324324324]),
            ("z^7 - z^-2 + z^0", [44.1667012272189, 44.3840242053254]),
            ("z^0.3 + (-2)^z", [1.00516751569472, 0.644976803168348]),
            ("sqrt(z) + exp(-z)", [0.540722009660359, -0.710852713094754]),
            ("log(z) + log10(z)/3", [0.674641391667302, 2.18660263695855]),
            ("sin(z) + 2*cos(z)", [3.07163191950793, 5.17120657656772]),
            ("sinh(z) + 2*cosh(z)", [-0.223452024265393, -0.0871097667836287]),
            ("tan(z) + 2*tanh(z)", [-3.6382025045335, 0.368588114716355]),
            ("asin(z) + 3*acos(z)", [5.30931035002062, -2.68003331337361]),
            ("atan(z)", [-1.32581766366803, 0.549306144334055]),
        ] {
            let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-13 * (1.0 + b.abs());
            assert!(at(text).iter().zip(&parts).all(is_near) && at(text).len() == 2, "{text}");
        }
        assert_eq!(at("real(z)*real + imag(conj(z))*j"), [-0.6 * 2.0 - 1.7 * 5.0]);
        assert_eq!([at("abs(3 + 4j)"), at("arg(-j)"), at("imag(j)")], [[5.0], [PI], [0.0]]);
        assert_eq!(at("z.imag - z.real"), [1.7 + 0.6]);
        assert_eq!(at("tanh(1e4 + 1e4j)"), [1.0, 0.0]);
    }

    #[test]
    fn an_error_points_at_its_place() {
        for (text, reason, column) in [
            ("x + zeta^2", "`zeta` is unknown", 4),
            ("1 + sine(x)", "`sine` is no function", 4),
            ("sin(x, 1)", "`sin` takes one argument", 0),
            ("1 + j", "the imaginary unit is 1j", 4),
            ("floor(2j*x)", "`floor` takes no complex number", 0),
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
