//! The services, asked for directly. Whole programs test them too, in the workspace's `tests`.

mod fields;
mod files;
mod heap;
mod program;
