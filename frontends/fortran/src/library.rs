//! The functions that a program may use without defining them.

use crate::types::DataType::{self, Complex, Double, DoubleComplex, Integer, Real};

#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    pub name: &'static str,
    pub meaning: Meaning,
    /// The type of every argument, or `None` if any will do.
    pub argument: Option<DataType>,
    pub count: Count,
    /// `None` for a typeless word.
    pub result: Option<DataType>,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// A routine of the library that only reads its arguments.
    Mathematical,
    /// A routine of the library that is called like any other.
    Routine,
    Convert,
    Absolute,
    Remainder,
    Maximum,
    Minimum,
    Sign,
    Difference,
    Imaginary,
    Compose,
    Conjugate,
    And,
    Or,
    Xor,
    Complement,
    Shift,
    Mask,
    Location,
    EndOfFile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Exactly(usize),
    AtLeast(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// An ASA intrinsic function, which only EXTERNAL or a type statement can displace.
    Intrinsic,
    /// An ASA basic external function.
    Basic,
    Extension,
}

const fn typed(
    name: &'static str,
    meaning: Meaning,
    count: Count,
    (argument, result): (DataType, DataType),
    origin: Origin,
) -> Builtin {
    Builtin { name, meaning, argument: Some(argument), count, result: Some(result), origin }
}

const fn untyped(
    name: &'static str,
    meaning: Meaning,
    count: Count,
    result: Option<DataType>,
) -> Builtin {
    Builtin { name, meaning, argument: None, count, result, origin: Origin::Extension }
}

/// A mathematical function of one argument of its own type.
const fn plain(name: &'static str, ty: DataType, origin: Origin) -> Builtin {
    typed(name, Meaning::Mathematical, ONE, (ty, ty), origin)
}

const ONE: Count = Count::Exactly(1);
const TWO: Count = Count::Exactly(2);
const SEVERAL: Count = Count::AtLeast(2);

