//! The model's own functions. A parameter has no stated shape, so the body is read again for each call.

use std::borrow::Cow;
use std::mem;

use super::lexer::{Kind, Token};
use super::parser::{Parser, Scope};
use super::term::{Meaning, Term};
use super::tokens::Tokens;
use crate::error::Result;
use crate::functions::check_arity;
use crate::limits;
use crate::text::Span;
use crate::words::{clip, quote};

pub struct Definition<'a> {
    name: Cow<'a, str>,
    parameters: Vec<Cow<'a, str>>,
    body: Tokens<'a>,
    /// How many names were declared above it.
    order: usize,
}

impl<'a> Definition<'a> {
    fn scope(&self, arguments: impl Iterator<Item = Meaning<'a>>) -> Scope<'a> {
        let locals = self.parameters.iter().cloned().zip(arguments).collect();
        Scope { locals, visible: self.order, function: Some(self.name.clone()) }
    }
}

impl<'a> Parser<'a, '_> {
    /// Reads `(a, b) = BODY`, and checks the body's syntax and names.
    pub fn definition(&mut self, name: Cow<'a, str>) -> Result<Definition<'a>> {
        let (open, mut parameters) = (self.tokens.advance()?.span, Vec::new());
        while parameters.is_empty() || self.tokens.take(',')? {
            let (parameter, Token { span, .. }) = self.tokens.new_name("the name of a parameter")?;
            if parameters.contains(&parameter) {
                return Err(self.error(span, format!("{} is declared twice", quote(&parameter))));
            }
            if parameters.len() == limits::PARAMETERS {
                return Err(self.error(span, limits::exceeded("parameters", limits::PARAMETERS)));
            }
            parameters.push(parameter);
        }
        self.tokens.close(')', open)?;
        self.tokens.expect(Kind::Sign('='), "`=`")?;
        let definition = Definition { name, parameters, body: self.tokens.clone(), order: self.names.len() };
        self.scope = definition.scope(std::iter::repeat(Meaning::Unknown));
        self.dry_if(true, Self::disjunction)?;
        Ok(definition)
    }

    /// What stands in the brackets of a call. `TERM for i in 1..3` is one argument, a vector.
    pub fn arguments(&mut self, open: Span) -> Result<Vec<Term<'a>>> {
        match self.generated(open, ')')? {
            Some(items) => Ok(vec![self.stacked(open, &items)?]),
            None => self.list(open, ')', "arguments"),
        }
    }

    /// The call whose name was just taken.
    pub fn call(&mut self, definition: &Definition<'a>, name: Token) -> Result<Term<'a>> {
        let open = self.tokens.advance()?.span;
        let (terms, count) = (self.arguments(open)?, definition.parameters.len());
        self.placed(name.span, check_arity(&clip(&definition.name), count..=count, terms.len()))?;
        for term in
            terms.iter().filter(|term| matches!(term.meaning, Meaning::Numbers(_) | Meaning::Condition(..)))
        {
            let entries = self.as_array(term)?.len();
            self.charge(name.span, limits::STEPS_PER_KEPT_ENTRY * entries)?;
        }
        let key = (definition.order, terms.into_iter().map(|term| term.meaning).collect());
        let meaning = match self.results.get(&key) {
            _ if self.is_dry => Meaning::Unknown,
            Some(known) => Meaning::Numbers(known.clone()),
            None => {
                let meaning = self.expand(definition, &key.1, name)?;
                if let Meaning::Numbers(array) = &meaning {
                    self.charge(name.span, limits::STEPS_PER_KEPT_ENTRY * array.len())?;
                    self.results.insert(key, array.clone());
                }
                meaning
            }
        };
        self.term(meaning, name.span)
    }

    fn expand(
        &mut self,
        definition: &Definition<'a>,
        arguments: &[Meaning<'a>],
        name: Token,
    ) -> Result<Meaning<'a>> {
        let scope = mem::replace(&mut self.scope, definition.scope(arguments.iter().cloned()));
        let tokens = mem::replace(self.tokens, definition.body.clone());
        let result = self.nested(Self::disjunction).map_err(|error| {
            error.with_note(&format!("{} is called on line {}", quote(&definition.name), name.line))
        })?;
        let steps = self.steps_since(&definition.body);
        (self.scope, *self.tokens) = (scope, tokens);
        self.charge(name.span, steps)?;
        Ok(result.meaning)
    }
}
