//! The sizes past which input is refused. `docs/limits.md` lists them.

const MIB: u64 = 1 << 20;

/// Bytes in a model file.
pub const MODEL_BYTES: u64 = 64 * MIB;
/// Bytes in a table file, and in the unpacked parts of a workbook.
pub const TABLE_BYTES: u64 = 400 * MIB;
/// Unpacked bytes of a workbook's shared text. Unlike sheets, it is held in memory.
pub const WORKBOOK_TEXT_BYTES: u64 = 100 * MIB;
/// Unpacked bytes of its styles, or of its list of sheets, which take many times that in memory.
pub const WORKBOOK_STYLE_BYTES: u64 = 24 * MIB;
/// Cell formats in a workbook. Excel stops at 65,490 of each of the two kinds.
pub const WORKBOOK_FORMATS: usize = 140_000;
/// Bytes in one tag of a workbook's styles, which each format may copy.
pub const STYLE_TAG_BYTES: usize = 2_000;
/// Bytes in one row of a table.
pub const ROW_BYTES: usize = 4 << 20;
/// Bytes in a name or a label.
pub const NAME_BYTES: usize = 1_000;
/// Brackets, signs, powers and loops inside one another.
pub const NESTING: usize = 2_000;
/// Levels of `and` inside `or` inside `and`. Later layers walk these on ordinary stacks.
pub const LOGIC_DEPTH: usize = 100;
/// Distinct numbers and operations in a model.
pub const TERMS: usize = 3_000_000;
/// Terms summed over the constraints, where a shared term counts for each one that uses it.
pub const EXPANDED_TERMS: usize = 20_000_000;
/// Constraints that do not come from the rows of a table.
pub const STATEMENTS: usize = 1_000_000;
/// Scalar variables.
pub const VARIABLES: usize = 100_000;
/// Digits in a number.
pub const DIGITS: usize = 2_000;
/// The size of a number's decimal exponent.
pub const EXPONENT: i64 = 9_999;
/// Rows in one table, and constraints made from all tables.
pub const ROWS: usize = 10_000_000;
/// Cells in the columns that one statement uses, and cells kept from all tables.
pub const CELLS: usize = 30_000_000;
/// Cells read and operations done on rows, over all statements.
pub const ROW_STEPS: usize = 500_000_000;
/// Coefficients in an MPS or LP file.
pub const COEFFICIENTS: usize = 1_000_000;
/// Tokens in a Minibex file.
pub const TOKENS: usize = 16_000_000;
/// Entries in a matrix, and turns of one loop or sum.
pub const ENTRIES: usize = 1_000_000;
/// Parameters of an `.ncsp` function.
pub const PARAMETERS: usize = 1_000;
/// Text read and entries computed while loops, sums, matrices and calls are unrolled.
pub const UNROLL_STEPS: usize = 50_000_000;
/// The steps that one turn of a loop or a sum counts for, besides its body.
pub const STEPS_PER_TURN: usize = 15;
/// The steps that an entry counts for if it stays in memory, as a declared matrix does.
pub const STEPS_PER_KEPT_ENTRY: usize = 4;
/// The reader's stack, which holds [`NESTING`] levels even in an unoptimised build.
pub const STACK_BYTES: usize = 64 << 20;

/// The message for input that passes `limit`.
pub fn exceeded(what: &str, limit: usize) -> String {
    let digits = limit.to_string();
    let mut grouped = String::new();
    for (i, digit) in digits.chars().enumerate() {
        if i > 0 && (digits.len() - i).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    format!("too many {what}: the limit is {grouped}")
}

/// The message for a file that passes `limit` bytes.
pub fn too_large(what: &str, limit: u64) -> String {
    format!("{what} is too large: the limit is {} MiB", limit / MIB)
}
