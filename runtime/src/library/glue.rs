//! The routines that FORTRAN cannot express: those that ask for a service, and RANF.

use oldiron_ir::{
    Builder, Condition, Linkage, Module, Op, Position, RECOVERY_BLOCK, Service, Type, Value,
};
use oldiron_machine::{Exact, Model, Precision};

use self::{Gives::*, Pass::*};

/// How an argument goes to a service.
#[derive(Clone, Copy)]
enum Pass {
    Word,
    Single,
    Double,
    Address,
}

/// What becomes of a service's result.
#[derive(Clone, Copy)]
enum Gives {
    Nothing,
    Integer,
    /// An integer, as the function's real value.
    Real,
    /// An integer, in one more argument.
    IntegerArgument,
}

const SERVICES: &[(&str, Service, &[Pass], Gives)] = &[
    ("EXIT", Service::Exit, &[], Nothing),
    ("EOF", Service::TestEnd, &[Word], Integer),
    ("UNIT", Service::TestUnit, &[Word], Real),
    ("LENGTH", Service::Length, &[Word], Integer),
    ("LEGVAR", Service::Classify, &[Single], Integer),
    ("LOCATE", Service::Locate, &[Word, Word], Nothing),
    ("SLITE", Service::SetLight, &[Word], Nothing),
    ("SLITET", Service::TestLight, &[Word], IntegerArgument),
    ("SSWTCH", Service::TestSwitch, &[Word], IntegerArgument),
    ("REMARK", Service::RemarkText, &[Address], Nothing),
    ("DISPLA", Service::Display, &[Address, Word], Nothing),
    ("SYSTEMC", Service::ControlError, &[Word, Address], Nothing),
    ("OPENMS", Service::OpenIndexed, &[Word, Address, Word, Word], Nothing),
    ("READMS", Service::ReadIndexed, &[Word, Address, Word, Word], Nothing),
    ("WRITMS", Service::WriteIndexed, &[Word, Address, Word, Word], Nothing),
    ("STINDX", Service::SetIndex, &[Word, Address, Word], Nothing),
    ("CLOSMS", Service::CloseIndexed, &[Word], Nothing),
    ("Q8FAIL", Service::BadArgument, &[Word, Address, Double], Nothing),
];

type Body = fn(&mut Glue);

const OTHERS: &[(&str, Body)] = &[
    ("SYSTEM", |glue| glue.report_error()),
    ("SECOND", |glue| glue.second()),
    ("DATE", |glue| glue.stamp(Service::Date)),
    ("TIME", |glue| glue.stamp(Service::Time)),
    ("READEC", |glue| glue.move_words(0, 1)),
    ("WRITEC", |glue| glue.move_words(1, 0)),
    ("MOVLEV", |glue| glue.move_words(1, 0)),
    ("RANF", |glue| glue.random()),
    // These ask that some faults be forgiven. Here such a fault stops the program all the same.
    ("TRAPS", |glue| glue.code.ret(&[])),
    ("ERRSET", |glue| glue.code.ret(&[])),
    // These choose how a file is blocked, and whether it is a terminal, which no program can see.
    ("FTNBIN", |glue| glue.code.ret(&[])),
    ("CONNEC", |glue| glue.code.ret(&[])),
    ("DISCON", |glue| glue.code.ret(&[])),
];

/// CDC's own generator: the state is multiplied by this, modulo 2^48.
const RANDOM_MULTIPLIER: u128 = 0o1207_2642_7173_0565;
const RANDOM_SEED: u128 = 0o1274_3214_7741_3155;

struct Glue {
    module: Module,
    code: Builder,
    position: Position,
    word: Type,
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    SERVICES.iter().map(|row| row.0).chain(OTHERS.iter().map(|row| row.0))
}

pub(super) fn find(name: &str, model: Model) -> Option<Module> {
    names().find(|&it| it == name)?;
    let mut module = Module::new(model);
    let position = Position { file: module.file(&format!("library/{name}")), line: 1, column: 0 };
    let code = Builder::new(name, Linkage::Export, position);
    let mut glue = Glue { module, code, position, word: Type::cell(model) };
    match SERVICES.iter().find(|row| row.0 == name) {
        Some(&(_, service, passes, gives)) => glue.request(service, passes, gives),
        None => OTHERS.iter().find(|row| row.0 == name)?.1(&mut glue),
    }
    glue.module.define(glue.code.finish());
    Some(glue.module)
}

