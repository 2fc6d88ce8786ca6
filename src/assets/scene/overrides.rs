//! `KEY=VALUE` overrides of a scene.

use toml::{Table, Value};

use super::keys::{LISTS, PATH_KEYS, choose_source, key_parts, normalize};

/// Sets `key` to `text`, which is TOML or else a plain string. A key that passes through a list without
/// an index sets it in every entry.
pub fn apply(root: &mut Value, key: &str, text: &str) -> Result<(), String> {
    let parts: Vec<&str> = key_parts(key).collect();
    let last = parts.iter().rev().find(|part| part.parse::<usize>().is_err()).ok_or("is not a key")?;
    let value = text.trim().parse().unwrap_or_else(|_| Value::String(text.into()));
    let mut value = normalize(last, value).map_err(|key| format!("has `{key}` twice"))?;
    make_absolute(last, &mut value);
    set(root, "", &parts, &value)
}

/// An override's paths are relative to the working directory, not to the scene.
fn make_absolute(key: &str, value: &mut Value) {
    match value {
        Value::String(path) if PATH_KEYS.contains(&key) => {
            if let Ok(absolute) = std::path::absolute(&*path) {
                *path = absolute.to_string_lossy().into_owned();
            }
        }
        Value::Table(table) => table.iter_mut().for_each(|(key, value)| make_absolute(key, value)),
        Value::Array(items) => items.iter_mut().for_each(|item| make_absolute(key, item)),
        _ => {}
    }
}

fn set(target: &mut Value, name: &str, parts: &[&str], value: &Value) -> Result<(), String> {
    let [part, rest @ ..] = parts else {
        *target = value.clone();
        return Ok(());
    };
    if target.is_str() && PATH_KEYS.contains(&name) {
        *target = Value::Table(Table::from_iter([("path".to_owned(), target.clone())]));
    }
    let empty = || Value::Table(Table::new());
    match (target, part.parse::<usize>()) {
        (Value::Table(_), Ok(_)) => Err(format!("`{name}` is not a list in this scene: set the whole of it")),
        (Value::Table(table), Err(_)) => {
            choose_source(part, name, table);
            let fresh = || if LISTS.contains(part) { Value::Array(vec![empty()]) } else { empty() };
            set(table.entry(*part).or_insert_with(fresh), part, rest, value)
        }
        (Value::Array(items), Ok(index)) => {
            let count = items.len();
            if index == count {
                items.push(empty());
            }
            let item = items
                .get_mut(index)
                .ok_or_else(|| format!("`{name}` has {count} entries, so the next is {count}"))?;
            set(item, name, rest, value)
        }
        (Value::Array(items), Err(_)) => items.iter_mut().try_for_each(|item| set(item, name, parts, value)),
        _ => Err(format!("`{name}` is a value, and has no `{part}` inside it")),
    }
}
