//! DEF declarations and their expansion (section 5), which work on characters and not on symbols.

use std::rc::Rc;

use oldiron_frontend::Span;

use super::{Lexer, is_name_character};

/// Bodies nest no deeper than this unless they are circular.
const MAX_DEPTH: usize = 64;
const MAX_EXPANDED: usize = 4_000_000;

pub struct Definition {
    parameters: Vec<Rc<str>>,
    body: String,
}

impl Lexer<'_> {
    /// What follows the name in a DEF declaration, up to its semicolon.
    pub fn definition(&mut self) -> Result<Definition, String> {
        let mut parameters = Vec::new();
        for parameter in self.arguments()?.unwrap_or_default() {
            let name = parameter.trim();
            if name.is_empty() || !name.chars().all(is_name_character) {
                return Err("the parameters of a DEF are names".into());
            }
            parameters.push(name.into());
        }
        self.skip_blanks();
        if self.peek(0) != '#' {
            return Err("the body of a DEF stands between `#` marks".into());
        }
        Ok(Definition { parameters, body: self.delimited('#')? })
    }

    /// Puts the body of the name that has just been read in front of the rest of the text.
    pub fn expand(
        &mut self,
        name: &str,
        definition: &Definition,
        span: Span,
    ) -> Result<(), String> {
        let depth = self.bodies.len();
        let body =
            self.substituted(name, definition, depth).inspect_err(|_| self.bodies.clear())?;
        // The blank keeps the body on the stack until its last symbol has been dealt with.
        self.bodies.resize(depth, Vec::new());
        self.bodies.push(body.chars().chain([' ']).rev().collect());
        self.origin = span;
        Ok(())
    }

    fn substituted(
        &mut self,
        name: &str,
        definition: &Definition,
        depth: usize,
    ) -> Result<String, String> {
        if depth >= MAX_DEPTH {
            return Err(format!("the DEF of {name} is circular"));
        }
        let wanted = definition.parameters.len();
        let arguments = if wanted == 0 { None } else { self.arguments()? }.unwrap_or_default();
        if arguments.len() > wanted {
            return Err(format!(
                "{name} is given {} parameters, but has {wanted}",
                arguments.len()
            ));
        }
        let (mut body, mut closing) = (String::new(), None);
        let characters: Vec<_> = definition.body.chars().collect();
        for piece in characters.chunk_by(|&a, &b| is_name_character(a) && is_name_character(b)) {
            let piece = String::from_iter(piece);
            match (closing, piece.chars().next()) {
                (None, mark @ Some('"' | '#')) => closing = mark,
                (Some(_), mark) if mark == closing => closing = None,
                _ => {}
            }
            let parameter =
                definition.parameters.iter().position(|it| closing.is_none() && **it == piece);
            let text =
                parameter.map_or(&piece[..], |n| arguments.get(n).map_or("", |it| it.trim()));
            self.expanded += text.len() + 1;
            if self.expanded > MAX_EXPANDED {
                return Err(format!(
                    "the DEF names of a file expand to at most {MAX_EXPANDED} characters"
                ));
            }
            body += text;
        }
        Ok(body)
    }

    /// The parameters between parentheses, if those come next.
    fn arguments(&mut self) -> Result<Option<Vec<String>>, String> {
        self.skip_blanks();
        if !self.eat("(") {
            return Ok(None);
        }
        let (mut all, mut argument, mut depth) = (Vec::new(), String::new(), 0);
        loop {
            match self.peek(0) {
                _ if self.at_end() || self.peek(0) == ';' => {
                    return Err("the `)` after these DEF parameters is missing".into());
                }
                // Doubled marks pass a comment.
                '#' if self.eat("##") => argument.push('#'),
                '#' => argument += &self.delimited('#')?,
                '"' => argument += &format!("\"{}\"", self.delimited('"')?.replace('"', "\"\"")),
                ' ' => {
                    self.skip_blanks();
                    argument.push(' ');
                }
                mark @ (',' | ')') if depth == 0 => {
                    all.push(std::mem::take(&mut argument));
                    self.take();
                    if mark == ')' {
                        return Ok(Some(all));
                    }
                }
                other => {
                    depth += i32::from("([<".contains(other)) - i32::from(")]>".contains(other));
                    argument.push(self.take());
                }
            }
        }
    }
}
