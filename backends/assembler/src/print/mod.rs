//! Objects as assembly text that assembles back to the same code and data.

mod names;
mod view;

pub use view::{Piece, View};

use num_traits::ToPrimitive;
use oldiron_machine::Format;
use oldiron_object::{Line, MarkKind, Object, SectionKind};

use crate::pragma;
use names::Names;

/// How one assembly language writes things. A value of it lasts for one pass over an object.
pub trait Notation: Default {
    /// The columns of the label field and of the operation field, with the blanks after each.
    const WIDTHS: (usize, usize);
    const LONGEST_NAME: usize;
    /// The operations that start a module, export a name and import one.
    const HEADING: Option<&'static str>;
    const EXPORT: &'static str;
    const IMPORT: &'static str;
    /// The operation that makes a section start at a multiple of eight words.
    const ALIGN: Option<&'static str> = None;

    /// Whether a name would be read as something else.
    fn is_reserved(_name: &str) -> bool {
        false
    }

    /// The statement that opens a section. Blank common has no name.
    fn open(name: &str, common: bool) -> Row;

    /// The statement that leaves so many address units as zeros.
    fn reserve(units: u32) -> String;

    /// The statement that a base register's mark stands for.
    fn directive(&mut self, _view: &mut View, _mark: &MarkKind) -> Option<String> {
        None
    }

    /// Instructions from the start of the view, and the units that they take, unless only data can
    /// say what is there.
    fn instructions(&mut self, view: &mut View) -> Option<(Vec<Row>, u32)>;

    /// A constant from the start of the view, and the units that it takes.
    fn data(&mut self, view: &mut View) -> (String, u32);

    /// What a constant needs in its label field if it has no label.
    fn label_for_data(&mut self, _text: &str) -> &'static str {
        ""
    }
}

/// One statement.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Row {
    pub label: String,
    /// Operation and operands, or a whole comment card if it starts with `*`.
    pub text: String,
    /// The offset in the section, unless it takes no storage.
    pub offset: Option<u32>,
    pub parcel: u8,
    /// The bits in the machine's notation.
    pub code: String,
    /// The source of this and the following rows, where that changes.
    pub line: Option<Line>,
    /// The symbols that the operands name.
    pub uses: Vec<String>,
}

/// An object as statements.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Printed {
    pub rows: Vec<Row>,
    /// Each section's named places in order: the offset, the symbol and the name in the source.
    pub places: Vec<Vec<(u32, String, String)>>,
    label_width: usize,
}

impl Row {
    pub fn new(text: String) -> Self {
        Self { text, ..Self::default() }
    }

    #[must_use]
    pub fn labelled(self, label: &str) -> Self {
        Self { label: label.to_owned(), ..self }
    }

    #[must_use]
    pub fn with_code(self, code: String, parcel: u8) -> Self {
        Self { code, parcel, ..self }
    }
}

impl Printed {
    pub fn card(&self, row: &Row) -> String {
        if row.text.starts_with('*') {
            return row.text.clone();
        }
        format!("{:<1$} {2}", row.label, self.label_width - 1, row.text).trim_end().to_owned()
    }

    /// The whole text. `quote` gives the source line that a comment card is to show.
    pub fn text(&self, mut quote: impl FnMut(&Line) -> Option<String>) -> String {
        let (mut text, mut shown) = (String::new(), None);
        for row in &self.rows {
            if let Some(line) = row.line.filter(|it| it.line > 0)
                && shown.replace((line.file, line.line)) != Some((line.file, line.line))
            {
                let source = quote(&line).unwrap_or_default().replace(char::is_control, " ");
                let card: String =
                    format!("* {:>4}  {}", line.line, source.trim()).chars().take(71).collect();
                text += card.trim_end();
                text.push('\n');
            }
            text += &self.card(row);
            text.push('\n');
        }
        text
    }
}

/// Prints an object. A pass that finds it needs a new label is done again.
pub fn print<N: Notation>(object: &Object) -> Printed {
    let mut names = Names::new::<N>(object);
    loop {
        let mut notation = N::default();
        let mut body = Vec::new();
        for index in 0..object.sections.len() {
            section(&mut notation, View::new(object, index, &mut names), &mut body);
        }
        if !names.settle() {
            let mut rows = heading::<N>(object, &names);
            rows.extend(body);
            rows.push(statement::<N>("END", names.main(object).unwrap_or_default()));
            return Printed { rows, places: names.places(), label_width: N::WIDTHS.0 };
        }
    }
}

