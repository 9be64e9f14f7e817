//! Seeded programs that mean the same to every FORTRAN compiler.
//!
//! Integers stay below a million and floating values are small multiples of a quarter, so all
//! arithmetic is exact on every machine. Jumps go forward, and no loop starts past its limit.
//! An eighth is added where the sign of a floating zero would show, as that is a ruling.

use fastrand::Rng;

struct Generator {
    rng: Rng,
    deck: String,
    last_label: u32,
    routines: usize,
}

const DECLARATIONS: &[&str] = &[
    "COMMON /STATE/ M(4,3), V(5), D, C, P, Q",
    "DOUBLE PRECISION D",
    "COMPLEX C",
    "LOGICAL P, Q, ODD",
    "DIMENSION MM(12), LOCAL(3)",
    "EQUIVALENCE (M(1,1),MM(1)), (MM(7),N)",
    "DATA LOCAL /2*5,-8/, K /3/, Y /-1.25/",
    "IN(I,J) = MOD(IABS(I),J) + 1",
    "ODD(I) = MOD(I,2) .NE. 0",
];

const FUNCTIONS: &[&str] = &[
    "FUNCTION ITOTAL (M,NR,NC)",
    "DIMENSION M(NR,NC)",
    "ITOTAL = 0",
    "DO 1 I = 1, NR",
    "1 ITOTAL = MOD(ITOTAL+M(I,NC),997)",
    "RETURN",
    "END",
];

/// A main program and `routines` subroutines, each of about `length` statements.
pub fn program(seed: u64, routines: usize, length: usize) -> String {
    let mut generator =
        Generator { rng: Rng::with_seed(seed), deck: String::new(), last_label: 9, routines: 0 };
    FUNCTIONS.iter().for_each(|statement| generator.card(statement));
    for number in 0..routines {
        generator.card(&format!("SUBROUTINE S{number} (J,X)"));
        generator.body(length, "RETURN");
        generator.routines += 1;
    }
    generator.body(length, "STOP");
    generator.deck
}

impl Generator {
    fn body(&mut self, length: usize, last: &str) {
        DECLARATIONS.iter().for_each(|statement| self.card(statement));
        if last == "STOP" {
            self.card("J = 7");
            self.card("X = .5");
            (0..self.routines).for_each(|number| self.card(&format!("CALL S{number} (J,X)")));
        }
        (0..length).for_each(|_| self.statement(0));
        self.card("1 FORMAT (1X,I5,F9.3,L2)");
        self.card("2 FORMAT (1X,12I5/(1X,4F9.3))");
        self.card("WRITE (6,2) M, (V(L0)+.125,L0=1,5,2), D+.125");
        self.card(last);
        self.card("END");
    }

    fn statement(&mut self, depth: usize) {
        let statement = match self.rng.u8(if depth < 2 { 0..12 } else { 0..8 }) {
            0..6 => self.simple(),
            6 | 7 => format!("IF ({}) {}", self.logical(2), self.simple()),
            _ => return self.compound(depth),
        };
        self.card(&statement);
    }

    /// A branch or a loop, and three labels with statements between them.
    fn compound(&mut self, depth: usize) {
        let [a, b, c] = [1, 2, 3].map(|n| self.last_label + n);
        self.last_label = c;
        let heading = match self.rng.u8(0..4) {
            0 => format!("IF ({}) {a}, {b}, {c}", self.integer(2)),
            1 => format!("IF ({}-{}) {b}, {c}, {a}", self.real(1), self.real(0)),
            2 => format!("GO TO ({c},{a},{b}), IN({},3)", self.integer(1)),
            _ => format!(
                "DO {c} L{depth} = {}, {}, {}",
                self.rng.u8(1..3),
                self.rng.u8(2..6),
                self.rng.u8(1..4)
            ),
        };
        self.card(&heading);
        for label in [a, b] {
            self.card(&format!("{label} CONTINUE"));
            self.statement(depth + 1);
        }
        self.card(&format!("{c} CONTINUE"));
    }

