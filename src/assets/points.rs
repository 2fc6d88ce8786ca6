//! The points file. `docs/files.md` gives its layout.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::{FileError, open};
use crate::field::points::{Cluster, POINTS_PER_CLUSTER};
use crate::{Point, Points};

const MAGIC: &[u8; 8] = b"SWARDPTS";
const VERSION: u32 = 1;
const HEADER_BYTES: usize = 16;
const RECORD_BYTES: usize = 48;
/// In a record's last word, above the species: this point begins a cluster.
const BEGINS_CLUSTER: u32 = 1 << 16;

/// Reads a file of placed points, as a saved scene has beside it; or a table of them, if it is named `.csv`, `.tsv` or `.txt`.
pub fn read_points(path: &Path) -> Result<Points, FileError> {
    const MOST_TEXT_BYTES: u64 = 1 << 30;
    let read = || {
        if ["csv", "tsv", "txt"].contains(&super::extension(path).as_str()) {
            return super::points_csv::decode(&super::decode_text(&super::read(path, MOST_TEXT_BYTES)?));
        }
        let file = open(path)?;
        let length = file.metadata().map_err(|error| error.to_string())?.len();
        decode(std::io::BufReader::new(file), length)
    };
    read().map_err(|problem| FileError::new(path, problem))
}

fn decode(mut file: impl Read, length: u64) -> Result<Points, String> {
    let mut header = [[0; 4]; HEADER_BYTES / 4];
    if file.read_exact(header.as_flattened_mut()).is_err() || header[..2].as_flattened() != MAGIC {
        return Err("is not a Sward points file, or is cut short".into());
    }
    let [_, _, version, count] = header.map(u32::from_le_bytes);
    if version != VERSION {
        return Err(super::too_new(version, VERSION));
    }
    if count as usize > Points::MAX {
        return Err(format!("has {count} points; a list holds at most {}", Points::MAX));
    }
    let expected = (HEADER_BYTES + count as usize * RECORD_BYTES) as u64;
    if length != expected {
        return Err(format!("has {length} bytes, but {count} points take {expected}: it may be cut short"));
    }

    let (mut points, mut starts) = (Vec::with_capacity(count as usize), Vec::new());
    for index in 0..count as usize {
        let mut record = [[0; 4]; RECORD_BYTES / 4];
        file.read_exact(record.as_flattened_mut()).map_err(|error| error.to_string())?;
        let [x, y, z, normal_x, normal_y, normal_z, width, height, red, green, blue, _] =
            record.map(f32::from_le_bytes);
        let last = u32::from_le_bytes(record[11]);
        let point = Point {
            position: [x, y, z],
            normal: [normal_x, normal_y, normal_z],
            width,
            height,
            color: [red, green, blue],
            species: last & 0xffff,
        };
        point.check().map_err(|error| format!("point {index}: {error}"))?;
        starts.extend((last & BEGINS_CLUSTER != 0).then_some(index));
        points.push(point);
    }

    // Clusters decide which points are thinned first, so keeping them keeps the picture. They are only a
    // hint: another program's file need not have them.
    starts.push(points.len());
    let clusters: Vec<&[Point]> = starts.windows(2).map(|ends| &points[ends[0]..ends[1]]).collect();
    let is_sound = |cluster: &&[Point]| {
        cluster.len() <= POINTS_PER_CLUSTER && cluster.iter().all(|point| point.species == cluster[0].species)
    };
    if starts[0] == 0 && clusters.len() <= Points::MAX_CLUSTERS && clusters.iter().all(is_sound) {
        return Ok(Points(Arc::new(clusters.iter().map(|cluster| Cluster::new(cluster.to_vec())).collect())));
    }
    Points::new(&points).map_err(|error| error.to_string())
}

pub(super) fn encode(points: &Points) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes(), &(points.len() as u32).to_le_bytes()].concat();
    for (index, point) in points.0.iter().flat_map(|cluster| cluster.points.iter().enumerate()) {
        let values =
            [&point.position[..], &point.normal, &[point.width, point.height], &point.color].concat();
        bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        bytes.extend((point.species | if index == 0 { BEGINS_CLUSTER } else { 0 }).to_le_bytes());
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(random: &mut fastrand::Rng) -> Points {
        let point = |_| Point {
            species: random.u32(0..3),
            height: random.f32(),
            ..Point::new([random.f32() * 50.0, 1.0, random.f32()], [0.0, 2.0, 1.0])
        };
        Points::new(&(0..400).map(point).collect::<Vec<_>>()).unwrap()
    }

    fn decoded(bytes: &[u8]) -> Result<Points, String> {
        decode(bytes, bytes.len() as u64)
    }

    #[test]
    fn points_come_back_as_they_were_written_with_or_without_cluster_marks() {
        let points = sample(&mut fastrand::Rng::with_seed(1));
        let mut bytes = encode(&points);
        assert_eq!(encode(&decoded(&bytes).unwrap()), bytes);
        bytes[HEADER_BYTES..].chunks_mut(RECORD_BYTES).for_each(|record| record[46] = 0);
        let unmarked = decoded(&bytes).unwrap();
        assert!(
            unmarked.len() == 400 && unmarked.iter().all(|point| points.iter().any(|other| other == point))
        );
    }

    #[test]
    fn a_cut_a_damaged_or_a_newer_file_gives_an_error_and_never_a_panic() {
        let mut random = fastrand::Rng::with_seed(2);
        let bytes = encode(&sample(&mut random));
        for _ in 0..300 {
            assert!(decoded(&bytes[..random.usize(..bytes.len())]).is_err());
            let mut damaged = bytes.clone();
            (0..3).for_each(|_| damaged[random.usize(..bytes.len())] = random.u8(..));
            assert!(
                decoded(&damaged).is_err()
                    || decoded(&damaged).is_ok_and(|points| points.iter().all(|point| point.check().is_ok()))
            );
        }
        let mut newer = bytes;
        newer[8] = 7;
        assert!(decoded(&newer).unwrap_err().contains("version 7"));
    }
}
