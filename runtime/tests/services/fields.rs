//! Single fields, on all nine pairs of model and target.

use oldiron_ir::{Host, Item, Service};
use oldiron_machine::{Cell, Exact, Model, Platform, Precision, Target};
use proptest::prelude::*;

use crate::program::{cause, raw, run};

#[test]
fn reals_are_edited_alike_everywhere() {
    for (format, number, expected) in [
        ("(F6.2)", "0.125", "  0.13"),
        ("(F4.2)", "-0.5", "-.50"),
        ("(F3.0)", "0.25", " 0."),
        ("(F5.2)", "99.999", "*****"),
        ("(2PF8.1)", "1.5", "   150.0"),
        ("(E12.4)", "-1234.5", " -0.1235E+04"),
        ("(1PE12.4)", "0.000244140625", "  2.4414E-04"),
        ("(-2PE12.4)", "100", "  0.0010E+05"),
        ("(E9.3)", "0.99999", "0.100E+01"),
        ("(1PD10.2)", "0", "  0.00D+00"),
        ("(G11.4)", "12.5", "  12.50    "),
        ("(G11.4)", "9999.75", " 0.1000E+05"),
        ("(1PG11.4)", "0.0625", " 6.2500E-02"),
        ("(F30.0)", "1p90", " 1237940039285380274899124224."),
    ] {
        for platform in Platform::all() {
            let printed = run(platform, &raw(), b"", |it| {
                it.write(6, format, &[(Item::Real, it.real(number))])
            });
            assert_eq!(printed, (format!("{expected}\n"), Ok(())), "{format} under {platform}");
        }
    }
}

#[test]
fn reals_are_scanned_alike_everywhere() {
    for (format, card, expected) in [
        ("(F6.2)", "  1234", "12.34"),
        ("(F6.2)", "12", "1200"),
        ("(F8.2)", "-1 .5", "-10.5"),
        ("(E8.1)", "   1.5-3", "1.5e-3"),
        ("(E8.1)", "   15d 2", "150"),
        ("(2PF5.0)", " 150.", "1.5"),
        ("(2PF5.0)", "15.E0", "15"),
        ("(T3,F8.0)", "9 1.E-9999", "0"),
    ] {
        for platform in Platform::all() {
            let (_, end) = run(platform, &raw(), card.as_bytes(), |it| {
                assert_eq!(
                    it.read(5, format, Item::Real)?,
                    it.real(expected),
                    "{card} under {platform}"
                );
                Ok(())
            });
            assert_eq!(end, Ok(()));
        }
    }
}

#[test]
fn octal_shows_a_real_as_at_home() {
    for target in Target::ALL {
        let platform = Platform::new(Model::Cdc6600, target);
        let (printed, _) =
            run(platform, &raw(), b"", |it| it.write(6, "(O21)", &[(Item::Real, it.real("-1"))]));
        assert_eq!(printed, " 60573777777777777777\n");
    }
}

/// On the GE-635 only the second cell of 1 + 15/2^30 has spare bits set.
#[test]
fn hexadecimal_shows_a_double_as_at_home() {
    for target in Target::ALL {
        let platform = Platform::new(Model::S370, target);
        let bits = platform.format(Precision::Double).encode(&Exact::binary((1 << 30) + 15, -30));
        let value = platform.float_cells(Precision::Double, bits.unwrap());
        let request = Vec::from_iter([Cell(Item::Double as u128)].into_iter().chain(value));
        let (printed, _) = run(platform, &raw(), b"", |it| {
            it.text("(Z16)");
            it.ask(Service::WriteFormatted, &[6, 0])?;
            it.runtime.serve(Service::Put, &request, &mut it.memory)?;
            it.ask(Service::Finish, &[]).map(drop)
        });
        assert_eq!(printed, "4110000003C00000\n", "{target}");
    }
}

#[test]
fn a_bad_card_is_named_with_its_place_and_field() {
    let platform = Platform::home(Model::S370);
    let fault = |format, item, cards: &str| {
        cause(run(platform, &raw(), cards.as_bytes(), |it| it.read(5, format, item).map(drop)).1)
    };
    assert_eq!(
        fault("(/2X,I4)", Item::Integer, "\n   1O5\n"),
        "unit 5, record 2, column 5: `O` cannot stand here in an integer (I4 reads ` 1O5`)"
    );
    assert!(fault("(I12)", Item::Integer, "345").contains("the blanks after it count as zeros"));
    assert!(fault("(E6.0)", Item::Real, "1.E+99").contains("5.4E-79 to 7.2E+75"));
    let lacking = "column 2: under the s370 model, EBCDIC has no character `“`";
    assert!(fault("(A4)", Item::Real, "A“B").contains(lacking));
    assert_eq!(fault("(/I1)", Item::Integer, "1\n"), "end of file on unit 5 after 1 record");
}

proptest! {
    #[test]
    fn no_format_or_card_causes_a_panic(
        format in r"\((-?[0-9]{0,2}([IFEDGLAROZT][0-9]{1,2}(\.[0-9]{1,2})?|[XPH/()*']),?){1,6}\)+",
        card in r"[ 0-9.+EDT-]{0,30}",
        platform in prop::sample::select(Platform::all().collect::<Vec<_>>()),
        item in (0..8i64).prop_map(|it| Item::from_number(it).unwrap()),
        bits: u128,
    ) {
        let value = Cell(bits >> (128 - platform.stored_bits()));
        let (printed, end) = run(platform, &raw(), b"", |it| it.write(6, &format, &[(item, value)]));
        prop_assert!(end.is_err() || printed.ends_with('\n'));
        let (printed, _) = run(platform, &raw(), card.as_bytes(), |it| it.read(5, &format, item).map(drop));
        prop_assert_eq!(printed, "");
    }
}
