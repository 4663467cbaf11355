//! What the loader refuses, and in which words.

use stratego_bytecode::Instruction::{self, *};
use stratego_bytecode::file::{self, Kind};
use stratego_bytecode::{
    Constructor, ConstructorId, Function, FunctionId, Goto, Label, OnFailure, Program, Register, Source, Target,
    Verified,
};
use stratego_term::{FlatNode, NodeId};

const SUBJECT: Source = Source(Register(0));
const RETURN: Instruction = Return { result: SUBJECT };
const TO: Target = Target(Register(1));
const USE: Instruction = Return { result: Source(Register(1)) };

fn program(code: Vec<Instruction>) -> Program {
    Program {
        constructors: vec![Constructor::Cons],
        constants: vec![FlatNode::Nil],
        functions: vec![Function { name: "f".into(), parameters: 1, registers: 2, code, notes: vec![] }],
        main: Some(FunctionId(0)),
        ..Program::default()
    }
}

#[track_caller]
fn assert_refused(bytes: &[u8], words: &str) {
    let message = Verified::from_bytes(bytes).expect_err("it should be refused").to_string();
    assert!(message.contains(words), "{message}");
}

#[track_caller]
fn assert_invalid(code: Vec<Instruction>, words: &str) {
    assert_refused(&program(code).to_bytes(), words);
}

fn fail(label: u32) -> OnFailure {
    OnFailure(Label(label))
}

fn goto(label: u32) -> Goto {
    Goto(Label(label))
}

fn first_son(childless: u32) -> Instruction {
    FirstSon { to: TO, subject: SUBJECT, keep_tails: false, childless: goto(childless) }
}

#[test]
fn a_valid_program_survives_storage() {
    let valid = program(vec![first_son(2), NextSon { to: TO, replacement: SUBJECT, again: goto(1) }, USE]);
    assert_eq!(*Verified::from_bytes(&valid.to_bytes()).unwrap(), valid);
}

#[test]
fn every_truncation_and_every_flipped_bit_is_refused() {
    let bytes = program(vec![RETURN]).to_bytes();
    (1..bytes.len()).for_each(|length| assert_refused(&bytes[..length], "truncated"));
    for bit in 0..bytes.len() * 8 {
        let mut altered = bytes.clone();
        altered[bit / 8] ^= 1 << (bit % 8);
        assert!(Verified::from_bytes(&altered).is_err(), "bit {bit}");
    }
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let mut bytes = program(vec![RETURN]).to_bytes();
    bytes[8] = 7;
    assert_refused(&bytes, "format version 7");
}

#[test]
fn a_library_is_not_a_program() {
    assert_refused(&file::wrap(Kind::Library, &[]), "is a library");
}

#[test]
fn a_huge_length_is_refused_before_it_is_allocated() {
    let one_constructor_with_a_long_name = [1, 2, 253, 0, 0, 0, 0, 0, 1, 0, 0];
    assert_refused(&file::wrap(Kind::Program, &one_constructor_with_a_long_name), "cannot be read");
}

#[test]
fn operands_must_be_in_range() {
    assert_invalid(vec![Return { result: Source(Register(2)) }], "there is no register 2");
    assert_invalid(vec![Jump { to: goto(1) }], "there is no instruction 1");
    assert_invalid(vec![Load { to: TO, constant: NodeId(1) }, RETURN], "there is no constant 1");
    assert_invalid(vec![TailCall { function: FunctionId(1), arguments: vec![SUBJECT] }], "there is no function 1");
}

#[test]
fn arities_must_agree() {
    let constructor = ConstructorId(0);
    assert_invalid(
        vec![MatchAppl { subject: SUBJECT, constructor, children: vec![TO; 3], fail: fail(1) }, RETURN],
        "3 terms for 2",
    );
    assert_invalid(vec![Build { to: TO, constructor, children: vec![SUBJECT] }, RETURN], "1 terms for 2");
    assert_invalid(vec![TailCall { function: FunctionId(0), arguments: vec![] }], "0 terms for 1");
}

#[test]
fn a_register_must_be_set_on_every_path() {
    assert_invalid(vec![USE], "r1 may be unset");
    assert_invalid(
        vec![MatchList { subject: SUBJECT, fail: fail(2) }, Move { to: TO, from: SUBJECT }, USE],
        "r1 may be unset",
    );
    let call = Call { to: TO, function: FunctionId(0), arguments: vec![SUBJECT], fail: fail(1) };
    assert_invalid(vec![call, USE], "r1 may be unset");
}

#[test]
fn stacks_must_balance() {
    assert_invalid(vec![PushChoice {}, RETURN], "leaves a walk, choicepoint or handler open");
    assert_invalid(vec![Backtrack {}, RETURN], "closes what is not open");
    assert_invalid(vec![PopCatch {}, RETURN], "closes what is not open");
    assert_invalid(vec![first_son(1), RETURN], "its stacks differ");
}

#[test]
fn control_must_go_forwards_and_stay_inside() {
    assert_invalid(vec![Jump { to: goto(0) }], "jumps backwards");
    assert_invalid(vec![Move { to: TO, from: SUBJECT }], "runs past its end");
    assert_invalid(vec![], "runs past its end");
    assert_invalid(vec![RETURN, RETURN], "unreachable");
}

#[test]
fn constants_must_be_well_formed() {
    for constants in [vec![FlatNode::Int(i64::MAX)], vec![FlatNode::Int(0), FlatNode::Cons(NodeId(0), NodeId(0))]] {
        assert_refused(&Program { constants, ..program(vec![RETURN]) }.to_bytes(), "is malformed");
    }
}

/// Set `UPDATE_DOCS` to rewrite the table.
#[test]
fn the_manual_lists_the_instructions() {
    let rows = Instruction::DESCRIPTIONS.iter().enumerate().map(|(opcode, (name, fields, meaning))| {
        let fields: Vec<_> = fields.iter().map(|(field, kind)| format!("{field}: `{kind}`")).collect();
        format!("| {opcode} | `{name}` | {} |{meaning} |\n", fields.join(", "))
    });
    let table = format!("| Opcode | Name | Operands | Meaning |\n|---|---|---|---|\n{}", rows.collect::<String>());
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/bytecode.md");
    let page = std::fs::read_to_string(path).unwrap();
    let before_table = page.split("| Opcode |").next().unwrap();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return std::fs::write(path, format!("{before_table}{table}")).unwrap();
    }
    assert_eq!(&page[before_table.len()..], table);
}
