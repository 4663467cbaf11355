//! Work on several threads whose results are taken in order.

use std::sync::Mutex;
use std::sync::mpsc::{channel, sync_channel};
use std::thread;

/// How far each thread may get ahead of the results taken, which bounds the memory that waiting results hold.
const LEAD: usize = 64;

/// Does `work` on up to `jobs` threads, or one for each core if that is 0, and hands the results to `take` on this
/// thread, in the order of the items, until it gives an error. With one job no thread is started.
pub fn for_each_in_order<T: Sync, R: Send, E>(
    items: &[T],
    jobs: usize,
    work: impl Fn(&T) -> R + Sync,
    take: impl FnMut(&T, R) -> Result<(), E>,
) -> Result<(), E> {
    for_each_in_order_with(items, jobs, || (), |(), item| work(item), take)
}

/// The same, where each thread has a state that it keeps from one item to the next.
pub(crate) fn for_each_in_order_with<'a, T: Sync, S, R: Send, E>(
    items: &'a [T],
    jobs: usize,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &T) -> R + Sync,
    mut take: impl FnMut(&'a T, R) -> Result<(), E>,
) -> Result<(), E> {
    let jobs = if jobs == 0 { thread::available_parallelism().map_or(1, usize::from) } else { jobs }.min(items.len());
    let (announce, announced) = sync_channel(jobs * LEAD);
    let queue = Mutex::new((items.iter(), announce));
    let claim = || {
        let (items, announce) = &mut *queue.lock().ok()?;
        let (item, (deliver, result)) = (items.next()?, channel());
        announce.send(result).ok().map(|()| (item, deliver))
    };
    let worker = || {
        let mut state = new_state();
        std::iter::from_fn(claim).for_each(|(item, deliver)| _ = deliver.send(work(&mut state, item)));
    };
    thread::scope(|scope| {
        // Dropped before the threads are joined, which tells them to stop.
        let announced = announced;
        let start = |_| thread::Builder::new().spawn_scoped(scope, worker).ok();
        if jobs <= 1 || (0..jobs).map_while(start).count() == 0 {
            let mut state = new_state();
            return items.iter().try_for_each(|item| take(item, work(&mut state, item)));
        }
        let results = announced.iter().map_while(|result| result.recv().ok());
        items.iter().zip(results).try_for_each(|(item, result)| take(item, result))
    })
}
