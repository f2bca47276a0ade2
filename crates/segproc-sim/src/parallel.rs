//! Work on rayon's current pool, for segproc's own crates. Not part of the public API.
//!
//! Rayon compiles its scheduler afresh for each closure that it is given. These functions give it
//! a `dyn` closure, so the scheduler is compiled once, here.

use std::sync::Mutex;

use rayon::prelude::*;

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
        assert_eq!(join(|| 1, || "two"), (1, "two"));
    }
}
