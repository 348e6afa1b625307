//! The part of `ordered-float` that a flat file carries: an order in which NaN is greatest.

use std::cmp::Ordering;

#[derive(Clone, Copy, Default)]
pub struct OrderedFloat<T>(pub T);

impl<T> OrderedFloat<T> {
    pub fn into_inner(self) -> T {
        self.0
    }
}

impl<T: std::fmt::Debug> std::fmt::Debug for OrderedFloat<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl<T> std::ops::Deref for OrderedFloat<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: PartialOrd> Ord for OrderedFloat<T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let is_nan = |value: &T| value.partial_cmp(value).is_none();
        self.0.partial_cmp(&other.0).unwrap_or_else(|| is_nan(&self.0).cmp(&is_nan(&other.0)))
    }
}

impl<T: PartialOrd> PartialOrd for OrderedFloat<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: PartialOrd> PartialEq for OrderedFloat<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T: PartialOrd> Eq for OrderedFloat<T> {}
