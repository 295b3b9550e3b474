//! What a name in an expression stands for, and what an unknown one may have meant.

use super::advice::{self, LET_IN_ROW};
use super::builtins::Builtin;
use super::parser::{Parser, Symbol};
use super::term::{Meaning, Term};
use crate::error::{LoadError, Result};
use crate::graph::Node;
use crate::logic::Extended;
use crate::text::Span;
use crate::words::{clip, quote, suggest};

impl<'a> Parser<'a, '_> {
    pub fn named(&mut self) -> Result<Term<'a>> {
        let token = self.tokens.advance()?;
        let (name, span) = (self.tokens.word(token), token.span);
        // A call looks among the functions alone, so `sign(x)` works beside a constant called `sign`.
        if self.tokens.at('(') {
            match (self.declared(&name), Builtin::named(&name)) {
                _ if self.scope.function.as_ref() == Some(&name) => return Err(self.recursion(&name, span)),
                (Some(Symbol::Function(definition)), _) => return self.call(definition, token),
                (_, Some(builtin)) => return self.builtin(&name, builtin, span),
                _ => {}
            }
        }
        match self.meaning_of(&name) {
            Some(Meaning::Row) if self.tokens.at('.') || self.tokens.at('[') => self.cells(span),
            Some(meaning) if meaning == Meaning::Unknown || !self.tokens.at('.') => self.term(meaning, span),
            _ => Err(self.unknown(&name, span)),
        }
    }

    fn meaning_of(&mut self, name: &str) -> Option<Meaning<'a>> {
        // Many locals make each search slow.
        self.work.steps += self.scope.locals.len() / 8;
        let local = self.scope.locals.iter().rfind(|(local, _)| local == name).map(|(_, meaning)| meaning);
        // A variable may share the name of the statement's row, since only the row has columns.
        let may_be_shared = self.scope.function.is_none() && !self.tokens.at('.') && !self.tokens.at('[');
        let array = match (local, self.declared(name)) {
            (Some(Meaning::Row), Some(Symbol::Value(array))) if may_be_shared => array.clone(),
            (Some(meaning), _) => return Some(meaning.clone()),
            (None, Some(Symbol::Value(array))) => array.clone(),
            _ if name == "pi" => self.graph.add(Node::Pi).into(),
            _ if name == "inf" => Extended::PlusInfinity.into(),
            _ => return None,
        };
        Some(Meaning::Numbers(array))
    }

    fn recursion(&self, name: &str, span: Span) -> LoadError {
        self.error(span, format!("the function {} calls itself", quote(name)))
            .with_help("a function can call only those above it; to repeat, write `sum(TERM for i in 1..3)`")
    }

    fn unknown(&self, name: &str, span: Span) -> LoadError {
        let kind = match () {
            () if self.tokens.at('(') => "function",
            () if self.tokens.at('.') => "row",
            () => "name",
        };
        let help = if kind == "row" {
            self.help_with_row(name)
        } else if let Some(line) = self.tokens.later_declaration(name) {
            format!("it is declared on line {line}: move that line above this one")
        } else if let Some(help) = advice::for_word(name) {
            help.to_owned()
        } else if kind == "function" {
            self.help_with_function(name)
        } else {
            self.help_with_name(name)
        };
        self.error(span, format!("unknown {kind} {}", quote(name))).with_help(help)
    }

    fn help_with_row(&self, name: &str) -> String {
        match &self.row {
            _ if ["np", "numpy", "math", "Math"].contains(&name) => format!("leave out `{name}.`"),
            _ if matches!(self.declared(name), Some(Symbol::Value(array)) if array.number().is_none()) => {
                format!("write `{0}[1]` for an entry, and `transpose({0})` for the transpose", clip(name))
            }
            _ if self.scope.function.is_some() => {
                "to read a row's cells, a function takes the row as an argument".to_owned()
            }
            Some(row) => format!("this statement's row is {}", quote(&row.name)),
            None => format!(
                "read a table with `for {} in \"FILE\"` before a constraint's colon; {LET_IN_ROW}",
                clip(name)
            ),
        }
    }

    fn help_with_function(&self, name: &str) -> String {
        let own = self.names.iter().filter(|(_, declared)| matches!(declared.symbol, Symbol::Function(_)));
        let inverse = name.strip_prefix("arc").map(|rest| format!("a{rest}"));
        suggest(
            inverse.as_deref().unwrap_or(name),
            Builtin::names().chain(own.map(|(name, _)| name.as_str())),
        )
        .unwrap_or_else(|| format!("the functions are {}", Builtin::names().collect::<Vec<_>>().join(" ")))
    }

    fn help_with_name(&self, name: &str) -> String {
        if Builtin::named(name).is_some() || self.declared(name).is_some() {
            return format!("a function needs brackets: `{}(x)`", clip(name));
        }
        let locals = self.scope.locals.iter().map(|(name, _)| &**name);
        let near = suggest(name, self.names.keys().map(String::as_str).chain(locals).chain(["pi", "inf"]));
        match (name, &self.row) {
            ("e", _) => "write `exp(x)` for `e^x`".to_owned(),
            ("oo" | "infinity" | "Infinity", _) => "write `inf`".to_owned(),
            (_, Some(row)) if near.is_none() => {
                format!("if it is a column, write `{}.{}`", clip(&row.name), clip(name))
            }
            _ => near.unwrap_or_else(|| "declare it above, with `var`, `const` or `let`".to_owned()),
        }
    }
}
