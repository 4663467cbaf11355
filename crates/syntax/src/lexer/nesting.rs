//! Pairs brackets as their tokens arrive, and tells the `<` of `<s> t` from that of `s1 < s2 + s3`.

use super::token::{Kind, Token};

/// How many unclosed brackets a closing one may pass to find its partner.
const MOST_UNCLOSED: usize = 8;

#[derive(Default)]
pub struct Nesting {
    top_level: Level,
    brackets: Vec<Bracket>,
    mismatches: u32,
    pub doubt: Doubt,
}

/// In `<!<f> < g + h> t` the inner `<` is a guard, and in `<<f> <g + h> t> u` it is not. We go by the spaces.
#[derive(Default)]
pub struct Doubt {
    pub has_arisen: bool,
    /// Go against them instead.
    pub is_contrary: bool,
}

struct Bracket {
    opener: u32,
    mismatches_before: u32,
    inside: Level,
}

/// What is open directly inside one pair of brackets.
#[derive(Default)]
struct Level {
    angles: Vec<Angle>,
    /// A `\` that may be the one in `\R/*` or `/R\Q/*`.
    fixpoint_backslash: Option<usize>,
    after_prefix_slash: bool,
    /// The last `\`, if it ends a `/R\`.
    last_fork_end: Option<usize>,
}

struct Angle {
    less: usize,
    role: Role,
    has_plus: bool,
    /// Whether a rule may be under way, in a lambda or a `let`.
    in_lambda: bool,
    has_let: bool,
}

/// Whether an operator starts an operand or follows one.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Prefix,
    Infix,
    /// After `>` or `\`, which may or may not have ended an operand.
    Either,
}

impl Nesting {
    pub fn innermost(&self) -> Option<u32> {
        self.brackets.last().map(|bracket| bracket.opener)
    }

    /// Whether a `>` here would end a `<s>`.
    pub fn awaits_angle(&self) -> bool {
        self.level().angles.last().is_some_and(|angle| {
            let applies = angle.role == Role::Prefix || (angle.role == Role::Either && !angle.has_plus);
            applies && !angle.in_lambda && !angle.has_let
        })
    }

    /// The `\` of the fixpoint operator that may be under way.
    pub fn fixpoint_backslash(&self) -> Option<usize> {
        self.level().fixpoint_backslash
    }

    pub fn take_last(&mut self, tokens: &mut [Token]) {
        let index = tokens.len() - 1;
        let kind = tokens[index].kind;
        if kind.closer().is_some() {
            let bracket =
                Bracket { opener: index as u32, mismatches_before: self.mismatches, inside: Level::default() };
            self.brackets.push(bracket);
        } else if kind.is_closer() {
            self.close(tokens, index);
        } else if kind != Kind::Name {
            self.brackets.last_mut().map_or(&mut self.top_level, |bracket| &mut bracket.inside).take(
                tokens,
                index,
                &mut self.doubt,
            );
        }
    }

    fn close(&mut self, tokens: &mut [Token], closer: usize) {
        let kinds = self.brackets.iter().rev().take(MOST_UNCLOSED).map(|bracket| tokens[bracket.opener as usize].kind);
        let unclosed = kinds
            .take_while(|&kind| kind != Kind::EscapeOpen || tokens[closer].kind == Kind::EscapeClose)
            .position(|kind| kind.closer() == Some(tokens[closer].kind));
        self.mismatches += u32::from(unclosed != Some(0));
        let Some(unclosed) = unclosed else { return };
        self.brackets.truncate(self.brackets.len() - unclosed);
        if let Some(bracket) = self.brackets.pop() {
            let opener = &mut tokens[bracket.opener as usize];
            opener.partner = Some(closer as u32);
            opener.balanced = bracket.mismatches_before == self.mismatches;
        }
    }

    fn level(&self) -> &Level {
        self.brackets.last().map_or(&self.top_level, |bracket| &bracket.inside)
    }
}

impl Level {
    fn take(&mut self, tokens: &mut [Token], index: usize, doubt: &mut Doubt) {
        let role = match index.checked_sub(1).map(|before| tokens[before].kind) {
            Some(Kind::Backslash) if self.last_fork_end == Some(index - 1) => Role::Prefix,
            Some(Kind::Greater | Kind::Backslash) => Role::Either,
            Some(kind) if kind.ends_operand() => Role::Infix,
            _ => Role::Prefix,
        };
        match tokens[index].kind {
            Kind::Less => {
                self.angles.push(Angle { less: index, role, has_plus: false, in_lambda: false, has_let: false });
            }
            Kind::Plus => {
                self.angles.pop_if(|angle| angle.role == Role::Infix);
                self.innermost_angle(|angle| angle.has_plus = true);
            }
            Kind::Greater => self.close_angle(tokens, index, doubt),
            Kind::Let => self.innermost_angle(|angle| angle.has_let = true),
            Kind::Equals if !self.angles.iter().rev().take(MOST_UNCLOSED).any(|angle| angle.has_let) => {
                self.angles.clear()
            }
            Kind::Backslash => {
                self.innermost_angle(|angle| angle.in_lambda ^= true);
                let names =
                    tokens[..index].iter().rev().take_while(|token| token.is_name || token.kind == Kind::Comma).count();
                self.last_fork_end = (names < index && tokens[index - names - 1].kind == Kind::Slash).then_some(index);
                let is_prefix = std::mem::take(&mut self.after_prefix_slash) || role == Role::Prefix;
                self.fixpoint_backslash = is_prefix.then_some(index);
            }
            Kind::Slash => (self.after_prefix_slash, self.fixpoint_backslash) = (role == Role::Prefix, None),
            Kind::Arrow => self.fixpoint_backslash = None,
            _ => {}
        }
    }

    fn close_angle(&mut self, tokens: &mut [Token], greater: usize, doubt: &mut Doubt) {
        let mut is_guard = |angle: &Angle| {
            let is_doubtful = angle.role == Role::Either && angle.has_plus;
            doubt.has_arisen |= is_doubtful;
            is_doubtful && (tokens[angle.less + 1].after_space && !tokens[greater].after_space) != doubt.is_contrary
        };
        while self.angles.len() > 1 && self.angles.pop_if(|angle| is_guard(angle)).is_some() {
            // That one has hidden the guards around it from their `+`.
            while self.angles.pop_if(|angle| angle.role == Role::Infix).is_some() {}
        }
        if let Some(angle) = self.angles.pop() {
            tokens[angle.less].partner = Some(greater as u32);
            tokens[greater].partner = Some(angle.less as u32);
        }
    }

    fn innermost_angle(&mut self, change: fn(&mut Angle)) {
        if let Some(angle) = self.angles.last_mut() {
            change(angle);
        }
    }
}
