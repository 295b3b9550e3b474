//! Minibex, the language of the Ibex solver: the blocks of a file, and their declarations.

mod builtins;
mod constraints;
mod derivative;
mod expression;
mod lexer;
mod matrix;
mod reader;

use rustc_hash::FxHashMap;

use lexer::{Keyword, Kind};
use matrix::{Matrix, Scalar};
use reader::{Definition, Reader};

use crate::error::{Result, Warning};
use crate::graph::Node;
use crate::logic::Extended;
use crate::matrix::Shape;
use crate::options::LoadOptions;
use crate::text::Source;
use crate::unrolled::{Problem, Variable};
use crate::words::{clip, quote};
use crate::{limits, ncsp};

pub fn read(source: Source<'_>, options: &LoadOptions, warnings: &mut Vec<Warning>) -> Result<Problem> {
    let mut problem = Problem { language: "Minibex", is_hard: options.all_hard(), ..Problem::default() };
    let mut reader = Reader {
        source,
        options,
        warnings,
        tokens: lexer::tokens(source)?,
        at: 0,
        tolerance: options.tolerance(&mut problem.graph)?,
        problem,
        constants: FxHashMap::default(),
        variables: FxHashMap::default(),
        functions: FxHashMap::default(),
        locals: FxHashMap::default(),
        depth: 0,
        steps: 0,
    };
    reader.file()?;
    number_shared_lines(&mut reader.problem);
    Ok(reader.problem)
}

/// A constraint is called `line 7`, or `line 7[1]`, `line 7[2]` and so on where a line makes several.
fn number_shared_lines(problem: &mut Problem) {
    let mut lines = FxHashMap::<String, (usize, usize)>::default();
    problem.constraints.iter().for_each(|item| lines.entry(item.name.clone()).or_default().0 += 1);
    for item in &mut problem.constraints {
        if let Some((2.., seen)) = lines.get_mut(&item.name) {
            *seen += 1;
            item.name = format!("{}[{seen}]", item.name);
        }
    }
}

impl Reader<'_, '_> {
    fn file(&mut self) -> Result<()> {
        if self.take(Kind::Keyword(Keyword::Constants)) {
            while matches!(self.current().kind, Kind::Name | Kind::Sign(b'*')) {
                self.constant()?;
            }
        }
        let mut constants: Vec<&str> = self.constants.keys().copied().collect();
        constants.sort_unstable();
        self.options.check_settings(self.source.name, &constants)?;
        self.definitions()?;
        self.expect(Kind::Keyword(Keyword::Variables), "`variables`")?;
        while self.variables.is_empty() || self.current().kind == Kind::Name {
            self.variable()?;
            if !self.take_sign(b',') {
                self.expect(Kind::Sign(b';'), "`;` or `,`")?;
            }
        }
        self.definitions()?;
        let has_objective = self.at_keyword(Keyword::Minimize);
        if has_objective {
            let line = self.advance().line;
            self.scalar()?;
            self.take_sign(b';');
            self.warn(line, "`minimize` is ignored: the goal is to satisfy the most constraints");
        }
        if self.take(Kind::Keyword(Keyword::Constraints)) {
            self.items()?;
        } else if !has_objective {
            return Err(self.unexpected("`minimize` or `constraints`"));
        }
        self.expect(Kind::EndOfFile, "the end of the file").map(drop)
    }

    /// Nothing, `[rows]` or `[rows][columns]`.
    fn shape(&mut self) -> Result<Shape> {
        let (start, mut sizes) = (self.current().span, Vec::new());
        while self.take_sign(b'[') {
            let size = self.whole("a size")?;
            self.expect_sign(b']')?;
            let size = match usize::try_from(size) {
                _ if sizes.len() == 2 => Err("a matrix has two dimensions at most".to_owned()),
                Ok(size @ 1..) => Ok(size),
                _ => Err("a size must be 1 or more".to_owned()),
            };
            sizes.push(self.placed(start, size)?);
        }
        let shape =
            self.placed(start, Shape::new(*sizes.first().unwrap_or(&1), *sizes.get(1).unwrap_or(&1)))?;
        self.charge(start, limits::STEPS_PER_KEPT_ENTRY * shape.len())?;
        Ok(shape)
    }

