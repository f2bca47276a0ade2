//! The workspace's tests, in one binary because linking takes longer than most of them.

mod answers;
mod cases_gibbs;
mod cases_lengths;
mod cases_rose;
mod commands;
mod directions;
mod docs;
mod forms;
mod geometry;
mod gibbs;
mod gibbs_fits;
mod layers;
mod lengths;
mod library;
mod network;
mod outputs;
mod overwriting;
mod pictures;
mod real;
mod released;
mod snapshots;
mod stationary;
mod support;
mod values;
mod writers;
