//! The clock by which cuts grow back and trails recover. It follows the host's, but never goes back.

/// A longer step is a leap, and not the next frame.
pub const LONGEST_FRAME_SECONDS: f64 = 1.0;

#[derive(Clone, Copy, Default)]
pub struct Clock {
    seconds: f64,
    /// How far the host's clock is behind the latest time that it has shown.
    behind: f64,
    has_leapt_back: bool,
}

impl Clock {
    /// The host's clock has moved by `step`. Time that it covers for a second time does not count, unless it has started anew.
    pub fn advance(&mut self, step: f64) {
        if 0.0 < step && step <= LONGEST_FRAME_SECONDS {
            self.accept_restart();
        }
        self.seconds += (step - self.behind).max(0.0);
        self.behind = (self.behind - step).max(0.0);
        self.has_leapt_back = (self.has_leapt_back || step < -LONGEST_FRAME_SECONDS) && self.behind > 0.0;
    }

    /// The game goes on from here. After a leap back, that makes it a new start.
    pub fn accept_restart(&mut self) {
        if std::mem::take(&mut self.has_leapt_back) {
            self.behind = 0.0;
        }
    }

    pub fn ms(self) -> i64 {
        milliseconds(self.seconds)
    }
}

pub fn milliseconds(seconds: f64) -> i64 {
    (seconds * 1000.0).round() as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passed(steps: impl IntoIterator<Item = f64>) -> i64 {
        let mut clock = Clock::default();
        steps.into_iter().for_each(|step| clock.advance(step));
        clock.ms()
    }

    #[test]
    fn time_that_is_covered_twice_counts_once_unless_the_game_has_started_anew() {
        assert_eq!(passed([0.5, -0.5].repeat(100)), 500);
        assert_eq!(passed([30.0, -30.0].repeat(100)), 30_000);
        assert_eq!(passed([vec![10.0], [-0.1].repeat(50), [0.1].repeat(60)].concat()), 11_000);
        assert_eq!(passed([vec![100.0, -100.0], [0.1].repeat(10)].concat()), 101_000);
    }
}
