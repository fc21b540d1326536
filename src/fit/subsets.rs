//! Subsets of a given size.

/// Whether `accept` takes some `size` of the indices `0..count`, tried in lexicographic order.
pub(super) fn any_subset(
    count: usize,
    size: usize,
    accept: &mut dyn FnMut(&[usize]) -> bool,
) -> bool {
    if size > count {
        return false;
    }
    let mut chosen: Vec<usize> = (0..size).collect();
    while !accept(&chosen) {
        let Some(place) = (0..size).rfind(|&place| chosen[place] < count - size + place) else {
            return false;
        };
        chosen[place] += 1;
        for later in place + 1..size {
            chosen[later] = chosen[later - 1] + 1;
        }
    }
    true
}
