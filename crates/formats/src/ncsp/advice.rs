//! What to write instead, for people who come from other languages.

use super::lexer::{Kind, Token};
use super::tokens::{STATEMENT_WORDS, Tokens};
use crate::words::{clip, suggest};

const INDENT: &str = "an indented line continues the statement above it: remove the indent";
const OBJECTIVE: &str = "a model has no objective: the solver satisfies as many `soft` constraints as it can. \
    To fit data, give each row a tolerance, as in `soft for r in \"FILE\": abs(a * r.x - r.y) <= 0.1`; \
    to make a cost small, write `hard: COST <= limit` and lower the constant with `--set`";
pub const INTEGER: &str = "variables are real. For a whole number, write `var n in [0, 9]` and `hard: n == floor(n)`; \
    for a choice, `hard: n == 0 or n == 1`";
const FUNCTION: &str = "a function is written `let f(a, b) = EXPR`";
pub const LET_IN_ROW: &str = "a `let` stands on its own, above the constraint. To use a row's cells, make it a \
    function, as in `let miss(r) = a * r.x - r.y`, and write `miss(r)` in the condition";

/// For a word that other languages have, wherever it stands.
pub fn for_word(word: &str) -> Option<&'static str> {
    Some(match &*word.to_lowercase() {
        "minimize" | "minimise" | "maximize" | "maximise" | "objective" | "argmin" | "argmax" => OBJECTIVE,
        "int" | "integer" | "integers" | "binary" | "bool" | "boolean" => INTEGER,
        "real" | "float" | "double" | "continuous" => "every variable is real: write `var x in [LOW, HIGH]`",
        "let" => LET_IN_ROW,
        "if" | "then" | "else" | "implies" => {
            "write `not A or B` for a condition that applies only if A holds, `chi(c, a, b)` for a value that is \
             `a` if `c <= 0` and else `b`, and `where` to pick rows or iterations of a loop"
        }
        "def" | "function" | "fn" | "lambda" => FUNCTION,
        "forall" | "foreach" => "a loop is written `soft for i in 1..3: CONDITION`",
        _ => return None,
    })
}

/// For a statement that starts with an unknown word.
pub fn for_statement(tokens: &Tokens<'_>) -> String {
    let word = tokens.word(tokens.current);
    let next = tokens.peek().map_or(Kind::End, |next| next.kind);
    let help = match &*word.to_lowercase() {
        "variables" | "constants" => Some("this looks like Minibex: end the file's name in .mbx"),
        "min" | "max" if next != Kind::Sign('(') => Some(OBJECTIVE),
        "for" => Some("a loop is a clause of its constraint: `soft for i in 1..3: CONDITION`"),
        "subject" | "st" => Some("start each constraint with `hard:`, or with `soft:` if it may be given up"),
        "param" | "parameter" => {
            Some("write `const NAME = VALUE` for a known number, and `var NAME` for an unknown")
        }
        "let" => None,
        _ if next == Kind::Sign('=') => {
            Some("start a definition with `const` or `let`, and a constraint with `soft:` or `hard:`")
        }
        word => for_word(word),
    };
    help.map(str::to_owned).or_else(|| suggest(&word, STATEMENT_WORDS)).unwrap_or_else(|| {
        "a constraint starts with `soft:` or `hard:`; to continue the line above, indent this one".to_owned()
    })
}

/// The likely fix where the current token was not expected.
pub fn likely_fix(tokens: &Tokens<'_>) -> Option<String> {
    let (before, token) = (tokens.previous, tokens.current);
    let [left, right] = [before, token].map(|token| clip(tokens.source.slice(token.span)));
    let is_operand = |token: Token| match token.kind {
        Kind::Name => {
            !["and", "or", "not", "in", "for", "where", "label", "weight"].contains(&&*tokens.word(token))
        }
        kind => kind == Kind::Number,
    };
    let touches = before.span.end() == token.span.start();
    let ends_operand = is_operand(before) || matches!(before.kind, Kind::Sign(')' | ']') | Kind::Superscript);
    let foreign = [before, token].into_iter().find_map(|token| for_word(&tokens.word(token)));
    Some(match token.kind {
        Kind::Name if right == "let" && token.starts_line => format!("{INDENT}; {LET_IN_ROW}"),
        Kind::Name if token.starts_line && STATEMENT_WORDS.contains(&right.as_str()) => INDENT.to_owned(),
        _ if foreign.is_some() => foreign?.to_owned(),
        Kind::Dots => "a range stands in a loop or an index; bounds are written `[LOW, HIGH]`".to_owned(),
        Kind::Name
            if ["and", "or", "not", "in"].contains(&right.to_lowercase().as_str()) && is_operand(token) =>
        {
            format!("write `{}` in lower case", right.to_lowercase())
        }
        Kind::Sign(',') if touches && before.kind == Kind::Number => {
            "a number in a model has a decimal point, and no thousands separator".to_owned()
        }
        Kind::Number if before.kind == Kind::Number => {
            "write a number in one piece, with one point at most".to_owned()
        }
        Kind::Sign(')') => "check that each closing bracket has an opening one".to_owned(),
        Kind::End if !ends_operand => "if the statement goes on, indent its next line".to_owned(),
        _ if ends_operand
            && (is_operand(token) || token.kind == Kind::Sign('('))
            && (touches || before.kind != Kind::Name) =>
        {
            format!("a product needs its sign: write `{left} * {right}`")
        }
        _ => return None,
    })
}
