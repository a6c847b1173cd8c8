//! The fields that go into one file.

use mesh::{Field, Grid, View};

/// A named field for each species, all on one grid. One with an empty name is u.
///
/// A name that a format cannot hold as plain text, or that it already uses, is changed as little as
/// need be.
#[derive(Clone, Debug)]
pub struct Fields<'a> {
    pub(crate) names: Vec<&'a str>,
    pub(crate) fields: Vec<View<'a>>,
}

impl<'a> Fields<'a> {
    /// Gathers one species or more, which must share a grid.
    pub fn new(
        species: impl IntoIterator<Item = (&'a str, impl Into<View<'a>>)>,
    ) -> Result<Self, mesh::Error> {
        let (names, fields): (Vec<_>, Vec<View<'a>>) =
            species.into_iter().map(|(name, field)| (name, field.into())).unzip();
        if fields.is_empty() || fields.iter().any(|field| field.grid() != fields[0].grid()) {
            return Err(mesh::Error::GridMismatch);
        }
        Ok(Self { names, fields })
    }

    pub(crate) fn grid(&self) -> &'a Grid {
        self.fields[0].grid()
    }
}

impl<'a> From<&'a Field> for Fields<'a> {
    fn from(field: &'a Field) -> Self {
        Self { names: vec![""], fields: vec![field.into()] }
    }
}
