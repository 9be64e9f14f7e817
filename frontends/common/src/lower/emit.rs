//! Shapes of code whose parts a front end fills in with its own methods.

use oldiron_ir::{Block, Builder, Condition, Edge, Module, Position, Type, Value};

use super::{count, field::Field};
use crate::layout::Extent;

/// Whatever is lowering a function.
pub trait Emit: Sized {
    /// The module, and the function that is being written.
    fn parts(&mut self) -> (&mut Module, &mut Builder);

    fn code(&mut self) -> &mut Builder {
        self.parts().1
    }

    /// Does `work` with instructions placed here, and goes back to the place before.
    fn at<T>(&mut self, position: Position, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.code().position, position);
        let result = work(self);
        self.code().position = outer;
        result
    }

    /// The address of static storage that nothing else uses.
    fn temporary(&mut self, units: u64) -> Value {
        let (module, code) = self.parts();
        code.global(module.add_static("temporary", units, code.position), 0)
    }

    fn zero(&mut self, ty: Type) -> Value {
        super::zero(self.code(), ty)
    }

    /// The first bits of the words at an address.
    fn bits_at(&mut self, address: Value, size: u64) -> Field {
        let (module, code) = self.parts();
        Field::new(code, module.model, address, Extent { word: 0, stride: 1, first: 0, size })
    }

    /// See [`super::fail`].
    fn fail(&mut self, message: &str, integers: &[Value]) {
        let (module, code) = self.parts();
        super::fail(module, code, message, integers);
    }

    /// See [`super::fail_if`].
    fn fail_if(&mut self, condition: Value, message: &str, integers: &[Value]) {
        let (module, code) = self.parts();
        super::fail_if(module, code, condition, message, integers);
    }

    /// See [`super::library`].
    fn library(&mut self, name: &str, arguments: &[Value]) -> Value {
        let (module, code) = self.parts();
        super::library(module, code, name, arguments)
    }

    /// Emits code that runs only if the condition holds.
    fn only_if<T>(&mut self, condition: Value, emit: impl FnOnce(&mut Self) -> T) -> T {
        let (then, next) = (self.code().new_block(), self.code().new_block());
        self.code().branch(condition, then, next);
        self.code().start_block(then);
        let outcome = emit(self);
        self.code().start_block(next);
        outcome
    }

    /// The value that `emit` gives if the condition holds, and otherwise the one given.
    fn value_if(
        &mut self,
        condition: Value,
        otherwise: Value,
        emit: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let code = self.code();
        let (then, next) = (code.new_block(), code.new_block());
        let result = code.block_param(next, code.ty(otherwise));
        code.branch(condition, then, Edge::new(next, &[otherwise]));
        code.start_block(then);
        let value = emit(self);
        self.code().jump(Edge::new(next, &[value]));
        self.code().start_block(next);
        result
    }

    /// 0 if the code of `test` goes to the block that it is given, and 1 if it goes on.
    fn truth_of(&mut self, ty: Type, test: impl FnOnce(&mut Self, Block)) -> Value {
        let (fails, done) = (self.code().new_block(), self.code().new_block());
        test(self, fails);
        let code = self.code();
        let [no, yes] = [0, 1].map(|bit| code.bits(ty, bit));
        code.jump(Edge::new(done, &[yes]));
        code.start_block(fails);
        code.jump(Edge::new(done, &[no]));
        code.start_block(done);
        code.block_param(done, ty)
    }

    /// Emits a loop over the integers from 0 to just below `limit`.
    fn count_up(&mut self, limit: Value, body: impl FnOnce(&mut Self, Value)) {
        let code = self.code();
        let (top, done, ty) = (code.new_block(), code.new_block(), code.ty(limit));
        let (n, zero) = (code.block_param(top, ty), code.int(ty, 0));
        code.jump(Edge::new(top, &[zero]));
        code.start_block(top);
        let is_past = code.compare(Condition::Ge, n, limit);
        code.jump_if(is_past, done);
        body(self, n);
        let next = count::plus(self.code(), n, 1);
        self.code().jump(Edge::new(top, &[next]));
        self.code().start_block(done);
    }
}
