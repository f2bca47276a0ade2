//! Work on rayon's current pool, for segproc's own crates. Not part of the public API.
//!
//! Rayon compiles its scheduler afresh for each closure that it is given. These functions give it
//! a `dyn` closure, so the scheduler is compiled once, here.

use std::sync::Mutex;

use rayon::prelude::*;

/// About a millisecond of work, beside which handing it over costs nothing.
const CHUNK: usize = 1 << 12;

/// Each thread's share of a batch: enough to even out their loads, while the results that wait stay small.
const CHUNKS_EACH: usize = 8;

/// A result that one thread stores and another takes.
struct Slot<T>(Mutex<Option<T>>);

impl<T> Slot<T> {
    fn empty() -> Self {
        Self(Mutex::new(None))
    }

    fn put(&self, value: T) {
        *self.0.lock().expect("nothing panics while a slot is locked") = Some(value);
    }

    fn into_value(self) -> T {
        self.0.into_inner().ok().flatten().expect("the work has filled every slot")
    }
}

/// `work(0)` to `work(count − 1)`, in order.
pub fn map_indices<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let slots: Vec<Slot<T>> = (0..count).map(|_| Slot::empty()).collect();
    for_each_index(count, &|index| slots[index].put(work(index)));
    slots.into_iter().map(Slot::into_value).collect()
}

/// `work` of each item, in order.
pub fn map<'a, I: Sync, T: Send>(items: &'a [I], work: impl Fn(&'a I) -> T + Sync) -> Vec<T> {
    map_indices(items.len(), |index| work(&items[index]))
}

/// Gives `take`, in order, the `work` of each stretch of `items`, for items that are too many and too
/// quick to share out one by one. `work` is told where its stretch starts.
///
/// It starts no pool: outside of one, it all runs on this thread.
pub fn gather<'a, I: Sync, T: Send>(
    items: &'a [I],
    work: impl Fn(usize, &'a [I]) -> T + Sync,
    take: impl FnMut(T) + Send,
) {
    let of_chunk = |number: usize| {
        let start = number * CHUNK;
        work(start, &items[start..items.len().min(start + CHUNK)])
    };
    in_order(items.len().div_ceil(CHUNK), of_chunk, take);
}

/// Gives `take` the results of `work(0)` to `work(count − 1)` in order, holding only a few at a time.
/// It starts no pool either.
pub fn in_order<T: Send>(
    count: usize,
    work: impl Fn(usize) -> T + Sync,
    mut take: impl FnMut(T) + Send,
) {
    if count <= 1 || threads() == 1 {
        return (0..count).map(work).for_each(take);
    }
    let batch = CHUNKS_EACH * threads();
    let mut waiting = Vec::new();
    for first in (0..count).step_by(batch) {
        // One batch is taken while the next is made, so that no thread falls asleep between them.
        let make = || map_indices(batch.min(count - first), |place| work(first + place));
        (waiting, ()) = join(make, || waiting.into_iter().for_each(&mut take));
    }
    waiting.into_iter().for_each(take);
}

/// The number of threads in the pool that this one is in; 1 if it is in none.
pub fn threads() -> usize {
    rayon::current_thread_index().map_or(1, |_| rayon::current_num_threads())
}

/// The results of two pieces of work, which may run at the same time.
pub fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let first_result = Slot::empty();
    let second_result = Slot::empty();
    run_both(Box::new(|| first_result.put(first())), Box::new(|| second_result.put(second())));
    (first_result.into_value(), second_result.into_value())
}

/// [`join`] that starts no pool.
pub fn join_in_pool<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if threads() > 1 { join(first, second) } else { (first(), second()) }
}

fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(work);
}

fn run_both(first: Box<dyn FnOnce() + Send + '_>, second: Box<dyn FnOnce() + Send + '_>) {
    rayon::join(first, second);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order() {
        let squares: Vec<usize> = (0..1000).map(|index| index * index).collect();
        assert_eq!(map_indices(1000, |index| index * index), squares);
        assert_eq!(map(&["a", "bcd"], |text| text.len()), [1, 3]);
        assert!(map_indices(0, |index| index).is_empty());
        let many: Vec<usize> = (0..40 * CHUNK + 1).collect();
        let gathered = || {
            let mut all = Vec::new();
            gather(&many, |start, chunk| start..start + chunk.len(), |part| all.extend(part));
            all
        };
        assert_eq!(gathered(), many);
        assert_eq!(join(gathered, || ()).0, many);
        assert_eq!(join(|| 1, || "two"), (1, "two"));
    }
}
