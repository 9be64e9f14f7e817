//! The guest library: routines that are compiled for the target and run as the program's own code.
//!
//! The driver asks [`find`] for each name that a program leaves undefined, and again for the names
//! that those routines use. Every argument is an address, as in FORTRAN.
//!
//! The mathematics is FORTRAN, in the crate's `library` folder. One source serves both precisions
//! and every format, through the blanks that `template.rs` fills. Routines call each other by names
//! that start with `Q8`, so a program's own `SQRT` does not change anyone else's.

mod complaint;
mod constants;
mod fixed;
mod glue;
mod series;
mod template;

use oldiron_ir::Module;
use oldiron_machine::{Model, Platform, Precision};

pub(crate) use self::complaint::Complaint;
use self::template::Template;

/// A routine of the library.
#[derive(Clone, Debug)]
pub enum Routine {
    /// Source, to be compiled under the platform's model.
    Fortran(String),
    Ir(Module),
}

/// A source, and the routines that are made from it.
struct Entry {
    /// What other sources call it.
    key: &'static str,
    source: &'static str,
    /// Whether this is the second of the two functions that the source can be, as COS is of SIN.
    is_second: bool,
    /// The public names in single and in double precision.
    names: [&'static [&'static str]; 2],
}

macro_rules! entries {
    ($($key:ident: $file:literal $($second:ident)? [$($single:ident)*] [$($double:ident)*],)*) => {
        &[$(Entry {
            key: stringify!($key),
            source: include_str!(concat!("../../library/", $file, ".f")),
            is_second: !stringify!($($second)?).is_empty(),
            names: [&[$(stringify!($single)),*], &[$(stringify!($double)),*]],
        },)*]
    };
}

const ENTRIES: &[Entry] = entries! {
    SQRT: "sqrt" [SQRT] [DSQRT],
    EXP: "exp" [EXP] [DEXP],
    EXP2: "exp2" [] [],
    LOG: "log" [ALOG] [DLOG],
    LG10: "log10" [ALOG10] [DLOG10],
    TURN: "turn" [] [],
    SIN: "sin" [SIN] [DSIN],
    COS: "sin" second [COS] [DCOS],
    TAN: "tan" [TAN] [DTAN],
    COT: "tan" second [COTAN] [DCOTAN],
    ATAN: "atan" [ATAN] [DATAN],
    ATN2: "atan2" [ATAN2] [DATAN2],
    ASIN: "asin" [ASIN ARSIN] [DASIN DARSIN],
    ACOS: "asin" second [ACOS ARCOS] [DACOS DARCOS],
    SINH: "sinh" [SINH] [DSINH],
    COSH: "sinh" second [COSH] [DCOSH],
    TANH: "tanh" [TANH] [DTANH],
    ERF: "erf" [ERF] [DERF],
    ERFC: "erf" second [ERFC] [DERFC],
    GAM: "gamma" [GAMMA] [DGAMMA],
    LGAM: "gamma" second [ALGAMA] [DLGAMA],
    AINT: "aint" [AINT] [DINT],
    MOD: "mod" [AMOD] [DMOD],
    FABS: "abs" [ABS] [DABS],
    IABS: "iabs" [IABS] [],
    POW: "pow" [] [],
    RTOR: "rtor" [Q8RTOR] [Q8DTOD],
    RTOI: "rtoi" [Q8RTOI] [Q8DTOI],
    ITOI: "itoi" [Q8ITOI] [],
    CABS: "cabs" [CABS] [CDABS],
    CDIV: "cdiv" [Q8CDIV] [Q8ZDIV],
    CSQR: "csqrt" [CSQRT] [CDSQRT],
    CEXP: "cexp" [CEXP] [CDEXP],
    CLOG: "clog" [CLOG] [CDLOG],
    CSIN: "csin" [CSIN] [CDSIN],
    CCOS: "csin" second [CCOS] [CDCOS],
    CTOI: "ctoi" [Q8CTOI] [Q8ZTOI],
    CTOC: "ctoc" [Q8CTOC] [Q8ZTOZ],
    RSET: "ranset" [RANSET] [],
    RGET: "ranget" [RANGET] [],
    TRAP: "overfl" [OVERFL DVCHK] [],
    IOCH: "iochec" [IOCHEC] [],
};

const PRECISIONS: [Precision; 2] = [Precision::Single, Precision::Double];

/// The routine of a name, made for a platform's floating formats.
pub fn find(name: &str, platform: Platform) -> Option<Routine> {
    if let Some(module) = glue::find(name, platform.model) {
        return Some(Routine::Ir(module));
    }
    let mut all = ENTRIES.iter().flat_map(|entry| PRECISIONS.map(|precision| (entry, precision)));
    let (entry, precision) = all.find(|&(entry, precision)| {
        entry.names[precision as usize].contains(&name) || entry.inner_name(precision) == name
    })?;
    let source = match (entry.key, platform.model) {
        ("ITOI", Model::Cdc6600) => include_str!("../../library/itoi60.f"),
        _ => entry.source,
    };
    let template = Template::new(name, entry, precision, platform.format(precision));
    Some(Routine::Fortran(template.expand(source)))
}

/// The names of all the routines that programs and front ends may call.
pub fn names() -> impl Iterator<Item = &'static str> {
    ENTRIES.iter().flat_map(|entry| entry.names.concat()).chain(glue::names())
}

/// Whether a name is one that the library lacks because it came with FORTRAN 77.
pub fn is_later(name: &str) -> bool {
    let names =
        "ANINT CHAR DNINT DPROD ICHAR IDNINT INDEX LEN LGE LGT LLE LLT LOG LOG10 MAX MIN NINT";
    names.split(' ').any(|it| it == name)
}

impl Entry {
    /// The name by which the rest of the library calls it.
    fn inner_name(&self, precision: Precision) -> String {
        match self.names[precision as usize] {
            [name] if name.starts_with("Q8") => (*name).to_owned(),
            _ => format!("Q8{}{}", ["S", "D"][precision as usize], self.key),
        }
    }
}
