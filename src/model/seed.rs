//! Random streams that are the same on every machine.

use rand::SeedableRng;

pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// The stream for one purpose, such as a lane's canonical spec, under the user's seed.
pub(crate) fn seeded(seed: u64, purpose: &str) -> Random {
    // FNV-1a, because the standard hasher may change between releases of Rust.
    let bytes = seed.to_le_bytes().into_iter().chain(purpose.bytes());
    Random::seed_from_u64(bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    }))
}

/// SplitMix64's finaliser. It is one-to-one, so it merges no keys.
#[inline]
pub(crate) fn scramble(number: u64) -> u64 {
    let number = (number ^ (number >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let number = (number ^ (number >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    number ^ (number >> 31)
}