impl Glue {
    fn request(&mut self, service: Service, passes: &[Pass], gives: Gives) {
        let params: Vec<_> = passes.iter().map(|_| self.code.param(Type::Address)).collect();
        let answer = matches!(gives, IntegerArgument).then(|| self.code.param(Type::Address));
        let fetch = |(pass, param): (&Pass, Value)| match pass {
            Word => self.code.load(self.word, param),
            Single => self.code.load(Type::SINGLE, param),
            Double => self.code.load(Type::DOUBLE, param),
            Address => param,
        };
        let arguments: Vec<_> = passes.iter().zip(params).map(fetch).collect();
        if matches!(gives, Nothing) {
            self.code.service(service, &arguments);
            return self.code.ret(&[]);
        }
        let mut result = self.code.query(service, &arguments, self.word);
        if matches!(gives, Real) {
            result = self.code.convert(result, Type::SINGLE);
        }
        if let Some(answer) = answer {
            self.code.store(answer, result);
        }
        self.code.ret(&[result]);
    }

    /// A caller that can go to a recovery routine has set the first cell of the block, and finds
    /// the service's answer in the second.
    fn report_error(&mut self) {
        let cell = self.module.model.units_per_cell();
        let block = self.module.common(RECOVERY_BLOCK, (2 * cell).into(), self.position);
        let Self { code, word, .. } = self;
        let [number, text] = [(); 2].map(|()| code.param(Type::Address));
        let [offer, answer] = [0, cell].map(|offset| code.global(block, offset.into()));
        let arguments = [code.load(*word, number), text];
        let offered = code.load(*word, offer);
        let can_recover = code.compare_with(Condition::Ne, offered, 0);
        let recover = code.new_block();
        code.jump_if(can_recover, recover);
        code.service(Service::ReportError, &arguments);
        code.ret(&[]);
        code.start_block(recover);
        let routine = code.query(Service::ReportRecoverable, &arguments, *word);
        code.store(answer, routine);
        code.ret(&[]);
    }

    /// A function and a subroutine both, whose argument may be left out.
    fn second(&mut self) {
        let list = self.code.op(Op::Arguments, &[], Type::Address);
        let seconds = self.code.query(Service::Seconds, &[], Type::SINGLE);
        let count = self.code.op(Op::ArgumentCount, &[list], self.word);
        let none = self.code.compare_with(Condition::Eq, count, 0);
        let done = self.code.new_block();
        self.code.jump_if(none, done);
        let first = self.code.int(self.word, 0);
        let address = self.code.op(Op::Argument, &[list, first], Type::Address);
        self.code.store(address, seconds);
        self.code.jump(done);
        self.code.start_block(done);
        self.code.ret(&[seconds]);
    }

    fn stamp(&mut self, service: Service) {
        let address = self.code.param(Type::Address);
        self.code.service(service, &[address]);
        let text = self.code.load(Type::SINGLE, address);
        self.code.ret(&[text]);
    }

    /// Extended core storage is ordinary storage here, so a transfer is a copy.
    fn move_words(&mut self, to: usize, from: usize) {
        let params = [(); 3].map(|()| self.code.param(Type::Address));
        let words = self.code.load(self.word, params[2]);
        let per_word = self.code.int(self.word, self.module.model.units_per_cell());
        let units = self.code.op(Op::Mul, &[words, per_word], self.word);
        self.code.copy(params[to], params[from], units);
        self.code.ret(&[]);
    }

    /// The state is two cells of 24 bits, which every model can hold. Zero stands for the seed.
    fn random(&mut self) {
        let (wide, cell) = (Type::Int(48), self.module.model.units_per_cell());
        let state = self.module.common("Q8SEED", (2 * cell).into(), self.position);
        let Self { code, word, .. } = self;
        let addresses = [0, cell].map(|offset| code.global(state, offset.into()));
        let [high, low] = addresses.map(|address| {
            let half = code.load(*word, address);
            code.resize(half, wide)
        });
        let [shift, mask, seed, multiplier] =
            [24, (1 << 24) - 1, RANDOM_SEED, RANDOM_MULTIPLIER].map(|it| code.bits(wide, it));
        let raised = code.op(Op::Shl, &[high, shift], wide);
        let stored = code.op(Op::Or, &[raised, low], wide);
        let is_fresh = code.compare_with(Condition::Eq, stored, 0);
        let old = code.select(is_fresh, seed, stored);
        let new = code.op(Op::Mul, &[old, multiplier], wide);
        let halves = [code.op(Op::Shr, &[new, shift], wide), code.op(Op::And, &[new, mask], wide)];
        let [high, low] = [0, 1].map(|n| {
            let half = code.resize(halves[n], *word);
            code.store(addresses[n], half);
            let number = code.convert(half, Type::SINGLE);
            let weight = code.float(Precision::Single, Exact::binary(1, -24 * (n as i32 + 1)));
            code.op(Op::FMul, &[number, weight], Type::SINGLE)
        });
        let fraction = code.op(Op::FAdd, &[high, low], Type::SINGLE);
        code.ret(&[fraction]);
    }
}
