//! Finding the files of tiles by a pattern such as `heights/{x}_{z}.png`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// What is known of a tile's X and Z.
type Place = [Option<i32>; 2];

/// `known` with what `name` adds to it, if that fits `pattern`. Both are in lower case.
fn fit(pattern: &str, name: &str, mut known: Place) -> Option<Place> {
    let hole =
        ["{x}", "{z}"].iter().enumerate().filter_map(|(axis, hole)| Some((pattern.find(hole)?, axis))).min();
    let Some((start, axis)) = hole else { return (pattern == name).then_some(known) };
    let rest = name.strip_prefix(&pattern[..start])?;
    let digits = rest
        .char_indices()
        .find(|&(index, letter)| !(letter.is_ascii_digit() || (index == 0 && letter == '-')));
    let (number, rest) = rest.split_at(digits.map_or(rest.len(), |(index, _)| index));
    let number = number.parse().ok()?;
    (*known[axis].get_or_insert(number) == number).then(|| fit(&pattern[start + 3..], rest, known))?
}

/// The file of each tile. Holes may be in the names of folders too, and letter case does not matter where they are.
pub fn find(pattern: &Path) -> BTreeMap<[i32; 2], PathBuf> {
    let mut found = vec![(PathBuf::new(), Place::default())];
    for part in pattern {
        let lower = part.to_string_lossy().to_lowercase();
        if !lower.contains("{x}") && !lower.contains("{z}") {
            found.iter_mut().for_each(|(path, _)| path.push(part));
            continue;
        }
        let inside = |(folder, known): (PathBuf, Place)| {
            let entries = Path::new(".").join(&folder).read_dir().into_iter().flatten().flatten();
            Vec::from_iter(entries.filter_map(|entry| {
                Some((
                    folder.join(entry.file_name()),
                    fit(&lower, &entry.file_name().to_string_lossy().to_lowercase(), known)?,
                ))
            }))
        };
        found = found.into_iter().flat_map(inside).collect();
    }
    found
        .into_iter()
        .filter(|(path, _)| path.is_file())
        .filter_map(|(path, [x, z])| Some(([x?, z?], path)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_its_place_only_if_all_of_it_fits() {
        let place = |name| fit("h{x}-{z}.png", name, [None; 2]);
        assert_eq!(
            ["h3-4.png", "h-12--07.png"].map(place),
            [Some([Some(3), Some(4)]), Some([Some(-12), Some(-7)])]
        );
        assert_eq!(["h3-4.png.bak", "h-4.png", "h3-é.png", "h9999999999-1.png", ""].map(place), [None; 5]);
        assert_eq!(fit("{x}", "2", [Some(1), None]), None);
    }
}
