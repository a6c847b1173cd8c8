//! Sine, cosine and exponential that the compiler can vectorise.
