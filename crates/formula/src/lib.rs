//! Formulas parsed, differentiated and evaluated over slices.
