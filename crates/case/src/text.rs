//! Text as editors, spreadsheets and word processors save it.

use std::char::REPLACEMENT_CHARACTER;

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
///
/// Bytes of any other encoding become U+FFFD, which does no harm in a comment or a title.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let start = &bytes[..bytes.len().min(1024)];
    let zeros = |offset: usize| start.iter().skip(offset).step_by(2).filter(|&&b| b == 0).count();
    let utf32 = |unit: fn([u8; 4]) -> u32| -> String {
        let units = bytes.as_chunks().0.iter().map(|&chunk| unit(chunk));
        units.map(|unit| char::from_u32(unit).unwrap_or(REPLACEMENT_CHARACTER)).collect()
    };
    let utf16 = |unit: fn([u8; 2]) -> u16| -> String {
        let units = bytes.as_chunks().0.iter().map(|&chunk| unit(chunk));
        char::decode_utf16(units).map(|found| found.unwrap_or(REPLACEMENT_CHARACTER)).collect()
    };
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        _ if zeros(1) > 2 * zeros(0) + start.len() / 8 => utf16(u16::from_le_bytes),
        _ if zeros(0) > 2 * zeros(1) + start.len() / 8 => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    plain_lines(&text)
}

/// Drops byte-order and end-of-file marks, and ends every line with a line feed alone.
pub(crate) fn plain_lines(text: &str) -> String {
    let text = text.trim_end_matches(['\0', '\u{1a}']).replace('\u{feff}', "");
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

pub(crate) fn is_typeset_minus(character: char) -> bool {
    matches!(character, '−' | '–' | '—' | '‐' | '‑' | '‒')
}

/// TOML with its typeset quotes, minus signs and spaces made plain outside strings and comments.
///
/// Also gives the offset of the first undecodable character that is not in a comment.
pub(crate) fn plain_toml(text: &str) -> (String, Option<usize>) {
    let mut plain = String::with_capacity(text.len());
    let mut undecodable = None;
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let start = plain.len();
        let mut length = first.len_utf8();
        match first {
            '#' => {
                length = rest.find('\n').unwrap_or(rest.len());
                plain.push_str(&rest[..length]);
            }
            '"' | '\'' => {
                length = string_length(rest, first);
                plain.push_str(&rest[..length]);
            }
            '“' | '”' | '„' | '‘' | '’' => {
                let end = rest[length..].find(['“', '”', '‘', '’', '"', '\n']);
                let inside = &rest[length..end.map_or(rest.len(), |end| length + end)];
                plain.extend(["\"", inside]);
                length += inside.len();
                if let Some(closing) = rest[length..].chars().next().filter(|&next| next != '\n') {
                    plain.push('"');
                    length += closing.len_utf8();
                }
            }
            '\u{200b}' => {}
            _ if is_typeset_minus(first) => plain.push('-'),
            _ if first.is_whitespace() && !first.is_ascii() => plain.push(' '),
            _ => plain.push(first),
        }
        if first != '#' && undecodable.is_none() {
            undecodable = plain[start..].find(REPLACEMENT_CHARACTER).map(|offset| start + offset);
        }
        rest = &rest[length..];
    }
    (plain, undecodable)
}

/// The length, with its quotes, of the string that `text` begins with.
fn string_length(text: &str, quote: char) -> usize {
    let triple = quote.to_string().repeat(3);
    let closing = if text.starts_with(&triple) { &triple } else { &triple[..1] };
    let mut characters = text.char_indices().skip(closing.len());
    while let Some((offset, character)) = characters.next() {
        if character == '\\' && quote == '"' {
            characters.next();
        } else if text[offset..].starts_with(closing) {
            return offset + closing.len();
        } else if character == '\n' && closing.len() == 1 {
            return offset;
        }
    }
    text.len()
}
