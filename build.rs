//! Compiles `glsl/` to SPIR-V, and turns the constants and the species that Rust and GLSL share into Rust.

use std::path::{Path, PathBuf};
use std::{env, fs, process, thread};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const INCLUDE_DIR: &str = "glsl/include";
const SHARED_CONSTANTS: &str = "glsl/include/sward/constants.glsl";
const SHARED_SPECIES: &str = "glsl/include/sward/species.glsl";
/// With this in the environment, shaders are built for `scripts/fit`.
const FITTING: &str = "SWARD_FITTING";
const STAGES: [&str; 3] = ["comp", "vert", "frag"];
const DEBUG_INFO: bool = cfg!(feature = "shader-debug-info");

fn main() {
    if let Err(error) = build() {
        eprintln!("{error}");
        process::exit(1);
    }
}

fn build() -> Result<()> {
    // Cargo scans a folder whole, so this covers includes and new files.
    println!("cargo::rerun-if-changed=glsl");
    println!("cargo::rerun-if-env-changed=GLSLC");
    println!("cargo::rerun-if-env-changed={FITTING}");
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    println!("cargo::metadata=glsl={}", root.join(INCLUDE_DIR).display());

    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("constants.rs"), constants_in_rust(&fs::read_to_string(SHARED_CONSTANTS)?)?)?;
    fs::write(out.join("species.rs"), species_in_rust(&fs::read_to_string(SHARED_SPECIES)?)?)?;
    link_runtime_statically(&out)?;
    compile_folder(Path::new("glsl"), &out)?;
    if cfg!(feature = "demo") {
        ["glsl/demo", "glsl/bench", "glsl/examples", "glsl/tests"]
            .iter()
            .try_for_each(|folder| compile_folder(Path::new(folder), &out))?;
    }
    Ok(())
}

/// So that on Windows this package's own program and DLL need none of the compiler's DLLs. A crate that depends on
/// Sward links as it likes.
fn link_runtime_statically(out: &Path) -> Result<()> {
    #[cfg(feature = "demo")]
    static_vcruntime::metabuild();
    if env::var("TARGET")?.ends_with("windows-gnu") {
        // meshoptimizer asks for -lstdc++. The linker finds this script in place of the DLL's import library.
        fs::write(out.join("libstdc++.dll.a"), "INPUT(-l:libstdc++.a)\n")?;
        println!("cargo::rustc-link-arg=-L{}", out.display());
    }
    Ok(())
}

/// `const uint SWARD_NAME = 1u;` becomes `pub const NAME: u32 = 1;`.
fn constants_in_rust(glsl: &str) -> Result<String> {
    let mut rust = String::new();
    for (index, line) in glsl.lines().enumerate().filter(|(_, line)| line.starts_with("const ")) {
        let words: Vec<&str> = line.trim_end_matches(';').splitn(5, ' ').collect();
        let (name, kind, value) = match words[..] {
            [_, "uint", name, "=", value] => (name, "u32".into(), value.trim_end_matches('u').into()),
            [_, "float", name, "=", value] => (name, "f32".into(), value.into()),
            [_, kind @ ("vec2" | "vec3" | "vec4"), name, "=", value] => {
                (name, kind.replace("vec", "glam::Vec"), format!("glam::{value}"))
            }
            _ => return Err(format!("{SHARED_CONSTANTS}:{}: Rust has no twin for this", index + 1).into()),
        };
        rust += &format!("pub const {}: {kind} = {value};\n", name.trim_start_matches("SWARD_"));
    }
    Ok(rust)
}

fn species_in_rust(glsl: &str) -> Result<String> {
    glsl.split("struct Sward").skip(1).map(struct_in_rust).collect()
}

/// The Rust twin of a struct, padded as std140 pads it, and a function that fills its marked members.
fn struct_in_rust(glsl: &str) -> Result<String> {
    let twin = glsl.split(' ').next().unwrap_or_default();
    let (mut members, mut copies, mut layout, mut words) =
        (String::new(), String::new(), String::new(), 0usize);
    for line in glsl.lines().filter(|line| line.starts_with("    ")) {
        let (declaration, comment) = line.split_once("//").unwrap_or((line, ""));
        let Some((kind, name)) = declaration.trim().trim_end_matches(';').split_once(' ') else { continue };
        let (kind, size) = match kind {
            "float" => ("f32", 1),
            "uint" => ("u32", 1),
            "int" => ("i32", 1),
            "vec2" => ("Vec2", 2),
            "vec3" => ("Vec3", 3),
            "vec4" => ("Vec4", 4),
            _ => return Err(format!("{SHARED_SPECIES}: Rust has no twin for {kind} {name}").into()),
        };
        members += &format!("pub {name}: {kind},");
        layout += &format!("({name:?}, {}, {}),", 4 * words, 4 * size);
        words += size;
        if let Some(source) = comment.strip_prefix(" = ") {
            copies += &format!("{name}: species.{source},");
        }
    }
    let padding = words.next_multiple_of(4) - words;
    Ok(format!(
        "#[repr(C)] #[derive(Clone, Copy, Pod, Zeroable)]
        pub struct {twin} {{ {members} pub padding: [u32; {padding}] }}
        impl {twin} {{
            pub fn copied_from(species: &crate::Species) -> Self {{ Self {{ {copies} ..Zeroable::zeroed() }} }}
            #[cfg(test)] fn layout() -> Layout {{ (size_of::<Self>(), vec![{layout}]) }}
        }}"
    ))
}

