//! What RADV makes of the scenes' pipelines for RDNA 2, against `tests/shader_budget.txt`.

use std::collections::BTreeMap;
use std::process::Command;

use serde_json::Value;

use crate::common::{ROOT, scenes, succeeds};

/// The instructions and the VGPRs of each shader.
fn compiled() -> BTreeMap<String, [u64; 2]> {
    let mut all = BTreeMap::new();
    let more = ["field --taa", "field --msaa 4 --set render.shadows=true --set render.depth_prepass=true"];
    for arguments in scenes().chain(more.map(String::from)) {
        let mut command = Command::new(format!("{ROOT}/scripts/shaders"));
        command.env("SWARD", env!("CARGO_BIN_EXE_sward")).arg("--json").args(arguments.split(' '));
        let report: Value = serde_json::from_slice(&succeeds(&mut command).stdout).unwrap();
        for row in report["shaders"].as_array().unwrap() {
            let name = format!("{}, {}", row["pipeline"].as_str().unwrap(), row["stage"].as_str().unwrap());
            let count = |key: &str| row[key].as_u64().unwrap();
            assert_eq!(
                ["Spilled SGPRs", "Spilled VGPRs", "Scratch size"].map(count),
                [0; 3],
                "{name} spills"
            );
            let most: &mut [u64; 2] = all.entry(name).or_default();
            *most = [most[0].max(count("Instructions")), most[1].max(count("VGPRs"))];
        }
    }
    all
}

/// With `SWARD_UPDATE_BUDGET` set, this records today's counts, with 3% to spare.
#[test]
#[ignore = "the budget is for the RADV of Debian 12: scripts/test provides it"]
fn no_shader_spills_or_outgrows_its_budget() {
    let (compiled, path) = (compiled(), format!("{ROOT}/tests/shader_budget.txt"));
    if std::env::var_os("SWARD_UPDATE_BUDGET").is_some() {
        let lines = compiled
            .iter()
            .map(|(name, [count, registers])| format!("{} {registers} {name}\n", count * 103 / 100));
        std::fs::write(&path, String::from_iter(lines)).unwrap();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let budget = BTreeMap::from_iter(text.lines().map(|line| {
        let [count, registers, name] = Vec::from_iter(line.splitn(3, ' '))[..] else { panic!("{line}") };
        (name, [count, registers].map(|number| number.parse::<u64>().unwrap()))
    }));
    for (name, counts) in &compiled {
        let most = budget.get(name.as_str()).unwrap_or_else(|| panic!("{name} has no budget"));
        assert!(
            counts[0] <= most[0] && counts[1] <= most[1],
            "{name} has {counts:?}, and a budget of {most:?}"
        );
    }
    // No renewal may raise these.
    assert!(compiled["draw lit blade triangles shadowed, vertex"][0] <= 500);
    assert!(compiled["draw depth blade triangles, vertex"][0] <= 250);
}
