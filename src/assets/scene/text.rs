//! A scene file's bytes as text, and back.
//!
//! An editor that saves in a legacy code page leaves bytes that are no UTF-8 in comments. Which code page is not known,
//! so each such byte is carried through as a character of private use, and is saved as the byte that it was.

/// The character that carries the byte 0.
const FIRST_STRAY: u32 = 0x10_fe00;

fn stray_byte(letter: char) -> Option<u8> {
    u32::from(letter).checked_sub(FIRST_STRAY)?.try_into().ok().filter(|byte: &u8| !byte.is_ascii())
}

pub fn is_stray(letter: char) -> bool {
    stray_byte(letter).is_some()
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks();
        String::from_utf16(&Vec::from_iter(pairs.iter().copied().map(unit)))
            .ok()
            .filter(|_| rest.is_empty())
            .ok_or("is damaged UTF-16: save it as UTF-8".to_owned())
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => {
            let mut text = String::with_capacity(bytes.len());
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                text.extend(
                    chunk.invalid().iter().filter_map(|&byte| char::from_u32(FIRST_STRAY + u32::from(byte))),
                );
            }
            Ok(text)
        }
    }
}

/// UTF-8, but for the bytes that were not.
pub fn encode(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for letter in text.chars() {
        match stray_byte(letter) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(letter.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

/// Whether the first line that says anything is a table's header or gives a key a value.
pub fn starts_like_toml(text: &str) -> bool {
    let mut lines = text.trim_start_matches('\u{feff}').split(['\n', '\r']).map(str::trim);
    let is_key = |key: &str| {
        key.starts_with(|letter: char| letter.is_alphabetic() || "\"'".contains(letter))
            && key.chars().all(|letter| letter.is_alphanumeric() || "_-.\"'".contains(letter))
    };
    lines.find(|line| !line.is_empty() && !line.starts_with('#')).is_none_or(|line| {
        let key = if line.starts_with('[') { line.split_once(']') } else { line.split_once('=') };
        key.is_some_and(|(key, _)| is_key(key.trim_start_matches('[').trim()))
    })
}
