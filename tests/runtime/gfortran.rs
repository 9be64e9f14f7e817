//! Seeded formats and cards, which must give the same output as under gfortran.
//!
//! The cases stay clear of the rulings in `docs/runtime.md` that differ from it: ties, zero under G,
//! and X after a T that goes back.

use fastrand::Rng;
use oldiron_machine::Target;

use support::command::{Folder, deck, printed};

const CASES: usize = 600;

/// A number that every format holds exactly, and whose digits go on too long to make a tie.
fn real(rng: &mut Rng) -> String {
    format!("{}.D0/2.D0**{}", rng.i64(-1 << 45..1 << 45) | 1, rng.u8(24..70))
}

fn real_field(rng: &mut Rng) -> String {
    let (places, scale) = (rng.i8(2..9), rng.i8(-1..3));
    format!(
        "{scale}P{}{}.{places}",
        rng.choice(['F', 'E', 'D', 'G']).unwrap(),
        places + rng.i8(3..10)
    )
}

fn spacing(rng: &mut Rng) -> &'static str {
    rng.choice(["", "", "2X,", "/", "3HA B,", "'IT''S',", "1X,/1X,"]).unwrap()
}

fn output_case(rng: &mut Rng, label: usize) -> Vec<String> {
    let (width, repeat) = (rng.u8(1..8), rng.u8(1..3));
    let group = format!("{repeat}({}I{width},{}{})", spacing(rng), spacing(rng), real_field(rng));
    let format = format!("{label} FORMAT ({}L{width},{group})", spacing(rng));
    let list =
        format!("WRITE (6,{label}) .TRUE., ({}*I, X, I = 1, {})", rng.i16(-999..0), rng.u8(1..4));
    vec![format!("X = {}", real(rng)), list, format]
}

/// Each field is full, as a blank after a digit is a zero only here.
fn input_case(rng: &mut Rng, label: usize, cards: &mut String) -> Vec<String> {
    let point = rng.choice(["", "."]).unwrap();
    let exponent = rng.choice(["", "", "E3", "D-2", "+4", "-11", "E+01"]).unwrap();
    let number = format!("{}{point}{}{exponent}", rng.i16(-999..999), rng.u16(1..999));
    *cards += &format!("{:6}??{number:>14}\n", rng.i32(-99999..99999));
    let letter = rng.choice(['F', 'E', 'D', 'G']).unwrap();
    let format = format!("{label} FORMAT (I6,2X,{}P{letter}14.{})", rng.i8(-2..3), rng.u8(0..6));
    vec![format!("READ (5,{label}) I, X"), format, "WRITE (6,1) I, X".to_owned()]
}

#[test]
fn seeded_formats_agree_with_gfortran() {
    let (rng, mut cards) = (&mut Rng::with_seed(66), String::new());
    let mut statements = vec!["DOUBLE PRECISION X".to_owned(), "1 FORMAT (I7,E20.10)".to_owned()];
    for label in 2..CASES {
        statements.extend(if label % 3 == 0 {
            input_case(rng, label, &mut cards)
        } else {
            output_case(rng, label)
        });
    }
    let source = deck(&Vec::from_iter(statements.iter().map(String::as_str).chain(["END"])));
    let folder = Folder::new();
    folder.write("deck.f", &source);
    folder.write("cards", cards);
    let Ok(compiled) =
        folder.command("gfortran").args(["-std=legacy", "deck.f", "-o", "peer"]).output()
    else {
        return println!("SKIPPED: gfortran is not installed");
    };
    printed(compiled);
    let input = std::fs::File::open(folder.path("cards")).unwrap();
    let expected = printed(
        folder.command(folder.path("peer").to_str().unwrap()).stdin(input).output().unwrap(),
    );
    for target in Target::ALL {
        let ours =
            folder.run(&source, &["--carriage=raw", "--unit=5=cards", "--target", target.name()]);
        for (number, lines) in ours.lines().zip(expected.lines()).enumerate() {
            assert_eq!(lines.0, lines.1, "line {} on {target}", number + 1);
        }
        assert_eq!(ours.lines().count(), expected.lines().count());
    }
}
