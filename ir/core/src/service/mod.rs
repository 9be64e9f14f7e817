//! The services that a program can ask of the host.
//!
//! Arguments and results are cells. An address is an integer in the model's units, and a double
//! floating value takes two cells. Objects hold the numbers, so a number never changes its meaning.
//!
//! Each service lists its arguments, and its result after `->`. They are cell integers, but for:
//!
//! - a *message* or *name*: the address of a [`Datum::Message`](crate::Datum::Message);
//! - *text*: the address of characters in the model's own set, packed from the left;
//! - a *format*: text from a left parenthesis to its mate, whether a FORMAT statement or an array.
//!
//! A FORTRAN transfer is one request that starts it, one for each item, and [`Service::Finish`].
//! Once a condition that it [catches](Catch) has arisen, its remaining items do nothing.

mod fortran;
pub mod gom;

pub use self::fortran::{Catch, Item, RECOVERY_BLOCK, StandardFile};

macro_rules! services {
    ($($(#[$doc:meta])* $variant:ident = $number:literal $name:literal,)*) => {
        /// A request to the host, made through the machine's own trap.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[repr(u8)]
        pub enum Service {
            $($(#[$doc])* $variant = $number,)*
        }

        impl Service {
            /// The name in the text form.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub const fn from_number(number: u8) -> Option<Self> {
                match number {
                    $($number => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

services! {
    /// Ends the program normally. A return from the main program does the same.
    Exit = 1 "exit",
    /// `code`: ends the program with the [`Fault`](crate::Fault) of that number.
    Fault = 2 "fault",
    /// `message, values...`: ends the program with a fault. The message is the address of a
    /// [`Datum::Message`](crate::Datum::Message), and each `{}` in it shows the next integer.
    Fail = 3 "fail",
    /// `message`: tells the operator, on standard error, as PAUSE and STOP do.
    Remark = 4 "remark",
    /// `-> f1`: the seconds that the simulated machine has run.
    Seconds = 5 "seconds",
    /// `address`: stores ` MM/DD/YY ` in one cell of the `cdc6600` model or two of `ge635`. The two
    /// cells of `s370` have no room for the blanks.
    Date = 6 "date",
    /// `address`: stores ` HH.MM.SS.` in the same way.
    Time = 7 "time",
    /// `size -> address`: zeroed storage of `size` address units. A full heap is a fault.
    Allocate = 8 "allocate",
    /// `size -> address`: the same, but a full heap gives 0.
    TryAllocate = 9 "try_allocate",
    /// `address`: frees a block. Any address but that of a live block is a fault.
    Release = 10 "release",

    /// `unit, text, room -> length`: reads a line into `room` characters, cut or padded with
    /// blanks. Gives its length without trailing blanks, or -1 at an end of file.
    ReadRecord = 16 "read_record",
    /// `unit, text, length`: writes a line that has no carriage control.
    WriteRecord = 17 "write_record",
    /// `unit, text, length`: writes a line whose first character is carriage control.
    PrintRecord = 18 "print_record",
    /// `unit`.
    Rewind = 19 "rewind",
    /// `unit`.
    Backspace = 20 "backspace",
    /// `unit`: writes an end-of-file mark.
    EndFile = 21 "end_file",

    /// `unit, file`: a file on the PROGRAM line. `TAPE1=INPUT` is `1, StandardFile::INPUT`, and a
    /// plain `TAPE1` is `1, 1`.
    Connect = 32 "connect",
    /// `unit, format, catch`: starts a formatted READ. `catch` is a sum of [`Catch`] bits.
    ReadFormatted = 33 "read_formatted",
    /// `unit, format`: starts a formatted WRITE, PRINT or PUNCH.
    WriteFormatted = 34 "write_formatted",
    /// `unit, catch`: starts WATFOR's `READ,`.
    ReadList = 35 "read_list",
    /// `unit`: starts WATFOR's `PRINT,` or `PUNCH,`.
    WriteList = 36 "write_list",
    /// `unit, catch`: starts an unformatted READ.
    ReadBinary = 37 "read_binary",
    /// `unit`: starts an unformatted WRITE.
    WriteBinary = 38 "write_binary",
    /// `unit, name, catch`: starts a NAMELIST READ, whose items are [`Service::Member`].
    ReadNamelist = 39 "read_namelist",
    /// `unit, name`: starts a NAMELIST WRITE.
    WriteNamelist = 40 "write_namelist",
    /// `length, format, text`: starts a DECODE of records of `length` characters.
    Decode = 41 "decode",
    /// `length, format, text`: starts an ENCODE.
    Encode = 42 "encode",
    /// `item, value`: writes a scalar of the [`Item`] kind. A complex one takes two requests, the
    /// real part first. A halfword is widened to a cell with its sign, and a byte with zeros.
    Put = 43 "put",
    /// `item, old -> value`: reads a scalar, in the forms of [`Service::Put`]. It gives `old` back
    /// if nothing is read.
    Get = 44 "get",
    /// `item, address, count`: reads or writes `count` elements, as the transfer does.
    Array = 45 "array",
    /// `text, length`: writes a Hollerith or quoted constant that stands in an output list.
    PutText = 46 "put_text",
    /// `name, item, address, rank, extents...`: one name of a NAMELIST group.
    Member = 47 "member",
    /// `-> condition`: ends the transfer. Gives 0, or the [`Catch`] bit `END` or `ERROR` to branch.
    Finish = 48 "finish",
    /// `unit -> flag`: 1 if the unit's last read met an end of file, else 0. Asking clears it.
    TestEnd = 49 "test_end",
    /// `unit, mode, first, last`: BUFFER IN. `last` is the address of the last cell.
    BufferIn = 50 "buffer_in",
    /// `unit, mode, first, last`: BUFFER OUT.
    BufferOut = 51 "buffer_out",
    /// `unit -> status`: -1 if ready, or 0 after an end of file, which asking clears.
    TestUnit = 52 "test_unit",
    /// `unit -> cells`: how many cells the unit's last BUFFER IN or unformatted READ moved.
    Length = 53 "length",
    /// `unit, records, size, measure`: DEFINE FILE. `measure` is 1 if `size` counts characters
    /// (`L` and `E`), or 0 if cells (`U`).
    DefineFile = 54 "define_file",
    /// `unit, record`: goes to a record of a direct-access file. It is FIND, and it comes before
    /// the start of `READ (u'r)` and `WRITE (u'r)`.
    Seek = 55 "seek",
    /// `unit -> record`: the value for a direct-access file's associated variable.
    NextRecord = 56 "next_record",
    /// `unit, record`: LOCATE, which is [`Service::Seek`] on a file that needs no DEFINE FILE.
    Locate = 57 "locate",
    /// `-> flag`: 1 once the transfer has met a condition that it catches, so that an implied DO
    /// can stop with its variable where it was.
    Stopped = 58 "stopped",

    /// `unit, index address, length, named`: OPENMS.
    OpenIndexed = 64 "open_indexed",
    /// `unit, address, cells, key`: READMS.
    ReadIndexed = 65 "read_indexed",
    /// `unit, address, cells, key`: WRITMS.
    WriteIndexed = 66 "write_indexed",
    /// `unit, index address, length`: STINDX.
    SetIndex = 67 "set_index",
    /// `unit`: CLOSMS.
    CloseIndexed = 68 "close_indexed",
    /// `number, text`: SYSTEM, which lists an error with a traceback.
    ReportError = 69 "report_error",
    /// `number, address`: SYSTEMC, which changes how an error is treated.
    ControlError = 70 "control_error",
    /// `text`: REMARK.
    RemarkText = 71 "remark_text",
    /// `text, value`: DISPLA.
    Display = 72 "display",
    /// `cause, text, f2`: the library routine named cannot take the argument. This ends the program
    /// unless SYSTEMC has made the error non-fatal.
    BadArgument = 73 "bad_argument",
    /// `light`: SLITE.
    SetLight = 74 "set_light",
    /// `light -> state`: SLITET. 1 if the light was on, else 2.
    TestLight = 75 "test_light",
    /// `switch -> state`: SSWTCH. 1 if the switch is down, else 2.
    TestSwitch = 76 "test_switch",
    /// `f1 -> class`: LEGVAR. -1 if indefinite, 1 if out of range, else 0.
    Classify = 77 "classify",
    /// `number, text -> routine`: SYSTEM, for a caller that can go to the error's recovery routine.
    /// Gives its address, negated if the error is fatal all the same, or 0 if there is none.
    ReportRecoverable = 78 "report_recoverable",

    /// `unit, format, length, manner`: starts a GOM formatted read. `length` bounds the format, and
    /// `manner` is a sum of [`Manner`](crate::gom::Manner) bits.
    GomRead = 96 "gom_read",
    /// `unit, format, length, manner`: starts a formatted write.
    GomWrite = 97 "gom_write",
    /// `unit, echo, manner`: starts READ DATA. Each card is printed on unit `echo`, unless it is -1.
    GomReadData = 98 "gom_read_data",
    /// `unit, style, manner`: starts PRINT RESULTS in a [`Style`](crate::gom::Style).
    GomResults = 99 "gom_results",
    /// `name, mode, address, elements, rank, base`: a format variable, or a variable that READ DATA
    /// may set. `base` is the address of the base and spans in its dimension vector, and a rank of
    /// -1 is one that only the vector knows.
    GomVariable = 100 "gom_variable",
    /// `message, values...`: what PRINT RESULTS calls the next item, with `{}` for each subscript.
    GomLabel = 101 "gom_label",
    /// `mode, address, room`: an item of a [`Mode`](crate::gom::Mode), with `room` bytes to use.
    GomItem = 102 "gom_item",
    /// `mode, first, last`: the items from one address to another, up or down.
    GomBlock = 103 "gom_block",
    /// `-> code`: the return code of the transfer so far: 0, or 4 after an end of file.
    GomStatus = 104 "gom_status",
    /// `-> code`: ends the transfer.
    GomFinish = 105 "gom_finish",
    /// `unit, text, length`: writes a line, whose first character may be carriage control.
    GomPrint = 106 "gom_print",
    /// `unit, text, room, number -> length`: reads a line as it is, or gives -1 at an end of file.
    /// Its number times 1000 goes to the address `number`, unless that is 0.
    GomScan = 107 "gom_scan",
    /// `text, room -> unit`: the unit that an MTS name such as `SCARDS` or `*SINK*` stands for. Any
    /// other name is a scratch file.
    GomNamedUnit = 108 "gom_named_unit",
    /// `address`: SETFRVAR, which gives the halfwords that `=` stands for in a format.
    GomFormatVector = 109 "gom_format_vector",
    /// `size -> address`: zeroed storage, or 0 if there is no room.
    GomAllocate = 110 "gom_allocate",
    /// `address`: frees a block and fills it with [`RELEASED`](crate::gom::RELEASED).
    GomRelease = 111 "gom_release",
    /// `address`: faults if the address is in a block that has been released.
    GomTestPointer = 112 "gom_test_pointer",
    /// `address, limit`: SET LIST TO. Element 0 counts the words in use, which `limit` bounds.
    MadSetList = 113 "mad_set_list",
    /// `first, last`: pushes the words from one address to another onto the list.
    MadSave = 114 "mad_save",
    /// `first, last`: pops words into them.
    MadRestore = 115 "mad_restore",
    /// `array, base`: notes where the base and spans of an array about to be passed are.
    MadShape = 116 "mad_shape",
    /// `array -> base`: what [`Service::MadShape`] noted, or 0.
    MadFindShape = 117 "mad_find_shape",
    /// `text, count`: the spellings of `count` words of five or six characters.
    MadWords = 118 "mad_words",
    /// `text, length`: a substring as an item. It is a block of characters, and may be empty.
    GomText = 119 "gom_text",
    /// `a, b -> order`: -1, 0 or 1. Two words of text go by their spellings, and others by value.
    MadOrder = 120 "mad_order",
    /// `address, state`: SETIOHER if `state` is 1, or DROPIOER, with the byte of options.
    GomErrorOptions = 121 "gom_error_options",
    /// `area, size -> flag`: 1 if the transfer waits at an `O` term. The area then holds IOH/360's
    /// description of the term, and after it the line image.
    GomOwnTerm = 122 "gom_own_term",
    /// `code`: the `O` term's routine has returned with this code, and the transfer goes on.
    GomOwnDone = 123 "gom_own_done",
    /// `-> code`: OWNOPEN, which starts a line image. Gives 4 at an end of file.
    GomOwnOpen = 124 "gom_own_open",
    /// OWNCLOSE, which ends a line image.
    GomOwnClose = 125 "gom_own_close",
    /// `text, length, width`: OWNPUT, which adds a field to the line image.
    GomOwnPut = 126 "gom_own_put",

    /// `unit, code -> status`: JOVIAL's IN. The codes and statuses are in `docs/jovial.md`.
    ControlInput = 128 "control_input",
    /// `unit, code -> status`: OUT.
    ControlOutput = 129 "control_output",
    /// `unit, code -> status`: an IO statement with a manipulation list.
    Manipulate = 130 "manipulate",
    /// `unit, code, address, cells -> status`: an IO statement with a transmission list.
    Transmit = 131 "transmit",
}

/// The language that a service was made for. Each has its range of numbers, and any may use any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    Common,
    Fortran,
    Gom,
    Jovial,
}

impl Service {
    /// The most cells of arguments that one request can have.
    pub const MAX_CELLS: usize = 12;

    /// Whether it hands out storage, so that a program which asks for it needs a heap.
    pub const fn uses_heap(self) -> bool {
        matches!(self, Self::Allocate | Self::TryAllocate | Self::GomAllocate)
    }

    pub const fn family(self) -> Family {
        match self.number() {
            32..=95 => Family::Fortran,
            96..=127 => Family::Gom,
            128..=159 => Family::Jovial,
            _ => Family::Common,
        }
    }

    pub const fn number(self) -> u8 {
        self as u8
    }
}
