//! Finds the strategy parameters that take a strategy with parameters only because they pass it on.
//!
//! With `relay(s) = use(s)` and `use(s) = s(|2)`, the parameter of `use` is called with an argument. So `relay(shift)`
//! may name a `shift(|n)`, although `relay` itself does not say so.

use fxhash::FxHashSet;

use super::modules::Modules;
use crate::interface::{Forwarding, Signature};

/// `forwardings` holds those of each source module.
pub(super) fn propagate(modules: &mut Modules, forwardings: &[Vec<Forwarding>]) {
    let mut known: FxHashSet<(Signature, usize)> = FxHashSet::default();
    for header in modules.all().flat_map(|module| &modules.interface(module).definitions) {
        let parameters = (0..header.higher_order.len()).filter(|&parameter| header.higher_order[parameter]);
        known.extend(parameters.map(|parameter| (header.signature.clone(), parameter)));
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (module, forwardings) in modules.source.iter_mut().zip(forwardings) {
            for Forwarding { definition, parameter, callee, argument } in forwardings {
                let header = &mut module.interface.definitions[*definition];
                if !header.higher_order[*parameter] && known.contains(&(callee.clone(), *argument)) {
                    header.higher_order[*parameter] = true;
                    has_changed |= known.insert((header.signature.clone(), *parameter));
                }
            }
        }
    }
}
