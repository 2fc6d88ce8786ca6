//! C programs that were written, built or linked against a release keep working.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::c::assert_drew_a_field;
use crate::common::{ROOT, c_prefix, releases, succeeds, validated};

/// What a header declares, without comments and with its spacing folded.
struct Header {
    structs: BTreeMap<String, Vec<String>>,
    /// Macros, functions and other types.
    rest: Vec<String>,
}

impl Header {
    fn read(folder: &Path) -> Self {
        let text = fs::read_to_string(folder.join("sward.h")).unwrap();
        let lines = text.lines().map(|line| line.split("//").next().unwrap().trim());
        let (directives, code): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with('#'));
        let mut header = Self { structs: BTreeMap::new(), rest: Vec::new() };
        let is_promised = |line: &&str| line.starts_with("#define") && !line.contains("SWARD_VERSION");
        header.rest.extend(directives.into_iter().filter(is_promised).map(String::from));

        let code = code.join(" ").replace("extern \"C\" {", "");
        let mut open = None;
        for words in code.split_inclusive([';', '{']).map(|part| Vec::from_iter(part.split_whitespace())) {
            match words[..] {
                ["typedef", "struct", name, "{"] => {
                    open = Some(header.structs.entry(name.into()).or_default())
                }
                ["}", ..] | [] => open = None,
                _ => open.as_deref_mut().unwrap_or(&mut header.rest).push(words.join(" ")),
            }
        }
        assert!(header.structs.len() > 20 && header.rest.len() > 100);
        header
    }

    fn functions(&self) -> impl Iterator<Item = &str> {
        let names = self.rest.iter().filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next());
        names.filter(|name| name.starts_with("sward_"))
    }
}

fn gcc(folder: &Path, headers: &Path, source: &Path) -> Command {
    let mut command = Command::new("gcc");
    command.current_dir(folder).args(["-std=c99", "-o", "program", "-I"]).arg(headers).arg(source);
    command
}

/// The `sizeof` of each of these structs, by the header in `headers`.
fn sizes<'a>(headers: &Path, names: impl Iterator<Item = &'a String>) -> Vec<usize> {
    let folder = tempfile::tempdir().unwrap();
    let prints: String = names.map(|name| format!("printf(\"%zu \", sizeof({name}));")).collect();
    let source = format!("#include <stdio.h>\n#include <sward.h>\nint main(void) {{ {prints} }}");
    fs::write(folder.path().join("sizes.c"), source).unwrap();
    succeeds(&mut gcc(folder.path(), headers, "sizes.c".as_ref()));
    let printed = succeeds(&mut Command::new(folder.path().join("program"))).stdout;
    String::from_utf8(printed).unwrap().split_whitespace().map(|size| size.parse().unwrap()).collect()
}

#[test]
fn the_header_keeps_each_released_declaration_and_a_struct_that_gains_a_member_grows() {
    let include = Path::new(ROOT).join("include");
    let today = Header::read(&include);
    for release in releases().iter().map(|release| release.join("c")) {
        let released = Header::read(release.as_path());
        let gone = Vec::from_iter(released.rest.iter().filter(|line| !today.rest.contains(line)));
        assert!(gone.is_empty(), "changed or removed: {gone:#?}");

        let [before, now] = [&release, &include].map(|headers| sizes(headers, released.structs.keys()));
        for ((name, members), (before, now)) in released.structs.iter().zip(before.into_iter().zip(now)) {
            let added = today.structs[name].strip_prefix(&members[..]);
            let added = added.unwrap_or_else(|| panic!("{name} must start with {members:#?}"));
            assert!(added.is_empty() || members[0] == "uint32_t struct_size;", "{name} cannot grow");
            assert!(
                added.is_empty() || now > before,
                "{added:?} hides in the padding of {name}: reserve more"
            );
        }
    }
}

#[test]
#[ignore = "needs the installed C libraries: scripts/test provides them"]
fn released_programs_run_on_todays_library_without_being_linked_again() {
    let libraries = format!("{}/lib", c_prefix());
    let dynamic = succeeds(Command::new("readelf").arg("-d").arg(format!("{libraries}/libsward.so"))).stdout;
    assert!(String::from_utf8_lossy(&dynamic).contains("[libsward.so.0]"));
    for release in releases() {
        let (folder, headers) = (tempfile::tempdir().unwrap(), release.join("c"));
        // They are linked to a library that has only the release's soname and the names of its functions.
        let soname = if release.ends_with("0.1.0") { "libsward.so" } else { "libsward.so.0" };
        let names: String =
            Header::read(&headers).functions().map(|name| format!("void {name}(void) {{}}")).collect();
        fs::write(folder.path().join("names.c"), names).unwrap();
        let link = format!("-shared -fPIC -Wl,-soname,{soname} -o libsward.so names.c");
        succeeds(Command::new("gcc").args(link.split(' ')).current_dir(&folder));

        // It expects a message to name the limit on species, which has been raised.
        let calls =
            fs::read_to_string(headers.join("calls.c")).unwrap().replace("1 to 8 species", "1 to 64 species");
        fs::write(folder.path().join("calls.c"), calls).unwrap();
        for source in [
            folder.path().join("calls.c"),
            headers.join("field.c"),
            Path::new(ROOT).join("tests/programs/padding.c"),
        ] {
            succeeds(gcc(folder.path(), &headers, &source).args(["-L.", "-lsward", "-lvulkan", "-lm"]));
            let mut program = Command::new(folder.path().join("program"));
            let others = std::env::var("LD_LIBRARY_PATH").unwrap_or_default();
            validated(
                program
                    .current_dir(&folder)
                    .env("LD_LIBRARY_PATH", format!("{libraries}:{others}"))
                    .env("LD_BIND_NOW", "1"),
            );
        }
        assert_drew_a_field(folder.path());
    }
}
