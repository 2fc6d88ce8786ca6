//! Makes a scene's table say what a struct of settings says, with as few changes as possible.

use serde::Serialize;
use toml::{Table, Value};

pub fn table_at(parent: &Table, key: &str) -> Table {
    parent.get(key).and_then(Value::as_table).cloned().unwrap_or_default()
}

pub fn entry_at(parent: &Table, key: &str, index: usize) -> Table {
    let entry = parent.get(key).and_then(|list| {
        list.as_array().map_or(Some(list).filter(|_| index == 0), |entries| entries.get(index))
    });
    entry.and_then(Value::as_table).cloned().unwrap_or_default()
}

pub fn put_table(parent: &mut Table, key: &str, table: Table) {
    if !table.is_empty() || parent.contains_key(key) {
        parent.insert(key.into(), table.into());
    }
}

/// A float that came from an `f32` is written with the digits of one. A far position is an `f64` that may fit one
/// by chance, and keeps its own digits.
pub fn shortest(value: Value) -> Value {
    match value {
        Value::Float(wide) if f64::from(wide as f32) == wide => {
            let short = (wide as f32).to_string().parse().unwrap_or(wide);
            Value::Float(if (short - wide).abs() < 1e-3 { short } else { wide })
        }
        Value::Array(items) => items.into_iter().map(shortest).collect::<Vec<_>>().into(),
        other => other,
    }
}

/// Whether `written` means `value`, though it may be an integer or have more digits.
fn means(written: &Value, value: &Value) -> bool {
    match (written, value) {
        (Value::Array(written), Value::Array(values)) => {
            written.len() == values.len() && written.iter().zip(values).all(|(a, b)| means(a, b))
        }
        (Value::Float(written), Value::Float(value)) => {
            written == value || f64::from(*written as f32) == *value
        }
        (Value::Integer(written), Value::Float(value)) => *written as f64 == *value,
        _ => written == value,
    }
}

fn put(table: &mut Table, values: Table, defaults: &Table) {
    for (key, value) in values {
        if let Value::Table(inner) = value {
            let mut nested = table_at(table, &key);
            put(&mut nested, inner, &table_at(defaults, &key));
            put_table(table, &key, nested);
        } else if !table.get(&key).or(defaults.get(&key)).is_some_and(|written| means(written, &value)) {
            table.insert(key, shortest(value));
        }
    }
}

/// Writes each setting that `table` has otherwise, or lacks although it is not as in `defaults`.
pub fn put_settings_over<T: Serialize>(table: &mut Table, settings: &T, defaults: &T) {
    let [values, defaults] = [settings, defaults].map(|of| Table::try_from(of).unwrap_or_default());
    put(table, values, &defaults);
}

pub fn put_settings<T: Serialize + Default>(table: &mut Table, settings: &T) {
    put_settings_over(table, settings, &T::default());
}

/// Writes a list of settings, each with only what differs from its defaults.
pub fn put_list<T: Serialize + Default>(parent: &mut Table, key: &str, list: &[T]) {
    let entries = Vec::from_iter(list.iter().enumerate().map(|(index, settings)| {
        let mut entry = entry_at(parent, key, index);
        put_settings(&mut entry, settings);
        Value::Table(entry)
    }));
    parent.remove(key);
    parent.extend((!entries.is_empty()).then(|| (key.to_owned(), entries.into())));
}

/// Writes a section that is one table, or a list of them.
pub fn put_section<T: Serialize + Default>(parent: &mut Table, key: &str, section: &T) {
    match Value::try_from(section) {
        Ok(Value::Array(entries)) if entries.is_empty() => drop(parent.remove(key)),
        Ok(Value::Array(entries)) => {
            let entries = entries.into_iter().enumerate().map(|(index, entry)| {
                let Value::Table(values) = entry else { return shortest(entry) };
                let mut table = entry_at(parent, key, index);
                table.retain(|name, _| values.contains_key(name));
                put(&mut table, values, &Table::new());
                table.into()
            });
            let entries = Value::Array(entries.collect());
            parent.insert(key.into(), entries);
        }
        _ => {
            let mut table = table_at(parent, key);
            put_settings(&mut table, section);
            put_table(parent, key, table);
        }
    }
}
