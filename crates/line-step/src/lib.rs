#![doc = include_str!("../README.md")]

#[macro_use]
extern crate lanes;

mod chebyshev;
mod convection;
mod diffusion;
mod feet;
mod implicit;
mod line;
mod line_equation;
mod method;
mod moving_cells;
mod nodes;
mod numerical_flux;
mod paths;
mod published;
mod recent;
mod report;
mod side_rule;
mod sides;
mod source;
mod stage_data;
mod stencil;
mod step;
mod systems;
#[cfg(test)]
mod testing;
mod wave_speeds;
mod window;

pub use equation;
pub use feet::{Feet, Spacing};
pub use line::{Line, Workspace};
pub use line_equation::{Corrections, LineEquation, SourceCorrection, Waves};
pub use mesh;
pub use method::{Form, Method, Paths};
pub use nodes::Nodes;
pub use report::{Balance, Report};
pub use step::{Batch, LineStep};
pub use timestepping::Tableau;
pub use wave_speeds::WaveSpeeds;
pub use weno_ao::{Order, Weno};
pub use window::{End, Sites, Window};
