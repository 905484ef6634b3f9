//! The objects of a `.JSInp`, under its own keys. A key that is not known is refused, since it could change a result.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::json::{Harmless, Id};

/// A struct that also allows the keys after the `;`, whatever they hold.
macro_rules! object {
    ($name:ident $(<$life:lifetime>)? { $($(#[$note:meta])* $field:ident: $kind:ty),*; $($harmless:ident)* }) => {
        #[derive(Debug, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub(super) struct $name $(<$life>)? {
            $($(#[$note])* pub(super) $field: $kind,)*
            $(#[expect(dead_code)] $harmless: Harmless,)*
        }
    };
}

object!(Whole<'a> {
    #[serde(default)] header: Header,
    #[serde(borrow, default)] sysgatelist: Vec<&'a RawValue>,
    #[serde(borrow, default)] faulttreelist: Vec<&'a RawValue>,
    #[serde(borrow, default)] sequencelist: Vec<&'a RawValue>,
    #[serde(borrow)] eventlist: Vec<&'a RawValue>;
});

/// Its other keys are counts, cut-offs, and the number of a flag set that is already applied.
#[derive(Debug, Default, Deserialize)]
pub(super) struct Header {
    pub(super) eventtree: Option<EventTreeHeader>,
}

#[derive(Debug, Deserialize)]
pub(super) struct EventTreeHeader {
    pub(super) name: String,
}

object!(System {
    name: String,
    id: Id,
    /// The process flag.
    #[serde(default)] gatet: String,
    #[serde(default)] compflag: String,
    #[serde(default)] gateflag: String;
    gateid gateorig gatepos eventid gatecomp comppos bddsuccess done
});

object!(Tree<'a> {
    ftheader: TreeHeader,
    #[serde(borrow, default)] gatelist: Vec<&'a RawValue>;
});

object!(TreeHeader {
    ftid: Id,
    /// The top gate.
    gtid: Id,
    /// The event that stands in for the tree.
    evid: Id,
    /// The number of a flag set.
    #[serde(default)] defflag: u32,
    numgates: usize;
});

object!(Gate {
    gateid: Id,
    gatetype: String,
    numinputs: usize,
    #[serde(default)] gateinput: Vec<Id>,
    #[serde(default)] compgateinput: Vec<Id>,
    #[serde(default)] eventinput: Vec<Id>,
    #[serde(default)] compeventinput: Vec<Id>;
});

object!(Sequence {
    seqid: Id,
    initid: Id,
    numlogic: Option<usize>,
    #[serde(default)] logiclist: Vec<Id>;
    etid qmethod qpasses blocksize
});

object!(Event {
    id: Id,
    name: String,
    value: f64,
    /// `I` for an initiator.
    #[serde(default)] initf: String,
    #[serde(default)] processf: String,
    #[serde(default)] calctype: String;
    corrgate evworkspacepair
});
