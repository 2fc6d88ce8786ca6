//! The command line, as a user meets it.

use std::fs;

use crate::common::*;
use serde_json::Value;
use tempfile::tempdir;

#[test]
fn a_heightmap_and_a_density_map_make_a_mountain_that_every_stage_culls() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    write_grey_png(&folder.join("heights.png"), [129, 129], |x, z| {
        0.2 + 0.8 * (-25.0 * ((x - 0.5).powi(2) + (z - 0.5).powi(2))).exp()
    });
    write_grey_png(&folder.join("paths.png"), [40, 24], |x, _| f32::from((x - 0.42).abs() > 0.03));
    let maps = "--set terrain.heightmap=heights.png --set terrain.density_map=paths.png";
    succeeds(&mut sward(
        folder,
        &format!("render --validate --size 320x180 -o out.png --stats out.json {maps}"),
    ));

    let stats: Value = serde_json::from_slice(&fs::read(folder.join("out.json")).unwrap()).unwrap();
    let count = |value: &Value| value.as_u64().unwrap();
    let culled = ["density", "frustum", "distance", "occlusion"].map(|stage| count(&stats["culled"][stage]));
    assert!(culled.iter().all(|&blades| blades > 0), "{stats}");
    assert_eq!(
        count(&stats["candidates"]),
        count(&stats["drawn"]) + count(&stats["dropped"]) + culled.iter().sum::<u64>()
    );
    assert_eq!(
        count(&stats["drawn"]),
        stats["drawn_by_lod"].as_array().unwrap().iter().map(count).sum::<u64>()
    );
    assert!(["generated", "triangles", "memory_bytes"].iter().all(|key| count(&stats[key]) > 0));
    assert!(stats["gpu_ms"]["generate_blades"].is_number());
    let (size, pixels) = read_png(&folder.join("out.png"));
    assert!(size == [320, 180] && green_share(&pixels) > 0.4);
}

#[test]
fn every_view_passes_validation() {
    let folder = tempdir().unwrap();
    let mut pictures = Vec::new();
    let views = ["lit", "coverage", "lod", "normals", "overdraw", "depth-pyramid"]
        .map(|view| format!("field --show {view}"));
    for arguments in views {
        succeeds(&mut sward(
            folder.path(),
            &format!("render {arguments} --validate --size 160x90 -o out.png"),
        ));
        let (_, pixels) = read_png(&folder.path().join("out.png"));
        assert!(pixels.iter().any(|pixel| *pixel != pixels[0]) && !pictures.contains(&pixels), "{arguments}");
        assert!(
            !arguments.contains("coverage") || pixels.iter().all(|pixel| [[0; 3], [255; 3]].contains(pixel))
        );
        pictures.push(pixels);
    }
}

#[test]
fn a_frame_of_a_sequence_is_the_picture_at_its_time() {
    let folder = tempdir().unwrap();
    succeeds(&mut sward(
        folder.path(),
        "render field --validate --size 96x54 --time 1 --frames 3 --fps 2 -o run.png",
    ));
    succeeds(&mut sward(folder.path(), "render field --validate --size 96x54 --time 2 -o still.png"));
    let [first, last, still] =
        ["run-0000.png", "run-0002.png", "still.png"].map(|name| read_png(&folder.path().join(name)).1);
    assert!(last == still && first != last);
}

#[test]
fn the_truth_and_taa_are_smoother_than_one_sample_and_have_its_tone() {
    let folder = tempdir().unwrap();
    let scene = "field --validate --size 96x54 --msaa 1 --set terrain.size=[8,8] --set camera.position=[0,2,5] -o out.png";
    let [plain, taa, every_blade, truth] =
        ["", "--taa", "--disable distance,lod,blend", "--truth"].map(|flag| {
            succeeds(&mut sward(folder.path(), &format!("render {scene} {flag}")));
            let greens = Vec::from_iter(
                read_png(&folder.path().join("out.png")).1.iter().map(|pixel| f64::from(pixel[1])),
            );
            (greens.iter().sum::<f64>(), greens.windows(2).map(|pair| (pair[0] - pair[1]).abs()).sum::<f64>())
        });
    // Each is held against one sample of its own blades: far blades are evened out, and the truth's are not.
    for ((tone, roughness), most) in [(taa, 0.85 * plain.1), (truth, 0.5 * every_blade.1)] {
        assert!(
            (tone / plain.0 - 1.0).abs() < 0.06 && roughness < most,
            "{tone}, {roughness} against {plain:?}"
        );
    }
    assert_eq!(
        sward(folder.path(), &format!("render {scene} --taa --truth")).output().unwrap().status.code(),
        Some(2)
    );
}

#[test]
fn with_stages_disabled_the_budget_grows_to_fit() {
    let folder = tempdir().unwrap();
    let arguments = "render field --validate --size 64x36 --show coverage --disable frustum,distance,occlusion -o a.png --stats a.json";
    succeeds(&mut sward(folder.path(), arguments));
    let stats: Value = serde_json::from_slice(&fs::read(folder.path().join("a.json")).unwrap()).unwrap();
    assert_eq!(stats["drawn"], 1_000_000);
}

#[test]
fn devices_are_listed_with_no_display() {
    let output = succeeds(&mut sward(".".as_ref(), "devices"));
    assert!(String::from_utf8_lossy(&output.stdout).contains("usable, the default"));
}

