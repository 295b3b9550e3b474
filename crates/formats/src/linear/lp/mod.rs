//! The LP format of CPLEX, which HiGHS, Gurobi, GLPK, PuLP and Pyomo write too: its sections and statements.

mod lexer;
mod terms;

use maxncsp_interval::Relation;
use rustc_hash::FxHashSet;

use self::lexer::{Kind, Token, token_at};
use super::program::{Program, Row};
use crate::error::{LoadError, Result};
use crate::logic::Extended;
use crate::text::{Source, Span};
use crate::words::quote;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Objective,
    Rows,
    Bounds,
    Integers,
    Binaries,
    Semicontinuous,
    Unsupported,
    End,
}

/// The tokens that start each section. A longer heading comes before one that it starts with.
const HEADINGS: [(Section, &[&str]); 8] = [
    (
        Section::Objective,
        &["min", "minimize", "minimise", "minimum", "max", "maximize", "maximise", "maximum"],
    ),
    (Section::Rows, &["subject to", "such that", "st", "s.t.", "st.", "lazy constraints", "user cuts"]),
    (Section::Bounds, &["bounds", "bound"]),
    (Section::Unsupported, &["sos", "general constraints", "genconstrs", "pwlobj", "pwl"]),
    (Section::Integers, &["general", "generals", "gen", "integer", "integers"]),
    (Section::Binaries, &["binary", "binaries", "bin"]),
    (Section::Semicontinuous, &["semi - continuous", "semi", "semis"]),
    (Section::End, &["end"]),
];

struct Reader<'a> {
    program: Program<'a>,
    source: Source<'a>,
    current: Token,
    labels: FxHashSet<String>,
}

