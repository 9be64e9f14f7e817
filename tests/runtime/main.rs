//! The runtime as a user of the command sees it: host files, signals, encodings and the library.

mod files;
mod gfortran;
mod library;
#[cfg(unix)]
mod stopping;
