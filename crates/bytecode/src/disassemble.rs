//! A program as text.

use std::fmt::{self, Write};

use stratego_term::{FlatNode, NodeId};

use crate::{Constructor, Function, Instruction, Operand, Program, Verified};

const COMMENT_COLUMN: usize = 72;
/// How many nodes of a constant are shown.
const CONSTANT_NODES: usize = 12;

pub fn disassemble(program: &Verified) -> String {
    Listing(program).to_string()
}

struct Listing<'a>(&'a Program);

impl fmt::Display for Listing<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let program = self.0;
        if let Some(main) = program.main {
            writeln!(out, "main = #{}", main.0)?;
        }
        for entry in &program.entries {
            writeln!(out, "entry {} = #{}", entry.name, entry.function.0)?;
        }
        for (index, function) in program.functions.iter().enumerate() {
            let Function { name, parameters, registers, .. } = function;
            writeln!(out, "\nfunction {name}#{index}: parameters {parameters}, registers {registers}")?;
            let mut notes = function.notes.iter().peekable();
            for (index, instruction) in function.code.iter().enumerate() {
                let text = format!("{index:5}  {}", self.instruction(instruction.clone()));
                match notes.next_if(|note| note.instruction.0 as usize <= index) {
                    Some(note) => {
                        let site = &program.debug.sites[note.site.0 as usize];
                        let line = &program.debug.lines[site.line.0 as usize];
                        let file = &program.debug.texts[line.file.0 as usize];
                        writeln!(out, "{text:COMMENT_COLUMN$} // {file}:{}", line.number)?;
                    }
                    None => writeln!(out, "{text}")?,
                }
            }
        }
        Ok(())
    }
}

impl Listing<'_> {
    fn instruction(&self, mut instruction: Instruction) -> String {
        let mut text = format!("{:17}", instruction.name());
        let mut targets = String::new();
        instruction.visit_fields(|field, operand| {
            let written = match operand {
                Operand::Target(register) => write!(targets, " r{}", register.0),
                operand => self.operand(field, operand, &mut text),
            };
            written.expect("a string takes any text");
        });
        if !targets.is_empty() {
            text = format!("{text} =>{targets}");
        }
        text.trim_end().to_string()
    }

    fn operand(&self, field: &str, operand: Operand, out: &mut String) -> fmt::Result {
        let program = self.0;
        match operand {
            Operand::Source(register) | Operand::Target(register) => write!(out, " r{}", register.0),
            Operand::OnFailure(label) => write!(out, " else @{}", label.0),
            Operand::Goto(label) => write!(out, " @{}", label.0),
            Operand::Constructor(id) => match &program.constructors[id.0 as usize] {
                Constructor::Nil => write!(out, " []"),
                Constructor::Cons => write!(out, " [|]"),
                Constructor::Named { name, quoted: true, arity } => write!(out, " {name:?}/{arity}"),
                Constructor::Named { name, arity, .. } if name.is_empty() => write!(out, " ()/{arity}"),
                Constructor::Named { name, arity, .. } => write!(out, " {name}/{arity}"),
            },
            Operand::Constant(id) => {
                out.push(' ');
                self.constant(*id, &mut { CONSTANT_NODES }, out)
            }
            Operand::Function(id) => write!(out, " {}#{}", program.functions[id.0 as usize].name, id.0),
            Operand::Primitive(id) => write!(out, " {}", program.primitives[id.0 as usize].name),
            Operand::Rule(id) => write!(out, " {}", program.rules[id.0 as usize]),
            Operand::Mark(mark) => write!(out, " mark {}", mark.0),
            Operand::Flag(true) => write!(out, " {}", field.replace('_', "-")),
            Operand::Flag(false) => Ok(()),
        }
    }

    fn constant(&self, id: NodeId, nodes_left: &mut usize, out: &mut String) -> fmt::Result {
        let Some(left) = nodes_left.checked_sub(1) else { return out.write_str("...") };
        *nodes_left = left;
        let mut parts = |open: &str, ids: &[NodeId], between: &str, close: &str| {
            for (index, &id) in ids.iter().enumerate().take(CONSTANT_NODES) {
                out.write_str(if index == 0 { open } else { between })?;
                self.constant(id, nodes_left, out)?;
            }
            out.write_str(if ids.is_empty() { open } else { "" })?;
            out.write_str(close)
        };
        match &self.0.constants[id.0 as usize] {
            FlatNode::Int(value) => write!(out, "{value}"),
            FlatNode::Real(bits) => write!(out, "{:?}", f64::from_bits(*bits)),
            FlatNode::String(text) => write!(out, "{:?}", text.chars().take(60).collect::<String>()),
            FlatNode::Nil => out.write_str("[]"),
            FlatNode::Cons(head, tail) => parts("[", &[*head, *tail], "|", "]"),
            FlatNode::Appl { name, quoted: true, children } => parts(&format!("{name:?}("), children, ",", ")"),
            FlatNode::Appl { name, children, .. } => parts(&format!("{name}("), children, ",", ")"),
            FlatNode::Annotated(term, annotations) => parts("", &[*term, *annotations], "{^", "}"),
        }
    }
}
