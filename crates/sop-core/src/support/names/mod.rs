//! Names as people read and type them.
//!
//! Every message and every writer spells a name by these rules, so that what one prints another reads.

mod message;
mod nearest;
mod spelling;

pub use message::in_backticks;
pub use nearest::{nearest, suggestion};
pub use spelling::{
    begins_name, continues_name, dot_label, dot_text, is_ascii_name_part, is_bare, quoted_name,
    write_literal,
};
