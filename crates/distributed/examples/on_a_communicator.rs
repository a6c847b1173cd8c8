//! Splits the processes into two teams, which spread a blob with different diffusivities.
//!
//! `mpirun -n 4 target/debug/examples/on_a_communicator`

use std::error::Error;
use std::f64::consts::PI;
use std::sync::Arc;

use distributed::Processes;
use distributed::mpi::topology::Color;
use distributed::mpi::traits::Communicator;
use distributed::mpi::{Threading, initialize_with_threading};
use elrkfv::{Axis, Boundary, Equation, Field, Grid, Solver};

fn main() -> Result<(), Box<dyn Error>> {
    let (universe, _) =
        initialize_with_threading(Threading::Serialized).ok_or("MPI is already running")?;
    let number = universe.world().rank() % 2;
    let team =
        universe.world().split_by_color(Color::with_value(number)).ok_or("there is no team")?;
    let processes = Processes::of(&team).ok_or("this MPI takes no calls from threads")?;

    let (diffusivity, end) = (0.1 * f64::from(1 + number), 0.5);
    let exact = move |[x, y]: [f64; 2], t: f64| {
        let spread = 4.0 * diffusivity * (t + 1.0);
        (-((x - t).powi(2) + y * y) / spread).exp() / (PI * spread)
    };
    let grid = Grid::new([Axis::new(-5.0..5.0, 80); 2])?.among(Arc::new(processes))?;
    let equation = Equation::transport(|[_, _], _| [1.0, 0.0])
        .diffusivity(diffusivity)
        .boundaries(Boundary::wall());
    let mut solver =
        Solver::builder(equation, Field::average(&grid, |at| exact(at, 0.0))?).build()?;
    solver.advance_to(end)?;

    // Every process of the team must ask, though only one prints.
    let error = solver.field().distance(&Field::average(&grid, |at| exact(at, end))?)?.l1;
    if team.rank() == 0 {
        println!("D = {diffusivity}: the L1 error is {error:.1e} on {} processes", team.size());
    }
    if error < 2e-4 { Ok(()) } else { Err("that error is too large".into()) }
}
