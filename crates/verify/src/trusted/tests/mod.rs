mod projections;
mod refutations;
mod slopes;
mod verdicts;