pub fn read(source: Source<'_>) -> Result<Program<'_>> {
    let current = token_at(source.text, 0);
    let mut reader = Reader { program: Program::new(source), source, current, labels: FxHashSet::default() };
    reader.sections()?;
    reader.name_rows();
    Ok(reader.program)
}

impl Reader<'_> {
    fn after(&self, token: Token) -> Token {
        token_at(self.source.text, token.span.end())
    }

    fn advance(&mut self) -> Token {
        let next = self.after(self.current);
        std::mem::replace(&mut self.current, next)
    }

    fn take(&mut self, sign: char) -> bool {
        let is_there = self.current.kind == Kind::Sign(sign);
        if is_there {
            self.advance();
        }
        is_there
    }

    fn is_word(&self, token: Token, word: &str) -> bool {
        self.source.slice(token.span).eq_ignore_ascii_case(word)
    }

    fn unexpected(&self, expected: &str) -> LoadError {
        let (span, text) = (self.current.span, self.source.slice(self.current.span));
        let error = self.source.error(
            span,
            match self.current.kind {
                Kind::Arrow => "indicator constraints are not supported".to_owned(),
                Kind::End => format!("expected {expected}, but the file ends"),
                _ => format!("expected {expected}, not {}", quote(text)),
            },
        );
        let is_lp_solve = self.source.text.lines().any(|line| line.trim_end().ends_with(';'));
        let help = "an .lp file is read in the format of CPLEX, and this looks like that of lp_solve: write it as MPS";
        error.with_optional_help(is_lp_solve.then(|| help.to_owned()))
    }

    /// The section that starts here, and the token after its heading. Elsewhere these words are names.
    fn heading(&self) -> Option<(Section, Token)> {
        if self.current.kind != Kind::Name || !self.current.starts_line {
            return None;
        }
        let matched = |heading: &&str| {
            let step = |token, word| self.is_word(token, word).then(|| self.after(token));
            heading.split(' ').try_fold(self.current, step)
        };
        let (section, next) = HEADINGS
            .iter()
            .find_map(|(section, headings)| Some((*section, headings.iter().find_map(matched)?)))?;
        let is_name = !next.starts_line
            && (matches!(next.kind, Kind::Sign(':') | Kind::Relation(_))
                || self.is_word(next, "free")
                || (matches!(next.kind, Kind::Sign(_))
                    && !matches!(section, Section::Objective | Section::Rows)));
        (!is_name).then_some((section, next))
    }

    fn sections(&mut self) -> Result<()> {
        let Some((mut section @ (Section::Objective | Section::Rows), _)) = self.heading() else {
            return Err(self.unexpected("`minimize`, `maximize` or `subject to`"));
        };
        while self.current.kind != Kind::End {
            let span = self.current.span;
            // Only the first heading can be the objective's.
            let is_first = section == Section::Objective && self.program.columns.is_empty();
            if let Some((found, next)) =
                self.heading().filter(|found| found.0 != Section::Objective || is_first)
            {
                (section, self.current) = (found, next);
                if !matches!(section, Section::Objective | Section::Unsupported | Section::End) {
                    continue;
                }
            }
            match section {
                Section::Objective => self.objective()?,
                Section::Rows => self.row()?,
                Section::Bounds => self.bound()?,
                Section::Integers | Section::Binaries | Section::Semicontinuous => self.declare(section)?,
                Section::Unsupported if self.heading().is_some_and(|next| next.0 != Section::Objective) => {}
                Section::Unsupported => return Err(self.source.error(span, "this section is not supported")),
                Section::End if self.current.kind == Kind::End => return Ok(()),
                Section::End => return Err(self.unexpected("nothing after `end`")),
            }
        }
        self.program.note(self.current.span, "the file ends without `end`, so it may have been cut short");
        Ok(())
    }

    fn label(&mut self) -> Option<Span> {
        let is_label = self.current.kind == Kind::Name && self.after(self.current).kind == Kind::Sign(':');
        is_label.then(|| (self.advance().span, self.advance()).0)
    }

    /// It is read for its variables.
    fn objective(&mut self) -> Result<()> {
        self.label();
        let span = self.current.span;
        if !self.terms(Section::Objective)?.is_empty() {
            self.program.note_objective(span);
        }
        match self.heading() {
            Some((Section::Objective, _)) | None => Err(self.unexpected("`+`, `-` or `subject to`")),
            Some(_) => Ok(()),
        }
    }

    /// `[NAME:] [NUMBER <=] TERMS <= NUMBER`, with any relation.
    fn row(&mut self) -> Result<()> {
        let (span, label) = (self.current.span, self.label());
        let name = label.map(|label| self.program.name(label)).transpose()?.unwrap_or_default();
        if label.is_some() && !self.labels.insert(name.clone()) {
            return Err(self.source.error(span, format!("there is already a row {}", quote(&name))));
        }
        let (terms, low, high) = self.compared(|reader| reader.terms(Section::Rows))?;
        if !self.current.starts_line
            && self.current.kind != Kind::End
            && self.after(self.current).kind != Kind::Sign(':')
        {
            return Err(self.unexpected("a new line after the number on the right"));
        }
        let (low, high) = (low.unwrap_or(Extended::MinusInfinity), high.unwrap_or(Extended::PlusInfinity));
        self.program.add_row(Row { name, span, terms, low, high }).map(drop)
    }

    /// `NAME free`, or a name compared with one or two numbers.
    fn bound(&mut self) -> Result<()> {
        let next = self.after(self.current);
        let (span, low, high) = if self.current.kind == Kind::Name && self.is_word(next, "free") {
            let span = (self.advance().span, self.advance()).0;
            (span, Some(Extended::MinusInfinity), Some(Extended::PlusInfinity))
        } else {
            self.compared(Self::variable)?
        };
        let place = self.program.column(span)?;
        let column = &mut self.program.columns[place];
        (column.low, column.high, column.span) = (low.or(column.low), high.or(column.high), span);
        Ok(())
    }

    fn variable(&mut self) -> Result<Span> {
        if self.current.kind == Kind::Name {
            Ok(self.advance().span)
        } else {
            Err(self.unexpected("a variable"))
        }
    }

    /// Something with a number on either side or both, and the lower and upper bounds that they give it.
    fn compared<T>(
        &mut self,
        middle: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Option<Extended>, Option<Extended>)> {
        let before = self.leading_bound()?;
        let middle = middle(self)?;
        let after = match self.current.kind {
            Kind::Relation(relation) => {
                let span = self.advance().span;
                if before.is_some_and(|(first, _)| first != relation.mirrored() || first == Relation::Eq) {
                    return Err(self.source.error(span, "a range needs `<=` twice, or `>=` twice"));
                }
                Some((relation, self.signed_bound()?))
            }
            _ if before.is_some() => None,
            _ => return Err(self.unexpected("`<=`, `>=` or `=`")),
        };
        let side =
            |other| before.into_iter().chain(after).find(|found| found.0 != other).map(|found| found.1);
        Ok((middle, side(Relation::Le), side(Relation::Ge)))
    }

    fn declare(&mut self, section: Section) -> Result<()> {
        let span = self.variable()?;
        let (place, zero, one) = (self.program.column(span)?, self.program.whole(0), self.program.whole(1));
        let column = &mut self.program.columns[place];
        column.span = span;
        column.is_semicontinuous |= section == Section::Semicontinuous;
        column.is_integer |= section != Section::Semicontinuous;
        if section == Section::Binaries {
            // Bounds that were stated count where they are tighter.
            let graph = &self.program.graph;
            column.low = column.low.filter(|low| low.is_beyond(zero, graph));
            column.high = column.high.filter(|&high| one.is_beyond(high, graph)).or(Some(one));
        }
        Ok(())
    }

    /// Calls the third row `c3` if it has no label.
    fn name_rows(&mut self) {
        for (index, row) in self.program.rows.iter_mut().enumerate().filter(|(_, row)| row.name.is_empty()) {
            row.name = format!("c{}", index + 1);
            while self.labels.contains(&row.name) {
                row.name.push('_');
            }
        }
    }
}
