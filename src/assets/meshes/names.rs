//! What engines and modellers mean by the names of nodes and materials.

/// `Fern` and 2 for `Fern_LOD2`, also with the `.001` that Blender adds to a copy.
pub fn split_lod(name: &str) -> Option<(&str, u32)> {
    let (stem, rest) = name.split_at(name.to_ascii_lowercase().rfind("lod")?);
    let digits = rest[3..].trim_start_matches(['_', ' ']).split(['.', '_', ' ']).next()?;
    let is_own_word = !stem.ends_with(char::is_alphabetic) || rest.starts_with("LOD");
    Some((stem.trim_end_matches(['_', '-', '.', ' ']), digits.parse().ok().filter(|_| is_own_word)?))
}

/// In lower case, and without the number of a copy.
fn plain(name: &str) -> String {
    let is_number =
        |(_, end): &(&str, &str)| end.len() == 3 && end.bytes().all(|digit| digit.is_ascii_digit());
    name.rsplit_once('.').filter(is_number).map_or(name, |(stem, _)| stem).trim().to_lowercase()
}

/// Whether a material of this name is the one that is `wanted`, or a copy of it.
pub fn is_material(name: &str, wanted: &str) -> bool {
    [name.trim().to_lowercase(), plain(name)].contains(&wanted.trim().to_lowercase())
}

/// Whether an engine would not draw a node of this name. Godot's `-col` is drawn, and collides too.
pub fn is_unseen(name: &str) -> bool {
    const UNREAL: [&str; 5] = ["ucx", "ubx", "usp", "ucp", "mcdcx"];
    const LAST: [&str; 9] = [
        "colonly",
        "convcolonly",
        "navmesh",
        "occonly",
        "noimp",
        "collider",
        "colliders",
        "collision",
        "collisions",
    ];
    let plain = plain(name);
    let words =
        Vec::from_iter(plain.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()));
    matches!(words[..], [first, _, ..] if UNREAL.contains(&first) || first == "collider" || first == "collision")
        || words.last().is_some_and(|last| LAST.contains(last) || last.ends_with("collider"))
}
