//! Every way of saving a deck gives the same result, in every language.

use std::{fs, path::Path};

use oldiron::{Language, Target};
use oldiron_machine::Charset;
use support::{command::Folder, root};

/// The card is short, and its second field is read as blanks.
const DATA: &str = "  7\n";

type Form = (&'static str, Vec<u8>);

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(n, line)| change(n, line)).collect()
}

/// The forms that any text may have, be it a source or data.
fn text_forms(clean: &str) -> Vec<Form> {
    let images = each_line(clean, |_, line| format!("{line:80}"));
    let marked = format!("\u{FEFF}{clean}");
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let utf32 = |order: fn(u32) -> [u8; 4]| marked.chars().map(u32::from).flat_map(order).collect();
    let ebcdic = |text: &str| text.chars().map(|it| Charset::Ebcdic.encode(it).unwrap()).collect();
    vec![
        ("clean", clean.into()),
        ("CRLF", clean.replace('\n', "\r\n").into()),
        ("CR", clean.replace('\n', "\r").into()),
        ("no final newline", clean.trim_end().into()),
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16LE", utf16(clean, u16::to_le_bytes)),
        ("unmarked UTF-16BE", utf16(clean, u16::to_be_bytes)),
        ("UTF-32LE", utf32(u32::to_le_bytes)),
        ("UTF-32BE", utf32(u32::to_be_bytes)),
        ("trailing blanks", each_line(clean, |_, line| format!("{line:100}\n")).into()),
        ("no-break spaces", clean.replace(' ', "\u{A0}").into()),
        ("a form feed", format!("\x0C{clean}").into()),
        ("Ctrl-Z", format!("{clean}\x1A").into()),
        ("EBCDIC", ebcdic(&images)),
        ("card images", images.into()),
    ]
}

/// The first line of each source ends in a remark.
fn source_forms(clean: &str, language: Language) -> Vec<Form> {
    let (before, after) = clean.as_bytes().split_at(clean.find('\n').unwrap() - 4);
    let accented = |codes: &[u8]| [before, codes, &after[codes.len()..]].concat();
    let mut forms = text_forms(clean);
    forms.extend([
        ("Latin-1", accented(b"\xE9\xDF")),
        ("Windows-1252", accented(b"\x80\x97")),
        ("lower case", clean.to_lowercase().into()),
        ("tabs", each_line(clean, |_, line| tabbed(line, language) + "\n").into()),
        ("blank lines", format!("\n{}", clean.replace('\n', "\n\n")).into()),
        ("form feeds", clean.replace('\n', "\n\x0C\n").into()),
    ]);
    if language == Language::Gom {
        forms.extend(["¬", "~"].map(|not| ("not sign", clean.replace('^', not).into())));
    } else {
        let numbered = each_line(clean, |n, line| format!("{line:72}DECK{:04}\n", 10 * n));
        forms.push(("sequence numbers", numbered.into()));
    }
    forms
}

fn tabbed(line: &str, language: Language) -> String {
    let indent = line.len() - line.trim_start().len();
    match language {
        Language::Fortran if line.starts_with("     1") => format!("\t{}", &line[5..]),
        Language::Fortran if indent > 0 => format!("{}\t{}", line[..6].trim(), &line[6..]),
        // MAD's column 11 marks a remark or a continuation.
        Language::Mad if indent == 10 => line.into(),
        _ if indent >= 7 => format!("\t{}", line.trim_start()),
        _ => line.into(),
    }
}

/// The forms that, written to the file `name`, make a run print something else or get a message.
fn misread(
    folder: &Folder,
    name: &str,
    forms: Vec<Form>,
    run: &[&str],
    right: &str,
) -> Vec<String> {
    let try_form = |(form, bytes): Form| {
        folder.write(name, bytes);
        let ran = folder.ask(&[&["run", "-O0"], run].concat());
        let said = ran.output + &ran.messages;
        (said != right).then(|| format!("{run:?}, {form}: {said}"))
    };
    forms.into_iter().filter_map(try_form).collect()
}

fn misread_source(path: &Path, others: &[&str], right: &str) -> Vec<String> {
    let (folder, language) = (Folder::with(&[("input", DATA)]), Language::of(path).unwrap());
    let name = format!("mon modèle.{}", language.ending().to_uppercase());
    let forms = source_forms(&fs::read_to_string(path).unwrap(), language);
    misread(&folder, &name, forms, &[&[name.as_str()], others].concat(), right)
}

#[test]
fn every_form_of_a_source_gives_the_same() {
    let decks = root().join("tests/release/decks").read_dir().unwrap();
    let wrong = decks.flat_map(|deck| misread_source(&deck.unwrap().path(), &[], "42\n"));
    assert_eq!(Vec::from_iter(wrong).join("\n"), "");
}

/// SYMPL has no input of its own.
#[test]
fn every_form_of_data_gives_the_same() {
    let wrong = ["fortran.f", "gom.gom", "mad.mad", "jovial.jov"].map(|deck| {
        let deck = root().join("tests/release/decks").join(deck);
        misread(&Folder::new(), "input", text_forms(DATA), &[deck.to_str().unwrap()], "42\n")
    });
    assert_eq!(wrong.concat().join("\n"), "");
}

