//! Every way of saving a deck gives the same result, in every language.

use std::fs;

use oldiron::{Language, Target};
use oldiron_machine::Charset;

use crate::{command::Folder, oldiron, root};

type Form = (&'static str, Vec<u8>);

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(n, line)| change(n, line)).collect()
}

fn forms(clean: &str, language: Language) -> Vec<Form> {
    let images = each_line(clean, |_, line| format!("{line:80}"));
    let wide = |order: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{clean}").encode_utf16().flat_map(order).collect()
    };
    let remark = clean.lines().next().unwrap();
    let accented = |codes: &[u8]| {
        let (before, after) = clean.as_bytes().split_at(remark.len() - 4);
        [before, codes, &after[codes.len()..]].concat()
    };
    let tabbed = |_, line: &str| match (language, line.trim_start().len()) {
        (Language::Fortran, _) if line.starts_with("     1") => format!("\t{}\n", &line[5..]),
        (Language::Fortran, _) if line.starts_with(' ') => {
            format!("{}\t{}\n", line[..6].trim(), &line[6..])
        }
        (_, rest)
            if line.len() - rest >= 7
                && !line.starts_with("          R ")
                && !line.starts_with("          1") =>
        {
            format!("\t{}\n", line.trim_start())
        }
        _ => format!("{line}\n"),
    };
    let mut forms: Vec<Form> = vec![
        ("clean", clean.into()),
        ("CRLF", clean.replace('\n', "\r\n").into()),
        ("CR", clean.replace('\n', "\r").into()),
        ("no final newline", clean.trim_end().into()),
        ("byte-order mark", format!("\u{FEFF}{clean}").into()),
        ("UTF-16LE", wide(u16::to_le_bytes)),
        ("UTF-16BE", wide(u16::to_be_bytes)),
        ("Latin-1", accented(b"\xE9\xDF")),
        ("Windows-1252", accented(b"\x80\x97")),
        ("lower case", clean.to_lowercase().into()),
        ("tabs", each_line(clean, tabbed).into()),
        ("trailing blanks", each_line(clean, |_, line| format!("{line:100}\n")).into()),
        ("no-break spaces", clean.replace(' ', "\u{A0}").into()),
        ("blank lines", format!("\n{}", clean.replace('\n', "\n\n")).into()),
        ("form feeds", format!("\x0C{}", clean.replace('\n', "\n\x0C\n")).into()),
        ("Ctrl-Z", format!("{clean}\x1A").into()),
        ("EBCDIC", images.chars().map(|it| Charset::Ebcdic.encode(it).unwrap()).collect()),
        ("card images", images.into()),
    ];
    if language == Language::Gom {
        forms.extend(["¬", "~"].map(|not| ("not sign", clean.replace('^', not).into())));
    } else {
        let numbered = each_line(clean, |n, line| format!("{line:72}DECK{:04}\n", 10 * n));
        forms.push(("sequence numbers", numbered.into()));
    }
    forms
}

/// The forms of a file that do not print what is expected, or that get a message.
fn misread(path: &std::path::Path, others: &[&str], expected: &str) -> Vec<String> {
    let (folder, language) = (Folder::new(), Language::of(path).unwrap());
    let name = format!("mon modèle.{}", language.ending().to_uppercase());
    let try_form = |(form, bytes): Form| {
        folder.write(&name, bytes);
        // The line is short, and its second field is read as blanks.
        folder.write("data", "  7\n");
        let mut command = folder.command(crate::command::OLDIRON);
        command
            .args(["run", "-O0", &name])
            .args(others)
            .stdin(fs::File::open(folder.path("data")).unwrap());
        let output = command.output().unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        (said != expected).then(|| format!("{}, {form}: {said}", path.display()))
    };
    forms(&fs::read_to_string(path).unwrap(), language).into_iter().filter_map(try_form).collect()
}

#[test]
fn every_form_of_a_source_gives_the_same() {
    let decks = root().join("tests/release/decks").read_dir().unwrap();
    let wrong: Vec<_> =
        decks.flat_map(|deck| misread(&deck.unwrap().path(), &[], "42\n")).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_form_of_assembly_language_gives_the_same() {
    let caller = root().join("examples/assembly/trapezium.f");
    let expected = "  8 STRIPS  3.1390\n 16 STRIPS  3.1409\n 32 STRIPS  3.1414\n";
    let wrong = Target::ALL.map(|target| {
        let others = [caller.to_str().unwrap(), "--model=native", "--target", target.name()];
        misread(&caller.with_file_name(format!("{target}.asm")), &others, expected)
    });
    assert!(wrong.concat().is_empty(), "{}", wrong.concat().join("\n"));
}

#[test]
fn a_doubtful_file_gets_its_cause() {
    let long = format!("      X = (1.0 +{:58}2.0)\n      END\n", "");
    let long_jovial = format!("START ITEM XX F $ XX = 1.0 +{:44}2.0 $\nTERM $\n", "");
    let long_mad = format!("{:11}X = (1.0 +{:53}2.0)\n{:11}END OF PROGRAM\n", "", "", "");
    let cases = [
        ("a.f", long.as_str(), "column 72"),
        ("a.jov", &long_jovial, "column 72"),
        ("a.mad", &long_mad, "column 72"),
        ("a.f", "     X = 1\n     Y = 2\n     END\n", "column"),
        ("a.f", "      PRINT *, “A”\n      END\n", "curly quote"),
        ("a.gom", " PRINT COMMENT “A”\n END OF PROGRAM\n", "curly quote"),
        ("a.jov", "START ‘‘A’’ TERM $\n", "curly quote"),
        ("a.asm", "A CSECT\n DC C‘A’\n END\n", "curly quote"),
        ("a.f", "      N = 1H{\n      END\n", "has no `{`"),
        ("a.jov", "START ITEM AA H 1 P 1H({) $ TERM $\n", "`{`"),
        ("a.gom", " PRINT COMMENT \"Ж\"\n END OF PROGRAM\n", "`Ж`"),
        ("a.f", "\0\x01\x02", "binary"),
        ("a.f90", "END\n", "unknown ending"),
    ];
    let folder = Folder::new();
    let unexplained = cases.into_iter().filter_map(|(name, text, cause)| {
        folder.write(name, text);
        let (status, _, message) = oldiron(&folder, &["run", "--target=s370", name]);
        (status == 0 || !message.contains(cause)).then(|| format!("no `{cause}` in {message}"))
    });
    assert_eq!(Vec::from_iter(unexplained).join("\n"), "");
    folder.write("a.f", long);
    assert_eq!(oldiron(&folder, &["run", "--line-length=132", "a.f"]).0, 0);
}
