//! One step of the fit: least squares, reweighted so that it lowers the mean sizes that the measures are.

use crate::demo::bench::look::{Misses, mean_size};

/// Values whose mean size, over `aim` and squared, adds `weight` times itself to the cost.
pub struct Term {
    pub values: Vec<f64>,
    aim: f64,
    weight: f64,
}

/// The terms of one picture. `load` is its triangles, over those that it had at the start.
pub fn terms(misses: Misses, load: f64, weight: f64) -> Vec<Term> {
    let rows = misses.long_rows().count() as f64;
    // Rows count each by itself too, so that the worst counts most.
    let each_row =
        misses.long_rows().map(|row| Term { values: row.clone(), aim: 0.14, weight: 0.6 * weight / rows });
    let whole = [(misses.tones.clone(), 0.011), (misses.rows.concat(), 0.15), (vec![load.powi(2)], 1.6)];
    each_row.chain(whole.map(|(values, aim)| Term { values, aim, weight })).collect()
}

pub fn cost(terms: &[Term]) -> f64 {
    terms.iter().map(|term| term.weight * (mean_size(&term.values) / term.aim).powi(2)).sum()
}

/// How many of its own steps to move each constant by. `stepped` has the terms after one step of each, and `damping` keeps it short.
pub fn step(terms: &[Term], stepped: &[Vec<Term>], damping: f64) -> Vec<f64> {
    let count = stepped.len();
    let (mut normal, mut gradient) = (vec![vec![0.0; count]; count], vec![0.0; count]);
    for (index, term) in terms.iter().enumerate() {
        let size = mean_size(&term.values);
        for (at, value) in term.values.iter().enumerate() {
            let weight = term.weight * size
                / (term.aim.powi(2) * term.values.len() as f64 * value.abs().max(0.4 * size).max(1e-9));
            let slopes = Vec::from_iter(stepped.iter().map(|other| other[index].values[at] - value));
            for ((row, gradient), slope) in normal.iter_mut().zip(&mut gradient).zip(&slopes) {
                *gradient += weight * slope * value;
                row.iter_mut().zip(&slopes).for_each(|(entry, other)| *entry += weight * slope * other);
            }
        }
    }
    let mut steps = vec![0.0; count];
    for own in (0..count).cycle().take(2000 * count) {
        let pull: f64 = normal[own].iter().zip(&steps).map(|(entry, step)| entry * step).sum();
        steps[own] -= (gradient[own] + pull + damping * steps[own]) / (normal[own][own] + damping);
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_constants_of_a_linear_law_in_spite_of_an_outlier() {
        let misses = |[slope, level]: [f64; 2]| {
            let values = (0..40).map(|at| {
                (slope - 3.0) * f64::from(at) / 40.0 + level + 2.0 + if at == 7 { 9.0 } else { 0.0 }
            });
            vec![Term { values: values.collect(), aim: 1.0, weight: 1.0 }]
        };
        let [slope, level] = (0..20).fold([0.0; 2], |[slope, level], _| {
            let steps = step(
                &misses([slope, level]),
                &[misses([slope + 1.0, level]), misses([slope, level + 1.0])],
                1e-6,
            );
            [slope + steps[0], level + steps[1]]
        });
        assert!((slope - 3.0).abs() < 0.02 && (level + 2.0).abs() < 0.02, "{slope}, {level}");
    }
}
