//! Pseudo-random numbers: the additive feedback generator of GNU `rand`, so that a seed gives the sequence that it
//! gives under Stratego/XT on Linux.

use stratego_term::Term;

use crate::{Context, OrFail, Outcome, Primitive};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("SSL_RAND_MAX", 0, |_, _| Ok(Term::int(i32::MAX))),
    Primitive::stateful("SSL_rand", 0, |context, _| Ok(Term::count(context.random.next()))),
    Primitive::stateful("SSL_srand", 1, |context, args| {
        context.random = Random::seeded(args[0].as_int().or_fail()? as i32);
        Ok(Term::nil())
    }),
    Primitive::stateful("SSL_shuffle", 1, shuffle),
];

const LONG_LAG: usize = 31;
const SHORT_LAG: usize = 3;

#[derive(Clone)]
pub(crate) struct Random {
    recent: [u32; LONG_LAG],
    /// Where the value of `SHORT_LAG` steps ago is.
    rear: usize,
}

impl Random {
    fn seeded(seed: i32) -> Random {
        let mut value = i64::from(if seed == 0 { 1 } else { seed });
        let recent = std::array::from_fn(|_| {
            let next = (value * 16807).rem_euclid(i32::MAX.into());
            std::mem::replace(&mut value, next) as u32
        });
        let mut random = Random { recent, rear: 0 };
        for _ in 0..10 * LONG_LAG {
            random.next();
        }
        random
    }

    fn next(&mut self) -> usize {
        let front = (self.rear + SHORT_LAG) % LONG_LAG;
        self.recent[front] = self.recent[front].wrapping_add(self.recent[self.rear]);
        self.rear = (self.rear + 1) % LONG_LAG;
        self.recent[front] as usize >> 1
    }
}

impl Default for Random {
    fn default() -> Random {
        Random::seeded(1)
    }
}

fn shuffle(context: &mut Context, args: &[Term]) -> Outcome {
    let mut elements = args[0].to_vec().or_fail()?;
    for last in (1..elements.len()).rev() {
        elements.swap(last, context.random.next() % (last + 1));
    }
    Ok(context.heap.list(&elements))
}
