//! The code of one function while it is being written: symbolic labels, and as many registers as it likes.
//!
//! Every jump goes forwards, except that of a walk to its next child. Register allocation relies on that.

use stratego_bytecode::{Goto, Instruction, Label, Operand, Reason, Register, SiteId, Subject};
use stratego_core::DefinitionId;

/// A function whose registers are not allocated yet. Its parameters are the first registers.
pub(crate) struct Draft {
    pub(crate) owner: DefinitionId,
    pub(crate) parameters: u32,
    pub(crate) items: Vec<Item>,
    pub(crate) labels: usize,
    /// For each register, whether it is written between a failure and its explanation.
    pub(crate) set_aside: Vec<bool>,
}

pub(crate) enum Item {
    Label(Label),
    Line(Line),
    Gap(Gap),
}

pub(crate) struct Line {
    pub(crate) instruction: Instruction,
    pub(crate) remark: Option<Remark>,
}

/// A note that does not know the place of its instruction yet.
#[derive(Clone)]
pub(crate) struct Remark {
    pub(crate) site: SiteId,
    pub(crate) reason: Reason,
    pub(crate) subject: Subject,
}

/// A place for straight-line code that is decided later.
#[derive(Clone, Copy)]
pub(crate) struct Gap(usize);

#[derive(Default)]
pub(crate) struct Code {
    items: Vec<Item>,
    gaps: Vec<Vec<Item>>,
    /// Code off the main path, waiting for a place that nothing falls into.
    deferred: Vec<Item>,
    is_targeted: Vec<bool>,
    set_aside: Vec<bool>,
    /// Whether new registers are set aside.
    pub(crate) is_cleaning_up: bool,
    has_ended: bool,
}

/// What was being written before [`Code::divert`].
pub(crate) struct Diversion {
    items: Vec<Item>,
    has_ended: bool,
}

impl Code {
    pub(crate) fn register(&mut self) -> Register {
        self.set_aside.push(self.is_cleaning_up);
        Register(self.set_aside.len() as u32 - 1)
    }

    pub(crate) fn label(&mut self) -> Label {
        self.is_targeted.push(false);
        Label(self.is_targeted.len() as u32 - 1)
    }

    pub(crate) fn is_targeted(&self, label: Label) -> bool {
        self.is_targeted[label.0 as usize]
    }

    pub(crate) fn emit(&mut self, mut instruction: Instruction, remark: Option<Remark>) {
        instruction.visit_operands(|operand| {
            if let Operand::Goto(label) | Operand::OnFailure(label) = operand {
                self.is_targeted[label.0 as usize] = true;
            }
        });
        self.has_ended = !instruction.falls_through();
        self.items.push(Item::Line(Line { instruction, remark }));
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

    pub(crate) fn gap(&mut self) -> Gap {
        self.gaps.push(Vec::new());
        let gap = Gap(self.gaps.len() - 1);
        self.items.push(Item::Gap(gap));
        gap
    }

    /// Sends what is emitted next to a piece of its own, until [`Code::resume`].
    pub(crate) fn divert(&mut self) -> Diversion {
        Diversion { items: std::mem::take(&mut self.items), has_ended: self.has_ended }
    }

    pub(crate) fn resume(&mut self, diversion: Diversion) -> Vec<Item> {
        self.has_ended = diversion.has_ended;
        std::mem::replace(&mut self.items, diversion.items)
    }

    pub(crate) fn fill(&mut self, gap: Gap, piece: Vec<Item>) {
        self.gaps[gap.0].extend(piece);
    }

    /// Puts a piece that does not fall through after all the jumps to its label, which must all be emitted.
    pub(crate) fn defer(&mut self, label: Label, piece: Vec<Item>) {
        if self.is_targeted(label) {
            self.deferred.push(Item::Label(label));
            self.deferred.extend(piece);
        }
    }

    /// Sends the jumps to `label` on to `target`, by way of a clean-up.
    pub(crate) fn redirect(&mut self, label: Label, clean_up: Option<Instruction>, target: Label) {
        if self.is_targeted(label) {
            let diversion = self.divert();
            clean_up.into_iter().for_each(|instruction| self.emit(instruction, None));
            self.jump(target);
            let piece = self.resume(diversion);
            self.defer(label, piece);
        }
    }

    pub(crate) fn into_draft(mut self, owner: DefinitionId, parameters: u32) -> Draft {
        let mut items = Vec::with_capacity(self.items.len());
        for item in self.items.into_iter().chain(self.deferred) {
            match item {
                Item::Gap(gap) => items.append(&mut self.gaps[gap.0]),
                item => items.push(item),
            }
        }
        Draft { owner, parameters, items, labels: self.is_targeted.len(), set_aside: self.set_aside }
    }
}