/// A floating pattern as a decimal number with a point, if a short one gives just that pattern.
pub fn short_decimal(format: Format, pattern: u128) -> Option<String> {
    let exact = format.decode(pattern).filter(|it| (-30.0..40.0).contains(&it.rough_log2()))?;
    let size = exact.digits.to_f64()? * 2f64.powi(exact.two);
    let rounded: f64 = format!("{:.4e}", if exact.negative { -size } else { size }).parse().ok()?;
    let text = format!("{rounded}{}", if rounded.fract() == 0.0 { ".0" } else { "" });
    (format.encode(&text.parse().ok()?) == Ok(pattern)).then_some(text)
}

fn heading<N: Notation>(object: &Object, names: &Names) -> Vec<Row> {
    let title = N::HEADING.map(|operation| statement::<N>(operation, names.title(object)));
    let mut needs = object.needs;
    let needs = pragma::needs(&mut needs).into_iter().filter(|(_, needed)| **needed);
    let mut rows = Vec::from_iter(title);
    rows.extend(object.model.map(|model| comment("MODEL", model.name())));
    rows.extend(needs.map(|(name, _)| comment("NEEDS", name)));
    rows.extend(
        names.aliases.iter().map(|(symbol, name)| comment("NAME", &format!("{symbol} {name}"))),
    );
    rows.extend(names.exports.iter().map(|symbol| statement::<N>(N::EXPORT, symbol)));
    rows.extend(names.imports.iter().map(|symbol| statement::<N>(N::IMPORT, symbol)));
    rows
}

fn section<N: Notation>(notation: &mut N, mut view: View, rows: &mut Vec<Row>) {
    let section = view.section;
    let kind = pragma::SECTION_KINDS.iter().find(|it| it.1 == section.kind);
    rows.extend(kind.map(|(name, _)| comment("SECTION", name)));
    rows.push(N::open(view.section_name(), section.kind == SectionKind::Common));
    rows.extend(N::ALIGN.filter(|_| section.alignment > 2).map(|it| statement::<N>(it, "")));
    let mut is_code = section.kind == SectionKind::Code;
    let (mut marks, mut lines) = (section.marks.iter().peekable(), section.lines.iter().peekable());
    loop {
        while let Some(mark) = marks.next_if(|mark| mark.offset <= view.offset) {
            is_code = mark.kind == MarkKind::Instructions || is_code && mark.kind != MarkKind::Data;
            rows.extend(notation.directive(&mut view, &mark.kind).map(Row::new));
        }
        let (offset, mut labels) = (view.offset, view.labels());
        view.look_up_to(marks.peek().map(|mark| mark.offset));
        let label = if view.room() > 0 { labels.pop() } else { None };
        rows.extend(labels.iter().map(|label| Row::new(N::reserve(0)).labelled(label)));
        if view.room() == 0 {
            return;
        }
        let (mut new, units) = statements(notation, &mut view, is_code);
        if let Some(label) = label {
            new[0].label = label;
        }
        for row in &mut new {
            while let Some(line) =
                lines.next_if(|it| (it.offset, it.parcel) <= (offset, row.parcel))
            {
                row.line = Some(*line);
            }
            row.offset = Some(offset);
            row.uses = view.uses(&row.text);
        }
        rows.extend(new);
        for (label, back) in view.advance(units) {
            rows.push(statement::<N>("EQU", &format!("*-{back}")).labelled(&label));
        }
    }
}

fn statements<N: Notation>(notation: &mut N, view: &mut View, is_code: bool) -> (Vec<Row>, u32) {
    let zeros = view.zeros();
    if zeros > 0 {
        let text = N::reserve(zeros);
        let label = notation.label_for_data(&text);
        return (vec![Row::new(text).labelled(label)], zeros);
    }
    is_code.then(|| notation.instructions(view)).flatten().unwrap_or_else(|| {
        let (text, units) = notation.data(view);
        let label = notation.label_for_data(&text);
        (vec![Row::new(text).labelled(label).with_code(view.code(units), 0)], units)
    })
}

fn statement<N: Notation>(operation: &str, operands: &str) -> Row {
    Row::new(format!("{operation:<0$} {operands}", N::WIDTHS.1 - 1))
}

fn comment(keyword: &str, operand: &str) -> Row {
    Row::new(format!("{} {keyword} {operand}", pragma::PREFIX))
}
