//! What identifies a definition of the linked program.

use fxhash::FxHashMap;
use stratego_core::Name;

use crate::interface::{Member, Role, Signature, Unit};
use crate::resolve::Names;

/// A definition of the linked program.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key {
    /// The alternatives that the program and its libraries define.
    Shared(Signature),
    Standard(Signature),
    Internal(Unit, Signature),
    /// The `extend` or `override` of one module, counted from the one nearest to the original.
    Layer(Signature, usize),
    Helper {
        owner: Member,
        reference: usize,
        signature: Signature,
    },
    SortTest(Name, u32),
}

/// For each signature that is extended or overridden, the definitions that do so, module by module.
pub(super) struct Layers(FxHashMap<Signature, Vec<Vec<Member>>>);

impl Key {
    pub fn signature(&self) -> Signature {
        match self {
            Key::Shared(signature) | Key::Standard(signature) | Key::Internal(_, signature) => signature.clone(),
            Key::Layer(signature, _) | Key::Helper { signature, .. } => signature.clone(),
            Key::SortTest(sort, arguments) => Signature::new(format!("is({sort})"), *arguments as usize, 0),
        }
    }
}

impl Layers {
    pub fn of(names: &Names) -> Layers {
        let mut layers: FxHashMap<Signature, Vec<Vec<Member>>> = FxHashMap::default();
        for &module in &names.modules.order {
            for (index, header) in names.modules.interface(module).definitions.iter().enumerate() {
                if matches!(header.role, Role::Extend | Role::Override) {
                    let stack = layers.entry(header.signature.clone()).or_default();
                    match stack.last_mut() {
                        Some(layer) if layer[0].module == module => layer.push(Member { module, index }),
                        _ => stack.push(vec![Member { module, index }]),
                    }
                }
            }
        }
        let ranks = names.modules.dependency_ranks();
        layers.values_mut().for_each(|stack| stack.sort_by_key(|layer| ranks.get(&layer[0].module)));
        Layers(layers)
    }

    pub fn members(&self, signature: &Signature, layer: usize) -> &[Member] {
        &self.stack(signature)[layer]
    }

    pub fn stack(&self, signature: &Signature) -> &[Vec<Member>] {
        self.0.get(signature).map_or(&[], Vec::as_slice)
    }
}
