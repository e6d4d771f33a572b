//! The Berkeley quicksort: a pivot that moves, and one insertion sort at the end for all
//! short stretches.
//!
//! No other sort will do. MakeIndex's order is not total and its comparison drops
//! repeats, so an index is only TeX Live's if the same pairs are compared, the same way
//! round and in the same sequence.

use std::cmp::Ordering;

/// Shorter stretches are left to the insertion sort.
const LEAST_TO_PARTITION: usize = 4;
/// From this length on, the pivot is the median of three.
const LEAST_FOR_MEDIAN: usize = 6;

pub fn sort<T: Copy>(items: &mut [T], compare: &mut impl FnMut(T, T) -> Ordering) {
    sort_roughly(items, compare);

    // The least item is now among the first few.
    let mut least = 0;
    for index in 1..items.len().min(LEAST_TO_PARTITION) {
        if compare(items[least], items[index]).is_gt() {
            least = index;
        }
    }
    if least > 0 {
        items.swap(0, least);
    }

    for next in 1..items.len() {
        let before = (0..next).rfind(|&index| compare(items[index], items[next]).is_le());
        items[before.map_or(0, |index| index + 1)..=next].rotate_right(1);
    }
}

/// Works on the shorter side first, which bounds the depth of recursion.
fn sort_roughly<T: Copy>(mut items: &mut [T], compare: &mut impl FnMut(T, T) -> Ordering) {
    while items.len() >= LEAST_TO_PARTITION {
        let middle = items.len() / 2;
        if items.len() >= LEAST_FOR_MEDIAN {
            let median = median_of_three(items, middle, compare);
            items.swap(middle, median);
        }

        let pivot = partition(items, middle, compare);
        let (below, rest) = items.split_at_mut(pivot);
        let above = &mut rest[1..];
        let (shorter, longer) = if below.len() <= above.len() {
            (below, above)
        } else {
            (above, below)
        };
        sort_roughly(shorter, compare);
        items = longer;
    }
}

fn median_of_three<T: Copy>(
    items: &[T],
    middle: usize,
    compare: &mut impl FnMut(T, T) -> Ordering,
) -> usize {
    let last = items.len() - 1;
    let (lesser, greater) = if compare(items[0], items[middle]).is_gt() {
        (middle, 0)
    } else {
        (0, middle)
    };

    if compare(items[greater], items[last]).is_le() {
        greater
    } else if compare(items[lesser], items[last]).is_lt() {
        last
    } else {
        lesser
    }
}

/// Gives the place where the pivot ends up. When one side has nothing left to exchange,
/// the pivot itself moves.
fn partition<T: Copy>(
    items: &mut [T],
    mut pivot: usize,
    compare: &mut impl FnMut(T, T) -> Ordering,
) -> usize {
    let mut low = 0;
    let mut high = items.len() - 1;
    loop {
        while low < pivot && compare(items[low], items[pivot]).is_le() {
            low += 1;
        }
        while high > pivot && compare(items[pivot], items[high]).is_le() {
            high -= 1;
        }

        match (low < pivot, high > pivot) {
            (false, false) => return pivot,
            (true, true) => {
                items.swap(low, high);
                low += 1;
                high -= 1;
            }
            (false, true) => {
                items.swap(pivot, high);
                pivot = high;
                low += 1;
            }
            (true, false) => {
                items.swap(low, pivot);
                pivot = low;
                high -= 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_total_order_is_sorted_at_every_length() {
        for length in 0..100_u32 {
            let mut items: Vec<u32> = (0..length).map(|at| (at * 7919 + length) % 31).collect();
            let mut expected = items.clone();
            expected.sort_unstable();

            super::sort(&mut items, &mut |one, other| one.cmp(&other));
            assert_eq!(items, expected);
        }
    }
}
