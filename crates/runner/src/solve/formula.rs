//! Formulas such as `(x^2 + y - 11)^2`, with the precedence of mathematics.

use std::f64::consts::{E, PI, TAU};

use anyhow::{Result, anyhow, ensure};
use winnow::ascii::{digit0, digit1, multispace0};
use winnow::combinator::{
    Infix, Prefix, alt, cut_err, delimited, expression, fail, not, opt, preceded, separated,
    terminated,
};
use winnow::error::{ContextError, ErrMode};
use winnow::token::{one_of, take_while};
use winnow::{ModalResult, Parser};

/// The parser recurses, so these keep a formula within the stack.
const MAX_LENGTH: usize = 100_000;
const MAX_NESTING: usize = 200;

const CONSTANTS: [(&str, f64); 4] = [("pi", PI), ("π", PI), ("tau", TAU), ("e", E)];

const FUNCTIONS: [(&str, Step); 26] = [
    ("abs", Step::Unary(f64::abs)),
    ("acos", Step::Unary(f64::acos)),
    ("asin", Step::Unary(f64::asin)),
    ("atan", Step::Unary(f64::atan)),
    ("atan2", Step::Binary(f64::atan2)),
    ("cbrt", Step::Unary(f64::cbrt)),
    ("ceil", Step::Unary(f64::ceil)),
    ("cos", Step::Unary(f64::cos)),
    ("cosh", Step::Unary(f64::cosh)),
    ("exp", Step::Unary(f64::exp)),
    ("floor", Step::Unary(f64::floor)),
    ("hypot", Step::Binary(f64::hypot)),
    ("ln", Step::Unary(f64::ln)),
    ("log", Step::Unary(f64::ln)),
    ("log10", Step::Unary(f64::log10)),
    ("log2", Step::Unary(f64::log2)),
    // Unlike Rust's own, these let a NaN through, so that a failure is never hidden.
    ("max", Step::Binary(|a, b| if a > b || a.is_nan() { a } else { b })),
    ("min", Step::Binary(|a, b| if a < b || a.is_nan() { a } else { b })),
    ("pow", Step::Binary(f64::powf)),
    ("round", Step::Unary(f64::round)),
    ("sign", Step::Unary(|x| if x == 0.0 { 0.0 } else { x.signum() })),
    ("sin", Step::Unary(f64::sin)),
    ("sinh", Step::Unary(f64::sinh)),
    ("sqrt", Step::Unary(f64::sqrt)),
    ("tan", Step::Unary(f64::tan)),
    ("tanh", Step::Unary(f64::tanh)),
];

/// One instruction of a stack machine.
#[derive(Clone, Copy)]
enum Step {
    Number(f64),
    Variable(usize),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
}

type Code = Vec<Step>;
type Parsed<T> = ModalResult<T, ContextError<String>>;

pub(super) struct Formula(Code);

impl Formula {
    /// A variable hides a constant of the same name.
    pub(super) fn parse(text: &str, variables: &[String]) -> Result<Self> {
        ensure!(
            text.len() <= MAX_LENGTH,
            "the formula is longer than the limit of {MAX_LENGTH} characters"
        );
        // One character for one, so that errors still point at the right place.
        let text =
            text.replace(char::is_whitespace, " ").replace('−', "-").replace(['×', '·'], "*");
        let code = (|input: &mut &str| Grammar { variables, depth: 0 }.sum(input))
            .parse(&text)
            .map_err(|error| {
                let reason =
                    error.inner().context().next().map_or("expected an operator", String::as_str);
                let column = text[..error.offset()].chars().count();
                let skipped = column.saturating_sub(60);
                let excerpt: String = text.chars().skip(skipped).take(100).collect();
                anyhow!(
                    "in the formula, {reason}:\n  {excerpt}\n  {:>1$}",
                    "^",
                    column - skipped + 1
                )
            })?;
        Ok(Self(code))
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

#[derive(Clone, Copy)]
struct Grammar<'a> {
    variables: &'a [String],
    depth: usize,
}

impl Grammar<'_> {
    /// Sums and products, which associate to the left.
    fn sum(self, input: &mut &str) -> Parsed<Code> {
        let operator = alt((
            '+'.value(Infix::Left(1, |_: &mut &str, a, b| Ok(combine(a, b, |a, b| a + b)))),
            '-'.value(Infix::Left(1, |_: &mut &str, a, b| Ok(combine(a, b, |a, b| a - b)))),
            '*'.value(Infix::Left(3, |_: &mut &str, a, b| Ok(combine(a, b, |a, b| a * b)))),
            '/'.value(Infix::Left(3, |_: &mut &str, a, b| Ok(combine(a, b, |a, b| a / b)))),
        ));
        let operand = cut_err(|input: &mut &str| self.factor(input));
        expression(operand).prefix(fail::<_, Prefix<_, _, _>, _>).infix(operator).parse_next(input)
    }

