//! Every IR operation at every width, under every model on every target, on edge values and on
//! seeded random ones. `OLDIRON_SEED` chooses other random ones.

mod floats;
mod integers;
mod memory;
mod moves;

use oldiron::{
    Input, Language, Platform,
    ir::{
        self, Builder, Edge, End, Guest, Halt, Host, Linkage, Module, Position, Reply, Service,
        Type, Value,
    },
};
use oldiron_machine::Cell;
use support::{WAYS, Way, run_on};

/// A value leaves the program in pieces of this many bits.
const PIECE: u32 = 30;

fn random() -> fastrand::Rng {
    fastrand::Rng::with_seed(std::env::var("OLDIRON_SEED").map_or(1, |seed| seed.parse().unwrap()))
}

/// A main program that works out values and hands them to the test.
struct Trial {
    platform: Platform,
    module: Module,
    b: Builder,
}

impl Trial {
    fn new(platform: Platform) -> Self {
        let mut module = Module::new(platform.model);
        let position = Position { file: module.file("trial"), line: 1, column: 1 };
        Self { platform, module, b: Builder::new("MAIN", Linkage::Main, position) }
    }

    fn cell(&self) -> Type {
        Type::cell(self.platform.model)
    }

    /// Runs `body` on each row of constants in turn, so that no pass knows its operands.
    fn for_each(&mut self, rows: &[Vec<Value>], body: impl FnOnce(&mut Self, &[Value])) {
        let Some(first) = rows.first() else { return };
        let (cell, b) = (self.cell(), &mut self.b);
        let [top, inside, done] = [(); 3].map(|()| b.new_block());
        let (zero, one, count) = (b.int(cell, 0), b.int(cell, 1), b.block_param(top, cell));
        let operands: Vec<_> =
            first.iter().map(|&value| b.block_param(inside, b.ty(value))).collect();
        b.jump(Edge::new(top, &[zero]));
        b.start_block(top);
        let edges = rows.iter().map(|row| Edge::new(inside, row)).chain([done.into()]).collect();
        b.exit(ir::ExitKind::Switch, &[count], edges);
        b.start_block(inside);
        body(self, &operands);
        let next = self.b.add(count, one);
        self.b.jump(Edge::new(top, &[next]));
        self.b.start_block(done);
    }

    fn show(&mut self, value: Value) {
        let (ty, cell) = (self.b.ty(value), self.cell());
        let bits = self.b.int(cell, if ty.is_float() { 0 } else { ty.bits() });
        let mut args = vec![bits];
        match ty {
            Type::Float(_) => args.push(value),
            Type::Bool => args.push(self.b.resize(value, cell)),
            _ => args.extend((0..ty.bits()).step_by(PIECE as usize).map(|at| {
                let count = self.b.int(cell, at);
                let shifted = self.b.shr(value, count);
                let piece = self.b.resize(shifted, Type::Int(PIECE as u8));
                self.b.resize(piece, cell)
            })),
        }
        self.b.service(Service::Put, &args);
    }

    /// What each way of running shows, and how it ends. The program goes through the text form.
    fn run(mut self) -> Vec<(Way, Vec<Shown>, End)> {
        self.b.ret(&[]);
        self.module.define(self.b.finish());
        let inputs = [Input::text(Language::Ir, "trial.ir", &ir::text::print(&self.module))];
        let run = |way| {
            let mut collector = Collector(Vec::new());
            let end = run_on(&mut collector, &inputs, self.platform, way)
                .unwrap_or_else(|failure| panic!("{failure}"))
                .end;
            (way, collector.0, end)
        };
        WAYS.map(run).into()
    }

    /// Checks that every way shows the expected patterns, each of which has its description.
    fn expect(self, expected: &[(u128, String)]) {
        let platform = self.platform;
        for (way, shown, end) in self.run() {
            for (found, (wanted, what)) in shown.iter().zip(expected) {
                assert!(
                    found.pattern == *wanted,
                    "{what} under {platform}, {way:?}: {:#x} is not {wanted:#x}",
                    found.pattern
                );
            }
            assert_eq!(
                (end, shown.len()),
                (End::Exit, expected.len()),
                "{platform}, {way:?}, at {:?}",
                expected.get(shown.len())
            );
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Shown {
    /// Of an integer.
    pattern: u128,
    /// Of a floating value.
    cells: [Cell; 2],
}

struct Collector(Vec<Shown>);

impl Host for Collector {
    fn serve(&mut self, service: Service, args: &[Cell], _: &mut dyn Guest) -> Result<Reply, Halt> {
        if service == Service::Exit {
            return Err(Halt::Exit);
        }
        let pieces = &args[1..=(args[0].0 as usize).div_ceil(PIECE as usize)];
        self.0.push(Shown {
            pattern: pieces.iter().rev().fold(0, |all, piece| all << PIECE | piece.0),
            cells: [args[1], args[2]],
        });
        Ok(Reply::default())
    }
}
