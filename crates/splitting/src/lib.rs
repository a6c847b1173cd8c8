//! Dimensional splitting of finite volume fields along Gauss lines.