    fn simple(&mut self) -> String {
        match self.rng.u8(0..10) {
            0..4 => format!("{} = MOD({},997)", self.integer_variable(), self.integer(3)),
            4 | 5 => format!("{} = AMOD({},32.)", self.real_variable(), self.real(2)),
            6 => format!("{} = {}", self.pick(&["P", "Q"]), self.logical(2)),
            7 => format!("D = DMOD(D*2+{},16.D0)", self.real(1)),
            8 => format!("C = CONJG(CMPLX({},Y))*(0.,1.) + K", self.real(0)),
            _ => format!(
                "WRITE (6,1) {}, {}+.125, {}",
                self.integer_variable(),
                self.real(1),
                self.logical(1)
            ),
        }
    }

    fn integer(&mut self, depth: u8) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return if self.rng.u8(0..4) == 0 {
                self.rng.u16(0..100).to_string()
            } else {
                self.integer_variable()
            };
        };
        let (a, b) = (self.integer(depth), self.integer(depth));
        match self.rng.u8(0..10) {
            0 | 1 => format!("{a}{}{b}", self.pick(&["+", "-"])),
            2 => format!("MOD({a},91)*MOD({b},53)/{}", self.rng.u8(1..9)),
            3 => format!("(-({a})/IN({b},9))"),
            4 => format!("{}({a},{b})", self.pick(&["MAX0", "MIN0", "ISIGN", "IDIM"])),
            5 => format!("MOD({a},5)**IN({b},4)"),
            6 => format!("{}({})", self.pick(&["INT", "IFIX"]), self.real(depth)),
            7 => format!("ITOTAL(M,4,IN({a},3))"),
            _ => a,
        }
    }

    fn real(&mut self, depth: u8) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return if self.rng.u8(0..4) == 0 {
                format!("{}.75", self.rng.u8(0..9))
            } else {
                self.real_variable()
            };
        };
        let (a, b, n) = (self.real(depth), self.real(depth), self.integer(depth));
        match self.rng.u8(0..8) {
            0 | 1 => format!("{a}{}{b}", self.pick(&["+", "-"])),
            2 => format!("({a})*MOD({n},5)"),
            3 => format!("MOD({n},99)/4."),
            4 => format!("{}({a},{b})", self.pick(&["AMAX1", "AMIN1", "DIM"])),
            5 => format!("SIGN({a},{b}+.125)"),
            6 => format!("{}({a})", self.pick(&["ABS", "AINT"])),
            _ => self.pick(&["SNGL(D)", "REAL(C)", "AIMAG(C)"]).to_owned(),
        }
    }

    fn logical(&mut self, depth: u8) -> String {
        let relation = self.pick(&[".LT.", ".LE.", ".EQ.", ".NE.", ".GE.", ".GT."]);
        match (self.rng.u8(0..6), depth.checked_sub(1)) {
            (0 | 1, Some(depth)) => format!(
                "{}{}{}",
                self.logical(depth),
                self.pick(&[".AND.", ".OR."]),
                self.logical(depth)
            ),
            (2, Some(depth)) => format!(".NOT.({})", self.logical(depth)),
            (0 | 3, _) => format!("{}{relation}{}", self.integer(1), self.integer(0)),
            (1 | 4, _) => format!("{}{relation}{}", self.real(1), self.real(0)),
            _ => self.pick(&["P", "Q", "ODD(J)", "ODD(N)"]).to_owned(),
        }
    }

    fn integer_variable(&mut self) -> String {
        self.pick(&[
            "J",
            "K",
            "N",
            "M(IN(J,4),IN(K,3))",
            "MM(IN(N,12))",
            "LOCAL(IN(K,3))",
            "M(2,3)",
        ])
        .to_owned()
    }

    fn real_variable(&mut self) -> String {
        self.pick(&["X", "Y", "V(IN(J,5))", "V(3)"]).to_owned()
    }

    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.rng.usize(..words.len())]
    }

    /// A statement with its label, if it starts with one, on as many cards as it needs.
    fn card(&mut self, statement: &str) {
        let labelled = statement.split_once(' ').filter(|(label, _)| label.parse::<u32>().is_ok());
        let (label, text) = labelled.unwrap_or(("", statement));
        for (number, part) in text.as_bytes().chunks(66).enumerate() {
            let field = if number == 0 { format!("{label:>5} ") } else { "     +".to_owned() };
            self.deck += &format!("{field}{}\n", std::str::from_utf8(part).unwrap());
        }
    }
}
