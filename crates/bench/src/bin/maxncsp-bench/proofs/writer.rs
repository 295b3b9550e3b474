//! Writes the text of a random model, piece by piece.

use std::ops::RangeInclusive;

use crate::random::Random;

const UNARY: [&str; 22] = [
    "-", "abs", "abs", "sqrt", "sqrt", "exp", "ln", "log10", "sin", "cos", "tan", "asin", "acos", "atan",
    "sinh", "cosh", "tanh", "floor", "ceil", "sign", "sinc", "erf",
];

pub struct Writer {
    pub random: Random,
    text: String,
    variables: usize,
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        Self { random: Random::new(seed), text: String::new(), variables: 0 }
    }

    pub fn finish(self) -> String {
        self.text
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.below(choices.len())]
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.random.below(100) < percent
    }

    pub fn count(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.random.below(range.end() - range.start() + 1)
    }

    /// Often whole or a half, so that constraints touch and tie.
    pub fn number(&mut self, most: f64) -> f64 {
        let parts = self.pick(&[1.0, 2.0, 10.0, 100.0]);
        (self.random.uniform(-most..=most) * parts).round() / parts
    }

    /// Declares variables with these domains, and gives their names.
    pub fn variables(&mut self, domains: &[&str]) -> Vec<String> {
        let declare = |domain| {
            self.variables += 1;
            self.text += &format!("var x{} in [{domain}]\n", self.variables);
            format!("x{}", self.variables)
        };
        domains.iter().map(declare).collect()
    }

    /// A row of a fit.
    pub fn soft(&mut self, condition: &str) {
        self.text += &format!("soft: {condition}\n");
    }

    /// Now and then it is hard, or has a weight.
    pub fn constraint(&mut self, condition: &str) {
        let kind = match self.random.below(10) {
            0 => "hard".to_owned(),
            1 | 2 => format!("soft weight {}", self.pick(&["0.3", "2", "2.55"])),
            _ => "soft".to_owned(),
        };
        self.text += &format!("{kind}: {condition}\n");
    }

    pub fn one_of(&mut self, names: &[String]) -> String {
        names[self.random.below(names.len())].clone()
    }

    /// A sum of so many multiples of variables.
    pub fn linear(&mut self, names: &[String], terms: usize) -> String {
        Vec::from_iter((0..terms).map(|_| format!("{} * {}", self.number(2.0), self.one_of(names))))
            .join(" + ")
    }

    pub fn expression(&mut self, names: &[String], depth: usize) -> String {
        if depth == 0 || self.chance(15) {
            return if self.chance(75) { self.one_of(names) } else { format!("({})", self.number(3.0)) };
        }
        let (a, b) = (self.expression(names, depth - 1), self.expression(names, depth - 1));
        match self.random.below(10) {
            0..3 => format!("({}({a}))", self.pick(&UNARY)),
            3 => format!("({a}^{})", self.pick(&["2", "2", "3", "-1", "0.5", "1.5"])),
            4 => format!("{}({a}, {b})", self.pick(&["min", "max", "hypot", "atan2"])),
            _ => format!("({a} {} {b})", self.pick(&["+", "-", "*", "*", "/"])),
        }
    }

    pub fn condition(&mut self, names: &[String], depth: usize) -> String {
        if depth > 0 && self.chance(25) {
            let (a, b) = (self.condition(names, depth - 1), self.condition(names, depth - 1));
            return format!("{}(({a}) {} ({b}))", self.pick(&["", "", "not "]), self.pick(&["and", "or"]));
        }
        // The last term keeps a condition from being constant.
        let (value, other) = (self.expression(names, 2), self.one_of(names));
        let relation = self.pick(&["<=", "<=", ">=", ">=", "<", ">", "!="]);
        format!("{value} + {} * {other} {relation} {}", self.pick(&["1", "-0.5", "0.1"]), self.number(3.0))
    }
}
