//! Compilers and simulators for the System/370, the GE-635 and the CDC 6600.

pub mod cases;