#[test]
fn every_form_of_assembly_language_gives_the_same() {
    let caller = root().join("examples/assembly/trapezium.f");
    let right = "  8 STRIPS  3.1390\n 16 STRIPS  3.1409\n 32 STRIPS  3.1414\n";
    let wrong = Target::ALL.map(|target| {
        let others = [caller.to_str().unwrap(), "--model=native", "--target", target.name()];
        misread_source(&caller.with_file_name(format!("{target}.asm")), &others, right)
    });
    assert_eq!(wrong.concat().join("\n"), "");
}

/// Each source is valid but for its length.
fn long_lines() -> [(&'static str, String); 4] {
    [
        ("a.f", format!("      X = (1.0 +{:58}2.0)\n      END\n", "")),
        ("a.jov", format!("START ITEM XX F $ XX = 1.0 +{:44}2.0 $\nTERM $\n", "")),
        ("a.mad", format!("{0:11}X = (1.0 +{0:53}2.0)\n{0:11}END OF PROGRAM\n", "")),
        ("a.sympl", format!("PRGM A; BEGIN ITEM X; X = 1 +{:44}2;\nEND TERM\n", "")),
    ]
}

fn assert_explained<'a>(cases: impl IntoIterator<Item = (&'a str, String)>, cause: &str) {
    let unexplained = cases.into_iter().filter_map(|(name, text)| {
        let ran = Folder::with(&[(name, &text)]).ask(&["run", "--target=s370", name]);
        let is_explained = matches!(ran.status, 1 | 2) && ran.messages.contains(cause);
        (!is_explained).then(|| format!("{name}: no `{cause}` in {}", ran.messages))
    });
    assert_eq!(Vec::from_iter(unexplained).join("\n"), "");
}

/// A program in each language with a literal of one character, and the quotes to put round it.
fn literals(character: char, [open, close]: [char; 2]) -> [(&'static str, String); 5] {
    let quoted = |plain: char| match open {
        ' ' => format!("{plain}{character}{plain}"),
        _ => format!("{open}{character}{close}"),
    };
    [
        ("a.f", format!("      N = {}\n      END\n", quoted('"'))),
        ("a.gom", format!(" PRINT COMMENT {}\n END OF PROGRAM\n", quoted('"'))),
        ("a.mad", format!("{0:11}PRINT COMMENT {1}\n{0:11}END OF PROGRAM\n", "", quoted('$'))),
        ("a.sympl", format!("PRGM A; BEGIN ITEM X C(1) = {}; END TERM\n", quoted('"'))),
        ("a.asm", format!("A CSECT\n DC C{}\n END A\n", quoted('\''))),
    ]
}

#[test]
fn code_past_column_72_is_named_and_can_be_allowed() {
    assert_explained(long_lines(), "column 72");
    for (name, text) in long_lines() {
        let ran = Folder::with(&[(name, &text)]).ask(&["run", "--line-length=132", name]);
        assert_eq!(ran.status, 0, "{}", ran.messages);
    }
}

/// The other languages are in free form.
#[test]
fn a_shifted_deck_is_named() {
    let shifted = |name: &'static str, shift: fn(&str) -> String| {
        let deck = fs::read_to_string(root().join("tests/release/decks").join(name)).unwrap();
        (name, each_line(&deck, |_, line| shift(line) + "\n"))
    };
    let left = |line: &str| line.strip_prefix(' ').unwrap_or(line).to_owned();
    let right = |line: &str| format!(" {line}");
    let decks =
        [shifted("fortran.f", left), shifted("fortran.f", right), shifted("mad.mad", right)];
    assert_explained(decks, "shifted");
    // To the left of its columns, MAD can mean only one thing.
    let (name, text) = shifted("mad.mad", left);
    assert_eq!(Folder::with(&[(name, &text), ("input", DATA)]).ask(&["run", name]).output, "42\n");
}

#[test]
fn a_curly_quote_is_named() {
    let jovial = ("a.jov", "START ‘‘A’’ TERM $\n".into());
    assert_explained(literals('A', ['“', '”']).into_iter().chain([jovial]), "curly quote");
}

#[test]
fn a_character_that_the_model_lacks_is_named() {
    let jovial = ("a.jov", "START ITEM AA H 1 P 1H(Ж) $ TERM $\n".into());
    assert_explained(literals('Ж', [' '; 2]).into_iter().chain([jovial]), "`Ж`");
    assert_explained([("a.f", "      N = 1H{\n      END\n".into())], "has no character `{`");
}

#[test]
fn a_binary_file_and_an_unknown_ending_are_named() {
    let names = ["a.f", "a.gom", "a.mad", "a.jov", "a.sympl", "a.asm", "a.ir"];
    assert_explained(names.map(|name| (name, "\0\x01\x02".into())), "binary");
    assert_explained(["a.f90", "a"].map(|name| (name, "END\n".into())), "unknown ending");
}