fn compile_folder(folder: &Path, out: &Path) -> Result<()> {
    // Anew, so that nothing is left of a shader that has gone.
    let _ = fs::remove_dir_all(out.join(folder));
    fs::create_dir_all(out.join(folder))?;
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| STAGES.iter().any(|stage| path.extension().is_some_and(|found| found == *stage)));
    thread::scope(|scope| {
        let threads = Vec::from_iter(paths.iter().map(|path| scope.spawn(|| compile_shader(path, out))));
        threads.into_iter().try_for_each(|thread| thread.join().map_err(|_| "the compiler panicked")?)
    })
}

fn compile_shader(path: &Path, out: &Path) -> Result<()> {
    // docs.rs has no shader compiler, and runs nothing that it builds.
    let spirv =
        |define| if env::var_os("DOCS_RS").is_some() { Ok(Vec::new()) } else { compile(path, define) };
    fs::write(out.join(format!("{}.spv", path.display())), spirv(None)?)?;
    // Reading gl_ViewIndex takes a device feature, so it cannot be a specialization constant.
    if fs::read_to_string(path)?.contains("projection.glsl") {
        fs::write(out.join(format!("{}.multiview.spv", path.display())), spirv(Some("MULTIVIEW"))?)?;
    }
    Ok(())
}

fn defines(own: Option<&str>) -> impl Iterator<Item = &str> {
    own.into_iter().chain(env::var_os(FITTING).map(|_| FITTING))
}

// Neither compiler optimises: drivers do that again anyway, and it would strip the names that
// RenderDoc shows and the layout tests read. Both target Vulkan 1.2, because SPIR-V 1.6 turns
// `discard` and workgroup sizes into instructions that need further device features.

#[cfg(feature = "shaderc")]
fn compile(path: &Path, define: Option<&str>) -> Result<Vec<u8>> {
    use shaderc::{EnvVersion, IncludeType, ResolvedInclude, ShaderKind, TargetEnv};

    let mut options = shaderc::CompileOptions::new()?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
    options.set_warnings_as_errors();
    for name in defines(define) {
        options.add_macro_definition(name, None);
    }
    if DEBUG_INFO {
        options.set_generate_debug_info();
    }
    options.set_include_callback(|name, kind, includer, _depth| {
        let beside = Path::new(includer).with_file_name(name);
        let is_beside = kind == IncludeType::Relative && beside.exists();
        let found = if is_beside { beside } else { Path::new(INCLUDE_DIR).join(name) };
        let content = fs::read_to_string(&found).map_err(|error| format!("{}: {error}", found.display()))?;
        Ok(ResolvedInclude { resolved_name: found.display().to_string(), content })
    });
    let kind = match path.extension().and_then(|stage| stage.to_str()) {
        Some("vert") => ShaderKind::Vertex,
        Some("frag") => ShaderKind::Fragment,
        _ => ShaderKind::Compute,
    };
    let (source, name) = (fs::read_to_string(path)?, path.display().to_string());
    let spirv = shaderc::Compiler::new()?.compile_into_spirv(&source, kind, &name, "main", Some(&options))?;
    Ok(spirv.as_binary_u8().to_vec())
}

#[cfg(not(feature = "shaderc"))]
fn compile(path: &Path, define: Option<&str>) -> Result<Vec<u8>> {
    let glslc = env::var_os("GLSLC").unwrap_or("glslc".into());
    let output = process::Command::new(&glslc)
        .args(["--target-env=vulkan1.2", "-Werror", "-I", INCLUDE_DIR, "-o", "-"])
        .args(DEBUG_INFO.then_some("-g"))
        .args(defines(define).map(|name| format!("-D{name}")))
        .arg(path)
        .output()
        .map_err(|error| {
            format!("cannot run {glslc:?} ({error}): install glslc, set GLSLC to it, or enable `shaderc`")
        })?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(output.stdout)
}
