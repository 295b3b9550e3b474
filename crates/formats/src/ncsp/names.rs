//! What a name in an expression stands for, and what an unknown one may have meant.

use super::expression::{Meaning, Term};
use super::parser::Parser;
use crate::error::{LoadError, Result, clip, quote, suggest};
use crate::functions::{Function, check_arity};
use crate::graph::{Id, Node};
use crate::limits;
use crate::logic::Extended;
use crate::text::Span;

impl<'a> Parser<'a, '_> {
    pub fn named(&mut self) -> Result<Term<'a>> {
        let token = self.tokens.advance()?;
        let (name, span) = (self.tokens.word(token), token.span);
        let is_row = self.row.as_ref().is_some_and(|row| row.name == name);
        let meaning = match &*name {
            _ if self.tokens.at('(') && (Function::named(&name).is_some() || name == "uncertain") => {
                Meaning::Number(Extended::Finite(self.call(&name, span)?))
            }
            // A variable may share the row's name, since only the row has columns.
            _ if is_row
                && (self.tokens.at('.') || self.tokens.at('[') || !self.names.contains_key(&*name)) =>
            {
                Meaning::Cell(self.column(span)?)
            }
            "pi" => Meaning::Number(Extended::Finite(self.graph.add(Node::Pi))),
            "inf" => Meaning::Number(Extended::PlusInfinity),
            _ => match self.names.get(&*name) {
                Some(&(bound, _)) if !self.tokens.at('.') => Meaning::Number(bound),
                _ => return Err(self.unknown(&name, span)),
            },
        };
        self.term(meaning, span)
    }

    fn call(&mut self, name: &str, span: Span) -> Result<Id> {
        let (open, mut arguments) = (self.tokens.advance()?.span, Vec::new());
        while !(arguments.is_empty() && self.tokens.at(')')) {
            let argument = self.nested(Self::disjunction)?;
            arguments.push(self.as_number(&argument)?);
            if arguments.len() > limits::ENTRIES {
                return Err(self.error(span, limits::exceeded("arguments", limits::ENTRIES)));
            }
            if !self.tokens.take(',')? {
                break;
            }
        }
        self.tokens.close(')', open)?;
        let (function, span) = (Function::named(name), self.tokens.since(span));
        check_arity(name, function.map_or(2..=2, Function::arity), arguments.len())
            .map_err(|cause| self.error(span, cause))?;
        if let Some(function) = function {
            return Ok(function.apply(self.graph, &arguments));
        }
        arguments.iter().try_for_each(|&id| self.check_constant(id, span, "each bound of `uncertain`"))?;
        Ok(self.graph.uncertain(arguments[0], arguments[1]))
    }

    fn unknown(&self, name: &str, span: Span) -> LoadError {
        let (kind, help) = if self.tokens.at('(') {
            let inverse = name.strip_prefix("arc").map(|rest| format!("a{rest}"));
            let near = suggest(inverse.as_deref().unwrap_or(name), Function::names());
            (
                "function",
                near.unwrap_or_else(|| {
                    format!("the functions are {}", Function::names().collect::<Vec<_>>().join(" "))
                }),
            )
        } else if self.tokens.at('.') {
            (
                "row",
                match &self.row {
                    _ if ["np", "numpy", "math", "Math"].contains(&name) => format!("leave out `{name}.`"),
                    Some(row) => format!("this statement's row is {}", quote(&row.name)),
                    None => format!("read a table with `for {} in \"FILE\"` before the colon", clip(name)),
                },
            )
        } else if let Some(line) = self.tokens.later_declaration(name) {
            ("name", format!("it is declared on line {line}: move that line above this one"))
        } else if Function::named(name).is_some() {
            ("name", format!("a function needs brackets: `{name}(x)`"))
        } else {
            let near = suggest(name, self.names.keys().map(String::as_str).chain(["pi", "inf"]));
            (
                "name",
                match (name, &self.row) {
                    ("e", _) => "write `exp(x)` for `e^x`".to_owned(),
                    ("oo" | "infinity" | "Infinity", _) => "write `inf`".to_owned(),
                    (_, Some(row)) if near.is_none() => {
                        format!("if it is a column, write `{}.{}`", clip(&row.name), clip(name))
                    }
                    _ => near.unwrap_or_else(|| "declare it above, with `var`, `const` or `let`".to_owned()),
                },
            )
        };
        self.error(span, format!("unknown {kind} {}", quote(name))).with_help(help)
    }
}
