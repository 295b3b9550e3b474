//! `var`, `const` and `let`.

use std::rc::Rc;

use super::array::Array;
use super::lexer::{Kind, Token};
use super::parser::{Declared, Symbol};
use super::{Reader, advice, indexed_name, option_array};
use crate::error::{LoadError, Result, Warning};
use crate::graph::Node;
use crate::limits;
use crate::logic::Extended;
use crate::text::Span;
use crate::words::{clip, quote};

const VAR_FORM: &str =
    "the form is `var x, y in [LOW, HIGH]`, with a line for each domain, or `var v[3]` for a vector";
const VECTOR_BOUNDS: &str =
    "in `[LOW, HIGH]`, the first vector holds all the lower bounds, and the second the upper";

impl<'a> Reader<'a, '_> {
    fn declare(&mut self, name: &str, token: Token, symbol: Symbol<'a>) -> Result<()> {
        if let Some(first) = self.names.get(name) {
            let error = self.error(token.span, format!("{} is declared twice", quote(name)));
            return Err(error.with_help(format!("the first declaration is on line {}", first.line)));
        }
        if self.names.len() == limits::STATEMENTS {
            return Err(self.error(token.span, limits::exceeded("names", limits::STATEMENTS)));
        }
        if let Symbol::Value(array) = &symbol {
            self.parser().charge(token.span, limits::STEPS_PER_KEPT_ENTRY * (array.len() - 1))?;
        }
        self.names.insert(name.to_owned(), Declared { symbol, line: token.line, order: self.names.len() });
        Ok(())
    }

    /// Nothing, `[SIZE]` or `[ROWS, COLUMNS]`.
    fn sizes(&mut self) -> Result<Vec<usize>> {
        let (open, mut sizes) = (self.tokens.current.span, Vec::new());
        if !self.tokens.take('[')? {
            return Ok(sizes);
        }
        while sizes.is_empty() || (sizes.len() == 1 && self.tokens.take(',')?) {
            let start = self.tokens.current.span;
            match usize::try_from(self.parser().whole("a size").map_err(|error| error.or_help(VAR_FORM))?) {
                Ok(size @ 1..) => sizes.push(size),
                _ => {
                    return Err(self
                        .error(self.tokens.since(start), "a size must be 1 or more")
                        .with_help(VAR_FORM));
                }
            }
        }
        let form = "a matrix is declared as `var H[2, 3]`, and has two dimensions";
        self.tokens.close(']', open).map_err(|error| error.with_help(form))?;
        if self.tokens.at('[') { Err(self.tokens.unexpected("`in`").with_help(form)) } else { Ok(sizes) }
    }

    pub(super) fn variables(&mut self) -> Result<()> {
        let (mut axes, mut declared) = (self.lowering.model.variables().len(), Vec::new());
        while declared.is_empty() || self.tokens.take(',')? {
            let ((name, token), sizes) = (self.tokens.new_name("a name")?, self.sizes()?);
            let count = sizes.iter().fold(1, |count: usize, &size| count.saturating_mul(size));
            if count > limits::VARIABLES - axes {
                return Err(self.error(token.span, limits::exceeded("variables", limits::VARIABLES)));
            }
            let array = Array::build(&sizes, |place| {
                Ok(Extended::Finite(self.graph.add(Node::Variable((axes + place) as u32))))
            });
            let array = self.parser().placed(token.span, array)?;
            self.declare(&name, token, Symbol::Value(array.clone()))?;
            declared.push((name, token.span, array));
            axes += count;
        }
        let (low, high, range) = match self.tokens.take_word("in")? {
            true => self.domain()?,
            false => {
                (Extended::MinusInfinity.into(), Extended::PlusInfinity.into(), self.tokens.current.span)
            }
        };
        self.expect_end().map_err(|error| {
            let kind = self.tokens.peek().ok().and_then(|next| advice::for_word(&self.tokens.word(next)));
            error.or_help(kind.unwrap_or(VAR_FORM))
        })?;
        for (name, span, array) in declared {
            for bound in [&low, &high].into_iter().filter(|bound| bound.number().is_none()) {
                array
                    .check_same_shape(bound)
                    .map_err(|cause| self.error(range, cause).with_help(VECTOR_BOUNDS))?;
            }
            let sizes = array.sizes();
            for place in 0..array.len() {
                let indices = match sizes[..] {
                    [] => Vec::new(),
                    [_] => vec![place + 1],
                    [.., columns] => vec![place / columns + 1, place % columns + 1],
                };
                let (low, high) = (low.entry(place), high.entry(place));
                self.parser().check_range(low, high, range)?;
                let added = self.lowering.variable(&self.graph, &indexed_name(&name, &indices), low, high);
                added.map_err(|cause| self.error(span, cause))?;
            }
        }
        Ok(())
    }

    fn domain(&mut self) -> Result<(Array, Array, Span)> {
        if self.tokens.peek()?.kind == Kind::Dots {
            return Err(self.tokens.unexpected("`[LOW, HIGH]`").with_help(advice::INTEGER));
        }
        let (line, is_written_out) = (self.tokens.current.line, self.tokens.peek()?.kind == Kind::Sign('['));
        let (low, high, span) = self
            .parser()
            .range(|parser| parser.constant("a variable's bound"))
            .map_err(|error| if is_written_out { error.with_note(VECTOR_BOUNDS) } else { error })?;
        let is_range =
            |bound: &Array| matches!(*bound.entries(), [a, b] if a != b && !a.is_beyond(b, &self.graph));
        if is_written_out && is_range(&low) && is_range(&high) {
            let cause = format!("these bounds were not read as a range for each entry: {VECTOR_BOUNDS}");
            self.warnings.push(Warning::new(self.tokens.source.name, Some(line), cause));
        }
        Ok((low, high, span))
    }

    pub(super) fn definition(&mut self, is_constant: bool) -> Result<()> {
        let (name, token) = self.tokens.new_name("a name")?;
        if self.tokens.at('(') && !is_constant {
            let definition = self.parser().definition(name.clone())?;
            self.expect_end()?;
            return self.declare(&name, token, Symbol::Function(Rc::new(definition)));
        }
        let help = match self.tokens.current.kind {
            Kind::Sign('(') => Some("a function is declared with `let`".to_owned()),
            Kind::Sign('[') => Some(
                "the value gives the shape, as in `v = [1, 2, 3]` or `v = [i^2 for i in 1..3]`".to_owned(),
            ),
            _ => None,
        };
        self.tokens.expect(Kind::Sign('='), "`=`").map_err(|error| error.with_optional_help(help))?;
        let mut parser = self.parser();
        let mut value = match is_constant {
            true => parser.constant("a `const`")?,
            false => parser.disjunction().and_then(|term| parser.as_array(&term))?,
        };
        self.expect_end()?;
        if is_constant {
            if let Some(text) = self.options.setting(&name) {
                let option = format!("--set {}", clip(&name));
                let set = option_array(&option, text, &mut self.graph, &self.names, &mut self.work)?;
                if set.sizes().len() != value.sizes().len() {
                    return Err(LoadError::new(
                        &option,
                        None,
                        format!("the constant is {value}, and this is {set}"),
                    ));
                }
                value = set;
            }
            self.constants.push(name.to_string());
        }
        self.declare(&name, token, Symbol::Value(value))
    }
}
