//! The choice, at run time, between a vector kernel and its portable twin.
//!
//! The NEON kernels are behind `tools`, which keeps them out of flat files: judges run on x86-64.

/// Defines a function that calls `avx2::NAME` if the processor can, and else `portable::NAME`.
#[cfg(not(all(feature = "tools", target_arch = "aarch64")))]
macro_rules! dispatch {
    ($(#[$doc:meta])* fn $name:ident($($argument:ident: $kind:ty),*) -> $output:ty) => {
        $(#[$doc])*
        #[inline]
        pub fn $name($($argument: $kind),*) -> $output {
            #[cfg(target_arch = "x86_64")]
            if std::arch::is_x86_feature_detected!("avx2") {
                // SAFETY: the processor has AVX2, which is all that these kernels ask.
                return unsafe { avx2::$name($($argument),*) };
            }
            portable::$name($($argument),*)
        }
    };
}

/// The same with `neon::NAME`.
#[cfg(all(feature = "tools", target_arch = "aarch64"))]
macro_rules! dispatch {
    ($(#[$doc:meta])* fn $name:ident($($argument:ident: $kind:ty),*) -> $output:ty) => {
        $(#[$doc])*
        #[inline]
        pub fn $name($($argument: $kind),*) -> $output {
            if std::arch::is_aarch64_feature_detected!("neon") {
                // SAFETY: the processor has NEON, which is all that these kernels ask.
                return unsafe { neon::$name($($argument),*) };
            }
            portable::$name($($argument),*)
        }
    };
}

pub(super) use dispatch;
