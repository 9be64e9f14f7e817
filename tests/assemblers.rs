//! The three assemblers: what each kind of statement assembles to, and what is refused.
//!
//! A bar parts the cards of a case. An address shows as its offset in its own section.

use oldiron::{Files, Object, Target, assemble_file, assembly_text};
use oldiron_frontend::Source;

fn assemble(target: Target, cards: &str) -> Result<Vec<Object>, String> {
    let text = format!("{}\n       END\n", cards.replace('|', "\n"));
    let assembled = assemble_file(&Source::new("t", text), Some(target)).unwrap();
    let messages: Vec<_> = assembled.diagnostics.iter().map(ToString::to_string).collect();
    if messages.is_empty() { Ok(assembled.objects) } else { Err(messages.join("\n")) }
}

/// The words of every section, with each relocation's addend in its field.
fn dump(objects: &[Object]) -> String {
    let mut words = Vec::new();
    for (target, section) in
        objects.iter().flat_map(|it| it.sections.iter().map(|section| (it.target, section)))
    {
        let (per_word, bits) = (target.units_per_word() as usize, target.unit_bits());
        let mut units = vec![0; section.size as usize];
        for chunk in &section.chunks {
            units[chunk.offset as usize..][..chunk.units.len()].copy_from_slice(&chunk.units);
        }
        for it in &section.relocations {
            let field = it.field.pattern(target, it.addend) << it.field.shift;
            for (n, unit) in (0..).zip(units[it.offset as usize..][..per_word].iter_mut().rev()) {
                *unit |= field >> (n * bits) & ((1 << bits) - 1);
            }
        }
        let word =
            |units: &[u64]| units.iter().map(|&unit| target.digits(unit, bits)).collect::<String>();
        words.extend(units.chunks(per_word).map(word));
    }
    words.join(" ")
}

/// Each case must also survive being printed and assembled again.
fn check(target: Target, cases: &[(&str, &str)]) {
    for (cards, expected) in cases {
        let objects = assemble(target, cards).unwrap_or_else(|error| panic!("{cards}\n{error}"));
        assert_eq!(dump(&objects), *expected, "{cards}");
        let printed = assembly_text(&objects, &Files::default());
        let again = assemble_file(&Source::new("printed", &printed), Some(target)).unwrap();
        assert_eq!(
            (dump(&again.objects).as_str(), again.diagnostics),
            (*expected, vec![]),
            "{printed}"
        );
    }
}

fn refuse(target: Target, cases: &[(&str, &str)]) {
    for (cards, expected) in cases {
        let message = assemble(target, cards).expect_err(cards);
        let (place, cause) = expected.split_once(' ').unwrap();
        let right = message.starts_with(&format!("t:{place}: error")) && message.contains(cause);
        assert!(right && message.lines().count() == 1, "{cards}\n{message}");
    }
}

#[test]
#[rustfmt::skip]
fn assembler_f_constants() {
    check(Target::S370, &[
        (" DC C'A''&&',CL3'b',CL1'XY'", "C17D5082 4040E7"),
        (" DC X'ABC,1',XL3'12',XL1'1234',B'101',BL2'1'", "0ABC0100 00123405 0001"),
        (" DC X'1',H'-2',F'1,-1',FL3'256'", "0100FFFE 00000001 FFFFFFFF 000100"),
        (" DC FS4'1.5',HE2'3',2H'7'", "00000018 012C0007 0007"),
        (" DC E'0.1',D'-1E2'", "4019999A 00000000 C2640000 00000000"),
        (" DC L'1'", "41100000 00000000 33000000 00000000"),
        (" DC P'-12.3',PL3'4',Z'+12',ZL3'-5'", "123D0000 4CF1C2F0 F0D5"),
        ("A DC A(B-A,B+1),AL3(*),AL1(255),Y(-1)|B DS 0H", "0000000E 0000000F 000008FF FFFF"),
        (" DC A(*,*),2A(*)", "00000000 00000004 00000008 0000000C"),
        (" USING *,12| DC S(X,4(3))|X DC V(FAR)", "C0043004 00000000"),
        (" DS CL3| DS 0F| DS 2H|N EQU 2| DC (N)XL(N-1)'FF'", "00000000 00000000 FFFF"),
        (" DC A(X'10'+B'11'*2-C'A'/(1+1),L'T)|T DS CL2", "FFFFFFB6 00000002 0000"),
        ("A DC 2F'1'| ORG A+2| DC H'9'| ORG| DC X'EE'", "00000009 00000001 EE"),
    ]);
}

