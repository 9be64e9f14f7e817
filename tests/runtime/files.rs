//! Host files that outlast a run, and the forms that decks and data come in.

use oldiron_machine::Charset;

use support::command::{Folder, deck, printed};

fn forms(clean: &str) -> Vec<Vec<u8>> {
    let images: String = clean.lines().map(|line| format!("{line:80}")).collect();
    vec![
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        format!("\u{FEFF}{}", clean.trim_end()).into(),
        format!("\x0C{clean}\x1A").into(),
        clean.replace(' ', "\u{A0}").into(),
        clean.to_lowercase().into(),
        format!("\u{FEFF}{clean}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        images.chars().map(|it| Charset::Ebcdic.encode(it).unwrap()).collect(),
        images.into(),
    ]
}

#[test]
fn every_form_of_a_deck_and_its_data_gives_the_same() {
    let source = deck(&[
        "READ (1,10) A, X, I",
        "10 FORMAT (A5,E6.0//I3)",
        "PRINT 20, A, X, I",
        "20 FORMAT (1X,A5,F6.1,I4)",
        "END",
    ]);
    let folder = Folder::new();
    for (source, data) in forms(&source).into_iter().zip(forms("A CAT 1.5E1\n\n 7\n")) {
        folder.write("mes données.DAT", &data);
        assert_eq!(
            folder.run(source, &["--unit=1=mes données.DAT"]),
            "A CAT  15.0  70\n",
            "{data:?}"
        );
    }
}

#[test]
fn direct_access_and_mass_storage_last_from_run_to_run() {
    let start =
        ["DIMENSION INDEX(5)", "DEFINE FILE 1 (9, 1, U, N)", "CALL OPENMS (2, INDEX, 5, 1)"];
    let run = |folder: &Folder, statements: &[&str]| {
        folder.run(
            deck(&[&start, statements, &["END"]].concat()),
            &["--model=s370", "--unit=1=a", "--unit=2=b"],
        )
    };
    let folder = Folder::new();
    run(&folder, &["WRITE (1'5) 55", "WRITE (1'2) 22", "CALL WRITMS (2, 1, 1, 1HA)"]);
    run(&folder, &["WRITE (1'2) 23", "CALL WRITMS (2, 2, 1, 1HB)"]);
    let reads = [
        "READ (1'2) I",
        "READ (1'5) J",
        "CALL READMS (2, K, 1, 1HA)",
        "CALL READMS (2, L, 1, 1HB)",
    ];
    let shown = run(&folder, &[&reads[..], &["PRINT 10, I, J, K, L", "10 FORMAT (4I3)"]].concat());
    assert_eq!(shown, "23 55  1  2\n");
}

#[test]
fn a_path_for_one_name_of_a_file_serves_the_others() {
    let source = deck(&[
        "PROGRAM P (INPUT, OUTPUT, PUNCH, TAPE1=INPUT)",
        "READ 10, I",
        "PUNCH 10, I",
        "PRINT 10, I",
        "10 FORMAT (I3)",
        "END",
    ]);
    let folder = Folder::new();
    folder.write("in", "123\n");
    assert_eq!(folder.run(source, &["--unit=1=in", "--unit=6=listing", "--unit=7=cards"]), "");
    assert_eq!([folder.read("listing"), folder.read("cards")], ["23\n", "123\n"]);
}

#[test]
fn a_program_reaches_no_file_that_was_not_named() {
    let source = deck(&["PROGRAM P (DATA, TAPE1=DATA, TAPE2)", "WRITE (2) 1", "READ (1) I", "END"]);
    let folder = Folder::new();
    ["DATA", "TAPE1", "fort.1"].into_iter().for_each(|name| folder.write(name, "1\n"));
    let output = folder.oldiron(source, &[]).output().unwrap();
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("unit 1, which is an empty scratch file")
    );
    assert_eq!(folder.path("").read_dir().unwrap().count(), 4);
}

#[test]
fn the_date_can_be_fixed() {
    let source = deck(&["CALL DATE (D)", "PRINT 10, D, TIME(T)", "10 FORMAT (1X,2A10)", "END"]);
    let folder = Folder::new();
    let output =
        folder.oldiron(source, &[]).env("SOURCE_DATE_EPOCH", "1234567890").output().unwrap();
    assert_eq!(printed(output), " 02/13/09  23.31.30.\n");
}
