//! How many random cases a test runs.

use proptest::test_runner::{Config, RngSeed};

/// `usual`, or `full` if `NODEFILL_FULL_PROOF` is set.
pub fn cases(usual: u32, full: u32) -> u32 {
    if std::env::var_os("NODEFILL_FULL_PROOF").is_some() { full } else { usual }
}

/// The same `usual` cases in every run, or twenty times as many in the full proof.
pub fn seeded(usual: u32) -> Config {
    Config {
        cases: cases(usual, 20 * usual),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    }
}
