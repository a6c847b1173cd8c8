#![doc = include_str!("../README.md")]

mod arguments;
mod budget;
mod converge;
mod digits;
mod failure;
mod gallery;
mod interrupt;
mod named;
mod outcome;
mod report;
mod run;
mod stepping;
mod team;
mod terminal;

use std::ffi::OsString;

use clap::Parser;

use arguments::{Arguments, Command};

use failure::Failure;
use team::Team;

pub use run::{readings, report};

/// Runs the program on a command line, whose first word is its name, and gives its exit status. It
/// takes over the process's signals, and may end the process.
pub fn run_program(words: impl IntoIterator<Item = OsString>) -> u8 {
    Team::join(|team| match Arguments::try_parse_from(words) {
        Ok(arguments) => obey(arguments.command, team),
        Err(help) => {
            if !terminal::is_silent() {
                help.print().ok();
            }
            help.exit_code() as u8
        }
    })
}

fn obey(command: Command, team: &Team) -> u8 {
    let outcome = match command {
        Command::Run(arguments) => run::run(&arguments, team),
        Command::Converge(_) if team.is_several() => {
            Err(Failure::bad_input("`converge` runs on one process: start it without mpirun"))
        }
        Command::Converge(arguments) => converge::converge(&arguments),
        Command::New { example } => gallery::show(example.as_deref()),
        Command::Licence => terminal::print(&format!(
            "elrkfv is under {}. It embeds the typeface DejaVu Sans.\n\n{}",
            env!("CARGO_PKG_LICENSE"),
            output::FONT_LICENCE
        )),
    };
    match outcome {
        Ok(()) => 0,
        Err(failure) => {
            terminal::tell(&failure);
            failure.status
        }
    }
}
