//! Random fixed-point formulas, against exact arithmetic cut by the rules of sections III.E and IV.A.
//!
//! The model is the manual's own: every constituent is converted to the formula's precision, and
//! each operation is exact and then truncated. A formula that is not defined is not used.

use fastrand::Rng;
use num_bigint::BigInt;
use num_traits::{Euclid, Signed, Zero};
use oldiron::{Input, Language};

const SEEDS: u64 = 6;
const FORMULAS: usize = 40;
const ITEMS: usize = 12;

#[derive(Clone, Copy)]
struct Type {
    bits: u32,
    signed: bool,
    precision: Option<i32>,
    rounded: bool,
}

/// `scaled` × 2^-precision.
#[derive(Clone)]
struct Item {
    name: String,
    ty: Type,
    scaled: BigInt,
}

enum Formula {
    Item(Item),
    Operation(char, Box<Formula>, Box<Formula>),
}

/// `scaled` × 2^`places`, rounded down.
fn floor(scaled: &BigInt, places: i32) -> BigInt {
    let power = BigInt::from(1) << places.unsigned_abs();
    if places < 0 { scaled.div_euclid(&power) } else { scaled * power }
}

impl Type {
    fn random(rng: &mut Rng) -> Self {
        let bits = [rng.u32(2..=18), rng.u32(2..=35), 36, rng.u32(37..=71)][rng.usize(..4)];
        let precision = (rng.u8(..4) > 0).then(|| rng.i32(-4..=bits as i32 + 3));
        Self { bits, signed: rng.bool(), precision, rounded: rng.bool() }
    }

    fn is_double(self) -> bool {
        self.bits - u32::from(self.signed) > 35
    }

    fn holds(self, scaled: &BigInt) -> bool {
        (self.signed || !scaled.is_negative())
            && scaled.bits() <= (self.bits - u32::from(self.signed)).into()
    }

    fn description(self) -> String {
        let precision = self.precision.map_or(String::new(), |it| it.to_string());
        let (sign, rounding) =
            (if self.signed { 'S' } else { 'U' }, if self.rounded { "R" } else { "" });
        format!("A {} {sign} {precision} {rounding}", self.bits)
    }
}

impl Item {
    fn random(rng: &mut Rng, n: usize) -> Self {
        let ty = Type::random(rng);
        let size = rng.u32(1..=ty.bits - u32::from(ty.signed));
        let magnitude = BigInt::from(rng.u128(..1 << size));
        Self {
            name: format!("X{n}"),
            ty,
            scaled: if ty.signed && rng.bool() { -magnitude } else { magnitude },
        }
    }

    /// The value is given bit by bit, so that no conversion comes into it.
    fn declaration(&self) -> String {
        let (name, bits) = (&self.name, self.ty.bits);
        let pattern = self.scaled.rem_euclid(&(BigInt::from(1) << bits));
        format!(
            "ITEM {name} {} $\nBIT($0,{bits}$)({name}) = O({pattern:o}) $\n",
            self.ty.description()
        )
    }
}

impl Formula {
    fn random(rng: &mut Rng, items: &[Item], depth: u32) -> Self {
        if depth == 0 {
            return Self::Item(items[rng.usize(..items.len())].clone());
        }
        let [left, right] =
            [depth - 1, rng.u32(..depth)].map(|it| Self::random(rng, items, it).into());
        Self::Operation(['+', '-', '*', '/'][rng.usize(..4)], left, right)
    }

    fn text(&self) -> String {
        match self {
            Self::Item(item) => item.name.clone(),
            Self::Operation(sign, left, right) => {
                format!("({} {sign}\n {})", left.text(), right.text())
            }
        }
    }

    fn types(&self) -> Vec<Type> {
        match self {
            Self::Item(item) => vec![item.ty],
            Self::Operation(_, left, right) => [left.types(), right.types()].concat(),
        }
    }

    /// The bits of magnitude and the precision, by rules b to e.
    fn mode(&self) -> (u64, i32) {
        let types = self.types();
        let double_fixed = types.iter().any(|it| it.is_double() && it.precision.is_some());
        let raised =
            |it: &Type| Some(it.precision? + if double_fixed && !it.is_double() { 35 } else { 0 });
        let bits = if types.iter().any(|it| it.is_double()) { 71 } else { 35 };
        (bits, types.iter().filter_map(raised).min().unwrap_or(0))
    }

    fn value(&self, mode @ (bits, precision): (u64, i32)) -> Option<BigInt> {
        let value = match self {
            Self::Item(item) => floor(&item.scaled, precision - item.ty.precision.unwrap_or(0)),
            Self::Operation(sign, left, right) => {
                let (a, b) = (left.value(mode)?, right.value(mode)?);
                match sign {
                    '+' => a + b,
                    '-' => a - b,
                    '*' => floor(&(a * b), -precision),
                    _ if b.is_zero() => return None,
                    _ => floor(&a, precision.max(0)) / floor(&b, (-precision).max(0)),
                }
            }
        };
        (value.bits() <= bits).then_some(value)
    }

    /// What a variable of this type is given.
    fn assigned(&self, to: Type) -> Option<BigInt> {
        let places = to.precision.unwrap_or(0) - self.mode().1;
        let halves = floor(&self.value(self.mode())?, places + 1) + u8::from(to.rounded);
        Some(floor(&halves, -1)).filter(|scaled| to.holds(scaled))
    }
}

/// A program and what it prints: the bits of each result, and how the formula compares with an item.
fn case(seed: u64) -> (String, String) {
    let rng = &mut Rng::with_seed(seed);
    let items: Vec<_> = (0..ITEMS).map(|n| Item::random(rng, n)).collect();
    let mut program: String = items.iter().map(Item::declaration).collect();
    let mut expected = Vec::new();
    while expected.len() < FORMULAS {
        let (depth, to, other) = (rng.u32(1..=2), Type::random(rng), &items[rng.usize(..ITEMS)]);
        let formula = Formula::random(rng, &items, depth);
        let Some(scaled) = formula.assigned(to).filter(|it| !it.is_zero()) else { continue };
        let (name, text, mode) = (format!("R{}", expected.len()), formula.text(), formula.mode());
        program += &format!("ITEM {name} {} $ {name} = {text} $\n", to.description());
        program += &format!(
            "INT(BIT($0,{}$)({name})) $ BOOL({text} LS {}) $ LINE $\n",
            to.bits, other.name
        );
        let left = floor(&formula.value(mode).unwrap(), 200 - mode.1);
        let less = left < floor(&other.scaled, 200 - other.ty.precision.unwrap_or(0));
        let pattern = scaled.rem_euclid(&(BigInt::from(1) << to.bits));
        expected.push(format!("{pattern} {}\n", if less { 'T' } else { 'F' }));
    }
    (format!("START\n{program}TERM $\n"), expected.concat())
}

#[test]
fn fixed_formulas_are_exact_arithmetic_cut_by_the_rules() {
    let seeds = std::env::var("OLDIRON_SEEDS").map_or(SEEDS, |it| it.parse().unwrap());
    for seed in 0..seeds {
        let (program, expected) = case(seed);
        let inputs = [
            Input::text(Language::Jovial, "formulas.jov", &program),
            Input::text(
                Language::Jovial,
                "show.jov",
                include_str!("../programs/jovial/decks/show.jov"),
            ),
        ];
        crate::check_everywhere(&inputs, &expected, &format!("seed {seed}\n{program}"));
    }
}
