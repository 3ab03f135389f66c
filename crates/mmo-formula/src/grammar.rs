//! Turns a formula's text into steps.

use winnow::ascii::{digit0, digit1, multispace0};
use winnow::combinator::{
    Infix, Prefix, alt, cut_err, delimited, expression, fail, not, opt, peek, preceded, repeat,
    separated, terminated,
};
use winnow::error::{ContextError, ErrMode};
use winnow::token::{one_of, take_till, take_while};
use winnow::{ModalResult, Parser};

use crate::Error;
use crate::complex::{Operation, Quantity};
use crate::formula::Formula;
use crate::graph::Graph;
use crate::operation::{Binary, Unary};
use crate::step::{Literal, Step};

/// The parser recurses, so these keep a formula within the stack.
const MAX_LENGTH: usize = 100_000;
const MAX_NESTING: usize = 200;

/// Between two of these, any text is a name.
pub(crate) const QUOTES: [char; 3] = ['"', '`', '\''];

/// What stands between two formulas.
#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    /// `<=`
    AtMost,
    /// `>=`
    AtLeast,
    /// `=`
    Equal,
}

/// One side of a comparison.
#[derive(Clone)]
pub struct Side {
    /// What it computes: a real number, or the two parts of a complex one.
    pub formula: Formula,
    /// How it was written.
    pub text: String,
}

/// A formula in postfix order, which the parser can drop if it must go back.
type Code = Vec<Word>;

/// The step of a real part, and that of any imaginary one.
pub(crate) type Operand = (Step, Option<Step>);

#[derive(Clone, Copy)]
enum Word {
    Operand(Operand),
    Apply(Operation),
}

fn compiled(code: Code) -> Result<Formula, String> {
    let (mut graph, mut stack) = (Graph::default(), Vec::new());
    for word in code {
        let result = match word {
            Word::Operand((x, None)) => Quantity::Real(graph.push(x)),
            Word::Operand((x, Some(y))) => Quantity::Complex(graph.push(x), graph.push(y)),
            Word::Apply(op) => {
                let operands = stack.split_off(stack.len() - op.operands());
                graph.apply(op, &operands).ok_or_else(|| {
                    let name = Operation::named().find(|it| it.1 == op).map_or("", |it| it.0);
                    format!("`{name}` takes no complex number")
                })?
            }
        };
        stack.push(result);
    }
    Ok(graph.formula(&stack[0].nodes()))
}

/// The index of the column that a name like `$1` stands for.
pub fn place_of(name: &str) -> Option<usize> {
    name.strip_prefix('$')?.parse::<u32>().ok()?.checked_sub(1).map(|place| place as usize)
}

type Parsed<T> = ModalResult<T, ContextError<String>>;
type Chain = (Side, Vec<(Comparison, Side)>);

/// What a name stands for, or why it stands for nothing.
type LookUp<'a> = &'a dyn Fn(&str) -> Result<Operand, String>;

/// Reads all of `text` by a `rule`. An error points at its place.
pub(crate) fn parse<'a, T>(
    text: &str,
    look_up: LookUp<'a>,
    rule: fn(Grammar<'a>, &mut &str) -> Parsed<T>,
) -> Result<T, Error> {
    if text.len() > MAX_LENGTH {
        return Err(Error(format!(
            "the formula is longer than the limit of {MAX_LENGTH} characters"
        )));
    }
    let text = in_ascii(text);
    (|input: &mut &str| rule(Grammar { look_up, depth: 0 }, input)).parse(&text).map_err(|error| {
        let reason = error.inner().context().next().map_or("expected an operator", String::as_str);
        let column = text[..error.offset()].chars().count();
        let skipped = column.saturating_sub(60);
        let excerpt: String = text.chars().skip(skipped).take(100).collect();
        let caret = format!("{:>1$}", "^", column - skipped + 1);
        Error(format!("in the formula, {reason}:\n  {excerpt}\n  {caret}"))
    })
}

/// Respells spaces and operators outside quotes. It is one character for one, so that errors still
/// point at the right place.
fn in_ascii(text: &str) -> String {
    let mut open = None;
    let respell = |c: char| {
        if open.take_if(|quote| *quote == c).is_none() && open.is_none() {
            open = QUOTES.contains(&c).then_some(c);
        }
        match c {
            _ if open.is_some() => c,
            '−' => '-',
            '×' | '·' => '*',
            _ if c.is_whitespace() => ' ',
            _ => c,
        }
    };
    text.chars().map(respell).collect()
}

#[derive(Clone, Copy)]
pub(crate) struct Grammar<'a> {
    look_up: LookUp<'a>,
    depth: usize,
}

