//! Applies `KEY=VALUE` to a document.
//!
//! A shell takes quotes away, so a value that is not TOML is read as if it had them.

use crate::boundary::KINDS_WITH_DATA;
use crate::document::{Item, RIVAL_TERMS, Value, join};
use crate::error::{Error, Place};
use crate::keys::{SIDES, has_sides};
use crate::text::plain_toml;
use std::collections::BTreeMap;
use toml::de::DeValue;

/// Deeper than any key of a case file.
const MAX_DEPTH: usize = 8;

/// Keys that exclude each other, so that setting one drops the others.
const RIVALS: [(&str, &[&str]); 5] = [
    ("equation", &RIVAL_TERMS[0]),
    ("equation", &RIVAL_TERMS[1]),
    ("time", &["end", "steady"]),
    ("output", &["frames", "times"]),
    ("boundary", &KINDS_WITH_DATA),
];

pub(crate) fn apply(root: &mut Item, assignment: &str) -> Result<(), Error> {
    let whole = Place::whole("--set", plain_toml(assignment).0);
    let (key_place, value_place) = split_assignment(&whole.at(whole.span()))?;
    let names = split(&key_place, '.');
    if names.len() > MAX_DEPTH || names.iter().any(|name| name.text().is_empty()) {
        return Err(key_place
            .error("this is not a key")
            .help("write for example `domain.cells=400`"));
    }
    let mut item = root;
    for (depth, name_place) in names.iter().enumerate() {
        let (name, (section, level)) = (name_place.text(), section_at(&names, depth));
        let (key, is_last) = (join(&item.key, name), depth + 1 == names.len());
        if section == "boundary" && level == 2 {
            prepare_sides(item, name);
        }
        if !matches!(item.value, Value::Table(_)) {
            (item.value, item.place) = (Value::Table(BTreeMap::new()), key_place.clone());
        }
        let Value::Table(entries) = &mut item.value else { break };
        if is_last && value_place.text() == "unset" {
            let missing = || key_place.error(format!("`{key}` is not set, so it cannot be unset"));
            return entries.remove(name).map(drop).ok_or_else(missing);
        }
        for (_, rivals) in RIVALS.iter().filter(|rule| rule.0 == section && rule.1.contains(&name))
        {
            entries.retain(|other, _| other == name || !rivals.contains(&other.as_str()));
        }
        let after_all = || entries.values().map(|entry| entry.rank + 1).max().unwrap_or(0);
        let rank = entries.get(name).map_or_else(after_all, |entry| entry.rank);
        if is_last {
            entries.insert(
                name.to_owned(),
                Item { rank, ..read_value(&value_place, key, name_place, 0)? },
            );
            break;
        }
        item = entries.entry(name.to_owned()).or_insert_with(|| Item {
            key,
            key_place: name_place.clone(),
            place: key_place.clone(),
            value: Value::Table(BTreeMap::new()),
            rank,
        });
    }
    Ok(())
}

/// The section whose rules hold for the name at `depth`, and its depth there. A species holds
/// the keys of `[equation]`, and a `[boundary]` of its own.
fn section_at(names: &[Place], depth: usize) -> (&str, usize) {
    match names[0].text() {
        "species" if depth > 2 => (names[2].text(), depth - 2),
        "species" if depth == 2 => ("equation", 1),
        // The names below these are the user's own.
        "output" if depth > 1 => ("", depth),
        section => (section, depth),
    }
}

/// Lets one side of an axis be set where the file gives both at once, and the other way round.
fn prepare_sides(axis: &mut Item, name: &str) {
    let has_sides = has_sides(axis);
    let is_empty = axis.table().is_ok_and(BTreeMap::is_empty);
    if SIDES.contains(&name) && !has_sides && !is_empty {
        axis.value = Value::Table(SIDES.map(|side| (side.to_owned(), axis.clone())).into());
    } else if KINDS_WITH_DATA.contains(&name) && has_sides {
        axis.value = Value::Table(BTreeMap::new());
    }
}

fn read_value(place: &Place, key: String, key_place: &Place, depth: usize) -> Result<Item, Error> {
    let (text, span) = (place.text(), place.span());
    if depth > MAX_DEPTH {
        return Err(place.error("this value is nested too deeply"));
    }
    // The parser lets a word such as `360_day` pass for an integer.
    let is_word = |value: &DeValue<'_>| {
        value.as_integer().is_some_and(|whole| {
            whole.radix() == 10 && whole.as_str().contains(char::is_alphabetic)
        })
    };
    if let Some(value) = DeValue::parse(text).ok().filter(|value| !is_word(value.get_ref())) {
        return Item::convert(&value, key, key_place, span.start);
    }
    let inside = || split(&place.at(span.start + 1..span.end - 1), ',');
    let list = |parts: Vec<Place>| -> Result<Value, Error> {
        let entries = parts.iter().map(|part| read_value(part, key.clone(), key_place, depth + 1));
        entries.collect::<Result<_, _>>().map(Value::List)
    };
    let value = if text.starts_with('[') && text.ends_with(']') {
        list(inside())?
    } else if text.starts_with('{') && text.ends_with('}') {
        let mut entries = BTreeMap::new();
        for part in inside() {
            let (name, value) = split_assignment(&part)?;
            let item = read_value(&value, join(&key, name.text()), &name, depth + 1)?;
            entries.insert(name.text().to_owned(), item);
        }
        Value::Table(entries)
    } else {
        Value::Text(text.to_owned())
    };
    Ok(Item {
        key,
        key_place: key_place.clone(),
        place: place.clone(),
        value,
        rank: key_place.span().start,
    })
}

fn split_assignment(place: &Place) -> Result<(Place, Place), Error> {
    let span = place.span();
    match place.text().split_once('=') {
        Some((key, value)) if !value.trim().is_empty() => {
            let sign = span.start + key.len();
            Ok((trimmed(&place.at(span.start..sign)), trimmed(&place.at(sign + 1..span.end))))
        }
        _ => Err(place.error("expected KEY=VALUE").help("write for example `domain.cells=400`")),
    }
}

/// The parts between the separators that are outside all brackets and quotes.
fn split(place: &Place, separator: char) -> Vec<Place> {
    let span = place.span();
    let (mut parts, mut start, mut depth, mut quote) = (Vec::new(), span.start, 0, None);
    for (offset, character) in place.text().char_indices() {
        match character {
            _ if quote.is_some() => quote = quote.filter(|&quote| quote != character),
            '"' | '\'' => quote = Some(character),
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ if character == separator && depth == 0 => {
                parts.push(trimmed(&place.at(start..span.start + offset)));
                start = span.start + offset + 1;
            }
            _ => {}
        }
    }
    parts.push(trimmed(&place.at(start..span.end)));
    parts
}

fn trimmed(place: &Place) -> Place {
    let start = place.span().end - place.text().trim_start().len();
    place.at(start..start + place.text().trim().len())
}
