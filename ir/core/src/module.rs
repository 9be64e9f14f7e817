//! A module: the functions and storage compiled from one source file.

use std::sync::Arc;

use cranelift_entity::PrimaryMap;
use oldiron_machine::{Model, Platform, Target};
use rustc_hash::FxHashMap;

use crate::{
    Datum, FileId, FuncId, Function, Global, GlobalId, Linkage, Location, Position, Storage,
};

#[derive(Clone, Debug)]
pub struct Module {
    pub model: Model,
    /// The target whose floating formats `bind` has chosen, if it has run.
    pub target: Option<Target>,
    pub files: PrimaryMap<FileId, Arc<str>>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub functions: PrimaryMap<FuncId, Function>,
    statics: FxHashMap<String, GlobalId>,
    commons: FxHashMap<String, GlobalId>,
    messages: FxHashMap<String, GlobalId>,
    function_names: FxHashMap<String, FuncId>,
}

impl Module {
    pub fn new(model: Model) -> Self {
        Self {
            model,
            target: None,
            files: PrimaryMap::new(),
            globals: PrimaryMap::new(),
            functions: PrimaryMap::new(),
            statics: FxHashMap::default(),
            commons: FxHashMap::default(),
            messages: FxHashMap::default(),
            function_names: FxHashMap::default(),
        }
    }

    /// The model and target, once the module is bound.
    pub fn platform(&self) -> Option<Platform> {
        self.target.map(|target| Platform::new(self.model, target))
    }

    /// The handle of a source file, which is added if it is new.
    pub fn file(&mut self, name: &str) -> FileId {
        let known = self.files.iter().find(|(_, file)| &***file == name).map(|(id, _)| id);
        known.unwrap_or_else(|| self.files.push(name.into()))
    }

    pub fn locate(&self, position: Position) -> Option<Location> {
        let file = self.files.get(position.file).filter(|_| position.line > 0)?.clone();
        Some(Location { file, line: position.line, column: position.column })
    }

    /// Adds static storage of `size` address units. A name that is taken gets a suffix.
    pub fn add_static(&mut self, name: &str, size: u64, position: Position) -> GlobalId {
        let mut name = name.to_owned();
        while self.statics.contains_key(&name) {
            name = format!("{name}.{}", self.globals.len());
        }
        let id = self.add_global(&name, Storage::Static, size, position);
        self.statics.insert(name, id);
        id
    }

    /// The common block of this name, added or grown to at least `size` address units.
    pub fn common(&mut self, name: &str, size: u64, position: Position) -> GlobalId {
        if let Some(&id) = self.commons.get(name) {
            self.globals[id].size = self.globals[id].size.max(size);
            return id;
        }
        let id = self.add_global(name, Storage::Common, size, position);
        self.commons.insert(name.to_owned(), id);
        id
    }

    /// Storage that holds `text` as a [`Datum::Message`]. Equal messages share it.
    pub fn message(&mut self, text: &str, position: Position) -> GlobalId {
        if let Some(&id) = self.messages.get(text) {
            return id;
        }
        let datum = Datum::Message(text.to_owned());
        let id = self.add_static("message", datum.size(self.model), position);
        self.globals[id].preset(0, datum, position);
        self.messages.insert(text.to_owned(), id);
        id
    }

    pub fn find_static(&self, name: &str) -> Option<GlobalId> {
        self.statics.get(name).copied()
    }

    pub fn find_common(&self, name: &str) -> Option<GlobalId> {
        self.commons.get(name).copied()
    }

    pub fn find_function(&self, name: &str) -> Option<FuncId> {
        self.function_names.get(name).copied()
    }

    /// The function of this name, which is an import until it is defined.
    pub fn declare(&mut self, name: &str, position: Position) -> FuncId {
        self.find_function(name).unwrap_or_else(|| {
            let id = self.functions.push(Function::new(name, Linkage::Import, position));
            self.function_names.insert(name.to_owned(), id);
            id
        })
    }

    /// Gives a function its body, in place of any declaration or body of the same name.
    pub fn define(&mut self, function: Function) -> FuncId {
        let id = self.declare(&function.name, function.position);
        self.functions[id] = function;
        id
    }

    /// The functions that have a body here.
    pub fn definitions(&self) -> impl Iterator<Item = (FuncId, &Function)> {
        self.functions.iter().filter(|(_, function)| function.linkage != Linkage::Import)
    }

    fn add_global(
        &mut self,
        name: &str,
        storage: Storage,
        size: u64,
        position: Position,
    ) -> GlobalId {
        let name = name.to_owned();
        self.globals.push(Global { name, storage, size, presets: Vec::new(), position })
    }
}
