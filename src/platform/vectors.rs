//! Finds bytes a short way ahead, 32 at a time and inline. `memchr` is for long ways: its call costs
//! more than a field of a log takes to search.

const WIDTH: usize = 32;

/// A bit for each byte that is one of `wanted` or is under `floor`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn marks<const N: usize>(bytes: &[u8; WIDTH], wanted: [u8; N], floor: u8) -> u32 {
    use std::arch::x86_64::*;
    let halves: [__m128i; 2] = bytemuck::cast(*bytes);
    let mut marks = 0;
    for (half, shift) in halves.into_iter().zip([0, 16]) {
        // SAFETY: every x86-64 processor has SSE2, and these take no pointers.
        marks |= unsafe {
            let mut found = match floor {
                0 => _mm_setzero_si128(),
                _ => _mm_cmpeq_epi8(_mm_min_epu8(half, _mm_set1_epi8((floor - 1) as i8)), half),
            };
            for byte in wanted {
                found = _mm_or_si128(found, _mm_cmpeq_epi8(half, _mm_set1_epi8(byte as i8)));
            }
            (_mm_movemask_epi8(found) as u32) << shift
        };
    }
    marks
}

/// The same for 64 bytes or 128, which is more than most lines of a table have.
#[inline(always)]
pub(crate) fn all_marks<const BYTES: usize>(bytes: &[u8; BYTES], wanted: u8, floor: u8) -> u128 {
    let mut all = 0;
    for (index, part) in bytes.as_chunks::<WIDTH>().0.iter().enumerate() {
        #[cfg(target_arch = "x86_64")]
        let found = marks(part, [wanted], floor);
        #[cfg(not(target_arch = "x86_64"))]
        let found =
            part.iter().rfold(0, |all, &byte| all << 1 | u32::from(byte == wanted || byte < floor));
        all |= u128::from(found) << (WIDTH * index);
    }
    all
}

/// The same for the first such byte only, eight at a time.
#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
fn first_mark<const N: usize>(bytes: &[u8], wanted: [u8; N], floor: u8) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let under = |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word;
    let (words, rest) = bytes.as_chunks::<8>();
    for (index, &word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(word);
        let equal = wanted.map(|byte| under(word ^ (ONES * u64::from(byte)), 1));
        let found =
            equal.into_iter().fold(under(word, floor), |all, one| all | one) & (ONES * 0x80);
        if found != 0 {
            return Some(index * 8 + found.trailing_zeros() as usize / 8);
        }
    }
    one_by_one(rest, wanted, floor).map(|at| words.len() * 8 + at)
}

#[inline]
fn one_by_one<const N: usize>(bytes: &[u8], wanted: [u8; N], floor: u8) -> Option<usize> {
    bytes.iter().position(|&byte| byte < floor || wanted.into_iter().any(|one| one == byte))
}

/// The first byte from `from` on that is one of `wanted`.
#[inline(always)]
pub(crate) fn find_any<const N: usize>(text: &[u8], from: usize, wanted: [u8; N]) -> Option<usize> {
    find_any_or_under(text, from, wanted, 0)
}

/// The first that is one of `wanted` or is under `floor`, which is at most 128.
#[inline(always)]
pub(crate) fn find_any_or_under<const N: usize>(
    text: &[u8],
    from: usize,
    wanted: [u8; N],
    floor: u8,
) -> Option<usize> {
    #[cfg(not(target_arch = "x86_64"))]
    return first_mark(text.get(from..)?, wanted, floor).map(|at| from + at);
    #[cfg(target_arch = "x86_64")]
    {
        let mut at = from;
        while let Some(bytes) = text.get(at..)?.first_chunk() {
            match marks(bytes, wanted, floor) {
                0 => at += WIDTH,
                found => return Some(at + found.trailing_zeros() as usize),
            }
        }
        let Some(last) = text.last_chunk() else {
            return one_by_one(&text[at..], wanted, floor).map(|found| at + found);
        };
        let found = u64::from(marks(last, wanted, floor)) >> (at + WIDTH - text.len());
        (found != 0).then(|| at + found.trailing_zeros() as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_finds_the_same_byte() {
        for (length, place) in (0..100).flat_map(|length| (0..length).map(move |at| (length, at))) {
            let mut text = Vec::from_iter((0..length).map(|at| [b'a', 0xa2, b'-'][at % 3]));
            text[place] = [b',', b'"', 0][length % 3];
            for (from, floor) in [(0, 0), (0, b'#'), (place, b'#'), (place + 1, 0), (length, 0)] {
                let expected = one_by_one(&text[from..], [b','], floor);
                assert_eq!(first_mark(&text[from..], [b','], floor), expected);
                let found = find_any_or_under(&text, from, [b','], floor);
                assert_eq!(found, expected.map(|at| from + at));
            }
            assert_eq!(find_any(&text, length + 1, [b',']), None);
        }
    }
}
