//! Result files, checkpoints and plots for elrkfv.
