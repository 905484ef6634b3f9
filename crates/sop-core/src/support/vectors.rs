//! Running a loop with the processor's widest vectors. `docs/measurements.md` has the worth of the
//! `unsafe` code.

/// An instruction set that this processor has: only `available` makes one.
#[derive(Clone, Copy, Debug)]
pub struct Vectors(Set);

#[derive(Clone, Copy, Debug)]
enum Set {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Vectors {
    /// The best that there is.
    pub fn widest() -> Self {
        Self::available().last().unwrap_or(Self(Set::Portable))
    }

    /// Narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let has_avx2 = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
        let sets = [
            Some(Set::Portable),
            #[cfg(target_arch = "x86_64")]
            has_avx2.then_some(Set::Avx2),
            #[cfg(target_arch = "x86_64")]
            (has_avx2 && is_x86_feature_detected!("avx512f")).then_some(Set::Avx512),
        ];
        sets.into_iter().flatten().map(Self)
    }

    /// Only what is inlined into `task` gains. It is told whether `mul_add` is one instruction.
    #[inline]
    #[allow(unsafe_code)]
    pub fn run<T>(self, task: impl FnOnce(bool) -> T) -> T {
        match self.0 {
            Set::Portable => task(cfg!(target_arch = "aarch64")),
            // SAFETY: `available` has found the features that the function is compiled for.
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => unsafe { with_avx2(task) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => unsafe { with_avx512(task) },
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn with_avx2<T>(task: impl FnOnce(bool) -> T) -> T {
    task(true)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,avx512f")]
fn with_avx512<T>(task: impl FnOnce(bool) -> T) -> T {
    task(true)
}
