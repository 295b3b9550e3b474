mod refutations;
mod slopes;
mod verdicts;
