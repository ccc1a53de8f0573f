//! DXF's syntax: a file is a list of groups, each a numeric code on one line and its value on the
//! next.

use std::fmt::{self, Display, Write};

use crate::plane::Point;

/// The number by which one record refers to another.
#[derive(Clone, Copy)]
pub struct Handle(u32);

/// Gives out each handle once.
#[derive(Default)]
pub struct Handles {
    last: u32,
}

/// A part of a file, as text.
#[derive(Default)]
pub struct Groups(String);

impl Handle {
    /// The owner of what has none.
    pub const NONE: Handle = Handle(0);
}

impl Display for Handle {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:X}", self.0)
    }
}

impl Handles {
    pub fn fresh(&mut self) -> Handle {
        self.last += 1;
        Handle(self.last)
    }
}

impl Groups {
    /// A word, a whole number or a handle.
    pub fn put(&mut self, code: u16, value: impl Display) -> &mut Groups {
        _ = write!(self.0, "{code:>3}\r\n{value}\r\n");
        self
    }

    /// With every digit, and always with a point or an exponent.
    pub fn real(&mut self, code: u16, value: f64) -> &mut Groups {
        // Adding zero turns −0 into 0.
        self.put(code, format_args!("{:?}", value + 0.0))
    }

    /// The code of y is that of x plus 10.
    pub fn point_2d(&mut self, code: u16, [x, y]: Point) -> &mut Groups {
        self.real(code, x).real(code + 10, y)
    }

    pub fn point_3d(&mut self, code: u16, at: Point) -> &mut Groups {
        self.point_2d(code, at).real(code + 20, 0.0)
    }

    /// Starts a record. Each has a type, a handle and an owner.
    pub fn record(&mut self, kind: &str, handle: Handle, owner: Handle) -> &mut Groups {
        // In a dimension style, code 5 has another meaning.
        let handle_code = if kind == "DIMSTYLE" { 105 } else { 5 };
        self.put(0, kind).put(handle_code, handle).put(330, owner)
    }

    /// Says which class of AutoCAD's the next groups belong to.
    pub fn subclass(&mut self, name: &str) -> &mut Groups {
        self.put(100, name)
    }

    pub fn append(&mut self, other: &Groups) -> &mut Groups {
        self.0 += &other.0;
        self
    }

    pub fn section(&mut self, name: &str, content: &Groups) -> &mut Groups {
        self.put(0, "SECTION")
            .put(2, name)
            .append(content)
            .put(0, "ENDSEC")
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.0.into_bytes()
    }
}
