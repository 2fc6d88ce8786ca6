//! `sward inspect`.

use anyhow::{Context, Result};
use serde_json::{Value, json};
use sward::assets::{MapOptions, read_map};

use crate::cli::InspectArgs;

pub fn run(args: &InspectArgs) -> Result<()> {
    let report = inspect_map(args)?;
    if args.json {
        return crate::print(report);
    }
    report
        .as_object()
        .into_iter()
        .flatten()
        .try_for_each(|(key, value)| crate::print(format_args!("{key:<11}{value}")))
}

fn inspect_map(args: &InspectArgs) -> Result<Value> {
    let value = |text: &str| serde_json::from_str(text).unwrap_or_else(|_| text.to_lowercase().into());
    let options = args.options.iter().map(|(key, text)| (key.to_lowercase(), value(text))).collect();
    let options: MapOptions = serde_json::from_value(Value::Object(options)).context("--set")?;
    let file = read_map(&args.file, &options)?;
    file.notes.iter().for_each(crate::say);
    if file.bits <= 8 {
        crate::say("8-bit samples suit a mask; as heights they will terrace");
    }

    let ([width, height], values) = (file.map.size(), file.map.values());
    let has_data = |index: &usize| file.valid.as_ref().is_none_or(|valid| valid.values()[*index] > 0.0);
    let data = || (0..values.len()).filter(has_data).map(|index| f64::from(values[index]));
    let corners = [0, width as usize - 1, values.len() - width as usize, values.len() - 1];
    Ok(json!({
        "width": width,
        "height": height,
        "min": data().fold(f64::MAX, f64::min),
        "max": data().fold(f64::MIN, f64::max),
        "mean": data().sum::<f64>() / data().count() as f64,
        "corners": corners.map(|index| values[index]),
    }))
}
