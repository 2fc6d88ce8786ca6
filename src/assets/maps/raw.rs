//! Bare samples with no header. Of the readings that fit the file's length, the right one is far smoother
//! than the rest; where none stands out, the user is asked.

use std::fmt;
use std::io::{Read, Seek, SeekFrom};

use half::f16;

use super::{ByteOrder, Decoded, MapOptions, Sample, check_header};

/// A reading wins if every other is this many times rougher.
const CLEARLY: f64 = 2.0;
/// Neighbours that differ by this share of the whole map's spread are noise, not ground.
const NOISE: f64 = 0.6;
/// Roughness is measured on at most this many rows.
const ROWS_TO_TRY: usize = 96;

#[derive(Clone, Copy, PartialEq)]
struct Reading {
    size: [u32; 2],
    sample: Sample,
    byte_order: ByteOrder,
}

impl Sample {
    fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 | Self::I16 | Self::F16 => 2,
            Self::F32 => 4,
        }
    }

    fn full_scale(self) -> f32 {
        match self {
            Self::U8 => 255.0,
            Self::U16 => 65535.0,
            Self::I16 | Self::F16 | Self::F32 => 1.0,
        }
    }
}

impl fmt::Display for Reading {
    /// As the options that select it.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { size, sample, byte_order } = self;
        let order =
            if sample.bytes() > 1 { format!(", byte_order = \"{byte_order:?}\"") } else { String::new() };
        formatter.write_str(&format!("size = {size:?}, sample = \"{sample:?}\"{order}").to_lowercase())
    }
}

impl Reading {
    fn value(self, bytes: &[u8], index: usize) -> f32 {
        let width = self.sample.bytes();
        let stored = &bytes[index * width..][..width];
        let append = |bits: u32, byte: &u8| bits << 8 | u32::from(*byte);
        let bits = match self.byte_order {
            ByteOrder::Big => stored.iter().fold(0, append),
            ByteOrder::Little => stored.iter().rev().fold(0, append),
        };
        match self.sample {
            Sample::U8 | Sample::U16 => bits as f32 / self.sample.full_scale(),
            Sample::I16 => f32::from(bits as i16),
            Sample::F16 => f16::from_bits(bits as u16).to_f32(),
            Sample::F32 => f32::from_bits(bits),
        }
    }

    /// The index of each sample that is tried, with the one to its right and the one below it.
    fn tried(self) -> impl Iterator<Item = [usize; 3]> + Clone {
        let [width, height] = self.size.map(|side| side as usize);
        (0..height).step_by(height.div_ceil(ROWS_TO_TRY)).flat_map(move |row| {
            let (start, below) = (row * width, (row + 1).min(height - 1) * width);
            (0..width)
                .map(move |column| [start + column, start + (column + 1).min(width - 1), below + column])
        })
    }

    /// How much neighbours differ, relative to the spread of all values: near 0 for ground, and about 1 or
    /// more for noise. Floats that no terrain has make it infinite.
    fn roughness(self, bytes: &[u8]) -> f64 {
        let samples = self.tried().map(|indices| indices.map(|index| f64::from(self.value(bytes, index))));
        let is_sane = |value: &f64| *value == 0.0 || (1e-20..1e6).contains(&value.abs());
        let is_gap = |value: &f64| value.is_nan() || *value < -3e38;
        let wild = samples.clone().filter(|[value, ..]| !is_sane(value) && !is_gap(value)).count();
        let sane = samples.filter(|values| values.iter().all(is_sane));
        let (count, sum) = sane.clone().fold((0, 0.0), |(count, sum), [value, ..]| (count + 1, sum + value));
        if wild * 100 > count || count == 0 {
            return f64::INFINITY;
        }
        let spread: f64 = sane.clone().map(|[value, ..]| (value - sum / count as f64).abs()).sum();
        let [across, down] =
            [1, 2].map(|other| sane.clone().map(|values| (values[other] - values[0]).abs()).sum::<f64>());
        if across.max(down) == 0.0 { 0.0 } else { across.max(down) / spread.max(f64::MIN_POSITIVE) }
    }

    /// Whether the left and right halves are unrelated, as when a tall map is read as a square.
    fn has_seam(self, bytes: &[u8]) -> bool {
        let width = self.size[0] as usize;
        let step_after = |column: usize| -> f32 {
            let on_column = self.tried().filter(|[index, ..]| index % width == column);
            on_column
                .map(|[index, right, _]| (self.value(bytes, index) - self.value(bytes, right)).abs())
                .sum()
        };
        let beside = || (step_after(width / 2 - 2) + step_after(width / 2)) / 2.0;
        width >= 16 && width.is_multiple_of(2) && beside() > 0.0 && step_after(width / 2 - 1) > 8.0 * beside()
    }

    /// Half floats from 0 to 1, read as integers, crowd just below the bits of 1.0. Integers are as
    /// smooth as floats with the same bits, so nothing else tells the two apart.
    fn may_be_half(self, bytes: &[u8]) -> bool {
        let bits = self.tried().map(|[index, ..]| (self.value(bytes, index) * 65535.0).round() as u16);
        let crowded = bits.clone().filter(|bits| *bits >= f16::from_f32(1.0 / 32.0).to_bits()).count();
        self.sample == Sample::U16
            && bits.clone().all(|bits| bits <= f16::from_f32(1.1).to_bits())
            && 2 * crowded > bits.count()
    }

