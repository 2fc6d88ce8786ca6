//! The public Rust API against each release's, as the `public-api` crate lists them.

use std::collections::BTreeSet;
use std::path::Path;

use crate::common::releases;

/// What has been changed or removed on purpose.
const EXPLAINED: [&str; 9] = [
    "Features::enable",
    "FeatureChain::add_to",
    "HostHeights",
    "Renderer::set_host_heights",
    "Tiling::mean_weights",
    "TileMaps::weight_maps",
    "HostMaps::weights",
    "assets::read_mesh",
    "assets::read_mesh_with",
];

/// Whether the first item that a line names is this one, or a member of it.
fn is_about(line: &str, name: &str) -> bool {
    let rest = line.split_once("sward::").and_then(|(_, path)| path.strip_prefix(name));
    rest.is_some_and(|rest| !rest.starts_with(|letter: char| letter.is_alphanumeric() || letter == '_'))
}

/// Every public item with its signature, auto traits included.
fn todays_api() -> String {
    let json = std::env::var_os("SWARD_API_JSON").expect("scripts/test sets it");
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build();
    api.expect("public-api reads this toolchain's JSON: see CONTRIBUTING.md").to_string()
}

/// What in `today` breaks a program that was written against `released`.
fn breaks(released: &str, today: &str) -> Vec<String> {
    let [released, today] = [released, today].map(|api| BTreeSet::from_iter(api.lines()));
    // A program can name every member of these, in a literal, a match or an impl.
    let closed = |prefixes: &[&str]| {
        let names =
            released.iter().filter_map(|line| prefixes.iter().find_map(|prefix| line.strip_prefix(prefix)));
        Vec::from_iter(
            names
                .filter_map(|name| name.split(['<', '(', ' ']).next())
                .map(|name| name.trim_end_matches(':')),
        )
    };
    let (types, traits) =
        (closed(&["pub struct ", "pub enum "]), closed(&["pub trait ", "pub unsafe trait "]));
    let is_member = |line: &&&str| {
        let method = line.split_once("fn ").map(|(_, path)| path);
        types.iter().any(|name| line.starts_with(&format!("pub {name}::")))
            || traits.iter().any(|name| method.is_some_and(|path| path.starts_with(&format!("{name}::"))))
    };
    // That a type lacks an auto trait is no promise, and no stable program can name `Freeze`.
    let is_promise = |line: &&&str| !line.contains(" !core::") && !line.contains(" core::marker::Freeze ");
    let gone = released.difference(&today).filter(is_promise);
    let added = today.difference(&released).filter(is_member);
    gone.map(|line| format!("gone: {line}")).chain(added.map(|line| format!("added: {line}"))).collect()
}

#[test]
#[ignore = "needs rustdoc's JSON: scripts/test provides it"]
fn every_released_item_is_still_there_and_no_closed_type_has_gained_a_member() {
    let today = todays_api();
    std::fs::write(Path::new(env!("CARGO_TARGET_TMPDIR")).join("api.txt"), &today).unwrap();
    for release in releases() {
        let released = std::fs::read_to_string(release.join("api.txt")).unwrap();
        assert!(released.lines().count() > 1000);
        let mut unexplained = breaks(&released, &today);
        unexplained.retain(|line| !EXPLAINED.iter().any(|name| is_about(line, name)));
        assert_eq!(unexplained, [""; 0], "against {}", release.display());
    }
}

#[test]
fn the_changelog_has_an_upgrade_step_for_each_break() {
    let changelog = include_str!("../../CHANGELOG.md");
    let steps = String::from_iter(changelog.split("### ").filter(|part| part.starts_with("Upgrade steps")));
    for name in EXPLAINED {
        assert!(steps.contains(&format!("`{}`", name.trim_start_matches("assets::"))), "{name}");
    }
    assert!(
        is_about("gone: pub fn sward::A::f(u32)", "A::f")
            && !is_about("gone: pub fn sward::A::fg(u32)", "A::f")
    );
}

#[test]
fn a_changed_signature_and_a_new_member_of_a_closed_type_are_breaks_and_other_additions_are_not() {
    let released = "pub struct sward::A\n#[non_exhaustive] pub enum sward::B\npub unsafe trait sward::C: Send\npub fn sward::f(u32)";
    let with = |line: &str| breaks(released, &format!("{released}\n{line}")).len();
    assert_eq!(["pub sward::A::x: u32", "pub fn sward::C::g(&self)"].map(with), [1, 1]);
    assert_eq!(["pub sward::B::New", "pub fn sward::A::g(&self)", "pub struct sward::D"].map(with), [0; 3]);
    assert_eq!(breaks(released, &released.replace("u32", "u64")), ["gone: pub fn sward::f(u32)"]);
}
