//! File operations (chapter IX). Each is one request, whose result is the file's status.

use oldiron_frontend::lower::count;
use oldiron_ir::{Service, Value};

use super::{Lowering, WORD};
use crate::program::{FileOperation, FileRequest, FirstWord, Storage};

impl Lowering<'_> {
    pub(super) fn file_request(&mut self, request: &FileRequest) {
        let mut arguments =
            vec![self.code.int(WORD, request.unit), self.code.int(WORD, request.code)];
        let service = match &request.operation {
            FileOperation::In => Service::ControlInput,
            FileOperation::Out => Service::ControlOutput,
            FileOperation::Io(None) => Service::Manipulate,
            FileOperation::Io(Some(storage)) => {
                arguments.extend(self.transmitted(storage));
                Service::Transmit
            }
        };
        let (status, file) =
            (self.code.query(service, &arguments, WORD), self.item_address(request.file));
        self.code.store(file, status);
    }

    /// The address of the first word, and the number of words.
    fn transmitted(&mut self, storage: &Storage) -> [Value; 2] {
        let address = match &storage.first {
            FirstWord::Entry(entry) => self.entry(entry).first,
            &FirstWord::Area(area, skipped) => {
                let start = self.area_address(area);
                self.code.offset(start, skipped as i64)
            }
        };
        let (number, nent) = (self.integer(&storage.count), self.code.int(WORD, storage.nent));
        let words = count::times(&mut self.code, number, storage.width);
        [address, count::add(&mut self.code, words, nent)]
    }
}
