//! Fresh names, and names for terms. Each machine has its own.

use fxhash::FxHashMap;
use stratego_term::{Term, TermMap, Trace, Tracer};

use super::string::text;
use crate::{Context, OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_new", 0, new),
    Primitive::stateful("SSL_newname", 1, new_name),
    Primitive::stateful("SSL_address", 1, |context, args| {
        let address = format!("{:#x}", context.names.address(args[0]));
        Ok(context.heap.string(&address))
    }),
    Primitive::stateful("SSL_address_lt", 2, precedes),
];

#[derive(Default)]
pub(crate) struct Names {
    pub(crate) counters: Counters,
    /// Terms move, so their "addresses" are serial numbers.
    addresses: TermMap<Address>,
}

#[derive(Clone, Default)]
pub(crate) struct Counters {
    /// How many names `new` has tried.
    tried: usize,
    /// How many names `newname` has tried, by prefix.
    tried_with: FxHashMap<Box<str>, usize>,
}

struct Address(usize);

fn new(context: &mut Context, _: &[Term]) -> Outcome {
    const PREFIXES: &str = "a_b_c_d_e_f_g_h_i_j_k_l_m_n_o_p_q_r_s_t_u_v_w_x_y_z_";
    const LETTERS: usize = PREFIXES.len() / 2;
    loop {
        let serial = context.names.counters.tried;
        context.names.counters.tried += 1;
        if let Some(name) = context.heap.fresh_string(&PREFIXES[serial % LETTERS * 2..][..2], serial / LETTERS) {
            return Ok(name);
        }
    }
}

fn new_name(context: &mut Context, args: &[Term]) -> Outcome {
    let prefix = text(&args[0])?;
    let tried = context.names.counters.tried_with.entry(prefix.into()).or_default();
    loop {
        *tried += 1;
        if let Some(name) = context.heap.fresh_string(prefix, *tried - 1) {
            return Ok(name);
        }
    }
}

/// Orders by hash, so that only terms whose hashes collide need an address, which keeps them alive.
fn precedes(context: &mut Context, args: &[Term]) -> Outcome {
    let (left, right) = (args[0], args[1]);
    (left != right).or_fail()?;
    let by_address = || context.names.address(left).cmp(&context.names.address(right));
    left.hash_code().cmp(&right.hash_code()).then_with(by_address).is_lt().then(Term::nil).or_fail()
}

impl Names {
    fn address(&mut self, term: Term) -> usize {
        const FIRST_ADDRESS: usize = 0x100_0000;
        let next = FIRST_ADDRESS + 16 * self.addresses.len();
        self.addresses.get_or_insert_with(term, || Address(next)).0
    }
}

impl Trace for Names {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.addresses.trace(tracer);
    }
}

impl Trace for Address {
    fn trace(&mut self, _: &mut Tracer) {}
}