#[test]
#[rustfmt::skip]
fn assembler_f_addressing() {
    let continued = format!("{:<71}X|{:15}CD'", format!(" DC {:>64}'AB", "C"), "");
    check(Target::S370, &[
        (" BALR 12,0| USING *,12| L 1,X(2)| BNZ *+4| BER 14|X DS F", "05C05812 C00A4770 C008078E 00000000"),
        (" USING *,10,11| LA 1,*+4100| LA 2,5", "4110B004 41200005"),
        ("P CSECT| USING P,3| USING P,9| USING P+8,2| B P| B P+8| DROP 9| B P", "47F09000 47F02000 47F03000"),
        (" USING *,1| MVC A,B| MVC A+1(2),0(5)| AP A,B(1)|A DS CL3|B DS CL2", "D2021012 1015D201 10135000 FA201012 10150000 000000"),
        (" USING *,1| LH 2,=H'1'| L 3,=F'2'| L 4,=F'2'| LTORG| CLC =C'AB',0(3)", "48201014 58301010 58401010 00000000 00000002 0001D501 10203000 00000000 C1C2"),
        ("P CSECT| USING R,4| L 1,B| MVI A,C'*'|R DSECT|A DS C|B DS F", "58104004 925C4000"),
        (" LR 1,2| CNOP 6,8| balr 14,15 remark", "18120700 070005EF"),
        ("A CSECT| DC X'1'|B CSECT| DC X'2'|A CSECT| DC X'3'", "0103 02"),
        (&continued, "C1C2C3C4"),
    ]);
}

#[test]
#[rustfmt::skip]
fn assembler_f_errors() {
    refuse(Target::S370, &[
        ("X LOAD 1,2| DC A(X)", "1:3 unknown mnemonic LOAD"),
        (" LR 1,16", "1:7 16 is out of range"),
        (" LD 1,0", "1:5 floating register"),
        (" MR 3,4", "1:5 even register"),
        (" L 1,4096(,2)", "1:6 a displacement is from 0 to 4095"),
        (" MVC 0(257,1),0(2)", "1:8 a length is from 0 to 256"),
        (" L 1,X|X DS F", "1:6 no base register"),
        (" USING *,12| L 1,X| DS 4096X|X DS F", "2:6 no base register"),
        ("X DS F|X DS F", "2:1 duplicate symbol X: it is defined on line 1"),
        (" B NOWHERE", "1:4 undefined symbol NOWHERE"),
        (" ENTRY NOWHERE", "1:8 undefined symbol"),
        ("A EQU A", "1:7 undefined symbol A"),
        ("A DS (B-A+1)X|B DS X", "2 depends on itself"),
        ("A DC A(A+A)", "1:8 neither a number nor an address"),
        ("A DC Y(A)", "1 does not fit in 16 bits"),
        (" DC H'32768'", "1:6 does not fit in 16 bits"),
        (" DC E'1E80'", "1:6 too large"),
        (" DC X'1G'", "1:6 not a constant of type X"),
        (" DC C'AB", "1:6 closing quote"),
        (" DS 2000000CL9", "1 larger than the machine's memory"),
        (" MACRO|&L TWICE &R|&L AR &R,&R| MEND", "1:2 macros and conditional assembly"),
        (" AIF (1 EQ 1).X", "1:2 macros and conditional assembly"),
        (&format!(" LA 1,{}1", "(".repeat(60) + &"-".repeat(9999)), "1:72 nested too deeply"),
    ]);
}

#[test]
#[rustfmt::skip]
fn gmap_statements() {
    check(Target::Ge635, &[
        (" DEC 5,-1,1.0,71B25,1.5B17", "000000000005 777777777777 002400000000 000000216000 000001400000"),
        (" OCT 17,-1| DEC 1.D0", "000000000017 777777777777 002400000000 000000000000"),
        (" NOP|X DEC -2D0| ZERO X,7", "000000011000 000000011000 003000000000 000000000000 000002000007"),
        (" BCI 2,AB 1", "212220012020 202020202020"),
        ("A VFD 18/A+1,O6/77,H12/AB,3/5", "000001772122 500000000000"),
        ("M BOOL 70+7*/2| ARG M,1*| LDA **,*QL", "000075000031 000000235066"),
        (" TALLY 1,2,3| TALLYB 1,2,3| TALLYD 1,2,63| TALLYC 1,2,*", "000001000203 000001000243 000001000277 000001000220"),
        (" LDA =5| DFLD =1D0| LDQ =5| LIT| LDA =3HABC", "000006235000 000004433000 000006236000 000000000000 002400000000 000000000000 000000000005 000010235000 212223202020"),
        (" LDA =1.0,DU| LDA =O17,DL| LDA =1HA,DU| UFA =71B25,DU", "002400235003 000017235007 212020235003 216000435003"),
        (" NOP|PAIR  ELDAQ    PAIR|      ORA 1|      8STCA 1,06", "000000011000 000000011000 000002237000 000001275000 000000011000 000000011000 000000011000 000000011000 000001751006"),
        ("J SET 2| LDX1 0,J|J SET J+1| EAX7 *-1,J*| TRA 2,IC", "000000221012 000000627033 000002710004"),
        (" RPT 256,2,TNZ,TOV| RPDX ,1| RPL 1,TZE", "000241520202 000000560201 002300500200"),
        ("1A.    FNO                   a remark| TRA 1A.| BSS 1", "000000573000 000000710000 000000000000"),
        (" ARG D| BLOCK C| BSS 1|D DEC 7| USE PREVIOUS| ARG *", "000001000000 000001000000 000000000000 000000000007"),
    ]);
}

