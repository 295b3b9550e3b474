//! Ways to name every orientation once, each with its seam far from a guess.

use std::f64::consts::PI;

use crate::draft::{Draft, decimal, vector};

/// The place of the entry with the largest size.
fn largest(entries: impl Iterator<Item = f64>) -> Option<usize> {
    entries.map(f64::abs).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| place)
}

/// Declares `normal`, a unit vector of the plane that reaches one of each opposite pair.
pub(super) fn half_circle(draft: &mut Draft, guess: Option<Vec<f64>>) {
    let is_upright = guess.and_then(|normal| largest(normal.into_iter())) == Some(0);
    draft.angles("tilt", &[], if is_upright { ["-pi/2", "pi/2"] } else { ["0", "pi"] }, "every direction");
    draft.line("let normal = [cos(tilt), sin(tilt)]");
}

/// Half of the unit sphere by latitude and longitude, round the axis that is nearest to a guess.
pub(super) struct Hemisphere {
    axis: usize,
}

impl Hemisphere {
    /// Declares the unit vector `name`.
    pub fn declare(draft: &mut Draft, name: &str, guess: Option<Vec<f64>>) -> Self {
        let hemisphere = Self { axis: guess.and_then(|guess| largest(guess.into_iter())).unwrap_or(2) };
        draft.angles("tilt", &[2], ["-pi/2", "pi/2"], "every direction");
        let entries = ["sin(tilt[1])", "cos(tilt[1]) * sin(tilt[2])", "cos(tilt[1]) * cos(tilt[2])"];
        draft.line(format!("let {name} = {}", hemisphere.vector(entries)));
        hemisphere
    }

    /// A matrix whose two rows are unit vectors, at right angles to the declared one and to each other.
    pub fn across(&self) -> String {
        let first =
            self.vector(["cos(tilt[1])", "-sin(tilt[1]) * sin(tilt[2])", "-sin(tilt[1]) * cos(tilt[2])"]);
        format!("[{first},\n    {}]", self.vector(["0", "cos(tilt[2])", "-sin(tilt[2])"]))
    }

    /// The last of `entries` goes on the axis.
    fn vector(&self, mut entries: [&str; 3]) -> String {
        entries.rotate_left(2 - self.axis);
        vector(&entries.map(String::from))
    }
}

/// Whether an angle is so near to a half turn that it is better counted from 0 to 2π than from -π to π.
pub(super) fn is_near_half_turn(angle: f64) -> bool {
    angle.abs() > 0.75 * PI
}

/// The angle of the vector `(x, y)`, which is `multiple` times the output `angle`. Its jump lies outside the user's
/// bounds on that, or else far from a guess.
pub(super) fn angle_of(draft: &Draft, [x, y]: [&str; 2], multiple: f64, guess: Option<Vec<f64>>) -> String {
    let middle = match draft
        .terms
        .bound("angle")
        .map(|range| (multiple * range.value.lo(), multiple * range.value.hi()))
    {
        None if guess.is_some_and(|angle| is_near_half_turn(multiple * angle[0])) => {
            return format!("(pi + atan2(-{y}, -{x}))");
        }
        Some((low, high)) if low + PI <= high - PI => 0f64.clamp(low + PI, high - PI),
        Some((low, high)) if low < -PI || PI < high => 0.5 * (low + high),
        _ => 0.0,
    };
    if middle == 0.0 {
        return format!("atan2({y}, {x})");
    }
    let middle = decimal(middle);
    let (cos, sin) = (format!("cos({middle})"), format!("sin({middle})"));
    format!("({middle} + atan2({y} * {cos} - {x} * {sin}, {x} * {cos} + {y} * {sin}))")
}

/// Declares `turn`, and gives a matrix that reaches every rotation of space. `guess` is such a matrix.
pub(super) fn rotation(draft: &mut Draft, guess: Option<Vec<f64>>) -> String {
    // With one of these half turns first, at most a third of a full turn is left.
    const SIGNS: [[i8; 3]; 4] = [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]];
    let nearest = guess.and_then(|matrix| {
        let trace =
            |signs: [i8; 3]| (0..3).map(|axis| f64::from(signs[axis]) * matrix[4 * axis]).sum::<f64>();
        largest(SIGNS.into_iter().map(|signs| 1.0 + trace(signs)))
    });
    draft.angles("turn", &[3], ["-pi", "pi"], "every rotation");
    draft.line("hard once: norm(turn) <= pi");
    match SIGNS[nearest.unwrap_or(0)] {
        [1, 1, 1] => "rotation(turn)".to_owned(),
        [x, y, z] => format!("rotation(turn) @ [[{x}, 0, 0], [0, {y}, 0], [0, 0, {z}]]"),
    }
}