/// In order of name.
const BUILTINS: &[Builtin] = {
    use Meaning::*;
    use Origin::*;
    &[
        typed("ABS", Absolute, ONE, (Real, Real), Intrinsic),
        plain("ACOS", Real, Extension),
        typed("AIMAG", Imaginary, ONE, (Complex, Real), Intrinsic),
        plain("AINT", Real, Intrinsic),
        plain("ALGAMA", Real, Extension),
        plain("ALOG", Real, Basic),
        plain("ALOG10", Real, Basic),
        typed("AMAX0", Maximum, SEVERAL, (Integer, Real), Intrinsic),
        typed("AMAX1", Maximum, SEVERAL, (Real, Real), Intrinsic),
        typed("AMIN0", Minimum, SEVERAL, (Integer, Real), Intrinsic),
        typed("AMIN1", Minimum, SEVERAL, (Real, Real), Intrinsic),
        typed("AMOD", Mathematical, TWO, (Real, Real), Intrinsic),
        untyped("AND", And, SEVERAL, None),
        plain("ARCOS", Real, Extension),
        plain("ARSIN", Real, Extension),
        plain("ASIN", Real, Extension),
        plain("ATAN", Real, Basic),
        typed("ATAN2", Mathematical, TWO, (Real, Real), Basic),
        typed("CABS", Mathematical, ONE, (Complex, Real), Basic),
        plain("CCOS", Complex, Basic),
        typed("CDABS", Mathematical, ONE, (DoubleComplex, Double), Extension),
        plain("CDCOS", DoubleComplex, Extension),
        plain("CDEXP", DoubleComplex, Extension),
        plain("CDLOG", DoubleComplex, Extension),
        plain("CDSIN", DoubleComplex, Extension),
        plain("CDSQRT", DoubleComplex, Extension),
        plain("CEXP", Complex, Basic),
        plain("CLOG", Complex, Basic),
        typed("CMPLX", Compose, TWO, (Real, Complex), Intrinsic),
        untyped("COMPL", Complement, ONE, None),
        typed("CONJG", Conjugate, ONE, (Complex, Complex), Intrinsic),
        plain("COS", Real, Basic),
        plain("COSH", Real, Extension),
        plain("COTAN", Real, Extension),
        plain("CSIN", Complex, Basic),
        plain("CSQRT", Complex, Basic),
        typed("DABS", Absolute, ONE, (Double, Double), Intrinsic),
        plain("DACOS", Double, Extension),
        plain("DARCOS", Double, Extension),
        plain("DARSIN", Double, Extension),
        plain("DASIN", Double, Extension),
        plain("DATAN", Double, Basic),
        typed("DATAN2", Mathematical, TWO, (Double, Double), Basic),
        untyped("DATE", Routine, Count::AtLeast(0), Some(Real)),
        typed("DBLE", Convert, ONE, (Real, Double), Intrinsic),
        typed("DCMPLX", Compose, TWO, (Double, DoubleComplex), Extension),
        typed("DCONJG", Conjugate, ONE, (DoubleComplex, DoubleComplex), Extension),
        plain("DCOS", Double, Basic),
        plain("DCOSH", Double, Extension),
        plain("DCOTAN", Double, Extension),
        typed("DDIM", Difference, TWO, (Double, Double), Extension),
        plain("DERF", Double, Extension),
        plain("DERFC", Double, Extension),
        plain("DEXP", Double, Basic),
        typed("DFLOAT", Convert, ONE, (Integer, Double), Extension),
        plain("DGAMMA", Double, Extension),
        typed("DIM", Difference, TWO, (Real, Real), Intrinsic),
        typed("DIMAG", Imaginary, ONE, (DoubleComplex, Double), Extension),
        plain("DINT", Double, Extension),
        plain("DLGAMA", Double, Extension),
        plain("DLOG", Double, Basic),
        plain("DLOG10", Double, Basic),
        typed("DMAX1", Maximum, SEVERAL, (Double, Double), Intrinsic),
        typed("DMIN1", Minimum, SEVERAL, (Double, Double), Intrinsic),
        typed("DMOD", Mathematical, TWO, (Double, Double), Basic),
        typed("DREAL", Convert, ONE, (DoubleComplex, Double), Extension),
        typed("DSIGN", Sign, TWO, (Double, Double), Intrinsic),
        plain("DSIN", Double, Basic),
        plain("DSINH", Double, Extension),
        plain("DSQRT", Double, Basic),
        plain("DTAN", Double, Extension),
        plain("DTANH", Double, Extension),
        untyped("EOF", EndOfFile, ONE, Some(Integer)),
        plain("ERF", Real, Extension),
        plain("ERFC", Real, Extension),
        plain("EXP", Real, Basic),
        typed("FLOAT", Convert, ONE, (Integer, Real), Intrinsic),
        plain("GAMMA", Real, Extension),
        typed("HFIX", Convert, ONE, (Real, DataType::Halfword), Extension),
        typed("IABS", Absolute, ONE, (Integer, Integer), Intrinsic),
        typed("IDIM", Difference, TWO, (Integer, Integer), Intrinsic),
        typed("IDINT", Convert, ONE, (Double, Integer), Intrinsic),
        typed("IFIX", Convert, ONE, (Real, Integer), Intrinsic),
        typed("INT", Convert, ONE, (Real, Integer), Intrinsic),
        untyped("IOCHEC", Routine, ONE, Some(Integer)),
        typed("ISIGN", Sign, TWO, (Integer, Integer), Intrinsic),
        untyped("LEGVAR", Routine, ONE, Some(Integer)),
        untyped("LENGTH", Routine, ONE, Some(Integer)),
        untyped("LOCF", Location, ONE, Some(Integer)),
        untyped("MASK", Mask, ONE, None),
        typed("MAX0", Maximum, SEVERAL, (Integer, Integer), Intrinsic),
        typed("MAX1", Maximum, SEVERAL, (Real, Integer), Intrinsic),
        typed("MIN0", Minimum, SEVERAL, (Integer, Integer), Intrinsic),
        typed("MIN1", Minimum, SEVERAL, (Real, Integer), Intrinsic),
        typed("MOD", Remainder, TWO, (Integer, Integer), Intrinsic),
        untyped("OR", Or, SEVERAL, None),
        untyped("RANF", Routine, Count::AtLeast(0), Some(Real)),
        typed("REAL", Convert, ONE, (Complex, Real), Intrinsic),
        untyped("SECOND", Routine, Count::AtLeast(0), Some(Real)),
        untyped("SHIFT", Shift, TWO, None),
        typed("SIGN", Sign, TWO, (Real, Real), Intrinsic),
        plain("SIN", Real, Basic),
        plain("SINH", Real, Extension),
        typed("SNGL", Convert, ONE, (Double, Real), Intrinsic),
        plain("SQRT", Real, Basic),
        plain("TAN", Real, Extension),
        plain("TANH", Real, Basic),
        untyped("TIME", Routine, Count::AtLeast(0), Some(Real)),
        untyped("UNIT", Routine, ONE, Some(Real)),
        untyped("XOR", Xor, SEVERAL, None),
    ]
};

/// FORTRAN II's names, which CDC's earlier compilers kept.
#[rustfmt::skip]
const OLD_NAMES: &[(&str, &str)] = &[
    ("ABSF", "ABS"), ("ACOSF", "ACOS"), ("ASINF", "ASIN"), ("ATANF", "ATAN"), ("COSF", "COS"),
    ("DIMF", "DIM"), ("EXPF", "EXP"), ("FLOATF", "FLOAT"), ("INTF", "AINT"), ("LOGF", "ALOG"),
    ("MAX1F", "AMAX1"), ("MIN1F", "AMIN1"), ("MODF", "AMOD"), ("SIGNF", "SIGN"), ("SINF", "SIN"),
    ("SQRTF", "SQRT"), ("TANF", "TAN"), ("TANHF", "TANH"), ("XABSF", "IABS"), ("XFIXF", "IFIX"),
    ("XINTF", "INT"), ("XMAX0F", "MAX0"), ("XMIN0F", "MIN0"), ("XMODF", "MOD"), ("XSIGNF", "ISIGN"),
];

impl Builtin {
    pub fn find(name: &str) -> Option<&'static Self> {
        let old = OLD_NAMES.binary_search_by_key(&name, |it| it.0).ok();
        let name = old.map_or(name, |index| OLD_NAMES[index].1);
        BUILTINS.binary_search_by_key(&name, |it| it.name).ok().map(|index| &BUILTINS[index])
    }

    pub fn takes(&self, arguments: usize) -> bool {
        match self.count {
            Count::Exactly(count) => arguments == count,
            Count::AtLeast(least) => arguments >= least,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_are_in_order_for_their_search() {
        assert!(OLD_NAMES.is_sorted());
        assert!(BUILTINS.is_sorted_by(|a, b| a.name < b.name));
    }
}
