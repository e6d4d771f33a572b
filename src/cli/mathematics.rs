//! The functions that the program's dependencies would take from the system's mathematics
//! library. With them here, no run has to load that. They belong to the binary.

macro_rules! define {
    ($number:ty: $($name:ident($($argument:ident),+)),+) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name($($argument: $number),+) -> $number {
            libm::$name($($argument),+)
        }
    )+};
}

define!(f64: atan2(y, x), cos(x), hypot(x, y), log(x), log2(x), pow(x, y), sin(x), tan(x));
define!(f32: atan2f(y, x), cosf(x), exp2f(x), hypotf(x, y), log10f(x), log2f(x), logf(x));
define!(f32: powf(x, y), sinf(x), tanf(x));

/// # Safety
///
/// Both pointers must be good for writing.
#[unsafe(no_mangle)]
unsafe extern "C" fn sincos(angle: f64, sine: *mut f64, cosine: *mut f64) {
    unsafe { (*sine, *cosine) = libm::sincos(angle) };
}

/// # Safety
///
/// Both pointers must be good for writing.
#[unsafe(no_mangle)]
unsafe extern "C" fn sincosf(angle: f32, sine: *mut f32, cosine: *mut f32) {
    unsafe { (*sine, *cosine) = libm::sincosf(angle) };
}
