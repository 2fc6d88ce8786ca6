//! OpenEXR.

use std::io::{Read, Seek};

use exr::prelude::{FlatSamples, MetaData, ReadChannels, ReadLayers};

use super::{Channel, Decoded, check_header};

pub fn read(mut file: impl Read + Seek, channel: Channel) -> Result<Decoded, String> {
    let failed = |error: exr::error::Error| format!("cannot be read as EXR: {error}");
    let headers = MetaData::read_from_buffered(&mut file, false).map_err(failed)?.headers;
    for header in &headers {
        check_header(
            [header.layer_size.0, header.layer_size.1].map(|side| side.try_into().unwrap_or(u32::MAX)),
        )?;
    }
    file.rewind().map_err(|error| error.to_string())?;
    let reader =
        exr::prelude::read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer();
    let layer = reader.all_attributes().non_parallel().from_buffered(file).map_err(failed)?.layer_data;

    // Channels are sorted by name, so the first is blue or alpha. A lone one can have any name.
    let channels = layer.channel_data.list;
    let names: Vec<String> = channels.iter().map(|channel| channel.name.to_string()).collect();
    let named = |wanted: &str| {
        names
            .iter()
            .position(|name| name.rsplit('.').next().is_some_and(|last| last.eq_ignore_ascii_case(wanted)))
    };
    let index = match channel {
        Channel::Alpha => named("A"),
        _ => named(["R", "G", "B"][channel as usize]).or(named("Y")).or((names.len() == 1).then_some(0)),
    };
    let index = index.ok_or_else(|| {
        format!("has no {channel:?} channel, only {}: choose another `channel`", names.join(", "))
    })?;
    let size = [layer.size.0 as u32, layer.size.1 as u32];
    let full_scale = f64::from(u32::MAX);
    let mut decoded = match &channels[index].sample_data {
        FlatSamples::F16(samples) => {
            Decoded::new(size, samples.iter().map(|sample| sample.to_f32()).collect(), 16, 1.0)
        }
        FlatSamples::F32(samples) => Decoded::new(size, samples.clone(), 32, 1.0),
        FlatSamples::U32(samples) => Decoded::new(
            size,
            samples.iter().map(|&sample| (f64::from(sample) / full_scale) as f32).collect(),
            32,
            full_scale,
        ),
    };
    if headers.len() > 1 {
        decoded.notes.push(format!("has {} layers, and only the first is read", headers.len()));
    }
    Ok(decoded)
}
