//! AVX2 and AVX-512. `docs/measurements.md` has the worth of this `unsafe` code.
//!
//! Every use rests on one fact: [`Avx2`] and [`Avx512`] have a private field, so a value exists only
//! if `detect` has found on this processor every feature that the functions here are compiled for.
//! No pointer is used.
#![allow(unsafe_code)]

use std::{arch::x86_64::*, mem::transmute};

use super::{
    instructions::{Isa, WEIGHTS},
    packed::Assignment,
};

#[derive(Clone, Copy)]
pub(super) struct Avx2(());

#[derive(Clone, Copy)]
pub(super) struct Avx512(Avx2);

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let has_all = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        has_all.then_some(Self(()))
    }
}

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let has_all = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vpopcntdq");
        Avx2::detect().filter(|_| has_all).map(Self)
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn with_avx2<T>(task: impl FnOnce() -> T) -> T {
    task()
}

#[target_feature(
    enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq"
)]
fn with_avx512<T>(task: impl FnOnce() -> T) -> T {
    task()
}

impl Isa for Avx2 {
    #[inline(always)]
    fn run<T>(self, task: impl FnOnce() -> T) -> T {
        // SAFETY: `self` proves the features.
        unsafe { with_avx2(task) }
    }

    #[inline(always)]
    fn extract(self, word: u64, mask: u64, _: &[u8; 64]) -> u64 {
        // SAFETY: `self` proves BMI2.
        unsafe { _pext_u64(word, mask) }
    }

    #[inline(always)]
    fn add_where_full(self, words: &[u64; 8], weight: f64, sums: &mut [f64; 8]) -> u8 {
        // SAFETY: `self` proves AVX2, and two vectors and eight numbers are the same 64 bytes.
        unsafe {
            let words = transmute::<[u64; 8], [__m256i; 2]>(*words);
            let (mut halves, mut full) = (transmute::<[f64; 8], [__m256d; 2]>(*sums), 0);
            for half in 0..2 {
                let is_full =
                    _mm256_castsi256_pd(_mm256_cmpeq_epi64(words[half], _mm256_set1_epi64x(-1)));
                halves[half] =
                    _mm256_add_pd(halves[half], _mm256_and_pd(is_full, _mm256_set1_pd(weight)));
                full |= _mm256_movemask_pd(is_full) << (4 * half);
            }
            *sums = transmute::<[__m256d; 2], [f64; 8]>(halves);
            !full as u8
        }
    }
}

impl Isa for Avx512 {
    #[inline(always)]
    fn run<T>(self, task: impl FnOnce() -> T) -> T {
        // SAFETY: `self` proves the features.
        unsafe { with_avx512(task) }
    }

    #[inline(always)]
    fn extract(self, word: u64, mask: u64, ranks: &[u8; 64]) -> u64 {
        self.0.extract(word, mask, ranks)
    }

    #[inline(always)]
    fn filter(self, rows: &[u64], assignment: Assignment, kept: &mut [u64]) -> (usize, u64) {
        let (eights, rest) = rows.as_chunks::<8>();
        let mut count = 0;
        // SAFETY: `self` proves AVX-512F, and a vector and eight words are the same 64 bytes.
        let union = unsafe {
            let made_true = _mm512_set1_epi64(assignment.made_true as i64);
            let made_false = _mm512_set1_epi64(assignment.made_false as i64);
            let mut union = _mm512_setzero_si512();
            for &eight in eights {
                let eight = transmute::<[u64; 8], __m512i>(eight);
                let stay = _mm512_testn_epi64_mask(eight, made_false);
                let packed =
                    _mm512_maskz_compress_epi64(stay, _mm512_andnot_si512(made_true, eight));
                union = _mm512_or_si512(union, packed);
                kept[count..count + 8].copy_from_slice(&transmute::<__m512i, [u64; 8]>(packed));
                count += stay.count_ones() as usize;
            }
            _mm512_reduce_or_epi64(union) as u64
        };
        let (more, other_union) = self.0.filter(rest, assignment, &mut kept[count..]);
        (count + more, union | other_union)
    }

    #[inline(always)]
    fn add_where_full(self, words: &[u64; 8], weight: f64, sums: &mut [f64; 8]) -> u8 {
        // SAFETY: `self` proves AVX-512F, and a vector and eight numbers are the same 64 bytes.
        unsafe {
            let full = _mm512_cmpeq_epi64_mask(
                transmute::<[u64; 8], __m512i>(*words),
                _mm512_set1_epi64(-1),
            );
            let old = transmute::<[f64; 8], __m512d>(*sums);
            *sums = transmute::<__m512d, [f64; 8]>(_mm512_mask_add_pd(
                old,
                full,
                old,
                _mm512_set1_pd(weight),
            ));
            !full
        }
    }

    #[inline(always)]
    fn tally(self, rows: &[u64], shortest: u32) -> [u16; 64] {
        const PADDED: [u16; 64] = {
            let mut padded = [0; 64];
            padded.split_at_mut(WEIGHTS.len()).0.copy_from_slice(&WEIGHTS);
            padded
        };
        // SAFETY: `self` proves AVX-512BW, and two vectors and 64 `u16` are the same 128 bytes.
        unsafe {
            let (mut low, mut high) = (_mm512_setzero_si512(), _mm512_setzero_si512());
            for &row in rows {
                let weight =
                    _mm512_set1_epi16(PADDED[(row.count_ones() - shortest) as usize % 64] as i16);
                low = _mm512_mask_adds_epu16(low, row as u32, low, weight);
                high = _mm512_mask_adds_epu16(high, (row >> 32) as u32, high, weight);
            }
            transmute::<[__m512i; 2], [u16; 64]>([low, high])
        }
    }
}
