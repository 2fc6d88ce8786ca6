//! The panel that shows what culling does and what the passes cost.

use std::collections::VecDeque;

use clap::ValueEnum;
use egui::{Color32, ProgressBar, Rect, RichText, Sense, Ui, pos2, vec2};
use sward::Pass;

use super::dialogs::Request;
use crate::demo::engine::Engine;
use crate::demo::engine::{Show, Stage};

const PLOTTED_FRAMES: usize = 100;

#[derive(Default)]
pub struct Statistics {
    frames: VecDeque<Vec<(Pass, f32)>>,
}

fn pass_color(pass: Pass) -> Color32 {
    egui::epaint::Hsva::new((pass as u8 as f32 * 0.382).fract(), 0.7, 0.8, 1.0).into()
}

fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

fn name_of(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl Statistics {
    pub fn note_frame(&mut self, engine: &Engine) {
        self.frames.push_back(engine.grass.renderer.pass_times().collect());
        self.frames.drain(..self.frames.len().saturating_sub(PLOTTED_FRAMES));
    }

    pub fn show(&self, ui: &mut Ui, engine: &mut Engine, requests: &mut Vec<Request>) {
        ui.label("Blades left after each stage");
        let stats = engine.stats();
        let culled = stats.culled;
        let mut left = stats.candidates;
        let steps = [
            ("in range", None, 0),
            ("density", Some(Stage::Density), culled.density),
            ("frustum", Some(Stage::Frustum), culled.frustum),
            ("distance", Some(Stage::Distance), culled.distance),
            ("occlusion", Some(Stage::Occlusion), culled.occlusion),
            ("budget", None, stats.dropped),
        ];
        egui::Grid::new("funnel").show(ui, |ui| {
            for (name, stage, removed) in steps {
                left = left.saturating_sub(removed);
                match stage {
                    Some(stage) => switch(ui, name, stage, engine),
                    None => drop(ui.label(name)),
                }
                // By its square root, or all after the first few would be too short to see.
                let share = (left as f32 / stats.candidates.max(1) as f32).sqrt();
                ui.add(ProgressBar::new(share).desired_width(130.0).corner_radius(2).text(grouped(left)));
                ui.end_row();
            }
        });
        let [fine, medium, coarse] = stats.drawn_by_lod.map(grouped);
        switch(ui, &format!("LOD: {fine} / {medium} / {coarse}"), Stage::Lod, engine);
        let memory = engine.grass.renderer.memory_bytes();
        ui.label(format!("{} triangles", grouped(stats.triangles)));
        ui.label(format!(
            "{:.1} MB of grass, {:.1} MB of maps",
            memory.grass as f64 / 1e6,
            memory.maps as f64 / 1e6
        ));

        ui.separator();
        egui::ComboBox::from_label("view").selected_text(name_of(engine.show)).show_ui(ui, |ui| {
            Show::value_variants()
                .iter()
                .for_each(|&show| drop(ui.selectable_value(&mut engine.show, show, name_of(show))));
        });
        switch(ui, "blend into the distance", Stage::Blend, engine);
        requests.extend(
            ui.checkbox(&mut engine.has_taa(), "temporal anti-aliasing")
                .changed()
                .then_some(Request::ToggleTaa),
        );
        let mut is_frozen = engine.frozen.is_some();
        if ui.checkbox(&mut is_frozen, "freeze the culling camera").changed() {
            engine.frozen = is_frozen.then_some(engine.scene.camera);
        }
        ui.separator();
        self.plot(ui);
    }

    /// Each frame as a stack of its passes' times.
    fn plot(&self, ui: &mut Ui) {
        let total = |frame: &Vec<(Pass, f32)>| frame.iter().map(|(_, ms)| ms).sum::<f32>();
        // Scaled to the usual frame, so that one slow frame does not flatten the rest.
        let mut totals: Vec<f32> = self.frames.iter().map(total).collect();
        totals.sort_by(f32::total_cmp);
        let top = 1.5 * totals.get(totals.len() / 2).copied().unwrap_or(0.0).max(0.01);
        ui.label(format!("GPU time per pass, up to {top:.2} ms"));
        let (response, painter) = ui.allocate_painter(vec2(210.0, 60.0), Sense::hover());
        let (area, width) = (response.rect, response.rect.width() / PLOTTED_FRAMES as f32);
        painter.rect_filled(area, 0.0, ui.visuals().extreme_bg_color);
        for (index, frame) in self.frames.iter().enumerate() {
            let (left, mut bottom) = (area.left() + index as f32 * width, area.bottom());
            for &(pass, ms) in frame {
                let top = bottom - ms / top * area.height();
                painter.rect_filled(
                    Rect::from_min_max(pos2(left, top), pos2(left + width, bottom)),
                    0.0,
                    pass_color(pass),
                );
                bottom = top;
            }
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        for &(pass, ms) in self.frames.back().into_iter().flatten().rev() {
            ui.label(
                RichText::new(format!("{:<16}{ms:>8.2} ms", pass.name()))
                    .monospace()
                    .size(11.0)
                    .color(pass_color(pass)),
            );
        }
    }
}

fn switch(ui: &mut Ui, name: &str, stage: Stage, engine: &mut Engine) {
    let mut is_on = !engine.disabled.contains(&stage);
    if ui.checkbox(&mut is_on, name).changed() {
        engine.disabled.retain(|other| *other != stage);
        engine.disabled.extend((!is_on).then_some(stage));
    }
}