#[test]
#[rustfmt::skip]
fn gmap_errors() {
    refuse(Target::Ge635, &[
        (" TPNZ 5", "1:2 unknown mnemonic"),
        (" LDX8 5", "1:2 unknown mnemonic"),
        (" LDA 262144", "1:6 out of range"),
        (" LDA 1,8", "1:8 an index register is from 0 to 7"),
        (" STA 1,DL", "1:8 cannot have the modifier DL"),
        (" LDA =300000,DL", "1:6 out of range"),
        (" LDA", "1:5 expected an operand"),
        (" OCT 18", "1:6 digits 8 and 9"),
        (" DEC 1E39", "1:6 too large"),
        (" BCI 1,A{", "1:8 GE BCD has no character `{`"),
        (" TRA AWAY", "1:6 undefined symbol AWAY"),
        ("A NOP| SYMREF A", "2:9 duplicate symbol A"),
        ("SUB SAVE 2,3| SYMDEF SUB", "1:5 macros"),
    ]);
}

#[test]
#[rustfmt::skip]
fn compass_statements() {
    check(Target::Cdc6600, &[
        ("  SA1 A2|  SX1 B2", "54120761204600046000"),
        ("  SB1 X2|  SB1 -B2|  SA1 B2-1", "63120671025112777776"),
        ("  NX1|  UX1 X3,B2|  UX1,B2 X3|  LX1 -3", "24101261232612320171"),
        ("  NO|  NO|  NO|  SA1 T+B2|T BSS 1", "46000460004600046000 51120000024600046000 00000000000000000000"),
        ("  NO|L ZR B3,L|  GT B1,B2,*|+ MI X4,L", "46000460004600046000 04300000010721000001 03340000014600046000"),
        ("  RJ =XSUB|  NO|  EQ 5|- VFD 12/3,18/7", "01000000004600046000 46000040000000500030 00007460004600046000"),
        ("  DATA 17B,-1,-0,1.0,-.5E1", "00000000000000000017 77777777777777777776 77777777777777777777 17204000000000000000 60552777777777777777"),
        ("  DATA 1.EE0", "17204000000000000000 16400000000000000000"),
        ("  DATA 3HA B,3LABC,3RABC,0LAB", "01550255555555555555 01020300000000000000 00000000000000010203 01020000000000000000"),
        ("  VFD 18/3LEND,42/0|  SX1 2RAB|  CON *,-2", "05160400000000000000 71100001024600046000 00000000000000000002 77777777777777777775"),
        ("  DIS 1,A B|  DIS ,*123456789*", "01550255555555555555 34353637404142434400 00000000000000000000"),
        ("  SA1 =1.0|  SA2 =1.0", "51100000025120000002 00000000000000000000 17204000000000000000"),
        ("N = 2|  SB1 N*3|  USE /C/|V BSSZ N|  USE *|  SA2 V+1", "61100000064600046000 51200000014600046000 00000000000000000000 00000000000000000000"),
        ("  IDENT A|  PS|  END|  IDENT B|  NO                         a remark", "00000000004600046000 46000460004600046000"),
    ]);
}

#[test]
#[rustfmt::skip]
fn compass_errors() {
    refuse(Target::Cdc6600, &[
        ("  SX8 1", "1:3 unknown mnemonic"),
        ("  SA1 X1-B2", "1:7 SA cannot have these operands"),
        ("  IX1 X2*X3", "1:7 no integer multiply"),
        ("  LX1 64", "1:7 out of range"),
        ("  SB1 262144", "1:7 out of range"),
        ("  SB1 -131072", "1:7 out of range"),
        ("  SX1 4RABCD", "1:7 do not fit"),
        ("A VFD 50/0,18/A", "1 within one word"),
        ("  EQ AWAY", "1:6 undefined symbol AWAY"),
        ("A NO|A NO", "2:1 duplicate symbol"),
        ("TWICE MACRO R|  IX6 X1+R|  ENDM", "1:7 macros"),
        ("*OLDIRON MODEL PDP8|  NO", "1:16 a data model"),
    ]);
}