impl Grammar<'_> {
    /// Formulas with comparisons between them.
    pub(crate) fn chain(self, input: &mut &str) -> Parsed<Chain> {
        let side = move |input: &mut &str| {
            let (formula, text) =
                (|input: &mut &str| self.formula(input)).with_taken().parse_next(input)?;
            Ok(Side { formula, text: text.trim().to_owned() })
        };
        (side, repeat(0.., (comparison, side))).parse_next(input)
    }

    pub(crate) fn formula(self, input: &mut &str) -> Parsed<Formula> {
        let start = *input;
        let code = self.sum(input)?;
        found(compiled(code), start, input)
    }

    /// Sums and products, which associate to the left.
    fn sum(self, input: &mut &str) -> Parsed<Code> {
        let operator = alt((
            '+'.value(Infix::Left(1, |_: &mut &str, a, b| Ok(combine(a, b, Binary::Add)))),
            '-'.value(Infix::Left(1, |_: &mut &str, a, b| Ok(combine(a, b, Binary::Sub)))),
            '*'.value(Infix::Left(3, |_: &mut &str, a, b| Ok(combine(a, b, Binary::Mul)))),
            '/'.value(Infix::Left(3, |_: &mut &str, a, b| Ok(combine(a, b, Binary::Div)))),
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
            let negation = (sign == '-').then_some(Word::Apply(Operation::Unary(Unary::Neg)));
            return Ok(inner.factor(input)?.into_iter().chain(negation).collect());
        }
        let base =
            terminated(|input: &mut &str| inner.atom(input), multispace0).parse_next(input)?;
        Ok(match opt(alt(("^", "**"))).parse_next(input)? {
            Some(_) => combine(base, inner.factor(input)?, Binary::Pow),
            None => base,
        })
    }

    fn atom(self, input: &mut &str) -> Parsed<Code> {
        let digits = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
        let exponent = (one_of(['e', 'E']), opt(one_of(['+', '-'])), digit1);
        let closing = || cut_err(')').context("expected an operator or `)`".to_owned());
        alt((
            ((digits, opt(exponent)).take().parse_to(), opt(one_of(['j', 'J']))).map(literal),
            delimited('(', |input: &mut &str| self.sum(input), closing()),
            preceded(not(digit1), |input: &mut &str| self.named(input)),
            |input: &mut &str| self.quoted(input),
            |input: &mut &str| self.placed(input),
            fail.context("expected a number, a name or `(`".to_owned()),
        ))
        .parse_next(input)
    }

    /// A variable, a constant or a call. An error leaves `input` at the name.
    fn named(self, input: &mut &str) -> Parsed<Code> {
        let start = *input;
        let word = take_while(1.., |c: char| c.is_alphanumeric() || c == '_');
        let name = terminated((word, opt(alt((".real", ".imag")))).take(), multispace0)
            .parse_next(input)?;
        let closing = cut_err(')').context("expected an operator, `,` or `)`".to_owned());
        let list = separated(1.., |input: &mut &str| self.sum(input), ',');
        let code = match opt(delimited('(', list, closing)).parse_next(input)? {
            Some(arguments) => call(name, arguments),
            None => (self.look_up)(name).map(operand),
        };
        found(code, start, input)
    }

    /// A name in quotes, which may hold any other character. It is looked up with its quotes.
    fn quoted(self, input: &mut &str) -> Parsed<Code> {
        let start = *input;
        let quote = one_of(QUOTES).parse_next(input)?;
        let closing = cut_err(quote).context(format!("expected a closing {quote}"));
        (take_till(0.., quote), closing).void().parse_next(input)?;
        let name = &start[..start.len() - input.len()];
        found((self.look_up)(name).map(operand), start, input)
    }

    /// A column by its place, as in `$1`.
    fn placed(self, input: &mut &str) -> Parsed<Code> {
        let start = *input;
        let name = ('$', digit0).take().parse_next(input)?;
        let step = place_of(name).ok_or_else(|| "columns count from `$1`".to_owned());
        found(step.and_then(|_| (self.look_up)(name)).map(operand), start, input)
    }
}

fn comparison(input: &mut &str) -> Parsed<Comparison> {
    let advice = "a minimum may lie on the boundary, so compare with `<=`, `>=` or `=`";
    alt((
        alt(("<=", "≤")).value(Comparison::AtMost),
        alt((">=", "≥")).value(Comparison::AtLeast),
        alt(("==", "=")).value(Comparison::Equal),
        preceded(peek(alt(("<", ">", "!="))), cut_err(fail).context(advice.to_owned())),
    ))
    .parse_next(input)
}

fn operand(operand: Operand) -> Code {
    vec![Word::Operand(operand)]
}

fn literal((number, j): (f64, Option<char>)) -> Code {
    let [zero, number] = [0.0, number].map(|it| Step::Constant(Literal(it)));
    operand(if j.is_some() { (zero, Some(number)) } else { (number, None) })
}

fn call(name: &str, arguments: Vec<Code>) -> Result<Code, String> {
    let Some((_, op)) = Operation::named().find(|(known, _)| *known == name) else {
        let mut names: Vec<&str> = Operation::named().map(|(known, _)| known).collect();
        names.sort_unstable();
        return Err(format!("`{name}` is no function (there are {})", names.join(", ")));
    };
    let applications = match (op, arguments.len()) {
        (_, count) if count == op.operands() => 1,
        (Operation::Binary(Binary::Min | Binary::Max), count @ 3..) => count - 1,
        (Operation::Binary(_), _) => return Err(format!("`{name}` takes two arguments")),
        _ => return Err(format!("`{name}` takes one argument")),
    };
    let calls = std::iter::repeat_n(Word::Apply(op), applications);
    Ok(arguments.into_iter().flatten().chain(calls).collect())
}

fn combine(mut left: Code, right: Code, op: Binary) -> Code {
    left.extend(right.into_iter().chain([Word::Apply(Operation::Binary(op))]));
    left
}

/// An error takes `input` back to the `start` of what was read.
fn found<'a, T>(read: Result<T, String>, start: &'a str, input: &mut &'a str) -> Parsed<T> {
    read.map_err(|reason| {
        *input = start;
        refusal(reason)
    })
}

fn refusal(reason: String) -> ErrMode<ContextError<String>> {
    let mut error = ContextError::new();
    error.push(reason);
    ErrMode::Cut(error)
}
