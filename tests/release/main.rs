//! What a release promises: the files that it reads, its limits, its manners and its shape.

mod forms;
mod layers;
mod limits;
mod manners;
mod samples;
mod stopping;
