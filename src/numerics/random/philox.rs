//! Philox4x32-10, from Salmon, Moraes, Dror and Shaw (2011), "Parallel random numbers: as easy as
//! 1, 2, 3".

const MULTIPLIERS: [u64; 2] = [0xD251_1F53, 0xCD9E_8D57];
const KEY_STEPS: [u64; 2] = [0x9E37_79B9, 0xBB67_AE85];
const LOW: u64 = 0xFFFF_FFFF;

/// The 128 random bits that belong to one key and counter.
///
/// Each 32-bit word sits in the low half of a `u64`, which is the layout of a vector multiply.
#[inline(always)]
pub(super) fn philox(key: u64, counter: [u64; 2]) -> [u64; 2] {
    let mut words = [counter[0], counter[0] >> 32, counter[1], counter[1] >> 32];
    let mut key = [key & LOW, key >> 32];
    for _ in 0..10 {
        let first = (words[0] & LOW) * MULTIPLIERS[0];
        let second = (words[2] & LOW) * MULTIPLIERS[1];
        words = [
            second >> 32 ^ words[1] ^ key[0],
            second,
            first >> 32 ^ words[3] ^ key[1],
            first,
        ];
        key = [key[0] + KEY_STEPS[0], key[1] + KEY_STEPS[1]];
    }
    [
        words[0] & LOW | words[1] << 32,
        words[2] & LOW | words[3] << 32,
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_known_answers_of_random123() {
        assert_eq!(
            philox(0, [0, 0]),
            [0xe169_c58d_6627_e8d5, 0x9b00_dbd8_bc57_ac4c]
        );
        assert_eq!(
            philox(u64::MAX, [u64::MAX; 2]),
            [0x41c8_3b0e_408f_276d, 0x6d54_51fd_a20b_c7c6]
        );
    }
}
