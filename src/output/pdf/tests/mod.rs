mod fixtures;
mod mutations;
mod programs;
