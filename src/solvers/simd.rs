//! The choice, at run time, between a vector kernel and its portable twin.

/// Defines a function that calls `avx2::NAME` if the processor can, and else `portable::NAME`.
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

pub(super) use dispatch;
