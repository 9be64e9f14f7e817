//! One file for each pass.

pub mod cfg;
pub mod dce;
pub mod gvn;
pub mod induction;
pub mod inline;
pub mod licm;
pub mod loads;
pub mod narrow;
pub mod promote;
pub mod sccp;
pub mod simplify;
pub mod stores;
pub mod unroll;
