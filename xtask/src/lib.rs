//! Verification and benchmark runs.
