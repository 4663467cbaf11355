//! Bottom-up computation over a tree of any depth, without native recursion.

pub(crate) trait Fold {
    type Node;
    type Value;
    type Error;

    /// Gives the value at once, or else adds the nodes whose values [`Fold::leave`] needs.
    fn enter(&mut self, node: &Self::Node, parts: &mut Vec<Self::Node>) -> Result<Option<Self::Value>, Self::Error>;

    fn leave(&mut self, node: Self::Node, parts: &[Self::Value]) -> Result<Self::Value, Self::Error>;

    fn fold(&mut self, root: Self::Node) -> Result<Self::Value, Self::Error> {
        // Beside a node that has been entered is the index of its first part's value.
        let mut waiting = vec![(root, None)];
        let mut values = Vec::new();
        let mut parts = Vec::new();
        while let Some((node, first_part)) = waiting.pop() {
            if let Some(first) = first_part {
                let value = self.leave(node, &values[first..])?;
                values.truncate(first);
                values.push(value);
            } else if let Some(value) = self.enter(&node, &mut parts)? {
                values.push(value);
            } else {
                waiting.push((node, Some(values.len())));
                waiting.extend(parts.drain(..).rev().map(|part| (part, None)));
            }
        }
        Ok(values.pop().expect("the root has a value"))
    }
}