#[test]
fn each_fault_gets_one_line_that_says_what_to_do() {
    let folder = tempdir().unwrap();
    let run = |arguments: &str| sward(folder.path(), arguments);
    write_grey_png(&folder.path().join("map.png"), [4, 4], |x, _| x);
    fs::write(folder.path().join("typo.toml"), "[[species]]\n\nhieght = [1, 2]").unwrap();
    fails_with(&mut run("render nowhere.toml -o a.png"), &["nowhere.toml", "meadow"]);
    fails_with(&mut run("render typo.toml -o a.png"), &["typo.toml:3", "species[0].hieght", "`height`"]);
    fails_with(
        &mut run("render -o a.png --set terrain.heightmap=gone.png"),
        &["terrain.heightmap", "gone.png", "check the path"],
    );
    fails_with(&mut run("render field -o a.png --set wind.strength=-1"), &["wind.strength", "from 0 to 10"]);
    fails_with(&mut run("render field -o no/a.png"), &["make the folder"]);
    fails_with(&mut run("render field -o map.png --set terrain.heightmap=map.png"), &["another name"]);
    fs::write(folder.path().join("empty.toml"), "").unwrap();
    fails_with(&mut run("render empty.toml -o a.png"), &["empty.toml", "is empty"]);
    fails_with(&mut run("render field -o a.png --set species.height=1"), &["height", "two numbers"]);
    fails_with(&mut run("render field -o a.png --device 99"), &["sward devices"]);
    fails_with(&mut run("render field -o a.png --msaa 16"), &["16 samples", "use one of"]);
    fails_with(&mut run("render field -o a.png --capture a.rdc"), &["RenderDoc", "renderdoccmd"]);
    fails_with(&mut run("field"), &["window", "sward render"]);
    for command in ["devices", "render field -o a.png"] {
        fails_with(
            run(command).env("VK_ICD_FILENAMES", "none.json").env("VK_DRIVER_FILES", "none.json"),
            &["driver", "install"],
        );
    }
    fails_with(
        run("render field -o a.png --validate").env("VK_LAYER_PATH", folder.path()),
        &["validation layer", "install"],
    );
}

#[test]
fn wrong_usage_exits_with_two() {
    for arguments in [
        "render",
        "render -o a.png --size 0x9",
        "render -o a.png --disable sun",
        "--set novalue",
        "render -o a.jpg",
        "bench --only nowhere",
        "bench --rounds 0",
        "render -o a.png --time nan",
    ] {
        assert_eq!(sward(".".as_ref(), arguments).output().unwrap().status.code(), Some(2), "{arguments}");
    }
}

#[test]
fn the_offscreen_examples_draw_grass_under_validation() {
    let folder = tempdir().unwrap();
    for name in ["minimal", "deferred"] {
        validated(example(name).current_dir(&folder));
        assert!(green_share(&read_png(&folder.path().join(format!("{name}.png"))).1) > 0.3, "{name}");
    }
}

#[test]
fn the_quick_benchmark_reports_both_renderers_and_holds_the_bars_that_are_counts() {
    let folder = tempdir().unwrap();
    let table =
        succeeds(&mut sward(folder.path(), "bench --quick --validate --rounds 3 --json bench.json")).stdout;
    assert!(String::from_utf8_lossy(&table).contains("baseline"));
    let report: Value = serde_json::from_slice(&fs::read(folder.path().join("bench.json")).unwrap()).unwrap();
    let figure = |renderer: &str, key: &str| report["scenes"]["field"][renderer][key].as_f64().unwrap();
    assert!(
        report["device"].is_string()
            && ["grass_ms", "compute_ms"]
                .iter()
                .all(|key| figure("sward", key).is_finite() && figure("baseline", key).is_finite())
    );
    assert!(
        figure("sward", "drawn") <= 83_000.0
            && figure("sward", "triangles") <= 300_000.0
            && figure("sward", "memory_bytes") <= 16e6
    );
    assert!(figure("sward", "generated") <= 1.5 * figure("sward", "drawn"));
    assert!(
        figure("sward", "error") <= 0.02
            && figure("baseline", "error") <= 0.02
            && figure("baseline", "generated") == 1e6
    );
    for measure in ["error", "grain", "worst_grain"] {
        assert!(figure("no_blades", measure) > figure("sward", measure), "{measure}");
    }
}

#[test]
fn inspect_prints_what_a_map_and_a_mesh_were_read_as() {
    let folder = tempdir().unwrap();
    write_grey_png(&folder.path().join("ramp.png"), [4, 2], |x, z| x + 0.25 * z);
    fs::write(folder.path().join("quad.OBJ"), "v 0 0 0\nv 2 0 0\nv 2 0 3\nv 0 0 3\nf 1 2 3 4\n").unwrap();
    let inspect = |arguments: &str| {
        serde_json::from_slice::<Value>(&succeeds(&mut sward(folder.path(), arguments)).stdout).unwrap()
    };
    let map = inspect("inspect ramp.png --json --set flip_y=true");
    let corners: Vec<f64> = map["corners"]
        .as_array()
        .unwrap()
        .iter()
        .map(|value| (value.as_f64().unwrap() * 8.0).round())
        .collect();
    assert!(map["width"] == 4 && map["min"] == 0.0 && corners == [1.0, 7.0, 0.0, 6.0], "{map}");
    let mesh = inspect("inspect quad.OBJ --json");
    assert!(mesh["triangles"] == 2 && mesh["area"] == 6.0 && mesh["bounds_max"][2] == 3.0, "{mesh}");
    fs::write(folder.path().join("plot.asc"), "ncols 3\nnrows 2\ncellsize 10\n1 2 3\n4 5 6\n").unwrap();
    let metres = serde_json::json!({ "min": 1.0, "max": 6.0, "size": [20.0, 10.0] });
    assert!(inspect("inspect plot.asc --json")["metres"] == metres && map.get("metres").is_none());
    for file in ["ramp.png", "quad.OBJ", "plot.asc"] {
        succeeds(&mut sward(folder.path(), &format!("render {file} --validate --size 64x36 -o out.png")));
    }
}
