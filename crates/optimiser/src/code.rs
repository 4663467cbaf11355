//! The code of one function while it is being written: symbolic labels, and as many registers as it likes.
//!
//! Every jump goes forwards, except that of a walk to its next child. Register allocation relies on that.

use stratego_bytecode::{Goto, Instruction, Label, Operand, Reason, Register, SiteId, Subject};
use stratego_core::DefinitionId;

/// A function whose registers are not allocated yet. Its parameters are the first registers.
pub(crate) struct VirtualFunction {
    pub(crate) owner: DefinitionId,
    pub(crate) parameters: u32,
    pub(crate) items: Vec<Item>,
    pub(crate) labels: usize,
    /// For each register, whether it is written between a failure and its explanation.
    pub(crate) is_for_clean_up: Vec<bool>,
}

pub(crate) enum Item {
    Label(Label),
    Line(Line),
    Placeholder(Placeholder),
}

pub(crate) struct Line {
    pub(crate) instruction: Instruction,
    pub(crate) note: Option<PendingNote>,
}

/// A note that does not know the place of its instruction yet.
#[derive(Clone)]
pub(crate) struct PendingNote {
    pub(crate) site: SiteId,
    pub(crate) reason: Reason,
    pub(crate) subject: Subject,
}

/// A place for straight-line code that is decided later.
#[derive(Clone, Copy)]
pub(crate) struct Placeholder(usize);

#[derive(Default)]
pub(crate) struct Code {
    items: Vec<Item>,
    placeholders: Vec<Vec<Item>>,
    /// Code off the main path, waiting for a place that nothing falls into.
    deferred: Vec<Item>,
    is_targeted: Vec<bool>,
    is_for_clean_up: Vec<bool>,
    /// Whether new registers are for a clean-up.
    pub(crate) is_cleaning_up: bool,
    has_ended: bool,
}

/// What was being written before [`Code::begin_fragment`].
pub(crate) struct SuspendedCode {
    items: Vec<Item>,
    has_ended: bool,
}

impl Code {
    pub(crate) fn register(&mut self) -> Register {
        self.is_for_clean_up.push(self.is_cleaning_up);
        Register(self.is_for_clean_up.len() as u32 - 1)
    }

    pub(crate) fn label(&mut self) -> Label {
        self.is_targeted.push(false);
        Label(self.is_targeted.len() as u32 - 1)
    }

    pub(crate) fn is_targeted(&self, label: Label) -> bool {
        self.is_targeted[label.0 as usize]
    }

    pub(crate) fn emit(&mut self, mut instruction: Instruction, note: Option<PendingNote>) {
        instruction.visit_operands(|operand| {
            if let Operand::Goto(label) | Operand::OnFailure(label) = operand {
                self.is_targeted[label.0 as usize] = true;
            }
        });
        self.has_ended = !instruction.falls_through();
        self.items.push(Item::Line(Line { instruction, note }));
    }

    pub(crate) fn jump(&mut self, label: Label) {
        self.emit(Instruction::Jump { to: Goto(label) }, None);
    }

    pub(crate) fn place(&mut self, label: Label) {
        if std::mem::take(&mut self.has_ended) {
            self.items.append(&mut self.deferred);
        }
        self.items.push(Item::Label(label));
    }

    /// Places the label if anything jumps to it, and says whether anything does.
    pub(crate) fn place_if_targeted(&mut self, label: Label) -> bool {
        if self.is_targeted(label) {
            self.place(label);
        }
        self.is_targeted(label)
    }

    pub(crate) fn placeholder(&mut self) -> Placeholder {
        self.placeholders.push(Vec::new());
        let placeholder = Placeholder(self.placeholders.len() - 1);
        self.items.push(Item::Placeholder(placeholder));
        placeholder
    }

    /// Sends what is emitted next to a fragment of its own, until [`Code::end_fragment`].
    pub(crate) fn begin_fragment(&mut self) -> SuspendedCode {
        SuspendedCode { items: std::mem::take(&mut self.items), has_ended: self.has_ended }
    }

    pub(crate) fn end_fragment(&mut self, suspended: SuspendedCode) -> Vec<Item> {
        self.has_ended = suspended.has_ended;
        std::mem::replace(&mut self.items, suspended.items)
    }

    pub(crate) fn fill(&mut self, placeholder: Placeholder, fragment: Vec<Item>) {
        self.placeholders[placeholder.0].extend(fragment);
    }

    /// Puts a fragment that does not fall through after all the jumps to its label, which must all be emitted.
    pub(crate) fn defer(&mut self, label: Label, fragment: Vec<Item>) {
        if self.is_targeted(label) {
            self.deferred.push(Item::Label(label));
            self.deferred.extend(fragment);
        }
    }

    /// Sends the jumps to `label` on to `target`, by way of a clean-up.
    pub(crate) fn redirect(&mut self, label: Label, clean_up: Option<Instruction>, target: Label) {
        if self.is_targeted(label) {
            let suspended = self.begin_fragment();
            clean_up.into_iter().for_each(|instruction| self.emit(instruction, None));
            self.jump(target);
            let fragment = self.end_fragment(suspended);
            self.defer(label, fragment);
        }
    }

    pub(crate) fn into_function(mut self, owner: DefinitionId, parameters: u32) -> VirtualFunction {
        let mut items = Vec::with_capacity(self.items.len());
        for item in self.items.into_iter().chain(self.deferred) {
            match item {
                Item::Placeholder(placeholder) => items.append(&mut self.placeholders[placeholder.0]),
                item => items.push(item),
            }
        }
        VirtualFunction {
            owner,
            parameters,
            items,
            labels: self.is_targeted.len(),
            is_for_clean_up: self.is_for_clean_up,
        }
    }
}