    /// Signed heights, read as unsigned, leap from bottom to top wherever they cross zero, and nowhere
    /// pass through the middle. So does a mask of two levels, which is left alone.
    fn may_be_signed(self, bytes: &[u8]) -> bool {
        const GREATEST_STEP: f32 = 4096.0;
        if self.sample != Sample::U16 {
            return false;
        }
        let signed = Self { sample: Sample::I16, ..self };
        let pairs = self.tried().flat_map(|[index, right, below]| [[index, right], [index, below]]);
        // The least value is the usual mark of a gap.
        let pairs = pairs.map(|pair| pair.map(|index| signed.value(bytes, index)));
        let mut pairs = pairs.filter(|pair| !pair.contains(&f32::from(i16::MIN)));
        let crosses_zero = |[a, b]: [f32; 2]| (a < 0.0) != (b < 0.0);
        pairs.clone().any(crosses_zero)
            && pairs.clone().any(|pair| pair[0] != pair[1] && !crosses_zero(pair))
            && pairs.all(|[a, b]| (a - b).abs() < GREATEST_STEP)
    }
}

/// The readings that the options allow and that have the file's length.
fn fitting(length: u64, extension: &str, options: &MapOptions) -> Vec<Reading> {
    let samples = match (options.sample, extension) {
        (Some(sample), _) => vec![sample],
        (None, "r8") => vec![Sample::U8],
        (None, "r16") => vec![Sample::U16],
        (None, "r32") => vec![Sample::F32],
        _ => vec![Sample::U16, Sample::F32, Sample::U8],
    };
    let mut readings = Vec::new();
    for sample in samples {
        let side = (length / sample.bytes() as u64).isqrt() as u32;
        let size = options.size.unwrap_or([side; 2]);
        if (u64::from(size[0]) * u64::from(size[1])).checked_mul(sample.bytes() as u64) == Some(length) {
            let both = [ByteOrder::Little, ByteOrder::Big];
            let orders =
                options.byte_order.as_ref().map_or(&both[..sample.bytes().min(2)], std::slice::from_ref);
            readings.extend(orders.iter().map(|&byte_order| Reading { size, sample, byte_order }));
        }
    }
    readings
}

fn choose(bytes: &[u8], readings: &[Reading], options: &MapOptions) -> Result<Reading, String> {
    let mut ranked: Vec<(f64, Reading)> =
        readings.iter().map(|&reading| (reading.roughness(bytes), reading)).collect();
    ranked.sort_by(|first, second| first.0.total_cmp(&second.0));
    let (least, best) = ranked[0];
    let same_values = |other: Reading| {
        other.size == best.size
            && best.tried().all(|[index, ..]| other.value(bytes, index) == best.value(bytes, index))
    };
    let rival =
        ranked[1..].iter().find(|&&(roughness, other)| roughness <= least * CLEARLY && !same_values(other));
    let twin = match options.sample {
        None if best.may_be_half(bytes) => Some(Reading { sample: Sample::F16, ..best }),
        None if best.may_be_signed(bytes) => Some(Reading { sample: Sample::I16, ..best }),
        _ => None,
    };
    if let Some(other) = rival.map(|&(_, other)| other).or(twin) {
        return Err(format!(
            "can be read in two ways, and the data does not settle which: give either {best} or {other}"
        ));
    }
    if options.size.is_none() && (least > NOISE || best.has_seam(bytes)) {
        return Err(format!(
            "does not look like ground when read as {best}: give its true `size` and `sample`"
        ));
    }
    Ok(best)
}

pub fn read(mut file: impl Read + Seek, extension: &str, options: &MapOptions) -> Result<Decoded, String> {
    let length = file.seek(SeekFrom::End(0)).map_err(|error| error.to_string())?;
    if length == 0 {
        return Err("is empty".into());
    }
    let mut readings = fitting(length, extension, options);
    let Some(first) = readings.first().copied() else {
        return Err(match options.size {
            Some(size) => {
                format!("has {length} bytes, which do not make {size:?} samples: check `size` and `sample`")
            }
            None => format!(
                "has {length} bytes, which make no square: give its `size`, or export it again if it is cut short"
            ),
        });
    };
    readings.retain(|reading| check_header(reading.size).is_ok());
    if readings.is_empty() {
        check_header(first.size)?;
    }
    let mut bytes = vec![0; length as usize];
    file.rewind().and_then(|()| file.read_exact(&mut bytes)).map_err(|error| error.to_string())?;

    let reading = choose(&bytes, &readings, options)?;
    let values =
        (0..bytes.len() / reading.sample.bytes()).map(|index| reading.value(&bytes, index)).collect();
    let mut decoded = Decoded::new(
        reading.size,
        values,
        8 * reading.sample.bytes() as u32,
        reading.sample.full_scale().into(),
    );
    if readings.len() > 1 || options.size.is_none() || options.sample.is_none() {
        decoded.notes.push(format!("assumed {reading}"));
    }
    Ok(decoded)
}
