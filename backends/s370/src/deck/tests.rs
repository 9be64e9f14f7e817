use oldiron_assembler::assemble;
use oldiron_object::{Field, Object, Relocation, Symbol};

use super::*;
use crate::syntax::AssemblerF;

const SOURCE: &str = "\
*OLDIRON MODEL GE635
*OLDIRON NAME FAR a long name
FIRST    CSECT
         ENTRY SECOND
         BR    14
SECOND   DC    A(SECOND+2,SHARED+4),V(FAR)
SHARED   COM
         DS    5F
         END   SECOND";

fn object() -> Object {
    let cards: Vec<_> = (1..).zip(SOURCE.lines()).collect();
    assemble::<AssemblerF>("test", &cards).objects.remove(0)
}

/// A record from its type and its bytes from offset 4, in hexadecimal.
fn record(kind: &str, digits: &str) -> Vec<u8> {
    let digits = digits.replace(' ', "");
    let bytes =
        (0..digits.len()).step_by(2).map(|n| u8::from_str_radix(&digits[n..n + 2], 16).unwrap());
    [2].into_iter().chain(ebcdic(kind)).chain(bytes).chain([BLANK; RECORD]).take(RECORD).collect()
}

#[test]
fn the_records_have_the_standard_layout() {
    let deck = write(&object()).unwrap();
    let records: Vec<_> = deck.chunks(RECORD).collect();
    for (index, expected) in [
        (0, record("ESD", "40404040 4040 0010 4040 0001 C6C9D9E2E3404040 00 000000 40 000010")),
        (1, record("ESD", "40404040 4040 0010 4040 0002 E2C8C1D9C5C44040 05 000000 40 000014")),
        (3, record("ESD", "40404040 4040 0010 4040 4040 E2C5C3D6D5C44040 01 000004 40 000001")),
        (4, record("TXT", "40 000000 4040 0010 4040 0001 07FE0000 00000006 00000004 00000000")),
        (
            5,
            record(
                "RLD",
                "40404040 4040 0018 4040 4040 000100010C000004 000200010C000008 000300011C00000C",
            ),
        ),
    ] {
        assert_eq!(records[index][..DATA.end], expected[..DATA.end], "record {index}");
    }
    assert_eq!(records[6][..32], record("END", "40 000004 4040 4040 4040 0001")[..32]);
}

#[test]
fn a_deck_reads_back_as_it_was_written() {
    let (object, read) = (object(), read(&write(&object()).unwrap()).unwrap().remove(0));
    assert_eq!((read.model, &read.main), (object.model, &object.main));
    assert_eq!(read.imports[0].name, "a long name");
    assert_eq!(read.sections[0].chunks, object.sections[0].chunks);
    assert_eq!(read.sections[0].relocations, object.sections[0].relocations);
}

#[test]
fn another_assemblers_deck_may_pack_items_and_leave_the_length_to_its_end() {
    let deck = [
        record(
            "ESD",
            "40404040 4040 001D 4040 0001 C140404040404040 00 000100 40 000000 C240404040404040 02",
        ),
        record("TXT", "40 000100 4040 0008 4040 0001 00000104 80000100"),
        record("RLD", "40404040 4040 000C 4040 4040 00010001 0D000100 08000105"),
        record("END", "40404040 4040 4040 4040 4040 C140404040404040 40404040 00000008"),
    ];
    let object = read(&deck.concat()).unwrap().remove(0);
    let at = |offset, bits, addend| Relocation {
        offset,
        field: Field { shift: 0, bits },
        symbol: Symbol::Section(0),
        addend,
    };
    assert_eq!(object.sections[0].relocations, [at(0, 32, 4), at(4, 24, 0)]);
    assert_eq!((object.sections[0].size, object.main.as_deref()), (8, Some("A")));
    assert_eq!(object.imports[0].name, "B");
}

#[test]
fn damage_is_refused() {
    let deck = write(&object()).unwrap();
    assert!(matches!(read(&deck[..deck.len() - 1]), Err(DeckError::CutOff(_))));
    assert!(matches!(read(&deck[..deck.len() - RECORD]), Err(DeckError::CutOff(_))));
    let changed = |at: usize, byte| {
        let mut deck = deck.clone();
        deck[at] = byte;
        read(&deck)
    };
    assert_eq!(changed(deck.len() - RECORD + 41, 0xF2), Err(DeckError::Version("2".into())));
    for at in (0..deck.len() - RECORD).filter(|at| at % RECORD < DATA.end) {
        assert!(changed(at, deck[at] ^ 0x81).is_err(), "byte {at}");
    }
}
