//! Allocation and release.

use oldiron_ir::Service::{Allocate, Release, TryAllocate};
use oldiron_machine::{Cell, Model, Platform};
use proptest::prelude::*;

use crate::program::{CELLS, HEAP_CELLS, Program, cause, raw};

fn program(model: Model) -> Program<'static> {
    Program::new(Platform::home(model), &raw(), b"", std::io::sink())
}

#[test]
fn blocks_come_from_the_top_and_are_released_once() {
    let mut program = program(Model::S370);
    let top = 4 * i64::from(CELLS);
    assert_eq!(program.ask(Allocate, &[5]), Ok(top - 8));
    assert!(cause(program.ask(Release, &[top - 7])).contains("never allocated"));
    assert_eq!(program.ask(Release, &[top - 8]), Ok(0));
    assert!(cause(program.ask(Release, &[top - 8])).contains("already released"));
    assert!(cause(program.ask(Allocate, &[top])).contains("exhausted"));
    assert_eq!(program.ask(TryAllocate, &[top]), Ok(0));
}

proptest! {
    #[test]
    fn blocks_are_zeroed_and_apart_and_all_come_back(steps in prop::collection::vec((1usize..60, any::<bool>()), 0..80)) {
        let mut program = program(Model::Ge635);
        let mut live: Vec<(usize, usize)> = Vec::new();
        for (size, releases) in steps {
            if releases && !live.is_empty() {
                let (start, _) = live.remove(size % live.len());
                program.ask(Release, &[start as i64]).unwrap();
            } else if let start @ 1.. = program.ask(TryAllocate, &[size as i64]).unwrap() as usize {
                prop_assert!(live.iter().all(|&(other, length)| other >= start + size || other + length <= start));
                prop_assert!(program.memory.cells[start..][..size].iter().all(|&it| it == Cell(0)));
                program.memory.cells[start..][..size].fill(Cell(1));
                live.push((start, size));
            }
        }
        live.iter().for_each(|&(start, _)| _ = program.ask(Release, &[start as i64]).unwrap());
        prop_assert_eq!(program.ask(Allocate, &[HEAP_CELLS.into()]), Ok((CELLS - HEAP_CELLS).into()));
    }
}
