//! A scene's TOML as people write it: any encoding and letter case, with overrides, and errors that
//! point at the line.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::keys::{join, key_parts, normalize};
use super::overrides;
use crate::assets::FileError;

#[derive(Clone, Debug)]
pub struct Document {
    /// The file, or the name of a scene that has none.
    pub name: PathBuf,
    pub folder: PathBuf,
    pub text: String,
    pub table: Table,
    overridden: Vec<String>,
}

fn line_of(before: &[u8]) -> usize {
    before.iter().filter(|&&byte| byte == b'\n').count() + 1
}

/// Whether the first line that says anything is a table's header or gives a key a value.
pub fn starts_like_toml(text: &str) -> bool {
    let mut lines = text.split(['\n', '\r']).map(str::trim);
    let is_key = |key: &str| {
        key.starts_with(|letter: char| letter.is_alphabetic() || "\"'".contains(letter))
            && key.chars().all(|letter| letter.is_alphanumeric() || "_-.\"'".contains(letter))
    };
    lines.find(|line| !line.is_empty() && !line.starts_with('#')).is_none_or(|line| {
        let key = if line.starts_with('[') { line.split_once(']') } else { line.split_once('=') };
        key.is_some_and(|(key, _)| is_key(key.trim_start_matches('[').trim()))
    })
}

/// Mends what editors and habit do to TOML, without moving any line.
fn tidy(name: &Path, text: &str) -> Result<String, FileError> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let mend = |(line, text)| match forward_slashes(text) {
        (code, _) if code.contains(char::REPLACEMENT_CHARACTER) => Err(FileError {
            line: Some(line),
            ..FileError::new(name, "has a letter in another encoding, outside a comment: save it as UTF-8")
        }),
        (code, comment) => Ok(code + comment),
    };
    (1..).zip(text.split_inclusive('\n')).map(mend).collect()
}

/// In `"maps\new.png"` TOML sees a newline, and the author a folder. No value here needs such an escape.
/// Returns the mended line up to its comment, and the comment.
fn forward_slashes(line: &str) -> (String, &str) {
    let mut mended = String::with_capacity(line.len());
    let mut quote = None;
    let mut rest = line;
    while let Some(next) = rest.chars().next() {
        let mut taken = next.len_utf8();
        let is_code_point = rest.starts_with("\\u")
            && rest.get(2..6).is_some_and(|digits| digits.chars().all(|c| c.is_ascii_hexdigit()));
        match (quote, next) {
            (None, '#') => break,
            (None, '"' | '\'') => quote = Some(next),
            (Some(open), _) if open == next => quote = None,
            (Some('"'), '\\') if rest.starts_with("\\\\") || rest.starts_with("\\\"") => taken = 2,
            (Some('"'), '\\') if !is_code_point => {
                mended.push('/');
                rest = &rest[1..];
                continue;
            }
            _ => {}
        }
        mended.push_str(&rest[..taken]);
        rest = &rest[taken..];
    }
    (mended, rest)
}

/// Names a character that a web page or a word processor has left in a line, outside its strings and its comment.
fn stray_letter(line: &str) -> Option<String> {
    let code = forward_slashes(line).0;
    code.split(['"', '\'']).step_by(2).flat_map(str::chars).find_map(|letter| {
        let (what, instead) = match letter {
            '\u{a0}' | '\u{202f}' | '\u{2007}' => ("a non-breaking space", "a plain space"),
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => {
                ("an invisible character", "nothing")
            }
            '\u{2018}'..='\u{201f}' => ("a curly quote", "a straight one"),
            '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "a plain minus"),
            _ if letter.is_whitespace() && !letter.is_ascii() => ("a typographic space", "a plain space"),
            _ => return None,
        };
        Some(format!("this line has {what} (U+{:04X}): put {instead} in its place", letter as u32))
    })
}

pub fn comment_of(line: &str) -> &str {
    forward_slashes(line).1
}

/// What to say of a name that is not among `known`.
pub fn suggest(name: &str, known: &[&str]) -> String {
    let likeness = |other: &str| strsim::jaro_winkler(name, other);
    match known.iter().max_by(|first, second| likeness(first).total_cmp(&likeness(second))) {
        Some(nearest) if likeness(nearest) > 0.75 => format!("did you mean `{nearest}`?"),
        Some(nearest) => format!("the nearest is `{nearest}`, of: {}", known.join(", ")),
        None => "none is expected here".into(),
    }
}

impl Document {
    pub fn parse(
        name: &Path,
        folder: &Path,
        text: &str,
        overrides: &[(String, String)],
    ) -> Result<Self, FileError> {
        let text = tidy(name, text)?;
        let table: Table = text.parse().map_err(|error: toml::de::Error| {
            let line = error.span().map(|span| line_of(&text.as_bytes()[..span.start.min(text.len())]));
            let stray = line.and_then(|line| stray_letter(text.lines().nth(line - 1)?));
            let problem = stray.unwrap_or_else(|| error.message().replace('\n', "; "));
            FileError { line, ..FileError::new(name, format!("is not valid TOML: {problem}")) }
        })?;
        let twice =
            |key| FileError::new(name, format!("has the key `{key}` twice, in different letter cases"));
        let mut root = normalize("", Value::Table(table)).map_err(twice)?;
        let mut overridden = Vec::new();
        for (key, value) in overrides {
            let key = key.to_lowercase();
            overrides::apply(&mut root, &key, value)
                .map_err(|problem| FileError { key: Some(key.clone()), ..FileError::new(name, problem) })?;
            overridden.push(key);
        }
        let table = root.as_table().cloned().unwrap_or_default();
        Ok(Self { name: name.into(), folder: folder.into(), text, table, overridden })
    }