    /// Signs and powers, which associate to the right: −x² is −(x²), and 2^3^2 is 2^9.
    fn factor(self, input: &mut &str) -> Parsed<Code> {
        if self.depth >= MAX_NESTING {
            return Err(refusal(format!("the nesting is deeper than the limit of {MAX_NESTING}")));
        }
        let inner = Self { depth: self.depth + 1, ..self };
        if let Some(sign) = preceded(multispace0, opt(one_of(['+', '-']))).parse_next(input)? {
            let negation = (sign == '-').then_some(Step::Unary(|x| -x));
            return Ok(inner.factor(input)?.into_iter().chain(negation).collect());
        }
        let base =
            terminated(|input: &mut &str| inner.atom(input), multispace0).parse_next(input)?;
        Ok(match opt(alt(("^", "**"))).parse_next(input)? {
            Some(_) => {
                combine(base, inner.factor(input)?, |a, b| if b == 2.0 { a * a } else { a.powf(b) })
            }
            None => base,
        })
    }

    fn atom(self, input: &mut &str) -> Parsed<Code> {
        let digits = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
        let exponent = (one_of(['e', 'E']), opt(one_of(['+', '-'])), digit1);
        let closing = || cut_err(')').context("expected an operator or `)`".to_owned());
        alt((
            (digits, opt(exponent)).take().parse_to().map(|number| vec![Step::Number(number)]),
            delimited('(', |input: &mut &str| self.sum(input), closing()),
            preceded(not(digit1), |input: &mut &str| self.named(input)),
            fail.context("expected a number, a name or `(`".to_owned()),
        ))
        .parse_next(input)
    }

    /// A variable, a constant or a call. An error leaves `input` at the name.
    fn named(self, input: &mut &str) -> Parsed<Code> {
        let start = *input;
        let name =
            terminated(take_while(1.., |c: char| c.is_alphanumeric() || c == '_'), multispace0)
                .parse_next(input)?;
        let closing = cut_err(')').context("expected an operator, `,` or `)`".to_owned());
        let list = separated(1.., |input: &mut &str| self.sum(input), ',');
        let code = match opt(delimited('(', list, closing)).parse_next(input)? {
            Some(arguments) => call(name, arguments),
            None => self.value_of(name).map(|step| vec![step]),
        };
        code.map_err(|reason| {
            *input = start;
            refusal(reason)
        })
    }

    fn value_of(self, name: &str) -> Result<Step, String> {
        let variable =
            self.variables.iter().position(|variable| variable == name).map(Step::Variable);
        let constant = || {
            CONSTANTS
                .iter()
                .find(|(known, _)| *known == name)
                .map(|&(_, value)| Step::Number(value))
        };
        variable.or_else(constant).ok_or_else(|| {
            format!("`{name}` is unknown (the variables are {})", self.variables.join(", "))
        })
    }
}

fn call(name: &str, arguments: Vec<Code>) -> Result<Code, String> {
    let Some(&(_, step)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
        return Err(format!(
            "`{name}` is no function (there are {})",
            FUNCTIONS.map(|(known, _)| known).join(", ")
        ));
    };
    let applications = match (step, arguments.len()) {
        (Step::Unary(_), 1) | (Step::Binary(_), 2) => 1,
        (_, count @ 3..) if matches!(name, "min" | "max") => count - 1,
        (Step::Unary(_), _) => return Err(format!("`{name}` takes one argument")),
        _ => return Err(format!("`{name}` takes two arguments")),
    };
    Ok(arguments.into_iter().flatten().chain(std::iter::repeat_n(step, applications)).collect())
}

fn combine(mut left: Code, right: Code, operation: fn(f64, f64) -> f64) -> Code {
    left.extend(right.into_iter().chain([Step::Binary(operation)]));
    left
}

fn refusal(reason: String) -> ErrMode<ContextError<String>> {
    let mut error = ContextError::new();
    error.push(reason);
    ErrMode::Cut(error)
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
