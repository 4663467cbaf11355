//! Layout constraints: conditions on the lines and columns of a production's children.

/// An expression in postfix order, in which true is 1 and false is 0. `indent 0 1` is
/// `1.first.col 0.first.col >`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LayoutConstraint {
    pub steps: Vec<LayoutStep>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LayoutStep {
    Number(i32),
    /// Of the child with this index in [`super::Grammar::written_symbols`].
    Position(usize, Selector, Axis),
    Not,
    Binary(LayoutOperator),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Selector {
    First,
    Last,
    /// The leftmost start of a token that is not on the first line.
    Left,
    /// The rightmost end of a token that is not on the last line.
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    Line,
    Column,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LayoutOperator {
    Or,
    And,
    Equal,
    LessOrEqual,
    GreaterOrEqual,
    Less,
    Greater,
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Selector {
    pub const NAMES: [(&str, Selector); 4] =
        [("first", Selector::First), ("last", Selector::Last), ("left", Selector::Left), ("right", Selector::Right)];
}

impl Axis {
    pub const NAMES: [(&str, Axis); 2] = [("line", Axis::Line), ("col", Axis::Column)];
}

impl LayoutOperator {
    /// A name comes before those that are a prefix of it.
    pub const NAMES: [(&str, LayoutOperator); 11] = [
        ("||", Self::Or),
        ("&&", Self::And),
        ("==", Self::Equal),
        ("<=", Self::LessOrEqual),
        (">=", Self::GreaterOrEqual),
        ("<", Self::Less),
        (">", Self::Greater),
        ("+", Self::Add),
        ("-", Self::Subtract),
        ("*", Self::Multiply),
        ("/", Self::Divide),
    ];

    /// Arithmetic on a missing value gives a missing value, and a comparison with one is true.
    fn apply(self, left: Option<i64>, right: Option<i64>) -> Option<i64> {
        let test = |holds: fn(&i64, &i64) -> bool| Some(left.zip(right).is_none_or(|(a, b)| holds(&a, &b)).into());
        match self {
            Self::Or => Some((left != Some(0) || right != Some(0)).into()),
            Self::And => Some((left != Some(0) && right != Some(0)).into()),
            Self::Equal => test(i64::eq),
            Self::LessOrEqual => test(i64::le),
            Self::GreaterOrEqual => test(i64::ge),
            Self::Less => test(i64::lt),
            Self::Greater => test(i64::gt),
            Self::Add => left?.checked_add(right?),
            Self::Subtract => left?.checked_sub(right?),
            Self::Multiply => left?.checked_mul(right?),
            Self::Divide => left?.checked_div(right?),
        }
    }
}

impl LayoutConstraint {
    pub(crate) fn compare(left: LayoutStep, operator: LayoutOperator, right: LayoutStep) -> LayoutConstraint {
        LayoutConstraint { steps: vec![left, right, LayoutStep::Binary(operator)] }
    }

    /// `y.first.col` against `x.first.col`.
    pub(crate) fn compare_starts(y: usize, operator: LayoutOperator, x: usize) -> LayoutConstraint {
        let start = |child| LayoutStep::Position(child, Selector::First, Axis::Column);
        LayoutConstraint::compare(start(y), operator, start(x))
    }

    /// Whether there is no constraint.
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Requires `other` as well.
    pub(crate) fn require(&mut self, other: LayoutConstraint) {
        let needs_both = !self.is_empty() && !other.is_empty();
        self.steps.extend(other.steps);
        self.steps.extend(needs_both.then_some(LayoutStep::Binary(LayoutOperator::And)));
    }

    /// `position` gives nothing for a position that is missing, as all those of an empty child are.
    pub(crate) fn holds(&self, mut position: impl FnMut(usize, Selector, Axis) -> Option<i64>) -> bool {
        let mut values: Vec<Option<i64>> = Vec::new();
        for &step in &self.steps {
            let value = match step {
                LayoutStep::Number(number) => Some(number.into()),
                LayoutStep::Position(child, selector, axis) => position(child, selector, axis),
                LayoutStep::Not => Some((values.pop() == Some(Some(0))).into()),
                LayoutStep::Binary(operator) => {
                    let right = values.pop().flatten();
                    operator.apply(values.pop().flatten(), right)
                }
            };
            values.push(value);
        }
        values.pop() != Some(Some(0))
    }
}