    pub fn error(&self, key: &str, problem: impl ToString) -> FileError {
        let named = |key| key_parts(key).filter(|part| part.parse::<usize>().is_err());
        let is_overridden =
            self.overridden.iter().any(|other| named(other).zip(named(key)).all(|(a, b)| a == b));
        let line = if is_overridden { None } else { self.line_of_key(key) };
        FileError {
            line,
            key: (!key.is_empty()).then(|| key.to_owned()),
            ..FileError::new(&self.name, problem)
        }
    }

    /// Puts a renderer's complaint about a setting at its key under `parent`.
    pub fn checked<T>(&self, parent: &str, result: crate::Result<T>) -> Result<T, FileError> {
        result.map_err(|error| match error {
            crate::Error::Invalid { name, problem } => self.error(&join(parent, &name), problem),
            other => self.error(parent, other),
        })
    }

    /// The line of `key`, or of as much of it as the text has.
    fn line_of_key(&self, key: &str) -> Option<usize> {
        let root = DeValue::Table(DeTable::parse(&self.text).ok()?.into_inner());
        let (mut value, mut start) = (&root, None);
        for part in key_parts(key) {
            let found = match value {
                // `[species]` that stands for one `[[species]]`.
                DeValue::Table(_) if part == "0" => continue,
                DeValue::Table(table) => {
                    let entry = table.iter().find(|(name, _)| name.get_ref().eq_ignore_ascii_case(part));
                    entry.map(|(name, inner)| (name.span(), inner))
                }
                DeValue::Array(items) => part
                    .parse()
                    .ok()
                    .and_then(|index: usize| items.get(index))
                    .map(|item| (item.span(), item)),
                _ => None,
            };
            let Some((span, inner)) = found else { break };
            (value, start) = (inner.get_ref(), Some(span.start));
        }
        start.map(|start| line_of(&self.text.as_bytes()[..start]))
    }

    /// Reads the value at `key`. `also` lists keys that are valid there but were taken out first.
    pub fn read<T: DeserializeOwned>(&self, key: &str, value: Value, also: &[&str]) -> Result<T, FileError> {
        serde_path_to_error::deserialize(value).map_err(|error| {
            let inner = error.path().to_string();
            let key = join(key, inner.trim_matches('.'));
            let message = error.inner().message();
            let mut quoted = message.split('`').skip(1).step_by(2);
            let problem = match (message.split('`').next(), quoted.next()) {
                (Some("unknown field "), Some(name)) => {
                    format!(
                        "is not a key; {}",
                        suggest(name, &quoted.chain(also.iter().copied()).collect::<Vec<_>>())
                    )
                }
                (Some("unknown variant "), Some(name)) => {
                    format!("cannot be `{name}`; {}", suggest(name, &quoted.collect::<Vec<_>>()))
                }
                _ if key.ends_with("color") && message.contains("array") => {
                    "must be three linear numbers, or sRGB such as \"#5a8f2c\"".into()
                }
                _ if message.ends_with("expected an array of length 2") => {
                    "must be two numbers in brackets, such as [1, 2]".into()
                }
                _ => message
                    .replace("f32", "a number")
                    .replace("f64", "a number")
                    .replace("u32", "a whole number, 0 or more"),
            };
            self.error(&key, problem)
        })
    }

    /// Whether every absolute path in a value stands in the text, which those of an override need not.
    pub fn has_written(&self, value: &Value) -> bool {
        match value {
            Value::String(path) if Path::new(path).is_absolute() => {
                self.text.replace("\\\\", "\\").contains(path)
            }
            Value::Table(table) => table.values().all(|value| self.has_written(value)),
            Value::Array(items) => items.iter().all(|item| self.has_written(item)),
            _ => true,
        }
    }

    pub fn absolute_folder(&self) -> PathBuf {
        std::path::absolute(self.folder.join(".")).unwrap_or_default()
    }

    pub fn resolve(&self, path: &str) -> PathBuf {
        resolve(&self.folder, path)
    }
}

/// Where a path leads from `base`, with either slash, in any letter case.
pub fn resolve(base: &Path, path: &str) -> PathBuf {
    let exact = base.join(path);
    if exact.exists() {
        return exact;
    }
    let mut found = base.to_owned();
    for part in Path::new(&path.replace('\\', "/")) {
        let alike = || {
            let folder = if found.as_os_str().is_empty() { Path::new(".") } else { &found };
            let names = folder.read_dir().ok()?.flatten().map(|entry| entry.file_name());
            let wanted = part.to_string_lossy().to_lowercase();
            let mut alike = names.filter(|name| name.to_string_lossy().to_lowercase() == wanted);
            alike.next().filter(|_| alike.next().is_none())
        };
        let name = if found.join(part).exists() { None } else { alike() };
        found.push(name.as_deref().unwrap_or(part));
    }
    found
}
