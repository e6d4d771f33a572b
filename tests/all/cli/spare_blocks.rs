//! The allocator's list of freed blocks. It belongs to the binary, so it is compiled in here.

#[path = "../../../src/cli/spare_blocks.rs"]
mod subject;

use subject::{keep, rounded, start_keeping, take};

type Block = [u64; 64];

fn offer(block: &mut Block, size: usize) -> bool {
    // SAFETY: the blocks are aligned, large enough for any size that is kept, and outlive the test.
    unsafe { keep(block.as_mut_ptr().cast(), size) }
}

#[test]
fn a_thread_keeps_nothing_until_it_is_told_to() {
    assert!(!offer(&mut [0; _], 24));
    assert_eq!(take(24), None);
}

#[test]
fn a_block_serves_only_the_sizes_that_it_has_room_for() {
    start_keeping();
    let block = &mut [0; _];

    for freed in 1..=size_of::<Block>() {
        for asked in 1..=size_of::<Block>() + 1 {
            assert!(offer(block, freed));
            let is_served = take(asked).is_some();
            assert_eq!(is_served, rounded(asked) == rounded(freed));
            assert_eq!(take(freed).is_some(), !is_served);
        }
    }
    assert!(!offer(block, size_of::<Block>() + 1));
}

#[test]
fn only_so_many_are_kept_and_the_newest_comes_first() {
    start_keeping();
    let mut blocks = vec![[0; _]; 1000];
    let offered = blocks.iter_mut().map(|block| offer(block, 24));
    let kept = offered.filter(|&is_kept| is_kept).count();
    assert!((1..blocks.len()).contains(&kept));

    for block in blocks[..kept].iter().rev() {
        let taken = take(24).map(|taken| taken.addr().get());
        assert_eq!(taken, Some(block.as_ptr().addr()));
    }
    assert_eq!(take(24), None);
}
