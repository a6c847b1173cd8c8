//! The `[boundary]` section.

use crate::document::{Item, Value, usual_name};
use crate::domain::AXES;
use crate::error::Error;
use crate::expression::{Expression, Scope};
use elrkfv::Boundary;

pub(crate) const SIDES: [&str; 2] = ["lower", "upper"];
pub(crate) const KINDS_WITH_DATA: [&str; 5] = ["value", "inflow", "gradient", "flux", "robin"];
const PLAIN_KINDS: [&str; 4] = ["periodic", "zero", "wall", "outflow"];

/// One end of an axis.
#[derive(Clone)]
pub(crate) struct Side {
    pub(crate) kind: String,
    pub(crate) boundary: Boundary,
    pub(crate) data: Vec<Expression>,
}

impl Side {
    pub(crate) fn is_periodic(&self) -> bool {
        self.kind == "periodic"
    }
}

/// The lower and upper side of each axis.
pub(crate) fn read(root: &Item, scope: &Scope) -> Result<Vec<[Side; 2]>, Error> {
    let (present, absent) = AXES.split_at(scope.dimensions);
    for name in absent {
        if let Some(item) = root.get(&format!("boundary.{name}")) {
            return Err(item
                .key_place
                .error(format!("`{}` is given, but the domain has no {name} axis", item.key)));
        }
    }
    let read_named =
        |name| read_axis(root.require(&format!("boundary.{name}"), "\"periodic\"")?, scope);
    present.iter().map(read_named).collect()
}

fn read_axis(axis: &Item, scope: &Scope) -> Result<[Side; 2], Error> {
    if axis.table().is_ok() {
        axis.check_keys(&[&SIDES[..], &KINDS_WITH_DATA].concat())?;
    }
    if SIDES.iter().all(|side| axis.get(side).is_none()) {
        let side = read_side(axis, scope)?;
        return Ok([side.clone(), side]);
    }
    if let Some(item) = KINDS_WITH_DATA.iter().find_map(|kind| axis.get(kind)) {
        return Err(item
            .key_place
            .error(format!("`{}` is given both as a whole and side by side", axis.key)));
    }
    let items = [axis.require("lower", "\"wall\"")?, axis.require("upper", "\"wall\"")?];
    let sides = [read_side(items[0], scope)?, read_side(items[1], scope)?];
    if sides[0].is_periodic() != sides[1].is_periodic() {
        let error = items[usize::from(sides[1].is_periodic())]
            .error(format!("`{}` is periodic on one side only", axis.key));
        return Err(
            error.help("a periodic axis joins its two ends, so both are periodic or neither is")
        );
    }
    Ok(sides)
}

fn read_side(item: &Item, scope: &Scope) -> Result<Side, Error> {
    if let Value::Text(kind) = &item.value {
        let boundary = match kind.as_str() {
            "periodic" => Boundary::periodic(),
            "zero" => Boundary::zero(),
            "wall" => Boundary::wall(),
            "outflow" => Boundary::outflow(),
            _ => return Err(unknown_kind(item, kind)),
        };
        return Ok(Side { kind: kind.clone(), boundary, data: Vec::new() });
    }
    let Value::Table(entries) = &item.value else {
        let error = item.must_be("a kind of boundary, such as `\"wall\"` or `{ value = 1 }`");
        return Err(
            error.help("the two ends of an axis differ with `x.lower = ...` and `x.upper = ...`")
        );
    };
    item.check_keys(&KINDS_WITH_DATA)?;
    let Some((kind, given)) = entries.first_key_value().filter(|_| entries.len() == 1) else {
        return Err(item.must_be(&format!("exactly one of {}", KINDS_WITH_DATA.join(", "))));
    };
    let data = if kind == "robin" {
        given.check_keys(&["a", "b", "value"])?;
        let part = |name| scope.of_position(given.require(name, "1")?);
        vec![part("a")?, part("b")?, part("value")?]
    } else {
        vec![scope.of_position(given)?]
    };
    let term = |index: usize| data[index].term.clone();
    let boundary = match kind.as_str() {
        "value" => Boundary::value(term(0)),
        "inflow" => Boundary::inflow(term(0)),
        "gradient" => Boundary::gradient(term(0)),
        "flux" => Boundary::flux(term(0)),
        _ => Boundary::robin(term(0), term(1), term(2)),
    };
    Ok(Side { kind: kind.clone(), boundary, data })
}

fn unknown_kind(item: &Item, kind: &str) -> Error {
    let error = item.error(format!("unknown boundary `{kind}`"));
    match usual_name(kind, &KINDS_WITH_DATA) {
        "robin" => error.help("write `{ robin = { a = ..., b = ..., value = ... } }`"),
        usual if KINDS_WITH_DATA.contains(&usual) => {
            error.help(format!("write `{{ {usual} = ... }}`"))
        }
        _ => error.suggest(kind, &PLAIN_KINDS),
    }
}
