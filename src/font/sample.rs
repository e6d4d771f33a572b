//! A tiny TFM file for tests, of the library and of the binary.

/// A font in which the start of a word puts a kern before `b`, and its end turns `a` into
/// `b`.
pub fn font_with_boundaries() -> Vec<u8> {
    let sizes = [22u16, 2, 97, 98, 2, 1, 1, 1, 4, 1, 0, 2].map(u16::to_be_bytes);
    let zero = [0; 4];
    let half = [0, 8, 0, 0];
    let header = [zero, [0, 160, 0, 0]];
    let characters = [[1, 0, 1, 1], [1, 0, 0, 0]];
    let lengths = [zero, half, zero, zero, zero];

    let program = [
        [255, b'z', 0, 0],
        [128, b'z', 0, b'b'],
        [128, b'b', 128, 0],
        [255, 0, 0, 2],
    ];

    let kerns = [half];
    let parameters = [zero, half];
    let words = [
        &header[..],
        &characters,
        &lengths,
        &program,
        &kerns,
        &parameters,
    ]
    .concat();
    [sizes.as_flattened(), words.as_flattened()].concat()
}
