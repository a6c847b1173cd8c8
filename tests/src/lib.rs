//! Tests of the solver through its public interface.
