//! Host files and streams, sound and failing.

use std::{fs, io, path::Path};

use oldiron_ir::{Halt, Item, Service::*};
use oldiron_machine::{Cell, Model, Platform, Target};
use oldiron_runtime::Options;

use crate::program::{Program, cause, raw, run};

const CDC: Platform = Platform::home(Model::Cdc6600);

/// Text, then the words 7 and -1, then an end-of-file mark.
const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/version-1.records");

fn with_unit(unit: u16, path: impl AsRef<Path>) -> Options {
    let mut options = raw();
    options.units.insert(unit, path.as_ref().to_owned());
    options
}

fn write_number(program: &mut Program, unit: i64, number: i64) -> Result<(), Halt> {
    program.write(unit, "(I3)", &[(Item::Integer, program.word(number))])
}

fn read_sample(program: &mut Program) -> Result<(), Halt> {
    assert_eq!(program.read(1, "(I3)", Item::Integer)?, Cell(42));
    program.ask(ReadBinary, &[1, 0])?;
    let words = [program.ask(Get, &[0, 0])?, program.ask(Get, &[0, 0])?];
    assert_eq!(words, [7, -1]);
    program.ask(Finish, &[]).map(drop)
}

/// A stream that takes nothing.
struct Failing(io::ErrorKind);

impl io::Write for Failing {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(self.0.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn the_committed_sample_is_read_and_is_what_is_written() {
    assert_eq!(run(CDC, &with_unit(1, SAMPLE), b"", read_sample).1, Ok(()));
    let file = tempfile::NamedTempFile::new().unwrap();
    let (_, end) = run(CDC, &with_unit(1, &file), b"", |it| {
        write_number(it, 1, 42)?;
        let requests: [(_, &[i64]); 5] =
            [(WriteBinary, &[1]), (Put, &[0, 7]), (Put, &[0, -1]), (Finish, &[]), (EndFile, &[1])];
        requests.into_iter().try_for_each(|(service, numbers)| it.ask(service, numbers).map(drop))
    });
    assert_eq!((end, fs::read(&file).unwrap()), (Ok(()), fs::read(SAMPLE).unwrap()));
}

#[test]
fn a_file_from_another_machine_or_cut_short_is_named() {
    let other = Platform::new(Model::Cdc6600, Target::S370);
    let fault = cause(run(other, &with_unit(1, SAMPLE), b"", read_sample).1);
    assert!(
        fault.ends_with("cdc6600 model on cdc6600, and this is the cdc6600 model on s370"),
        "{fault}"
    );

    let (file, bytes) = (tempfile::NamedTempFile::new().unwrap(), fs::read(SAMPLE).unwrap());
    fs::write(&file, &bytes[..bytes.len() - 8]).unwrap();
    let fault = cause(run(CDC, &with_unit(1, &file), b"", read_sample).1);
    assert_eq!(fault, "the file of unit 1 is damaged or cut short after 1 record");
}

#[test]
fn a_write_keeps_the_records_before_it_even_if_a_fault_follows() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "  1\r\n  2\r\n  3\r\n  4\r\n  5\r\n").unwrap();
    let (_, end) = run(CDC, &with_unit(2, &file), b"", |it| {
        (0..2).try_for_each(|_| it.read(2, "(I3)", Item::Integer).map(drop))?;
        it.ask(Backspace, &[2])?;
        write_number(it, 2, 7)?;
        it.ask(EndFile, &[2])?;
        write_number(it, 2, 8)?;
        it.ask(EndFile, &[2])?;
        write_number(it, 100, 0)
    });
    assert!(cause(end).contains("no unit 100"));
    assert_eq!(fs::read_to_string(&file).unwrap(), "  1\n  7\n*EOF\n  8\n");
}

#[test]
fn a_long_file_can_be_rewound_and_written_again() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let (_, end) = run(CDC, &with_unit(2, &file), b"", |it| {
        (0..1000).try_for_each(|_| it.write(2, "(200X,1H.)", &[]))?;
        it.ask(Rewind, &[2])?;
        write_number(it, 2, 9)
    });
    assert_eq!((end, fs::read_to_string(&file).unwrap()), (Ok(()), "  9\n".to_owned()));
}

#[test]
fn carriage_control_moves_the_paper() {
    let (printed, _) =
        run(CDC, &Options::default(), b"", |it| it.write(6, "(2H1A/2H+_/2H0B//2H1C/2HXD)", &[]));
    assert_eq!(printed, "A\r_\n\nB\n\n\x0CC\nD\n");
}

#[test]
fn standard_input_may_be_in_any_encoding() {
    let wide: Vec<_> = "\u{FEFF}  1\r\n  2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let cards = format!("{:80}{:80}", "  1", "  2");
    for input in [&wide[..], b"  1\r  2", b"\xEF\xBB\xBF  1\n\xA0\xA02\n\x1A", cards.as_bytes()] {
        let (_, end) = run(CDC, &raw(), input, |it| {
            assert_eq!(it.read(5, "(/I3)", Item::Integer)?, Cell(2));
            it.read(5, "(I3)", Item::Integer).map(drop)
        });
        assert_eq!(cause(end), "end of file on unit 5 after 2 records");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_and_a_full_disk_is_a_fault() {
    let end = |kind| {
        let mut program = Program::new(CDC, &raw(), b"", Failing(kind));
        let end = (0..100_000).try_for_each(|_| write_number(&mut program, 6, 1));
        assert_eq!(program.runtime.finish(), []);
        end
    };
    assert_eq!(end(io::ErrorKind::BrokenPipe), Err(Halt::Exit));
    assert!(cause(end(io::ErrorKind::StorageFull)).starts_with("cannot write standard output"));

    let mut program = Program::new(CDC, &raw(), b"", Failing(io::ErrorKind::StorageFull));
    write_number(&mut program, 6, 1).unwrap();
    assert!(program.runtime.finish()[0].is_error());
}

#[test]
fn output_and_scratch_files_stop_at_the_limit() {
    let mut options = raw();
    options.output_limit = 1000;
    for unit in [6, 1] {
        let (printed, end) =
            run(CDC, &options, b"", |it| (0..1000).try_for_each(|_| write_number(it, unit, 1)));
        assert!(cause(end).contains("limit of 1000 bytes") && printed.len() <= 1001);
    }
}

#[test]
fn punched_cards_are_not_lost_in_silence() {
    let mut program = Program::new(CDC, &raw(), b"", io::sink());
    write_number(&mut program, oldiron_ir::StandardFile::PUNCH.into(), 1).unwrap();
    assert_eq!(program.runtime.finish()[0].notes, ["`--unit 7=PATH` keeps them"]);
}
