//! Holds Rust's structs and descriptor layouts against the compiled SPIR-V.

use std::collections::BTreeSet;
use std::path::Path;

use ash::vk;
use spirq::ReflectConfig;
use spirq::entry_point::EntryPoint;
use spirq::ty::{DescriptorType, StructType, Type};
use spirq::var::Variable;

use super::layouts::{FIELD_SET, PUSH_CONSTANTS, TRAMPLE_SET, VIEW_SET};
use super::structs;

/// Each of the library's shaders, with what it uses, or with all that it declares.
fn shaders(with_unused: bool) -> Vec<(String, vk::ShaderStageFlags, EntryPoint)> {
    let mut found = Vec::new();
    for entry in Path::new(env!("OUT_DIR")).join("glsl").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let stage = match name.rsplit('.').next().unwrap() {
            "comp" => vk::ShaderStageFlags::COMPUTE,
            "vert" => vk::ShaderStageFlags::VERTEX,
            "frag" => vk::ShaderStageFlags::FRAGMENT,
            _ => continue,
        };
        let spirv = without_derived_constants(&std::fs::read(&path).unwrap());
        let mut entries = ReflectConfig::new().spv(spirv).ref_all_rscs(with_unused).reflect().unwrap();
        found.push((name, stage, entries.remove(0)));
    }
    assert!(found.len() >= 12);
    found
}

/// spirq cannot evaluate every operation on specialization constants, and no layout depends on one.
fn without_derived_constants(spirv: &[u8]) -> Vec<u32> {
    const OP_SPEC_CONSTANT_OP: u32 = 52;
    let words: Vec<u32> = bytemuck::pod_collect_to_vec(spirv);
    let (mut kept, mut rest) = (words[..5].to_vec(), &words[5..]);
    while let Some(&first) = rest.first() {
        let (instruction, after) = rest.split_at(first as usize >> 16);
        if first & 0xffff != OP_SPEC_CONSTANT_OP {
            kept.extend(instruction);
        }
        rest = after;
    }
    kept
}

fn visit_structs(kind: &Type, stride: Option<usize>, visit: &mut impl FnMut(&StructType, Option<usize>)) {
    match kind {
        Type::Array(array) => visit_structs(&array.element_ty, array.stride, visit),
        Type::Struct(found) => {
            visit(found, stride);
            found.members.iter().for_each(|member| visit_structs(&member.ty, None, visit));
        }
        _ => {}
    }
}

#[test]
fn every_shared_struct_has_the_names_offsets_and_sizes_of_its_glsl_twin() {
    let layouts = structs::layouts();
    let mut seen = BTreeSet::new();
    for (shader, _, entry) in shaders(true) {
        for variable in &entry.vars {
            let (Variable::Descriptor { ty, .. } | Variable::PushConstant { ty, .. }) = variable else {
                continue;
            };
            visit_structs(ty, None, &mut |found, stride| {
                let name = found.name().unwrap().trim_start_matches("Sward");
                let Some((name, (size, members))) = layouts.iter().find(|(known, _)| *known == name) else {
                    let is_plain_array =
                        matches!(&found.members[..], [only] if matches!(only.ty, Type::Array(_)));
                    return assert!(is_plain_array, "{shader} has a struct {name} that Rust lacks");
                };
                let described = found
                    .members
                    .iter()
                    .map(|m| (m.name.as_deref().unwrap(), m.offset.unwrap(), m.ty.nbyte().unwrap()));
                assert_eq!(&described.collect::<Vec<_>>(), members, "{name} in {shader}");
                assert_eq!(stride.unwrap_or(*size), *size, "the stride of {name} in {shader}");
                seen.insert(*name);
            });
        }
    }
    assert_eq!(seen, layouts.iter().map(|(name, _)| *name).collect());
}

#[test]
fn every_descriptor_that_a_shader_uses_is_in_its_set_with_its_type_and_stage() {
    let sets = [&VIEW_SET[..], &FIELD_SET[..], &TRAMPLE_SET[..]];
    let mut used = BTreeSet::new();
    for (shader, stage, entry) in shaders(false) {
        for variable in &entry.vars {
            if let Variable::PushConstant { ty, .. } = variable {
                assert!(
                    ty.nbyte().unwrap() <= PUSH_CONSTANTS.size as usize
                        && PUSH_CONSTANTS.stage_flags.contains(stage)
                );
            }
            let Variable::Descriptor { desc_bind, desc_ty, nbind, name, .. } = variable else { continue };
            let set = if shader == "trample.comp" { 2 } else { desc_bind.set() as usize };
            let binding = sets[set][desc_bind.bind() as usize];
            let fits = match desc_ty {
                DescriptorType::UniformBuffer() => {
                    [vk::DescriptorType::UNIFORM_BUFFER, vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC]
                        .contains(&binding.kind)
                }
                DescriptorType::StorageBuffer(_) => binding.kind == vk::DescriptorType::STORAGE_BUFFER,
                DescriptorType::SampledImage() => binding.kind == vk::DescriptorType::SAMPLED_IMAGE,
                DescriptorType::StorageTexelBuffer(_) => {
                    binding.kind == vk::DescriptorType::STORAGE_TEXEL_BUFFER
                }
                DescriptorType::Sampler() => binding.kind == vk::DescriptorType::SAMPLER,
                DescriptorType::StorageImage(_) => binding.kind == vk::DescriptorType::STORAGE_IMAGE,
                DescriptorType::CombinedImageSampler() => {
                    binding.kind == vk::DescriptorType::COMBINED_IMAGE_SAMPLER
                }
                _ => false,
            };
            assert!(fits && *nbind == 1 && binding.stages.contains(stage), "{name:?} in {shader}");
            used.insert((set, desc_bind.bind()));
        }
    }
    assert_eq!(used.len(), sets.concat().len(), "a binding is unused");
}