    fn constant(&mut self) -> Result<()> {
        self.take_sign(b'*');
        let (name, shape) = (self.new_name()?, self.shape()?);
        if !self.take(Kind::In) {
            self.expect_equals()?;
        }
        let (start, mut value) = (self.current().span, self.expression()?);
        let graph = &mut self.problem.graph;
        if let Some(text) = self.options.setting(name) {
            let set = ncsp::option_value(&format!("--set {}", clip(name)), text, graph)?;
            value = Matrix::One(Scalar::Point(set));
        }
        let is_undefined = |entry: &Scalar| match *entry {
            Scalar::Point(Extended::Finite(id)) => !graph.value(id).is_some_and(|value| value.is_defined()),
            _ => false,
        };
        if value.entries().iter().any(is_undefined) {
            return self.placed(start, Err(format!("the constant {} is undefined", quote(name))));
        }
        if let Matrix::One(Scalar::Point(Extended::Finite(id))) = value {
            let name = graph.intern(name);
            value = graph.add(Node::Named(name, id)).into();
        }
        let value = self.placed(start, value.fitted(shape))?;
        self.constants.insert(name, value);
        self.expect_sign(b';')
    }

    fn variable(&mut self) -> Result<()> {
        let (span, name, shape) = (self.current().span, self.new_name()?, self.shape()?);
        if self.problem.variables.len() + shape.len() > limits::VARIABLES {
            return self.placed(span, Err(limits::exceeded("variables", limits::VARIABLES)));
        }
        let everything = Matrix::One(Scalar::Range(Extended::MinusInfinity, Extended::PlusInfinity));
        let domain = if self.take(Kind::In) { self.expression()? } else { everything };
        let domain = self.placed(span, domain.fitted(shape))?;
        let Problem { graph, variables, .. } = &mut self.problem;
        let value = Matrix::build(shape, |row, column| {
            let (low, high) = domain.at(row, column).bounds(graph)?;
            let name = match (shape.rows, shape.columns) {
                (1, 1) => name.to_owned(),
                (1, _) | (_, 1) => format!("{name}({})", row + column + 1),
                _ => format!("{name}({},{})", row + 1, column + 1),
            };
            if low.is_beyond(high, graph) {
                return Err(format!("the domain of {} holds no real number", quote(&name)));
            }
            variables.push(Variable { name, low, high, span });
            Ok(graph.add(Node::Variable(variables.len() as u32 - 1)).into())
        });
        self.variables.insert(name, self.placed(span, value)?);
        Ok(())
    }

    fn definitions(&mut self) -> Result<()> {
        while self.take(Kind::Keyword(Keyword::Function)) {
            let name = self.new_name()?;
            let hidden = std::mem::take(&mut self.variables);
            let definition = self.definition()?;
            self.variables = hidden;
            self.locals = FxHashMap::default();
            self.functions.insert(name, definition);
        }
        Ok(())
    }

    /// Evaluates a function's body once, on placeholders for its parameters.
    fn definition(&mut self) -> Result<Definition> {
        self.expect_sign(b'(')?;
        let (mut parameters, mut count) = (Vec::new(), 0);
        while parameters.is_empty() || self.take_sign(b',') {
            let (span, name, shape) = (self.current().span, self.new_name()?, self.shape()?);
            let value = Matrix::build(shape, |_, _| {
                count += 1;
                Ok(self.problem.graph.add(Node::Parameter(count - 1)).into())
            });
            self.bind(name, self.placed(span, value)?);
            parameters.push(shape);
        }
        self.expect(Kind::Sign(b')'), "`,` or `)`")?;
        while self.at_assignment() {
            // A local may hide a constant.
            let name = self.source.slice(self.current().span);
            if self.constants.contains_key(name) && !self.locals.contains_key(name) {
                self.advance();
            } else {
                self.new_name()?;
            }
            self.expect_equals()?;
            let value = self.expression()?;
            self.bind(name, value);
            self.expect_sign(b';')?;
        }
        self.expect(Kind::Keyword(Keyword::Return), "`name = ...;` or `return`")?;
        let result = self.expression()?;
        self.take_sign(b';');
        self.expect(Kind::Keyword(Keyword::End), "`end`")?;
        Ok(Definition { parameters, result })
    }
}
