//! Reads an elrkfv case file and builds its solver.
