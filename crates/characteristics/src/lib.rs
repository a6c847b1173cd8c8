//! Node speeds, traceback grids and the conservative remap.