#[test]
fn the_layout_fits_the_limits_that_every_device_has() {
    use vk::{DescriptorType as Kind, ShaderStageFlags as Stages};
    for stage in [Stages::COMPUTE, Stages::VERTEX, Stages::FRAGMENT] {
        let count = |kind| {
            VIEW_SET.iter().chain(&FIELD_SET).filter(|b| b.kind == kind && b.stages.contains(stage)).count()
        };
        let [images, samplers] = [Kind::SAMPLED_IMAGE, Kind::SAMPLER]
            .map(|kind| count(kind) + count(Kind::COMBINED_IMAGE_SAMPLER));
        assert!(count(Kind::STORAGE_BUFFER) <= 4 && images <= 16 && samplers <= 4, "{stage:?}");
        let uniforms = count(Kind::UNIFORM_BUFFER) + count(Kind::UNIFORM_BUFFER_DYNAMIC);
        let row = [
            samplers,
            images,
            count(Kind::STORAGE_IMAGE) + count(Kind::STORAGE_TEXEL_BUFFER),
            uniforms,
            count(Kind::STORAGE_BUFFER),
        ];
        let row =
            format!("| {stage:?} | {} |", row.map(|count| count.to_string()).join(" | ")).to_lowercase();
        assert!(
            uniforms <= 12 && include_str!("../../docs/hosts.md").contains(&row),
            "the guide lacks {row}"
        );
    }
    assert!(
        size_of::<structs::View>().max(size_of::<structs::Field>()).max(size_of::<structs::Habits>())
            <= 16_384
    );
    assert!(size_of::<structs::Placement>() as u64 <= super::work::PLACEMENT_STRIDE);
    assert_eq!(size_of::<structs::Record>(), 32);
}

#[test]
fn specialization_constants_have_the_ids_that_rust_sets() {
    use crate::constants::*;
    let expected = [
        ("SWARD_SURFACE", ID_SURFACE),
        ("SWARD_KIND", ID_KIND),
        ("SWARD_IS_TEXTURED", ID_IS_TEXTURED),
        ("SWARD_RECEIVES_SHADOWS", ID_RECEIVES_SHADOWS),
        ("SWARD_ALPHA_TO_COVERAGE", ID_ALPHA_TO_COVERAGE),
        ("SWARD_HAS_MOTION", ID_HAS_MOTION),
        ("SWARD_SHOW", ID_SHOW),
        ("SWARD_HAS_ONE_SPECIES", ID_HAS_ONE_SPECIES),
        ("SWARD_TIER", ID_TIER),
        ("SWARD_CASTS", ID_CASTS),
        ("SWARD_DEPTH_SAMPLES", ID_DEPTH_SAMPLES),
        ("SWARD_HAS_MAPS", ID_HAS_MAPS),
        ("SWARD_STREAMS", ID_STREAMS),
        ("SWARD_EYES", ID_EYES),
        ("SWARD_SHADOW_IMAGE", ID_SHADOW_IMAGE),
        ("SWARD_HAS_LIGHTS", ID_HAS_LIGHTS),
        ("SWARD_PLAYS", ID_PLAYS),
        ("SWARD_FOR_HOST", ID_FOR_HOST),
        ("SWARD_BLENDS", ID_BLENDS),
    ];
    let mut found = BTreeSet::new();
    for variable in shaders(true).into_iter().flat_map(|(.., entry)| entry.vars) {
        if let Variable::SpecConstant { name: Some(name), spec_id, .. } = variable {
            found.insert((name, spec_id));
        }
    }
    assert_eq!(found, expected.map(|(name, id)| (name.to_owned(), id)).into());
}

#[test]
fn no_vertex_shader_hands_on_more_than_48_bytes_without_motion() {
    let vertex_shaders =
        shaders(true).into_iter().filter(|(_, stage, _)| *stage == vk::ShaderStageFlags::VERTEX);
    let bytes = vertex_shaders.map(|(_, _, entry)| {
        let sizes = entry.vars.iter().filter_map(|variable| match variable {
            Variable::Output { name, ty, .. } if name.as_deref() != Some("sward_travel_back") => ty.nbyte(),
            _ => None,
        });
        sizes.sum::<usize>()
    });
    assert_eq!(bytes.max(), Some(48));
}

#[test]
fn every_position_that_is_invariant_is_so_outside_a_block() {
    const OP_DECORATE: u32 = 3 << 16 | 71;
    const OP_MEMBER_DECORATE: u32 = 4 << 16 | 72;
    const INVARIANT: u32 = 18;
    for name in ["blades", "depth", "ground", "meshes", "narrow", "shell"] {
        let spirv = std::fs::read(format!("{}/glsl/draw_{name}.vert.spv", env!("OUT_DIR"))).unwrap();
        let words: Vec<u32> = bytemuck::pod_collect_to_vec(&spirv);
        assert!(words.windows(3).any(|words| words[0] == OP_DECORATE && words[2] == INVARIANT), "{name}");
        assert!(
            !words.windows(4).any(|words| words[0] == OP_MEMBER_DECORATE && words[3] == INVARIANT),
            "{name}"
        );
    }
}
